"""The queue with any arrivals."""

from typing import Any

from numpy.typing import ArrayLike

from .._arrivals.inputs import native_arrivals
from .._base.arguments import bound, real
from .._base.values import parameter, snapshot
from .._core import ggc as _ggc
from .._distributions.inputs import native_distribution
from .model import Model, OnUnstable, nan_if_unstable


class GGc(Model):
    """A first-come, first-served queue with any arrivals, in its steady state.

    It picks an exact method, or it refuses. These are the queues that it solves:

    ==============================  ===========  =======  ====================
    Arrivals                        Service      Servers  Capacity
    ==============================  ===========  =======  ====================
    Poisson, phase-type gaps, MAP   phase-type   any      any
    Poisson, phase-type gaps, MAP   any          1        any
    any gaps                        exponential  any      any
    any gaps                        any          1        none
    Poisson                         constant     any      none
    Poisson                         any          any      equal to the servers
    ==============================  ===========  =======  ====================

    Every scalar parameter may be an array, those of the distributions too. They broadcast together.

    Parameters
    ----------
    arrivals : array_like, distribution or MAP
        The rate of a Poisson stream, the distribution of independent gaps, or a Markovian arrival
        process.
    service : distribution
        One of qcore's or one of SciPy's.
    servers : array_like, default 1
    capacity : array_like, optional
        The most customers present, with those in service. By default there is no bound.
    on_unstable : {"raise", "nan"}
        What a result is if there is no steady state: an `UnstableQueueError`, or NaN.

    Raises
    ------
    NotImplementedError
        For any other queue. `PhaseType.fit` makes one of these of it.
    ValueError
        If the queue has too many states. The message says how many servers or phases would fit.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.GGc(0.5, qc.Erlang(2, mean=1)).waiting_time().mean(), 4)
    0.75
    """

    __slots__ = ()
    arrivals = parameter(0, "The Poisson rate, the distribution of gaps or the MAP.")
    service = parameter(1, "The service time.")
    servers = parameter(2, "The number of servers.")
    capacity = parameter(3, "The most customers present, or None.")
    on_unstable = parameter(4, "What a result of an unstable queue is.")

    def __init__(
        self,
        arrivals: Any,
        service: Any,
        servers: ArrayLike = 1,
        *,
        capacity: ArrayLike | None = None,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        arrivals, process = native_arrivals("arrivals", arrivals)
        times = native_distribution("service", service)
        servers, room = real("servers", servers), bound("capacity", capacity)
        self._native = _ggc.queues(process, times, servers, room, nan_if_unstable(on_unstable))
        capacity = None if capacity is None else room
        self._arguments = (snapshot(arrivals), snapshot(service), servers, capacity, on_unstable)
