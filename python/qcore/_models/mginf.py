"""The queue with infinitely many servers."""

from typing import Any

from numpy.typing import ArrayLike

from .._base.arguments import Result, real
from .._base.values import parameter, snapshot
from .._core import mginf as _mginf
from .._distributions.inputs import native_distribution
from .._variables.random_variable import Count, Time
from .model import Model, OnUnstable, nan_if_unstable, refuse_initial_without_t


class MGInf(Model):
    """The M/G/∞ queue, in which every arrival is served at once.

    Every scalar parameter may be an array, those of the distribution too. They broadcast together.

    Parameters
    ----------
    arrival_rate : array_like
        Customers per unit time, in a Poisson stream.
    service : distribution
        One of qcore's or one of SciPy's.
    on_unstable : {"raise", "nan"}
        What a steady-state result is if the mean service time is infinite: an
        `UnstableQueueError`, or NaN.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.MGInf([0.5, 1, 2], qc.Exponential(mean=1)).busy_period().mean().round(4)
    array([1.2974, 1.7183, 3.1945])
    """

    __slots__ = ()
    _native: _mginf.Queues
    arrival_rate = parameter(0, "Customers per unit time.")
    service = parameter(1, "The service time.")
    on_unstable = parameter(2, "What a steady-state result of an unstable queue is.")

    def __init__(
        self, arrival_rate: ArrayLike, service: Any, *, on_unstable: OnUnstable = "raise"
    ) -> None:
        rate, times = real("arrival_rate", arrival_rate), native_distribution("service", service)
        self._native = _mginf.queues(rate, times, nan_if_unstable(on_unstable))
        self._arguments = (rate, snapshot(service), on_unstable)

    def number_in_system(self, t: ArrayLike | None = None, initial: ArrayLike = 0) -> Count:
        """Return the number of customers present: in the steady state, or at time `t`.

        Parameters
        ----------
        t : array_like, optional
            Times.
        initial : array_like, default 0
            The services that start at time 0, when `t` is given. At most 10**7.

        Raises
        ------
        UnstableQueueError
            If the steady state is asked for and the mean service time is infinite.
        """
        if t is None:
            refuse_initial_without_t(initial)
            return super().number_in_system()
        t, initial = real("t", t), real("initial", initial)
        origin = (self, "number_in_system", {"t": t, "initial": initial})
        return Count(self._native.number_at(t, initial), origin)

    def busy_period(self) -> Time:
        """Return the time from an arrival at an empty system until it is empty again."""
        return Time(self._native.busy_period(), (self, "busy_period", {}))

    def busy_cycle(self) -> Time:
        """Return the time from the start of one busy period to the start of the next."""
        return Time(self._native.busy_cycle(), (self, "busy_cycle", {}))

    def renewal_function(self, t: ArrayLike) -> Result:
        """Return the mean number of busy periods that start in [0, t], with the one at time 0."""
        return self._native.renewal_function(real("t", t))

    def renewal_bounds(self, t: ArrayLike) -> tuple[Result, Result]:
        """Return Ferreira's bounds on the renewal function.

        Returns
        -------
        lower, upper : float or ndarray
            ``p + arrival_rate * exp(-load) * t`` and ``p + arrival_rate * t``, where ``p`` is the
            probability that a system that starts empty is empty at time `t`.
        """
        return self._native.renewal_bounds(real("t", t))

    def renewal_asymptote(self) -> tuple[Result, Result]:
        """Return the line that the renewal function approaches.

        Returns
        -------
        slope, intercept : float or ndarray
            The intercept is infinite if the service time's variance is.
        """
        return self._native.renewal_asymptote()
