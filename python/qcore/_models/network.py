"""Stations that requests pass through."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import Result, items_of, real, with_axes
from .._base.parts import HasParts, Path, pickled_part, shown_path
from .._base.values import Value, parameter, snapshot
from .._core import networks as _networks
from .._distributions.inputs import is_distribution, native_distribution
from .._plots.network import plot_network
from .._variables.random_variable import NO_KEYWORDS, Count
from .model import OnUnstable, nan_if_unstable
from .station import Station, by_class
from .summary import Summary, summary_from

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEYS = ("load", "utilization", "throughput", "mean_number_in_system", "mean_sojourn_time")
_PLOTTED_POINTS = 200


def _each(name: str, value: Any, convert: Any) -> Any:
    """A parameter as it is stored: None, one value, or a dict of them by class."""
    if isinstance(value, Mapping):
        return {key: convert(f"{name}[{key!r}]", one) for key, one in value.items()}
    return None if value is None else convert(name, value)


def _by_station(stations: Mapping[Hashable, Station], axes: int, name: str, value: Any) -> Any:
    """A vector or a matrix in the order of the stations, to which pandas's labels are matched."""
    if name.endswith("]") and np.isscalar(value):
        raise ValueError(
            f"{name} is for a class, since the keys of a mapping are classes. Give a list, in the "
            "order of the stations"
        )
    for axis, labels in list(enumerate(getattr(value, "axes", ())))[-axes:]:
        if set(labels) == set(stations):
            value = value.reindex(list(stations), axis=axis)
    return with_axes(name, value, axes)


def _time(name: str, value: Any) -> Any:
    return snapshot(value) if is_distribution(value) else real(name, value)


def _native(name: str, value: Any) -> Any:
    return native_distribution(name, value) if is_distribution(value) else value


class Network(Value, HasParts):
    """Stations that requests pass through, open or closed, in the steady state.

    The results are exact if each station serves in order of arrival with one exponential law for
    all classes, or shares (``"ps"``), or has `inf` servers. `simulate` runs any other network.

    Classes are mappings by name, in `arrival_rate` or `population`. They may then be so in the
    other parameters, and in a station's `service`. An array of rates or populations is a sweep.

    Parameters
    ----------
    stations : list or mapping of Station
    arrival_rate : array_like or mapping, optional
        Requests per unit time, for an open network.
    population : array_like or mapping, optional
        For a closed one: users who each think, send one request, and wait for it.
    think_time : array_like, distribution or mapping, default 0
        A law, or the mean of an exponential. Thinking is no station.
    routing : array_like or mapping, optional
        ``routing[i][j]`` is the chance of going from station i to j. What a row lacks of 1 is the
        chance that the request is done. By default it passes each station once, in order.
    entry : array_like or mapping, optional
        The chance of starting at each station. By default, the first.
    visits : array_like or mapping, optional
        In place of those two, for exact results: the mean visits of a request to each station.
    on_unstable : {"raise", "nan"}
        What a result is if a station cannot keep up: an `UnstableQueueError`, or NaN.

    Examples
    --------
    >>> import qcore as qc
    >>> tiers = {"web": qc.Station(qc.Exponential(mean=0.2), 4)}
    >>> tiers["db"] = qc.Station(qc.Lognormal.from_moments(0.1, 2), discipline="ps")
    >>> test = qc.Network(tiers, population=[10, 50, 100], think_time=5)
    >>> test.throughput().round(2), test.stations["db"].utilization().round(2)
    (array([ 1.88,  8.72, 10.  ]), array([0.19, 0.87, 1.  ]))
    """

    __slots__ = ("_arguments", "_classes", "_native", "_path", "_stations")
    arrival_rate = parameter(1, "Requests per unit time, or None.")
    population = parameter(2, "The users, or None.")
    think_time = parameter(3, "The time from a user's answer to its next request.")
    routing = parameter(4, "The chances of going from station to station, or None.")
    entry = parameter(5, "The chance of starting at each station, or None.")
    visits = parameter(6, "The mean visits to each station, or None.")
    on_unstable = parameter(7, "What a result of an unstable network is.")

    def __init__(
        self,
        stations: Sequence[Station] | Mapping[Any, Station],
        *,
        arrival_rate: Any = None,
        population: Any = None,
        think_time: Any = 0,
        routing: Any = None,
        entry: Any = None,
        visits: Any = None,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        given = dict(stations) if isinstance(stations, Mapping) else items_of("stations", stations)
        self._stations: dict[Hashable, Station] = (
            given if isinstance(given, dict) else dict(enumerate(given))
        )
        for key, station in self._stations.items():
            if not isinstance(station, Station):
                raise TypeError(f"stations[{key!r}] must be a Station, got {reprlib.repr(station)}")
        rules = {
            "arrival_rate": _each("arrival_rate", arrival_rate, real),
            "population": _each("population", population, real),
            "think_time": _each("think_time", 0 if think_time is None else think_time, _time),
            "routing": _each("routing", routing, partial(_by_station, self._stations, 2)),
            "entry": _each("entry", entry, partial(_by_station, self._stations, 1)),
            "visits": _each("visits", visits, partial(_by_station, self._stations, 1)),
        }
        sources = arrival_rate if population is None else population
        self._classes: tuple[Hashable, ...] = tuple(sources) if isinstance(sources, Mapping) else ()
        classes = self._classes
        rates, users, think, routes, first, means = (
            by_class(name, value, classes, _native) for name, value in rules.items()
        )
        self._native = _networks.networks(
            [station._native_for(classes) for station in self._stations.values()],
            *(rates, users, think, routes, first, means),
            nan_if_unstable(on_unstable),
            [repr(key) for key in given] if isinstance(given, dict) else [],
        )
        self._arguments = (given, *rules.values(), on_unstable)
        self._path: Path = ()

    def _viewed(self, native: _networks.Networks, path: Path) -> Network:
        view = object.__new__(type(self))
        view._arguments, view._classes, view._stations = (
            self._arguments,
            self._classes,
            self._stations,
        )
        view._native, view._path = native, path
        return view

    def __repr__(self) -> str:
        return super().__repr__() + shown_path(self._path)

    def __reduce__(self) -> tuple[Any, ...]:
        if not self._path:
            return super().__reduce__()
        return pickled_part(self._viewed(self._native, ()), self._path)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return False
        return self._order() == other._order() and super().__eq__(other)

    def _order(self) -> tuple[Any, ...]:
        """What equal mappings may still differ in."""
        return self._path, self._classes, tuple(self._stations)

    __hash__ = Value.__hash__

    def _parameters(self) -> dict[str, Any]:
        return {
            k: v
            for k, v in super()._parameters().items()
            if k not in ("routing", "entry", "visits")
        }

    @property
    def classes(self) -> Mapping[Hashable, Network]:
        """The same results for each class alone, by its name."""
        views = {
            name: self._viewed(self._native.one_class(k), (("classes", name),))
            for k, name in enumerate(self._classes)
        }
        return MappingProxyType(views)

    @property
    def stations(self) -> Mapping[Hashable, NetworkStation]:
        """The results at each station, by its name or its place in the list."""
        return MappingProxyType({key: NetworkStation(self, key) for key in self._stations})

    def is_stable(self) -> Result:
        """Return whether a steady state exists."""
        return self._native.is_stable()

    def throughput(self) -> Result:
        """Return the requests per unit time."""
        return self._native.throughput()

    def mean_sojourn_time(self) -> Result:
        """Return the mean time of a request from end to end, without thinking."""
        return self._native.mean_sojourn_time()

    def summary(self) -> Summary:
        """Return the results of the stations by name, with the station as the last axis."""
        return summary_from(self._native.summary(_KEYS, len(self._stations)), self._stations)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the throughput and the response time against the users or the rate.

        A network that is not a sweep is drawn at other sizes too, with its own marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, the current axes. They are returned.
        """
        name = "arrival_rate" if self.population is None else "population"
        shape = np.shape(self.is_stable())
        if len(shape) > 1 or (shape and np.shape(self._size(name)) != shape):
            raise ValueError(f"plot draws one network, or a sweep of its {name} alone")
        drawn = self if shape else self._resized(name)
        shares = np.nan_to_num(drawn.summary()["utilization"]).max(axis=0)
        return plot_network(
            (drawn._size(name), drawn.throughput(), drawn.mean_sojourn_time()),
            "users" if name == "population" else "arrival rate",
            list(self._stations)[shares.argmax()] if shares.any() else None,
            None if shape else self._size(name),
            ax,
        )

    def _size(self, name: str) -> Any:
        given = getattr(self, name)
        return sum(given.values()) if self._classes else given

    def _resized(self, name: str) -> Network:
        """A sweep in which the classes keep their proportions, and which passes saturation."""
        stations, *rules = self._arguments
        keywords: dict[str, Any] = dict(zip(super()._parameters(), [None, *rules], strict=True))
        del keywords["stations"]
        given = keywords[name] if self._classes else {None: keywords[name]}

        def scaled(factors: Any) -> Network:
            rounded = np.ceil if name == "population" else np.asarray
            sizes = {key: rounded(factors * size) for key, size in given.items()}
            own: dict[str, Any] = {
                name: sizes if self._classes else sizes[None],
                "on_unstable": "nan",
            }
            return Network(stations, **keywords | own)

        light = 1e-9
        busiest = scaled(light).summary()["utilization"].max()
        if name == "arrival_rate":
            end = 0.97 * light / busiest if busiest > 0 else 2
        else:  # twice as many users as would saturate it, if nobody waited
            end = max(2 * len(given) / busiest / self._size(name) if busiest > 0 else 0, 1.25)
            end = min(end, 2) if self._classes else end
        whole = scaled(np.linspace(end / _PLOTTED_POINTS, end, _PLOTTED_POINTS))
        return whole._part(self._path)  # type: ignore[no-any-return]


class NetworkStation:
    """One station of a `Network`, as its `stations` gives it.

    Examples
    --------
    >>> import qcore as qc
    >>> line = qc.Network([qc.Station(qc.Exponential(mean=1))] * 2, arrival_rate=0.5)
    >>> line.stations[1].number_in_system().pmf([0, 1])
    array([0.5 , 0.25])
    """

    __slots__ = ("_key", "_native", "_network")

    def __init__(self, network: Network, key: Hashable) -> None:
        self._network, self._key = network, key
        self._native = network._native.one_station(list(network._stations).index(key))

    def __repr__(self) -> str:
        return f"{self._network!r}.stations[{self._key!r}]"

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled_part(self._network, (("stations", self._key),))

    def _parameters(self) -> dict[str, Any]:
        return self._network._parameters()

    def throughput(self) -> Result:
        """Return the visits per unit time."""
        return self._native.throughput()

    def load(self) -> Result:
        """Return the work that it does per unit time."""
        return self._native.load()

    def utilization(self) -> Result:
        """Return the share of its time that a server spends serving, or 0 with `inf` servers."""
        return self._native.utilization()

    def mean_sojourn_time(self) -> Result:
        """Return the mean time of one visit."""
        return self._native.mean_sojourn_time()

    def number_in_system(self) -> Count:
        """Return the number present. For one class among several, only its mean is offered."""
        return Count(self._native.number_in_system(), (self, "number_in_system", NO_KEYWORDS))
