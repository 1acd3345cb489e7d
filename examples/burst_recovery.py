"""How long does a queue take to recover from a burst? It saves burst_recovery.png."""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import qcore as qc

argparse.ArgumentParser(description=__doc__).parse_args()

BURST = 40
service = qc.Lognormal.from_moments(mean=1, cv=1.5)
t = np.linspace(0, 400, 201)
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")

print(f"After a burst of {BURST} customers, in mean service times:")
for load in (0.6, 0.8):
    queue = qc.MG1(load, service, vacation=qc.SingleVacation(qc.Exponential(mean=2)))
    present = queue.number_in_system(t=t, initial=BURST)
    (line,) = left.plot(t, present.mean(), label=f"load {load}")
    left.fill_between(
        t, present.ppf(0.1), present.ppf(0.9), color=line.get_color(), alpha=0.15, lw=0
    )
    draining = queue.busy_period(initial=BURST)
    right.semilogy(2.5 * t, draining.sf(2.5 * t))
    median, late = draining.ppf([0.5, 0.99])
    print(f"  load {load}: first empty by {median:.0f} in half the cases, by {late:.0f} in 99%")

left.set(xlabel="time", ylabel="customers", title="Number present: mean, and 10% to 90%")
left.legend()
right.set(xlabel="time", ylim=(1e-6, 1.5), title="Chance that it has not yet emptied")
figure.savefig("burst_recovery.png", dpi=110)
