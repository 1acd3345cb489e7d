"""Many exponential servers: quadrature in mpmath for any patience, and dense chains over time."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import mpmath as mp
import numpy as np
import qcore as qc
from scipy.linalg import expm


@dataclass(frozen=True)
class Patience:
    """A law with its survival function and E min(patience, x), in closed form."""

    law: object
    sf: object
    capped: object
    edges: tuple = ()

    @classmethod
    def exponential(cls, mean):
        return cls(
            qc.Exponential(mean=mean),
            lambda x: mp.exp(-x / mean),
            lambda x: -mean * mp.expm1(-x / mean),
            tuple(mean * np.arange(1, 80, 6)),
        )

    @classmethod
    def measured(cls, samples):
        return cls(
            qc.Empirical(samples),
            lambda x: mp.mpf(sum(x < s for s in samples)) / len(samples),
            lambda x: mp.fsum(min(x, s) for s in samples) / len(samples),
            tuple(samples),
        )

    @classmethod
    def uniform(cls, top):
        return cls(
            qc.Uniform(0, top),
            lambda x: max(1 - x / top, 0),
            lambda x: min(x, top) - mp.mpf(min(x, top)) ** 2 / (2 * top),
            (top,),
        )

    @classmethod
    def lognormal(cls, median, sigma):
        def score(x):
            return mp.log(x / median) / sigma

        def capped(x):
            return x * mp.ncdf(-score(x)) + median * mp.exp(sigma**2 / 2) * mp.ncdf(
                score(x) - sigma
            )

        edges = tuple(median * math.exp(sigma * k) for k in np.arange(-7, 13, 0.5))
        return cls(
            qc.Lognormal(math.log(median), sigma), lambda x: mp.ncdf(-score(x)), capped, edges
        )

    @classmethod
    def pareto(cls, shape, least):
        def capped(x):
            return x if x <= least else least * (1 + (1 - (least / x) ** (shape - 1)) / (shape - 1))

        return cls(
            qc.Pareto(shape, least), lambda x: min(1, (least / x) ** shape), capped, (least,)
        )

    def with_balking(self, share):
        law = qc.Mixture([qc.Deterministic(0), self.law], [share, 1 - share])
        stays = 1 - mp.mpf(share)
        return Patience(
            law, lambda x: stays * self.sf(x), lambda x: stays * self.capped(x), self.edges
        )


@dataclass(frozen=True)
class Impatient:
    """M/M/c/K+G with a service rate of 1, after Movaghar, "On queueing with customer impatience
    until the beginning of service". Weights are relative to the state with just c present."""

    rate: float
    servers: int
    room: float
    patience: Patience

    def model(self):
        return qc.MMc(
            self.rate,
            1,
            self.servers,
            capacity=self.servers + self.room,
            patience=self.patience.law,
        )

    @cached_property
    def _offered(self):
        @cache
        def density(x):
            ahead = self.rate * self.patience.capped(x)
            accepted = (
                1 if self.room == math.inf else mp.gammainc(self.room, ahead, regularized=True)
            )
            return self.servers * mp.exp(ahead - self.servers * x) * accepted

        return density

    @cached_property
    def _cuts(self):
        """Panels over which the density changes by at most a modest factor, out to its end."""
        cuts, top = [mp.mpf(0), mp.mpf(1e-3) / (self.rate + self.servers)], 0
        while (value := self._offered(cuts[-1])) > 1e-40 * top:
            top, x = max(top, value), cuts[-1]
            cuts.append(x + min(x, 12 / (self.servers + self.rate * self.patience.sf(x))))
        return sorted({*cuts, *(x for x in self.patience.edges if x < cuts[-1])})

    def _integral(self, function, low=0, high=mp.inf):
        cuts = [low, *(x for x in self._cuts if low < x < high)]
        cuts += [high] if high < self._cuts[-1] else [cuts[-1] + 40 / self.servers]
        unit = max(abs(function((a + b) / 2)) for a, b in pairwise(cuts)) or 1
        return unit * mp.quad(
            lambda x: function(x) / unit, cuts, method="gauss-legendre", maxdegree=3
        )

    def _expect(self, function, low=0, high=mp.inf):
        return self._integral(lambda x: self._offered(x) * function(x), low, high)

    def _waiting(self, k):
        def density(x):
            return (self.rate * self.patience.capped(x)) ** k * mp.exp(-self.servers * x)

        return self.servers * self._integral(density) / mp.factorial(k)

    @mp.workdps(20)
    def results(self, x, k):
        """The steady state, with tails and the service level at `x`, and P(`k` waiting)."""
        rate, sf = mp.mpf(self.rate), self.patience.sf
        free = mp.fsum(mp.ff(self.servers, j) / rate**j for j in range(1, self.servers + 1))
        blocked = 0 if self.room == math.inf else self._waiting(self.room)
        delayed, abandoned = self._expect(lambda _: 1), self._expect(lambda y: 1 - sf(y))
        total, later = free + delayed + blocked, self._expect(lambda _: 1, x)
        results = {
            "blocking": blocked / total,
            "delay": delayed / (free + delayed),
            "abandonment": abandoned / total,
            "mean wait": self._expect(self.patience.capped) / (free + delayed),
            "service level": (free + self._expect(sf, 0, x)) / total,
            "number waiting": self._waiting(k) / total,
            "offered": later / (free + delayed),
            "accepted": sf(mp.mpf(x)) * later / (free + delayed),
            "served": self._expect(sf, x) / (free + self._expect(sf)),
        }
        return {name: float(value) for name, value in results.items()}


@dataclass(frozen=True)
class Day:
    """A queue with a service rate of 1 whose arrivals and staff change, as a dense chain."""

    edges: np.ndarray
    rates: np.ndarray
    staff: np.ndarray
    impatience: float
    capacity: int
    initial: int = 0

    def model(self, bounded=True):
        return qc.MMc(
            qc.Schedule(self.edges, self.rates),
            1,
            qc.Schedule(self.edges, self.staff),
            capacity=self.capacity if bounded else None,
            patience=qc.Exponential(rate=self.impatience) if self.impatience else None,
        )

    def _spans(self, start, end):
        """The periods that overlap a span of time, each with the length of the overlap."""
        ends = [*self.edges[1:-1], math.inf]
        for i, (low, high) in enumerate(zip(self.edges, ends, strict=False)):
            if low <= end and high > start:
                yield i, min(high, end) - max(low, start)

    def _generator(self, period, arrivals=True):
        n, staff = np.arange(self.capacity + 1), self.staff[period]
        leaving = np.minimum(n, staff) + self.impatience * np.maximum(n - staff, 0)
        moves = np.diag(leaving[1:], -1) + np.eye(len(n), k=1) * self.rates[period] * arrivals
        return moves - np.diag(moves.sum(axis=1))

    def pmf_at(self, t):
        law = np.eye(self.capacity + 1)[self.initial]
        for period, length in self._spans(self.edges[0], t):
            law = law @ expm(self._generator(period) * length)
        return law

    def fate(self, t, within):
        """Of a customer who arrives at t: the chances of having been served and of still waiting
        after `within`, and the time waited by then. A blocked customer counts for none."""
        ahead, served, waited = np.r_[self.pmf_at(t)[:-1], 0], 0, 0
        for period, length in self._spans(t, t + within):
            c = self.staff[period]
            served, ahead[:c] = served + ahead[:c].sum(), 0
            line = self._generator(period, arrivals=False)[c:, c:]
            line -= self.impatience * np.eye(len(line))
            moves = np.zeros((len(line) + 2,) * 2)
            moves[:-2, :-2], moves[0, -2], moves[:-2, -1] = line, c, 1
            *ahead[c:], served, waited = np.r_[ahead[c:], served, waited] @ expm(moves * length)
        return served, ahead.sum(), waited

    def average(self, period, function, within=0):
        """The mean of a function of time over a period, by Gauss rules between its jumps."""
        low, high = self.edges[period : period + 2]
        jumps = self.edges - within
        cuts = np.unique(np.r_[np.linspace(low, high, 4), jumps[(jumps > low) & (jumps < high)]])
        nodes, weights = np.polynomial.legendre.leggauss(20)
        halves = np.diff(cuts)[:, None] / 2
        values = [function(t) for t in (cuts[:-1, None] + halves * (1 + nodes)).ravel()]
        return (halves * weights).ravel() @ np.array(values) / (high - low)
