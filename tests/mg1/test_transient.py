"""The number in system over time."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference.chains import POLICIES, Chain, Phases, example_chain
from scipy import stats

EXP = qc.Exponential(mean=1)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("initial", [0, 6, "batch"])
@pytest.mark.parametrize("bounded", [False, True])
def test_matches_the_matrix_exponential(policy, batched, initial, bounded):
    chain = example_chain(policy, batched, 1.2, 9 if bounded else 130)
    queue, levels = (
        chain.model() if bounded else chain.model(capacity=None),
        np.arange(chain.capacity + 1),
    )
    for t in (0.02, 9.0):
        count, law = queue.number_in_system(t=t, initial=initial), chain.pmf_at(t, initial)
        assert_allclose(count.pmf(levels), law, rtol=0, atol=1e-9)
        assert_allclose(count.cdf(levels), law.cumsum(), rtol=0, atol=1e-9)
        mean = law @ levels
        assert_allclose([count.mean(), count.var()], [mean, law @ (levels - mean) ** 2], 1e-9, 1e-9)
        assert_allclose(
            [count.moment(3), count.pgf(-0.5)],
            [law @ levels**3, law @ (-0.5) ** levels],
            1e-9,
            1e-9,
        )


def test_kempas_example_as_it_should_be():
    chain = Chain(1, Phases.erlang(1, 1), 150, vacation=Phases.erlang(1, 1))
    ours = chain.model(capacity=None).number_in_system(t=[1, 10, 30], initial="batch").pmf(0)
    assert_allclose(ours, [chain.pmf_at(t, "batch")[0] for t in (1, 10, 30)], rtol=0, atol=1e-9)
    assert_allclose(ours[1], 0.120182, atol=1e-6)  # printed as 0.136514


def test_a_large_burst_drains_as_a_narrow_peak():
    chain = Chain(0.1, Phases.erlang(3, 1), 260)
    count, law = (
        chain.model(capacity=None).number_in_system(t=100, initial=200),
        chain.pmf_at(100, 200),
    )
    assert_allclose(count.pmf(np.arange(261)), law, rtol=0, atol=1e-9)
    assert_allclose(count.var(), law @ (np.arange(261) - law @ np.arange(261)) ** 2, rtol=1e-9)


@pytest.mark.parametrize(
    "service",
    [
        qc.Deterministic(1),
        qc.Gamma(0.5, 2),
        qc.Lognormal(-0.2, 0.6),
        qc.Weibull(2, 1),
        qc.Uniform(0, 2),
    ],
    ids=repr,
)
@pytest.mark.parametrize("capacity", [8, None])
def test_late_times_reach_the_steady_state(service, capacity):
    queue = qc.MG1(
        0.3, service, capacity=capacity, batch={1: 0.5, 3: 0.5}, vacation=qc.SingleVacation(EXP)
    )
    late, steady = queue.number_in_system(t=1e8, initial=4), queue.number_in_system()
    assert_allclose(late.pmf([0, 3, 8]), steady.pmf([0, 3, 8]), rtol=0, atol=1e-9)
    assert_allclose([late.mean(), late.var()], [steady.mean(), steady.var()], rtol=1e-9)


@pytest.mark.parametrize(
    "service", [qc.Weibull(30, 1), qc.Gamma(900, 1 / 900), qc.Pareto(0.7, 1)], ids=repr
)
def test_before_the_first_service_can_end_only_arrivals_count(service):
    t = np.array([1e-6, 0.01, 0.3])
    count = qc.MG1(2, service).number_in_system(t=t, initial=3)
    assert_allclose(
        [count.mean(), count.var(), count.pmf(4)],
        [3 + 2 * t, 2 * t, stats.poisson.pmf(1, 2 * t)],
        1e-9,
        1e-9,
    )


def test_heavy_tails_have_the_moments_of_their_pmf():
    rules = qc.MultipleVacations(qc.Weibull(0.5, 1), threshold=3)
    count, n = (
        qc.MG1(0.9, qc.Lognormal(-1, 1.5), vacation=rules).number_in_system(t=12),
        np.arange(60),
    )
    assert_allclose(count.moment([0, 1, 2]), [count.pmf(n) @ n**k for k in range(3)], rtol=1e-8)


@pytest.mark.parametrize("initial", [0, 3])
@pytest.mark.parametrize("t", [0.4, 1, 2 - 1e-9, 2, 37.5])
def test_md1_follows_crommelin_at_its_jumps(initial, t):
    n = np.arange(200)
    law = stats.poisson.pmf(n - initial, 1.15 * (t % 1))
    for _ in range(int(t)):  # N(t + 1) = (N(t) - 1)^+ + arrivals
        law = np.convolve(np.r_[law[0] + law[1], law[2:]], stats.poisson.pmf(n, 1.15))[:200]
    count = qc.MG1(1.15, qc.Deterministic(1)).number_in_system(t=t, initial=initial)
    assert_allclose(count.pmf(n), law, rtol=0, atol=1e-12)
    assert_allclose(count.mean(), law @ n, rtol=1e-11)


def test_constant_service_in_a_finite_buffer():
    # With room for one, the k-th service ends k after the k-th arrival in idle time.
    t, k = np.array([0.5, 1, 1.5, 2, 6.3]), np.arange(8)[:, None]
    empty = np.where(t >= k, stats.poisson.pmf(k, 2 * np.maximum(t - k, 0)), 0).sum(axis=0)
    assert_allclose(
        qc.MG1(2, qc.Deterministic(1), capacity=1).number_in_system(t=t).pmf(0), empty, atol=1e-13
    )
    # Between the kinks it is the limit of Erlang service, whose error falls as 1 / phases.
    options = {"capacity": 4, "batch": {1: 0.5, 2: 0.5}}
    laws = [qc.Deterministic(1), qc.Erlang(20_000, mean=1), qc.Erlang(40_000, mean=1)]
    exact, coarse, fine = (
        qc.MG1(0.7, law, **options).number_in_system(t=3.5, initial=2).pmf(range(5)) for law in laws
    )
    assert_allclose(exact, 2 * fine - coarse, rtol=0, atol=1e-8)


def test_time_zero_is_the_start():
    queue = qc.MG1(1, EXP, capacity=3, batch={2: 0.5, 5: 0.5})
    assert queue.number_in_system(t=0, initial=2).pmf([1, 2]).tolist() == [0, 1]
    assert queue.number_in_system(t=0, initial="batch").pmf([2, 3]).tolist() == [0.5, 0.5]


def test_times_starts_and_models_broadcast():
    rates, t, initial = np.array([0.5, 2])[:, None, None], np.array([0, 0.5, 7])[:, None], [0, 4]
    expected = np.vectorize(lambda r, t, n: qc.MG1(r, EXP).number_in_system(t=t, initial=n).mean())
    assert np.array_equal(
        qc.MG1(rates, EXP).number_in_system(t=t, initial=initial).mean(),
        expected(rates, t, initial),
    )


def test_a_limit_has_no_transient():
    with pytest.raises(NotImplementedError, match="limit"):
        qc.MG1(0.1, EXP, vacation=qc.MultipleVacations(EXP, limit=3)).number_in_system(t=1)


def test_service_of_no_length_leaves_the_arrivals_of_one_vacation():
    queue = qc.MG1(2, qc.Deterministic(0), vacation=qc.MultipleVacations(EXP))
    assert_allclose(queue.number_in_system(t=0.7).mean(), 2 * (1 - np.exp(-0.7)), rtol=1e-9)


def test_a_moment_at_an_astronomical_time_is_loud():
    with pytest.warns(qc.AccuracyWarning):
        qc.MG1(0.5, EXP).number_in_system(t=1e200, initial=3).mean()


def test_the_shape_of_a_number_that_has_hardly_moved_is_right_or_loud():
    queue = qc.MG1(0.5, EXP)
    with pytest.warns(qc.AccuracyWarning, match="hardly begun"):
        queue.number_in_system(t=1e-12, initial=3).skewness()
    # From 30 customers the queue is a difference of two Poisson counts for a good while.
    assert_allclose(
        queue.number_in_system(t=0.1, initial=30).skewness(), -0.05 / 0.15**1.5, rtol=1e-9
    )


@pytest.mark.parametrize(("load", "capacity"), [(0.5, 147), (0.3, 5000), (0.99, 120)])
def test_rounding_in_the_high_levels_of_a_buffer_does_not_reach_the_variance(load, capacity):
    queue = qc.MG1(load / 2, qc.Gamma(0.125, 8), capacity=capacity, batch=2)
    late, steady = queue.number_in_system(t=2.0**24, initial=1), queue.number_in_system()
    assert_allclose([late.mean(), late.var()], [steady.mean(), steady.var()], rtol=1e-9)


def test_a_high_moment_that_rounding_in_a_large_buffer_spoils_is_loud():
    queue = qc.MG1(0.5, qc.Gamma(0.25, 4), capacity=90)
    with pytest.warns(qc.AccuracyWarning):
        queue.number_in_system(t=1e6).moment(12)
