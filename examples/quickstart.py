"""A first look: one queue, then a million."""

import time

import numpy as np
import qcore as qc

service = qc.Lognormal.from_moments(mean=1, cv=2)
queue = qc.MG1(0.95, service, capacity=50)
print(queue.summary())
print(f"\n99% of customers leave within {queue.sojourn_time().ppf(0.99):.2f}")

burst = queue.number_in_system(t=[0, 10, 100, 1000], initial=45)
print("Mean number present at t = 0, 10, 100, 1000, from 45:", burst.mean().round(2))
print("Capacity that loses one in a million:", qc.min_capacity(0.95, service, blocking=1e-6))

start = time.perf_counter()
rates = np.linspace(0.1, 2, 10**6)
loss = qc.MG1(rates, qc.Deterministic(1), capacity=20).blocking_probability()
seconds = time.perf_counter() - start
print(f"\nA million models in {seconds:.2f} s, with losses from {loss[0]:.3e} to {loss[-1]:.3f}")
