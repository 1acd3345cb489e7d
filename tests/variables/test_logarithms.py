"""logcdf, logsf, logpdf and logpmf: right past underflow, or loud."""

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import stats

EXPONENTIAL = qc.Exponential(mean=1)


def gamma_logs(shape, x):
    with mp.workdps(40):
        a, x = mp.mpf(shape), mp.mpf(x)
        tail = mp.gammainc(a, *((0, x) if x < a else (x, mp.inf)), regularized=True)
        logs = [mp.log(tail), mp.log1p(-tail)]
        density = (a - 1) * mp.log(x) - x - mp.loggamma(a)
        return [float(value) for value in (*(logs if x < a else logs[::-1]), density)]


def logs_of(time, x):
    return [time.logcdf(x), time.logsf(x), time.logpdf(x)]


@pytest.mark.parametrize(
    ("shape", "x"),
    [
        (1, 1),
        (1, 50),
        (1, 2000),
        (0.01, 900),
        (2.5, 1e-200),
        (2.5, 1e12),
        (300, 1),
        (300, 5000),
        (4000, 2000),
        (4000, 7500),
    ],
)
def test_gamma(shape, x):
    assert_allclose(logs_of(qc.Gamma(shape, 1), x), gamma_logs(shape, x), rtol=1e-12)


@pytest.mark.parametrize("x", [1e-200, 1e-3, 2, 800, 1e6, 1e25])
def test_a_phase_type_law_needs_no_closed_form(x):
    chain = qc.PhaseType(np.eye(6)[0], np.eye(6, k=1) - np.eye(6))
    assert_allclose(logs_of(chain, x), gamma_logs(6, x), rtol=1e-11)


def test_the_other_families():
    x = np.array([1e-250, 1e-30, 0.7, 40, 1e30])
    normal = stats.lognorm(0.3)
    assert_allclose(logs_of(qc.Lognormal(0, 0.3), x), logs_of(normal, x), rtol=1e-12)
    weibull = qc.Weibull(3, 2)
    assert_allclose(weibull.logsf(x), -((x / 2) ** 3))
    assert_allclose(weibull.logpdf(x), np.log(1.5) + 2 * np.log(x / 2) - (x / 2) ** 3)
    assert weibull.logcdf(2e-250) == pytest.approx(3 * np.log(1e-250))
    assert qc.Pareto(50, 1e-200).logsf(1e200) == pytest.approx(-50 * 400 * np.log(10))
    assert qc.Pareto(50, 1).logpdf(1e30) == pytest.approx(np.log(50) - 51 * np.log(1e30))
    mixed = qc.HyperExponential([0.25, 0.75], [1, 2])
    assert_allclose(logs_of(2 * mixed + 10, 4010), [0, np.log(0.25) - 2000, np.log(0.125) - 2000])
    assert qc.Geometric(mean=2).logpmf(5000) == pytest.approx(-5000 * np.log(2))
    lomax = qc.Custom(sf=lambda t: (1 + t) ** -3)
    assert_allclose(logs_of(lomax, 1e200)[1:], [-3 * np.log(1e200), np.log(3) - 4 * np.log(1e200)])


def test_an_exact_zero_is_quiet():
    assert logs_of(qc.Uniform(1, 2), 0.5) == [-np.inf, 0, -np.inf]
    assert logs_of(qc.Uniform(1, 2), 3) == [0, -np.inf, -np.inf]
    assert qc.Uniform(1, 2).logcdf(1) == qc.Empirical([1, 2, 4]).logpdf(3) == -np.inf
    served = qc.MG1(0.1, EXPONENTIAL, batch=3).served_per_visit()
    assert (served.logpmf([0, 3.5, 4, np.inf]) == -np.inf).all()


def test_the_light_tails_of_a_queue_go_on_past_underflow():
    queue, x = qc.MG1(0.5, EXPONENTIAL), np.array([0, 3, 500, 5000, 1e7])
    assert_allclose(queue.number_in_system().logpmf(x), (x + 1) * np.log(0.5), rtol=1e-10)
    assert_allclose(queue.number_in_system().logsf(x + 0.5), (x + 1) * np.log(0.5), rtol=1e-10)
    assert_allclose(queue.waiting_time().logsf(x), np.log(0.5) - x / 2, rtol=1e-7)
    assert_allclose(queue.sojourn_time().logpdf(x), np.log(0.5) - x / 2, rtol=1e-7)
    assert queue.number_in_system().logcdf(200) == pytest.approx(-(0.5**201), rel=1e-10, abs=0)


def test_constant_service_has_the_tail_of_its_dominant_root():
    rate = 0.5
    decay = float(mp.findroot(lambda s: rate * mp.expm1(s) - s, 1.3))
    expected = np.log((1 - rate) / (rate * np.exp(decay) - 1)) - decay * 3000
    queue = qc.MG1(rate, qc.Deterministic(1))
    assert queue.waiting_time().logsf(3000) == pytest.approx(expected, rel=1e-8)
    assert queue.sojourn_time().logsf(3001) == pytest.approx(expected, rel=1e-8)


def test_infinitely_many_servers():
    present = qc.MGInf(2000, EXPONENTIAL).number_in_system()
    assert_allclose(present.logpmf([0, 2000, 9000]), stats.poisson(2000).logpmf([0, 2000, 9000]))
    assert present.logsf(9000) == pytest.approx(gamma_logs(9001, 2000)[0], rel=1e-12)
    later = qc.MGInf(3, EXPONENTIAL).number_in_system(t=0.1, initial=1000)
    k, n = np.arange(1001)[:, None], np.arange(1400)
    terms = stats.binom(1000, np.exp(-0.1)).logpmf(k) + stats.poisson(-3 * np.expm1(-0.1)).logpmf(
        n - k
    )
    logs = np.logaddexp.reduce(terms)
    assert_allclose(later.logpmf([0, 20, 1300]), logs[[0, 20, 1300]], rtol=1e-11)
    assert later.logcdf(20) == pytest.approx(np.logaddexp.reduce(logs[:21]), rel=1e-11)
    assert later.logsf(1300) == pytest.approx(np.logaddexp.reduce(logs[1301:]), rel=1e-11)


def test_the_extremes_of_many_draws():
    size = qc.Geometric(mean=2)
    assert size.minimum(10**6).logsf(3) == pytest.approx(-3e6 * np.log(2))
    assert size.minimum(10**6).logpmf(4) == pytest.approx(-3e6 * np.log(2))
    assert size.maximum(10**6).logcdf(2) == pytest.approx(1e6 * np.log(0.75))
    assert size.maximum(10**6).logsf(5000) == pytest.approx(np.log(1e6) - 5000 * np.log(2))
    assert size.order_statistic(3, 5).logsf(5000) == pytest.approx(np.log(10) - 15000 * np.log(2))


@pytest.mark.parametrize(
    "call",
    [
        lambda: qc.Custom(sf=lambda t: np.exp(-t) * (t < 1000)).logsf(2000),
        lambda: qc.MG1(0.5, EXPONENTIAL, capacity=3000).number_in_system().logpmf(3000),
        lambda: qc.MG1(2, EXPONENTIAL, capacity=3000).number_in_system().logpmf(0),
        lambda: qc.MG1(0.5, qc.Lognormal(0, 0.05)).number_in_system().logsf(10**6),
        lambda: qc.MG1(0.5, qc.Lognormal(0, 0.05)).waiting_time().logsf(500),
    ],
)
def test_a_lost_logarithm_warns(call):
    with pytest.warns(qc.AccuracyWarning, match="logarithm"):
        call()


def test_an_unstable_element_is_nan():
    queue = qc.MG1([0.5, 2], EXPONENTIAL, on_unstable="nan")
    for values in *logs_of(queue.waiting_time(), 1), queue.number_in_system().logpmf(1):
        assert np.isnan(values).tolist() == [False, True]


@pytest.mark.parametrize("stiffness", [1e3, 1e6, 1e9])
def test_a_stiff_phase_type_keeps_its_slow_rate_past_underflow(stiffness):
    rates, x = np.array([1 / stiffness, stiffness]), stiffness * np.array([1e3, 1e12, 1e100])
    for start, rate in zip(np.eye(2), rates, strict=True):
        law = qc.PhaseType(start, -np.diag(rates))
        assert_allclose(law.logsf(x), -rate * x, rtol=1e-10)
        assert_allclose(law.logpdf(x), np.log(rate) - rate * x, rtol=1e-10)
