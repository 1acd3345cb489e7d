"""A fleet for an LLM service, from its log, with continuous batching and a load balancer.

It saves llm_fleet.png.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import qcore as qc
from _tables import read_table

# Of a request that has a replica to itself. Measure these on your own.
SECONDS_TO_READ, SECONDS_TO_WRITE = 0.0002, 0.02
# A replica runs up to 16 requests at once, and each further one slows them all by 6%.
SPEEDS = 1 / (1 + 0.06 * np.arange(16))


def made_up_table(size=20_000):
    rng = np.random.default_rng(0)
    times = qc.MAP.modulated([4, 11], [[-0.01, 0.01], [0.03, -0.03]]).rvs(size, rng)
    read, written = rng.lognormal([[6.5], [4.8]], 0.8, (2, size)).round()
    return pd.DataFrame({"timestamp": times, "input_tokens": read, "output_tokens": written})


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "csv",
    nargs="?",
    help="with the columns timestamp (ISO dates, or seconds), input_tokens and output_tokens. "
    "By default the log is made up",
)
parser.add_argument("--target", type=float, default=25, help="seconds by which 99%% are done (25)")
parser.add_argument(
    "--growth", type=float, default=4, help="the factor by which the users grow (4)"
)
args = parser.parse_args()

table = (
    read_table(args.csv, ["timestamp", "input_tokens", "output_tokens"])
    if args.csv
    else made_up_table()
)
seconds = SECONDS_TO_READ * table["input_tokens"] + SECONDS_TO_WRITE * table["output_tokens"]
try:
    log = qc.Log(table["timestamp"], seconds).grown(args.growth)
    fleets = {
        balancer: qc.min_servers(
            log,
            qc.Station(speeds=SPEEDS, balancer=balancer),
            service_level=0.99,
            done_within=args.target,
        )
        for balancer in ("random", "round_robin", "power_of_two", "least_loaded")
    }
except ValueError as error:
    parser.error(str(error))

print(f"{log.rate():.1f} requests a second. For 99% to be done within {args.target:g} s:")
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
fewest = min(fleets.values())
for balancer, replicas in fleets.items():
    print(f"  {replicas:4} replicas behind {balancer}")
    run = qc.simulate(log, qc.Station(servers=fewest, speeds=SPEEDS, balancer=balancer))
    run.sojourn_time().plot(left).lines[-1].set_label(balancer)
left.set(
    xlabel="seconds", ylabel=f"share who take longer, on {fewest}", yscale="log", ylim=(1e-3, 1)
)
left.legend()

scaler = qc.Autoscaler(target=8, interval=15, setup=60, minimum=max(fewest // 2, 1))
run = qc.simulate(log, qc.Station(servers=scaler, speeds=SPEEDS, balancer="least_loaded"))
low, high = run.confidence_interval(lambda r: r.sojourn_time().ppf(0.99))
print(f"An autoscaler whose replicas take a minute to start pays for {run.mean_servers():.1f},")
print(f"and 99% are done within {run.sojourn_time().ppf(0.99):.0f} s ({low:.0f} to {high:.0f})")
run.plot(right)
figure.savefig("llm_fleet.png", dpi=110)
