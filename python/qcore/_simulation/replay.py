"""A log, run through a queue."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrivals.schedule import Schedule
from .._arrivals.timestamps import Timestamps
from .._base.arguments import at_index, bound
from .._base.draws import RandomState, one_seed
from .._base.remedies import warn_if_misaligned
from .._core import simulation as _simulation
from .._models.station import Autoscaler, Station
from .traffic import numbered_classes

_COLUMNS = {"wait": float, "departure": float, "blocked": bool, "abandoned": bool, "failed": bool}


def replay(
    timestamps: ArrayLike,
    durations: ArrayLike,
    servers: ArrayLike | Schedule | Autoscaler | Station = 1,
    *,
    capacity: ArrayLike | None = None,
    patience: ArrayLike | None = None,
    classes: ArrayLike | None = None,
    random_state: RandomState = 0,
) -> dict[str, Any]:
    """Run a log through servers that start idle, and give what became of each customer.

    Times are compared as given. At equal times departures come first, arrivals keep the order
    given, and a wait equal to the patience is served.

    Parameters
    ----------
    timestamps : array_like, shape (n,)
        The arrivals, in any order: numbers, or datetimes, whose unit is then the second.
    durations : float or array_like, shape (n,)
        The service times. With datetimes they may be timedeltas.
    servers : array_like, Schedule or Station, default 1
        A number of them share one line, in order of arrival. A schedule's edges are on the
        timestamps' clock.
    capacity : int or array_like, optional
        The most customers present, including those in service. It broadcasts with `servers`.
    patience : float or array_like, shape (n,), optional
        How long a customer will wait for service to start.
    classes : array_like, shape (n,), optional
        Whole numbers, of which 0 is the highest class.
    random_state : int or numpy.random.Generator, default 0
        For a station that draws random numbers.

    Returns
    -------
    dict
        Columns for ``pandas.DataFrame``, in the order given: ``wait`` (until service or giving
        up), ``departure`` (of the timestamps' type), ``blocked`` and ``abandoned``. The first two
        are missing for the blocked. The customer is the last axis, after those of `servers` and
        `capacity`. With retries these are of its last attempt, and ``failed`` says whether no
        attempt was served in time.

    Notes
    -----
    Integer timestamps give integer departures, or floats if one is fractional or missing. Beyond
    2**53, as with nanoseconds since 1970, floats would round them. There a departure is the nearest
    integer, and None for the blocked.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.replay([0, 1, 2], [3, 3, 1])["wait"]
    array([0., 2., 4.])
    >>> qc.replay([0, 1, 2], [3, 3, 1], servers=[1, 2], capacity=2)["wait"]
    array([[ 0.,  2., nan],
           [ 0.,  0., nan]])
    """
    warn_if_misaligned(
        2, timestamps=timestamps, durations=durations, patience=patience, classes=classes
    )
    log, seed = Timestamps(timestamps), one_seed(random_state)
    service, kinds = log.lengths("durations", durations), log.column("classes", classes)
    limits = np.empty(0) if patience is None else log.lengths("patience", patience)
    station = servers if isinstance(servers, Station) else Station(servers=servers)
    stations = station._native_for(
        numbered_classes(kinds), lambda steps: steps._native_from(log.clock)
    )
    elements = np.arange(math.prod(stations.shape)).reshape(stations.shape)
    room = bound("capacity", capacity)
    try:
        elements, capacities = np.broadcast_arrays(elements, room)
    except ValueError:
        shapes = f"{stations.shape} and {np.shape(room)}"
        raise ValueError(f"servers and capacity must broadcast, got shapes {shapes}") from None

    columns = {k: np.empty((*elements.shape, len(log.ticks)), kind) for k, kind in _COLUMNS.items()}
    for index in np.ndindex(elements.shape):
        rules = (
            stations,
            int(elements[index]),
            float(capacities[index]),
            limits,
            kinds,
            seed,
            log.per_unit,
        )
        try:
            outcomes = _simulation.replay(log.ticks, service, *rules)
        except ValueError as error:
            if not str(error).startswith(("servers", "capacity")):
                raise
            raise ValueError(f"{error}{at_index(index)}") from None
        for column, values in zip(columns.values(), outcomes, strict=True):
            column[index] = values
    if station.retries is None:
        del columns["failed"]
    wait, departure = columns["wait"] / log.per_unit, log.restored(columns["departure"])
    return columns | {"wait": wait, "departure": departure}
