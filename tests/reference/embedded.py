"""M/G/1/K by its chain at departures, with arrival counts from brute-force quadrature."""

import numpy as np
import qcore as qc
from scipy import special, stats

from .chains import stationary


def scipy_twin(law):
    """The same distribution from SciPy, for the continuous families."""
    match law:
        case qc.Gamma():
            return stats.gamma(law.shape, scale=law.scale)
        case qc.Uniform():
            return stats.uniform(law.low, law.high - law.low)
        case qc.Weibull():
            return stats.weibull_min(law.shape, scale=law.scale)
        case qc.Lognormal():
            return stats.lognorm(law.sigma, scale=np.exp(law.mu))
        case qc.Pareto():
            return stats.pareto(law.shape, scale=law.scale)
    return None


def atoms(law, reach):
    """Times and weights that stand for `law`. They resolve Poisson terms up to `reach`."""
    if isinstance(law, qc.Deterministic):
        return np.array([law.value], float), np.ones(1)
    if isinstance(law, qc.Empirical):
        weights = np.ones_like(law.samples) if law.weights is None else law.weights
        return law.samples, weights / weights.sum()
    twin = scipy_twin(law)
    low = max(twin.ppf(1e-300), 1e-18 * min(twin.mean(), reach / 2000), 1e-300)
    high = twin.isf(1e-300)
    reach = np.clip(reach, low, high)
    # Equal steps in the logarithm, in its square root, and in the logarithm of either tail.
    levels = np.geomspace(1e-300, 0.5, 400)
    grids = [np.geomspace(low, reach, 150), np.linspace(low**0.5, reach**0.5, 150) ** 2]
    grids.append(np.minimum(reach * np.geomspace(1, 1e6, 60), high))
    edges = np.unique(
        np.clip(np.concatenate([*grids, twin.ppf(levels), twin.isf(levels)]), low, high)
    )
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + half * (1 + nodes)).ravel()
    weights = (half * weights).ravel() * twin.pdf(times)
    return np.r_[low / 2, times], np.r_[twin.cdf(low), weights]


def finite_buffer(rate, service, capacity):
    """The time-average law of the number in system, for single arrivals and no vacations."""
    times, weights = atoms(service, (2 * capacity + 2000) / rate)
    means, k = rate * times, np.arange(capacity + 1)[:, None]
    mass = stats.poisson.pmf(k, means) @ weights
    more = special.pdtrc(k, means)
    at_least = np.vstack([np.ones_like(means), more[:-1]])
    excess = (means * at_least - k * more) @ weights
    moves = np.zeros((capacity, capacity))
    for n in range(capacity):
        waiting = max(n - 1, 0)
        moves[n, waiting:] = mass[: capacity - waiting]
        moves[n, -1] = at_least[capacity - 1 - waiting] @ weights
    left = stationary(moves)
    lost = left @ excess[capacity - 1 - np.maximum(np.arange(capacity) - 1, 0)]
    return np.r_[left, lost] / (1 + lost)
