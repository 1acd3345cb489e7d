"""A short burst sets off a storm of retries that outlasts it. What cures it?

Clients give up on an attempt after a timeout and send it again, while the server still works on the
first. It saves retry_storm.png.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc

SERVERS, SERVICE = 10, qc.Lognormal.from_moments(mean=0.1, cv=1)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--timeout", type=float, default=2, help="the clients', in seconds (2)")
parser.add_argument("--burst", type=float, default=140, help="requests a second, for 10 s (140)")
args = parser.parse_args()

rng = np.random.default_rng(0)
rates = np.full(180, 70.0)  # for each second. The servers can do 100.
rates[40:50] = args.burst
seconds = np.repeat(np.arange(len(rates)), rng.poisson(rates))
log = qc.Log(seconds + rng.random(len(seconds)), SERVICE.rvs(len(seconds), rng))


def retries(**rules):
    return qc.Retries(3, timeout=args.timeout, **rules)


stations = {
    "three attempts": qc.Station(servers=SERVERS, retries=retries()),
    "backing off": qc.Station(servers=SERVERS, retries=retries(delay=qc.Uniform(0, 10))),
    "retrying one time in ten": qc.Station(servers=SERVERS, retries=retries(probability=0.1)),
    "backing off from a short line": qc.Station(
        servers=SERVERS, capacity=100, retries=retries(delay=qc.Uniform(0, 10))
    ),
}
figure, panels = plt.subplots(2, 2, figsize=(10, 6), layout="constrained")
for (name, station), ax in zip(stations.items(), panels.flat, strict=True):
    run = qc.simulate(log, station)
    print(f"{run.failure_probability():6.1%} of the requests fail with {name}")
    run.plot(ax).set_xlabel(f"seconds, with {name}")
figure.savefig("retry_storm.png", dpi=110)
