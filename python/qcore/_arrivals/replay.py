"""A log, run through a queue."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.remedies import warn_if_misaligned
from .._base.values import at_index, bound, real
from .._core import logs as _logs
from .timestamps import Timestamps


def replay(
    timestamps: ArrayLike,
    durations: ArrayLike,
    servers: ArrayLike = 1,
    *,
    capacity: ArrayLike | None = None,
    patience: ArrayLike | None = None,
) -> dict[str, Any]:
    """Run a log through first-come, first-served servers that start idle.

    Times are compared as given. At equal times departures come first, arrivals keep the order
    given, and a wait equal to the patience is served.

    Parameters
    ----------
    timestamps : array_like, shape (n,)
        The arrivals, in any order: numbers, or datetimes, whose unit is then the second.
    durations : float or array_like, shape (n,)
        The service times. With datetimes they may be timedeltas.
    servers : int or array_like, default 1
    capacity : int or array_like, optional
        The most customers present, including those in service. It broadcasts with `servers`.
    patience : float or array_like, shape (n,), optional
        How long a customer will wait for service to start.

    Returns
    -------
    dict
        Columns for ``pandas.DataFrame``, in the order given: ``wait`` (until service or giving
        up), ``departure`` (of the timestamps' type), ``blocked`` and ``abandoned``. The first two
        are missing for the blocked. The customer is the last axis, after those of `servers` and
        `capacity`.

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
    warn_if_misaligned(2, timestamps=timestamps, durations=durations, patience=patience)
    log = Timestamps(timestamps)
    service = log.lengths("durations", durations)
    limits = np.empty(0) if patience is None else log.lengths("patience", patience)
    sizes = real("servers", servers), bound("capacity", capacity)
    try:
        counts, capacities = np.broadcast_arrays(*sizes)
    except ValueError:
        shapes = " and ".join(str(np.shape(size)) for size in sizes)
        raise ValueError(f"servers and capacity must broadcast, got shapes {shapes}") from None

    def run(index: tuple[int, ...]) -> tuple[Any, ...]:
        try:
            return _logs.replay(log.ticks, service, counts[index], capacities[index], limits)
        except ValueError as error:
            is_of_size = str(error).startswith(("servers", "capacity"))
            raise ValueError(f"{error}{at_index(index) if is_of_size else ''}") from None

    if counts.ndim == 0:
        columns = run(())
    else:
        shape = (*counts.shape, len(log.ticks))
        columns = tuple(np.empty(shape, kind) for kind in (float, float, bool, bool))
        for index in np.ndindex(counts.shape):
            for column, values in zip(columns, run(index), strict=True):
                column[index] = values
    wait, departure, blocked, abandoned = columns
    wait /= log.per_unit
    return {
        "wait": wait,
        "departure": log.restored(departure),
        "blocked": blocked,
        "abandoned": abandoned,
    }
