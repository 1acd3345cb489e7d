"""Priority classes, against an explicit chain and Kleinrock's conservation law."""

import numpy as np
import qcore as qc
from reference.chains import Phases
from reference.priority_chain import PriorityChain

from .checks import EXACT, INVERSION, MEASURED, Case, Check
from .models import SMOOTH, Law, log_uniform


def priority_chain_case(rng):
    """Every result of two classes."""
    unit, k = log_uniform(rng, 1e-6, 1e6), int(rng.integers(2))
    means = unit * np.exp(rng.normal(0, 0.4, 2))
    rates = tuple(rng.uniform(0.05, 0.45) * rng.dirichlet([2, 2]) / means)
    chain = PriorityChain(
        rates, tuple(Phases.random(rng, mean) for mean in means), bool(rng.integers(2))
    )
    own, levels = chain.model().classes[k], np.arange(8)
    if chain.pmf(0)[-15:].sum() + chain.pmf(1)[-15:].sum() > 1e-11:
        return Case(own, True, [])  # the chain is cut too short to be a reference
    x = unit * np.array([0, log_uniform(rng, 0.01, 1), log_uniform(rng, 1, 30)])
    checks = [
        Check(
            "priority number",
            INVERSION,
            lambda: (own.number_in_system().pmf(levels), chain.pmf(k)[levels]),
        )
    ]
    for ours, theirs in (
        (own.waiting_time(), chain.stay(k, False)),
        (own.sojourn_time(), chain.stay(k, True)),
    ):
        checks += [
            Check("priority sf", INVERSION, lambda a=ours, b=theirs: (a.sf(x), b.sf(x))),
            Check("priority moments", EXACT, lambda a=ours, b=theirs: (a.mean(), b.moments(1)[0])),
        ]
    return Case(own, True, checks, quick=False)


def conservation_case(rng):
    """Any number of classes with any service, against identities."""
    laws = [Law.draw(rng) for _ in range(rng.integers(1, 6))]
    means, unit = np.exp(rng.normal(0, 1, len(laws))), log_uniform(rng, 1e-9, 1e9)
    loads, k = rng.uniform(0.01, 0.999) * rng.dirichlet(np.ones(len(laws))), rng.integers(len(laws))

    def model(unit, preemptive=False):
        services = [law.with_mean(mean * unit) for law, mean in zip(laws, means, strict=True)]
        return qc.PriorityMG1(loads / means / unit, services, preemptive=preemptive)

    queue, preemptive = model(unit), bool(rng.integers(2))

    def conserved():
        found = np.dot(queue.arrival_rates, [law.moment(2) for law in queue.services]) / 2
        waits = [one.waiting_time().mean() for one in queue.classes]
        return loads @ waits, loads.sum() * found / (1 - loads.sum())

    def in_two_units():
        one, other = (model(u, preemptive).classes[k].sojourn_time() for u in (unit, 1.0))
        x = min(other.mean(), 1e100) * np.array([0.31, 3.7])
        return one.sf(x * unit), other.sf(x)

    measured = any(law.family == "empirical" for law in laws)
    checks = [
        Check("Kleinrock's conservation law", EXACT, conserved, is_identity=True),
        Check("priority sf", MEASURED if measured else INVERSION, in_two_units, is_identity=True),
    ]
    smooth = all(law.family in SMOOTH for law in laws)
    return Case(queue, smooth, checks, quick=smooth)
