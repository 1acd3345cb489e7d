"""The batch size and the timeout that meet a latency target with the least time on a GPU.

It saves batch_size.png.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc

# Times are in milliseconds. A batch has a fixed cost, and one for each request.
FIXED, EACH = 8, 0.5
TIMEOUTS = np.linspace(0, 40, 41)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--rate", type=float, default=600, help="requests a second (600)")
parser.add_argument("--target", type=float, default=50, help="the 99th percentile, in ms (50)")
args = parser.parse_args()

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
choices = []
for size in 8, 16, 32, 64:
    times = [qc.Deterministic(FIXED + EACH * k) for k in range(1, size + 1)]
    rules = {"max_batch": size, "min_batch": size, "batch_timeout": TIMEOUTS}
    gpu = qc.BulkMG1(args.rate / 1000, times, **rules, on_unstable="nan")
    latency, busy = gpu.sojourn_time().ppf(0.99), gpu.utilization()
    choices += [
        (busy[k], size, TIMEOUTS[k], latency[k]) for k in np.flatnonzero(latency <= args.target)
    ]
    left.plot(TIMEOUTS, latency, label=f"batches of {size}")
    right.plot(TIMEOUTS, busy)
left.axhline(args.target, color="0.6", ls=":")
left.set(xlabel="timeout, ms", ylabel="99th percentile, ms", ylim=(0, 2 * args.target))
right.set(xlabel="timeout, ms", ylabel="share of the time busy", ylim=(0, 1.02))
left.legend()
figure.savefig("batch_size.png", dpi=110)

if choices:
    share, size, timeout, slowest = min(choices)
    print(f"Batches of {size} with a timeout of {timeout:g} ms keep the GPU {share:.0%} busy,")
    print(f"and have 99% done within {slowest:.1f} ms")
else:
    print(f"No batch size and timeout have 99% done within {args.target:g} ms")
