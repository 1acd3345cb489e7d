"""What a careful user would write with NumPy and SciPy for many servers, and for priorities."""

import heapq

import numpy as np
from scipy import special, stats

from .by_hand import euler_inversion


def odds_against_loss(servers, load):
    """1 / B - 1, which is P(N < c) / P(N = c) for a Poisson N."""
    log_term = special.xlogy(servers, load) - load - special.gammaln(servers + 1)
    return special.pdtr(servers - 1, load) * np.exp(-log_term)


def erlang_c(servers, load):
    return 1 / (1 + odds_against_loss(servers, load) * (1 - load / servers))


def staffing(load, level, within):
    servers = np.floor(load) + 1
    odds, short = odds_against_loss(servers, load), np.ones(len(load), bool)
    while True:
        late = np.exp((load - servers) * within) / (1 + odds * (1 - load / servers))
        if not (short := late > 1 - level).any():
            return servers
        servers += short
        odds = np.where(short, (odds + 1) * servers / load, odds)


def abandonment(servers, load, impatience):
    size, mean = servers / impatience, load / impatience
    busy = special.gammainc(size, mean) / np.exp(
        special.xlogy(size, mean) - mean - special.gammaln(size + 1)
    )
    return (busy - servers / load * (busy - 1)) / (busy + odds_against_loss(servers, load))


def delays_of_a_day(rates, staff, length, impatience, states):
    """The chance of waiting at the end of each period, by uniformization."""
    n, law, delays = np.arange(states), np.eye(states)[0], []
    for rate, servers in zip(rates, staff, strict=True):
        leaving = np.minimum(n, servers) + impatience * np.maximum(n - servers, 0)
        clock = rate + leaving[-1]
        down, stay, total = leaving[1:] / clock, 1 - (rate + leaving) / clock, 0
        for weight in stats.poisson.pmf(
            np.arange(stats.poisson.isf(1e-14, clock * length)), clock * length
        ):
            total, before, law = total + weight * law, law, stay * law
            law[1:] += rate / clock * before[:-1]
            law[:-1] += down * before[1:]
        delays.append((law := total)[servers:].sum())
    return delays


def low_priority_tail(high, low):
    """The transform of P(W > t), for exponential service of mean 1 and no preemption."""

    def transform(s):
        busy = 2 / (1 + high + s + ((s + 1 + high) ** 2 - 4 * high) ** 0.5)
        return (
            1 - (1 - high - low) * (1 + (high + low) / (1 - high - low + s + high * (1 - busy)))
        ) / s

    return transform


def low_priority_sf(high, low, times):
    return euler_inversion(low_priority_tail(high, low), times)


def replayed_waits(timestamps, durations, servers):
    free, waits = [0.0] * servers, []
    for time, duration in zip(timestamps.tolist(), durations.tolist(), strict=True):
        start = max(time, free[0])
        heapq.heapreplace(free, start + duration)
        waits.append(start - time)
    return np.array(waits)
