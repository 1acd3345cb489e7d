"""The terms in which a model is compared with a reference.

A check is a function that returns qcore's value and an independent one. Its `Promise` turns their
difference into a share of the error that the manual allows.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Promise:
    relative: float = 0.0
    absolute: float = 0.0

    def errors(self, value, expected):
        """The error in the promise's own terms, and as a share of what it allows."""
        value, expected = np.asarray(value, float), np.asarray(expected, float)
        with np.errstate(invalid="ignore"):
            difference = np.where(value == expected, 0, np.abs(value - expected))
            share = difference / (self.relative * np.abs(expected) + self.absolute + 1e-310)
        worst = float(np.max(np.where(difference == 0, 0, np.nan_to_num(share, nan=np.inf))))
        return worst * (self.relative or self.absolute), worst


@dataclass(frozen=True)
class Check:
    result: str
    promise: Promise
    compare: Callable
    is_identity: bool = False
    """Whether both values come from qcore, which is the weaker evidence."""


@dataclass(frozen=True)
class Case:
    model: object
    smooth: bool
    checks: list
    quick: bool = True
    """Whether it is sure to take well under a second."""


INVERSION = Promise(absolute=1e-9)
MEASURED = Promise(absolute=1e-6)
EXACT = Promise(1e-10, 1e-300)
TAIL = Promise(1e-6, 1e-300)
COMBINED = Promise(absolute=1e-7)
COMBINED_MOMENT = Promise(1e-7, 1e-300)
# In half-widths of a 95% interval. By chance, about one estimate in 50,000 is further off.
SIMULATED = Promise(absolute=2.5)
