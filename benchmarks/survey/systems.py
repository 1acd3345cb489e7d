"""Networks against explicit chains, and a user's chains against the models."""

import numpy as np
import qcore as qc
from reference.chains import Phases
from reference.tagged_chains import pmf_of, steady_states

from .checks import EXACT, INVERSION, Case, Check
from .models import log_uniform


def draw_routing(rng, size):
    return rng.dirichlet(np.ones(size + 1) * 2, size)[:, :size]


def closed_network_case(rng):
    """Two classes at shared stations, or one in order of arrival. Thinking is a last station."""
    size, kinds = int(rng.integers(1, 4)), int(rng.integers(1, 3))
    users = rng.integers(1, 4 if kinds == 2 else 9, kinds)
    servers = np.r_[rng.choice([1, 2, 3, np.inf], size), np.inf]
    means = log_uniform(rng, 1e-6, 1e6) * np.exp(rng.normal(0, 1, (kinds, size + 1)))
    routes = np.zeros((kinds, size + 1, size + 1))
    for route in routes:
        route[:size, :size], route[size, 0] = draw_routing(rng, size), 1
        route[:size, size] = 1 - route[:size].sum(axis=1)

    def rates(state):
        present = np.reshape(state, (kinds, -1))
        return present / means * np.minimum(1, servers / np.maximum(present.sum(axis=0), 1))

    def moves(state):
        for k, i, j in np.ndindex(routes.shape):
            after = np.reshape(state, (kinds, -1)).copy()
            after[k, i] -= 1
            after[k, j] += 1
            yield tuple(after.flat), rates(state)[k, i] * routes[k, i, j]

    steady = steady_states(tuple(np.c_[np.zeros((kinds, size), int), users].flat), moves)
    stations = [
        qc.Station(
            {k: qc.Exponential(mean=means[k, i]) for k in range(kinds)},
            servers[i],
            discipline="ps" if kinds > 1 else "fcfs",
        )
        for i in range(size)
    ]
    network = qc.Network(
        stations,
        population=dict(enumerate(users)),
        think_time=dict(enumerate(means[:, size])),
        routing=dict(enumerate(routes[:, :size, :size])),
    )
    throughput = sum(p * rates(state)[:, size] for state, p in steady.items())
    first = pmf_of(steady, lambda state: sum(state[:: size + 1]))
    ours = network.stations[0].number_in_system
    checks = [
        Check(
            "network throughput",
            EXACT,
            lambda: ([network.classes[k].throughput() for k in range(kinds)], throughput),
        ),
        Check("network number", EXACT, lambda: (ours().pmf(np.arange(len(first))), first)),
    ]
    return Case(network, True, checks)


def own_chain_case(rng):
    """M/PH/1 as a `QBD`, and with a buffer as a `MarkovChain`, against `MG1`."""
    service, rate = Phases.random(rng, 1), rng.uniform(0.05, 0.98)
    size, capacity, n = len(service.initial), int(rng.integers(2, 30)), np.array([0, 1, 7, 300])
    exits = np.array([service.exit(phase) for phase in range(size)])
    boundary = exits[:, None], [[0]], [rate * service.initial]
    blocks = np.outer(exits, service.initial), service.generator, rate * np.eye(size)
    endless = qc.QBD(*blocks, boundary=boundary)

    def transitions(state):
        present, phase = state
        if present == 0:
            return [((1, j), rate * p) for j, p in service.starts()]
        done = [((present - 1, j * (present > 1)), exits[phase] * p) for j, p in service.starts()]
        inner = [((present, j), speed) for j, speed in service.moves(phase)]
        return done + inner + [((present + 1, phase), rate)] * (present < capacity)

    chain = qc.MarkovChain.explore((0, 0), transitions)
    plain, finite = (qc.MG1(rate, service.native(), capacity=c) for c in (None, capacity))
    start, t = {(1, j): p for j, p in service.starts()}, log_uniform(rng, 0.1, 30)

    def number(**when):
        return chain.count(lambda state: state[0], **when).pmf(n), finite.number_in_system(
            **when
        ).pmf(n)

    def busy_period():
        return chain.passage_time([(0, 0)], start).sf(t), finite.busy_period(1).sf(t)

    checks = [
        Check(
            "QBD level",
            EXACT,
            lambda: (endless.level().pmf(n), plain.number_in_system().pmf(n)),
            is_identity=True,
        ),
        Check("chain's count", EXACT, number, is_identity=True),
        Check("chain over time", INVERSION, lambda: number(t=t), is_identity=True),
        Check("passage time", INVERSION, busy_period, is_identity=True),
    ]
    return Case(finite, True, checks)
