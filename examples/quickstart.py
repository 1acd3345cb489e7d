"""A first look: a staff, a tail, and a fleet from a log."""

import argparse

import numpy as np
import qcore as qc

argparse.ArgumentParser(description=__doc__).parse_args()

# Exact: 100 calls in 30 minutes, of 3 minutes each.
agents = qc.min_servers(100 / 30, 1 / 3, service_level=0.8, within=1 / 3)
print(f"{agents} agents answer 80% of the calls in 20 seconds")

# Exact: one server, with room for 50 requests that take a second on average.
service = qc.Lognormal.from_moments(mean=1, cv=2)
queue = qc.MG1(0.9, service, capacity=50)
print(f"One server loses {queue.blocking_probability():.2%} of the requests,", end=" ")
print(f"and has 99% of the rest done in {queue.sojourn_time().ppf(0.99):.1f} s")

# Simulated: a log of arrival times and durations. This one is made up.
rng = np.random.default_rng(0)
bursts = qc.MAP.modulated([5, 25], [[-0.05, 0.05], [0.15, -0.15]])
log = qc.Log(bursts.rvs(100_000, rng), service.rvs(100_000, rng))
servers = qc.min_servers(log, service_level=0.99, done_within=12)
run = qc.simulate(log, qc.Station(servers=servers))
low, high = run.confidence_interval(lambda r: r.sojourn_time().ppf(0.99))
print(f"A load of {log.load():.0f} in bursts needs {servers} servers to have 99% done in 12 s")
print(f"Another log of that traffic would give {low:.1f} to {high:.1f} s")
