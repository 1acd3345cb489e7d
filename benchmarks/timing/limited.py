"""Time limited service at large limits, and the search for the best policy.

Each figure is the least of a few runs, and includes building the model.
"""

import timeit

import qcore as qc

EXP = qc.Exponential(mean=1)
HEAVY = qc.Lognormal.from_moments(mean=1, cv=2)


def queue(limit, threshold, service=EXP, capacity=None):
    vacation = qc.MultipleVacations(EXP, limit=limit, threshold=threshold)
    return qc.MG1(0.8, service, capacity=capacity, vacation=vacation)


def best_policy():
    return qc.optimize_policy(0.8, EXP, EXP, sojourn_cost=1, switch_cost=100, max_limit=64)


WORKLOADS = {
    "switch rate, limit 64": lambda: queue(64, 8).switch_rate(),
    "mean number, limit 1000": lambda: queue(1000, 10).number_in_system().mean(),
    "the same, lognormal service": lambda: queue(1000, 10, HEAVY).number_in_system().mean(),
    "roots, limit 2048": lambda: qc.characteristic_roots(0.8, EXP, EXP, 2048),
    "blocking, limit 64, capacity 1000": lambda: queue(64, 8, EXP, 1000).blocking_probability(),
    "99th percentile of the wait, limit 64": lambda: queue(64, 8).waiting_time().ppf(0.99),
    "optimize_policy, max_limit 64": best_policy,
}


def main():
    for name, call in WORKLOADS.items():
        print(f"{name:40} {1e3 * min(timeit.repeat(call, number=1, repeat=5)):9.2f} ms")
