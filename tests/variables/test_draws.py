"""rvs. A draw is the quantile of a uniform number, so it can be checked without statistics."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal

EXPONENTIAL = qc.Exponential(mean=1)
SIZE = 20_000
LEVELS = np.random.default_rng(7).random(SIZE)


@pytest.mark.parametrize(
    "time",
    [
        qc.Gamma(0.05, 1e-9),
        qc.Gamma(1e6, 1),
        qc.Pareto(0.3, 1e9),
        3 * qc.Weibull(2, 1) + 1,
        qc.Mixture([qc.Uniform(0, 1), qc.Uniform(50, 51)], [1, 2]),
        qc.MG1(0.9, qc.Gamma(2, 0.5)).sojourn_time(),
        qc.MGInf(2, EXPONENTIAL).busy_period(),
    ],
    ids=repr,
)
def test_a_continuous_draw_has_its_level(time):
    assert_allclose(time.cdf(time.rvs(SIZE, random_state=7)), LEVELS, rtol=0, atol=5e-9)


@pytest.mark.parametrize(
    "variable",
    [
        qc.Deterministic(0.3),
        qc.Empirical(np.random.default_rng(0).lognormal(size=3000).round(1)) / 7,
        qc.Geometric(mean=1e8),
        qc.MG1(0.95, EXPONENTIAL).number_in_system(),
        qc.MG1(0.5, qc.Deterministic(0.1)).busy_period(),
    ],
    ids=lambda variable: repr(variable)[:30],
)
def test_a_discrete_draw_is_exactly_a_quantile(variable):
    assert_array_equal(variable.rvs(SIZE, random_state=7), variable.ppf(LEVELS))


def test_atoms_beside_a_density_are_drawn_exactly():
    waits = qc.MG1(0.5, EXPONENTIAL).waiting_time().rvs(SIZE, random_state=7)
    assert_array_equal(waits == 0, LEVELS <= 0.5)
    assert_allclose(waits, np.maximum(-2 * np.log(2 * (1 - LEVELS)), 0), atol=1e-4)
    timeout = qc.Mixture([qc.Uniform(0, 2), qc.Deterministic(0.7)], [1, 1])
    assert_array_equal(timeout.rvs(SIZE, 7) == 0.7, (LEVELS > 0.175) & (LEVELS <= 0.675))


def test_a_period_that_may_never_end():
    lengths = qc.MG1(2, EXPONENTIAL).busy_period(initial=1).rvs(2000, random_state=7)
    assert_array_equal(np.isinf(lengths), LEVELS[:2000] > 0.5)


def test_shapes_and_types_are_scipys():
    grid = qc.Deterministic([[1], [2]]) * [1, 10, 100]
    assert_array_equal(grid.rvs(), grid.mean())
    assert_array_equal(grid.rvs((4, 2, 3)), np.broadcast_to(grid.mean(), (4, 2, 3)))
    assert_array_equal(qc.Deterministic([[1], [2]]).rvs((2, 3)), [[1, 1, 1], [2, 2, 2]])
    assert type(EXPONENTIAL.rvs()) is float
    assert type(qc.Geometric(mean=2).rvs()) is int
    assert qc.Geometric(mean=2).rvs(1e2).dtype == np.int64
    assert EXPONENTIAL.rvs(0).shape == (0,)
    unstable = qc.MG1([0.5, 2], EXPONENTIAL, on_unstable="nan").number_in_system()
    assert np.isnan(unstable.rvs()).tolist() == [False, True]


def test_every_source_of_randomness():
    generator = np.random.default_rng(1)
    assert EXPONENTIAL.rvs(random_state=generator) == EXPONENTIAL.rvs(random_state=1)
    assert EXPONENTIAL.rvs(random_state=generator) != EXPONENTIAL.rvs(random_state=1)
    np.random.seed(3)  # noqa: NPY002
    assert EXPONENTIAL.rvs() == EXPONENTIAL.rvs(random_state=np.random.RandomState(3))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"size": 5}, ValueError, r"use size=\(5, 2\)"),
        ({"size": -2}, ValueError, "size must be a whole"),
        ({"size": 2.5}, ValueError, "size must be a whole"),
        ({"size": "2"}, TypeError, "size"),
        ({"random_state": 1.5}, TypeError, "random_state"),
        ({"random_state": -1}, ValueError, "random_state"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        qc.Gamma(2, [1, 3]).rvs(**arguments)
