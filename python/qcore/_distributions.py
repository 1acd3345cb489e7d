"""The families of service and vacation times, and the geometric batch law."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from ._core import distributions as _families
from ._inputs import Distribution, native_distribution
from ._values import Real, Value, array_of, items_of, parameter, real
from ._variables import Count


def _mean_or_rate(mean: Any, rate: Any) -> tuple[Real, tuple[Real | None, Real | None]]:
    """The one that is given, and the pair to store."""
    if (mean is None) == (rate is None):
        raise TypeError("give exactly one of mean and rate")
    if rate is None:
        mean = real("mean", mean)
        return mean, (mean, None)
    rate = real("rate", rate)
    return rate, (None, rate)


def _reals(name: str, values: Any) -> tuple[Real, ...]:
    return tuple(real(name, value) for value in items_of(name, values))


class Exponential(Distribution):
    """The exponential distribution.

    Parameters
    ----------
    mean, rate : array_like
        Exactly one of the two, by keyword.
    """

    __slots__ = ()

    def __init__(self, *, mean: ArrayLike | None = None, rate: ArrayLike | None = None) -> None:
        scale, self._arguments = _mean_or_rate(mean, rate)
        self._native = _families.erlang(1, scale, rate is None)


class Erlang(Distribution):
    """The sum of `k` exponential phases.

    Parameters
    ----------
    k : array_like
        The number of phases.
    mean, rate : array_like
        Exactly one of the two, by keyword: the mean of the sum, or the rate of one phase.
    """

    __slots__ = ()
    k = parameter(0, "The number of phases.")

    def __init__(
        self, k: ArrayLike, *, mean: ArrayLike | None = None, rate: ArrayLike | None = None
    ) -> None:
        k = real("k", k)
        scale, pair = _mean_or_rate(mean, rate)
        self._arguments = (k, *pair)
        self._native = _families.erlang(k, scale, rate is None)


class Deterministic(Distribution):
    """A constant time.

    Parameters
    ----------
    value : array_like
        The time, which may be zero.
    """

    __slots__ = ()
    value = parameter(0, "The time.")

    def __init__(self, value: ArrayLike) -> None:
        self._arguments = (real("value", value),)
        self._native = _families.deterministic(*self._arguments)


class Uniform(Distribution):
    """The uniform distribution.

    Parameters
    ----------
    low, high : array_like
        The bounds, with ``0 <= low <= high``.
    """

    __slots__ = ()
    low = parameter(0, "The lower bound.")
    high = parameter(1, "The upper bound.")

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        self._arguments = (real("low", low), real("high", high))
        self._native = _families.uniform(*self._arguments)


class Gamma(Distribution):
    """The gamma distribution, with mean ``shape * scale``.

    Parameters
    ----------
    shape, scale : array_like
        Positive numbers.
    """

    __slots__ = ()
    shape = parameter(0, "The shape: 1 / cv**2.")
    scale = parameter(1, "The scale.")

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._arguments = (real("shape", shape), real("scale", scale))
        self._native = _families.gamma(*self._arguments)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Gamma":
        """Return the gamma distribution with this `mean` and coefficient of variation `cv`."""
        return cls(*_families.fit_gamma(real("mean", mean), real("cv", cv)))


class Weibull(Distribution):
    """The Weibull distribution: ``P(X > x) = exp(-(x / scale)**shape)``.

    Parameters
    ----------
    shape : array_like
        From 0.02 to 1e6.
    scale : array_like
        Positive.
    """

    __slots__ = ()
    shape = parameter(0, "The shape. Below 1 the tail is heavy.")
    scale = parameter(1, "The scale.")

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._arguments = (real("shape", shape), real("scale", scale))
        self._native = _families.weibull(*self._arguments)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Weibull":
        """Return the Weibull distribution with this `mean` and coefficient of variation `cv`."""
        return cls(*_families.fit_weibull(real("mean", mean), real("cv", cv)))


class Lognormal(Distribution):
    """The distribution whose logarithm is normal.

    Parameters
    ----------
    mu : array_like
        The mean of the logarithm.
    sigma : array_like
        Its standard deviation, from 1e-6 to 15.
    """

    __slots__ = ()
    mu = parameter(0, "The mean of the logarithm.")
    sigma = parameter(1, "The standard deviation of the logarithm.")

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self._arguments = (real("mu", mu), real("sigma", sigma))
        self._native = _families.lognormal(*self._arguments)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Lognormal":
        """Return the lognormal distribution with this `mean` and coefficient of variation `cv`."""
        return cls(*_families.fit_lognormal(real("mean", mean), real("cv", cv)))


class Pareto(Distribution):
    """The Pareto distribution: ``P(X > x) = (scale / x)**shape`` for ``x >= scale``.

    Parameters
    ----------
    shape : array_like
        From 0.05 to 1e6. Moments of this order and above are infinite.
    scale : array_like
        The least value.
    """

    __slots__ = ()
    shape = parameter(0, "The tail index.")
    scale = parameter(1, "The least value.")

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._arguments = (real("shape", shape), real("scale", scale))
        self._native = _families.pareto(*self._arguments)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Pareto":
        """Return the Pareto distribution with this `mean` and coefficient of variation `cv`."""
        return cls(*_families.fit_pareto(real("mean", mean), real("cv", cv)))


class HyperExponential(Distribution):
    """A mixture of exponential distributions.

    Parameters
    ----------
    probabilities : sequence of array_like
        One for each phase. They sum to 1.
    rates : sequence of array_like
        The rate of each phase.
    """

    __slots__ = ()
    probabilities = parameter(0, "The probability of each phase.")
    rates = parameter(1, "The rate of each phase.")

    def __init__(self, probabilities: ArrayLike, rates: ArrayLike) -> None:
        self._arguments = (_reals("probabilities", probabilities), _reals("rates", rates))
        self._native = _families.hyperexponential(*self._arguments)


class PhaseType(Distribution):
    """The time until a Markov chain is absorbed.

    Parameters
    ----------
    initial : array_like, shape (n,)
        The probability of starting in each of at most 256 phases. What they lack of 1 is an atom
        at zero.
    generator : array_like, shape (n, n)
        The rates among the phases. What a row lacks of summing to 0 is its rate of absorption.
    """

    __slots__ = ()
    initial = parameter(0, "The probability of starting in each phase.")
    generator = parameter(1, "The rates among the phases.")

    def __init__(self, initial: ArrayLike, generator: ArrayLike) -> None:
        self._arguments = (array_of("initial", initial, 1), array_of("generator", generator, 2))
        self._native = _families.phase_type(*self._arguments)


class Empirical(Distribution):
    """Measured times, taken as they are.

    Parameters
    ----------
    samples : array_like, shape (n,)
        Nonnegative times. A million is ordinary.
    weights : array_like, shape (n,), optional
        In proportion to the probabilities of the samples. By default they are equal.

    Notes
    -----
    With this input, results from Laplace inversion promise an absolute error of 1e-6.
    """

    __slots__ = ()
    samples = parameter(0, "The times, as given.")
    weights = parameter(1, "Their weights, or None.")

    def __init__(self, samples: ArrayLike, weights: ArrayLike | None = None) -> None:
        samples = array_of("samples", samples, 1)
        weights = None if weights is None else array_of("weights", weights, 1)
        self._arguments = (samples, weights)
        self._native = _families.empirical(samples, weights)


class Mixture(Distribution):
    """One of several distributions, chosen at random.

    Parameters
    ----------
    components : sequence of distributions
    weights : sequence of array_like
        In proportion to the probabilities of the components.
    """

    __slots__ = ()
    components = parameter(0, "The distributions.")
    weights = parameter(1, "Their weights, as given.")

    def __init__(self, components: Sequence[Any], weights: ArrayLike) -> None:
        components, shares = items_of("components", components), _reals("weights", weights)
        self._arguments = (components, shares)
        natives = [native_distribution("each of components", part) for part in components]
        self._native = _families.mixture(natives, shares)


class Geometric(Value, Count):
    """The geometric law of batch sizes, on 1, 2, ...

    Parameters
    ----------
    mean : array_like
        At least 1.
    """

    __slots__ = ("_arguments",)

    def __init__(self, *, mean: ArrayLike) -> None:
        self._arguments = (real("mean", mean),)
        self._native = _families.geometric(*self._arguments)
