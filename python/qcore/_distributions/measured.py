"""Distributions from buckets, percentiles and censored times."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Array, array_of, optional
from .._base.remedies import warn_if_misaligned
from .._base.values import parameter, shown
from .._core import distributions as _families
from .._core.variables import Distributions
from .distribution import Distribution


def _columns(**given: ArrayLike) -> list[Array]:
    warn_if_misaligned(3, **given)
    return [array_of(name, column, 1) for name, column in given.items()]


class Histogram(Distribution):
    """A distribution whose cdf passes through the edges of buckets, and is smooth between them.

    Give the `mean` if you have it, since a queue is more sensitive to that than to the shape.

    Parameters
    ----------
    edges : array_like, shape (n + 1,)
        Ascending times. Two equal ones make an atom. The last may be ``inf``, and the tail is then
        exponential, with the mean hazard of the bucket before.
    counts : array_like, shape (n,)
        In proportion to the probability of each bucket.
    mean : array_like, optional
        With it, the density is tilted within the buckets to have exactly this mean.

    Examples
    --------
    >>> import qcore as qc
    >>> law = qc.Histogram([0, 0.1, 0.25, 1, 5], [40, 76, 17, 67], mean=0.8)
    >>> round(law.cdf(0.25), 9), round(law.mean(), 9)
    (0.58, 0.8)
    """

    __slots__ = ()
    edges = parameter(0, "The ends of the buckets.")
    counts = parameter(1, "The count in each bucket.")

    def __init__(
        self, edges: ArrayLike, counts: ArrayLike, *, mean: ArrayLike | None = None
    ) -> None:
        self._arguments = (
            array_of("edges", edges, 1),
            array_of("counts", counts, 1),
            optional("mean", mean),
        )
        self._native = _families.histogram(*self._arguments)

    def _parameters(self) -> dict[str, Any]:
        return {"mean": self._arguments[2]} if self._shape else {}

    @classmethod
    def _of_totals(
        cls, native: Distributions, bounds: Array, totals: Array, mean: Any
    ) -> Histogram:
        law = cls.__new__(cls)
        edges, counts = np.r_[0, bounds], np.diff(totals, prepend=0)
        law._native, law._arguments = native, (*_columns(edges=edges, counts=counts), mean)
        return law

    @classmethod
    def from_cumulative(
        cls, bounds: ArrayLike, counts: ArrayLike, *, mean: ArrayLike | None = None
    ) -> Histogram:
        """Return the law of Prometheus's ``le`` buckets, of which the first starts at 0.

        Parameters
        ----------
        bounds : array_like, shape (n,)
            Ascending times. The last may be ``inf``.
        counts : array_like, shape (n,)
            The count at or below each bound.
        mean : array_like, optional
            Prometheus's ``_sum`` over its ``_count``.
        """
        (ends, totals), given = _columns(bounds=bounds, counts=counts), optional("mean", mean)
        return cls._of_totals(_families.from_cumulative(ends, totals, given), ends, totals, given)

    @classmethod
    def from_quantiles(
        cls, levels: ArrayLike, times: ArrayLike, *, mean: ArrayLike | None = None
    ) -> Histogram:
        """Return a law that has the percentiles of a dashboard.

        Parameters
        ----------
        levels : array_like, shape (n,)
            Increasing shares, such as 0.99. The levels 0 and 1 give the least and greatest time.
        times : array_like, shape (n,)
            The time at each level.
        mean : array_like, optional
        """
        (shares, ends), given = _columns(levels=levels, times=times), optional("mean", mean)
        native = _families.from_quantiles(shares, ends, given)
        return cls._of_totals(native, np.r_[ends, np.inf], np.r_[shares, 1], given)


class _KaplanMeier(Distribution):
    __slots__ = ()

    def __init__(self, times: Array, observed: Any) -> None:
        self._arguments = (times, observed)
        self._native = _families.kaplan_meier(times, observed)

    def __repr__(self) -> str:
        return f"kaplan_meier({', '.join(map(shown, self._arguments))})"

    def __reduce__(self) -> tuple[Any, ...]:
        return kaplan_meier, self._arguments


def kaplan_meier(times: ArrayLike, observed: ArrayLike) -> Distribution:
    """Return the law of times of which some were cut short, such as callers' patience.

    At a tie the event comes first. What is left after the longest time decays exponentially from
    there, at the number of events over the sum of all times.

    Parameters
    ----------
    times : array_like, shape (n,)
        Each caller's wait.
    observed : array_like of bool, shape (n,)
        Whether it ended in the event: for a patience, whether the caller hung up.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.kaplan_meier([10, 20, 30, 40], [True, False, True, False]).sf([15, 35])
    array([0.75 , 0.375])
    """
    warn_if_misaligned(2, times=times, observed=observed)
    events = np.array(observed)
    if events.ndim != 1 or not set(events.tolist()) <= {True, False}:
        raise ValueError("observed must hold True or False for each time, with none missing")
    return _KaplanMeier(array_of("times", times, 1), events.astype(bool))
