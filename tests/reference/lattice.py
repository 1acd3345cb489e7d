"""M^X/G/1/K with times on a lattice, solved step by step in time, with no transform.

The unit of time is the lattice's step. Between two of its points every probability is an entire
function of time, which a Gauss rule follows to rounding error.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy import stats

from .chains import stationary

_ROOTS, _WEIGHTS = legendre.leggauss(14)
NODES, WEIGHTS = (_ROOTS + 1) / 2, _WEIGHTS / 2


def _interpolation(u):
    """The matrix that takes a function's values at `NODES` to those at `u`."""
    degree = len(NODES) - 1
    return legendre.legvander(2 * u - 1, degree) @ np.linalg.inv(legendre.legvander(_ROOTS, degree))


def _falls(present):
    """The weights after one departure."""
    return np.roll(present, -1, axis=-1)


@dataclass(frozen=True)
class LatticeQueue:
    rate: float
    service: dict
    """The probability of each positive whole length, as for the vacation."""
    capacity: int
    batch: dict
    vacation: dict | None = None
    repeats: bool = False
    threshold: int = 1

    @cached_property
    def _one_batch(self):
        moves, n = np.zeros((self.capacity + 1,) * 2), np.arange(self.capacity + 1)
        for size, chance in self.batch.items():
            moves[n, np.minimum(n + size, self.capacity)] += chance
        return moves

    def _grown(self, present, time):
        """The weights of the numbers present after arrivals for this time, or these times."""
        mean = self.rate * np.asarray(time, float)[..., None]
        total, count = 0, int(mean.max() + 9 * mean.max() ** 0.5 + 16)
        for chance in np.moveaxis(stats.poisson.pmf(np.arange(count), mean[..., None]), -1, 0):
            total, present = total + chance * present, present @ self._one_batch
        return total

    @cached_property
    def _growth(self):
        lengths = {*self.service, *(self.vacation or {})}
        return {j: self._grown(np.eye(self.capacity + 1), j) for j in lengths}

    def _ends(self, lengths, starts):
        """The periods that end now, from those that started at each earlier step."""
        ends = (p * starts[-j] @ self._growth[j] for j, p in lengths.items() if j <= len(starts))
        return sum(ends, np.zeros_like(starts[0]) if starts else 0.0)

    def _next_periods(self, departures, returns):
        """The services and the vacations that start, and the chance of starting to wait idle."""
        n, left = np.arange(self.capacity + 1), _falls(departures)
        services = left * (n > 0) + returns * (n >= self.threshold)
        if self.vacation is None:
            return services, 0 * left, left[..., 0]
        if self.repeats:
            return services, left * (n == 0) + returns * (n < self.threshold), 0 * left[..., 0]
        return services, left * (n == 0), returns[..., 0]

    def busy_period_cdf(self, steps, initial):
        """P(the busy period from `initial` customers <= k), for k up to `steps`."""
        starts, ended = [np.eye(self.capacity + 1)[initial]], [0.0]
        for _ in range(steps):
            left = _falls(self._ends(self.service, starts))
            ended.append(left[0])
            starts.append(np.r_[0, left[1:]])
        return np.cumsum(ended)

    def pmf_at(self, t, initial):
        """The law of the number present at time t.

        Each step has a row for the chance of an event at its start, and then rows for the density
        of events at its nodes. The law grows by arrivals, and falls by those departures.
        """
        law, zero = (
            np.eye(self.capacity + 1)[initial],
            np.zeros((1 + len(NODES), self.capacity + 1)),
        )
        services, vacations, ready = [], [], 0.0
        for k in range(int(t) + 1):
            departures = zero + self._ends(self.service, services)
            returns = zero + self._ends(self.vacation or {}, vacations)
            serving, away, idle = self._next_periods(departures, returns)
            if k == 0 and (initial or self.vacation):
                (serving if initial else away)[0] = law
            elif k == 0:
                idle[0] = 1
            waiting = [self._still_idle(ready + idle[0], idle[1:], u) for u in (*NODES, 1)]
            serving[1:] += self.rate * np.outer(waiting[:-1], self._one_batch[0])
            ready = waiting[-1]
            services.append(serving)
            vacations.append(away)
            change, u = _falls(departures) - departures, min(t - k, 1)
            later = self._grown(_interpolation(u * NODES) @ change[1:], u * (1 - NODES))
            law = self._grown(law + change[0], u) + u * WEIGHTS @ later
        return law

    def _still_idle(self, at_start, entries, u):
        entered = _interpolation(u * NODES) @ entries * np.exp(-self.rate * u * (1 - NODES))
        return at_start * np.exp(-self.rate * u) + u * WEIGHTS @ entered

    @cached_property
    def _period_starts(self):
        """How often services and vacations start with each number, and idle waits."""
        size, none = self.capacity + 1, np.zeros((self.capacity + 1,) * 2)
        served = sum(p * self._growth[j] for j, p in self.service.items())
        served[0] = served[1]  # no service starts with nobody
        back = sum((p * self._growth[j] for j, p in (self.vacation or {1: 0}).items() if p), none)
        rows = [self._next_periods(served, none), self._next_periods(none, back)]
        moves = np.vstack([np.column_stack(row) for row in rows])
        moves = np.vstack([moves, np.r_[self._one_batch[0], np.zeros(size + 1)]])
        used = np.r_[1:size, size : size + (self.vacation is not None)]
        used = used if self.repeats else np.r_[used, 2 * size]
        weights = np.zeros(2 * size + 1)
        weights[used] = stationary(moves[np.ix_(used, used)])
        return weights[:size], weights[size:-1], weights[-1]

    def stay_cdf(self, x, own_services):
        """P(an accepted customer's wait, and that many services, <= x). For a threshold of 1."""
        size, steps = self.capacity + 1, int(x) + 1
        one = np.bincount(list(self.service), list(self.service.values()))
        sums = [np.eye(steps)[0]]
        for _ in range(size):
            sums.append(np.convolve(sums[-1], one)[:steps])
        done = np.cumsum(sums, axis=1)[own_services:]  # P(m services <= k), at [m, k]
        ahead = np.arange(size) - np.arange(size)[:, None]
        places = sum(p * ((ahead >= 0) & (ahead < n)) for n, p in self.batch.items())
        places[:, -1] = 0  # a customer with `capacity` ahead is lost
        services, vacations, idle = self._period_starts
        met, accepted = idle * places[0] @ done[:size, -1], idle * places[0].sum()
        for starts, lengths, shift in (services, self.service, 1), (vacations, self.vacation, 0):
            for length, chance in (lengths or {}).items():
                cuts = np.unique(np.r_[np.arange(length + 1), np.arange(length) + x % 1])
                left = (cuts[:-1, None] + np.diff(cuts)[:, None] * NODES).ravel()
                weights = self.rate * chance * np.outer(np.diff(cuts), WEIGHTS).ravel()
                found = (self._grown(starts, length - left) @ places)[:, shift:]
                in_time = done[: size - shift, np.maximum(x - left, 0).astype(int)].T
                met += weights * (left <= x) @ (found * in_time).sum(axis=1)
                accepted += weights @ found.sum(axis=1)
        return met / accepted
