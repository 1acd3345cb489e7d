"""Sums and extremes of times. The survey holds random ones against quadrature."""

import pickle

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

EXP = qc.Exponential(mean=1)
SOJOURN = qc.MG1(0.5, EXP).sojourn_time()  # exponential, of mean 2
X = np.array([0.3, 1, 2.5, 9])


def test_a_chain_of_results_is_erlang():
    chain = sum([SOJOURN] * 5)
    assert_allclose(
        [chain.sf(X), chain.pdf(X)],
        [stats.gamma.sf(X, 5, 0, 2), stats.gamma.pdf(X, 5, 0, 2)],
        atol=1e-9,
    )
    assert_allclose([chain.var(), chain.kurtosis()], [20, 4.2])


def test_kinks_and_far_tails_of_inputs_are_kept():
    uniform = qc.Uniform(0, 1)
    assert_allclose(
        (uniform + uniform + uniform).cdf([0.3, 1, 2.5]),
        stats.irwinhall(3).cdf([0.3, 1, 2.5]),
        atol=1e-9,
    )
    assert (qc.Gamma(0.5, 1) + stats.gamma(1.7)).sf(30) == pytest.approx(
        stats.gamma(2.2).sf(30), rel=1e-4
    )


def test_a_sum_with_kinks_off_any_lattice():
    # The M/D/1/2 wait of one who is delayed has the density exp(x - 1) on [0, 1], up to its sum.
    wait, x = (
        qc.MG1(1, qc.Deterministic(1), capacity=2).waiting_time(),
        np.array([0.5, 1, np.pi / 3]),
    )
    g, w = np.polynomial.legendre.leggauss(30)
    low = np.maximum(x - np.pi / 3, 0)[:, None]
    u = low + (np.minimum(x, 1)[:, None] - low) * (g + 1) / 2
    spread = (np.exp(u - 1) * (x[:, None] - u)) @ w * (np.minimum(x, 1) - low[:, 0]) / 2
    assert_allclose(
        (wait + qc.Uniform(0, np.pi / 3)).cdf(x), (spread + np.exp(-1) * x) * 3 / np.pi, atol=1e-7
    )


def test_atoms_keep_to_their_lattice():
    total = qc.Empirical([0.1, 0.2]) + qc.Empirical([0.2, 0.7])
    assert_array_equal(total.ppf([0.25, 0.5, 0.75, 1]), [0.3, 0.4, 0.8, 0.9])
    sojourn = qc.MG1(5, qc.Deterministic(0.1)).sojourn_time()
    assert_allclose(
        [(sojourn + 0.2).cdf(0.3), (3 * sojourn).cdf(0.3), sum([sojourn] * 3).cdf(0.3)],
        [0.5, 0.5, 0.125],
        atol=1e-7,
    )
    assert qc.minimum(SOJOURN, 0.7).ppf(0.5) == 0.7


def test_dice():
    die = qc.Empirical(np.arange(1, 7))
    assert_allclose([die.maximum(2).mean(), qc.minimum(die, die).mean()], [161 / 36, 91 / 36])


def test_a_hedged_request():
    hedged = qc.minimum(SOJOURN, SOJOURN + 1)
    assert_allclose(hedged.sf(X), np.exp(-X / 2 - np.maximum(X - 1, 0) / 2), atol=1e-9)
    assert hedged.mean() == pytest.approx(2 - np.exp(-0.5), rel=1e-7)


def test_a_minimum_may_have_a_mean_that_its_parts_lack():
    heavy = qc.Pareto(0.8, 1)
    assert_allclose(
        [heavy.minimum(2).mean(), heavy.maximum(2).mean()], [1.6 / 0.6, np.inf], rtol=1e-7
    )


@pytest.mark.parametrize(
    "result",
    [
        lambda law: qc.MG1(0.3, law, capacity=6).number_in_system().pmf([0, 3, 6]),
        lambda law: qc.MG1(0.3, law).busy_period().sf(X),
        lambda law: (
            qc.MG1(0.3, EXP, vacation=qc.MultipleVacations(law, limit=4)).waiting_time().sf(X)
        ),
        lambda law: qc.MGInf(0.5, law).busy_period().sf(X),
        lambda law: qc.MMc(5, 1, 4, patience=law).abandonment_probability(),
        lambda law: qc.GGc(law, EXP, 2).waiting_time().sf(X),
        lambda law: qc.GGc(law, qc.Gamma(2.5, 0.4)).waiting_time().sf(X),
        lambda law: qc.BulkMG1(1, law, max_batch=4, min_batch=2).sojourn_time().sf(X),
        lambda law: qc.PriorityMG1([0.1, 0.2], [law, law]).waiting_time().sf(X),
    ],
)
@pytest.mark.parametrize(
    "law", [SOJOURN, qc.Gamma(0.4, 2) + qc.Gamma(0.6, 2)], ids=["result", "sum"]
)
def test_any_time_is_an_input(result, law):
    assert_allclose(result(law), result(2 * EXP), atol=1e-7)


def test_a_sum_of_phases_serves_many_servers_and_a_simulated_time_is_an_input():
    waits = [qc.GGc(1, law, 3).waiting_time().mean() for law in (EXP + EXP, qc.Erlang(2, rate=1))]
    assert waits[0] == pytest.approx(waits[1], rel=1e-10)
    sojourn = qc.simulate(0.5, qc.Station(EXP)).sojourn_time()
    assert sojourn.maximum(2).mean() == pytest.approx(3, rel=0.02)
    assert qc.simulate(0.25, qc.Station(sojourn)).sojourn_time().mean() == pytest.approx(
        4, rel=0.05
    )


def test_arrays_broadcast_and_unstable_results_stay_nan():
    sojourns = qc.MG1([0.5, 2], EXP, on_unstable="nan").sojourn_time()
    assert_allclose((np.array([[1], [2]]) * sojourns + SOJOURN).mean(), [[4, np.nan], [6, np.nan]])
    assert_allclose(qc.maximum(sojourns, 0).mean(), [2, np.nan])


@pytest.mark.parametrize("time", [2 * (SOJOURN + EXP) / 3 + 1, qc.maximum(SOJOURN, 1).minimum(3)])
def test_they_print_and_pickle_as_their_calls(time):
    for same in pickle.loads(pickle.dumps(time)), eval(repr(time), vars(qc)):
        assert_array_equal(same.sf(X), time.sf(X))


def test_superposition():
    bursts = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]])
    both = bursts + qc.MAP([[-3]], [[3]])
    assert_allclose([both.rate(), both.dispersion(5)], [6, (bursts.dispersion(5) + 1) / 2])


@pytest.mark.parametrize(
    "step", [lambda d: qc.Mixture([d, d], [1, 1]), lambda d: d + d, lambda d: qc.maximum(d, 1)]
)
def test_deep_nesting_is_refused(step):
    law = qc.Lognormal(0, 1)
    with pytest.raises(ValueError, match="nested too deeply"):
        for _ in range(300):
            law = step(law)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("SOJOURN + -1", ValueError, "shift"),
        ("0 * SOJOURN", ValueError, "factor"),
        ("SOJOURN * SOJOURN", TypeError, "not multiplied"),
        ("SOJOURN + MG1(0.5, EXP).number_waiting()", TypeError, "other time"),
        ("SOJOURN.order_statistic(4, 3)", ValueError, "rank"),
        ("maximum()", ValueError, "empty"),
        ("minimum(EXP, 'soon')", TypeError, "time"),
        ("MG1(0.1, MG1(2, EXP).busy_period(1))", ValueError, "may be infinite"),
        ("MG1(0.1, MG1(2, EXP, on_unstable='nan').waiting_time())", ValueError, "unstable"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        eval(call, vars(qc) | globals())


def test_models_that_are_fed_the_same_call_are_equal():
    queue = qc.MG1(0.1, SOJOURN + EXP)
    assert len({queue, pickle.loads(pickle.dumps(queue)), qc.MG1(0.1, SOJOURN + 1)}) == 2


def test_two_columns_of_samples_add_up_as_a_service():
    first, second = map(qc.Empirical, np.random.default_rng(0).random((2, 5000)))
    lost = 1 - 1 / (first.lst(1) * second.lst(1) + first.mean() + second.mean())
    assert qc.MG1(1, first + second, capacity=2).blocking_probability() == pytest.approx(lost)


@pytest.mark.parametrize("cv", [0.1, 1e-3, 2e-5])
def test_very_regular_times_keep_all_their_mass(cv):
    part, whole = qc.Gamma.from_moments(1, cv), stats.gamma(2 / cv**2, scale=cv**2)
    x = whole.ppf([0.01, 0.5, 0.99])
    assert_allclose((part + part).cdf(x), whole.cdf(x), atol=1e-7)
    lost = [
        qc.MMc(5, 1, 5, patience=patience).abandonment_probability()
        for patience in (part + part, qc.Gamma.from_moments(2, cv / np.sqrt(2)))
    ]
    assert lost[0] == pytest.approx(lost[1], abs=1e-7)


def test_a_number_is_a_constant_on_the_lattice():
    assert (qc.Deterministic(0.1) + 0.2).cdf(0.3) == 1
    total = qc.Empirical([0.1, 0.7]) + 0.2
    assert_array_equal(total.cdf([0.3, 0.1 + 0.2, 0.7 + 0.2, 0.9]), [0.5, 0.5, 1, 1])
