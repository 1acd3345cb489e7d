"""From a request log to its latency, and to the servers that more traffic needs.

It saves forecast_from_a_log.png.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc
from _tables import read_table


def made_up_log(size=200_000):
    """Bursts, whose requests are smaller than those of quiet times."""
    rng = np.random.default_rng(0)
    times = qc.MAP.modulated([2, 9], [[-0.02, 0.02], [0.1, -0.1]]).rvs(size, rng)
    is_busy = np.arange(size) - np.searchsorted(times, times - 5) > 25
    return qc.Log(times.round(3), rng.lognormal(np.where(is_busy, -1, -0.5), 0.8).round(3))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "csv",
    nargs="?",
    help="with the columns timestamp (of arrival: ISO dates, or seconds) and seconds (in "
    "service, without the wait). By default the log is made up",
)
parser.add_argument(
    "servers", nargs="?", type=int, help="today's. By default, those that meet the target"
)
parser.add_argument(
    "--target",
    type=float,
    help="seconds from arrival to departure. By default, half as much again as the services "
    "alone take",
)
parser.add_argument(
    "--level", type=float, default=0.99, help="the share that must meet the target (0.99)"
)
parser.add_argument(
    "--growth", type=float, default=1.5, help="the factor by which the users grow (1.5)"
)
args = parser.parse_args()

try:
    table = args.csv and read_table(args.csv, ["timestamp", "seconds"])
    log = qc.Log(table["timestamp"], table["seconds"]) if args.csv else made_up_log()
    seconds = args.target or 1.5 * qc.Empirical(log.durations).ppf(args.level)
    target = {"service_level": args.level, "done_within": seconds}
    servers = args.servers or qc.min_servers(log, **target)
    later = log.grown(args.growth)
    today, grown = (qc.simulate(one, qc.Station(servers=servers)) for one in (log, later))
    needed = qc.min_servers(later, **target)
except ValueError as error:
    parser.error(str(error))


def slowest(run):
    return run.sojourn_time().ppf(args.level)


print(f"{len(log.durations)} requests, a load of {log.load():.2f}, and {servers} servers")
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
log.plot(left)
for name, run in ("today", today), (f"with {args.growth:g} times the users", grown):
    low, high = run.confidence_interval(slowest)
    print(f"{args.level:.1%} are done within {slowest(run):.3g} s ({low:.3g} to {high:.3g}) {name}")
    run.sojourn_time().plot(right).lines[-1].set_label(name)
right.set(xlabel="seconds", ylabel="share who take longer", yscale="log", ylim=(1e-3, 1))
right.legend()
figure.savefig("forecast_from_a_log.png", dpi=110)
print(f"To have them done within {seconds:.3g} s then takes {needed} servers")
