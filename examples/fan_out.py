"""A request that waits for many shards, with and without hedging. It saves fan_out.png.

A hedged request goes to a second replica too if the first has not answered in time. The shards and
the copies are taken as independent.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc

# Times are in milliseconds.
RATE, SERVICE = 0.04, qc.Lognormal.from_moments(mean=10, cv=1.5)
FRONT_END = qc.MMc(0.8, 1 / 4, servers=6).sojourn_time()

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--shards", type=int, default=50, help="that a request waits for (50)")
parser.add_argument(
    "--hedged", type=float, default=0.05, help="the share that is sent twice (0.05)"
)
args = parser.parse_args()

shard = qc.MG1(RATE, SERVICE).sojourn_time()
loaded = qc.MG1(RATE * (1 + args.hedged), SERVICE).sojourn_time()  # the copies are traffic too
hedged = qc.minimum(loaded, loaded + loaded.isf(args.hedged))
requests = {
    "one shard": FRONT_END + shard,
    f"{args.shards} shards": FRONT_END + shard.maximum(args.shards),
    f"{args.shards} shards, hedged": FRONT_END + hedged.maximum(args.shards),
}

figure, ax = plt.subplots(figsize=(6, 3.6), layout="constrained")
x = np.linspace(0, max(time.ppf(0.995) for time in requests.values()), 200)
for name, time in requests.items():
    print(f"{name:20} mean {time.mean():4.0f} ms, 99th percentile {time.ppf(0.99):4.0f} ms")
    ax.semilogy(x, time.sf(x), label=name)
ax.set(xlabel="milliseconds", ylabel="share who take longer", ylim=(1e-3, 1.2))
ax.legend()
figure.savefig("fan_out.png", dpi=110)
