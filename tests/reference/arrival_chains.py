"""Queues with any arrivals, as explicit Markov chains and by Lindley's recursion."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats
from scipy.linalg import expm
from scipy.sparse.linalg import spsolve

from .chains import Explored, Phases, stationary


def steady_law(chain):
    """By state reduction, which keeps small values. A large chain is accurate in absolute terms."""
    if len(chain.states) <= 600:
        return stationary(chain.generator.toarray() * (1 - np.eye(len(chain.states))))
    balance = chain.generator.T.tocsc()
    law = np.r_[1, spsolve(balance[1:, 1:], -balance[1:, 0].toarray().ravel())]
    return law / law.sum()


def renewal_matrices(gaps):
    """D0 and D1 of independent gaps of phase type."""
    return gaps.generator, np.outer(np.maximum(-gaps.generator.sum(axis=1), 0), gaps.initial)


@dataclass(frozen=True)
class PhaseQueue:
    """MAP/PH/c/K. A state is the arrivals' phase, the busy servers' phases, and the line."""

    D0: np.ndarray
    D1: np.ndarray
    service: Phases
    servers: int
    capacity: int

    def _services(self, busy, waiting):
        for i, phase in enumerate(busy):
            rest = busy[:i] + busy[i + 1 :]
            for other, rate in self.service.moves(phase):
                yield tuple(sorted((*rest, other))), waiting, rate
            for first, chance in self.service.starts() if waiting else ():
                yield tuple(sorted((*rest, first))), waiting - 1, self.service.exit(phase) * chance
            if not waiting:
                yield rest, 0, self.service.exit(phase)

    def _moves(self, state):
        phase, busy, waiting = state
        for after, left, rate in self._services(busy, waiting):
            yield (phase, after, left), rate
        for other, (silent, rate) in enumerate(zip(self.D0[phase], self.D1[phase], strict=True)):
            if other != phase:
                yield (other, busy, waiting), silent
            if len(busy) == self.servers:
                yield (other, busy, min(waiting + 1, self.capacity - self.servers)), rate
            for first, chance in self.service.starts() if len(busy) < self.servers else ():
                yield (other, tuple(sorted((*busy, first))), 0), rate * chance

    @cached_property
    def _steady(self):
        chain = Explored({(0, (), 0): 1}, self._moves)
        return chain.states, steady_law(chain)

    def pmf(self, at_arrivals=False):
        states, law = self._steady
        if at_arrivals:
            law = law * [self.D1[phase].sum() for phase, _, _ in states]
        return np.bincount([len(busy) + waiting for _, busy, waiting in states], law / law.sum())

    def stay(self, with_service):
        """An accepted customer's wait or sojourn, as the time until a chain is absorbed."""
        starts = [(("own", phase), p) for phase, p in self.service.starts()]
        served = starts if with_service else [(None, 1)]

        def moves(state):
            if state[0] == "own":
                yield from ((("own", other), rate) for other, rate in self.service.moves(state[1]))
                yield None, self.service.exit(state[1])
                return
            for busy, ahead, rate in self._services(*state):
                after = served if len(busy) < self.servers else [((busy, ahead), 1)]
                yield from ((target, rate * chance) for target, chance in after)

        start = defaultdict(float)
        for (phase, busy, waiting), chance in zip(*self._steady, strict=True):
            if len(busy) + waiting < self.capacity:
                for state, share in served if len(busy) < self.servers else [((busy, waiting), 1)]:
                    start[state] += chance * self.D1[phase].sum() * share
        total = sum(start.values())
        return Explored({s: p / total for s, p in start.items() if s is not None}, moves)


def seen_by_arrivals(gaps, chances, servers, capacity):
    """GI/M/c/K with gaps of a few lengths and a service rate of 1: the law that arrivals find."""
    leaving = np.minimum(np.arange(capacity + 1), servers)
    deaths = np.diag(leaving[1:], -1) - np.diag(leaving)
    between = sum(p * expm(deaths * gap) for gap, p in zip(gaps, chances, strict=True))
    return stationary(np.maximum(between[np.minimum(np.arange(capacity + 1) + 1, capacity)], 0))


def constant_service_pmf(rate, servers, size):
    """M/D/c with a service of 1, by Crommelin's chain: N(t + 1) = (N(t) - c)^+ + arrivals."""
    n = np.arange(size)
    return stationary(stats.poisson.pmf(n - np.maximum(n - servers, 0)[:, None], rate))


def lattice_wait(gaps, services, size):
    """The law of the wait in GI/G/1, for whole times that map to their probabilities."""
    n, moves = np.arange(size), np.zeros((size, size))
    for gap, p in gaps.items():
        for service, q in services.items():
            moves[n, np.clip(n + service - gap, 0, size - 1)] += p * q
    return stationary(moves)


def blocking_with_few_times(D0, D1, times, chances, capacity):
    """MAP/G/1/K with service times of a few lengths, by the chain at departures."""
    states, rise = len(D0), np.eye(capacity + 1, k=1)
    rise[-1, -1] = 1
    growth = np.kron(np.eye(capacity + 1), D0) + np.kron(rise, D1)
    served = sum(p * expm(growth * t) for t, p in zip(times, chances, strict=True))[:, states:]
    first_arrival = np.linalg.solve(-D0, D1)
    law = stationary(
        np.maximum(
            np.vstack([first_arrival @ served[states : 2 * states], served[states:-states]]), 0
        )
    )
    cycle = np.dot(times, chances) + law[:states] @ np.linalg.solve(-D0, np.ones(states))
    rate = stationary((D0 + D1) * (1 - np.eye(states))) @ D1.sum(axis=1)
    return 1 - 1 / (cycle * rate)


def constant_service_wait_sf(D0, D1, x, size):
    """P(W > x) in MAP/D/1 with a service of 1, from the number waiting at times one service apart.

    A wait is at most k + u if those who were waiting 1 - u before the arrival, and those who came
    since, are at most k (Franx, "A simple solution for the M/D/c waiting time distribution").
    """
    states = len(D0)
    counting = np.kron(np.eye(size), D0) + np.kron(np.eye(size, k=1), D1)
    counting[-states:, -states:] += D1
    one_leaves = np.eye(size, k=-1)
    one_leaves[0, 0] = 1
    balance = expm(counting) @ np.kron(one_leaves, np.eye(states)) - np.eye(size * states)
    balance[:, 0] = 1
    waiting = np.linalg.solve(balance.T, np.eye(size * states)[0])
    whole, rest = divmod(x, 1)
    found = (waiting @ expm(counting * (1 - rest))).reshape(size, states) @ D1.sum(axis=1)
    return found[int(whole) + 1 :].sum() / found.sum()
