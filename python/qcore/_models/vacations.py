"""What the server does when a visit ends."""

import reprlib
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from .._base.arguments import bound, real
from .._base.values import Value, parameter, snapshot
from .._core import mg1 as _mg1
from .._distributions.inputs import native_distribution


class SingleVacation(Value):
    """One vacation when the system empties. Back from it, the server serves or waits.

    Parameters
    ----------
    duration : distribution
        The length of a vacation.

    Examples
    --------
    >>> import qcore as qc
    >>> upkeep = qc.SingleVacation(qc.Deterministic(2))
    >>> round(qc.MG1(0.5, qc.Exponential(mean=1), vacation=upkeep).waiting_time().mean(), 3)
    1.731
    """

    __slots__ = ("_arguments", "_native")
    duration = parameter(0, "The length of a vacation.")

    def __init__(self, duration: Any) -> None:
        self._arguments = (snapshot(duration),)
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

    Examples
    --------
    >>> import qcore as qc
    >>> polling = qc.MultipleVacations(qc.Deterministic(2))
    >>> round(qc.MG1(0.5, qc.Exponential(mean=1), vacation=polling).waiting_time().mean(), 9)
    2.0
    """

    __slots__ = ("_arguments", "_native")
    duration = parameter(0, "The length of a vacation.")
    threshold = parameter(1, "The customers that the server must find to stay.")
    limit = parameter(2, "The most services in one visit, or None.")

    def __init__(
        self, duration: Any, *, threshold: ArrayLike = 1, limit: ArrayLike | None = None
    ) -> None:
        threshold, most = real("threshold", threshold), bound("limit", limit)
        self._arguments = (snapshot(duration), threshold, None if limit is None else most)
        native = native_distribution("duration", duration)
        self._native = _mg1.multiple_vacations(native, threshold, most)


class Setup(Value):
    """A server that switches off when the system empties, and takes time to start again.

    Parameters
    ----------
    duration : distribution
        The time from being switched on to the first service. ``Deterministic(0)`` gives the
        N-policy.
    threshold : array_like, default 1
        The server is switched on as soon as this many customers are present.

    Examples
    --------
    >>> import qcore as qc
    >>> cold_start = qc.Setup(qc.Exponential(mean=3))
    >>> round(qc.MG1(0.5, qc.Exponential(mean=1), vacation=cold_start).waiting_time().mean(), 9)
    4.0
    """

    __slots__ = ("_arguments", "_native")
    duration = parameter(0, "The time from being switched on to the first service.")
    threshold = parameter(1, "The customers at which the server is switched on.")

    def __init__(self, duration: Any, *, threshold: ArrayLike = 1) -> None:
        threshold = real("threshold", threshold)
        self._arguments = (snapshot(duration), threshold)
        self._native = _mg1.setup(native_distribution("duration", duration), threshold)


Vacation: TypeAlias = SingleVacation | MultipleVacations | Setup


def native_vacation(vacation: object) -> _mg1.Vacations:
    """The core's form of a vacation policy."""
    if isinstance(vacation, Vacation):
        return vacation._native
    raise TypeError(
        "vacation must be SingleVacation(duration), MultipleVacations(duration), "
        f"Setup(duration) or None, got {reprlib.repr(vacation)}"
    )
