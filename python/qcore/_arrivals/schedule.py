"""A quantity that changes in steps."""

import datetime as dt
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import Array, Real, Result, array_of, real, row_numbers, rows
from .._base.values import Value, parameter
from .._core import schedule as _schedule
from .timestamps import Clock, Timestamps


class Schedule(Value):
    """A rate or a number of servers that changes in steps, for `MMc`, `Station` and `min_servers`.

    Parameters
    ----------
    edges : array_like
        Increasing times, one more than there are periods. The queue starts at the first. They are
        numbers, or datetimes, whose unit is then the second.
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

    __slots__ = ("_arguments", "_dates", "_native", "_times")
    edges = parameter(0, "The times at which periods start, and the end of the last.")
    values = parameter(1, "The value in each period. Whole numbers keep their type.")

    def __init__(self, edges: ArrayLike, values: ArrayLike) -> None:
        self._dates = Timestamps(edges, "edges") if is_dated(edges) else None
        self._times: Array = self._dates.in_units() if self._dates else array_of("edges", edges, 1)
        steps = rows("values", values, "period")
        self._native = _schedule.schedules(self._times, steps)
        is_whole = np.asarray(values).dtype.kind in "iu" and (steps < 2**63).all()
        self._arguments = (self._as_given(self._times), _whole(steps) if is_whole else steps)

    def _parameters(self) -> dict[str, Any]:
        return {"schedule": row_numbers(self.values)}

    @property
    def _clock(self) -> Clock:
        return self._dates.clock if self._dates else Clock()

    def _as_given(self, times: Array) -> Any:
        """Times on the core's clock, as numbers or as datetimes like the edges."""
        if self._dates is None:
            return times
        dates = self._dates.restored(times * self._dates.per_unit)
        if isinstance(dates, np.ndarray):
            dates.flags.writeable = False
        return dates

    def _instants(self, t: Any) -> Real:
        """The opposite. With datetimes as edges, numbers are seconds from the first."""
        if not is_dated(t):
            return real("t", t)
        given = Timestamps(t if np.ndim(t) == 1 else np.ravel(t), "t")
        seconds = given.in_units() + self._clock.offset_of("t and the edges", given.clock)
        return real("t", seconds.reshape(np.shape(t)))

    def _native_from(self, clock: Clock, start: float = 0) -> _schedule.Schedules:
        """The core's form of it, for times that count from that clock's zero plus `start`."""
        # Beside datetimes, numbers count from the first of those.
        is_relative = self._dates is None and clock.is_dated
        offset = 0 if is_relative else clock.offset_of("edges and timestamps", self._clock) - start
        edges = self._times + offset
        edges = edges if self._dates is None else edges.round(9)  # whole nanoseconds again
        return _schedule.schedules(edges, rows("values", self.values, "period"))

    def at(self, t: ArrayLike) -> Result:
        """Return the value at a time.

        Parameters
        ----------
        t : array_like
            Times, from the first edge on.
        """
        return self._native.at(self._instants(t))


def is_dated(times: Any) -> bool:
    """Whether these are datetimes or timedeltas."""
    if isinstance(times, float | int):
        return False
    try:
        array = np.asarray(times)
    except ValueError:  # it is ragged, and `real` refuses it by name
        return False
    kinds = dt.date, dt.timedelta, np.datetime64, np.timedelta64
    return array.size > 0 and isinstance(array.flat[0], kinds)


def first_schedule(arguments: Iterable[object]) -> Schedule | None:
    """The one on whose clock a day runs. All of them must start together."""
    given = [argument for argument in arguments if isinstance(argument, Schedule)]
    for other in given[1:]:
        if given[0]._clock.offset_of("the schedules' edges", other._clock):
            raise ValueError(
                "the schedules must share the first of their edges, where the queue starts, got "
                f"{given[0].edges[0]} and {other.edges[0]}"
            )
    return given[0] if given else None


def all_edges(arguments: Iterable[object]) -> Array:
    """Those of all the schedules, on the core's clock."""
    return np.unique(np.concatenate([a._times for a in arguments if isinstance(a, Schedule)]))


def warn_if_by_period(name: str, value: object, others: Iterable[object]) -> None:
    """An array with an entry for each period makes as many days, which is seldom what is meant."""
    shapes = [other.values.shape for other in others if isinstance(other, Schedule)]
    size = len(value) if isinstance(value, np.ndarray) and value.ndim == 1 else 0
    if size > 2 and (size,) in shapes and all(len(shape) == 1 for shape in shapes):
        warnings.warn(
            f"{name} has an entry for each of the {size} periods, and is taken as {size} separate "
            "days. For a rate that changes within the day, use Schedule(edges, rates). If the days "
            "are meant, pass rates[:, None]",
            stacklevel=3,
        )


def warn_if_calls_outlast_staff(arrivals: object, servers: object) -> None:
    """A last rate holds on, so a day whose calls just end does not close."""
    if not isinstance(arrivals, Schedule) or not isinstance(servers, Schedule):
        return
    is_closed = not servers.values[..., -1].any() and arrivals.values[..., -1].any()
    if is_closed and arrivals.edges[-1] <= servers.edges[-2]:
        warnings.warn(
            "the last arrival rate holds on after its last edge, when there are no servers. For a "
            "closing time, end the arrivals too with a period of rate 0",
            stacklevel=3,
        )


def period_columns(day: Schedule, edges: Array, shape: tuple[int, ...]) -> dict[str, Any]:
    """The `start` and the `end` of a summary by period, which has this shape."""
    ends = {"start": edges[:-1], "end": edges[1:]}
    return {key: day._as_given(np.broadcast_to(t, shape).copy()) for key, t in ends.items()}


def _whole(steps: NDArray[np.float64]) -> NDArray[np.int64]:
    whole = steps.astype(np.int64)
    whole.flags.writeable = False
    return whole.view()


def native_scheduled(value: Schedule | Real) -> _schedule.Schedules | Real:
    return value._native if isinstance(value, Schedule) else value


def real_or_schedule(name: str, value: Any) -> Schedule | Real:
    return value if isinstance(value, Schedule) else real(name, value)
