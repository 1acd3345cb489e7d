"""Sweeps of capacity-50 models, by distribution, batch law, policy and result."""

import numpy as np
import qcore as qc
from scipy import stats

from .clock import duration, seconds, table

MODELS = 100_000
RATES = np.linspace(0.7, 1.2, MODELS)
GAMMA, PAUSE = qc.Gamma(2.5, 0.4), qc.Exponential(mean=2)


def blocking(service=GAMMA, rates=RATES, **options):
    return lambda: qc.MG1(rates, service, capacity=50, **options).blocking_probability()


def workloads():
    samples = qc.Empirical(np.random.default_rng(0).lognormal(-0.5, 1, 10**6))
    cv = np.linspace(0.5, 2, MODELS)
    yield "Gamma service", blocking()
    for name, service in {
        "Constant": qc.Deterministic(1),
        "Uniform": qc.Uniform(0.5, 1.5),
        "Lognormal": qc.Lognormal.from_moments(1, 2),
        "Weibull": qc.Weibull.from_moments(1, 2),
        "Pareto": qc.Pareto.from_moments(1, 2),
        "Hyperexponential": qc.HyperExponential([0.8, 0.2], [1.6, 0.4]),
        "Phase-type": qc.PhaseType([0.3, 0.7], [[-5, 3], [1, -2]]),
        "Empirical, a million samples": samples,
        "Custom": qc.Custom(sf=lambda t: (1 + t / 3) ** -4),
    }.items():
        yield name, blocking(service)
    for family in (qc.Gamma, qc.Lognormal, qc.Pareto):
        yield (
            f"{family.__name__}, a different cv in each model",
            blocking(family.from_moments(1, cv), 0.9),
        )
    for name, batch in {
        "Batches of 3": 3,
        "Geometric batches": qc.Geometric(mean=3),
        "Poisson batches": stats.poisson(2, loc=1),
    }.items():
        yield name, blocking(rates=RATES / 3, batch=batch)
    threshold = qc.MultipleVacations(PAUSE, threshold=10)
    yield "Single vacation", blocking(vacation=qc.SingleVacation(PAUSE))
    yield "Multiple vacations, threshold 10", blocking(vacation=threshold)
    yield (
        "Geometric batches and that threshold",
        blocking(rates=RATES / 3, batch=qc.Geometric(mean=3), vacation=threshold),
    )
    queues = qc.MG1(RATES, GAMMA, capacity=50)
    yield "Mean number in system", lambda: queues.number_in_system().mean()
    yield "Mean busy period", lambda: queues.busy_period().mean()
    yield "Variance of the busy period", lambda: queues.busy_period().var()


def rows():
    base = None
    for name, call in workloads():
        each = seconds(call) / MODELS
        base = base or each
        yield name, duration(each), f"{each / base:.1f}"
    each = (
        seconds(lambda: qc.MG1(RATES[::100], GAMMA, capacity=50).sojourn_time().ppf(0.99))
        * 100
        / MODELS
    )
    yield "99th percentile of the sojourn", duration(each), f"{each / base:.0f}"


def main():
    table(["Sweep", "Time a model", "Over gamma"], rows())
