"""Seeded models from the whole parameter space, each held against independent references."""

import time
import warnings
from dataclasses import dataclass

import qcore as qc

from .checks import case

__all__ = ["case", "outcomes"]


@dataclass(frozen=True)
class Outcome:
    result: str
    smooth: bool
    error: float
    share: float
    """The error over what the promise allows."""
    warning: str | None
    seconds: float

    @property
    def missed(self):
        """Whether the answer broke its promise without a warning."""
        return not self.share <= 1 and self.warning is None


def outcomes(drawn):
    """Run every check of one model."""
    for check in drawn.checks:
        start = time.perf_counter()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            error, share = check.promise.errors(*check.compare())
        loud = [str(w.message) for w in caught if w.category is qc.AccuracyWarning]
        seconds = time.perf_counter() - start
        yield Outcome(check.result, drawn.smooth, error, share, next(iter(loud), None), seconds)
