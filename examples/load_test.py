"""A load test of a service with three tiers: how many users can it take? It saves load_test.png."""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc

# Times are in seconds. Servers that share their time may have any law of service.
TIERS = {
    "web": qc.Station(qc.Exponential(mean=0.004), servers=2),
    "app": qc.Station(qc.Lognormal.from_moments(0.015, cv=1.5), servers=8, discipline="ps"),
    "database": qc.Station(qc.Exponential(mean=0.008), servers=4),
}
# The app asks the database twice on average, and goes on after each answer.
ROUTING = [[0, 1, 0], [0, 0, 2 / 3], [0, 1, 0]]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--think", type=float, default=2, help="a user's seconds between requests (2)")
parser.add_argument("--target", type=float, default=0.2, help="the mean response, in seconds (0.2)")
args = parser.parse_args()


def service(users):
    return qc.Network(TIERS, population=users, think_time=args.think, routing=ROUTING)


users = np.arange(1, 300 * max(args.think, 1))
sweep = service(users)
sweep.plot()
plt.savefig("load_test.png", dpi=110, bbox_inches="tight")
if not (fast := users[sweep.mean_sojourn_time() <= args.target]).size:
    parser.error(f"even one user takes {sweep.mean_sojourn_time()[0]:.3f} s")

limit = service(fast[-1])
print(
    f"{fast[-1]:.0f} users get {limit.throughput():.0f} answers a second, in "
    f"{limit.mean_sojourn_time():.3f} s on average"
)
for name, tier in limit.stations.items():
    print(f"  {name:9} is {tier.utilization():.0%} busy")

# A percentile from end to end has no exact answer.
run = qc.simulate(limit)
low, high = run.confidence_interval(lambda r: r.sojourn_time().ppf(0.99))
print(f"By simulation, 99% are answered within {low:.2f} to {high:.2f} s")
