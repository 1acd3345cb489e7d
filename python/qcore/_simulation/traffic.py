"""What a simulation accepts as its arrivals."""

import reprlib
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._arrivals.inputs import native_arrivals
from .._arrivals.log import Log
from .._arrivals.schedule import Schedule, first_schedule
from .._base.arguments import Array
from .._base.values import snapshot
from .._core.simulation import max_classes
from .._core.stations import Stations
from .._models.station import Station


class Traffic(NamedTuple):
    """Arrivals at a station, with the core's forms of both."""

    given: Any
    native: Any
    stations: Stations
    classes: tuple[Hashable, ...]
    """In the core's order, with None for a number that a log does not use."""
    day: Schedule | None


def traffic_at(arrivals: Any, station: Any) -> Traffic:
    if not isinstance(station, Station):
        remedy = "; use Station(service, servers)" if hasattr(station, "cdf") else ""
        raise TypeError(f"station must be a Station, got {reprlib.repr(station)}{remedy}")
    if isinstance(arrivals, Log):
        classes = numbered_classes(arrivals.classes)
        stations = station._native_for(classes, lambda steps: _beside(arrivals, steps))
        return Traffic(arrivals, arrivals._native, stations, classes, None)
    named = dict(arrivals) if isinstance(arrivals, Mapping) else {None: arrivals}
    pairs = [
        (one, one._native) if isinstance(one, Schedule | Log) else native_arrivals("arrivals", one)
        for one in named.values()
    ]
    given, native = [snapshot(pair[0]) for pair in pairs], tuple(pair[1] for pair in pairs)
    day = first_schedule([*given, station.servers, station.capacity])
    if not isinstance(arrivals, Mapping):
        return Traffic(given[0], native[0], station._native_for(()), (), day)
    classes = tuple(named)
    stored = dict(zip(classes, given, strict=True))
    return Traffic(stored, native, station._native_for(classes), classes, day)


def numbered_classes(column: Array | None) -> tuple[int | None, ...]:
    """The classes of a log. The core refuses numbers that are no classes."""
    used = set() if column is None else {int(k) for k in np.unique(column) if 0 <= k < max_classes}
    return tuple(k if k in used else None for k in range(max(used, default=-1) + 1))


def _beside(log: Log, steps: Schedule) -> Any:
    """The schedule on the clock of the core's log."""
    start = log._start - log._native.start()
    first = 0 if log._clock.is_dated else int(log._clock.origin) + log._start
    if steps._dates is None and steps.edges[0] == 0 and steps.edges[-1] <= first:
        # It would end before the log starts, so it is on the clock of `log.timestamps`.
        return steps._native_from(steps._clock, -log._native.start())
    return steps._native_from(log._clock, start)
