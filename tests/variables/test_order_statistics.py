"""Order statistics of counts, against binomial sums in high precision."""

import math
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import special

EXP = qc.Exponential(mean=1)


def exact_pmf(load, capacity, rank, size):
    """For M/M/1/K. The sums stop at the capacity, where Das's run to infinity."""
    rho = mp.mpf(load)
    cdf = [(1 - rho ** (n + 1)) / (1 - rho ** (capacity + 1)) for n in range(capacity + 1)]

    def binomial(f, ranks):
        return mp.fsum(math.comb(size, k) * f**k * (1 - f) ** (size - k) for k in ranks)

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


def statistics_from(sf):
    """The mean and variance of a count with this whole survival function."""
    mean = sf.sum()
    return [mean, (2 * np.arange(sf.size) + 1) @ sf - mean**2]


def test_a_range_of_billions_is_summed():
    mean = 1e8
    with mp.workdps(40):
        ratio = 1 - 1 / mp.mpf(mean)
        most = 3 / (1 - ratio) - 3 / (1 - ratio**2) + 1 / (1 - ratio**3)
        least_var = ratio**3 / (1 - ratio**3) ** 2
    count = qc.Geometric(mean=mean)
    assert_allclose(count.maximum(3).mean(), float(most), rtol=1e-11)
    assert_allclose(count.minimum(3).var(), float(least_var), rtol=1e-11)


@pytest.mark.parametrize("batch", [7, 64])
def test_a_count_on_a_lattice_is_not_taken_for_smooth(batch):
    count = qc.MG1(0.3 / batch, qc.Deterministic(1), batch=batch).served_per_visit()
    sf = -np.expm1(5 * np.log1p(-count.sf(np.arange(4096)).clip(max=1 - 1e-16)))
    assert_allclose([count.maximum(5).mean(), count.maximum(5).var()], statistics_from(sf), 1e-10)


def test_the_long_visits_of_heavy_traffic():
    load, n = 0.98, np.arange(1, 400_000)
    # Takács's law for M/M/1: each probability is a rational multiple of the one before.
    steps = (4 * n - 2) / (n + 1) * (load / (1 + load) ** 2)
    pmf = np.cumprod(np.r_[1 / (1 + load), steps])
    tails = np.cumsum(pmf[::-1])[::-1].clip(max=1)
    visits = qc.MG1(load, EXP).served_per_visit()
    for rank, size in [(10, 10), (9, 10), (1, 3)]:
        sf = special.betainc(size - rank + 1, rank, tails)
        count = visits.order_statistic(rank, size)
        assert_allclose([count.mean(), count.var()], statistics_from(sf), rtol=1e-9)


def test_the_maximum_of_a_heavy_tail():
    """The greater and the lesser of two draws add up to both."""
    count = qc.MG1(0.3, qc.Pareto(2.8, 1)).number_in_system()
    least = (count.sf(np.arange(16_000)) ** 2).sum()
    assert_allclose(count.maximum(2).mean(), 2 * count.mean() - least, rtol=1e-10)


def test_many_draws_of_an_inverted_count_are_loud():
    count = qc.MG1(0.5, EXP).number_in_system(t=5)
    assert_allclose(count.maximum(5).cdf(2), count.cdf(2) ** 5)
    with pytest.warns(qc.AccuracyWarning, match="so many draws"):
        count.maximum(10**9).mean()
