"""SciPy's distributions as qcore's. SciPy is never imported here: a caller with one has done so."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.arguments import Array, Real, at_index, real
from .._base.callbacks import on_arrays
from .._base.values import shown
from .._core import custom as _custom
from .._core import distributions as _families
from .._core.variables import Batches, Distributions
from .custom import Custom

# A discrete law is tabulated until its probabilities fall below the least that results resolve.
_VANISHED = 1e-305
_LONGEST_TABLE = 2**22
# Past this many values, a discrete time is an `Empirical`, whose cost does not grow with them.
_MOST_ATOMS = 1000

# Families that are native, by SciPy's names for them and for their parameters.
_NATIVE: dict[str, Callable[..., Distributions]] = {
    "chi2": lambda df, scale: _family(_families.gamma, df / 2, 2 * scale),
    "erlang": lambda a, scale: _family(_families.gamma, a, scale),
    "expon": lambda scale: _families.erlang(1, real("scale", scale), None),
    "gamma": lambda a, scale: _family(_families.gamma, a, scale),
    "gibrat": lambda scale: _family(_families.lognormal, np.log(scale), 1),
    "lognorm": lambda s, scale: _family(_families.lognormal, np.log(scale), s),
    "pareto": lambda b, scale: _family(_families.pareto, b, scale),
    "rayleigh": lambda scale: _family(_families.weibull, 2, np.sqrt(2) * scale),
    "weibull_min": lambda c, scale: _family(_families.weibull, c, scale),
}


def _family(construct: Callable[..., Distributions], *parameters: Any) -> Distributions:
    return construct(*(real("a parameter", parameter) for parameter in parameters))


@dataclass
class _Law:
    """A SciPy distribution of either style, or an array of them."""

    is_discrete: bool
    support: tuple[Any, Any]
    method: Callable[[str, tuple[int, ...]], Callable[[Any], Any]]
    """Gives a method such as "pdf" or "sf" of the element at an index."""
    family: str | None = None
    """The name in `scipy.stats`, unless it is a user's own."""
    parameters: dict[str, Any] = field(default_factory=dict)
    listed: tuple[Array, Array] | None = None
    """The values, before the shift, and the probabilities of a discrete law that lists them."""
    standard: "_Law | None" = None
    """The same law with no `loc` and no `scale`, if it has either."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(np.shape(self.support[0]))

    def each(self, convert: Callable[[tuple[int, ...]], Any]) -> list[Any]:
        return [convert(index) for index in np.ndindex(self.shape)]


def _classic(name: str, stats: Any, generic: Any, args: Any, kwds: Any) -> _Law:
    is_discrete = isinstance(generic, stats.rv_discrete)
    shapes = (generic.shapes or "").replace(",", " ").split()
    defaults = {"loc": 0} if is_discrete else {"loc": 0, "scale": 1}
    given = defaults | dict(zip([*shapes, *defaults], args, strict=False)) | kwds
    if missing := [shape for shape in shapes if shape not in given]:
        raise TypeError(f"{name} must be frozen with its parameters, got none for {missing[0]}")
    given = {key: real(f"the {key} of {name}", value) for key, value in given.items()}
    parameters = {key: np.asarray(value, float) for key, value in given.items()}
    with np.errstate(invalid="ignore"):  # bad parameters give NaN
        low, high = generic.support(**given)

    def method(kind: str, index: tuple[int, ...]) -> Callable[[Any], Any]:
        own = given
        if index:
            own = {key: np.broadcast_to(value, low.shape)[index] for key, value in given.items()}
        return lambda x: getattr(generic, kind)(x, **own)

    is_stock = type(getattr(stats, generic.name, object())) is type(generic)
    family = generic.name if is_stock else None
    listed = (generic.xk, generic.pk) if hasattr(generic, "xk") else None
    law = _Law(is_discrete, (low, high), method, family, parameters, listed)
    if any(np.ndim(given[key]) > 0 or given[key] != usual for key, usual in defaults.items()):
        law.standard = _classic(name, stats, generic, (), {key: given[key] for key in shapes})
    return law


def _new_style(stats: Any, value: Any, kinds: set[str]) -> _Law:
    low, high = np.broadcast_arrays(*value.support())

    def method(kind: str, index: tuple[int, ...]) -> Callable[[Any], Any]:
        # An element cannot be taken out, so all are evaluated.
        function = getattr(value, "ccdf" if kind == "sf" else kind)
        return lambda x: function(np.reshape(x, np.shape(x) + (1,) * low.ndim))[(..., *index)]

    family = "uniform" if type(value) is stats.Uniform else None
    return _Law("DiscreteDistribution" in kinds, (low, high), method, family)


def _law_of(name: str, value: Any) -> _Law | None:
    if (stats := sys.modules.get("scipy.stats")) is None:
        return None
    classic = (stats.rv_continuous, stats.rv_discrete)
    # SciPy does not export the bases of its new distributions.
    kinds = {kind.__name__ for kind in type(value).__mro__ if kind.__module__.startswith("scipy.")}
    if isinstance(value, classic):
        law = _classic(name, stats, value, (), {})
    elif isinstance(getattr(value, "dist", None), classic):
        law = _classic(name, stats, value.dist, value.args, value.kwds)
    elif "_ProbabilityDistribution" in kinds:
        law = _new_style(stats, value, kinds)
    else:
        return None
    for index in np.argwhere(np.isnan(law.support[0])):
        raise ValueError(f"{name} has parameters that SciPy rejects{at_index(tuple(index))}")
    return law


def _check_nonnegative(name: str, law: _Law) -> None:
    lows = np.asarray(law.support[0])
    for index in map(tuple, np.argwhere(lows < 0)):
        # A bound that was meant to be 0, as a truncated normal's, may round to just below it.
        if np.isinf(lows[index]) or law.method("cdf", index)(-1e-300) > 1e-14:
            raise ValueError(
                f"{name} must not be negative, got a distribution whose support starts at "
                f"{lows[index]}{at_index(index)}"
            )


def _ends(law: _Law, index: tuple[int, ...]) -> list[float]:
    return [float(np.broadcast_to(end, law.shape)[index]) for end in law.support]


def _first_probable(law: _Law, index: tuple[int, ...], low: float) -> float:
    """Where a discrete law that lies far above the start of its support stops underflowing."""
    pmf, high = law.method("pmf", index), float(law.method("ppf", index)(0.5))
    while high - low > 1 and high < 2.0**53:
        middle = (low + high) // 2
        low, high = (low, middle) if pmf(middle) > 0 else (middle, high)
    return low


def _table(law: _Law, index: tuple[int, ...]) -> tuple[Array, Array] | None:
    """The values of a discrete law that have a probability, and those probabilities.

    None if they are too many.
    """
    if law.standard is not None:
        # SciPy finds no probability at k + loc unless (k + loc) - loc rounds to k.
        shape = law.standard.shape
        own = tuple(i % n for i, n in zip(index[len(index) - len(shape) :], shape, strict=True))
        if (table := _table(law.standard, own)) is None:
            return None
        return table[0] + np.broadcast_to(law.parameters["loc"], law.shape)[index], table[1]
    if law.listed is not None:
        values, masses = law.listed
        return values[masses > 0].astype(float), masses[masses > 0]
    pmf = law.method("pmf", index)
    low, high = _ends(law, index)
    if law.family is not None and pmf(low) == 0:
        low = _first_probable(law, index, low)
    length = 64
    while length <= _LONGEST_TABLE:
        values = low + np.arange(min(length, high - low + 1))
        masses = pmf(values)
        if values[-1] >= high or (masses[-16:].max() < _VANISHED and masses.sum() > 1 - 1e-9):
            return values[masses > 0], masses[masses > 0]
        if pmf(low + _LONGEST_TABLE) >= _VANISHED:
            break
        length *= 4
    return None


def _endless(name: str, index: tuple[int, ...], remedy: str) -> ValueError:
    return ValueError(
        f"{name} must have a tail that vanishes within {_LONGEST_TABLE} values{at_index(index)}; "
        f"{remedy}"
    )


def _native(law: _Law) -> Distributions | None:
    if law.family == "uniform":
        return _family(_families.uniform, np.maximum(law.support[0], 0), law.support[1])
    if law.family not in _NATIVE or np.any(law.parameters["loc"] < 0):
        return None
    parameters = {k: np.broadcast_to(v, law.shape) for k, v in law.parameters.items()}
    loc = parameters.pop("loc")
    native = _NATIVE[law.family](**parameters)
    return _families.shifted(native, real("loc", loc)) if loc.any() else native


def _density(law: _Law, index: tuple[int, ...]) -> Callable[[Array], Array]:
    """The density, from its logarithm where a power in SciPy's formula overflows."""
    pdf, logpdf = law.method("pdf", index), law.method("logpdf", index)

    def density(x: Array) -> Array:
        values = np.array(pdf(x), float)
        if (lost := ~((values > 0) & (values < math.inf))).any():
            values[lost] = np.exp(logpdf(x[lost]))
        return values

    return density


def _sampled(name: str, law: _Law, index: tuple[int, ...]) -> Distributions:
    if not law.is_discrete:
        pdf, sf, (low, high) = _density(law, index), law.method("sf", index), _ends(law, index)
        if law.family is None and low <= 0 and high == math.inf:  # perhaps never declared
            return Custom(pdf=pdf, sf=sf)._native
        return _custom.custom_on(max(low, 0), high, on_arrays("pdf", pdf), on_arrays("sf", sf))
    if (table := _table(law, index)) is None:
        raise _endless(name, index, "truncate it")
    times, masses = table
    if times.size > _MOST_ATOMS:
        return _families.empirical(times, masses)
    return _families.mixture(
        [_families.deterministic(time) for time in times.tolist()], masses.tolist()
    )


def _all_sampled(name: str, law: _Law) -> Distributions:
    elements = law.each(lambda index: _sampled(name, law, index))
    return _custom.stack_distributions(elements, law.shape)


@contextmanager
def _blamed_on(name: str) -> Iterator[None]:
    """A native family's error names its own parameter, which the caller never wrote."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name} is out of range: {error}") from None


def _batch(law: _Law, index: tuple[int, ...], capacity: float) -> Batches:
    pmf = law.method("pmf", index)
    if (none := pmf(0)) > 0:
        raise ValueError(
            f"batch must be at least 1, got probability {none:.3g} of 0{at_index(index)}; "
            "shift it with loc=1"
        )
    if (table := _table(law, index)) is not None:
        return _families.tabulated_batch(*table)
    if capacity == math.inf:
        raise _endless("batch", index, "truncate it, or give MG1 a finite capacity")
    return _custom.capped_batch(on_arrays("batch", pmf), max(_ends(law, index)[0], 1), capacity)


def as_distribution(name: str, value: object) -> Distributions | None:
    """The native form of a SciPy distribution, or None if `value` is not one."""
    if (law := _law_of(name, value)) is None:
        return None
    _check_nonnegative(name, law)
    with _blamed_on(name):
        if (native := _native(law)) is not None:
            return native
    standard, given = law.standard, law.parameters
    if (
        law.is_discrete
        or standard is None
        or np.any(standard.support[0] < 0)
        or np.any(given["loc"] < 0)
    ):
        return _all_sampled(name, law)
    # One sampling serves every loc and scale, and no pole at `loc` is blurred by rounding.
    native = _all_sampled(name, standard)
    with _blamed_on(name):
        scaled = _families.multiplied(native, real("scale", given["scale"]))
        return _families.shifted(scaled, real("loc", given["loc"]))


def as_batch(value: object, capacity: Real) -> Batches | None:
    """The native form of a discrete SciPy distribution, or None if `value` is not one."""
    if (law := _law_of("batch", value)) is None:
        return None
    if not law.is_discrete:
        raise TypeError("batch must be a discrete distribution, got a continuous one")
    if np.any(law.parameters.get("loc", 0) % 1) and law.listed is None:
        raise ValueError(f"batch must have a whole loc, got {shown(law.parameters['loc'])}")
    if law.family == "geom" and not np.any(law.parameters["loc"]):
        with _blamed_on("batch"), np.errstate(over="ignore"):
            return _families.geometric(1 / np.broadcast_to(law.parameters["p"], law.shape))
    _check_nonnegative("batch", law)
    most = float(np.max(capacity, initial=1))
    return _custom.stack_batches(law.each(lambda index: _batch(law, index, most)), law.shape)
