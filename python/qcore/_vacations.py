"""What the server does when a visit ends."""

import reprlib
from typing import Any

from numpy.typing import ArrayLike

from ._core import mg1 as _mg1
from ._inputs import native_distribution
from ._values import Value, bound, parameter, real


class SingleVacation(Value):
    """One vacation when the system empties. Back from it, the server serves or waits.

    Parameters
    ----------
    duration : distribution
        The length of a vacation.
    """

    __slots__ = ("_arguments", "_native")
    duration = parameter(0, "The length of a vacation.")

    def __init__(self, duration: Any) -> None:
        self._arguments = (duration,)
        self._native = _mg1.single_vacation(native_distribution("duration", duration))


class MultipleVacations(Value):
    """Vacation after vacation, until the server finds enough customers.

    Parameters
    ----------
    duration : distribution
        The length of a vacation.
    threshold : array_like, default 1
        The server stays if it finds at least this many customers.
    limit : array_like, optional
        The server also leaves after this many services in one visit, at most 2048. None and `inf`
        mean that it serves until the system is empty.
    """

    __slots__ = ("_arguments", "_native")
    duration = parameter(0, "The length of a vacation.")
    threshold = parameter(1, "The customers that the server must find to stay.")
    limit = parameter(2, "The most services in one visit, or None.")

    def __init__(
        self, duration: Any, *, threshold: ArrayLike = 1, limit: ArrayLike | None = None
    ) -> None:
        threshold, most = real("threshold", threshold), bound("limit", limit)
        self._arguments = (duration, threshold, None if limit is None else most)
        native = native_distribution("duration", duration)
        self._native = _mg1.multiple_vacations(native, threshold, most)


def native_vacation(vacation: object) -> _mg1.Vacations:
    """The core's form of a vacation policy."""
    if isinstance(vacation, SingleVacation | MultipleVacations):
        return vacation._native
    raise TypeError(
        "vacation must be SingleVacation(duration), MultipleVacations(duration) or None, "
        f"got {reprlib.repr(vacation)}"
    )
