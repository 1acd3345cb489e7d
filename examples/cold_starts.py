"""What does scaling to zero cost? It saves cold_starts.png.

A worker stops when it has nothing to do. It starts again, which takes about two seconds, once some
number of jobs are waiting. A higher threshold means fewer cold starts, and longer waits.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc

argparse.ArgumentParser(description=__doc__).parse_args()

RATE = 0.5  # jobs a second
job = qc.Lognormal.from_moments(mean=0.4, cv=1)
start = qc.Gamma.from_moments(mean=2, cv=0.25)
thresholds = np.arange(1, 9)

queue = qc.MG1(RATE, job, vacation=qc.Setup(start, threshold=thresholds))
starts_an_hour = 3600 * queue.switch_rate()
paid_for = queue.utilization() + queue.switch_rate() * start.mean()
slowest = queue.sojourn_time().ppf(0.99)
always_on = qc.MG1(RATE, job).sojourn_time().ppf(0.99)

print("threshold  cold starts an hour  time paid for  99th percentile")
print(f"always on  {0:19}  {1:13.0%}  {always_on:13.1f} s")
for row in zip(thresholds, starts_an_hour, paid_for, slowest, strict=True):
    print("{:9}  {:19.0f}  {:13.0%}  {:13.1f} s".format(*row))

figure, ax = plt.subplots(figsize=(6, 3.4), layout="constrained")
ax.plot(starts_an_hour, slowest, "o-")
ax.axhline(always_on, color="0.5", linestyle="--", label="always on")
for threshold, *point in zip(thresholds, starts_an_hour, slowest, strict=True):
    ax.annotate(threshold, point, xytext=(5, 5), textcoords="offset points")
ax.set(xlabel="cold starts an hour", ylabel="99th percentile, seconds", title="By threshold")
ax.margins(0.1)
ax.legend()
figure.savefig("cold_starts.png", dpi=110)
