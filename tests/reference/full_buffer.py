"""The wait in M/G/1/K for a service of whole units or of whole phases, by convolving the services.

A customer who is accepted during a service waits for its rest, and for m whole services. Sums of
those are found on the lattice, so no transform is involved.
"""

import numpy as np
from scipy import special, stats


def starts(exceed, capacity):
    """The shares of the services that start with n + 1 customers, from P(A > k)."""
    weights = np.zeros(capacity - 1, np.longdouble)
    for n in range(capacity - 1):
        weights[n] = ((n == 0) * 1.0 + weights[:n] @ exceed[n:0:-1]) / (1 - exceed[0])
    return (weights / weights.sum()).astype(float)


def with_services(rests, sizes, chances):
    """The law of a rest plus m services, where rests[m, r] is the chance of m and of r."""
    law = np.zeros(len(rests) * max(sizes) + rests.shape[1])
    for rest in rests[::-1]:
        earlier, law = law, np.zeros_like(law)
        for size, chance in zip(sizes, chances, strict=True):
            law[size:] += chance * earlier[:-size]
        law[: len(rest)] += rest
    return law


def by_those_ahead(shares, arrived):
    return np.array([np.convolve(shares, row)[: len(shares)] for row in arrived]).T


def rounded_sf(rate, times, chances, capacity):
    """P(W > n) at each whole n."""
    k = np.arange(1, capacity + 1)
    shares = starts(chances @ special.gammainc(k, rate * times[:, None]), capacity)
    # The k-th arrival comes in each unit of time, and leaves a rest that rounds up to r.
    means = rate * np.arange(max(times) + 1)[:, None]
    below, above = special.gammainc(k, means), special.gammaincc(k, means)
    within = np.where(below[1:] < 0.5, np.diff(below, axis=0), -np.diff(above, axis=0))
    arrived = np.zeros((max(times) + 1, capacity))
    for time, chance in zip(times, chances, strict=True):
        arrived[time:0:-1] += chance * within[:time]
    law = with_services(by_those_ahead(shares, arrived), times, chances)
    return np.cumsum(law[::-1])[::-1][1:]


def phased_sf(rate, phases, chances, capacity):
    """P(W > x) as a function, for a mixture of Erlang laws whose phases have the rate 1."""
    k, leave = np.arange(capacity), 1 / (1 + rate)
    shares = starts(chances @ stats.nbinom.sf(k, phases[:, None], leave), capacity)
    arrived = np.zeros((max(phases) + 1, capacity))
    for count, chance in zip(phases, chances, strict=True):
        begun = np.arange(1, count + 1)[:, None]
        arrived[count:0:-1] += chance * rate * stats.nbinom.pmf(k, begun, leave)
    law = with_services(by_those_ahead(shares, arrived), phases, chances)[1:]
    return lambda x: special.gammaincc(np.arange(1, len(law) + 1), np.asarray(x)[..., None]) @ law
