"""Two priority classes with phase-type service, as an explicit Markov chain."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import qcore as qc

from .arrival_chains import steady_law
from .chains import Explored


@dataclass(frozen=True)
class PriorityChain:
    """A state has, for each class, the number present and the phase of its started service."""

    rates: tuple
    services: tuple
    preemptive: bool
    most: int = 60
    """Arrivals that find this many present are left out."""

    def model(self):
        laws = [service.native() for service in self.services]
        return qc.PriorityMG1(self.rates, laws, preemptive=self.preemptive)

    def _served(self, state):
        (high, _), (low, started) = state
        keeps_server = started is not None and not self.preemptive
        return 0 if high and not keeps_server else 1 if low else None

    def _started(self, state, rate):
        """The states that follow at once, as a service starts where one is due."""
        k = self._served(state)
        if k is None or state[k][1] is not None:
            return [(state, rate)]
        return [
            (_with(state, k, state[k][0], phase), rate * p)
            for phase, p in self.services[k].starts()
        ]

    def _moves(self, state, arriving=(0, 1)):
        for k in arriving if state[0][0] + state[1][0] < self.most else ():
            yield from self._started(_with(state, k, state[k][0] + 1, state[k][1]), self.rates[k])
        if (k := self._served(state)) is not None:
            n, phase = state[k]
            for other, rate in self.services[k].moves(phase):
                yield _with(state, k, n, other), rate
            yield from self._started(_with(state, k, n - 1, None), self.services[k].exit(phase))

    @cached_property
    def _steady(self):
        chain = Explored({((0, None), (0, None)): 1}, self._moves)
        return chain.states, steady_law(chain)

    def pmf(self, k):
        states, law = self._steady
        return np.bincount([state[k][0] for state in states], law)

    def stay(self, k, with_service):
        """The wait or the sojourn of class k. Its customer is the last of its class."""

        def open_only(moves):
            for state, rate in moves:
                n, phase = state[k]
                is_over = n == 0 or (not with_service and n == 1 and phase is not None)
                yield None if is_over else state, rate

        start = defaultdict(float)
        for found, chance in zip(*self._steady, strict=True):
            joined = _with(found, k, found[k][0] + 1, found[k][1])
            for state, share in open_only(self._started(joined, chance)):
                start[state] += share
        start.pop(None, None)
        return Explored(start, lambda state: open_only(self._moves(state, range(k))))


def _with(state, k, number, phase):
    return ((number, phase), state[1]) if k == 0 else (state[0], (number, phase))
