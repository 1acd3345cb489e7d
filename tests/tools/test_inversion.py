import math
import warnings

import mpmath
import numpy as np
import pytest
import qcore as qc
from scipy import special, stats

METHODS = ["euler", "talbot", "dehoog"]


def md1_wait_cdf(t):
    """Erlang's formula at load 1/2, whose terms cancel little for t below 12."""
    terms = [
        np.where(t >= k, ((k - t) / 2) ** k / math.factorial(k) * np.exp((t - k) / 2), 0)
        for k in range(13)
    ]
    return sum(terms) / 2


def erlang(k):
    @np.vectorize
    def density(t):
        with mpmath.workdps(40):
            x = k * mpmath.mpf(t)
            return float(k * mpmath.exp((k - 1) * mpmath.log(x) - x - mpmath.loggamma(k)))

    return lambda s: np.exp(-k * special.log1p(s / k)), density


def ringing(decay, frequency, amplitude=1.0):
    return (
        lambda s: amplitude * frequency / ((s + decay) ** 2 + frequency**2),
        lambda t: amplitude * np.exp(-decay * t) * np.sin(frequency * t),
    )


def plus(a, b):
    return lambda s: a[0](s) + b[0](s), lambda t: a[1](t) + b[1](t)


def delayed(pair, delay):
    return (
        lambda s: np.exp(-delay * s) * pair[0](s),
        lambda t: np.where(t >= delay, pair[1](np.maximum(t - delay, 0)), 0),
    )


def power(k):
    return lambda s: float(math.factorial(k)) / s ** (k + 1), lambda t: t**k


ONE = power(0)
DECAY = (lambda s: 1 / (s + 1), lambda t: np.exp(-t))

# Each entry is a transform, its inverse, and the last time to try.
SMOOTH = {
    "constant": (*ONE, 1e6),
    "decay": (*DECAY, 1e6),
    "two scales": (
        lambda s: 1 / (s + 1e4) + 1 / (s + 1e-3),
        lambda t: np.exp(-1e4 * t) + np.exp(-t / 1e3),
        1e5,
    ),
    "heavy tail": (lambda s: 1 / (s + np.sqrt(s)), lambda t: special.erfcx(np.sqrt(t)), 1e6),
    "diffusion": (lambda s: np.exp(-np.sqrt(s)) / s, lambda t: special.erfc(0.5 / t**0.5), 1e6),
    "singular": (lambda s: 1 / np.sqrt(s), lambda t: 1 / np.sqrt(np.pi * t), 1e6),
    "logarithm": (lambda s: -(np.log(s) + np.euler_gamma) / s, np.log, 1e6),
    "line": (*power(1), 1e6),
    "exponential growth": (lambda s: 1 / (s - 1), np.exp, 600),
    "cosh": (lambda s: s / (s * s - 4), lambda t: np.cosh(2 * t), 300),
}
GROWING = {
    "t^3": (*power(3), 1e4),
    "t^10": (*power(10), 1e4),
    "t^30": (*power(30), 100),
    "double pole": (lambda s: 1 / (s - 0.5) ** 2, lambda t: t * np.exp(t / 2), 500),
    "branch point": (lambda s: 1 / (np.sqrt(s - 1) * np.sqrt(s + 1)), special.i0, 500),
    "three poles": (
        lambda s: 1 / (s - 1) + 1 / (s - 2) + 1 / (s - 3),
        lambda t: np.exp(t) + np.exp(2 * t) + np.exp(3 * t),
        200,
    ),
}
OSCILLATING = {
    "sine": (*ringing(0, 1), 3000),
    "Bessel": (lambda s: 1 / (np.sqrt(s + 1j) * np.sqrt(s - 1j)), special.j0, 3000),
    "damped": (*ringing(0.05, 1), 3000),
    "lightly damped": (*ringing(0.1, 100), 300),
    "faint ripple": (*plus(ONE, ringing(0, 70, 1e-7)), 100),
    "beats": (*plus(ringing(0, 10), ringing(0, 10.1)), 300),
    "far apart": (*plus(ringing(0, 1), ringing(0.01, 200, 1e-3)), 50),
}
KINKED = {
    "step": (*delayed(ONE, 1), 100),
    "ramp": (*delayed(power(1), 1), 100),
    "parabola": (*delayed(power(2), 3), 100),
    "delayed decay": (*delayed(DECAY, 2), 100),
    "faint step": (*plus(DECAY, delayed((lambda s: 1e-7 / s, lambda t: 1e-7 + 0 * t), 1)), 100),
    "triangle": (lambda s: (np.expm1(-s) / s) ** 2, lambda t: np.maximum(1 - abs(t - 1), 0), 100),
    "M/D/1 wait": (lambda s: 0.5 / (s + np.expm1(-s) / 2), md1_wait_cdf, 12),
    "delayed sine": (*delayed(ringing(0, 30), 5), 300),
    "square wave": (lambda s: 1 / (s * (1 + np.exp(-s))), lambda t: 1 - np.floor(t) % 2, 2000),
}
PEAKED = {
    "Erlang 50": (*erlang(50), 100),
    "Erlang 10^4": (*erlang(10**4), 100),
    "Erlang 10^8": (*erlang(10**8), 100),
    "pulse": (
        lambda s: -np.exp(-s) * np.expm1(-s / 1024) / s,
        lambda t: 1.0 * ((t >= 1) & (t < 1 + 1 / 1024)),
        100,
    ),
}
# Near the zeros of these, an error relative to the envelope is all that rounding leaves.
SWELLING = {
    "resonance": (lambda s: 2 * s / (s * s + 1) ** 2, lambda t: t * np.sin(t), 1000),
    "growing sine": (*ringing(-1, 1), 200),
    "slowly growing sine": (*ringing(-0.1, 10), 300),
    "steeply placed poles": (*ringing(-1, 2.5), 200),
    "hidden growth": (*plus(ONE, ringing(-0.5, 4, 1e-6)), 200),
    "delayed growth": (*delayed((lambda s: 1 / (s - 1), np.exp), 1), 200),
}
ALL = SMOOTH | GROWING | OSCILLATING | KINKED | PEAKED | SWELLING


def inverted(transform, t, **options):
    """The value, its estimated error, and whether there was a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", qc.AccuracyWarning)
        value, error = qc.invert_laplace(transform, t, return_error=True, **options)
    return value, error, bool(caught)


def times_to(last, count):
    return np.exp(np.random.default_rng(3).uniform(np.log(0.01), np.log(last), count))


def assert_right_or_loud(name, t, method, tolerance):
    transform, inverse, _ = ALL[name]
    value, error, warned = inverted(transform, t, method=method, tolerance=tolerance)
    exact = inverse(t)
    claimed = error <= tolerance * np.maximum(1, abs(value))
    claimed &= np.isfinite(error)
    assert warned == (not claimed.all())
    missed = abs(value - exact) > tolerance * np.maximum(1, abs(exact))
    assert t[claimed & missed].tolist() == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ALL)
def test_no_value_misses_without_a_warning(name, method):
    last = ALL[name][2]
    near_features = [0.999, 1.0, 1.0005, 1.01, 2.0, 3.001]
    assert_right_or_loud(name, np.append(times_to(last, 60), near_features), method, 1e-9)
    assert_right_or_loud(name, np.array([0.77 * last]), method, 1e-9)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-12])
@pytest.mark.parametrize("name", ALL)
def test_other_tolerances_are_right_or_loud(name, tolerance):
    assert_right_or_loud(name, times_to(min(ALL[name][2], 100), 12), "euler", tolerance)


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, method) for name in SMOOTH for method in METHODS]
    + [(name, "euler") for name in GROWING | OSCILLATING],
)
def test_suitable_functions_need_no_warning(name, method):
    transform, inverse, last = ALL[name]
    t = times_to(last, 100)
    value = qc.invert_laplace(transform, t, method=method)
    assert value == pytest.approx(inverse(t), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", ["step", "ramp", "triangle", "M/D/1 wait", "Erlang 10^4"])
def test_kinks_and_peaks_are_resolved_from_a_distance(name):
    transform, inverse, _ = ALL[name]
    t = np.array([0.5, 0.99, 1.01, 2.5, 11.5])
    assert qc.invert_laplace(transform, t) == pytest.approx(inverse(t), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("name", "t"), [("step", 1.0), ("ramp", 1.0), ("sine", 1e8)])
def test_a_warning_comes_with_an_estimate_that_covers_the_error(name, t, method):
    transform, inverse, _ = ALL[name]
    with pytest.warns(qc.AccuracyWarning, match="estimated error") as caught:
        value, error = qc.invert_laplace(transform, t, method=method, return_error=True)
    assert abs(value - inverse(t)) <= error
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "hidden",
    [ringing(0, 4000, 1e-7), ringing(3, 2500, 1e-3), delayed(ringing(-9, 3000, 1e-2), 0.25)],
    ids=["faint", "damped", "growing"],
)
def test_a_delay_hides_no_oscillation(hidden):
    transform, inverse = plus(plus(delayed(ONE, 0.6), delayed(ringing(0, 40), 0.3)), hidden)
    assert qc.invert_laplace(transform, 1) == pytest.approx(inverse(1), rel=1e-9, abs=1e-9)


def test_an_oscillation_out_of_reach_is_loud_behind_a_delay():
    with pytest.warns(qc.AccuracyWarning):
        qc.invert_laplace(plus(delayed(ONE, 0.6), ringing(0, 1e7, 1e-4))[0], 1)


def test_talbot_names_the_method_that_would_do():
    with pytest.warns(qc.AccuracyWarning, match="euler"):
        qc.invert_laplace(ALL["sine"][0], 200, method="talbot")


@pytest.mark.parametrize(
    "transform",
    [lambda s: 1 / (s - 1), lambda s: 1 / (abs(s) + 1)],
    ids=["overflow", "not analytic"],
)
def test_hopeless_cases_warn(transform):
    with pytest.warns(qc.AccuracyWarning):
        qc.invert_laplace(transform, 1e4)


def test_a_noisy_transform_is_loud_or_meets_a_looser_tolerance():
    rng = np.random.default_rng(1)

    def noisy(s):
        return (1 + 1e-8 * rng.standard_normal(s.shape)) / (s + 1)

    with pytest.warns(qc.AccuracyWarning):
        qc.invert_laplace(noisy, 1)
    assert qc.invert_laplace(noisy, 1, tolerance=1e-4) == pytest.approx(np.exp(-1), abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("zero", [lambda s: 0 * s, lambda s: 0])
def test_zero_transform(zero, method):
    assert qc.invert_laplace(zero, [0, 1, 2], method=method).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("transform", "limit"),
    [
        (lambda s: 3 / (s + 1e12), 3),
        (lambda s: s / (s * s + 1), 1),
        (lambda s: s**4 / (s + 1) ** 5, 1),
        (lambda s: 1 / (s + np.sqrt(s)), 1),
        (lambda s: 1 / (s - 1), 1),
        (lambda s: 1 / s**2, 0),
        (lambda s: np.exp(-s) / s, 0),
        (lambda s: 1 / np.sqrt(s), np.inf),
        (lambda s: -np.log(s) / s, -np.inf),
    ],
)
def test_time_zero_is_the_limit_from_the_right(transform, limit):
    assert qc.invert_laplace(transform, 0) == pytest.approx(limit, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_the_transform_is_called_a_few_times_on_whole_arrays(method):
    arguments = []

    def transform(s):
        arguments.append(s)
        return 1 / (s + 1)

    qc.invert_laplace(transform, np.linspace(0, 30, 2000), method=method)
    assert len(arguments) <= 6
    assert all(s.dtype == complex and s.ndim == 1 for s in arguments)


@pytest.mark.parametrize("invert", [qc.invert_laplace, qc.invert_pgf])
def test_exceptions_reach_the_caller(invert):
    error = KeyError("mine")

    def failing(s):
        raise error

    with pytest.raises(KeyError) as raised:
        invert(failing, 1)
    assert raised.value is error


@pytest.mark.parametrize("invert", [qc.invert_laplace, qc.invert_pgf])
def test_shapes(invert):
    def function(s):
        return 1 / (s + 2)

    assert type(invert(function, 1)) is float
    assert invert(function, []).shape == (0,)
    value, error = invert(function, np.arange(6).reshape(2, 3).T, return_error=True)
    assert value.shape == error.shape == (3, 2)
    assert value[1, 1] == pytest.approx(invert(function, 4), abs=1e-10)


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1e9, 1e200])
def test_the_unit_of_time_does_not_matter(scale):
    value = qc.invert_laplace(lambda s: 1 / (s + 1 / scale), scale * np.array([0.1, 1, 7]))
    assert value == pytest.approx(np.exp([-0.1, -1, -7]), abs=1e-9)


@pytest.mark.parametrize(
    "time",
    [qc.Gamma(2.5, 0.4), qc.Lognormal(0, 1), qc.Weibull(0.7, 2), qc.Pareto(2.5, 1)],
    ids=repr,
)
def test_a_distribution_comes_back_from_its_transform(time):
    t = np.array([0.3, 2, 40])
    assert qc.invert_laplace(lambda s: time.lst(s) / s, t) == pytest.approx(time.cdf(t), abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"t": -1}, ValueError, "t must.*-1"),
        ({"t": [[1, 2], [np.nan, 3]]}, ValueError, r"t must.*nan.*\(1, 0\)"),
        ({"t": np.inf}, ValueError, "t must.*inf"),
        ({"t": 1e-300}, ValueError, "t must.*1e-300"),
        ({"t": "soon"}, TypeError, "t must"),
        ({"method": "stehfest"}, ValueError, "method must.*stehfest"),
        ({"method": None}, TypeError, "method must"),
        ({"tolerance": 0}, ValueError, "tolerance must"),
        ({"tolerance": [1e-3, 1e-4]}, TypeError, "tolerance must"),
        ({"abscissa": np.nan}, ValueError, "abscissa must.*nan"),
        ({"abscissa": np.inf}, ValueError, "abscissa must.*inf"),
        ({"abscissa": [0, 1]}, TypeError, "abscissa must"),
        ({"transform": 3}, TypeError, "transform must be callable"),
        ({"transform": lambda s: None}, TypeError, "transform must return"),
        ({"transform": lambda s: s[:2]}, ValueError, "transform must return.*shape"),
        ({"transform": lambda s: 1j / s}, ValueError, "transform must be real"),
        ({"transform": lambda s: np.nan * s}, ValueError, "transform must be finite"),
    ],
)
def test_bad_input(arguments, kind, message):
    with pytest.raises(kind, match=message):
        qc.invert_laplace(**{"transform": DECAY[0], "t": 1} | arguments)


@pytest.mark.parametrize(
    ("pgf", "pmf", "last"),
    [
        (lambda z: np.exp(30 * (z - 1)), stats.poisson(30).pmf, 100),
        (lambda z: np.exp(1e4 * (z - 1)), stats.poisson(1e4).pmf, 11000),
        (lambda z: (0.7 + 0.3 * z) ** 40, stats.binom(40, 0.3).pmf, 60),
        (lambda z: 0.001 / (1 - 0.999 * z), stats.geom(0.001, loc=-1).pmf, 5),
        (lambda z: 1 - np.sqrt(1 - z), lambda n: abs(special.binom(0.5, n)) * (n > 0), 150),
        (lambda z: z**512, lambda n: 0 * n, 9),
        (lambda z: z**7, lambda n: 1.0 * (n == 7), 9),
        (lambda z: 0 * z, lambda n: 0 * n, 3),
    ],
)
def test_probabilities_from_a_generating_function(pgf, pmf, last):
    n = np.arange(last + 1)
    value, error = qc.invert_pgf(pgf, n, return_error=True)
    assert value == pytest.approx(pmf(n), abs=1e-12)
    assert np.all(abs(value - pmf(n)) <= error + 1e-10 * pmf(n))
    assert np.all((value >= 0) & (value <= 1))


def test_a_circle_too_large_for_one_fft():
    n = np.array([0, 1, 5000, 131_071, 200_000])
    value = qc.invert_pgf(lambda z: 1 / (1 + 0.99999 * z), n)
    assert value == pytest.approx((-0.99999) ** n, abs=1e-9)


def test_coefficients_need_not_be_probabilities():
    n = np.arange(50)
    assert qc.invert_pgf(lambda z: 1 / (1 + z) ** 2, n) == pytest.approx((-1.0) ** n * (n + 1))


def test_a_pole_inside_the_disk_warns():
    with pytest.warns(qc.AccuracyWarning, match="not analytic"):
        qc.invert_pgf(lambda z: z / (1 - z - z * z), 10)


def test_complex_coefficients_are_refused():
    with pytest.raises(ValueError, match="pgf must be real on the real axis"):
        qc.invert_pgf(lambda z: np.exp(1j * z), 1)


@pytest.mark.parametrize("n", [-1, 2.5, np.nan, 10**7, [1, -2]])
def test_bad_index(n):
    with pytest.raises(ValueError, match="n must be a whole number"):
        qc.invert_pgf(np.exp, n)


def recorded(transform, t, **options):
    """The inverse, and every point at which the transform was taken."""
    points = []
    value = qc.invert_laplace(lambda s: points.extend(s) or transform(s), t, **options)
    return value, np.array(points)


@pytest.mark.parametrize("t", [1e-3, 1.1, 30])
@pytest.mark.parametrize("name", SMOOTH)
def test_a_smooth_function_takes_few_values_at_modest_s(name, t):
    transform, inverse, _ = SMOOTH[name]
    growth = {"exponential growth": 1, "cosh": 2}.get(name, 0)
    value, points = recorded(transform, t, abscissa=growth)
    assert value == pytest.approx(inverse(t), rel=1e-9, abs=1e-9)
    assert len(points) <= 300
    assert abs(points).max() * t < 1e5
    assert points.real.min() > growth


@pytest.mark.parametrize("t", [1.1, 30])
@pytest.mark.parametrize(
    "name", ["constant", "decay", "heavy tail", "diffusion", "singular", "line"]
)
def test_the_search_is_short_if_there_is_nothing_to_find(name, t):
    _, points = recorded(SMOOTH[name][0], t)
    assert len(points) <= 400
    assert abs(points).max() * t < 2e6


@pytest.mark.parametrize("k", range(2, 8))
def test_polynomial_growth_takes_no_more_values(k):
    value, points = recorded(power(k)[0], 1.1, abscissa=0)
    assert value == pytest.approx(1.1**k, rel=1e-9)
    assert len(points) <= 300


@pytest.mark.parametrize(("abscissa", "most"), [(0.8, 300), (None, 1000)])
def test_the_asian_option_of_geman_and_yor(abscissa, most):
    """The usual benchmark: one year at the money, whose price is 0.2464156905."""
    rate, volatility, spot = 0.05, 0.5, 2
    nu, h = 2 * rate / volatility**2 - 1, volatility**2 / 4  # at the money, q = h

    @np.vectorize
    def transform(s):
        mu = mpmath.sqrt(2 * mpmath.mpc(s) + nu**2)
        a = (mu - nu) / 2 - 1
        integral = mpmath.gammaprod([mu + 1 - a], [mu + 1]) * mpmath.hyp1f1(a, mu + 1, -0.5 / h)
        return complex(integral / (2 * h) ** a / (s * (s - 2 - 2 * nu)))

    value, points = recorded(transform, h, abscissa=abscissa)
    assert np.exp(-rate) * spot / h * value == pytest.approx(0.2464156905, abs=1e-9)
    assert len(points) <= most


@pytest.mark.parametrize("method", METHODS)
def test_an_abscissa_serves_every_method_and_time_zero(method):
    t = np.array([0, 0.5, 20])
    value = qc.invert_laplace(lambda s: 1 / (s - 3), t, abscissa=3, method=method)
    assert value == pytest.approx(np.exp(3 * t), rel=1e-9)
    assert qc.invert_laplace(DECAY[0], t, abscissa=-np.inf) == pytest.approx(np.exp(-t), abs=1e-9)


@pytest.mark.parametrize("t", [40, 300, 2e4])
def test_an_abscissa_hides_no_strong_oscillation(t):
    transform, inverse = plus(ONE, ringing(0, 1, 0.01))
    assert qc.invert_laplace(transform, t, abscissa=0) == pytest.approx(inverse(t), abs=1e-9)


def test_an_overstated_abscissa_is_named_in_the_warning():
    with pytest.warns(qc.AccuracyWarning, match="worst at 10.*lower the abscissa"):
        qc.invert_laplace(DECAY[0], [1, 10], abscissa=3)


@pytest.mark.parametrize("size", [1e-6, 1e-9, 1e-11])
@pytest.mark.parametrize(
    "growing",
    [
        SMOOTH["exponential growth"][:2],
        (lambda s: 1 / np.sqrt(s - 1), lambda t: np.exp(t) / np.sqrt(np.pi * t)),
        ringing(-1, 1),
        ringing(-1, 3),
    ],
    ids=["pole", "branch point", "oscillating", "steeply placed"],
)
def test_a_faint_growing_term_is_not_dropped(growing, size):
    transform, inverse = plus(
        DECAY, (lambda s: size * growing[0](s), lambda t: size * growing[1](t))
    )
    t = np.array([1, 10, 25])
    value, error, _ = inverted(transform, t)
    assert np.all(abs(value - inverse(t)) <= error)
    assert value == pytest.approx(inverse(t), rel=0.01)


def test_growth_is_found_however_small_the_whole_function():
    value = qc.invert_laplace(lambda s: 1e-20 / (s - 1), 60)
    assert value == pytest.approx(1e-20 * np.exp(60), rel=1e-9)


@pytest.mark.parametrize("frequency", [3e5, 1e6, 1e8])
def test_an_oscillation_past_the_first_search_is_loud(frequency):
    with pytest.warns(qc.AccuracyWarning):
        qc.invert_laplace(plus(DECAY, ringing(0, frequency, 1e-4))[0], 1)


@pytest.mark.parametrize(
    ("transform", "t", "exact"),
    [
        (lambda s: np.tanh(s) / s, [3.9, 6.05], [-1, -1]),
        (lambda s: np.exp(-s) / (s * -np.expm1(-s)), [2.98, 7.5], [2, 7]),
    ],
    ids=["square wave", "staircase"],
)
def test_a_periodic_function_is_quiet_between_its_jumps(transform, t, exact):
    assert qc.invert_laplace(transform, t) == pytest.approx(exact, abs=1e-9)


def test_an_overflow_in_the_transform_is_named():
    with pytest.raises(ValueError, match=r"overflow.*scaled"):
        qc.invert_laplace(lambda s: np.sinh(0.99 * np.sqrt(s)) / (s * np.sinh(np.sqrt(s))), 1e-6)
