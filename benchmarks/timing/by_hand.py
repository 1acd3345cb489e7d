"""What a careful user would write with NumPy, SciPy or mpmath."""

import mpmath as mp
import numpy as np
from scipy import sparse, special
from scipy.sparse.linalg import expm_multiply, splu


def precise_gamma_blocking(rate, shape, scale, capacity, digits=60):
    """The textbook recursion, with digits to spare for what it cancels."""
    with mp.workdps(digits):
        y, shape = mp.mpf(rate) * scale, mp.mpf(shape)
        counts = [(1 + y) ** -shape]
        for k in range(1, capacity):
            counts.append(counts[-1] * y / (1 + y) * (shape + k - 1) / k)
        left = [mp.mpf(1)]
        for n in range(capacity - 1):
            earlier = counts[n] + mp.fdot(left[1:], counts[n:0:-1])
            left.append((left[n] - earlier) / counts[0])
        return float(1 - 1 / (1 / mp.fsum(left) + y * shape))


def euler_inversion(transform, t, terms=24, averaged=12, damping=24):
    """Abate and Whitt's algorithm, on all times at once."""
    k = np.arange(terms + averaged + 1)
    weights = (-1.0) ** k * special.bdtrc(np.maximum(k - terms - 1, 0), averaged, 0.5)
    weights[: terms + 1] = (-1.0) ** k[: terms + 1]
    weights[0] = 0.5
    nodes = np.outer(1 / t, damping / 2 + 1j * np.pi * k)
    return np.exp(damping / 2) / t * (transform(nodes).real @ weights)


def erlang_wait_tail(rate, phases):
    """The transform of P(W > t), for Erlang service of mean 1."""
    return lambda s: 1 / s - (1 - rate) / (s - rate * (1 - (1 + s / phases) ** -phases))


def erlang_busy_moments(rate, phases, capacity, count):
    """From the chain of the phases of work that are left."""
    size = phases * capacity
    arrivals = np.where(np.arange(1, size + 1) <= size - phases, rate, 0.0)
    bands = [phases + arrivals, np.full(size - 1, -float(phases)), -arrivals[:-phases]]
    factors = splu(sparse.diags(bands, [0, -1, phases], format="csc"))
    column, moments = np.ones(size), []
    for order in range(1, count + 1):
        column = factors.solve(order * column)
        moments.append(column[phases - 1])
    return np.array(moments)


def mm1_mean_over_time(rate, initial, end, points, size=120):
    generator = sparse.diags([np.ones(size - 1), np.full(size - 1, rate)], [1, -1], format="csc")
    generator -= sparse.diags(np.ravel(generator.sum(axis=0)))
    start = np.eye(size)[initial]
    return expm_multiply(generator, start, start=0, stop=end, num=points) @ np.arange(size)
