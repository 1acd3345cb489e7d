"""From a request log to its tail latency: forecast_from_a_log.py [CSV [SERVERS]]

The CSV has the columns `timestamp` (dates, or seconds) and `seconds` (the time spent in service).
Without it the log is made up, and bursty. It saves forecast_from_a_log.png.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import qcore as qc


def made_up_log(size=200_000):
    rng = np.random.default_rng(0)
    bursts = qc.MAP.modulated([2, 9], [[-0.02, 0.02], [0.1, -0.1]])
    seconds = rng.lognormal(-1, 0.8, size).round(3)
    return pd.DataFrame({"timestamp": bursts.rvs(size, rng).round(3), "seconds": seconds})


log = pd.read_csv(sys.argv[1]) if len(sys.argv) > 1 else made_up_log()
if not pd.api.types.is_numeric_dtype(log["timestamp"]):
    log["timestamp"] = pd.to_datetime(log["timestamp"], utc=True, format="mixed")

arrivals, measured = qc.MAP.fit(log["timestamp"]), qc.Empirical(log["seconds"])
service = qc.PhaseType.fit(measured, phases=2)  # many servers need phases
load = arrivals.rate() * measured.mean()
servers = int(sys.argv[2]) if len(sys.argv) > 2 else int(load / 0.4) + 1
print(f"{len(log)} requests, a load of {load:.2f}, and {servers} servers")

replayed = qc.replay(log["timestamp"], log["seconds"], servers)["wait"]
waits = {
    "fitted arrivals": qc.GGc(arrivals, service, servers).waiting_time(),
    "Poisson arrivals": qc.GGc(arrivals.rate(), service, servers).waiting_time(),
    "replay of the log": qc.Empirical(replayed),
}
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
arrivals.plot(log["timestamp"], ax=left)
x = np.linspace(0, np.quantile(replayed, 0.999), 200)
for name, wait in waits.items():
    print(f"{name:18} mean wait {wait.mean():7.3f} s, 99th percentile {wait.ppf(0.99):7.3f} s")
    right.semilogy(x, wait.sf(x), label=name)
right.set(xlabel="seconds", ylabel="share who wait longer", ylim=(1e-3, 1))
right.legend()
figure.savefig("forecast_from_a_log.png", dpi=110)

today, grown = waits["fitted arrivals"].ppf(0.99), arrivals.scaled(1.5)
later = qc.GGc(grown, service, servers, on_unstable="nan").waiting_time().ppf(0.99)
needed = qc.min_servers(grown, service, service_level=0.99, within=today)
outcome = "the queue grows without end" if np.isnan(later) else f"it becomes {later:.3f} s"
print(f"\nWith half as much traffic again {outcome}, and {needed} servers bring it back")
