"""Limited service: the characteristic roots, and the best limit and threshold."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import Result, bound, real
from .._base.values import pickled
from .._distributions.inputs import native_batch, native_distribution
from .._plots.policy import plot_policy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def characteristic_roots(
    arrival_rate: ArrayLike, service: Any, vacation: Any, limit: ArrayLike, *, batch: Any = 1
) -> NDArray[np.complex128]:
    """Return the roots of ``z**limit = h(z) * beta(z)**limit`` in the closed unit disk.

    ``h`` and ``beta`` generate the customers who arrive during a vacation and a service.

    Parameters
    ----------
    arrival_rate, service, batch
        As for `MG1`.
    vacation : distribution
        The length of one vacation.
    limit : array_like
        The most services in one visit, up to 2048.

    Returns
    -------
    ndarray
        The `limit` roots along the last axis, with multiplicity, sorted by argument in [0, 2 pi).
        The first is 1. With an array of limits, the shorter sets are padded with NaN.

    Raises
    ------
    UnstableQueueError
        If the queue with this limit has no steady state.
    ConvergenceError
        If the roots cannot all be verified.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.characteristic_roots(0.5, qc.Exponential(mean=1), qc.Exponential(mean=1), 2).round(4)
    array([ 1.    +0.j, -0.4428+0.j])
    """
    return _core.limited.characteristic_roots(
        real("arrival_rate", arrival_rate),
        native_distribution("service", service),
        native_distribution("vacation", vacation),
        real("limit", limit),
        native_batch(batch)[1],
    )


@dataclass(frozen=True, eq=False, slots=True)
class OptimalPolicy:
    """The result of `optimize_policy`.

    Attributes
    ----------
    limit, threshold : int or ndarray
        The best rules for `MultipleVacations`.
    cost : float or ndarray
    table : dict of ndarray
        Columns for ``pandas.DataFrame``, with a row for each candidate: ``limit``, ``threshold``,
        ``stable``, ``feasible``, ``mean_sojourn_time``, ``switch_rate``, ``mean_busy_period`` and
        ``cost``. The last four are NaN for an unstable one. For an array of problems, the column
        ``problem`` gives each row's flat index.

    Examples
    --------
    >>> import qcore as qc
    >>> job, pause = qc.Exponential(rate=3), qc.Exponential(rate=1)
    >>> best = qc.optimize_policy(0.3, job, pause, sojourn_cost=1, switch_cost=10, max_limit=4)
    >>> best.limit, len(best.table["cost"])
    (4, 10)
    """

    limit: Result
    threshold: Result
    cost: Result
    table: dict[str, NDArray[Any]] = field(repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(self, self.limit, self.threshold, self.cost, self.table)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the cost of each feasible policy, and mark the best.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, the current axes.

        Returns
        -------
        matplotlib.axes.Axes
        """
        if np.ndim(self.cost) > 0:
            raise ValueError(f"plot draws one problem, got shape {np.shape(self.cost)}")
        return plot_policy(self.table, self.limit, self.threshold, ax)


def optimize_policy(
    arrival_rate: ArrayLike,
    service: Any,
    vacation: Any,
    *,
    sojourn_cost: ArrayLike,
    switch_cost: ArrayLike,
    max_limit: ArrayLike,
    max_busy_period: ArrayLike | None = math.inf,
) -> OptimalPolicy:
    """Find the cheapest limit and threshold for `MultipleVacations`.

    The cost is ``sojourn_cost * mean sojourn time + switch_cost * switch rate``. Every stable
    policy with ``threshold <= limit <= max_limit`` is tried: a greater threshold only adds delay.

    Parameters
    ----------
    arrival_rate, service
        As for `MG1`.
    vacation : distribution
        The length of one vacation.
    sojourn_cost, switch_cost : array_like
    max_limit : array_like
        The greatest limit to try.
    max_busy_period : array_like, default inf
        The most that the mean length of a visit may be.

    Returns
    -------
    OptimalPolicy

    Raises
    ------
    ValueError
        If no policy is feasible. The message names the constraint, and the value that would do.

    Examples
    --------
    >>> import qcore as qc
    >>> best = qc.optimize_policy(
    ...     0.3, qc.Exponential(rate=3), qc.Exponential(rate=1),
    ...     sojourn_cost=0.05, switch_cost=10, max_limit=8, max_busy_period=1.87,
    ... )
    >>> best.limit, best.threshold
    (8, 4)
    """
    limit, threshold, cost, table = _core.limited.optimize_policy(
        real("arrival_rate", arrival_rate),
        native_distribution("service", service),
        native_distribution("vacation", vacation),
        real("sojourn_cost", sojourn_cost),
        real("switch_cost", switch_cost),
        real("max_limit", max_limit),
        bound("max_busy_period", max_busy_period),
    )
    if cost.ndim > 0:  # each problem's rows start with its one policy of limit 1
        table = {"problem": np.cumsum(table["limit"] == 1) - 1, **table}
    for array in (limit, threshold, cost, *table.values()):
        array.flags.writeable = False
    if cost.ndim > 0:
        return OptimalPolicy(limit, threshold, cost, table)
    return OptimalPolicy(int(limit), int(threshold), float(cost), table)
