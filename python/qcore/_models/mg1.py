"""The single-server queue."""

from typing import Any, Literal

from numpy.typing import ArrayLike

from .._base.arguments import Result, bound, real
from .._base.values import parameter, snapshot
from .._core import mg1 as _mg1
from .._distributions.inputs import native_batch, native_distribution
from .._variables.random_variable import Count, Time
from .model import RAISE, Model, OnUnstable, nan_if_unstable, refuse_initial_without_t
from .vacations import Vacation, native_vacation


class MG1(Model):
    """The M^X/G/1 queue, first come first served, with an optional buffer and vacations.

    Every scalar parameter may be an array, those of the distributions too. They broadcast together.

    Parameters
    ----------
    arrival_rate : array_like
        Batches per unit time, in a Poisson stream.
    service : distribution
        One of qcore's or one of SciPy's.
    capacity : array_like, optional
        Room for this many customers, with the one in service, up to 10**7. None and `inf` mean no
        bound. A batch that does not fit is accepted in part.
    batch : array_like, mapping, Geometric or discrete SciPy distribution, default 1
        The size of a batch. A mapping gives the probability of each size. A SciPy law with a
        power tail, such as `zipf`, needs a finite `capacity`.
    vacation : SingleVacation, MultipleVacations or Setup, optional
    on_unstable : {"raise", "nan"}
        What a steady-state result of an unstable queue is: an `UnstableQueueError`, or NaN.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.MG1(0.5, qc.Exponential(mean=1), capacity=[1, 2, 3]).blocking_probability().round(4)
    array([0.3333, 0.1429, 0.0667])
    """

    __slots__ = ()
    _native: _mg1.Queues
    _summary_keys = (
        *Model._summary_keys,
        "mean_busy_period",
        "mean_served_per_visit",
        "switch_rate",
    )
    arrival_rate = parameter(0, "Batches per unit time.")
    service = parameter(1, "The service time.")
    capacity = parameter(2, "The room for customers, or None.")
    batch = parameter(3, "The size of a batch.")
    vacation = parameter(4, "The vacation policy, or None.")
    on_unstable = parameter(5, "What a steady-state result of an unstable queue is.")

    def __init__(
        self,
        arrival_rate: ArrayLike,
        service: Any,
        *,
        capacity: ArrayLike | None = None,
        batch: Any = 1,
        vacation: Vacation | None = None,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        rate = real("arrival_rate", arrival_rate)
        room = None if capacity is None else bound("capacity", capacity)
        sizes = None
        if type(batch) is not int or batch != 1:
            batch, sizes = native_batch(batch, room)
        self._native = _mg1.queues(
            rate,
            native_distribution("service", service),
            room,
            sizes,
            None if vacation is None else native_vacation(vacation),
            on_unstable is not RAISE and nan_if_unstable(on_unstable),
        )
        self._arguments = (rate, snapshot(service), room, snapshot(batch), vacation, on_unstable)

    def switch_rate(self) -> Result:
        """Return the visits per unit time. A visit is a stretch of unbroken service."""
        return self._native.switch_rate()

    def number_in_system(
        self, t: ArrayLike | None = None, initial: ArrayLike | Literal["batch"] = 0
    ) -> Count:
        """Return the number of customers present: the time average, or the number at time `t`.

        Parameters
        ----------
        t : array_like, optional
            Times. Results at a time exist at any load.
        initial : array_like or "batch", default 0
            The number present at time 0, when `t` is given. If it is positive a service starts
            then; if 0 a vacation starts, if the model has them, and a server with a `Setup` is
            switched off. With "batch", one batch arrives and its service starts.

        Raises
        ------
        NotImplementedError
            If `t` is given and the vacations have a `limit`.
        """
        if t is None:
            refuse_initial_without_t(initial)
            return super().number_in_system()
        t = real("t", t)
        if isinstance(initial, str):
            if initial != "batch":
                raise ValueError(f"initial must be a number or 'batch', got {initial!r}")
            native = self._native.number_at(t, None)
        else:
            initial = real("initial", initial)
            native = self._native.number_at(t, initial)
        return Count(native, (self, "number_in_system", {"t": t, "initial": initial}))

    def served_per_visit(self, initial: ArrayLike | None = None) -> Count:
        """Return the number of services in one visit.

        Parameters
        ----------
        initial : array_like, optional
            The customers present as the visit starts, as in `busy_period`.
        """
        if initial is None:
            return Count(self._native.served_per_visit(), (self, "served_per_visit", {}))
        initial = real("initial", initial)
        origin = (self, "served_per_visit", {"initial": initial})
        return Count(self._native.served_from(initial), origin)

    def busy_period(self, initial: ArrayLike | None = None) -> Time:
        """Return the length of one visit.

        Parameters
        ----------
        initial : array_like, optional
            The customers present as the visit starts. This exists at any load; in an overloaded
            queue with no buffer it may be infinite. By default, the visit is a typical one in the
            steady state.
        """
        if initial is None:
            return Time(self._native.busy_period(), (self, "busy_period", {}))
        initial = real("initial", initial)
        origin = (self, "busy_period", {"initial": initial})
        return Time(self._native.busy_period_from(initial), origin)

    def delay_busy_period(self, delay: Any = None) -> Time:
        """Return one delay from an empty system, plus the busy period that its arrivals start.

        Parameters
        ----------
        delay : distribution, optional
            By default, the `duration` of the model's vacation or setup.
        """
        if delay is None:
            return Time(self._native.delay_busy_period(), (self, "delay_busy_period", {}))
        native = self._native.busy_period_after(native_distribution("delay", delay))
        return Time(native, (self, "delay_busy_period", {"delay": snapshot(delay)}))
