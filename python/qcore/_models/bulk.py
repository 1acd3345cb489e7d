"""One server, who takes a batch at once."""

from typing import Any

from numpy.typing import ArrayLike

from .._base.arguments import bound, optional, real
from .._base.values import parameter, snapshot
from .._core import bulk as _bulk
from .._distributions.inputs import native_service
from .._variables.random_variable import NO_KEYWORDS, Count
from .model import Model, OnUnstable, nan_if_unstable


class BulkMG1(Model):
    """One server, who takes customers in batches, in order of arrival. A batch leaves together.

    This is dynamic batching on a GPU, an oven or a shuttle. `load` is the arrival rate times a full
    batch's mean time over `max_batch`, and `utilization` is the share of time spent serving.

    Parameters
    ----------
    arrival_rate : array_like
        Poisson arrivals per unit time.
    service : distribution or list of distributions
        The time of a batch. Entry k - 1 of a list is for a batch of k.
    max_batch : array_like
        The most customers in a batch, up to 2048.
    min_batch : array_like, default 1
        A free server starts when this many are waiting.
    batch_timeout : array_like, optional
        It also starts once it has been free, with somebody waiting, for this long.
    waiting_room : array_like, optional
        The most customers who wait, which is at least `min_batch`. By default there is no bound.
    on_unstable : {"raise", "nan"}
        What a result is if there is no steady state: an `UnstableQueueError`, or NaN.

    Examples
    --------
    >>> import qcore as qc
    >>> oven = qc.BulkMG1(50, qc.Deterministic(0.2), max_batch=16)
    >>> round(oven.batch_size().mean(), 2), round(oven.sojourn_time().ppf(0.99), 3)
    (10.0, 0.399)
    """

    __slots__ = ()
    _native: _bulk.Queues

    arrival_rate = parameter(0, "Customers per unit time.")
    service = parameter(1, "The time of a batch, or a list of them by its size.")
    max_batch = parameter(2, "The most customers in a batch.")
    min_batch = parameter(3, "The number for which a free server waits.")
    batch_timeout = parameter(4, "The longest that it waits for them, or None.")
    waiting_room = parameter(5, "The most customers who wait, or None.")
    on_unstable = parameter(6, "What a result of an unstable queue is.")

    def __init__(
        self,
        arrival_rate: ArrayLike,
        service: Any,
        *,
        max_batch: ArrayLike,
        min_batch: ArrayLike = 1,
        batch_timeout: ArrayLike | None = None,
        waiting_room: ArrayLike | None = None,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        rate, room = real("arrival_rate", arrival_rate), bound("waiting_room", waiting_room)
        most, least = real("max_batch", max_batch), real("min_batch", min_batch)
        timeout = optional("batch_timeout", batch_timeout)
        times, as_nan = native_service("service", service), nan_if_unstable(on_unstable)
        self._native = _bulk.queues(rate, times, most, least, timeout, room, as_nan)
        given_room = None if waiting_room is None else room
        self._arguments = (rate, snapshot(service), most, least, timeout, given_room, on_unstable)

    def batch_size(self) -> Count:
        """Return the number of customers in a typical batch."""
        return Count(self._native.batch_size(), (self, "batch_size", NO_KEYWORDS))
