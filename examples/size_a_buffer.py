"""Size a buffer from measured service times: size_a_buffer.py [FILE]

FILE has one time a line, in seconds. Without it the times are synthetic: cache hits near 2 ms, and
one request in twenty that goes to disk.
"""

import sys

import numpy as np
import qcore as qc


def synthetic_times(count=200_000):
    rng = np.random.default_rng(0)
    misses = rng.random(count) < 0.05
    return np.where(misses, rng.lognormal(-3.7, 0.7, count), rng.gamma(8, 0.00025, count))


service = qc.Empirical(np.loadtxt(sys.argv[1]) if len(sys.argv) > 1 else synthetic_times())
print(f"Service: mean {1000 * service.mean():.2f} ms, cv {service.cv():.2f}\n")

loads = np.array([0.5, 0.7, 0.8, 0.9, 0.95])
rates = loads / service.mean()
capacities = qc.min_capacity(rates, service, blocking=1e-6)
if_exponential = qc.min_capacity(rates, qc.Exponential(mean=service.mean()), blocking=1e-6)
slowest = qc.MG1(rates, service, capacity=capacities).sojourn_time().ppf(0.99)

print("To lose at most one request in a million:")
print("load  requests/s  capacity  (if exponential)  99th percentile")
for row in zip(loads, rates, capacities, if_exponential, 1000 * slowest, strict=True):
    print("{:4.2f}  {:10.0f}  {:8d}  {:16d}  {:12.0f} ms".format(*row))
