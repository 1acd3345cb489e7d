"""Queues that two of GGc's methods solve, with each method held against the other."""

import numpy as np
import qcore as qc

from .any_arrivals import draw_map
from .checks import Case, Check, Promise
from .models import log_uniform

TWO_METHODS = Promise(2e-8, 2e-9)


def without_phases(law):
    """The same law, as a function whose phases qcore cannot know."""
    return qc.Custom(sf=law.sf, pdf=law.pdf)


def same_wait(name, rng, one, other):
    """The waits of two queues, from near zero to far in the tail."""
    x = np.exp(rng.uniform(np.log(0.003), np.log(5), 6))

    def results(queue):
        wait = queue().waiting_time()
        return [wait.mean(), *wait.sf([0, *x])]

    return Check(name, TWO_METHODS, lambda: (results(one), results(other)), is_identity=True)


def constant_service_case(rng):
    """Erlang/D/1, which is what each server of M/D/k sees if they take turns."""
    phases, load = round(log_uniform(rng, 2, 256)), rng.uniform(0.6, 0.97)
    queue = qc.GGc(qc.Erlang(phases, mean=1), qc.Deterministic(load))
    check = same_wait(
        "Erlang/D/1 against M/D/k",
        rng,
        lambda: queue,
        lambda: qc.GGc(phases, qc.Deterministic(load), phases),
    )
    return Case(queue, False, [check], quick=phases < 40)


def regular_gaps_case(rng):
    """Erlang/G/1 by the arrivals' phases, and by Pollaczek's integral."""
    phases, load = round(log_uniform(rng, 2, 256)), rng.uniform(0.5, 0.95)
    family = [qc.Gamma, qc.Lognormal, qc.Weibull][rng.integers(3)]
    gaps, service = qc.Erlang(phases, mean=1), family.from_moments(load, log_uniform(rng, 0.1, 1))
    queue = qc.GGc(gaps, service)
    check = same_wait(
        "MAP/G/1 against GI/G/1", rng, lambda: queue, lambda: qc.GGc(without_phases(gaps), service)
    )
    return Case(queue, True, [check], quick=phases < 40)


def bursts_case(rng):
    """MAP/G/1, against the service's phases and against a buffer that is never full."""
    load, phases = rng.uniform(0.1, 0.7), int(rng.integers(1, 8))
    if rng.random() < 0.5:
        arrivals, states = qc.MAP(*draw_map(rng, load)), 3
    else:  # every so many arrivals of a stream
        states = round(log_uniform(rng, 2, 256))
        arrivals = qc.Erlang(states, mean=1 / load)
    service = qc.Erlang(phases, mean=1)
    queue = qc.GGc(arrivals, without_phases(service))

    def buffered():
        room = 2 + qc.GGc(arrivals, service).number_in_system().isf(1e-15)
        return qc.GGc(arrivals, queue.service, capacity=room)

    checks = [
        same_wait(
            "MAP/G/1 against MAP/PH/1", rng, lambda: queue, lambda: qc.GGc(arrivals, service)
        ),
        same_wait("MAP/G/1 against a large buffer", rng, lambda: queue, buffered),
    ]
    return Case(queue, True, checks, quick=states < 20)
