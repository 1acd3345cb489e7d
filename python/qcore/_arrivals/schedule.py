"""A quantity that changes in steps."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.values import Real, Result, Value, array_of, parameter, real, row_numbers, rows
from .._core import schedule as _schedule


class Schedule(Value):
    """A rate or a number of servers that changes in steps, for `MMc` and `min_servers`.

    Parameters
    ----------
    edges : array_like
        Increasing times, one more than there are periods. The queue starts at the first.
    values : array_like
        ``values[..., i]`` holds from ``edges[i]`` up to ``edges[i + 1]``, and the last value holds
        on. Any leading axes broadcast with the model's other parameters.

    Examples
    --------
    >>> import qcore as qc
    >>> staff = qc.Schedule([8, 12, 17], [20, 35])
    >>> staff.at([9, 12, 20])
    array([20., 35., 35.])
    """

    __slots__ = ("_arguments", "_native")
    edges = parameter(0, "The times at which periods start, and the end of the last.")
    values = parameter(1, "The value in each period. Whole numbers keep their type.")

    def __init__(self, edges: ArrayLike, values: ArrayLike) -> None:
        times, steps = array_of("edges", edges, 1), rows("values", values, "period")
        self._native = _schedule.schedules(times, steps)
        is_whole = np.asarray(values).dtype.kind in "iu" and (steps < 2**63).all()
        self._arguments = (times, _whole(steps) if is_whole else steps)

    def _parameters(self) -> dict[str, Any]:
        return {"schedule": row_numbers(self.values)}

    def at(self, t: ArrayLike) -> Result:
        """Return the value at a time.

        Parameters
        ----------
        t : array_like
            Times, from the first edge on.
        """
        return self._native.at(real("t", t))


def _whole(steps: NDArray[np.float64]) -> NDArray[np.int64]:
    whole = steps.astype(np.int64)
    whole.flags.writeable = False
    return whole.view()


def native_scheduled(value: Schedule | Real) -> _schedule.Schedules | Real:
    return value._native if isinstance(value, Schedule) else value


def real_or_schedule(name: str, value: Any) -> Schedule | Real:
    return value if isinstance(value, Schedule) else real(name, value)
