"""What a careful user would write with NumPy for a sweep over arrival rates."""

import numpy as np

from .by_hand import euler_inversion


def in_blocks(solve, rates, block):
    """On blocks of models that fit the cache."""
    return np.concatenate([solve(rates[k : k + block]) for k in range(0, len(rates), block)])


def loss(counts, arrivals, crossings, present):
    """The level-crossing recursion.

    A service sees k customers with the chance `counts[k]`, and `arrivals` on average. A visit
    starts with more than k with the chance `crossings[k]`, of the `present` that came on average.
    """
    tails, starts, tail = np.empty_like(counts), np.empty_like(counts), 1
    for n in range(len(counts) - 1):
        tail = np.subtract(tail, counts[n], out=tails[n])
        starts[n] = (crossings[n] + np.einsum("kj,kj->j", starts[:n], tails[n:0:-1])) / counts[0]
    starts[-1] = crossings[-1]
    served = starts.sum(axis=0)
    return 1 - served / (present + served * arrivals)


def gamma_counts(rates, shape, scale, size):
    y, counts = rates * scale, np.empty((size, len(rates)))
    counts[0], ratio = (1 + y) ** -shape, y / (1 + y)
    for k in range(1, size):
        np.multiply(counts[k - 1], ratio * ((shape + k - 1) / k), out=counts[k])
    return counts


def gamma_blocking(rates, shape, scale, capacity):
    def solve(block):
        counts = gamma_counts(block, shape, scale, capacity)
        return loss(counts, block * shape * scale, np.eye(capacity, 1), 1)

    return in_blocks(solve, rates, 1024)


def quadrature_blocking(rates, times, weights, capacity):
    """For a service that takes these times with these weights."""

    def solve(block):
        means = np.minimum(np.outer(block, times), 1e4)
        terms, counts = np.exp(-means), np.empty((capacity, len(block)))
        for k, divisor in enumerate(np.cumprod(np.r_[1.0, 1:capacity])):
            counts[k] = terms @ weights / divisor
            terms *= means
        return loss(counts, block * (times @ weights), np.eye(capacity, 1), 1)

    return in_blocks(solve, rates, 32768 // len(times))


def vacation_blocking(rates, shape, scale, batch, pause, capacity):
    """Gamma service, batches of size k with the chance `batch[k]`, and exponential vacations."""
    sums, mean = np.eye(capacity), batch @ np.arange(len(batch))
    for k in range(1, capacity):
        sums[:, k] = np.convolve(sums[:, k - 1], batch)[:capacity]

    def solve(block):
        counts = sums @ gamma_counts(block, shape, scale, capacity)
        away = 1 - np.cumsum(sums @ gamma_counts(block, 1, pause, capacity), axis=0)
        arrivals = block * mean
        return loss(counts, arrivals * shape * scale, away / away[0], arrivals * pause / away[0])

    return in_blocks(solve, rates, 1024)


def erlang_sojourn_tail(rate, phases):
    """The transform of P(T > t), for Erlang service of mean 1."""

    def transform(s):
        service = (1 + s / phases) ** -phases
        return 1 / s - (1 - rate) * service / (s - rate * (1 - service))

    return transform


def erlang_sojourn_percentile(rates, phases, level, steps=4):
    """By the secant method on the logarithm of the tail, which is nearly straight."""
    tail = erlang_sojourn_tail(rates[:, None], phases)
    x = [2 / (1 - rates), 3 / (1 - rates)]
    miss = [np.log(euler_inversion(tail, t) / (1 - level)) for t in x]
    for _ in range(steps - 2):
        x.append(x[-1] - miss[-1] * (x[-1] - x[-2]) / (miss[-1] - miss[-2] + 1e-300))
        miss.append(np.log(euler_inversion(tail, x[-1]) / (1 - level)))
    return x[-1]
