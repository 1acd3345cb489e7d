"""Many exponential servers: Erlang's models B, C and A, with any patience, and over time."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrivals.schedule import (
    Schedule,
    all_edges,
    first_schedule,
    native_scheduled,
    period_columns,
    real_or_schedule,
    warn_if_by_period,
    warn_if_calls_outlast_staff,
)
from .._base.arguments import Real, Result, bound, choice, optional, real
from .._base.progress import share_bar
from .._base.values import parameter, snapshot
from .._core import mmc as _mmc
from .._distributions.inputs import is_distribution, native_distribution
from .._plots.day import plot_day
from .._variables.random_variable import Count, Time
from .model import Model, OnUnstable, nan_if_unstable, refuse_initial_without_t
from .summary import Summary, summary_from

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WaitOf: TypeAlias = Literal["accepted", "served", "abandoned", "offered"]
_WAITS_OF = ("accepted", "served", "abandoned", "offered")


def erlang_b(servers: ArrayLike, load: ArrayLike) -> Result:
    """Return the share of Poisson arrivals that are lost if nobody can wait.

    Parameters
    ----------
    servers : array_like
        They may be fractional. With none, every arrival is lost.
    load : array_like
        The arrival rate times the mean service time, in erlangs.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.erlang_b(2, 1), 6)
    0.2
    """
    return _mmc.erlang_b(real("servers", servers), real("load", load))


def erlang_c(servers: ArrayLike, load: ArrayLike) -> Result:
    """Return the share of Poisson arrivals that must wait, with exponential service.

    Parameters
    ----------
    servers : array_like
        They may be fractional.
    load : array_like
        The arrival rate times the mean service time, in erlangs. In overload everybody waits.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.erlang_c([11, 14], 10).round(4)
    array([0.6821, 0.1741])
    """
    return _mmc.erlang_c(real("servers", servers), real("load", load))


class MMc(Model):
    """Poisson arrivals, exponential service and many servers, first come, first served.

    Every scalar parameter may be an array, those of `patience` too. They broadcast together.

    Results at a time `t` are those of a customer who arrives then, with `initial` customers present
    at the schedules' first edge, or else at time 0. They need exponential patience or none. A
    customer whose server goes off duty returns to the head of the line. If the last periods have no
    arrivals and no servers, the staff before them stay until nobody is left.

    With datetimes as edges, `t` may be datetimes too, and the unit of time is the second.

    Parameters
    ----------
    arrival_rate : array_like or Schedule
        Customers per unit time.
    service_rate : array_like or Schedule
        Completions per unit time of one busy server: one over the mean service time. A change
        holds for all in service.
    servers : array_like or Schedule
    capacity : array_like or Schedule, optional
        The most customers present, with those in service. By default there is no bound.
    patience : distribution, optional
        How long a customer will wait for service to start. An atom at zero is balking.
    busyness : distribution, optional
        The law of a factor that is drawn once a day, and multiplies every rate of a `Schedule` of
        arrivals. Shares and waits are then those of all the days' customers together.
    on_unstable : {"raise", "nan"}
        What a steady-state result of an unstable queue is: an `UnstableQueueError`, or NaN.

    Examples
    --------
    >>> import qcore as qc
    >>> centre = qc.MMc(100, 1, 95, patience=qc.Exponential(mean=2))
    >>> round(centre.abandonment_probability(), 3)
    0.063
    """

    __slots__ = ()
    _native: _mmc.Queues
    _summary_keys = (*Model._summary_keys, "abandonment_probability")
    arrival_rate = parameter(0, "Customers per unit time.")
    service_rate = parameter(1, "The rate of one busy server.")
    servers = parameter(2, "The number of servers.")
    capacity = parameter(3, "The most customers present, or None.")
    patience = parameter(4, "How long a customer will wait, or None.")
    on_unstable = parameter(5, "What a steady-state result of an unstable queue is.")
    busyness = parameter(6, "The law of a day's factor, or None.")

    def __init__(
        self,
        arrival_rate: ArrayLike | Schedule,
        service_rate: ArrayLike | Schedule,
        servers: ArrayLike | Schedule,
        *,
        capacity: ArrayLike | Schedule | None = None,
        patience: Any = None,
        on_unstable: OnUnstable = "raise",
        busyness: Any = None,
    ) -> None:
        rate, speed = real_or_schedule("arrival_rate", arrival_rate), _service_rate(service_rate)
        staff = real_or_schedule("servers", servers)
        room = capacity if isinstance(capacity, Schedule) else bound("capacity", capacity)
        if first_schedule((rate, speed, staff, room)):
            warn_if_by_period("service_rate", speed, (rate, staff, room))
        self._native = _mmc.queues(
            native_scheduled(rate),
            native_scheduled(speed),
            native_scheduled(staff),
            native_scheduled(room),
            None if patience is None else native_distribution("patience", patience),
            nan_if_unstable(on_unstable),
            None if busyness is None else native_distribution("busyness", busyness),
        )
        warn_if_calls_outlast_staff(rate, staff)
        given_room = None if capacity is None else room
        self._arguments = (
            rate,
            speed,
            staff,
            given_room,
            snapshot(patience),
            on_unstable,
            snapshot(busyness),
        )

    def abandonment_probability(self) -> Result:
        """Return the share of all arrivals who give up before their service starts."""
        return self._native.abandonment_probability()

    def number_in_system(self, t: ArrayLike | None = None, initial: ArrayLike = 0) -> Count:
        """Return the number of customers present: the time average, or the number at time `t`.

        Parameters
        ----------
        t : array_like, optional
        initial : array_like, default 0
            The number present at the start, when `t` is given.
        """
        if not (when := self._moment(t, initial)):
            return super().number_in_system()
        return Count(self._native.number_at(*when.values()), (self, "number_in_system", when))

    def number_waiting(self, t: ArrayLike | None = None, initial: ArrayLike = 0) -> Count:
        """Return the number present without those in service: on average, or at time `t`.

        Parameters
        ----------
        t : array_like, optional
        initial : array_like, default 0
            The number present at the start, when `t` is given.
        """
        if not (when := self._moment(t, initial)):
            return super().number_waiting()
        return Count(self._native.number_waiting_at(*when.values()), (self, "number_waiting", when))

    def delay_probability(self, t: ArrayLike | None = None, initial: ArrayLike = 0) -> Result:
        """Return the chance that an accepted customer's service cannot start at once.

        Parameters
        ----------
        t : array_like, optional
            The time of arrival. By default, the customer is a typical one in the steady state.
        initial : array_like, default 0
            The number present at the start, when `t` is given.
        """
        if not (when := self._moment(t, initial)):
            return super().delay_probability()
        return self._native.delay_probability_at(*when.values())

    def service_level(
        self, within: ArrayLike, t: ArrayLike | None = None, initial: ArrayLike = 0
    ) -> Result:
        """Return the chance that an arrival's service starts within a time.

        Parameters
        ----------
        within : array_like
            The longest wait that counts. A customer who is lost or gives up never counts.
        t : array_like, optional
            The time of arrival. By default, the customer is a typical one in the steady state.
        initial : array_like, default 0
            The number present at the start, when `t` is given.
        """
        if not (when := self._moment(t, initial)):
            return super().service_level(within)
        return self._native.service_level_at(real("within", within), *when.values())

    def waiting_time(
        self, t: ArrayLike | None = None, initial: ArrayLike = 0, *, of: WaitOf = "accepted"
    ) -> Time:
        """Return the time from arrival until service first starts, or the customer gives up.

        Parameters
        ----------
        t : array_like, optional
            The time of arrival. By default, the customer is a typical one in the steady state.
        initial : array_like, default 0
            The number present at the start, when `t` is given.
        of : {"accepted", "served", "abandoned", "offered"}
            Whose wait: of all who are not blocked, of those whose service starts, of those who give
            up, or of an accepted customer who would never give up.
        """
        whom, when = choice("of", of, _WAITS_OF), self._moment(t, initial)
        if when:
            native = self._native.wait_at(when["t"], when["initial"], whom)
        else:
            native = self._native.wait_of(whom)
        return Time(native, (self, "waiting_time", when | ({"of": of} if whom else {})))

    def sojourn_time(self) -> Time:
        """Return the time from an accepted customer's arrival until it leaves, served or not."""
        return super().sojourn_time()

    def summary(
        self, within: ArrayLike | None = None, initial: ArrayLike = 0, *, by_period: bool = True
    ) -> Summary:
        """Return the usual means and probabilities by name.

        With a `Schedule`, the last axis has an entry for each period between the edges of any
        schedule, averaged over its time. Shares and waits are those of the period's arrivals. The
        summary then has each period's `start`, `end` and `servers`, and no mean sojourn.

        Parameters
        ----------
        within : array_like, optional
            With it, the summary has the `service_level` too.
        initial : array_like, default 0
            The number present at the first edge.
        by_period : bool, default True
            If False, a day's totals. Shares and waits are over all its customers, counts and
            servers are time averages, and utilization is busy time over staffed time.
        """
        if (day := first_schedule(self._arguments)) is None:
            refuse_initial_without_t(initial)
            return super().summary(within)
        within, initial = optional("within", within), real("initial", initial)
        keys = [key for key in self._keys_for(within) if key != "mean_sojourn_time"]
        edges = all_edges(self._arguments)
        with share_bar() as advance:
            periods = len(edges) - 1 if by_period else 0
            results = self._native.summary_by_period(
                [*keys, "mean_servers"], periods, within, initial, advance
            )
        servers = results.pop("mean_servers")
        columns = period_columns(day, edges if by_period else edges[[0, -1]], servers.shape)
        if by_period:
            return summary_from(columns | {"servers": servers.round().astype(np.int64)} | results)
        totals = columns | {"servers": servers} | results
        return summary_from({key: _only_entry(column) for key, column in totals.items()})

    def plot(self, ax: Axes | None = None, *, within: float = 0, initial: int = 0) -> Axes:
        """Draw the day of a queue with a `Schedule`: the calls, the staff and the service level.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, the current axes. They are returned.
        within : float, default 0
            The longest wait that counts for the service level.
        initial : int, default 0
            The number present at the first edge.
        """
        if (day := first_schedule(self._arguments)) is None:
            raise ValueError(
                "plot draws a queue with a Schedule; in the steady state, use waiting_time().plot()"
            )
        return plot_day(
            day._as_given(all_edges(self._arguments)), self.summary(within, initial), within, ax
        )

    def _moment(self, t: object, initial: object) -> dict[str, Real]:
        """The arguments of a result at a time. There are none in the steady state."""
        if t is None:
            refuse_initial_without_t(initial)
            return {}
        day = first_schedule(self._arguments)
        return {"t": day._instants(t) if day else real("t", t), "initial": real("initial", initial)}


def _only_entry(column: Any) -> Any:
    """Along the last axis."""
    entry = column[0] if np.ndim(column) == 1 else column[..., 0]
    return entry.item() if isinstance(entry, np.floating) else entry


def _service_rate(value: object) -> Real | Schedule:
    if is_distribution(value):
        raise TypeError(
            f"service_rate must be a rate, one over the mean service time, got "
            f"{reprlib.repr(value)}; for a distribution of service times, use GGc"
        )
    return real_or_schedule("service_rate", value)
