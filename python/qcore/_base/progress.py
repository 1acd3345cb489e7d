"""The progress bar of long calls."""

import importlib.util
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .optional import require

_SECONDS_BEFORE_BAR = 1.0


@contextmanager
def progress_bar(
    progress: bool | None, total: int | None, unit: str
) -> Iterator[Callable[[int], object]]:
    """Give a function that advances a tqdm bar by some of its `total` units, which may be unknown.

    With `progress` None, the bar appears after a second, in a terminal or a notebook, if tqdm is
    installed.
    """
    bar = _new_bar(total, unit, 0) if progress else None
    due = time.monotonic() + _SECONDS_BEFORE_BAR if progress is None else math.inf
    done = 0

    def advance(units: int) -> None:
        nonlocal bar, due, done
        done += units
        if bar is not None:
            bar.update(units)
        elif time.monotonic() >= due:
            due = math.inf
            if _is_watched() and importlib.util.find_spec("tqdm"):
                bar = _new_bar(total, unit, done)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def _is_watched() -> bool:
    # A host program may replace stderr with anything that can write.
    return "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", lambda: False)()


def _new_bar(total: int | None, unit: str, done: int) -> Any:
    # tqdm's monitor would leave a thread, and its lock would fix multiprocessing's start method.
    alone = {"monitor_interval": 0, "_lock": threading.RLock()}
    kind = type("Bar", (require("tqdm.auto").tqdm,), alone)
    return kind(total=total, initial=done, unit=unit, unit_scale=True)


@contextmanager
def share_bar() -> Iterator[Callable[[float], object]]:
    """Give a function that advances an automatic bar by a share of the whole work."""
    with progress_bar(None, 100, "%") as advance:
        done = 0.0

        def add(share: float) -> None:
            nonlocal done
            before, done = done, done + share
            advance(round(100 * done) - round(100 * before))

        yield add
