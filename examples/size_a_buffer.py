"""Size a buffer from measured service times."""

import argparse

import numpy as np
import qcore as qc


def synthetic_times(count=200_000):
    """Cache hits near 2 ms, and one request in twenty that goes to disk."""
    rng = np.random.default_rng(0)
    misses = rng.random(count) < 0.05
    return np.where(misses, rng.lognormal(-3.7, 0.7, count), rng.gamma(8, 0.00025, count))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "file", nargs="?", help="one time a line, in seconds. By default they are made up"
)
parser.add_argument("--target", type=float, default=1e-6, help="the share that may be lost (1e-6)")
args = parser.parse_args()
try:
    service = qc.Empirical(
        np.loadtxt(args.file, encoding="utf-8-sig") if args.file else synthetic_times()
    )
except (OSError, ValueError) as error:
    parser.error(str(error))
print(f"Service: mean {1000 * service.mean():.2f} ms, cv {service.cv():.2f}\n")

loads = np.array([0.5, 0.7, 0.8, 0.9, 0.95])
rates = loads / service.mean()
capacities = qc.min_capacity(rates, service, blocking=args.target)
if_exponential = qc.min_capacity(rates, qc.Exponential(mean=service.mean()), blocking=args.target)
slowest = qc.MG1(rates, service, capacity=capacities).sojourn_time().ppf(0.99)

print(f"To lose at most {args.target:g} of the requests:")
print("load  requests/s  capacity  (if exponential)  99th percentile")
for row in zip(loads, rates, capacities, if_exponential, 1000 * slowest, strict=True):
    print("{:4.2f}  {:10.0f}  {:8d}  {:16d}  {:12.0f} ms".format(*row))
