"""Carries accuracy warnings home from other processes, where nobody would see them."""

import os
import platform
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .._core import AccuracyWarning


class _Recorder:
    """Records each thread's warnings apart.

    The warning filters belong to the whole process, so the first thread to record replaces them
    and the last restores them.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._messages: dict[int, list[str]] = {}
        self._restore = ExitStack()

    def _install(self) -> None:
        self._restore.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", AccuracyWarning)
        show = warnings.showwarning

        def record(message: Warning | str, category: type[Warning], *args: Any, **kw: Any) -> None:
            messages = self._messages.get(threading.get_ident())
            if messages is not None and issubclass(category, AccuracyWarning):
                messages.append(str(message))
            else:
                show(message, category, *args, **kw)

        warnings.showwarning = record

    @contextmanager
    def recording(self) -> Iterator[list[str]]:
        with self._lock:
            if not self._messages:
                self._install()
            messages = self._messages[threading.get_ident()] = []
        try:
            yield messages
        finally:
            with self._lock:
                del self._messages[threading.get_ident()]
                if not self._messages:
                    self._restore.close()


_recorder = _Recorder()


def this_process() -> tuple[str, int]:
    return platform.node(), os.getpid()


def call(
    function: Callable[..., Any], arguments: dict[str, Any], home: tuple[str, int], _key: str = ""
) -> tuple[Any, list[str]]:
    """Return the function's result, and the accuracy warnings that ``home`` has not seen.

    Dask reuses the result of a call with equal arguments, though the function may be random. A
    `_key` tells the calls apart.
    """
    if this_process() == home:
        return function(**arguments), []
    with _recorder.recording() as messages:
        return function(**arguments), messages
