"""M/G/∞, against Markov chains, closed forms and the renewal equation on a grid."""

import itertools
import pickle
import warnings

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import integrate, linalg, special, stats

UNITS = [1e-9, 1.0, 1e9]


def services(unit=1.0):
    """Service times of mean `unit`, with edges at multiples of a quarter of it."""
    constants = [qc.Deterministic(unit * x) for x in (0, 0.5, 1.5, 2)]
    return {
        "exponential": qc.Exponential(mean=unit),
        "constant": qc.Deterministic(unit),
        "uniform": qc.Uniform(unit / 2, 3 * unit / 2),
        "Pareto": qc.Pareto(4 / 3, unit / 4),
        "two values": qc.Mixture(constants, [0, 1, 1, 0]),
        "zero or constant": qc.Mixture(constants, [1, 0, 0, 1]),
        "atom and density": qc.Mixture([constants[1], qc.Exponential(mean=1.5 * unit)], [1, 1]),
        "gamma": qc.Gamma(0.25, 4 * unit),
        "lognormal": qc.Lognormal.from_moments(unit, 3),
    }


def busy_chain(load, size=70):
    """The generator among the busy states of M/M/∞ with unit service."""
    n = np.arange(1, size + 1)
    up = np.full(size - 1, load)
    return np.diag(up, 1) + np.diag(n[1:], -1) - np.diag(n + np.append(up, 0))


def tails_on_a_grid(rate, service, end, step):
    """Both tails from u = f + rate h * u, by the midpoint rule in h, at multiples of `step`."""
    t = np.arange(round(4 * end / step) + 1) * (step / 4)
    area = np.append(0, np.cumsum(service.sf(t[1:] - step / 8))) * (step / 4)
    fall = service.sf(t) * np.exp(-rate * area)
    # The kernel is sampled between grid points and the tails beside them, clear of any jump.
    kernel = rate * step * fall[2::4]
    size = kernel.size
    shift = linalg.toeplitz(kernel, np.zeros(size))
    average = np.eye(size) - (shift + np.vstack([np.zeros(size), shift[:-1]])) / 2
    tails = []
    for first in (fall, np.exp(-rate * t)):
        middles = linalg.solve_triangular(average, first[2::4], lower=True)
        tails.append(first[::4] + np.append(0, shift @ middles))
    return np.array(tails)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("load", [1e-6, 0.5, 4])
def test_exponential_service_against_its_chain(load, unit):
    period = qc.MGInf(load / unit, qc.Exponential(mean=unit)).busy_period()
    generator = busy_chain(load)
    t = np.array([1e-7, 0.3, 2, 15, 60])
    rows = np.array([linalg.expm(generator * x)[0] for x in t])
    assert_allclose(period.sf(t * unit), rows.sum(axis=1), rtol=1e-6, atol=1e-11)
    assert_allclose(period.cdf(t * unit), 1 - rows.sum(axis=1), rtol=0, atol=1e-10)
    assert_allclose(period.pdf(t * unit) * unit, rows[:, 0], rtol=0, atol=1e-9)
    moments = np.ones(len(generator))
    for order in range(1, 7):
        moments = order * np.linalg.solve(-generator, moments)
        assert_allclose(period.moment(order), moments[0] * unit**order, rtol=1e-11)


@pytest.mark.parametrize("load", [1e-6, 0.01, 1.0])
@pytest.mark.parametrize("t", [100, 300])
def test_a_light_tail_keeps_its_relative_accuracy(load, t):
    period = qc.MGInf(load, qc.Exponential(mean=1)).busy_period()
    assert_allclose(period.sf(t), linalg.expm(busy_chain(load) * t)[0].sum(), rtol=1e-6)


@pytest.mark.parametrize("load", [1e-6, 50])
def test_exponential_service_against_kummers_function(load):
    model = qc.MGInf(load, qc.Exponential(mean=1))

    def period_tail(s):
        return (s / mp.hyp1f1(1, s + 1, -load) - s) / (load * s)

    def cycle_tail(s):
        return 1 / ((s + load) * mp.hyp1f1(1, s + 1, -load))

    with mp.workdps(60):
        for variable, tail in (
            (model.busy_period(), period_tail),
            (model.busy_cycle(), cycle_tail),
        ):
            t = [0.01, 3, variable.mean() / 10, 3 * variable.mean()]
            exact = [float(mp.invertlaplace(tail, x, method="talbot", degree=36)) for x in t]
            assert_allclose(variable.sf(t), exact, rtol=0, atol=1e-10)
            second = -2 * mp.diff(tail, mp.mpf("1e-45"), h=mp.mpf("1e-46"))
            assert_allclose(variable.moment(2), float(second), rtol=1e-11)


@pytest.mark.parametrize("load", [1e-6, 0.05, 0.566, 1, 1 + 1e-9, 3.08, 50])
def test_constant_service_against_its_finite_sum(load):
    model = qc.MGInf(load / 2, qc.Deterministic(2))
    t = np.array([0.5, 1, 1.5, 2, 2.05, 3, 6.3, 21, 25.5, 37, 130.25])
    with mp.workdps(1300):
        idle = mp.exp(-mp.mpf(load))

        def cycle_tail(x):
            steps = range(int(x) + 1) if x >= 0 else ()
            return sum((-load * idle * (mp.mpf(x) - j)) ** j / mp.factorial(j) for j in steps)

        cycle = [cycle_tail(x) for x in t]
        period = [tail - idle * cycle_tail(mp.mpf(x) - 1) for x, tail in zip(t, cycle, strict=True)]
        for variable, tails in ((model.busy_period(), period), (model.busy_cycle(), cycle)):
            assert_allclose(variable.sf(2 * t), np.array(tails, float), rtol=1e-11, atol=1e-300)
            assert_allclose(variable.cdf(2 * t), [float(1 - x) for x in tails], rtol=1e-11)


def test_constant_service_far_out_and_at_a_low_load():
    period = qc.MGInf(50, qc.Deterministic(1)).busy_period()
    assert_allclose(period.sf(period.mean()), np.exp(-1), rtol=1e-12)
    brief = qc.MGInf(1e-6, qc.Deterministic(1)).busy_period()
    assert brief.ppf(0.99) == 1
    with mp.workdps(50):
        rate = mp.mpf(1e-6)
        variance = (mp.exp(2 * rate) - 2 * rate * mp.exp(rate) - 1) / rate**2
    assert_allclose(brief.var(), float(variance), rtol=1e-12)


@pytest.mark.parametrize(
    "name", ["uniform", "Pareto", "two values", "zero or constant", "atom and density"]
)
def test_rough_services_against_the_renewal_equation(name):
    service = services()[name]
    model = qc.MGInf(1.3, service)
    # The grid's error is a series in the step, and Richardson's rule removes its first terms.
    table = [tails_on_a_grid(1.3, service, 4, 2.0**-k)[:, :: 2 ** (k - 2)] for k in range(5, 10)]
    for order in (1, 2, 3, 4):
        table = [b + (b - a) / (2**order - 1) for a, b in itertools.pairwise(table)]
    t = np.arange(17) / 4
    assert_allclose(model.busy_period().sf(t), table[0][0], rtol=0, atol=2e-9)
    assert_allclose(model.busy_cycle().sf(t), table[0][1], rtol=0, atol=2e-9)


@pytest.mark.parametrize("name", services())
def test_the_cycles_density_is_the_rate_of_ending_an_idle_period(name):
    model = qc.MGInf(0.7, services()[name])
    period, cycle = model.busy_period(), model.busy_cycle()
    t = np.array([0, 0.3, 0.5, 1, 1.7, 9])
    assert_allclose(cycle.pdf(t), 0.7 * (cycle.sf(t) - period.sf(t)), rtol=0, atol=2e-9)
    t, step = np.array([0.3, 0.8, 1.7, 9]), 1e-4
    slope = (period.sf(t - step) - period.sf(t + step)) / (2 * step)
    assert_allclose(period.pdf(t), slope, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("load", [1e-6, 2, 50])
@pytest.mark.parametrize("name", services())
def test_a_change_of_time_unit(name, load):
    def results(unit):
        model = qc.MGInf(load / unit, services(unit)[name])
        period, t = model.busy_period(), unit * np.array([0.1, 1.1, 7.3, 1e6, 1e20])
        return period.sf(t), [*model.renewal_function(t), period.var() / unit**2]

    for unit in (1e-9, 1e9):
        assert_allclose(results(unit)[0], results(1.0)[0], rtol=0, atol=1e-9)
        assert_allclose(results(unit)[1], results(1.0)[1], rtol=1e-11)


@pytest.mark.parametrize("load", [1e-6, 1.27, 50])
@pytest.mark.parametrize("shape", [0.6, 1.43, 2.01, 5])
def test_pareto_service_against_quadrature(shape, load):
    model = qc.MGInf(load, qc.Pareto(shape, 0.5))
    with mp.workdps(30):
        a = mp.mpf(shape)

        def empty(t):
            return mp.exp(-load * (t if t <= 0.5 else (a - (2 * t) ** (1 - a)) / (2 * (a - 1))))

        for t in (0.7, 50, 1e9):
            area = mp.quad(empty, [0, *np.geomspace(0.5, t, 12)])
            assert_allclose(model.renewal_function(t), float(empty(t) + load * area), rtol=1e-12)
        if shape <= 2:
            assert model.busy_cycle().moment(2) == np.inf
            return
        # Ferreira (1.4), with the part past 1/2 as a series in the tail's power.
        rho, level = load * a / (2 * (a - 1)), load / (2 * (a - 1))
        far = sum(level**k / mp.factorial(k) / (2 * (k * (a - 1) - 1)) for k in range(1, 200))
        area = (1 - empty(0.5)) / load + mp.exp(-rho) * (far - 0.5)
        second = 2 * mp.exp(2 * rho) * area / load + 2 * mp.exp(rho) / mp.mpf(load) ** 2
        assert_allclose(model.busy_cycle().moment(2), float(second), rtol=1e-11)
        assert_allclose(model.renewal_asymptote()[1], float(mp.exp(-rho) + load * area), rtol=1e-11)


@pytest.mark.parametrize("unit", UNITS)
def test_a_load_past_the_range_of_a_double(unit):
    period = qc.MGInf(1000 / unit, qc.Lognormal.from_moments(unit, 2)).busy_period()
    assert period.mean() == period.ppf(0.5) == np.inf
    assert_allclose(period.kurtosis(), 9 / period.sf(1e6 * unit), rtol=1e-2)


def test_with_an_infinite_mean_a_busy_period_may_never_end():
    model = qc.MGInf(1, qc.Pareto(0.5, 1))
    area = 1 - np.exp(-1) + integrate.quad(lambda t: np.exp(1 - 2 * np.sqrt(t)), 1, np.inf)[0]
    assert_allclose(model.busy_period().sf(1e9), 1 / area, atol=1e-9)
    assert_allclose(model.busy_period().lst(0), 1 - 1 / area, atol=1e-9)
    assert_allclose(model.renewal_asymptote(), [0, area], rtol=1e-9)
    assert model.busy_period().mean() == model.busy_period().ppf(0.9) == np.inf
    with pytest.raises(qc.UnstableQueueError, match="load"):
        model.number_in_system()


@pytest.mark.parametrize("least", [0.5, 1, 1.001, 1.02, 3])
def test_a_tail_of_index_one_ends_busy_periods_only_below_a_threshold(least):
    area = 1 + np.exp(-least) / (least - 1) if least > 1 else np.inf
    period = qc.MGInf(1, qc.Pareto(1, least)).busy_period()
    assert_allclose(period.lst(0), 1 - 1 / area, rtol=1e-11)


@pytest.mark.parametrize("size", [30, 3000, 200_000])
def test_measured_times(size):
    samples = np.sort(np.random.default_rng(size).gamma(2, 0.5, size))
    model = qc.MGInf(1.5, qc.Empirical(samples))
    # Between samples the probability of emptiness falls exponentially.
    gaps, rates = np.diff(samples, prepend=0), 1.5 * (size - np.arange(size)) / size
    empty = np.exp(-np.cumsum(gaps * rates))
    exact = empty + 1.5 * np.cumsum(empty * np.expm1(gaps * rates) / rates)
    assert_allclose(model.renewal_function(samples[::7]), exact[::7], rtol=1e-10)
    intercept = exact[-1] - 1.5 * empty[-1] * samples[-1]
    assert_allclose(model.renewal_asymptote()[1], intercept, rtol=1e-10)
    t = np.array([0.4, 1, 2.5])
    smooth = qc.MGInf(1.5, qc.Gamma(2, 0.5)).busy_period().sf(t)
    assert_allclose(model.busy_period().sf(t), smooth, atol=1 / np.sqrt(size))


def test_many_measured_times_agree_with_the_same_atoms_taken_exactly():
    samples = np.random.default_rng(5).exponential(1, 600)
    atoms = qc.Mixture([qc.Deterministic(x) for x in samples], np.ones(600))
    rough, exact = (qc.MGInf(1.5, d).busy_period() for d in (qc.Empirical(samples), atoms))
    with warnings.catch_warnings():
        # The mixture aims at 1e-9, which the kinks of so many atoms can put just out of reach.
        warnings.filterwarnings("ignore", r"estimated error \S+e-0[89]", qc.AccuracyWarning)
        expected = exact.sf([0.1, 1, 3])
    assert_allclose(rough.sf([0.1, 1, 3]), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("load", [1e-6, 0.889, 50])
def test_riccati_service_gives_an_exponential_busy_period(load):
    beta = 0.3 / np.expm1(load)
    model = qc.MGInf(1, qc.Riccati(1, load, beta))
    mass, decay = -np.expm1(-load) * (1 + beta), np.exp(-load) * (1 + beta)
    t = np.array([0, 0.01, 1, 8]) / decay
    assert_allclose(model.busy_period().sf(t), mass * np.exp(-decay * t), rtol=0, atol=1e-10)
    t = np.array([0.5, 2, 20])
    rest = (beta * np.exp(-(1 + beta) * t) + 1) / (1 + beta)
    exact = np.exp(-load) * (1 + t) - np.expm1(-load) * rest
    assert_allclose(model.renewal_function(t), exact, rtol=1e-12)


@pytest.mark.parametrize("name", services())
def test_the_renewal_function_keeps_its_bounds_and_meets_its_asymptote(name):
    model = qc.MGInf(1, services()[name])
    t = np.append(0, np.geomspace(0.1, 1e3, 60))
    renewals, (lower, upper) = model.renewal_function(t), model.renewal_bounds(t)
    assert renewals[0] == 1
    assert np.all((lower <= renewals * (1 + 1e-14)) & (renewals <= upper * (1 + 1e-14)))
    cycle = model.busy_cycle()
    line = [1 / cycle.mean(), cycle.moment(2) / (2 * cycle.mean() ** 2)]
    assert_allclose(model.renewal_asymptote(), line, rtol=1e-13)
    if name != "Pareto":
        assert_allclose(model.renewal_function(1e7), line[0] * 1e7 + line[1], rtol=1e-13)


def test_ferreiras_lower_bounds_in_section_3_exceed_the_renewal_function():
    t, idle = 0.1, np.exp(-1)
    as_in_3_4 = idle * (1 + t + (1 + idle) * (1 + np.exp(t / (1 - idle))))
    as_in_3_8 = np.exp(np.expm1(-t)) + np.exp(-t)
    assert as_in_3_4 > qc.MGInf(1, qc.Riccati(1, 1, 0.2)).renewal_function(t)
    assert as_in_3_8 > qc.MGInf(1, qc.Exponential(mean=1)).renewal_function(t)


def test_the_steady_state_is_poisson():
    loads = np.array([[1e-6], [3], [1e3]])
    count, n = qc.MGInf(loads / 2, qc.Uniform(1, 3)).number_in_system(), np.array([0, 2, 40, 1100])
    assert_allclose(count.pmf(n), stats.poisson(loads).pmf(n), rtol=1e-11, atol=1e-300)
    assert_allclose(count.sf(n), stats.poisson(loads).sf(n), rtol=1e-11, atol=1e-300)
    assert_allclose(count.kurtosis(), 3 + 1 / loads, rtol=1e-14)


@pytest.mark.parametrize("t", [1e-8, 0.7, 40])
def test_the_number_at_a_time_is_binomial_plus_poisson(t):
    count = qc.MGInf(3, qc.Exponential(mean=1)).number_in_system(t=t, initial=25)
    n, k = np.arange(250), np.arange(26)
    first = special.comb(25, k) * np.exp(-t * k) * (-np.expm1(-t)) ** (25 - k)
    masses = np.convolve(first, stats.poisson(-3 * np.expm1(-t)).pmf(n))[:250]
    for ours, exact in (
        (count.pmf(n), masses),
        (count.cdf(n), np.cumsum(masses)),
        (count.sf(n - 1), np.cumsum(masses[::-1])[::-1]),
    ):
        assert_allclose(ours[:150], exact[:150], rtol=1e-10, atol=1e-300)
    assert_allclose(count.moment([1, 2, 5]), [masses @ n**r for r in (1.0, 2, 5)], rtol=1e-12)
    assert_allclose(count.var(), masses @ (n - count.mean()) ** 2, rtol=1e-12)
    assert_allclose(count.pgf(0.3 + 0.4j), masses @ (0.3 + 0.4j) ** n, rtol=1e-11)


def test_the_first_customers_leave_together_under_constant_service():
    count = qc.MGInf(2, qc.Deterministic(1)).number_in_system(t=[0, 0.5, 1], initial=4)
    assert count.mean().tolist() == [4, 5, 2]
    assert count.ppf(0).tolist() == [4, 4, 0]


def test_no_arrivals_or_no_service():
    assert qc.MGInf(0, qc.Uniform(1, 3)).busy_period().mean() == 2
    assert qc.MGInf(0, qc.Uniform(1, 3)).renewal_function(5) == 1
    instant = qc.MGInf(2, qc.Deterministic(0))
    assert instant.renewal_function(3) == 7
    assert instant.busy_cycle().mean() == 0.5
    assert instant.number_in_system().pmf(0) == 1


def test_parameters_broadcast():
    model = qc.MGInf([[0.5], [2]], qc.Gamma([1, 2, 3], 0.5))
    one = qc.MGInf(2, qc.Gamma(3, 0.5))
    t = np.array([1.0, 4]).reshape(2, 1, 1)
    assert model.renewal_function(t)[1, 1, 2] == one.renewal_function(4)
    assert model.busy_cycle().sf(t)[1, 1, 2] == one.busy_cycle().sf(4)
    assert model.renewal_asymptote()[1][1, 2] == one.renewal_asymptote()[1]
    assert model.number_in_system(t=t, initial=[1, 2, 3]).mean().shape == (2, 2, 3)
    assert isinstance(one.renewal_bounds(1)[0], float)


def test_models_and_results_pickle():
    model = qc.MGInf(2, qc.Exponential(mean=1))
    assert repr(model) == "MGInf(2, Exponential(mean=1))"
    assert pickle.loads(pickle.dumps(model)) == model
    count = model.number_in_system(t=1, initial=3)
    assert pickle.loads(pickle.dumps(count)).mean() == count.mean()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: qc.MGInf([1, -1], d), r"arrival_rate.*-1 \(at index 1\)"),
        (lambda d: qc.MGInf(1e300, qc.Deterministic(1e300)), "arrival_rate"),
        (lambda d: qc.MGInf(0, d).busy_cycle(), "arrival_rate"),
        (lambda d: qc.MGInf(1, d).renewal_function([1, np.nan]), "t must.*index 1"),
        (lambda d: qc.MGInf(1, d).renewal_bounds(-1), "t must"),
        (lambda d: qc.MGInf(1, d).number_in_system(t=1, initial=2.5), "initial"),
        (lambda d: qc.MGInf(1, d).number_in_system(initial=2), "initial"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(qc.Exponential(mean=1))
