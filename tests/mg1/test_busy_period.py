"""Busy periods and services per visit."""

import warnings

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference.chains import POLICIES, example_chain
from scipy import special, stats

EXP = qc.Exponential(mean=1)


def shape(x):
    return [x.mean(), x.cv(), x.skewness(), x.kurtosis()]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("bounded", [False, True])
def test_busy_periods_match_absorbing_chains(policy, batched, bounded):
    chain = (
        example_chain(policy, batched, 1.1) if bounded else example_chain(policy, batched, 0.3, 110)
    )
    queue, x = chain.model() if bounded else chain.model(capacity=None), [0.2, 3, 25]
    pairs = [
        (queue.busy_period(), chain.busy_period()),
        (queue.busy_period(5), chain.busy_period(5)),
    ]
    if chain.vacation:
        pairs.append((queue.delay_busy_period(), chain.delay_busy_period()))
    for ours, theirs in pairs:
        assert_allclose(
            ours.moment([1, 2, 3, 4, 5]), theirs.moments(5), rtol=1e-8 if not bounded else 1e-10
        )
        assert_allclose(ours.sf(x), theirs.sf(x), rtol=0, atol=1e-9)
        assert_allclose(ours.cdf(x), 1 - theirs.sf(x), rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("capacity", "exponential", "constant"),
    [
        (2, [1.9500, 1.2246, 2.3238, 10.7353], [2.5857, 0.7831, 2.0601, 9.2439]),
        (11, [8.6240, 2.6995, 5.1128, 38.5952], [13.0093, 2.4914, 5.0778, 38.3280]),
        (51, [18.5380, 5.2721, 12.1859, 213.6676], [19.8805, 4.2468, 11.9141, 220.4774]),
        (None, [20, 6.2450, 18.7309, 587.7692], [20, 4.3589, 13.3061, 298.0526]),
    ],
)
def test_table_one_of_taremi_and_salehirad_is_the_ordinary_busy_period(
    capacity, exponential, constant
):
    for service, printed in [(EXP, exponential), (qc.Deterministic(1), constant)]:
        assert_allclose(
            shape(qc.MG1(0.95, service, capacity=capacity).busy_period()),
            printed,
            atol=1.01e-4,
            rtol=0,
        )


def test_the_delay_busy_period_is_not_what_that_table_prints():
    assert_allclose(qc.MG1(0.95, EXP, capacity=2).delay_busy_period(EXP).mean(), 2.1873, atol=5e-5)


def test_mm1_density_is_the_bessel_formula():
    x = np.array([1e-9, 0.3, 5, 200])
    for rate in (0.6, 1, 1.7):
        root = np.sqrt(rate)
        expected = special.ive(1, 2 * root * x) * np.exp(-((1 - root) ** 2) * x) / (root * x)
        assert_allclose(
            qc.MG1(rate, EXP).busy_period(initial=1).pdf(x), expected, rtol=0, atol=1e-9
        )


def test_an_overloaded_busy_period_may_never_end():
    period = qc.MG1(2, EXP).busy_period(initial=3)
    assert_allclose(
        [period.cdf(1e6), period.sf(1e6), period.lst(0)], [1 / 8, 7 / 8, 1 / 8], atol=1e-9
    )
    assert period.mean() == period.ppf(0.5) == np.inf


def test_shape_survives_the_overflow_of_raw_moments():
    period = qc.MG1(3, EXP, capacity=2000).busy_period()
    # With probability 2/3 the buffer fills, and then the time to empty is exponential.
    p = 2 / 3
    variance = 2 * p - p**2
    third = 6 * p - 6 * p**2 + 2 * p**3
    fourth = 24 * p - 24 * p**2 + 12 * p**3 - 3 * p**4
    assert_allclose(
        shape(period), [np.inf, variance**0.5 / p, third / variance**1.5, fourth / variance**2]
    )


def test_moments_of_high_order():
    for n in (12, 60):
        narayana = (mp.binomial(n - 1, k) * mp.binomial(n - 2, k) / (k + 1) for k in range(n - 1))
        total = mp.fsum(term / 2**k for k, term in enumerate(narayana))
        expected = float(mp.factorial(n) * 2 ** (2 * n - 1) * total)
        for capacity in (None, 1500):
            assert_allclose(
                qc.MG1(0.5, EXP, capacity=capacity).busy_period().moment(n),
                expected,
                rtol=1e-10,
            )


def test_heavy_tails_pass_to_the_moments():
    period = qc.MG1(0.3, qc.Pareto(2.5, 1), capacity=20).busy_period()
    assert np.isfinite(period.moment([1, 2, 3])).tolist() == [True, True, False]


@pytest.mark.parametrize("rate", [1e-6, 0.8, 0.999])
def test_constant_service_gives_the_borel_law(rate):
    queue, n = qc.MG1(rate, qc.Deterministic(1)), np.array([1, 2, 7, 40, 1000])
    served = queue.served_per_visit()
    assert_allclose(served.pmf(n), stats.poisson.pmf(n - 1, rate * n) / n, rtol=1e-10)
    assert_allclose(served.var(), rate / (1 - rate) ** 3, rtol=1e-10)
    assert queue.busy_period().cdf([0.999, 1, 2.5]).tolist() == [0, served.cdf(1), served.cdf(2)]


def test_very_long_visits_come_from_inversion():
    n = np.arange(1, 60_001)
    borel = stats.poisson.pmf(n - 1, 0.999 * n) / n
    served = qc.MG1(0.999, qc.Deterministic(1)).served_per_visit()
    assert_allclose(
        [served.pmf(60_000), served.cdf(60_000)], [borel[-1], borel.sum()], rtol=0, atol=1e-9
    )
    pairs = qc.MG1(0.4995, qc.Deterministic(1), batch=2).served_per_visit()
    assert_allclose(pairs.cdf([120_000, 120_001]), borel.sum(), rtol=0, atol=1e-9)


@pytest.mark.parametrize("policy", POLICIES)
def test_served_per_visit_pmf_has_the_moments_and_the_generating_function(policy):
    queue, n = example_chain(policy, True, 0.7).model(), np.arange(1000)
    served = queue.served_per_visit()
    pmf = served.pmf(n)
    assert_allclose(served.moment([0, 1, 2, 3]), [pmf @ n**k for k in range(4)], rtol=1e-10)
    assert_allclose(served.pgf(0.3 - 0.8j), pmf @ (0.3 - 0.8j) ** n, rtol=1e-10)
    assert_allclose(served.sf(9), pmf[10:].sum(), rtol=1e-10)
    assert_allclose(served.mean() * queue.switch_rate(), queue.throughput(), rtol=1e-12)


def test_atoms_of_the_first_service_are_exact():
    service = qc.Mixture([qc.Deterministic(0), qc.Deterministic(1), qc.Gamma(4, 0.5)], [1, 1, 2])
    period = qc.MG1(0.2, service).busy_period()
    assert_allclose([period.cdf(0), period.ppf(0.1)], [0.25, 0])
    alone = qc.MG1(0.2, qc.Empirical([1, 1.5, 4.1])).busy_period()
    assert_allclose(
        alone.cdf([0.99, 1, 1.49, 1.5]),
        np.cumsum([0, np.exp(-0.2), 0, np.exp(-0.3)]) / 3,
        atol=1e-6,
    )


def test_atoms_on_no_lattice_are_right_or_loud():
    busy = qc.MG1(
        0.2, qc.Mixture([qc.Deterministic(1), qc.Deterministic(np.pi)], [1, 1])
    ).busy_period()
    # One short service with no arrival, or two with one arrival in the first.
    expected = np.exp(-0.2) / 2 + 0.2 * np.exp(-0.4) / 4
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        error = abs(busy.cdf(2) - expected)
    estimates = [float(str(warning.message).split()[2]) for warning in caught]
    assert error <= max([1e-9, *estimates])


def test_a_quantile_below_the_error_of_inversion_is_loud():
    with pytest.warns(qc.AccuracyWarning, match="quantile"):
        qc.MG1(0.5, EXP).busy_period().isf(1e-16)


def test_a_pole_of_the_density_at_zero_is_infinite():
    assert qc.MG1(0.5, qc.Gamma([0.3, 1], 1)).busy_period().pdf(0).round(9).tolist() == [np.inf, 1]


@pytest.mark.parametrize("service", [qc.Lognormal(0, 0.1), qc.Pareto(3, 0.6)], ids=repr)
@pytest.mark.parametrize("capacity", [60, 200])
def test_an_astronomical_busy_period_with_heavy_tailed_service_is_exponential(service, capacity):
    busy = qc.MG1(3, service, capacity=capacity).busy_period(capacity)
    assert busy.mean() > 1e50
    assert_allclose(busy.lst(1 / busy.mean()), 0.5, rtol=1e-10)
    assert_allclose(busy.ppf(0.5), np.log(2) * busy.mean(), rtol=1e-8)


def test_a_density_does_not_depend_on_the_unit_of_time():
    def density(unit):
        queue = qc.MG1(0.8 / unit, qc.Gamma.from_moments(unit, 0.05))
        return queue.busy_period().pdf(3.05 * unit) * unit

    assert_allclose([density(1e9), density(1e-9)], density(1), rtol=1e-8)


@pytest.mark.parametrize("load", [0.3, 0.9, 0.9999, 1.1])
@pytest.mark.parametrize("start", [1, 900])
def test_long_visits_keep_the_digits_of_borel_and_tanners_law(load, start):
    n = np.array([4095, 4096, 5000, 30_000])
    with mp.workdps(30):
        exact = [
            mp.exp(-load * mp.mpf(k))
            * (load * mp.mpf(k)) ** (k - start)
            * start
            / k
            / mp.factorial(k - start)
            for k in n.tolist()
        ]
    busy = qc.MG1(load, qc.Deterministic(1)).busy_period(initial=start)
    expected = np.array(exact, float)
    if start == 1 and load < 1:
        visit = qc.MG1(load, qc.Deterministic(1)).served_per_visit()
        assert_allclose(visit.pmf(n), expected, rtol=1e-8, atol=1e-280)
    # The lesser tail has the digits for a difference.
    side = busy.sf if load < 1 else busy.cdf
    small = side(n) < 1e3 * expected
    assert_allclose(abs(side(n) - side(n - 1))[small], expected[small], rtol=1e-5, atol=1e-280)


def test_long_visits_in_a_buffer_keep_their_digits():
    # With room for two, each further service needs an arrival during the one before.
    n, more = np.array([4096, 10_000]), 1 - np.exp(-4)
    visit = qc.MG1(4, qc.Deterministic(1), capacity=2).served_per_visit()
    assert_allclose(visit.pmf(n), more ** (n - 1) * (1 - more), rtol=1e-9)
    assert_allclose(visit.sf(n), more**n, rtol=1e-9)


@pytest.mark.parametrize("rate", [0.6, 1.5])
def test_the_number_served_from_a_start_is_borel_tanner(rate):
    n = np.array([3, 4, 30])
    served = qc.MG1(rate, qc.Deterministic(1)).served_per_visit(initial=3)
    assert_allclose(served.pmf(n), 3 / n * stats.poisson.pmf(n - 3, rate * n), rtol=1e-10)
