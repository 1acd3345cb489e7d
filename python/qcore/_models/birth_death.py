"""The queue whose rates depend on the number present."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrivals.map import MAP
from .._base.arguments import bound, real, row_numbers, rows
from .._base.values import parameter
from .._core import birth_death as _birth_death
from .model import Model, OnUnstable, nan_if_unstable


class BirthDeath(Model):
    """A queue whose rates depend on the number present, in its steady state.

    It covers finite sources, machine repair, discouraged customers, and a server that slows down as
    its batch grows. Shares and times are those that arrivals see. Each of those in service is
    equally likely to be the next to finish.

    Parameters
    ----------
    arrival_rate : array_like or MAP
        Poisson arrivals per unit time, or bursty ones if there are no `arrival_factors`.
    service_rates : array_like
        ``service_rates[..., n - 1]`` is the total rate of completions with n in service. The length
        of the last axis is the number of servers, and any other axes broadcast.
    capacity : array_like, optional
        The most customers present, with those in service. By default there is no bound.
    arrival_factors : array_like, optional
        With n present, customers arrive at ``arrival_rate * arrival_factors[..., n]``. The last
        entry holds on.
    on_unstable : {"raise", "nan"}
        What a result is if there is no steady state: an `UnstableQueueError`, or NaN.

    Examples
    --------
    Twelve machines, which each fail at the rate 0.15, and two people who repair them:

    >>> import qcore as qc
    >>> shop = qc.BirthDeath(0.15, [1, 2], arrival_factors=range(12, -1, -1))
    >>> round(shop.number_in_system().mean(), 2)
    2.29
    """

    __slots__ = ()
    arrival_rate = parameter(0, "Customers per unit time, before their factor.")
    service_rates = parameter(1, "The total rate of completions with 1, 2, ... in service.")
    capacity = parameter(2, "The most customers present, or None.")
    arrival_factors = parameter(3, "What multiplies the arrival rate in each state, or None.")
    on_unstable = parameter(4, "What a result of an unstable queue is.")

    def __init__(
        self,
        arrival_rate: ArrayLike | MAP,
        service_rates: ArrayLike,
        *,
        capacity: ArrayLike | None = None,
        arrival_factors: ArrayLike | None = None,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        rate = arrival_rate if isinstance(arrival_rate, MAP) else real("arrival_rate", arrival_rate)
        room = bound("capacity", capacity)
        speeds = rows("service_rates", service_rates, "number in service")
        factors = None
        if arrival_factors is not None:
            factors = rows("arrival_factors", arrival_factors, "number present")
        self._native = _birth_death.queues(
            rate._native if isinstance(rate, MAP) else rate,
            speeds,
            room,
            np.ones(1) if factors is None else factors,
            nan_if_unstable(on_unstable),
        )
        self._arguments = (rate, speeds, None if capacity is None else room, factors, on_unstable)

    def _parameters(self) -> dict[str, Any]:
        given = super()._parameters()
        return given | {
            name: row_numbers(given[name]) for name in ("service_rates", "arrival_factors")
        }
