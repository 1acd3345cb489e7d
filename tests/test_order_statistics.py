"""Order statistics of counts, against binomial sums in high precision."""

from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose

EXP = qc.Exponential(mean=1)


def exact_pmf(load, capacity, rank, size):
    """For M/M/1/K. The sums stop at the capacity, where Das's run to infinity."""
    rho = mp.mpf(load)
    cdf = [(1 - rho ** (n + 1)) / (1 - rho ** (capacity + 1)) for n in range(capacity + 1)]

    def binomial(f, ranks):
        return mp.fsum(mp.binomial(size, k) * f**k * (1 - f) ** (size - k) for k in ranks)

    below = [
        1 - binomial(f, range(rank)) if rank < size / 2 else binomial(f, range(rank, size + 1))
        for f in cdf
    ]
    return [b - a for a, b in pairwise([0, *below])]


@pytest.mark.parametrize(
    ("load", "capacity", "rank", "size"),
    [
        (0.8, 10, 1, 5),
        (0.8, 10, 5, 5),
        (0.8, 10, 3, 5),
        (1.01, 300, 2, 3),
        (1.1, 40, 150, 300),
        (0.5, 60, 10**9, 10**9),
        (0.5, 60, 10**9 - 4, 10**9),
        (2, 45, 1, 10**9),
        (2, 45, 7, 10**9),
    ],
)
def test_every_rank_and_size(load, capacity, rank, size):
    count = qc.MG1(load, EXP, capacity=capacity).number_in_system().order_statistic(rank, size)
    with mp.workdps(400):
        pmf = exact_pmf(load, capacity, rank, size)
        mean = mp.fsum(n * p for n, p in enumerate(pmf))
        var = mp.fsum((n - mean) ** 2 * p for n, p in enumerate(pmf))
    # A far tail of the extreme is its parent's to a high power, and so is the rounding.
    assert_allclose(
        count.pmf(np.arange(capacity + 1)), np.array(pmf, float), rtol=1e-10, atol=1e-200
    )
    assert_allclose([count.mean(), count.var()], [float(mean), float(var)], rtol=1e-10)


def test_the_median_of_a_billion_draws():
    count = qc.MG1(0.9, EXP).number_in_system()
    assert count.order_statistic(5 * 10**8, 10**9).mean() == count.ppf(0.5)


def test_the_minimum_of_geometric_counts_is_geometric():
    least = qc.MG1(0.9, EXP).number_in_system().minimum([1, 4]).minimum(2)
    ratio = 0.9 ** np.array([2, 8])
    assert_allclose(
        [least.mean(), least.sf(9), least.pgf(0.5)],
        [ratio / (1 - ratio), ratio**10, (1 - ratio) / (1 - ratio / 2)],
    )


def test_heavy_tails_decide_which_moments_exist():
    count = qc.MG1(0.1, qc.Pareto(1.8, 1)).number_in_system()
    assert count.maximum(3).mean() == np.inf
    assert_allclose(count.minimum(8).mean(), (count.sf(np.arange(1000)) ** 8).sum(), rtol=1e-10)


def test_many_draws_of_an_inverted_count_are_loud():
    count = qc.MG1(0.5, EXP).number_in_system(t=5)
    assert_allclose(count.maximum(5).cdf(2), count.cdf(2) ** 5)
    with pytest.warns(qc.AccuracyWarning, match="so many draws"):
        count.maximum(10**9).mean()
