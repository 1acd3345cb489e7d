"""Markovian arrival processes, against closed forms and matrices in high precision."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
import synthetic_logs
from numpy.testing import assert_allclose


def random_process(states, seed, spread=1.0):
    rng = np.random.default_rng(seed)
    silent, arriving = rng.lognormal(0, spread, (2, states, states))
    np.fill_diagonal(silent, 0)
    np.fill_diagonal(silent, -silent.sum(1) - arriving.sum(1))
    return qc.MAP(silent, arriving)


def exact_matrices(process):
    """D0, D1, the stationary law as a row, and a column of ones."""
    D0, D1, n = mp.matrix(process.D0.tolist()), mp.matrix(process.D1.tolist()), len(process.D0)
    ones = mp.ones(n, 1)
    D0 -= mp.diag(list((D0 + D1) * ones))
    return D0, D1, ones.T * (mp.ones(n) - D0 - D1) ** -1, ones


@pytest.mark.parametrize(("states", "spread"), [(2, 1), (4, 1), (5, 5)])
def test_statistics_match_the_matrix_formulas(states, spread):
    process = random_process(states, states, spread)
    with mp.workdps(80):
        D0, D1, law, ones = exact_matrices(process)
        rate, times = (law * D1 * ones)[0], (-D0) ** -1
        start = law * D1 / rate
        variance = 2 * (start * times**2 * ones)[0] - rate**-2
        lags = [1, 2, 7, 12]
        products = [(start * times * (times * D1) ** k * times * ones)[0] for k in lags]
        correlations = [float((product - rate**-2) / variance) for product in products]
        deviation = (ones * law - D0 - D1) ** -1
        left, right = law * D1 * deviation, deviation * D1 * ones

        def dispersion(t):
            linear = rate - 2 * rate**2 + 2 * (left * D1 * ones)[0]
            bounded = left * (mp.eye(states) - mp.expm((D0 + D1) * t)) * right
            return float((linear - 2 * bounded[0] / t) / rate)

        windows = [1e-9, 1e-3, 0.4, 30, 1e9]
        dispersions = [dispersion(t) for t in windows]
    assert_allclose(process.rate(), float(rate), rtol=1e-13)
    assert_allclose(process.autocorrelation(lags), correlations, rtol=1e-10, atol=1e-16)
    assert_allclose(process.dispersion(windows), dispersions, rtol=1e-11)


@pytest.mark.parametrize("unit", [1, 1e-100, 1e100])
def test_two_stiff_states_have_their_closed_form(unit):
    rates, up, down = np.array([1e-2, 1e4]), 1e-9, 3e-7
    process = qc.MAP.modulated(rates, [[-up, up], [down, -down]]).scaled(unit)
    speed = up + down
    rate = (down * rates[0] + up * rates[1]) / speed
    limit = 2 * up * down * (rates[1] - rates[0]) ** 2 / speed**3 / rate
    t = np.array([1e5, 1e7, 1e12])
    expected = [1, *(1 + limit * (1 + np.expm1(-speed * t) / (speed * t))), 1 + limit]
    assert_allclose(process.dispersion(np.r_[0, t, np.inf] / unit), expected, rtol=1e-11)


def test_alternating_gaps_stay_correlated():
    process = qc.MAP([[-1, 0], [0, -1 / 3]], [[0, 1], [1 / 3, 0]])
    assert_allclose(process.autocorrelation([0, 1, 2, 10**9]), [1, -1 / 6, 1 / 6, 1 / 6])


def test_states_that_are_left_for_good_do_not_count():
    process = qc.MAP([[-5, 1], [0, -2]], [[4, 0], [0, 2]])
    assert (process.rate(), process.dispersion(3), process.autocorrelation(1)) == (2, 1, 0)
    assert process.D0.shape == (2, 2)


def test_draws_have_the_rate_and_the_correlation():
    process = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]])
    times = process.rvs(200_000, random_state=1)
    gaps = np.diff(times)
    assert_allclose(1 / gaps.mean(), 3, rtol=0.03)
    assert_allclose(np.corrcoef(gaps[1:], gaps[:-1])[0, 1], process.autocorrelation(1), atol=0.01)
    assert_allclose(process.rvs(5, random_state=1), times[:5], rtol=0)
    counts = (process.scaled(np.ones(4000)).rvs(25, random_state=2) < 0.5).sum(axis=1)
    assert_allclose(counts.mean(), 1.5, rtol=0.07)  # it starts in the steady state


def test_arrays_broadcast_and_pickle():
    process = random_process(3, 0)
    faster = process.scaled([[1], [2]])
    assert faster.D0.shape == (2, 1, 3, 3)
    assert_allclose(faster.dispersion([1, 2]), process.dispersion([[1, 2], [2, 4]]))
    assert pickle.loads(pickle.dumps(faster)) == faster
    assert eval(repr(process), vars(qc)) == process
    assert process.scaled([]).rate().shape == (0,)
    assert_allclose(qc.MAP.modulated([[1, 3], [2, 6]], [[-1, 1], [1, -1]]).rate(), [2, 4])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qc.MAP([[-1, 0], [0, -1]], [[1, 1], [0, 1]]), r"row 0 of D0 \+ D1 .* sum 0"),
        (lambda: qc.MAP([[-1, 0], [0, -1]], [[1, 0], [0, 1]]), "never reach each other"),
        (lambda: qc.MAP([[-1, 1], [1, -1]], np.zeros((2, 2))), "rate of arrivals"),
        (lambda: qc.MAP([[1]], [[-1]]), "row 0 of D1 must be nonnegative"),
        (lambda: qc.MAP([[np.nan]], [[1]]), "row 0 of D0 must be finite"),
        (lambda: qc.MAP([[-1, 0]], [[1, 0]]), "row 0 of D0"),
        (lambda: qc.MAP([[-1]], np.eye(2)), "D1 must be of the same length"),
        (lambda: qc.MAP(-1, 1), "D0 must be a matrix"),
        (lambda: qc.MAP(np.zeros((0, 0)), np.zeros((0, 0))), "rows of D0"),
        (lambda: qc.MAP.modulated([1, -2], [[-1, 1], [1, -1]]), "rates .* index 1"),
        (lambda: qc.MAP.modulated([1, 2], [[-1, 1], [1, -2]]), "row 1 of generator"),
        (lambda: qc.MAP([[-1]], [[1]]).scaled([1, 0]), "factor .* index 1"),
        (lambda: qc.MAP([[-9]], [[9]]).scaled(1e308), "factor"),
        (lambda: qc.MAP([[-1]], [[1]]).dispersion(-1), "window"),
        (lambda: qc.MAP([[-1]], [[1]]).autocorrelation(0.5), "lags"),
        (lambda: qc.MAP([[-1]], [[1]]).rvs(-1), "size"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_draws_follow_numpys_seeds_as_those_of_a_distribution_do():
    process = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]])
    np.random.seed(3)  # noqa: NPY002
    assert_allclose(process.rvs(5), process.rvs(5, np.random.RandomState(3)), rtol=0)


def test_a_fit_of_a_rounded_cycle_holds_for_other_service_and_more_servers():
    # Rare, vast bursts can mimic such a log's mean and 99th percentile at one exponential server.
    rng = np.random.default_rng(0)
    times = synthetic_logs.rounded_day(rng, 100_000)
    arrivals = qc.MAP.fit(times)

    def waits(service, servers):
        seen = qc.replay(times, service.rvs(len(times), rng), servers)["wait"]
        return qc.GGc(arrivals, service, servers).waiting_time(), seen

    work = 0.3 / arrivals.rate()
    wait, seen = waits(qc.PhaseType.fit(qc.Lognormal.from_moments(work, 2)), 1)
    assert 1 / 1.3 < wait.mean() / seen.mean() < 1.3
    assert 1 / 1.3 < wait.ppf(0.99) / np.quantile(seen, 0.99) < 1.3
    wait, seen = waits(qc.Exponential(mean=16 * work), 16)
    assert abs(wait.mean() - seen.mean()) < 0.01 * 16 * work


def test_a_fit_that_misses_the_logs_waits_warns():
    clockwork_after_a_burst = np.r_[np.zeros(1000), np.arange(200_000.0)]
    with pytest.warns(qc.AccuracyWarning, match="use replay"):
        qc.MAP.fit(clockwork_after_a_burst)
