"""Servers and their rules."""

import math
import reprlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._arrivals.schedule import Schedule, native_scheduled
from .._base.arguments import bound, choice, optional, real, row_numbers, rows
from .._base.values import Value, parameter, snapshot
from .._core import stations as _stations
from .._distributions.inputs import is_distribution, native_distribution, native_service

_DISCIPLINES = ("fcfs", "priority", "preemptive", "sjf", "srpt", "ps")
_BALANCERS = ("random", "round_robin", "least_loaded", "power_of_two")


class Autoscaler(Value):
    """A number of servers that follows the number present, for a `Station`.

    It starts at `minimum`. At the end of each `interval` it wants the time-average number present
    over `target`, rounded up. To shrink, it first cancels the servers that are still starting.

    Parameters
    ----------
    target : array_like
        The customers present for each server.
    interval : array_like
    setup : array_like, default 0
        The time until a new server comes on duty.
    minimum, maximum : array_like
        By default, 1 and no bound.

    Examples
    --------
    >>> import qcore as qc
    >>> fleet = qc.Station(qc.Exponential(mean=1), qc.Autoscaler(0.5, interval=10, setup=5))
    >>> round(qc.simulate(20, fleet).mean_servers())
    41
    """

    __slots__ = ("_arguments", "_native")
    target = parameter(0, "The customers present for each server.")
    interval = parameter(1, "The time between decisions.")
    setup = parameter(2, "The time until a new server comes on duty.")
    minimum = parameter(3, "The fewest servers.")
    maximum = parameter(4, "The most servers, or None.")

    def __init__(
        self,
        target: ArrayLike,
        *,
        interval: ArrayLike,
        setup: ArrayLike = 0,
        minimum: ArrayLike = 1,
        maximum: ArrayLike | None = None,
    ) -> None:
        rules = real("target", target), real("interval", interval), real("setup", setup)
        least, most = real("minimum", minimum), bound("maximum", maximum)
        self._native = _stations.autoscalers(*rules, least, most)
        self._arguments = (*rules, least, None if maximum is None else most)


class Retries(Value):
    """Customers who are blocked or give up come again, with the same service time.

    Parameters
    ----------
    attempts : array_like, optional
        The most that a customer makes, with the first. By default there is no limit.
    delay : array_like or distribution, default 0
    probability : array_like, default 1
        The chance of coming again, each time.
    timeout : array_like, optional
        So does a customer whose attempt has not finished by then. That attempt stays, and is
        served for nothing.

    Examples
    --------
    >>> import qcore as qc
    >>> lines = qc.Station(qc.Exponential(mean=1), 4, capacity=4, retries=qc.Retries(delay=2))
    >>> round(qc.simulate(2.5, lines).throughput(), 1)
    2.5
    """

    __slots__ = ("_arguments", "_native")
    attempts = parameter(0, "The most attempts in all, or None.")
    delay = parameter(1, "The time until a customer comes again.")
    probability = parameter(2, "The chance of coming again.")
    timeout = parameter(3, "The time for which a customer waits to be done, or None.")

    def __init__(
        self,
        attempts: ArrayLike | None = None,
        *,
        delay: Any = 0,
        probability: ArrayLike = 1,
        timeout: ArrayLike | None = None,
    ) -> None:
        most = bound("attempts", attempts)
        delay = snapshot(delay) if is_distribution(delay) else real("delay", delay)
        rest = real("probability", probability), optional("timeout", timeout)
        pause = native_distribution("delay", delay) if is_distribution(delay) else delay
        self._native = _stations.retries(most, pause, *rest)
        self._arguments = (None if attempts is None else most, delay, *rest)


class Station(Value):
    """Servers and their rules, for `simulate`, `replay`, `min_servers` and `Network`.

    Every scalar parameter may be an array. `speeds`, batches, preemption and ``"ps"`` exclude one
    another.

    Parameters
    ----------
    service : distribution, list or mapping, optional
        With none, a log's own durations. A list has the time of a batch of k at k - 1. A mapping
        has a value for each class.
    servers : array_like, Schedule or Autoscaler, default 1
        It may be `inf`. A server that goes off duty finishes the customers that it has.
    capacity : array_like or Schedule, optional
        The most customers at the whole station, with those in service.
    patience : distribution or mapping, optional
        How long a customer will wait for service to start.
    discipline : {"fcfs", "priority", "preemptive", "sjf", "srpt", "ps"}
        In order of arrival; by class, without or with preemption; the shortest first; the least
        work left, with preemption; or all n present at once, at the speed min(1, servers / n).
    balancer : {"random", "round_robin", "least_loaded", "power_of_two"}, optional
        It gives each server its own line and discipline.
    speeds : array_like, optional
        A server runs up to ``len(speeds)`` customers at once. With n running, each advances at
        ``speeds[n - 1]``. This is continuous batching, or a pool of threads.
    max_batch, min_batch, batch_timeout : array_like
        As for `BulkMG1`. With a log's durations, a batch takes its longest.
    retries : Retries, optional

    Examples
    --------
    >>> import qcore as qc
    >>> fleet = qc.Station(qc.Lognormal.from_moments(1, 2), 200, balancer="power_of_two")
    >>> round(qc.simulate(100, fleet).utilization(), 2)
    0.5
    """

    __slots__ = ("_arguments", "_native")
    service = parameter(0, "The service times, or None.")
    servers = parameter(1, "The servers.")
    capacity = parameter(2, "The most customers present, or None.")
    patience = parameter(3, "How long a customer will wait, or None.")
    discipline = parameter(4, "The order of service.")
    balancer = parameter(5, "How customers are sent to servers, or None for a shared line.")
    speeds = parameter(6, "The speed of each customer with 1, 2, ... running, or None.")
    max_batch = parameter(7, "The most customers in a batch.")
    min_batch = parameter(8, "The customers for whom a free server waits.")
    batch_timeout = parameter(9, "How long it waits for them, or None.")
    retries = parameter(10, "The rules of retries, or None.")

    def __init__(
        self,
        service: Any = None,
        servers: ArrayLike | Schedule | Autoscaler = 1,
        *,
        capacity: ArrayLike | Schedule | None = None,
        patience: Any = None,
        discipline: Literal["fcfs", "priority", "preemptive", "sjf", "srpt", "ps"] = "fcfs",
        balancer: Literal["random", "round_robin", "least_loaded", "power_of_two"] | None = None,
        speeds: ArrayLike | None = None,
        max_batch: ArrayLike = 1,
        min_batch: ArrayLike = 1,
        batch_timeout: ArrayLike | None = None,
        retries: Retries | None = None,
    ) -> None:
        if retries is not None and not isinstance(retries, Retries):
            raise TypeError(f"retries must be Retries(...) or None, got {reprlib.repr(retries)}")
        if speeds is not None and not (speeds := rows("speeds", speeds, "number running")).size:
            raise ValueError("speeds must not be empty")
        self._arguments = (
            snapshot(service),
            servers if isinstance(servers, (Schedule, Autoscaler)) else real("servers", servers),
            capacity
            if capacity is None or isinstance(capacity, Schedule)
            else bound("capacity", capacity),
            snapshot(patience),
            discipline,
            balancer,
            speeds,
            real("max_batch", max_batch),
            real("min_batch", min_batch),
            optional("batch_timeout", batch_timeout),
            retries,
        )
        self._native = self._make(None, native_scheduled)

    def _parameters(self) -> dict[str, Any]:
        return super()._parameters() | {"speeds": row_numbers(self.speeds)}

    def _native_for(
        self, classes: Sequence[Hashable], on_clock: Callable[[Any], Any] | None = None
    ) -> _stations.Stations:
        """The core's form of it for these classes, with each `Schedule` put `on_clock`."""
        service, servers, capacity, patience = self._arguments[:4]
        is_scheduled = on_clock and (
            isinstance(servers, Schedule) or isinstance(capacity, Schedule)
        )
        if is_scheduled or type(service) is dict or type(patience) is dict:
            return self._make(classes, on_clock or native_scheduled)
        return self._native

    def _make(
        self, classes: Sequence[Hashable] | None, on_clock: Callable[[Any], Any]
    ) -> _stations.Stations:
        service, staff, room, patience, discipline, balancer = self._arguments[:6]
        speeds, most, least, timeout, retries = self._arguments[6:]
        return _stations.stations(
            by_class("service", service, classes, native_service),
            on_clock(staff) if isinstance(staff, Schedule) else getattr(staff, "_native", staff),
            on_clock(room) if isinstance(room, Schedule) else math.inf if room is None else room,
            by_class("patience", patience, classes, native_distribution),
            choice("discipline", discipline, _DISCIPLINES),
            None if balancer is None else choice("balancer", balancer, _BALANCERS),
            speeds,
            most,
            least,
            timeout,
            retries and retries._native,
        )


def by_class(
    name: str, value: Any, classes: Sequence[Hashable] | None, convert: Callable[[str, Any], Any]
) -> Any:
    """The core's form of None, of one value, or of a mapping as a tuple in the order of `classes`.

    None stands for a mapping's own order, and as a class for one that has no customers.
    """
    if value is None:
        return None
    if isinstance(value, Value) or not isinstance(value, Mapping):
        return convert(name, value)
    if not value:
        raise ValueError(f"{name} must have at least one class")
    if classes is not None and not classes:
        raise ValueError(f"{name} has classes, so the arrivals must have them too")
    keys = (
        list(value) if classes is None else [next(iter(value)) if k is None else k for k in classes]
    )
    if missing := [key for key in keys if key not in value]:
        raise ValueError(f"{name} has no entry for the class {missing[0]!r}, only {list(value)}")
    return tuple(convert(f"{name}[{key!r}]", value[key]) for key in keys)
