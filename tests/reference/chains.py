"""Explicit Markov chains for queues with phase-type times and a finite buffer."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import qcore as qc
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, splu


@dataclass(frozen=True)
class Phases:
    initial: np.ndarray
    generator: np.ndarray

    @classmethod
    def erlang(cls, k, mean):
        return cls(np.eye(k)[0], (np.eye(k, k=1) - np.eye(k)) * k / mean)

    @classmethod
    def random(cls, rng, mean):
        size = int(rng.integers(1, 4))
        moves = rng.random((size, size)) * (1 - np.eye(size)) * (rng.random((size, size)) < 0.6)
        generator = moves - np.diag(moves.sum(axis=1) + 10 ** rng.uniform(-0.7, 0.7, size))
        initial = rng.dirichlet(np.ones(size))
        return cls(initial, generator * np.linalg.solve(-generator.T, initial).sum() / mean)

    def native(self):
        return qc.PhaseType(self.initial, self.generator)

    def starts(self):
        return [(phase, p) for phase, p in enumerate(self.initial) if p > 0]

    def moves(self, phase):
        row = self.generator[phase]
        return [(other, rate) for other, rate in enumerate(row) if other != phase and rate > 0]

    def exit(self, phase):
        return max(-self.generator[phase].sum(), 0.0)


def stationary(rates):
    """The stationary law of a dense matrix of rates or probabilities, by state reduction."""
    rates = np.array(rates, float)
    for n in range(len(rates) - 1, 0, -1):
        rates[:n, n] /= rates[n, :n].sum()
        near = np.flatnonzero(rates[:n, n])
        rates[near, :n] += np.outer(rates[near, n], rates[n, :n])
    law = np.ones(len(rates))
    for n in range(1, len(rates)):
        law[n] = law[:n] @ rates[:n, n]
        law[: n + 1] /= law[: n + 1].sum()
    return law


class Explored:
    """The states that `moves` reaches from a start. A move to None is absorption."""

    def __init__(self, start, moves):
        self.states = list(start)
        index = {state: i for i, state in enumerate(self.states)}
        entries = []
        for i, state in enumerate(self.states):  # the list grows as it is read
            for target, rate in moves(state):
                entries.append((i, i, -rate))
                if target is not None and rate > 0:
                    if target not in index:
                        index[target] = len(self.states)
                        self.states.append(target)
                    entries.append((i, index[target], rate))
        rows, columns, rates = zip(*entries, strict=True)
        self.generator = sparse.csc_matrix((rates, (rows, columns)), (len(index),) * 2)
        self.start = np.array([start.get(state, 0.0) for state in self.states])

    def at(self, t):
        return expm_multiply(self.generator.T * t, self.start)

    def sf(self, times):
        """P(not yet absorbed)."""
        return np.array([self.at(t).sum() for t in np.atleast_1d(times)])

    def moments(self, count):
        solve, column, moments = splu(-self.generator).solve, np.ones(len(self.states)), []
        for order in range(1, count + 1):
            column = order * solve(column)
            moments.append(self.start @ column)
        return np.array(moments)


def _weights(pairs):
    total = defaultdict(float)
    for state, weight in pairs:
        if state is not None:
            total[state] += weight
    return total


@dataclass
class Chain:
    """A state is (number present, activity, phase, services finished in this visit)."""

    rate: float
    service: Phases
    capacity: int
    batch: dict = field(default_factory=lambda: {1: 1.0})
    vacation: Phases | None = None
    repeats: bool = False
    threshold: int = 1
    limit: float = math.inf

    def model(self, **changes):
        vacation = self.vacation and (
            qc.MultipleVacations(self.vacation.native(), threshold=self.threshold, limit=self.limit)
            if self.repeats
            else qc.SingleVacation(self.vacation.native())
        )
        options = {"capacity": self.capacity, "batch": self.batch, "vacation": vacation}
        return qc.MG1(self.rate, self.service.native(), **(options | changes))

    def serve(self, n, done=0):
        done = done if self.limit < math.inf else 0
        return [((n, "serving", phase, done), p) for phase, p in self.service.starts()]

    def leave(self, n):
        if self.vacation is None:
            return [((n, "ready", 0, 0), 1.0)]
        return [((n, "away", phase, 0), p) for phase, p in self.vacation.starts()]

    def arrive(self, state, size):
        n = min(state[0] + size, self.capacity)
        return self.serve(n) if state[1] == "ready" else [((n, *state[1:]), 1.0)]

    def events(self, state):
        """Triples of a target, a rate and the event's name."""
        n, activity, phase, done = state
        for size, share in self.batch.items():
            yield from ((to, self.rate * share * p, "batch") for to, p in self.arrive(state, size))
        if activity == "ready":
            return
        time = self.service if activity == "serving" else self.vacation
        yield from (((n, activity, to, done), rate, "phase") for to, rate in time.moves(phase))
        if activity == "serving":
            ends = n == 1 or done + 1 == self.limit
            following = self.leave(n - 1) if ends else self.serve(n - 1, done + 1)
        elif n >= self.threshold:
            following = self.serve(n)
        else:
            following = self.leave(n) if self.repeats else [((0, "ready", 0, 0), 1.0)]
        yield from ((to, time.exit(phase) * p, activity) for to, p in following)

    def moves(self, state):
        return [(to, rate) for to, rate, _ in self.events(state)]

    def by_number(self, states, law, waiting=False):
        numbers = [n - (waiting and activity == "serving") for n, activity, *_ in states]
        return np.bincount(numbers, law, self.capacity + 1)

    @cached_property
    def steady(self):
        # A full buffer is recurrent under every policy, so it comes first.
        chain = Explored(_weights(self.serve(self.capacity)), self.moves)
        return dict(zip(chain.states, stationary(chain.generator.toarray()), strict=True))

    def pmf(self, waiting=False):
        return self.by_number(self.steady, list(self.steady.values()), waiting)

    def blocking(self):
        lost = sum(
            p * share * max(n + size - self.capacity, 0)
            for n, p in enumerate(self.pmf())
            for size, share in self.batch.items()
        )
        return lost / sum(size * share for size, share in self.batch.items())

    def visit_starts(self):
        """The rate at which visits start in each state."""
        return _weights(
            (to, p * rate)
            for state, p in self.steady.items()
            for to, rate in self.moves(state)
            if state[1] != "serving" and to[1] == "serving"
        )

    def pmf_at(self, t, initial):
        if initial == "batch":
            sizes = self.batch.items()
            start = [(s, p * q) for x, q in sizes for s, p in self.serve(min(x, self.capacity))]
        else:
            start = self.serve(initial) if initial else self.leave(0)
        chain = Explored(_weights(start), self.moves)
        return self.by_number(chain.states, chain.at(t))

    def busy_period(self, initial=None):
        start = _weights(self.serve(initial)) if initial else self.visit_starts()
        total = sum(start.values())
        return Explored(
            {state: weight / total for state, weight in start.items()},
            lambda state: [(to if to[1] == "serving" else None, r) for to, r in self.moves(state)],
        )

    def delay_busy_period(self):
        def moves(state):
            for to, rate, event in self.events(state):
                over = event in ("serving", "away") and to[1] != "serving"
                if event == "away" and state[0] > 0:  # the threshold does not apply
                    continue
                yield None if over else to, rate
            if state[1] == "away" and state[0] > 0:
                leaves = self.vacation.exit(state[2])
                yield from ((to, leaves * p) for to, p in self.serve(state[0]))

        return Explored(_weights(self.leave(0)), moves)

    def stay(self, with_service):
        """Follows one accepted customer. Its state is the queue's and the number ahead of it."""

        def tagged(state, ahead):
            begun = ahead == 0 and state[1] == "serving"
            return None if ahead < 0 or (begun and not with_service) else (state, ahead)

        def moves(pair):
            state, ahead = pair
            return [(tagged(to, ahead - (e == "serving")), r) for to, r, e in self.events(state)]

        arrivals = [
            (tagged(to, ahead), p * share * q)
            for state, p in self.steady.items()
            for size, share in self.batch.items()
            for to, q in self.arrive(state, size)
            for ahead in range(state[0], to[0])
        ]
        total = sum(weight for _, weight in arrivals)
        return Explored(_weights((pair, weight / total) for pair, weight in arrivals), moves)


POLICIES = ("none", "single", "multiple", "threshold")


def example_chain(policy, batched, load, capacity=9):
    """Two-phase service of mean 1, under one of the `POLICIES`."""
    batch = {1: 0.5, 2: 0.25, 4: 0.25} if batched else {1: 1.0}
    return Chain(
        rate=load / (2 if batched else 1),
        service=Phases(np.array([0.8, 0.2]), np.diag([-1.6, -0.4])),
        capacity=capacity,
        batch=batch,
        vacation=None if policy == "none" else Phases.erlang(2, 1.5),
        repeats=policy != "single",
        threshold=4 if policy == "threshold" else 1,
    )


def uniformized_sf(chain, t):
    """P(not yet absorbed) with relative accuracy, from powers of a nonnegative matrix."""
    generator = chain.generator.toarray() * t
    steps = max(0, math.ceil(math.log2(-generator.diagonal().min())))
    shifted = generator / 2**steps + np.eye(len(generator))
    matrix = term = np.eye(len(generator))
    for k in range(1, 30):
        term = term @ shifted / k
        matrix = matrix + term
    return chain.start @ np.linalg.matrix_power(matrix / math.e, 2**steps).sum(axis=1)
