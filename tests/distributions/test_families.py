"""Each family against SciPy, mpmath and brute-force quadrature."""

import math

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference import embedded
from reference.chains import Phases
from scipy import linalg, special, stats

CONTINUOUS = [
    qc.Gamma(0.3, 2),
    qc.Gamma(7, 0.2),
    qc.Uniform(0, 3),
    qc.Uniform(0.5, 1.5),
    qc.Weibull(0.4, 0.3),
    qc.Weibull(3.5, 1),
    qc.Lognormal(-0.5, 1),
    qc.Lognormal(0, 0.05),
    qc.Pareto(5.5, 0.8),
]
PHASES = Phases(np.array([0.3, 0.5]), np.array([[-3.0, 2.0], [0.5, -1.0]]))


@pytest.mark.parametrize("law", CONTINUOUS, ids=repr)
def test_methods_match_scipy(law):
    twin, q = embedded.scipy_twin(law), np.array([1e-9, 0.01, 0.5, 0.9])
    x = twin.ppf([0.001, 0.3, 0.9, 1 - 1e-6])
    for method, points in [("cdf", x), ("sf", x), ("pdf", x), ("ppf", q), ("isf", q)]:
        assert_allclose(getattr(law, method)(points), getattr(twin, method)(points), rtol=1e-9)
    mean, var, skewness, excess = twin.stats("mvsk")
    assert_allclose([law.mean(), law.var(), law.cv()], [mean, var, var**0.5 / mean], rtol=1e-11)
    assert_allclose([law.skewness(), law.kurtosis()], [skewness, excess + 3], rtol=1e-9, atol=1e-12)
    assert_allclose(law.moment([0, 3]), [1, twin.moment(3)], rtol=1e-9)
    assert [law.cdf(-1), law.sf(-1), law.cdf(np.inf), law.pdf(-1)] == [0, 1, 1, 0]
    assert (law.ppf(0), law.ppf(1)) == twin.support()


@pytest.mark.parametrize("s", [1e-9, 0.7, 30, 2 + 40j, 0.01 + 3000j, 5j])
def test_transforms_match_mpmath_at_any_frequency(s):
    def along_ray(density):
        """On the ray where exp(-sx) does not oscillate, as far as the density allows."""
        turn = mp.expj(-min(mp.arg(s), 1.2))
        edges = [0, *(10.0**k / abs(s) for k in range(-12, 3)), mp.inf]
        edges = sorted({*edges, 0.01, 0.1, 1, 10, 100, 1e4})
        return mp.quad(lambda r: turn * mp.exp(-s * r * turn) * density(r * turn), edges)

    expected = {
        qc.Lognormal(0, 1): along_ray(lambda x: mp.exp(-(mp.log(x) ** 2) / 2) / x)
        / mp.sqrt(2 * mp.pi),
        qc.Weibull(0.5, 1): mp.sqrt(mp.pi / s)
        / 2
        * mp.exp(1 / mp.mpc(4 * s))
        * mp.erfc(1 / mp.sqrt(4 * s)),
        qc.Pareto(1.5, 1): 1.5 * mp.expint(2.5, s),
        qc.Uniform(1, 3): -mp.exp(-s) * mp.expm1(-2 * s) / (2 * s),
        qc.Gamma(2.5, 0.4): (1 + mp.mpc(s) * 0.4) ** -2.5,
    }
    if s == 1e-9:  # the closed form itself cancels in double precision
        expected[qc.Weibull(0.5, 1)] = 1 - 2e-9
    for law, value in expected.items():
        assert abs(law.lst(s) - complex(value)) < 1e-12, law


@pytest.mark.parametrize("family", [qc.Gamma, qc.Weibull, qc.Lognormal, qc.Pareto])
def test_from_moments_round_trips(family):
    mean, cv = np.array([[1e-9], [3.0], [1e9]]), np.array([1e-3, 0.01, 0.5, 1, 30])
    law = family.from_moments(mean, cv)
    assert_allclose(law.mean(), np.broadcast_to(mean, (3, 5)), rtol=1e-12)
    assert_allclose(law.cv(), np.broadcast_to(cv, (3, 5)), rtol=1e-10)


def test_narrow_weibull_keeps_its_higher_moments():
    with mp.workdps(50):
        g = [mp.gamma(1 + mp.mpf(k) / 1000) for k in range(5)]
        fourth = g[4] - 4 * g[3] * g[1] + 6 * g[2] * g[1] ** 2 - 3 * g[1] ** 4
        expected = float(fourth / (g[2] - g[1] ** 2) ** 2)
    assert_allclose(qc.Weibull(1000, 1).kurtosis(), expected, rtol=1e-10)


def test_infinite_and_overflowing_moments():
    assert qc.Pareto(2, 1).moment([1, 2, 3]).tolist() == [2, math.inf, math.inf]
    assert qc.Pareto(2.5, 1).skewness() == qc.Pareto(0.5, 1).mean() == math.inf
    assert qc.Exponential(mean=1).moment(171) == math.inf
    assert_allclose(
        qc.Exponential(mean=0.01).moment(300), float(mp.factorial(300) / mp.mpf(100) ** 300)
    )
    assert_allclose(qc.Exponential(mean=1e200).kurtosis(), 9)


def test_phase_type_matches_matrix_functions():
    law, x = PHASES.native(), np.array([0, 0.1, 3, 200])
    states = np.array([PHASES.initial @ linalg.expm(PHASES.generator * t) for t in x])
    exits, green = -PHASES.generator.sum(axis=1), np.linalg.inv(-PHASES.generator)
    assert_allclose(law.sf(x), states.sum(axis=1), rtol=1e-11)
    assert_allclose(law.pdf(x), states @ exits, rtol=1e-11)
    assert_allclose([law.cdf(0), law.ppf(0.1), law.sf(law.isf(1e-30))], [0.2, 0, 1e-30], rtol=1e-11)
    assert_allclose(law.moment(3), 6 * (PHASES.initial @ green @ green @ green).sum())
    resolvent = np.linalg.inv((1 + 2j) * np.eye(2) - PHASES.generator)
    assert_allclose(law.lst(1 + 2j), 0.2 + PHASES.initial @ resolvent @ exits)


def test_equal_laws_in_different_families_give_equal_queues():
    twins = [qc.Erlang(3, rate=2), qc.Gamma(3, 0.5), Phases.erlang(3, 1.5).native()]
    twins += [qc.Exponential(mean=2), qc.Weibull(1, 2), qc.HyperExponential([0.4, 0.6], [0.5, 0.5])]
    results = []
    for law in twins:
        queue = qc.MG1(0.3, law, capacity=200)
        results.append(
            [
                queue.blocking_probability(),
                queue.busy_period().moment(3),
                queue.waiting_time().sf(150),
            ]
        )
    assert_allclose(results[1:3], [results[0]] * 2, rtol=1e-8)
    assert_allclose(results[4:], [results[3]] * 2, rtol=1e-8)


def test_empirical_is_its_samples():
    law = qc.Empirical([3, 1, 0, 3, 7], weights=[1, 2, 1, 2, 4])
    assert_allclose(law.cdf([-1, 0, 1, 2.9, 3, 7]), [0, 0.1, 0.3, 0.3, 0.6, 1])
    assert law.ppf([0, 0.1, 0.3, 0.31, 1]).tolist() == [0, 0, 1, 3, 7]
    assert law.isf([0.4, 0.39]).tolist() == [3, 7]
    assert_allclose([law.mean(), law.var(), law.pdf(3)], [3.9, 22.5 - 3.9**2, 0])


def test_compressed_samples_match_plain_sums():
    samples = np.random.default_rng(1).lognormal(0, 1, 50_000)
    law, s = qc.Empirical(samples), np.array([1e-3, 0.5, 1 + 200j, 40j])
    assert_allclose(law.lst(s), np.exp(-np.outer(s, samples)).mean(axis=1), atol=1e-13)
    for rate in (1e-4, 0.4, 20):
        pmf = qc.MG1(rate, law, capacity=25).number_in_system().pmf(np.arange(26))
        assert_allclose(pmf, embedded.finite_buffer(rate, law, 25), rtol=1e-10)


def test_mixture_weighs_its_components():
    law = qc.Mixture([qc.Deterministic(0), qc.Deterministic(2), stats.expon(scale=4)], [1, 1, 2])
    x = np.array([0, 1.9, 2, 9])
    assert_allclose(law.sf(x), 0.25 * (x < 2) + 0.5 * np.exp(-x / 4))
    assert law.ppf([0.2, 0.5, 0.6]).tolist() == [0, 2, 2]
    raw = [0.25 * 2**k + 0.5 * 4**k * special.factorial(k) for k in range(1, 5)]
    fourth = raw[3] - 4 * raw[2] * raw[0] + 6 * raw[1] * raw[0] ** 2 - 3 * raw[0] ** 4
    assert_allclose(law.kurtosis(), fourth / (raw[1] - raw[0] ** 2) ** 2)


def test_geometric_matches_scipy():
    law, twin, n = qc.Geometric(mean=4), stats.geom(0.25), np.array([0, 1, 2.5, 900])
    assert_allclose([law.pmf(n), law.cdf(n), law.sf(n)], [twin.pmf(n), twin.cdf(n), twin.sf(n)])
    assert_allclose([law.mean(), law.var(), law.skewness(), law.kurtosis() - 3], twin.stats("mvsk"))
    assert_allclose(
        [law.moment(3), law.pgf(0.5), law.ppf(0.9)], [twin.moment(3), 0.2, twin.ppf(0.9)]
    )


def test_a_level_meets_the_cumulative_weight_of_atoms():
    law = qc.Mixture([qc.Deterministic(x) for x in (1, 2, 3)], [0.7, 0.2, 0.1])
    assert law.ppf([0.7, 0.9]).tolist() == law.isf([0.3, 0.1]).tolist() == [1, 2]


def test_the_complement_of_a_tiny_transform_is_not_rounded_to_one():
    # In overload, a visit is as long from 130 customers as from a full buffer.
    pause, service = qc.Lognormal(4.44, 0.47), qc.Deterministic(1)
    away = qc.MG1(1.37, service, capacity=140, vacation=qc.MultipleVacations(pause, threshold=130))
    crowd = qc.MG1(1.37, service, capacity=140).busy_period(140)
    assert 1e-11 < pause.lst(1.37) < 1e-10
    assert_allclose(away.utilization() / away.switch_rate(), crowd.mean(), rtol=1e-12)
