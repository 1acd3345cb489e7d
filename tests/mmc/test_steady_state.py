"""Erlang's formulas, `MMc` and `BirthDeath` in the steady state. The survey has more."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

MINUTE = qc.Exponential(mean=1)


@pytest.mark.parametrize("load", [Fraction(3, 10), 9, 143, 700])
def test_erlangs_formulas_follow_the_recursion_in_rational_numbers(load):
    losses = [Fraction(1)]
    while losses[-1] > 1e-200:
        losses.append(load * losses[-1] / (len(losses) + load * losses[-1]))
    servers = np.arange(len(losses))
    delays = [c * b / (c - load * (1 - b)) if c > load else 1 for c, b in enumerate(losses)]
    assert_allclose(qc.erlang_b(servers, float(load)), np.array(losses, float), rtol=1e-12)
    assert_allclose(qc.erlang_c(servers, float(load)), np.array(delays, float), rtol=1e-12)


@pytest.mark.parametrize("patience", [None, MINUTE, qc.Uniform(0, 2)], ids=repr)
@pytest.mark.parametrize("room", [0, 7, math.inf])
def test_an_array_has_the_bits_of_its_elements(patience, room):
    rng = np.random.default_rng(0)
    rates, servers = rng.uniform(0, 60, 40), rng.integers(1, 70, 40)

    def results(rate, count):
        queue = qc.MMc(rate, 1, count, capacity=count + room, patience=patience, on_unstable="nan")
        names = "blocking_probability", "delay_probability", "abandonment_probability", "throughput"
        return [getattr(queue, name)() for name in names]

    assert_array_equal(np.transpose(results(rates, servers)), list(map(results, rates, servers)))


@pytest.mark.parametrize(
    "patience",
    [
        qc.Lognormal(-1, 1),
        qc.Empirical([0.2, 0.2, 0.5, 3]),
        qc.Mixture([qc.Deterministic(0), MINUTE], [1, 3]),
    ],
    ids=repr,
)
@pytest.mark.parametrize("capacity", [None, 9])
def test_any_patience_agrees_with_a_simulation(patience, capacity):
    rng, size = np.random.default_rng(1), 2_000_000
    times, durations = rng.exponential(1 / 5.5, size).cumsum(), rng.exponential(1, size)
    log = qc.replay(times, durations, 5, capacity=capacity, patience=patience.rvs(size, rng))
    log, queue = pd.DataFrame(log), qc.MMc(5.5, 1, 5, capacity=capacity, patience=patience)
    served = log.wait[~log.blocked & ~log.abandoned]
    assert_allclose(
        [
            log.blocked.mean(),
            log.abandoned.mean(),
            log.wait.mean(),
            (served > 0.3).mean(),
            log.wait[log.abandoned].mean(),
        ],
        [
            queue.blocking_probability(),
            queue.abandonment_probability(),
            queue.waiting_time().mean(),
            queue.waiting_time(of="served").sf(0.3),
            queue.waiting_time(of="abandoned").mean(),
        ],
        rtol=0.02,
    )


@pytest.mark.parametrize("patience", [None, MINUTE, qc.Weibull(2, 1), stats.gamma(3, scale=0.2)])
def test_means_obey_littles_law_and_are_the_areas_under_the_tails(patience):
    queue = qc.MMc(18, 1, 20, capacity=45, patience=patience)
    accepted = 18 * (1 - queue.blocking_probability())
    for count, time in (
        (queue.number_waiting(), queue.waiting_time()),
        (queue.number_in_system(), queue.sojourn_time()),
    ):
        assert_allclose(
            count.pmf(np.arange(46)) @ np.arange(46), accepted * time.mean(), rtol=1e-10
        )
        area = integrate.tanhsinh(time.sf, 0, 40, rtol=1e-12, minlevel=6).integral
        assert_allclose(area, time.mean(), rtol=1e-9)


def test_customers_who_all_balk_are_erlangs_lost_ones():
    queue = qc.MMc(9, 1, 10, patience=qc.Deterministic(0))
    assert_allclose(
        [queue.abandonment_probability(), queue.delay_probability()], qc.erlang_b(10, 9)
    )
    assert queue.blocking_probability() == queue.waiting_time().mean() == 0


def test_finite_sources_lose_what_engset_says():
    terms = special.comb(9, np.arange(6)) * 0.15 ** np.arange(6)
    queue = qc.BirthDeath(0.15, np.arange(1, 6), capacity=5, arrival_factors=np.arange(10, -1, -1))
    assert_allclose(queue.blocking_probability(), terms[-1] / terms.sum(), rtol=1e-12)
    assert queue.sojourn_time().sf(2) == pytest.approx(np.exp(-2))


def test_the_last_axis_of_a_birth_death_queue_is_the_state():
    queues = qc.BirthDeath([[0.5], [1.5]], [[1, 2], [2, 4], [3, 6]])
    assert_allclose(
        queues.waiting_time().mean(), qc.MMc([[0.5], [1.5]], [1, 2, 3], 2).waiting_time().mean()
    )


def test_models_and_results_pickle_and_read_as_their_calls():
    queue = qc.MMc(9, 1, [10, 11], capacity=30, patience=MINUTE)
    wait = queue.waiting_time(of="served")
    assert (
        repr(wait)
        == f"MMc(9, 1, [10.0, 11.0], capacity=30, patience={MINUTE}).waiting_time(of='served')"
    )
    assert_array_equal(pickle.loads(pickle.dumps(wait)).mean(), wait.mean())
    for value in (
        queue,
        qc.BirthDeath(1, [1, 2], arrival_factors=[1, 0.5]),
        qc.Schedule([0, 1], [4]),
    ):
        assert pickle.loads(pickle.dumps(value)) == value == eval(repr(value), vars(qc))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qc.erlang_c([1] * 300 + [-1], 1), ValueError, "servers.*-1.*index 300"),
        (lambda: qc.erlang_b([1, 2], [1, 2, 3]), ValueError, "servers.*load"),
        (lambda: qc.MMc([1, np.nan], 1, 2), ValueError, "arrival_rate.*index 1"),
        (lambda: qc.MMc(1, 1, 0), ValueError, "servers"),
        (lambda: qc.MMc(1, 1, 5, capacity=3), ValueError, "capacity.*5 servers"),
        (lambda: qc.MMc(1, stats.expon(), 5), TypeError, "GGc"),
        (lambda: qc.MMc(1, 1, 5, patience=2), TypeError, "Exponential"),
        (lambda: qc.MMc([1, 5], 1, 5).delay_probability(), qc.UnstableQueueError, "index 1"),
        (lambda: qc.MMc(1, 1, 5).waiting_time(of="all"), ValueError, "of must"),
        (lambda: qc.MMc(1, 1, 5).number_waiting(initial=3), ValueError, "initial"),
        (lambda: qc.BirthDeath(1, 2), TypeError, "service_rates"),
        (lambda: qc.BirthDeath(1, []), ValueError, "service_rates"),
        (lambda: qc.BirthDeath(1, [1, -2]), ValueError, "service_rates"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_patience_in_single_precision_has_its_atoms_at_the_decimals():
    exact, noisy = (
        qc.MMc(5, 1, 3, patience=qc.Empirical(np.array([0.1, 0.2, 0.3], dtype))).waiting_time()
        for dtype in (np.float64, np.float32)
    )
    assert_allclose(noisy.cdf([0.099, 0.1, 0.2]), exact.cdf([0.099, 0.1, 0.2]), rtol=1e-12)
    assert noisy.ppf(0.999) == 0.3


def test_the_largest_sizes_have_their_limits():
    assert_allclose(qc.erlang_b([1e300, 5], [1e300, 1e308]), [(2 / np.pi / 1e300) ** 0.5, 1])
    with pytest.raises(ValueError, match="servers"):
        qc.erlang_c(1e308, 1e308)


def test_a_short_sojourn_of_impatient_customers_keeps_its_digits():
    # With patience as long as service, every customer stays an exponential time.
    sojourn, x = qc.MMc(3, 1, 2, patience=MINUTE).sojourn_time(), np.logspace(-100, 1.5, 40)
    assert_allclose(sojourn.cdf(x), -np.expm1(-x), rtol=1e-11)
    assert_allclose(sojourn.pdf(x), np.exp(-x), rtol=1e-11)
