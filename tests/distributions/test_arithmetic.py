"""a * d + b and d / a, against the families that are closed under them."""

import pickle

import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

EXPONENTIAL = qc.Exponential(mean=1)
TOKENS = np.array([0, 3, 10, 10, 40])
PAIRS = {
    "uniform": (0.5 * qc.Uniform(0, 2) + 0.4, qc.Uniform(0.4, 1.4)),
    "gamma": (qc.Gamma(2.5, 400) / 1000, qc.Gamma(2.5, 0.4)),
    "pareto": (qc.Pareto(4.5, 1e-8) * 7e7, qc.Pareto(4.5, 0.7)),
    "empirical": (0.05 * qc.Empirical(TOKENS) + 0.25, qc.Empirical(0.05 * TOKENS + 0.25)),
    "exponential": (
        (EXPONENTIAL + 1) / 2,
        qc.Custom(sf=lambda t: np.exp(-2 * np.maximum(t - 0.5, 0))),
    ),
}
pairs = pytest.mark.parametrize(("made", "same"), PAIRS.values(), ids=PAIRS)


@pairs
def test_as_a_random_variable(made, same):
    for name, at in [
        ("moment", [1, 2, 3, 4, 9]),
        *[(name, [0, 0.3, 0.72, 1.3, 20]) for name in ("cdf", "sf", "pdf", "logsf")],
        ("ppf", [0, 0.1, 0.5, 0.99, 1]),
        ("lst", [1e-9, 2, 1 + 30j]),
    ]:
        assert_allclose(getattr(made, name)(at), getattr(same, name)(at), rtol=1e-10, err_msg=name)
    assert_allclose([made.var(), made.kurtosis()], [same.var(), same.kurtosis()], rtol=1e-10)


@pairs
@pytest.mark.parametrize(
    "options",
    [
        lambda _: {"capacity": 300},
        lambda time: {
            "capacity": 12,
            "batch": {1: 0.8, 3: 0.2},
            "vacation": qc.SingleVacation(time),
        },
        lambda time: {"vacation": qc.MultipleVacations(time, threshold=2, limit=4)},
    ],
)
def test_in_the_steady_state(made, same, options):
    def results(time):
        queue = qc.MG1(0.5, time, **options(time))
        moments = [*queue.waiting_time().moment([2, 3]), *queue.busy_period().moment([2, 3])]
        return [*queue.summary().values(), *moments, queue.number_in_system().pmf(11)]

    assert_allclose(results(made), results(same), rtol=1e-10)


@pairs
def test_under_inversion(made, same):
    def results(time):
        return [
            *qc.MG1(0.7, time).waiting_time().sf([0.33, 6.1]),
            qc.MG1(0.995 / time.mean(), time).sojourn_time().sf(100.1),
            qc.MG1(0.7, time).busy_period().cdf(4.33),
            qc.MG1(0.7, time, capacity=5).number_in_system(t=6.33, initial=2).mean(),
            qc.MGInf(2, time).busy_period().sf(3.33),
        ]

    exact = not isinstance(same, qc.Empirical)
    assert_allclose(results(made), results(same), rtol=0, atol=2e-9 if exact else 2e-6)


def test_a_long_delay_in_overload():
    made, same = qc.Uniform(0, 1) + 900, qc.Uniform(900, 901)
    for time in made, same:
        assert qc.MG1(1, time, capacity=40).throughput() == pytest.approx(1 / 900.5, rel=1e-12)
    blocking = [qc.MG1(1e-4, time, capacity=150).blocking_probability() for time in (made, same)]
    assert 0 < blocking[0] == pytest.approx(blocking[1], rel=1e-10, abs=0)


def test_atoms_lie_where_the_same_arithmetic_puts_the_samples():
    samples = np.arange(1, 400)
    for convert in (lambda x: x / 1000), (lambda x: 0.022 * x + 0.266):
        made, times = convert(qc.Empirical(samples)), convert(samples)
        assert_array_equal(made.ppf((samples - 0.5) / 399), times)
        assert_allclose(made.cdf(times), samples / 399)
        assert_allclose(made.cdf(np.nextafter(times, 0)), (samples - 1) / 399)


def test_arrays_on_either_side():
    for factor in [1, 2], np.array([1, 2]), pd.Series([1, 2]):
        assert_array_equal((factor * EXPONENTIAL).mean(), [1, 2])
        assert_array_equal((factor + EXPONENTIAL).mean(), [2, 3])
    assert (np.float32(2) * EXPONENTIAL + np.int64(1)).mean() == 3
    service = np.linspace(0.1, 0.5, 1500) * EXPONENTIAL + [[0], [0.25]]
    assert_allclose(
        qc.MG1(1, service).waiting_time().mean(), service.moment(2) / (2 * (1 - service.mean()))
    )


@pytest.mark.parametrize(
    "text",
    [
        "0.5 * Exponential(mean=1) + 2",
        "3 * (Uniform(0, 1) + [1.0, 2.0]) / 7",
        "(Gamma.from_moments(mean=1, cv=2) + 1) / 60",
    ],
)
def test_it_is_a_value(text):
    made = eval(text, vars(qc))
    assert repr(made) == repr(pickle.loads(pickle.dumps(made))) == text
    assert made == pickle.loads(pickle.dumps(made)) != made + 1
    assert isinstance(made, qc.Distribution)
    assert b"qcore._" not in pickle.dumps(made)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("0 * d", ValueError, "factor must be finite and positive"),
        ("d / [1, np.nan]", ValueError, r"divisor .* \(at index 1\)"),
        ("d + -1", ValueError, "shift must be finite and nonnegative"),
        ("d * 1e200 * 1e200", ValueError, "between 1e-300 and 1e300"),
        ("d - 1", TypeError, "nonnegative"),
        ("d * d", TypeError, "not multiplied"),
        ("d * 'a'", TypeError, "factor"),
    ],
)
def test_refusals(text, error, message):
    with pytest.raises(error, match=message):
        eval(text, {"d": EXPONENTIAL, "np": np, "stats": stats})


def test_measured_batch_sizes():
    table = qc.MG1(0.2, EXPONENTIAL, batch={1: 2 / 3, 4: 1 / 3}, capacity=9).summary()
    for sizes in qc.Empirical([1, 4, 1]), qc.Empirical([0, 3], [2, 1]) + 1:
        queue = pickle.loads(pickle.dumps(qc.MG1(0.2, EXPONENTIAL, batch=sizes, capacity=9)))
        assert queue.batch == sizes
        assert dict(queue.summary()) == pytest.approx(dict(table), rel=1e-13)
    for sizes, message in [
        (qc.Empirical([1, 2.5]), "whole"),
        (qc.Empirical([0, 2]), "empty batches"),
    ]:
        with pytest.raises(ValueError, match=message):
            qc.MG1(0.2, EXPONENTIAL, batch=sizes)
