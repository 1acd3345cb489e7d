"""Phase-type fits, against the exact bounds on three moments and the queue of the law itself."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import stats


def is_reachable(moments, n):
    """Bobbio, Horvath and Telek's bounds for acyclic laws of n phases."""
    n2, n3 = moments[1] / moments[0] ** 2, moments[2] / moments[0] / moments[1]
    if n2 < (n + 1) / n:
        return False
    low, high = (n + 1) / n * n2, np.inf
    if n2 <= (n + 4) / (n + 1):
        root = np.sqrt(4 * (n + 1) - 3 * n * n2)
        p = (n + 1) * (n2 - 2) / (3 * n2 * (n - 1)) * (-2 * np.sqrt(n + 1) / root - 1)
        a = (n2 - 2) / (p * (1 - n2) + np.sqrt(p**2 + p * n * (n2 - 2) / (n - 1)))
        low = ((3 + a) * (n - 1) + 2 * a) / ((n - 1) * (1 + a * p))
        low -= 2 * a * (n + 1) / (2 * (n - 1) + a * p * (n * a + 2 * n - 2))
    if n2 <= n / (n - 1):
        root = np.sqrt(1 + n * (n2 - 2) / (n - 1))
        high = 2 * (n - 2) * (n * n2 - n - 1) * root + (n + 2) * (3 * n * n2 - 2 * n - 2)
        high /= n**2 * n2
    return low <= n3 <= high


def random_law(rng):
    if rng.random() < 0.5:
        family = rng.choice([qc.Lognormal, qc.Weibull, qc.Gamma])
        return family.from_moments(10 ** rng.uniform(-6, 6), 10 ** rng.uniform(-0.5, 0.9))
    return qc.Empirical(rng.lognormal(0, 2, 3), rng.lognormal(0, 2, 3))


@pytest.mark.parametrize("phases", [2, 3, 4, 7])
def test_moments_are_kept_wherever_they_can_be(phases):
    rng = np.random.default_rng(phases)
    for _ in range(15):
        law = random_law(rng)
        moments, fit = law.moment([1, 2, 3]), qc.PhaseType.fit(law, phases=phases)
        kept = 3 if is_reachable(moments, phases) else 2 if law.cv() ** 2 > 1 / phases else 1
        assert len(fit.initial) == phases
        assert_allclose(fit.moment([1, 2, 3])[:kept], moments[:kept], rtol=1e-9, err_msg=repr(law))


def test_more_phases_go_to_the_shape():
    law = qc.Lognormal.from_moments(1, 2)

    def tail(service):
        return qc.MG1(0.7, service).waiting_time().ppf([0.5, 0.9, 0.99])

    errors = [abs(tail(qc.PhaseType.fit(law, phases=n)) / tail(law) - 1).max() for n in (2, 3, 6)]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.01


def test_default_phases_are_few():
    laws = qc.Exponential(mean=2), stats.lognorm(1), qc.Gamma(3.5, 1), qc.Gamma(4.99, 1)
    assert [len(qc.PhaseType.fit(law).initial) for law in laws] == [1, 3, 4, 5]


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (qc.Lognormal.from_moments(3.2, 0.2), r"4\.0e\+00 .* too large"),
        (qc.Erlang(6, mean=2), r"2\.0e-01 .* too large"),
        (qc.Deterministic(2), "inf .* too large"),
        (qc.Pareto(1.5, 1), "inf .* too small"),
    ],
)
def test_a_lost_variance_warns_unless_the_phases_were_given(law, words):
    with pytest.warns(qc.AccuracyWarning, match=words):
        fit = qc.PhaseType.fit(law)
    assert_allclose(fit.mean(), law.mean(), rtol=1e-9)
    if "large" in words:
        assert_allclose(fit.var(), law.mean() ** 2 / 5)
    qc.PhaseType.fit(law, phases=5)


def test_the_phases_that_the_warning_names_keep_the_variance():
    law = qc.Lognormal.from_moments(3.2, 0.2)
    assert_allclose(qc.PhaseType.fit(law, phases=25).var(), law.var(), rtol=1e-9)


def test_samples_with_zeros_and_infinite_moments():
    samples = np.random.default_rng(0).lognormal(0, 1, 5000).round()
    fit = qc.PhaseType.fit(samples)
    assert_allclose(fit.moment([1, 2, 3]), [np.mean(samples**k) for k in (1, 2, 3)], rtol=1e-9)
    assert fit == qc.PhaseType.fit(list(samples))
    for shape, orders in (2.5, [1, 2]), (1.5, [1]):
        law = qc.Pareto(shape, 1)
        assert_allclose(
            qc.PhaseType.fit(law, phases=3).moment(orders), law.moment(orders), rtol=1e-9
        )


@pytest.mark.parametrize(
    ("given", "phases", "words"),
    [
        (qc.Pareto(0.9, 1), None, "mean .* finite"),
        ([0, 0], None, "mean .* positive"),
        ([1, np.nan], None, "samples .* index 1"),
        (qc.Gamma([1, 2], 1), None, "one law"),
        ([1, 2], 0, "phases"),
        ([1, 2], 2.5, "phases"),
    ],
)
def test_bad_input_is_named(given, phases, words):
    with pytest.raises(ValueError, match=words):
        qc.PhaseType.fit(given, phases=phases)


def test_more_phases_fit_no_worse():
    law, x = qc.Weibull(2, 1), np.arange(30) / 10
    errors = [abs(qc.PhaseType.fit(law, phases=k).cdf(x) - law.cdf(x)).max() for k in (30, 40)]
    assert errors[1] <= 1.1 * errors[0]
