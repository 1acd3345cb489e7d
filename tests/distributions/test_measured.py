"""Buckets, percentiles and censored times. The survey has random histograms."""

import pickle

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import stats

BOUNDS = np.array([0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, np.inf])
TRUTH = qc.Lognormal.from_moments(1, 1.5)
BUCKETS = qc.Histogram.from_cumulative(BOUNDS, TRUTH.cdf(BOUNDS), mean=1)
PATIENCE = qc.kaplan_meier([1, 2, 2, 3, 5], [True, True, False, True, False])


def test_buckets_follow_the_law_that_filled_them():
    x = np.geomspace(0.05, 10, 50)
    assert_allclose(BUCKETS.cdf(x), TRUTH.cdf(x), atol=0.006)
    waits = [qc.MG1(0.7, law).waiting_time().ppf(0.99) for law in (BUCKETS, TRUTH)]
    assert 1 / 1.3 < waits[0] / waits[1] < 1  # the tail past the last bucket is too light


def test_the_tail_has_the_hazard_of_the_bucket_before():
    law = qc.Histogram([0, 1, 3, np.inf], [6, 3, 1])
    assert_allclose(law.sf([3, 5, 9]), [0.1, 0.025, 0.1 / 64])


def test_equal_percentiles_are_an_atom_and_the_ends_are_kept():
    law = qc.Histogram.from_quantiles([0, 0.5, 0.9, 1], [1, 2, 2, 7])
    assert_allclose(law.cdf([np.nextafter(2, 0), 2]), [0.5, 0.9])
    assert law.support() == (1, 7)


def test_means_broadcast_and_may_lie_near_their_bounds():
    means = np.array([0.5001, 1, 1.9999])
    law = qc.Histogram([0, 1, 3], [1, 1], mean=means)
    assert_allclose([law.mean(), law.cdf(1)], [means, [0.5] * 3], rtol=1e-10)


def test_counts_that_all_lie_past_the_buckets_need_a_mean():
    with pytest.warns(qc.AccuracyWarning, match="guess"):
        qc.Histogram([0, 1, np.inf], [0, 5])
    assert qc.Histogram([0, 1, np.inf], [0, 5], mean=4).sf(4) == pytest.approx(np.exp(-1))


def test_the_product_limit_is_scipys_and_then_exponential():
    rng = np.random.default_rng(0)
    patience, answer = rng.exponential([[6], [2]], (2, 500)).round(1)
    waits, hung_up = np.minimum(patience, answer), patience <= answer
    law = qc.kaplan_meier(waits, hung_up)
    curve = stats.ecdf(stats.CensoredData.right_censored(waits, ~hung_up)).sf
    assert_allclose(law.sf(curve.quantiles), curve.probabilities, atol=1e-13)
    later = curve.probabilities[-1] * np.exp(-3 * hung_up.sum() / waits.sum())
    assert law.sf(waits.max() + 3) == pytest.approx(later)


@pytest.mark.parametrize("law", [BUCKETS, PATIENCE], ids=["buckets", "censored"])
def test_they_pickle_print_and_work_in_both_engines(law):
    assert pickle.loads(pickle.dumps(law)) == law == eval(repr(law), vars(qc) | {"inf": np.inf})
    exact = qc.MMc(6, 1, 5, patience=law).abandonment_probability()
    station = qc.Station(qc.Exponential(mean=1), 5, patience=law)
    assert qc.simulate(6, station).abandonment_probability() == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("Histogram([0, 1, 2], [1, 1], mean=1.6)", "mean must be above 0.5 and below 1.5"),
        ("Histogram([1, 2, np.inf], [1, 1], mean=1)", "mean must be above 1.5"),
        ("Histogram([1, 2], [1, 1])", "from_cumulative"),
        ("Histogram([0, 2, 1], [1, 1])", "edges must be .*ascending"),
        ("Histogram([0, np.inf, np.inf], [1, 1])", "edges"),
        ("Histogram([0, np.inf], [1])", "finite time above 0"),
        ("Histogram([0, 1], [0])", "counts"),
        ("Histogram([0, 1], [np.nan])", "counts"),
        ("Histogram.from_cumulative([1, 2], [5, 4])", "never fall"),
        ("Histogram.from_quantiles([50, 99], [1, 2])", "0.99 for 99%"),
        ("Histogram.from_quantiles([0.5, 0.9], [2, 1])", "times must be .*ascending"),
        ("Histogram.from_quantiles([], [])", "times"),
        ("kaplan_meier([1, 2], [0, 0])", "observed must hold an event"),
        ("kaplan_meier([1, 2], [1, np.nan])", "observed"),
        ("kaplan_meier([1, 2], ['yes', 'no'])", "observed"),
        ("kaplan_meier([1, 2], [True])", "observed"),
        ("kaplan_meier([1, -2], [1, 1])", "times"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        eval(call, vars(qc) | {"np": np})
