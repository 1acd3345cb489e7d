"""Bulk service, shared service and priorities on many servers, against explicit chains."""

import numpy as np
import qcore as qc
from reference.chains import Explored, Phases
from reference.tagged_chains import BulkChain, SharedChain, pmf_of, shares, steady_states

from .checks import EXACT, INVERSION, Case, Check
from .models import log_uniform


def time_checks(name, ours, theirs, x):
    return [
        Check(f"{name} sf", INVERSION, lambda: (ours().sf(x), theirs.sf(x))),
        Check(f"{name} moments", EXACT, lambda: (ours().moment([1, 2, 3]), theirs.moments(3))),
    ]


def bulk_case(rng):
    """Services of phase type. With no room, the chain is long enough to stand for none."""
    unit, most = log_uniform(rng, 1e-6, 1e6), int(rng.integers(1, 8))
    laws = [Phases.random(rng, unit * (0.5 + k / most / 2)) for k in range(1, most + 1)]
    laws = laws if rng.integers(3) else laws[-1:] * most
    least, is_finite = int(rng.integers(1, most + 1)), bool(rng.integers(2))
    load = log_uniform(rng, 0.01, 3 if is_finite else 0.3)
    room = int(rng.integers(least, 3 * most + 2)) if is_finite else 80
    chain = BulkChain(load * most / unit, laws, least, room)
    queue = chain.model() if is_finite else chain.model(waiting_room=None)
    waiting = pmf_of(chain.steady, lambda state: state[0])
    present = pmf_of(chain.steady, lambda state: state[0] + state[1])
    if not is_finite and waiting[-10:].sum() > 1e-17:
        return Case(queue, True, [])
    n, x = np.arange(min(room + 1, 20)), unit * np.array([0, *np.exp(rng.normal(0, 1, 2))])

    def numbers(ours, theirs):
        values = np.arange(len(theirs))
        expected = [*theirs[n], theirs @ values, theirs @ values**2]
        return [*ours.pmf(n), *ours.moment([1, 2])], expected

    checks = [
        Check("bulk number", EXACT, lambda: numbers(queue.number_waiting(), waiting)),
        Check("bulk number", EXACT, lambda: numbers(queue.number_in_system(), present)),
        *time_checks("bulk", queue.waiting_time, chain.stay(False), x),
        *time_checks("bulk", queue.sojourn_time, chain.stay(True), x),
    ]
    return Case(queue, True, checks)


def sharing_case(rng):
    """A `BirthDeath` with bursts or with factors, and with a capacity or without."""
    servers, phases = int(rng.integers(1, 7)), int(rng.integers(1, 4))
    rates = np.arange(1, servers + 1) ** rng.choice([1, rng.uniform(0, 1)])
    is_finite = bool(rng.integers(2))
    capacity = servers + int(rng.integers(0, 12)) if is_finite else 70
    D1 = (
        rng.random((phases, phases))
        * rates[-1]
        * rng.uniform(0.1, 3 if is_finite else 0.6)
        / phases
    )
    D0 = rng.random((phases, phases)) * (1 - np.eye(phases))
    D0 -= np.diag((D0 + D1).sum(axis=1))
    factors = np.r_[rng.uniform(0.2, 2, rng.integers(0, 9) * (phases == 1)), 1]
    chain = SharedChain(D0, D1, rates, factors, capacity)
    queue = qc.BirthDeath(
        qc.MAP(D0, D1) if phases > 1 else D1.item(),
        rates,
        capacity=capacity if is_finite else None,
        arrival_factors=factors,
    )
    present = pmf_of(chain.steady, lambda state: state[0])
    if not is_finite and present[-1] > 1e-17:
        return Case(queue, True, [])
    n = np.arange(min(capacity, 10))
    checks = [
        Check("sharing number", EXACT, lambda: (queue.number_in_system().pmf(n), present[n])),
        *time_checks("sharing", queue.sojourn_time, chain.sojourn(), np.exp(rng.normal(0, 1, 2))),
    ]
    return Case(queue, True, checks)


def triage_case(rng):
    """The lower of two classes on several servers. A state is (busy, high waiting, low waiting)."""
    servers, most = int(rng.integers(1, 9)), 32
    high, low = servers * rng.uniform(0.05, 0.3) * rng.dirichlet([2, 2])
    own = qc.PriorityMMc([high, low], 1, servers).classes[1]

    def moves(state):
        busy, first, second = state
        if busy < servers:
            return [((busy + 1, 0, 0), high + low), ((busy - 1, 0, 0), busy)]
        after = (busy, first - 1, second) if first else (busy, 0, second - 1)
        done = [(after if first + second else (busy - 1, 0, 0), busy)]
        more = [((busy, first + 1, second), high), ((busy, first, second + 1), low)]
        return done + more * (first + second < most)

    def ahead(n):
        return [(n - 1 if n else None, servers)] + [(n + 1, high)] * (n < 2 * most)

    steady = shares(steady_states((0, 0, 0), moves))
    found = pmf_of({s: p for s, p in steady.items() if s[0] == servers}, lambda s: s[1] + s[2])
    waiting, n = pmf_of(steady, lambda state: state[2]), np.arange(6)
    checks = [
        Check("priority number", INVERSION, lambda: (own.number_waiting().pmf(n), waiting[n])),
        *time_checks(
            "priority", own.waiting_time, Explored(dict(enumerate(found)), ahead), [0, 0.7]
        ),
    ]
    return Case(own, True, checks)
