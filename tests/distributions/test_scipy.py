"""SciPy's distributions as inputs, against SciPy's own values and the native families."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import special, stats

needs_new_style = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")


def converted(distribution):
    return qc.Mixture([distribution], [1])


def blocking(service, batch=1):
    return qc.MG1(0.3, service, capacity=15, batch=batch).blocking_probability()


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (stats.expon, qc.Exponential(mean=1)),
        (stats.expon(0, [1, 2]), qc.Exponential(mean=[1, 2])),
        (stats.gamma([[0.4], [2]], scale=[1, 2, 3]), qc.Gamma([[0.4], [2]], [1, 2, 3])),
        (stats.gamma(a=2, loc=[0, 0]), qc.Gamma([2, 2], 1)),
        (stats.erlang(3, scale=0.5), qc.Gamma(3, 0.5)),
        (stats.chi2(3), qc.Gamma(1.5, 2)),
        (stats.lognorm(0.8, scale=0.7), qc.Lognormal(np.log(0.7), 0.8)),
        (stats.gibrat(), qc.Lognormal(0, 1)),
        (stats.pareto(2.5, scale=0.5), qc.Pareto(2.5, 0.5)),
        (stats.rayleigh(scale=2), qc.Weibull(2, 2 * np.sqrt(2))),
        (stats.weibull_min(0.7, 0, 2), qc.Weibull(0.7, 2)),
        (stats.uniform([0.5, 1], 1), qc.Uniform([0.5, 1], [1.5, 2])),
    ],
)
def test_known_families_are_native(theirs, ours):
    assert np.array_equal(blocking(theirs), blocking(ours))
    assert_allclose(converted(theirs).var(), theirs.var(), rtol=1e-12)


@pytest.mark.parametrize(
    "distribution",
    [
        stats.invweibull(4),
        stats.fisk(3.1, scale=1e-9),
        stats.invgauss(0.5, scale=1e9),
        stats.halfnorm(),
        stats.beta(0.5, 0.5),
        stats.triang(1 / 3, loc=np.pi),
        stats.gamma(0.3, loc=2),
        stats.expon(loc=[0.5, 1], scale=[[1], [2]]),
        stats.truncnorm(-0.7 / 0.3, np.inf, loc=0.7, scale=0.3),
        stats.rv_histogram(np.histogram(np.random.default_rng(1).gamma(2, size=999), 20)),
    ],
)
def test_other_families_are_sampled(distribution):
    ours = converted(distribution)
    assert_allclose(ours.mean(), distribution.mean(), rtol=1e-12)
    assert_allclose(ours.var(), distribution.var(), rtol=1e-10)
    for q in (0.1, 0.5, 0.999):
        x = distribution.ppf(q)
        assert_allclose(ours.cdf(x), distribution.cdf(x), rtol=1e-9)
        assert_allclose(ours.sf(x), distribution.sf(x), rtol=1e-10)


def test_both_tails_keep_their_relative_accuracy():
    theirs = stats.invweibull(4)
    assert_allclose(converted(theirs).cdf(0.25), theirs.cdf(0.25), rtol=1e-11)
    assert_allclose(converted(theirs).sf(1e20), 1e-80, rtol=1e-11)
    assert converted(theirs).moment(4) == np.inf


def test_a_subclass_is_not_taken_for_the_family_whose_name_it_has():
    class Own(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x

    assert_allclose(converted(Own(a=0, b=1, name="expon")).mean(), 2 / 3, rtol=1e-14)


@needs_new_style
def test_new_style_distributions():
    assert np.array_equal(blocking(stats.Uniform(a=[0, 1], b=2)), blocking(qc.Uniform([0, 1], 2)))
    for theirs, ours in (
        (stats.exp(stats.Normal(mu=0.1, sigma=0.5)), qc.Lognormal(0.1, 0.5)),
        (stats.make_distribution(stats.gamma)(a=[0.5, 3]) * 2, qc.Gamma([0.5, 3], 2)),
        (
            stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=2, b=3)], weights=[0.3, 0.7]),
            qc.Mixture([qc.Uniform(0, 1), qc.Uniform(2, 3)], [0.3, 0.7]),
        ),
        (stats.Binomial(n=3, p=[0.2, 0.5]), stats.binom(3, [0.2, 0.5])),
    ):
        assert_allclose(blocking(theirs), blocking(ours), rtol=1e-11)
    service = qc.Exponential(mean=1)
    randint = stats.make_distribution(stats.randint)(low=1, high=6)
    assert_allclose(blocking(service, randint), blocking(service, stats.randint(1, 6)), rtol=1e-13)
    with pytest.raises(ValueError, match="negative"):
        blocking(stats.Normal())


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (stats.binom(2, 0.5, loc=1), {1: 0.25, 2: 0.5, 3: 0.25}),
        (stats.rv_discrete(values=([1, 7], [0.9, 0.1])), {1: 0.9, 7: 0.1}),
        (stats.rv_discrete(values=([0, 6], [0.9, 0.1]))(loc=1), {1: 0.9, 7: 0.1}),
        (stats.geom([0.25, 0.5]), qc.Geometric(mean=[4, 2])),
        (stats.nbinom(1, [0.25, 0.5], loc=1), qc.Geometric(mean=[4, 2])),
    ],
)
def test_discrete_batches(theirs, ours):
    service = qc.Exponential(mean=1)
    assert_allclose(blocking(service, theirs), blocking(service, ours), rtol=1e-12)


@pytest.mark.parametrize("theirs", [stats.poisson(3), stats.geom(0.01), stats.bernoulli(0.3)])
def test_discrete_times(theirs):
    assert_allclose(converted(theirs).var(), theirs.var(), rtol=1e-12)
    assert_allclose(converted(theirs).cdf([0, 1, 2.5]), theirs.cdf([0, 1, 2.5]), rtol=1e-13)


@pytest.mark.parametrize(
    ("service", "batch", "error", "message"),
    [
        (stats.norm(1, 1), 1, ValueError, "service must not be negative"),
        (stats.uniform([0, -1], 2), 1, ValueError, r"negative.*-1.*index 1"),
        (stats.gamma([1, -1]), 1, ValueError, "service has parameters.*index 1"),
        (stats.gamma, 1, TypeError, "service must be frozen"),
        (stats.multivariate_normal(), 1, TypeError, "service"),
        (stats.expon(), stats.poisson(2), ValueError, "batch must be at least 1"),
        (stats.expon(), stats.randint(-1, 3), ValueError, "batch must not be negative"),
        (stats.expon(), stats.zipf(2), ValueError, "batch must have .* a mean below"),
        (stats.zipf(3), 1, ValueError, "service must have a tail that vanishes"),
        (stats.expon(), stats.geom(1e-12), ValueError, "batch is out of range: mean"),
        (stats.expon(), stats.expon(), TypeError, "batch must be a discrete"),
    ],
)
def test_bad_distributions_are_refused(service, batch, error, message):
    with pytest.raises(error, match=message):
        blocking(service, batch)


@pytest.mark.parametrize("index", [2.05, 3, 8])
def test_a_power_tail_of_batches_in_a_buffer(index):
    """Against the level crossings of M^X/M/1/K, with Hurwitz's zeta function."""
    rate, capacity = 0.05, 40
    n = np.arange(capacity + 1)
    exceeds = special.zeta(index, n + 1) / special.zeta(index)
    excess = special.zeta(index - 1, n + 1) / special.zeta(index) - n * exceeds
    pmf = np.ones(capacity + 1)
    for k in range(capacity):
        pmf[k + 1] = rate * pmf[: k + 1] @ exceeds[k::-1]
    pmf /= pmf.sum()
    queue = qc.MG1(rate, stats.expon(), capacity=[3, capacity], batch=stats.zipf(index))
    assert_allclose(queue.number_in_system().pmf(n[:, None])[:, 1], pmf, rtol=1e-10)
    assert_allclose(queue.blocking_probability()[1], pmf @ excess[::-1] / excess[0], rtol=1e-10)
    with pytest.raises(ValueError, match="give MG1 a finite capacity"):
        qc.MG1(rate, stats.expon(), batch=stats.zipf(index))


def test_a_model_with_them_pickles():
    model = qc.MG1(0.2, stats.halfnorm(), capacity=9, batch=stats.poisson(1, loc=1))
    assert pickle.loads(pickle.dumps(model)).throughput() == model.throughput()


def test_scipy_is_never_imported():
    script = (
        "import sys, qcore as qc; qc.MG1(1, qc.Deterministic(1), batch=2.0); print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "scipy" not in done.stdout.split()


@pytest.mark.parametrize("loc", [0.1, 1 / 3, 1e6 + 0.7])
@pytest.mark.parametrize(
    "family", [(stats.binom, 5, 0.5), (stats.poisson, 3), (stats.geom, 0.2), (stats.randint, 2, 9)]
)
def test_a_discrete_law_with_a_fractional_loc(family, loc):
    law = family[0](*family[1:], loc=[[0], [loc]])
    converted = qc.Mixture([law], [1])
    np.testing.assert_allclose(converted.mean(), law.mean(), rtol=1e-13)
    np.testing.assert_allclose(converted.var(), law.var(), rtol=1e-9)


def test_a_discrete_law_far_from_the_start_of_its_support():
    assert qc.Mixture([stats.poisson(1e7)], [1]).mean() == pytest.approx(1e7, rel=1e-10)
    with pytest.raises(ValueError, match="whole loc"):
        qc.MG1(0.1, qc.Exponential(mean=1), batch=stats.poisson(1, loc=1.1))


@pytest.mark.parametrize(
    "law",
    [
        stats.mielke(10, 2.1),
        stats.mielke(50, 2.5, scale=1e-6),
        stats.burr12(30, 0.08),
        stats.burr(10, 4),
        stats.johnsonsb(4.3, 3.2),
        stats.kstwobign(),
        stats.beta(0.5, 0.5, loc=1000),
        stats.gamma(0.3, loc=2, scale=3),
        stats.invgauss(0.5, loc=[1, 2], scale=[[1e-9], [1e9]]),
        stats.pareto(3.5, loc=-1),
    ],
    ids=lambda law: law.dist.name,
)
def test_the_support_and_the_moments_are_scipys(law):
    converted = qc.Mixture([law], [1])
    np.testing.assert_allclose(converted.support(), law.support(), rtol=1e-15)
    np.testing.assert_allclose([converted.mean(), converted.var()], law.stats(), rtol=1e-8)


@pytest.mark.parametrize(("k", "s"), [(10, 2.1), (25, 2.5)])
def test_a_formula_that_overflows_has_not_ended(k, s):
    law = qc.Custom(pdf=lambda t: k * t ** (k - 1) / (1 + t**s) ** (1 + k / s))
    assert law.ppf(1) == law.moment(3) == np.inf
    assert law.moment(2) == pytest.approx(stats.mielke(k, s).moment(2), rel=1e-8)
    truncated = qc.Mixture([stats.truncpareto(3, 1e6 * np.pi)], [1])
    assert truncated.moment(3) == pytest.approx(3 * np.log(1e6 * np.pi))
    assert qc.Custom(pdf=lambda t: 3 * (1 + t) ** -4 * (t < 1e6)).ppf(1) == pytest.approx(1e6)
