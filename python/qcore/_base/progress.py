"""The progress bar of long calls."""

import importlib.util
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if progress or (progress is None and watched and importlib.util.find_spec("tqdm")):
        tqdm = require("tqdm.auto").tqdm
        delay = 0 if progress else _SECONDS_BEFORE_BAR
        with tqdm(total=total, delay=delay, unit=unit, unit_scale=True) as bar:
            yield bar.update
    else:
        yield lambda _: None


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
