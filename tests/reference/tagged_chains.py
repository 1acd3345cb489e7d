"""Explicit chains of bulk service and of shared service, each with a tagged customer."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import qcore as qc

from .chains import Explored, stationary


def steady_states(start, moves):
    chain = Explored({start: 1.0}, moves)
    return dict(zip(chain.states, stationary(chain.generator.toarray()), strict=True))


def shares(weights):
    total = sum(weights.values())
    return {state: weight / total for state, weight in weights.items()}


def pmf_of(weights, number):
    numbers = [number(state) for state in weights]
    return np.bincount(numbers, list(weights.values()))


@dataclass
class BulkChain:
    """A state is (waiting, in service, phase). A tagged customer adds its place, 0 once served."""

    rate: float
    services: list
    least: int
    room: int

    def model(self, **changes):
        laws = [law.native() for law in self.services]
        sizes = {"max_batch": len(laws), "min_batch": self.least, "waiting_room": self.room}
        is_one = all(law is self.services[0] for law in self.services)
        return qc.BulkMG1(self.rate, laws[0] if is_one else laws, **(sizes | changes))

    def when_free(self, waiting):
        if waiting < self.least:
            return [((waiting, 0, 0), 1)]
        size = min(waiting, len(self.services))
        return [((waiting - size, size, j), p) for j, p in self.services[size - 1].starts()]

    def events(self, state):
        """The next state, its rate, and whether the server was free on the way there."""
        waiting, size, phase = state
        if not size:
            return [(after, self.rate * p, True) for after, p in self.when_free(waiting + 1)]
        law = self.services[size - 1]
        found = [((waiting + 1, size, phase), self.rate, False)] * (waiting < self.room)
        found += [((waiting, size, j), rate, False) for j, rate in law.moves(phase)]
        return found + [(after, law.exit(phase) * p, True) for after, p in self.when_free(waiting)]

    @cached_property
    def steady(self):
        return steady_states((0, 0, 0), lambda state: [event[:2] for event in self.events(state)])

    def stay(self, with_service):
        def moves(state):
            *queue, place = state
            for after, rate, was_free in self.events(queue):
                ahead = max(place - after[1] * was_free, 0)
                is_over = was_free and (place == 0 if with_service else ahead == 0)
                yield None if is_over else (*after, ahead), rate

        start = defaultdict(float)
        for (waiting, size, phase), p in self.steady.items():
            if size and waiting < self.room:
                start[waiting + 1, size, phase, waiting + 1] += p
            for after, chance in self.when_free(waiting + 1) * (not size):
                start[(*after, after[0])] += p * chance
        return Explored({s: p for s, p in shares(start).items() if s[-1] or with_service}, moves)


@dataclass
class SharedChain:
    """A state is (present, phase). A tagged customer adds its place in line, 0 once in service."""

    D0: np.ndarray
    D1: np.ndarray
    rates: np.ndarray
    factors: np.ndarray
    capacity: int

    def arrivals(self, n, phase):
        factor = self.factors[min(n, len(self.factors) - 1)]
        for j in range(len(self.D0)):
            yield (n, j), self.D0[phase, j] * (j != phase)
            yield (min(n + 1, self.capacity), j), self.D1[phase, j] * factor

    def speed(self, n):
        return self.rates[min(n, len(self.rates)) - 1] * (n > 0)

    @cached_property
    def steady(self):
        def moves(state):
            n, phase = state
            return [*self.arrivals(n, phase), ((n - 1, phase), self.speed(n))]

        return steady_states((0, 0), moves)

    def sojourn(self):
        def moves(state):
            n, phase, place = state
            yield from (((*after, place), rate) for after, rate in self.arrivals(n, phase))
            own = 0 if place else 1 / min(n, len(self.rates))
            yield None, self.speed(n) * own
            yield (n - 1, phase, max(place - 1, 0)), self.speed(n) * (1 - own)

        start = defaultdict(float)
        for (n, phase), p in self.steady.items():
            for (after, j), rate in self.arrivals(n, phase):
                if after > n and rate > 0:
                    start[after, j, max(after - len(self.rates), 0)] += p * rate
        return Explored(shares(start), moves)
