"""Custom and Riccati, against the native families and closed forms."""

import pickle
import threading

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import stats

UNITS = [1e-9, 1.0, 1e9]


def lomax_sf(t):
    return (1 + t) ** -3


def twins(unit):
    """A function, and the native distribution that it describes."""
    gamma, narrow = stats.gamma(0.4, scale=unit), stats.lognorm(0.01, scale=unit)
    pareto, uniform = stats.pareto(2.5, scale=unit / 3), stats.uniform(unit / 3, unit)
    atoms = [qc.Deterministic(0), qc.Deterministic(np.pi * unit), qc.Exponential(mean=unit)]
    return {
        "exponential": ({"sf": lambda t: np.exp(-t / unit)}, qc.Exponential(mean=unit)),
        "constant hazard": ({"hazard": lambda t: 1 / unit}, qc.Exponential(mean=unit)),
        "pole at zero": ({"sf": gamma.sf}, qc.Gamma(0.4, unit)),
        "density with a pole": ({"pdf": gamma.pdf}, qc.Gamma(0.4, unit)),
        "falling hazard": ({"hazard": lambda t: 0.5 / np.sqrt(t * unit)}, qc.Weibull(0.5, unit)),
        "narrow": ({"sf": narrow.sf}, qc.Lognormal(np.log(unit), 0.01)),
        "wide": ({"sf": stats.lognorm(2.6, scale=unit).sf}, qc.Lognormal(np.log(unit), 2.6)),
        "delay and power": ({"sf": pareto.sf}, qc.Pareto(2.5, unit / 3)),
        "hazard with a jump": (
            {"hazard": lambda t: np.where(t < unit / 3, 0, 2.5 / t)},
            qc.Pareto(2.5, unit / 3),
        ),
        "bounded": ({"sf": uniform.sf}, qc.Uniform(unit / 3, unit / 3 + unit)),
        "hazard with a pole": ({"hazard": lambda t: 1 / (unit - t)}, qc.Uniform(0, unit)),
        "step": ({"sf": lambda t: t < unit / 3}, qc.Deterministic(unit / 3)),
        "atoms": (
            {"sf": lambda t: 0.25 * (t < np.pi * unit) + 0.5 * np.exp(-t / unit)},
            qc.Mixture(atoms, [1, 1, 2]),
        ),
    }


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("case", twins(1.0))
def test_matches_the_native_family(case, unit):
    given, native = twins(unit)[case]
    custom = qc.Custom(**given)
    x = native.isf([0.9, 0.5, 0.1, 1e-3])
    assert_allclose(custom.moment([1, 2, 3]), native.moment([1, 2, 3]), rtol=1e-12)
    assert_allclose(custom.sf(x), native.sf(x), rtol=1e-11)
    assert_allclose(custom.pdf(x), native.pdf(x), rtol=1e-9)
    assert_allclose(custom.isf([0.9, 0.5, 0.1, 1e-3]), x, rtol=1e-11)
    s = np.array([1e-3, 1, 1 + 30j]) / unit
    assert_allclose(custom.lst(s), native.lst(s), rtol=0, atol=1e-12)
    rates = np.array([[1e-6], [0.3], [0.95], [20]]) / native.mean()
    ours, theirs = (qc.MG1(rates, d, capacity=[2, 30, 100, 400]) for d in (custom, native))
    assert_allclose(
        ours.blocking_probability(), theirs.blocking_probability(), rtol=1e-10, atol=1e-280
    )


def test_a_light_tail_keeps_its_relative_accuracy():
    t = np.array([10, 100, 600])
    assert_allclose(qc.Custom(sf=lambda t: np.exp(-t)).sf(t), np.exp(-t), rtol=1e-12)


def test_a_hazard_gives_the_lower_tail_relative_accuracy():
    t = np.array([1e-30, 1e-9, 1e-3])
    assert_allclose(qc.Custom(hazard=lambda t: 3 * t**2).cdf(t[1:]), -np.expm1(-(t[1:] ** 3)))
    assert_allclose(qc.Custom(hazard=lambda t: 2).cdf(t), -np.expm1(-2 * t), rtol=1e-12)


@pytest.mark.parametrize("index", [0.5, 1, 2, 3, 3.5])
def test_moments_from_the_tail_index_on_are_infinite(index):
    moments = qc.Custom(sf=lambda t: (1 + t) ** -index).moment([1, 2, 3, 4])
    exact = np.cumprod([k / (index - k) if k < index else np.inf for k in (1, 2, 3, 4)])
    assert_allclose(moments, exact, rtol=1e-12)


def test_a_moment_that_lies_mostly_past_the_samples():
    assert_allclose(qc.Custom(sf=lambda t: (1 + t) ** -1.001).mean(), 1000, rtol=1e-10)


@pytest.mark.parametrize("below", [np.less, np.less_equal])
def test_a_jump_is_an_atom_at_its_own_time(below):
    custom = qc.Custom(sf=lambda t: 0.5 * below(t, 0.7) + 0.5 * np.exp(-t))
    assert_allclose(custom.cdf(0.7) - custom.cdf(np.nextafter(0.7, 0)), 0.5, rtol=1e-14)
    assert custom.ppf(0.5) == 0.7


def test_a_staircase_is_all_atoms():
    custom = qc.Custom(sf=lambda t: 0.5 ** np.floor(t))
    assert_allclose(custom.moment([1, 2]), [2, 6], rtol=1e-10)


@pytest.mark.parametrize("shape", [0.05, 0.2, 0.5])
def test_a_pole_after_a_delay(shape):
    custom = qc.Custom(sf=stats.gamma(shape, loc=1).sf)
    s = np.array([0.1, 2, 1 + 9j])
    assert_allclose(custom.lst(s), np.exp(-s) * (1 + s) ** -shape, rtol=1e-12)
    blocking = qc.MG1(2, custom, capacity=2).blocking_probability()
    assert_allclose(blocking, 1 - 1 / (np.exp(-2) * 3**-shape + 2 * (1 + shape)), rtol=1e-12)


def test_the_support_is_found():
    assert_allclose(
        qc.Custom(sf=stats.uniform(1 / 3, 2).sf).ppf([0, 1]), [1 / 3, 7 / 3], rtol=1e-11
    )
    assert qc.Custom(sf=lambda t: np.exp(-(t**2))).ppf([0, 1]).tolist() == [0, np.inf]


def test_an_atom_beside_a_hazard_broadcasts():
    custom = qc.Custom(hazard=lambda t: 2, atom=[0, 0.25, 1])
    assert_allclose(custom.cdf(0), [0, 0.25, 1], atol=1e-15)
    assert_allclose(custom.mean(), [0.5, 0.375, 0], rtol=1e-14)


def test_a_hazard_that_swings():
    custom = qc.Custom(hazard=lambda t: 1 + np.sin(5 * t))
    t = np.array([0.3, 4, 50, 400])
    assert_allclose(custom.sf(t), np.exp(-t - (1 - np.cos(5 * t)) / 5), rtol=1e-10)


def test_one_minus_cdf_is_followed_down_to_its_noise():
    custom = qc.Custom(sf=lambda t: 1 - stats.gamma(2).cdf(t))
    assert_allclose(custom.moment([1, 2]), [2, 6], rtol=1e-11)
    assert custom.ppf(1) == np.inf


def test_a_moment_that_noise_hides_is_loud():
    custom = qc.Custom(sf=lambda t: 1 - (1 - lomax_sf(t)))
    assert custom.moment(3) == np.inf
    with pytest.warns(qc.AccuracyWarning, match="noisy"):
        assert_allclose(custom.moment(2), 1, rtol=1e-4)


def test_noise_does_not_make_an_infinite_mean_finite():
    assert qc.Custom(sf=lambda t: 1 - 2 / np.pi * np.arctan(t)).mean() == np.inf


def test_noise_near_the_tolerance_is_not_chased():
    sizes = []

    def sf(t):
        sizes.append(t.size)
        return np.exp(-t) * (1 - 4e-13 * np.random.default_rng(0).random(t.size))

    assert_allclose(qc.Custom(sf=sf).moment([1, 2]), [1, 2], rtol=1e-11)
    assert sum(sizes) < 200_000


def test_a_rare_or_remote_time():
    assert_allclose(qc.Custom(sf=lambda t: 1e-20 * np.exp(-t)).mean(), 1e-20, rtol=1e-13)
    for scale in (1e-25, 1e25):
        density = stats.lognorm(0.3, scale=scale).pdf
        assert_allclose(qc.Custom(pdf=density).mean(), scale * np.exp(0.045), rtol=1e-13)


@pytest.mark.parametrize("case", ["density with a pole", "delay and power", "bounded"])
def test_serves_in_every_single_server_model(case):
    def results(d):
        rate, t = 0.4 / d.mean(), d.mean() * np.array([0.3, 2.2])
        limited = qc.MultipleVacations(d, threshold=2, limit=3)
        return [
            qc.MG1(rate, d).waiting_time().sf(t),
            qc.MG1(rate, d, capacity=6).sojourn_time().sf(t),
            qc.MG1(rate, d, capacity=9).busy_period().moment([1, 2]),
            qc.MG1(rate, d, capacity=9).number_in_system(t=t, initial=3).mean(),
            qc.MG1(rate, d, batch=2, vacation=qc.SingleVacation(d)).number_in_system().sf([1, 50]),
            qc.MG1(rate, d, vacation=limited).number_in_system().sf([1, 5]),
        ]

    given, native = twins(1.0)[case]
    assert_allclose(results(qc.Custom(**given)), results(native), rtol=1e-9, atol=1e-9)


def test_single_precision_is_loud():
    with pytest.warns(qc.AccuracyWarning, match="noisy"):
        custom = qc.Custom(sf=lambda t: np.exp(-t).astype(np.float32))
    assert_allclose(custom.mean(), 1, rtol=1e-6)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sf": lambda t: 1 - t}, "sf must be between 0 and 1, got -.* at t = 1"),
        ({"sf": lambda t: 2 * np.exp(-t)}, "sf must be between 0 and 1.* at t = "),
        ({"sf": lambda t: -np.expm1(-t)}, "sf must be nonincreasing.* at t = "),
        (
            {"sf": lambda t: np.exp(-t) + 0.1 * (abs(t - 1.4) < 0.1)},
            r"nonincreasing.* at t = 1\.[23]",
        ),
        ({"sf": lambda t: np.exp(-t) * (1 + np.cos(9 * t)) / 2}, "nonincreasing.* at t = "),
        ({"sf": lambda t: 0.1 + 0.9 * np.exp(-t)}, "falls to 0, got 0.1"),
        ({"sf": lambda t: np.sqrt(1 - t / 3)}, "got nan at t = 4"),
        ({"hazard": lambda t: 1 - t}, "hazard must be nonnegative.* at t = 1"),
        ({"hazard": lambda t: np.nan * t}, "hazard must be nonnegative, got nan"),
        ({"hazard": lambda t: np.exp(-t)}, "integral of hazard must be unbounded"),
        ({"hazard": lambda t: 0}, "integral of hazard must be unbounded"),
        ({"hazard": lambda t: 1, "atom": 1.5}, "atom must be between 0 and 1"),
        ({"sf": lomax_sf, "atom": 0.5}, "atom must be 0"),
        ({"pdf": lambda t: 2 * np.exp(-t)}, "integral of pdf must be 1"),
        ({"pdf": lambda t: (2 - t) * np.exp(-t)}, "pdf must be nonnegative.* at t = "),
        ({"sf": lambda t: np.ones(3)}, "sf must return a value for each point"),
    ],
)
def test_what_is_no_distribution_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        qc.Custom(**given)


@pytest.mark.parametrize(
    "given", [{}, {"sf": lomax_sf, "hazard": lomax_sf}, {"sf": 3}, {"sf": lambda t: t + 0j}]
)
def test_wrong_types_are_refused(given):
    with pytest.raises(TypeError):
        qc.Custom(**given)


def test_the_functions_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        qc.Custom(hazard=lambda t: 1 // 0, atom=[0, 0.1])


def test_the_function_is_called_on_arrays_at_once_and_on_this_thread():
    calls = []

    def sf(t):
        calls.append((threading.get_ident(), t.ndim))
        return np.minimum(1, np.exp(np.pi - t))

    custom = qc.Custom(sf=sf)
    made = len(calls)
    qc.MG1(np.linspace(0.1, 2, 5000), custom, capacity=20).blocking_probability()
    assert len(calls) == made < 50
    assert set(calls) == {(threading.get_ident(), 1)}


def test_a_sweep_has_the_bits_of_its_scalars():
    rates = np.linspace(0.1, 3, 40)
    swept = qc.MG1(rates, qc.Custom(sf=lomax_sf), capacity=50).blocking_probability()
    single = qc.MG1(rates[17], qc.Custom(sf=lomax_sf), capacity=50).blocking_probability()
    assert swept[17] == single


def test_values_pickle_and_show_their_arguments():
    for value in (qc.Custom(sf=lomax_sf), qc.Riccati(1, [0.5, 1], 0.2)):
        copy = pickle.loads(pickle.dumps(value))
        assert copy == value
        assert np.array_equal(copy.mean(), value.mean())
    assert repr(qc.Riccati(1, 0.5, 0.2)) == "Riccati(1, 0.5, 0.2)"


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("load", [1e-6, 0.889, 50])
@pytest.mark.parametrize("place", [-0.99, 0, 0.5, 1])
def test_riccati_with_a_constant_beta(load, place, unit):
    rate = 1 / unit
    beta = place * (rate if place < 0 else rate / np.expm1(load))
    t = np.array([0, 0.1, 3, 80]) / (rate + beta)
    # Ferreira's (3.3), with the sign of the exponent put right.
    exact = (
        -np.expm1(-load)
        * (rate + beta)
        / (rate * np.exp(-load) * np.expm1((rate + beta) * t) + rate)
    )
    for given in (beta, lambda t: beta):
        service = qc.Riccati(rate, load, given)
        assert_allclose(service.sf(t), exact, rtol=1e-10)
        assert_allclose(service.mean(), load / rate, rtol=1e-11)


def test_riccati_with_a_varying_beta_follows_its_definition():
    service = qc.Riccati(1, 0.8, lambda t: 0.3 * np.exp(-t) - 0.1)

    def phi(t):
        return mp.exp(-0.9 * t - 0.3 * (1 - mp.exp(-t)))

    busy = 1 - mp.exp(-0.8)
    t = [0, 0.5, 4]
    exact = [busy * phi(x) / (mp.quad(phi, [0, 5, 90]) - busy * mp.quad(phi, [0, x])) for x in t]
    assert_allclose(service.sf(t), np.array(exact, float), rtol=1e-12)
    assert_allclose(service.mean(), 0.8, rtol=1e-12)


@pytest.mark.parametrize(
    "beta",
    [5, -1, -2, np.nan, lambda t: 5, lambda t: -1, lambda t: -2, lambda t: t, lambda t: np.nan],
)
def test_riccati_refuses_a_beta_outside_its_range(beta):
    with pytest.raises(ValueError, match="beta"):
        qc.Riccati(1, 1, beta)


def test_riccati_refuses_a_beta_that_makes_the_hazard_negative():
    with pytest.raises(ValueError, match=r"beta gives must be nonincreasing.* at t = "):
        qc.Riccati(1, 1, lambda t: np.where(abs(t - 1.5) < 0.4, -1.5, 0.3))
