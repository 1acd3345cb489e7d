"""Choose how a worker batches its jobs.

Jobs arrive at 60 a second and take 10 ms on average. The worker polls every 20 ms, starts when it
finds at least `threshold` jobs, and yields after `limit` of them. Each start costs as much as 5 ms
of latency a second, and the mean burst of work must stay under 100 ms.
"""

import argparse

import qcore as qc

argparse.ArgumentParser(description=__doc__).parse_args()

RATE = 60
JOB = qc.Lognormal.from_moments(mean=0.010, cv=1)
POLL = qc.Uniform(0.015, 0.025)

best = qc.optimize_policy(
    RATE, JOB, POLL, sojourn_cost=1, switch_cost=0.005, max_limit=32, max_busy_period=0.1
)
print(f"serve at most {best.limit} jobs, and start once {best.threshold} are waiting")

rules = qc.MultipleVacations(POLL, limit=best.limit, threshold=best.threshold)
worker = qc.MG1(RATE, JOB, vacation=rules)
print(worker.summary())
print(f"99% of jobs finish within {1e3 * worker.sojourn_time().ppf(0.99):.0f} ms")
