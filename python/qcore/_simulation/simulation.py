"""Runs, and how sure they are."""

from __future__ import annotations

import operator
import reprlib
from collections.abc import Callable, Hashable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrivals.schedule import Schedule, period_columns
from .._base.arguments import Result, choice, one_number, optional, real
from .._base.draws import RandomState, one_seed
from .._base.parts import HasParts, Path, pickled_part, shown_path
from .._base.progress import share_bar
from .._base.values import shown
from .._core import simulation as _simulation
from .._models.model import Model, OnUnstable, nan_if_unstable
from .._models.network import Network
from .._models.station import Station
from .._models.summary import Summary, summary_from
from .._plots.runs import plot_run
from .._variables.random_variable import Time
from .traffic import traffic_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WAITS_OF = ("accepted", "served", "abandoned")
_TRACE_POINTS = 400


def simulate(
    arrivals: Any,
    station: Station | None = None,
    *,
    customers: ArrayLike = 2_000_000,
    random_state: RandomState = 0,
    on_unstable: OnUnstable = "raise",
) -> Simulation:
    """Run a station or a network, for what has no exact answer.

    Parameters
    ----------
    arrivals : array_like, distribution, MAP, Schedule, Log, mapping or Network
        A Poisson rate, a law of gaps or a `MAP` is run in its steady state, after a warm-up. With a
        `Schedule` the day is repeated, each time from empty. A `Log` is replayed once. A mapping
        has arrivals for each class by name, the highest first.
    station : Station
        It is left out for a `Network`.
    customers : array_like, default 2_000_000
        About this many are counted. An interval's width falls as its square root.
    random_state : int or numpy.random.Generator, default 0
        The elements of arrays share their random numbers, so their differences are sharp.
    on_unstable : {"raise", "nan"}
        What happens if nobody can be lost, and the load is more than the servers can do.

    Warns
    -----
    AccuracyWarning
        If the run is too short for its intervals. The message says how many customers would do.

    Examples
    --------
    >>> import qcore as qc
    >>> run = qc.simulate(3, qc.Station(qc.Exponential(mean=1), 4))
    >>> low, high = run.confidence_interval("delay_probability")
    >>> low < qc.erlang_c(4, 3) < high
    True
    """
    return Simulation(
        arrivals, station, customers=customers, random_state=random_state, on_unstable=on_unstable
    )


class Simulation(Model, HasParts):
    """What `simulate` has seen. Every result is an estimate, with a `confidence_interval`.

    With retries the results count attempts, and `failure_probability` counts customers. Times are
    kept to a relative 1e-3, with their means and their atom at zero exact. Those of a log are all
    kept. A pickle holds the arguments of `simulate`, and runs again when it is opened.

    Examples
    --------
    >>> import qcore as qc
    >>> desk = qc.Station(qc.Exponential(mean=1), 2, discipline="priority")
    >>> run = qc.simulate({"urgent": 0.5, "routine": 1}, desk)
    >>> round(run.classes["urgent"].waiting_time().mean(), 1)
    0.4
    """

    __slots__ = ("_classes", "_day", "_path", "_stations")
    _native: _simulation.Simulations
    _summary_keys = (*Model._summary_keys, "abandonment_probability", "mean_servers")

    def __init__(
        self,
        arrivals: Any,
        station: Station | None = None,
        *,
        customers: ArrayLike = 2_000_000,
        random_state: RandomState = 0,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        length, seed = real("customers", customers), one_seed(random_state)
        options = length, seed, nan_if_unstable(on_unstable)
        self._path: Path = ()
        self._stations: Mapping[Hashable, Station] = {}
        self._classes: tuple[Hashable, ...]
        self._day: Schedule | None
        with share_bar() as advance:
            if isinstance(arrivals, Network):
                if station is not None or arrivals._path:
                    raise TypeError("a Network is simulated whole, and has its own stations")
                is_nan = options[2] or nan_if_unstable(arrivals.on_unstable)
                self._native = arrivals._native.simulate(length, seed, is_nan, advance)
                self._classes, self._stations, self._day = (
                    arrivals._classes,
                    arrivals._stations,
                    None,
                )
            else:
                arrivals, native, stations, self._classes, self._day = traffic_at(arrivals, station)
                self._native = _simulation.simulate(native, stations, *options, advance)
        self._arguments = (arrivals, station, length, seed, on_unstable)

    def _viewed(self, native: _simulation.Simulations, *steps: tuple[str, Hashable]) -> Simulation:
        view = object.__new__(type(self))
        view._arguments, view._classes, view._day = self._arguments, self._classes, self._day
        view._native, view._path, view._stations = native, self._path + steps, self._stations
        return view

    def __repr__(self) -> str:
        arrivals, station = self._arguments[:2]
        given = [shown(arrivals), *[repr(station)] * (station is not None)]
        given += [
            f"{name}={shown(a)}" for name, a in self._given() if name not in (None, "station")
        ]
        return f"simulate({', '.join(given)})" + shown_path(self._path)

    def __reduce__(self) -> tuple[Any, ...]:
        if not self._path:
            return super().__reduce__()
        whole = self._viewed(self._native)
        whole._path = ()
        return pickled_part(whole, self._path)

    def __copy__(self) -> Simulation:
        return self

    def __deepcopy__(self, memo: object) -> Simulation:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Simulation):
            return False
        # The order of the classes is their priority.
        return (self._path, self._classes) == (other._path, other._classes) and super().__eq__(
            other
        )

    __hash__ = Model.__hash__

    @property
    def classes(self) -> Mapping[Hashable, Simulation]:
        """The results of each class, by its name, or in a log by its number."""
        named = ((k, name) for k, name in enumerate(self._classes) if name is not None)
        return MappingProxyType(
            {name: self._viewed(self._native.one_class(k), ("classes", name)) for k, name in named}
        )

    @property
    def stations(self) -> Mapping[Hashable, Simulation]:
        """The results at each station of a network, by its name or its place in the list."""
        return MappingProxyType(
            {
                key: self._viewed(self._native.one_station(k), ("stations", key))
                for k, key in enumerate(self._stations)
            }
        )

    def abandonment_probability(self) -> Result:
        """Return the share of all arrivals who give up before their service starts."""
        return self._native.abandonment_probability()

    def failure_probability(self) -> Result:
        """Return the share of customers who have no attempt served in time."""
        return self._native.failure_probability()

    def mean_sojourn_time(self) -> Result:
        """Return the mean of `sojourn_time`, under the name that a `Network` has for it."""
        return self.sojourn_time().mean()

    def mean_servers(self) -> Result:
        """Return the time average of the servers that are on duty or starting."""
        return self._native.mean_servers()

    def waiting_time(self, *, of: Literal["accepted", "served", "abandoned"] = "accepted") -> Time:
        """Return the time from arrival until service first starts, or the customer gives up.

        Parameters
        ----------
        of : {"accepted", "served", "abandoned"}
            Whose wait: of all who are not blocked, of the served, or of those who give up.
        """
        whom = choice("of", of, _WAITS_OF)
        return Time(self._native.wait_of(whom), (self, "waiting_time", {"of": of} if whom else {}))

    def summary(self, within: ArrayLike | None = None, *, by_period: bool = True) -> Summary:
        """Return the usual means and probabilities by name. Printed, they show their half-widths.

        The last axis has an entry for each period of a day, or for each station of a network.

        Parameters
        ----------
        within : array_like, optional
            With it, the summary has the `service_level` too.
        by_period : bool, default True
            If false, a day has its totals.
        """
        within = optional("within", within)
        summary = summary_from(self._columns(within, by_period), self._rows())
        summary._half_widths = lambda: self._half_widths(within, by_period)
        return summary

    def _rows(self) -> list[Hashable]:
        """The stations that a summary has a row for."""
        return [] if any(step == "stations" for step, _ in self._path) else list(self._stations)

    def _columns(self, within: Any, by_period: bool) -> dict[str, Any]:
        if self._rows():
            rows = [one._columns(within, by_period) for one in self.stations.values()]
            return {key: np.stack([row[key] for row in rows], -1) for key in rows[0]}
        stations = self._stations.values() or [self._arguments[1]]
        keys = self._keys_for(within) + ("failure_probability",) * any(s.retries for s in stations)
        if self._day is None or not by_period:
            return self._native.summary(keys, within)
        results = self._native.summary_by_period(keys, within)
        periods = period_columns(self._day, self._native.edges(), results["load"].shape)
        return periods | {"servers": results["mean_servers"]} | results

    def _half_widths(self, within: Any, by_period: bool) -> dict[str, Any]:
        keys = [key for key in self._columns(within, by_period) if key not in ("start", "end")]

        def table(run: Simulation) -> Any:
            columns = run._columns(within, by_period)
            return [columns[key] for key in keys]

        low, high = self._interval(table, 0.95, warns=False)
        with np.errstate(invalid="ignore"):
            return dict(zip(keys, (high - low) / 2, strict=True))

    def confidence_interval(
        self, statistic: str | Callable[[Simulation], ArrayLike], confidence: ArrayLike = 0.95
    ) -> tuple[Result, Result]:
        """Return the ends of an interval that holds the true value of a statistic.

        For a log, it says how far another log of the same traffic might differ.

        Parameters
        ----------
        statistic : str or callable
            A key of the summary, or a function from a simulation to numbers. The function is
            called on the run, and on up to 62 halves of it.
        confidence : array_like, default 0.95

        Warns
        -----
        AccuracyWarning
            If a few rare events decide the statistic, or the run never saw one.

        Examples
        --------
        >>> import qcore as qc
        >>> run = qc.simulate(0.5, qc.Station(qc.Exponential(mean=1)))
        >>> [round(x) for x in run.confidence_interval(lambda r: r.sojourn_time().ppf(0.99))]
        [9, 9]
        """
        if callable(statistic):
            return self._interval(statistic, confidence, warns=True)
        keys = tuple(key for key in self._columns(None, True) if key not in ("start", "end"))
        if statistic == "service_level":
            raise ValueError(
                "service_level needs a time: use lambda run: run.service_level(within)"
            )
        choice("statistic", statistic, (*keys, "failure_probability"))
        # Others in the summary may be rare events, which would be no reason to warn of this one.
        alone = self._day is None and not self._stations and hasattr(self, statistic)
        low, high = self._interval(
            operator.methodcaller(statistic)
            if alone or statistic not in keys
            else lambda run: run._columns(None, True)[statistic],
            confidence,
            warns=True,
        )
        most = 1 if statistic.endswith(("probability", "utilization")) else np.inf
        return _plain(np.clip(low, 0, most)), _plain(np.clip(high, 0, most))

    def _interval(
        self, statistic: Callable[[Simulation], Any], confidence: Any, warns: bool
    ) -> tuple[Result, Result]:
        whole = _checked(statistic(self))
        samples = self._native.half_samples()
        halves = [
            _checked(statistic(self._viewed(samples.half(self._native, k))))
            for k in range(samples.size())
        ]
        if any(np.shape(half) != np.shape(whole) for half in halves):
            raise ValueError("statistic must return the same shape for every run")
        ends = samples.ends(whole, np.stack(halves, -1), real("confidence", confidence), warns)
        return _plain(ends[..., 0]), _plain(ends[..., 1])

    def _band(self, method: str, keywords: Mapping[str, Any], x: Any) -> tuple[Result, Result]:
        """The interval of a time's tail, for its picture."""
        return self._interval(lambda run: getattr(run, method)(**keywords).sf(x), 0.95, warns=False)

    def plot(self, ax: Axes | None = None, *, duration: float | None = None) -> Axes:
        """Draw the run over time: the arrivals with their retries, the servers, and those present.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, the current axes. They are returned.
        duration : float, optional
            By default the whole log, one day, or the start of a steady run.
        """
        if shape := np.shape(self.is_stable()):
            raise ValueError(f"plot draws one run, got shape {shape}")
        length = None if duration is None else one_number("duration", duration)
        edges, arrivals, servers, present = self._native.trace(_TRACE_POINTS, length)
        return plot_run(edges, arrivals, servers, present, ax)


def _checked(value: Any) -> Any:
    if hasattr(value, "cdf"):
        raise TypeError(
            f"statistic must return numbers, got {reprlib.repr(value)}; ask it for one, such as "
            "its mean() or ppf(0.99)"
        )
    return real("the result of statistic", value)


def _plain(array: Any) -> Result:
    return array.item() if array.ndim == 0 else array
