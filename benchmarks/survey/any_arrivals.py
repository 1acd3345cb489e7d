"""Every method of GGc, against explicit chains."""

import numpy as np
import qcore as qc
from reference import arrival_chains as chains
from reference.chains import Phases, stationary, uniformized_sf

from .checks import EXACT, INVERSION, TAIL, Case, Check, Promise
from .models import log_uniform
from .rounded import draw_lengths, mean_of

QUADRATURE = Promise(1e-8, 1e-300)
# Stands for no bound, in the cases that it is full with a chance under 1e-13.
LARGE = 150


def draw_map(rng, rate):
    states = int(rng.integers(2, 4))
    silent = rng.random((states, states)) * (1 - np.eye(states)) * log_uniform(rng, 0.1, 2)
    arriving = rng.random((states, states)) * np.exp(rng.normal(0, 0.7, (states, 1)))
    arriving *= np.eye(states) if rng.random() < 0.5 else 1
    speed = rate / (stationary((silent + arriving) * (1 - np.eye(states))) @ arriving.sum(axis=1))
    return speed * (silent - np.diag((silent + arriving).sum(axis=1))), speed * arriving


def disguised(rng, mean):
    """A law of phase type, and the same law as a function whose phases qcore cannot know."""
    if rng.random() < 0.5:
        return Phases.erlang(2, mean), qc.Custom(
            sf=lambda t: np.exp(-2 * t / mean) * (1 + 2 * t / mean)
        )
    chances = np.array([(first := rng.uniform(0.2, 0.8)), 1 - first])
    rates = np.array([1, log_uniform(rng, 1.5, 6)])
    rates *= chances @ (1 / rates) / mean
    return Phases(chances, -np.diag(rates)), qc.Custom(
        sf=lambda t: np.exp(-t[:, None] * rates) @ chances
    )


def against_chain(rng, name, arrivals, service, matrices, phases, servers, bounded, promise):
    capacity = servers + (int(rng.integers(0, 12)) if bounded else LARGE)
    chain = chains.PhaseQueue(*matrices, phases, servers, capacity)
    queue = qc.GGc(arrivals, service, servers, capacity=capacity if bounded else None)
    if not bounded and chain.pmf(at_arrivals=True)[-1] > 1e-16:
        return Case(queue, True, [])
    levels = np.arange(capacity + 1 if bounded else servers + 6)
    x = queue.service.mean() * np.array([log_uniform(rng, 0.01, 1), log_uniform(rng, 1, 20)])
    counts = promise if bounded else Promise(promise.relative, max(promise.absolute, 1e-14))
    means = Promise(promise.relative or promise.absolute, 1e-13 * queue.service.mean())

    def number():
        ours = [queue.blocking_probability(), *queue.number_in_system().pmf(levels)]
        return ours, [chain.pmf(at_arrivals=True)[-1], *chain.pmf()[levels]]

    def sojourn():
        return queue.sojourn_time().sf(x), chain.stay(True).sf(x)

    checks = [Check(f"{name} number", counts, number), Check(f"{name} sf", INVERSION, sojourn)]
    if capacity > servers:
        wait, ours = chain.stay(False), queue.waiting_time
        checks += [
            Check(f"{name} sf", INVERSION, lambda: (ours().sf([0, *x]), wait.sf([0, *x]))),
            Check(
                f"{name} moments",
                means,
                lambda: (ours().moment([1, 2]) ** [1, 0.5], wait.moments(2) ** [1, 0.5]),
            ),
        ]
        if bounded and promise is EXACT:
            far = 30 * x[1] / servers
            checks.append(
                Check(f"{name} tail", TAIL, lambda: (ours().sf(far), uniformized_sf(wait, far)))
            )
    return Case(queue, True, checks, quick=bounded)


def draw_load(rng):
    """Whether there is a buffer, the load of a server, and the unit of time."""
    bounded = rng.random() < 0.6
    load = log_uniform(rng, 0.02, 5) if bounded else rng.uniform(0.02, 0.6)
    return bounded, load, log_uniform(rng, 1e-6, 1e6)


def markov_arrivals(rng, rate):
    if rng.random() < 0.6:
        matrices = draw_map(rng, rate)
        return qc.MAP(*matrices), matrices
    gaps = Phases.random(rng, 1 / rate)
    return gaps.native(), chains.renewal_matrices(gaps)


def phases_case(rng):
    """MAP/PH/c, with or without a buffer."""
    (bounded, load, unit), servers = draw_load(rng), int(rng.integers(1, 4))
    (arrivals, matrices), service = (
        markov_arrivals(rng, load * servers / unit),
        Phases.random(rng, unit),
    )
    return against_chain(
        rng, "MAP/PH/c", arrivals, service.native(), matrices, service, servers, bounded, EXACT
    )


def general_service_case(rng):
    """MAP/G/1, with or without a buffer."""
    bounded, load, unit = draw_load(rng)
    (arrivals, matrices), (phases, service) = (
        markov_arrivals(rng, load / unit),
        disguised(rng, unit),
    )
    return against_chain(
        rng, "MAP/G/1", arrivals, service, matrices, phases, 1, bounded, QUADRATURE
    )


def general_gaps_case(rng):
    """GI/M/c, with or without a buffer."""
    (bounded, load, unit), servers = draw_load(rng), round(log_uniform(rng, 1, 60))
    phases, gaps = disguised(rng, unit / load / servers)
    matrices, service = chains.renewal_matrices(phases), Phases.erlang(1, unit)
    return against_chain(
        rng, "GI/M/c", gaps, service.native(), matrices, service, servers, bounded, QUADRATURE
    )


def general_laws_case(rng):
    """GI/G/1."""
    unit = log_uniform(rng, 1e-6, 1e6)
    (between, gaps), (phases, service) = (
        disguised(rng, unit / rng.uniform(0.02, 0.65)),
        disguised(rng, unit),
    )
    return against_chain(
        rng, "GI/G/1", gaps, service, chains.renewal_matrices(between), phases, 1, False, INVERSION
    )


def constant_service_case(rng):
    """M/D/c. The wait is at most k services if at most (k + 1) c - 1 are found."""
    servers = round(log_uniform(rng, 1, 200))
    rate = servers * rng.uniform(0.05, 0.93)
    queue, levels = qc.GGc(rate, qc.Deterministic(1), servers), np.arange(2 * servers + 30)

    def compare():
        law = chains.constant_service_pmf(rate, servers, 2 * servers + 330)
        wait, line = queue.waiting_time(), np.maximum(np.arange(len(law)) - servers, 0)
        ours = [wait.mean(), *wait.sf([0, 1]), *queue.number_in_system().pmf(levels)]
        return ours, [
            law @ line / rate,
            law[servers:].sum(),
            law[2 * servers :].sum(),
            *law[levels],
        ]

    return Case(queue, False, [Check("M/D/c", EXACT, compare)])


def measured(lengths, step):
    return qc.Empirical(step * np.array(list(lengths)), list(lengths.values()))


def rounded_laws_case(rng):
    """Measured, rounded times on either side or on both."""
    step, services = float(f"{log_uniform(rng, 1e-4, 1e4):.2g}"), draw_lengths(rng, 9)
    gaps = draw_lengths(rng, 24)
    while mean_of(services) > 0.75 * mean_of(gaps):
        gaps = {gap + 1: chance for gap, chance in gaps.items()}
    servers, room = int(rng.integers(1, 30)), int(rng.integers(0, 20))
    between = rng.uniform(0.5, 1.5) / servers / mean_of(gaps)
    matrices = draw_map(rng, log_uniform(rng, 0.6, 3) / mean_of(services))
    queue = qc.GGc(measured(gaps, step), measured(services, step))

    def both():
        law, wait, n = chains.lattice_wait(gaps, services, 500), queue.waiting_time(), np.arange(30)
        ours = [wait.mean() / step, *wait.cdf(n * step), *wait.cdf((n + 0.5) * step)]
        return ours, [law @ np.arange(500), *np.tile(law.cumsum()[n], 2)]

    def of_gaps():
        model = qc.GGc(
            measured(gaps, between), qc.Exponential(mean=1), servers, capacity=servers + room
        )
        seen = chains.seen_by_arrivals(
            between * np.array(list(gaps)), gaps.values(), servers, servers + room
        )
        ours = [model.blocking_probability(), model.delay_probability()]
        return ours, [seen[-1], seen[servers:-1].sum() / seen[:-1].sum()]

    def of_services():
        model = qc.GGc(qc.MAP(*matrices), measured(services, 1), capacity=room + 2)
        times, chances = list(services), list(services.values())
        return model.blocking_probability(), chains.blocking_with_few_times(
            *matrices, times, chances, room + 2
        )

    subtracted = Promise(1e-8, 1e-14)  # the references are accurate in absolute terms
    checks = [
        Check("rounded GI/G/1", Promise(1e-9, 1e-9), both),
        Check("rounded GI/M/c", subtracted, of_gaps),
        Check("rounded MAP/G/1", subtracted, of_services),
    ]
    return Case(queue, False, checks)
