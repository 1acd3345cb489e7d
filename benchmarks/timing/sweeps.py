"""Sweeps of capacity-50 models, by distribution, batch law, policy and result."""

import statistics

import numpy as np
import qcore as qc
from scipy import stats

from .clock import duration, seconds, table

MODELS = 100_000
RATES = np.linspace(0.7, 1.2, MODELS)
GAMMA, PAUSE = qc.Gamma(2.5, 0.4), qc.Exponential(mean=2)
LOGNORMAL, POISSON = qc.Lognormal.from_moments(1, 2), stats.poisson(2, loc=1)


def blocking(service=GAMMA, rates=RATES, **options):
    return lambda: qc.MG1(rates, service, capacity=50, **options).blocking_probability()


def over_rates():
    samples = qc.Empirical(np.random.default_rng(0).lognormal(-0.5, 1, 10**6))
    for name, service in {
        "Gamma service": GAMMA,
        "Gamma, cv 5": qc.Gamma.from_moments(1, 5),
        "Constant": qc.Deterministic(1),
        "Uniform": qc.Uniform(0.5, 1.5),
        "Lognormal": LOGNORMAL,
        "Weibull": qc.Weibull.from_moments(1, 2),
        "Pareto": qc.Pareto.from_moments(1, 2),
        "Hyperexponential": qc.HyperExponential([0.8, 0.2], [1.6, 0.4]),
        "Phase-type": qc.PhaseType([0.3, 0.7], [[-5, 3], [1, -2]]),
        "Mixture of ten": qc.Mixture([qc.Weibull(k, 1) for k in range(1, 11)], np.ones(10)),
        "Empirical, a million samples": samples,
        "Custom": qc.Custom(sf=lambda t: (1 + t / 3) ** -4),
    }.items():
        yield name, blocking(service)
    for name, batch in {
        "Batches of 3": 3,
        "Geometric batches": qc.Geometric(mean=3),
        "Poisson batches": POISSON,
    }.items():
        yield name, blocking(rates=RATES / 3, batch=batch)
    threshold = qc.MultipleVacations(PAUSE, threshold=10)
    yield "Single vacation", blocking(vacation=qc.SingleVacation(PAUSE))
    yield "Setup", blocking(vacation=qc.Setup(PAUSE))
    yield "Multiple vacations, threshold 10", blocking(vacation=threshold)
    yield (
        "Geometric batches and that threshold",
        blocking(rates=RATES / 3, batch=qc.Geometric(mean=3), vacation=threshold),
    )
    hardest = qc.MultipleVacations(qc.Pareto.from_moments(2, 2), threshold=40)
    yield (
        "Lognormal service, Poisson batches, Pareto vacations, threshold 40",
        blocking(LOGNORMAL, RATES / 3, batch=POISSON, vacation=hardest),
    )


def over_laws():
    cv = np.linspace(0.5, 2, MODELS)
    for family in (qc.Gamma, qc.Lognormal, qc.Weibull, qc.Pareto):
        yield f"{family.__name__} service, cv 0.5 to 2", blocking(family.from_moments(1, cv), 0.9)
    yield "Geometric batches, mean 1.5 to 6", blocking(rates=0.25, batch=qc.Geometric(mean=3 * cv))
    pauses = qc.MultipleVacations(qc.Exponential(mean=cv), threshold=10)
    yield "Vacations, mean 0.5 to 2, threshold 10", blocking(rates=0.9, vacation=pauses)


def over_results():
    queues = qc.MG1(RATES, GAMMA, capacity=50)
    yield "Blocking probability", queues.blocking_probability
    yield "Mean number in system", lambda: queues.number_in_system().mean()
    yield "Its 51 probabilities", lambda: queues.number_in_system().pmf(np.arange(51)[:, None])
    yield "Mean sojourn time", lambda: queues.sojourn_time().mean()
    yield "Mean busy period", lambda: queues.busy_period().mean()
    yield "Variance of the busy period", lambda: queues.busy_period().var()
    yield "Its kurtosis", lambda: queues.busy_period().kurtosis()
    yield "Summary", queues.summary


def rows(workloads):
    """Each runs in turn with the first, so that a ratio's two sides see the same load."""
    first = None
    for name, call in workloads:
        first = first or call
        pairs = [[seconds(one, at_least=0, repeat=2) for one in (call, first)] for _ in range(5)]
        ratio = 1 if call is first else statistics.median(own / other for own, other in pairs)
        yield name, duration(min(pairs)[0] / MODELS), f"{ratio:.1f}"


def main():
    columns = ["Time a model", "Over the first row"]
    table(["Blocking, over arrival rates", *columns], rows(over_rates()))
    table(["Blocking, with a different law in each model", *columns], rows(over_laws()))
    table(["Results, over arrival rates", *columns], rows(over_results()))
    few = qc.MG1(RATES[::100], GAMMA, capacity=50)
    each = seconds(lambda: few.sojourn_time().ppf(0.99)) / few.arrival_rate.size
    print(f"\nThe 99th percentile of the sojourn time takes {duration(each)} a model.")
