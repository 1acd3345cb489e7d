"""The fewest servers, the least capacity and the greatest arrival rate that meet a target."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrivals.inputs import native_arrivals
from .._arrivals.log import Log
from .._arrivals.map import MAP
from .._arrivals.schedule import (
    Schedule,
    all_edges,
    first_schedule,
    native_scheduled,
    real_or_schedule,
    warn_if_by_period,
)
from .._base.arguments import Result, bound, one_number, optional, real
from .._base.draws import RandomState, one_seed
from .._base.progress import share_bar
from .._core import mg1 as _mg1
from .._core import simulation as _simulation
from .._core import sizing as _sizing
from .._distributions.families import Exponential
from .._distributions.inputs import is_distribution, native_batch, native_distribution
from .._models.model import Model
from .._models.station import Station
from .._models.vacations import Vacation, native_vacation
from .._simulation.traffic import traffic_at


def min_capacity(
    arrival_rate: Any,
    service: Any,
    *,
    blocking: ArrayLike,
    batch: Any = 1,
    vacation: Vacation | None = None,
    servers: ArrayLike = 1,
) -> Result:
    """Return the smallest capacity whose blocking probability is at most `blocking`.

    Parameters
    ----------
    arrival_rate : array_like, distribution or MAP
        A Poisson rate, or any arrivals that `GGc` takes.
    service : distribution
    blocking : array_like
        The greatest share of customers that may be lost.
    batch, vacation
        As for `MG1`. They need a Poisson rate and one server.
    servers : array_like, default 1

    Returns
    -------
    int or ndarray
        The capacity, which includes those in service.

    Raises
    ------
    ValueError
        If no buffer meets the target. The message gives the lowest loss that any reaches.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.min_capacity(0.9, qc.Deterministic(1), blocking=1e-6)
    57
    """
    times, target = native_distribution("service", service), real("blocking", blocking)
    count = real("servers", servers)
    if not _is_process(arrival_rate) and isinstance(count, int | float) and count == 1:
        policy = None if vacation is None else native_vacation(vacation)
        rate = real("arrival_rate", arrival_rate)
        return _mg1.min_capacity(rate, times, target, native_batch(batch)[1], policy)
    if vacation is not None or not (isinstance(batch, int | float) and batch == 1):
        raise NotImplementedError("batch and vacation need a Poisson arrival_rate and servers=1")
    process = native_arrivals("arrival_rate", arrival_rate)[1]
    return _sizing.min_capacity(process, times, target, count)


def min_servers(
    arrivals: Any,
    service: Any = None,
    /,
    *,
    service_level: ArrayLike | None = None,
    within: ArrayLike | None = None,
    done_within: ArrayLike | None = None,
    mean_waiting_time: ArrayLike | None = None,
    mean_sojourn_time: ArrayLike | None = None,
    utilization: ArrayLike | None = None,
    blocking: ArrayLike | None = None,
    abandonment: ArrayLike | None = None,
    confidence: ArrayLike | None = None,
    patience: Any = None,
    waiting_room: ArrayLike | None = None,
    initial: ArrayLike = 0,
    busyness: Any = None,
    customers: float = 2_000_000,
    random_state: RandomState = 0,
) -> Result:
    """Return the fewest servers that meet every target named. Equality meets a target.

    Parameters
    ----------
    arrivals, service
        Two rates, as for `MMc`, of which the first or both may be a `Schedule`. Or arrivals and a
        distribution of service times, as for `GGc`. Or a `Log`, or arrivals and a `Station`, as
        for `simulate`: then the answer is simulated, and the station's own servers are ignored.
    service_level, within : array_like, optional
        The least share of all arrivals whose service starts within that time.
    done_within : array_like, optional
        The time by which that share of all arrivals must be served and gone.
    mean_waiting_time, mean_sojourn_time, utilization, blocking, abandonment : array_like, optional
        The greatest values allowed. `blocking` needs `waiting_room`, and `abandonment` needs
        `patience`.
    confidence : array_like, optional
        For a simulation: the one-sided confidence with which every target must hold.
    patience : distribution, optional
        How long a customer will wait for service to start.
    waiting_room : array_like, optional
        The places beyond the servers. By default there is no bound.
    initial : array_like, default 0
        The customers present at a schedule's first edge.
    busyness : distribution, optional
        The law of a factor that is drawn once a day, and multiplies every rate of a schedule.
    customers, random_state
        For each run of a simulation, as for `simulate`.

    Returns
    -------
    int, ndarray or Schedule
        For a `Schedule` of arrivals, the servers on the same edges, from the exact queue over time.
        Each period meets the targets, and none can lose a server without some period missing them.
        Several rosters can be minimal in that sense, and a later release may give another.

    Examples
    --------
    100 calls in 30 minutes, of 3 minutes each, with 80% answered in 20 seconds:

    >>> import qcore as qc
    >>> qc.min_servers(100 / 30, 1 / 3, service_level=0.8, within=1 / 3)
    14
    """
    targets = _targets(
        service_level,
        within,
        done_within,
        mean_waiting_time,
        mean_sojourn_time,
        utilization,
        blocking,
        abandonment,
        confidence,
        patience,
        waiting_room,
        initial,
        busyness,
    )
    if isinstance(arrivals, Log) or isinstance(service, Station):
        traffic = traffic_at(arrivals, Station() if service is None else service)
        run = one_number("customers", customers), one_seed(random_state)
        with share_bar() as advance:
            return _simulation.min_servers(targets, traffic.native, traffic.stations, *run, advance)
    if service is None:
        raise TypeError("service is needed, unless the arrivals are a Log")
    if isinstance(service, Schedule) and not isinstance(arrivals, Schedule):
        rate = np.asarray(real("arrivals", arrivals))[..., None]
        arrivals = Schedule(service.edges[[0, -1]], rate)
    if isinstance(arrivals, Schedule):
        return _roster(targets, arrivals, service)
    if _is_process(arrivals) or is_distribution(service):
        process = native_arrivals("arrivals", arrivals)[1]
        return targets.servers_for_laws(process, native_distribution("service", service))
    return targets.servers_for_rates(real("arrivals", arrivals), real("service", service))


def max_arrival_rate(
    queue: Model,
    *,
    service_level: ArrayLike | None = None,
    within: ArrayLike | None = None,
    done_within: ArrayLike | None = None,
    mean_waiting_time: ArrayLike | None = None,
    mean_sojourn_time: ArrayLike | None = None,
    utilization: ArrayLike | None = None,
    blocking: ArrayLike | None = None,
    abandonment: ArrayLike | None = None,
    confidence: ArrayLike | None = None,
) -> Result:
    """Return the greatest arrival rate at which a queue meets every target named.

    Parameters
    ----------
    queue : model
        A queue of one class. Its own arrivals are scaled, and the rest is kept, `capacity` too.
        A `Simulation` is run again, with its log grown.
    service_level, within, done_within, mean_waiting_time, mean_sojourn_time : array_like, optional
    utilization, blocking, abandonment, confidence : array_like, optional
        As for `min_servers`.

    Returns
    -------
    float or ndarray
        The rate, to a relative 1e-8 for an exact model, or infinity if the targets always hold.

    Raises
    ------
    ValueError
        If no rate meets the targets. The message names the one that is missed most.

    Examples
    --------
    The load that 60 lines carry, if they may lose one call in a hundred:

    >>> import qcore as qc
    >>> round(qc.max_arrival_rate(qc.MMc(1, 1, 60, capacity=60), blocking=0.01), 2)
    46.95
    """
    targets = _targets(
        service_level,
        within,
        done_within,
        mean_waiting_time,
        mean_sojourn_time,
        utilization,
        blocking,
        abandonment,
        confidence,
    )
    if not isinstance(queue, Model):
        raise TypeError(
            "queue must be a model such as MMc, or a run such as simulate(log, station), got "
            f"{reprlib.repr(queue)}. For a Network, give it an array of rates"
        )
    return targets.rate_for_models(queue._native)


def _targets(
    service_level: ArrayLike | None,
    within: ArrayLike | None,
    done_within: ArrayLike | None,
    mean_waiting_time: ArrayLike | None,
    mean_sojourn_time: ArrayLike | None,
    utilization: ArrayLike | None,
    blocking: ArrayLike | None,
    abandonment: ArrayLike | None,
    confidence: ArrayLike | None,
    patience: Any = None,
    waiting_room: ArrayLike | None = None,
    initial: ArrayLike = 0,
    busyness: Any = None,
) -> _sizing.Staffings:
    return _sizing.staffings(
        optional("service_level", service_level),
        optional("within", within),
        optional("mean_waiting_time", mean_waiting_time),
        optional("utilization", utilization),
        optional("blocking", blocking),
        optional("abandonment", abandonment),
        None if patience is None else native_distribution("patience", patience),
        bound("waiting_room", waiting_room),
        real("initial", initial),
        optional("done_within", done_within),
        optional("mean_sojourn_time", mean_sojourn_time),
        optional("confidence", confidence),
        None if busyness is None else native_distribution("busyness", busyness),
    )


def _is_process(arrivals: object) -> bool:
    return isinstance(arrivals, MAP) or is_distribution(arrivals)


def _roster(targets: _sizing.Staffings, arrivals: Schedule, service: Any) -> Schedule:
    if isinstance(service, Exponential):
        service = 1 / service.mean()
    elif is_distribution(service):
        raise NotImplementedError(
            "a Schedule needs exponential service: give the rate, one over the mean service time. "
            "For other laws, give Station(service), and one number of servers is simulated"
        )
    rate = real_or_schedule("service", service)
    warn_if_by_period("service", rate, [first_schedule([arrivals, rate])])
    edges = all_edges([arrivals, rate])
    with share_bar() as advance:
        servers = targets.rosters(arrivals._native, len(edges) - 1, native_scheduled(rate), advance)
    return Schedule(arrivals._as_given(edges), servers)
