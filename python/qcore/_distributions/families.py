"""The families of service and vacation times, and the geometric batch law."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from .._base.arguments import Real, array_of, items_of, one_number, real
from .._base.remedies import (
    DROP_MISSING,
    for_other_arguments,
    is_table_of_counts,
    warn_if_misaligned,
)
from .._base.values import Value, parameter, shown, snapshot
from .._core import distributions as _families
from .._core import logs as _logs
from .._variables.random_variable import Count
from .distribution import Distribution
from .inputs import native_distribution


def _mean_or_rate(mean: Any, rate: Any) -> tuple[Real | None, Real | None]:
    if (mean is None) is (rate is None):
        raise TypeError("give exactly one of mean and rate, as in mean=2 or rate=0.5")
    return (real("mean", mean), None) if rate is None else (None, real("rate", rate))


def _reals(name: str, values: Any) -> tuple[Real, ...]:
    if type(values) is ndarray and values.ndim == 1 and values.dtype.kind == "f":
        return tuple(values.tolist())
    return tuple(real(name, value) for value in items_of(name, values))


def _is_histogram(samples: Any) -> bool:
    """Whether these are counts of times. Counts by timestamp are rightly samples, of batch sizes.

    Those have dates or seconds since 1970 as their index, or are mostly small.
    """
    if not is_table_of_counts(samples) or samples.index.dtype.kind not in "iufm":
        return False
    if samples.name == "proportion":
        return True
    is_clock = samples.index.dtype.kind != "m" and samples.index.min() > 1e8
    return not is_clock and bool(np.mean(samples) >= 5)


_Family = TypeVar("_Family", bound="_ByMoments")
_BY_MOMENTS = "for a mean and a coefficient of variation, use {}.from_moments(mean, cv)"


class _ByMoments(Distribution):
    """A family that can be made from a mean and a cv, and is then shown by those."""

    __slots__ = ("_moments",)
    _moments: dict[str, Real]

    @classmethod
    def _fitted(cls: type[_Family], fit: Callable[..., Any], mean: Any, cv: Any) -> _Family:
        moments = {"mean": real("mean", mean), "cv": real("cv", cv)}
        made = cls(*fit(*moments.values()))
        made._moments = moments
        return made

    def _parameters(self) -> dict[str, Any]:
        return getattr(self, "_moments", None) or super()._parameters()

    def __repr__(self) -> str:
        if not hasattr(self, "_moments"):
            return super().__repr__()
        mean, cv = map(shown, self._moments.values())
        return f"{type(self).__name__}.from_moments(mean={mean}, cv={cv})"

    def __reduce__(self) -> tuple[Any, ...]:
        *call, state = super().__reduce__()
        return *call, (state, {"_moments": self._moments}) if hasattr(self, "_moments") else state


class Exponential(Distribution):
    """The exponential distribution.

    Parameters
    ----------
    mean, rate : array_like
        Exactly one of the two, by keyword.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Exponential(mean=2).var(), qc.Exponential(rate=2).var()
    (4.0, 0.25)
    """

    __slots__ = ()

    @for_other_arguments("say which you mean: Exponential(mean=...) or Exponential(rate=...)")
    def __init__(self, *, mean: ArrayLike | None = None, rate: ArrayLike | None = None) -> None:
        self._arguments = mean, rate = _mean_or_rate(mean, rate)
        self._native = _families.erlang(1, mean, rate)


class Erlang(Distribution):
    """The sum of `k` exponential phases.

    Parameters
    ----------
    k : array_like
        The number of phases.
    mean, rate : array_like
        Exactly one of the two, by keyword: the mean of the sum, or the rate of one phase.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Erlang(4, mean=1).cv()
    0.5
    """

    __slots__ = ()
    k = parameter(0, "The number of phases.")

    @for_other_arguments(
        "use Erlang(k, mean=...), or Erlang(k, rate=...) for the rate of one phase"
    )
    def __init__(
        self, k: ArrayLike, *, mean: ArrayLike | None = None, rate: ArrayLike | None = None
    ) -> None:
        k = real("k", k)
        mean, rate = _mean_or_rate(mean, rate)
        self._arguments = (k, mean, rate)
        self._native = _families.erlang(k, mean, rate)


class Deterministic(Distribution):
    """A constant time.

    Parameters
    ----------
    value : array_like
        The time, which may be zero.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Deterministic(2).cdf([1.9, 2])
    array([0., 1.])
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

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Uniform(1, 3).median()
    2.0
    """

    __slots__ = ()
    low = parameter(0, "The lower bound.")
    high = parameter(1, "The upper bound.")

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        self._arguments = low, high = real("low", low), real("high", high)
        self._native = _families.uniform(low, high)


class Gamma(_ByMoments):
    """The gamma distribution, with mean ``shape * scale``.

    Parameters
    ----------
    shape, scale : array_like
        Positive numbers.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Gamma.from_moments(mean=1, cv=0.5).shape
    4.0
    """

    __slots__ = ()
    shape = parameter(0, "The shape: 1 / cv**2.")
    scale = parameter(1, "The scale.")

    @for_other_arguments(_BY_MOMENTS.format("Gamma"))
    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._arguments = shape, scale = real("shape", shape), real("scale", scale)
        self._native = _families.gamma(shape, scale)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Gamma":
        """Return the gamma distribution with this `mean` and coefficient of variation `cv`."""
        return cls._fitted(_families.fit_gamma, mean, cv)


class Weibull(_ByMoments):
    """The Weibull distribution: ``P(X > x) = exp(-(x / scale)**shape)``.

    Parameters
    ----------
    shape : array_like
        From 0.02 to 1e6.
    scale : array_like
        Positive.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.Weibull(0.5, 1).mean(), 9)
    2.0
    """

    __slots__ = ()
    shape = parameter(0, "The shape. Below 1 the tail is heavy.")
    scale = parameter(1, "The scale.")

    @for_other_arguments(_BY_MOMENTS.format("Weibull"))
    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._arguments = shape, scale = real("shape", shape), real("scale", scale)
        self._native = _families.weibull(shape, scale)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Weibull":
        """Return the Weibull distribution with this `mean` and coefficient of variation `cv`."""
        return cls._fitted(_families.fit_weibull, mean, cv)


class Lognormal(_ByMoments):
    """The distribution whose logarithm is normal.

    Parameters
    ----------
    mu : array_like
        The mean of the logarithm.
    sigma : array_like
        Its standard deviation, from 1e-6 to 15.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.Lognormal.from_moments(mean=1, cv=2).ppf(0.99), 2)
    8.56
    """

    __slots__ = ()
    mu = parameter(0, "The mean of the logarithm.")
    sigma = parameter(1, "The standard deviation of the logarithm.")

    @for_other_arguments(_BY_MOMENTS.format("Lognormal"))
    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self._arguments = mu, sigma = real("mu", mu), real("sigma", sigma)
        self._native = _families.lognormal(mu, sigma)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Lognormal":
        """Return the lognormal distribution with this `mean` and coefficient of variation `cv`."""
        return cls._fitted(_families.fit_lognormal, mean, cv)


class Pareto(_ByMoments):
    """The Pareto distribution: ``P(X > x) = (scale / x)**shape`` for ``x >= scale``.

    Parameters
    ----------
    shape : array_like
        From 0.05 to 1e6. Moments of this order and above are infinite.
    scale : array_like
        The least value.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Pareto(2, 1).moment([1, 2])
    array([ 2., inf])
    """

    __slots__ = ()
    shape = parameter(0, "The tail index.")
    scale = parameter(1, "The least value.")

    @for_other_arguments(_BY_MOMENTS.format("Pareto"))
    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._arguments = shape, scale = real("shape", shape), real("scale", scale)
        self._native = _families.pareto(shape, scale)

    @classmethod
    def from_moments(cls, mean: ArrayLike, cv: ArrayLike) -> "Pareto":
        """Return the Pareto distribution with this `mean` and coefficient of variation `cv`."""
        return cls._fitted(_families.fit_pareto, mean, cv)


class HyperExponential(Distribution):
    """A mixture of exponential distributions.

    Parameters
    ----------
    probabilities : sequence of array_like
        One for each phase. They sum to 1.
    rates : sequence of array_like
        The rate of each phase.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.HyperExponential([0.5, 0.5], [1, 0.25]).mean()
    2.5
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

    Examples
    --------
    >>> import qcore as qc
    >>> qc.PhaseType([1, 0], [[-2, 2], [0, -1]]).mean()
    1.5
    """

    __slots__ = ()
    initial = parameter(0, "The probability of starting in each phase.")
    generator = parameter(1, "The rates among the phases.")

    def __init__(self, initial: ArrayLike, generator: ArrayLike) -> None:
        self._arguments = (array_of("initial", initial, 1), array_of("generator", generator, 2))
        self._native = _families.phase_type(*self._arguments)

    @classmethod
    def fit(cls, distribution_or_samples: Any, *, phases: int | None = None) -> "PhaseType":
        """Return a phase-type law that stands in for another, as `GGc` needs for several servers.

        It keeps three moments where that many phases can, and spends the rest on the shape. Where
        they cannot, it keeps two, or else the mean. A law that is already of phase type, with no
        more phases, is kept as it is.

        Parameters
        ----------
        distribution_or_samples : distribution, or array_like of shape (n,)
        phases : int, optional
            From 1 to 256. By default 3, or up to 5 if they keep more moments.

        Warns
        -----
        AccuracyWarning
            If `phases` is not given and the fit loses the variance. That takes ``1 / cv**2``
            phases, so 5 are too few below a cv of 0.447.

        Examples
        --------
        >>> import qcore as qc
        >>> service = qc.PhaseType.fit(qc.Lognormal.from_moments(mean=1, cv=2))
        >>> len(service.initial), service.moment([1, 2, 3]).round(6)
        (3, array([  1.,   5., 125.]))
        """
        law = distribution_or_samples
        native = native_distribution(
            "the law to fit", law if hasattr(law, "cdf") else Empirical(law)
        )
        count = None if phases is None else one_number("phases", phases)
        return cls(*_logs.fit_phase_type(native, count))


class Empirical(Distribution):
    """Measured times, taken as they are. Whole numbers can also be the sizes of a `batch`.

    Parameters
    ----------
    samples : array_like, shape (n,)
        Nonnegative times. A million is ordinary.
    weights : array_like, shape (n,), optional
        In proportion to the probabilities of the samples. By default they are equal.

    Notes
    -----
    With this input, results from Laplace inversion promise an absolute error of 1e-6.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Empirical([3, 4, 4, 9]).ppf([0.5, 1])
    array([4., 9.])
    """

    __slots__ = ()
    samples = parameter(0, "The times, as given.")
    weights = parameter(1, "Their weights, or None.")

    def __init__(self, samples: ArrayLike, weights: ArrayLike | None = None) -> None:
        if weights is None and _is_histogram(samples):
            warnings.warn(
                "samples looks like a table of counts, and the counts are taken as the samples. "
                "For the values that were counted, use Empirical(counts.index, weights=counts). "
                "If the counts are meant, pass counts.to_numpy()",
                stacklevel=2,
            )
        warn_if_misaligned(2, samples=samples, weights=weights)
        samples = array_of("samples", samples, 1)
        weights = None if weights is None else array_of("weights", weights, 1)
        self._arguments = (samples, weights)
        try:
            self._native = _families.empirical(samples, weights)
        except ValueError as error:
            if "got nan" not in str(error):
                raise
            raise ValueError(f"{error}; {DROP_MISSING}") from None

    def _is_measured(self) -> bool:
        return True


class Mixture(Distribution):
    """One of several distributions, chosen at random.

    Parameters
    ----------
    components : sequence of distributions
    weights : sequence of array_like
        In proportion to the probabilities of the components.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Mixture([qc.Deterministic(1), qc.Exponential(mean=9)], [3, 1]).mean()
    3.0
    """

    __slots__ = ()
    components = parameter(0, "The distributions.")
    weights = parameter(1, "Their weights, as given.")

    def __init__(self, components: Sequence[Any], weights: ArrayLike) -> None:
        components, shares = items_of("components", components), _reals("weights", weights)
        self._arguments = (snapshot(components), shares)
        natives = [native_distribution("each of components", part) for part in components]
        self._native = _families.mixture(natives, shares)


class Geometric(Value, Count):
    """The geometric law of batch sizes, on 1, 2, ...

    Parameters
    ----------
    mean : array_like
        At least 1.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Geometric(mean=2).pmf([1, 2, 3])
    array([0.5  , 0.25 , 0.125])
    """

    __slots__ = ("_arguments",)

    @for_other_arguments("use Geometric(mean=...), which is 1 / p")
    def __init__(self, *, mean: ArrayLike) -> None:
        self._arguments = (real("mean", mean),)
        self._native = _families.geometric(*self._arguments)
