"""Random variables: the inputs of models, and their results."""

import functools
import operator
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import Real, Result, real
from .._base.draws import RandomState, Size, uniform_draws
from .._base.values import shown, snapshot
from .._core import combined as _combined
from .._core.variables import Counts, Distributions, Times
from .._plots.variables import plot_count, plot_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Origin: TypeAlias = tuple[Any, str, Mapping[str, Any]]
"""The object, method and keyword arguments that gave a result."""
NO_KEYWORDS: Mapping[str, Any] = MappingProxyType({})


def _is_complex(value: ArrayLike) -> bool:
    try:
        return np.iscomplexobj(value)
    except ValueError:  # it is ragged, and `real` refuses it by name
        return False


class RandomVariable:
    """A nonnegative random variable, or an array of them.

    Models and distributions make these. A method's argument broadcasts against the parameters
    behind the variable, as in `scipy.stats`, and scalars in give a scalar out.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.MG1([0.5, 0.8], qc.Exponential(mean=1)).sojourn_time().mean().round(9)
    array([2., 5.])
    """

    __slots__ = ("_native", "_origin")
    _native: Times | Counts

    def __init__(self, native: Times | Counts, origin: Origin) -> None:
        self._native = native
        self._origin = origin

    def __repr__(self) -> str:
        owner, method, keywords = self._origin
        arguments = ", ".join(f"{name}={shown(value)}" for name, value in keywords.items())
        return f"{owner!r}.{method}({arguments})"

    def __reduce__(self) -> tuple[Any, ...]:
        owner, method, keywords = self._origin
        return operator.methodcaller(method, **keywords), (owner,)

    @property
    def _shape(self) -> tuple[int, ...]:
        return self._native.shape

    def _parameters(self) -> dict[str, Any]:
        """The arguments that may vary from element to element, by name."""
        owner, _, keywords = self._origin
        return {"": owner, **keywords} if self._shape else {}

    def mean(self) -> Result:
        """Return the expected value."""
        return self._native.mean()

    def var(self) -> Result:
        """Return the variance."""
        return self._native.var()

    def std(self) -> Result:
        """Return the standard deviation."""
        return self._native.std()

    def cv(self) -> Result:
        """Return the coefficient of variation: the standard deviation over the mean."""
        return self._native.cv()

    def skewness(self) -> Result:
        """Return the third standardised moment. It is NaN for a constant."""
        return self._native.skewness()

    def kurtosis(self) -> Result:
        """Return the fourth standardised moment: 9 for an exponential, and NaN for a constant."""
        return self._native.kurtosis()

    def moment(self, order: ArrayLike) -> Result:
        """Return the raw moment E[X**order].

        Parameters
        ----------
        order : array_like
            Whole numbers from 0 to 1000.

        Returns
        -------
        float or ndarray
            `inf` where the moment is infinite, or too large for a double.
        """
        return self._native.moment(real("order", order))

    def cdf(self, x: ArrayLike) -> Result:
        """Return P(X <= x).

        Parameters
        ----------
        x : array_like
        """
        return self._native.cdf(real("x", x))

    def sf(self, x: ArrayLike) -> Result:
        """Return P(X > x), computed as a tail and not as ``1 - cdf(x)``.

        Parameters
        ----------
        x : array_like
        """
        return self._native.sf(real("x", x))

    def ppf(self, q: ArrayLike) -> Result:
        """Return the least x with ``cdf(x) >= q``.

        Parameters
        ----------
        q : array_like
            Probabilities. 0 and 1 give the bounds of the support.
        """
        return self._native.ppf(real("q", q))

    def isf(self, q: ArrayLike) -> Result:
        """Return the least x with ``sf(x) <= q``.

        Parameters
        ----------
        q : array_like
            Probabilities. 1 and 0 give the bounds of the support.
        """
        return self._native.isf(real("q", q))

    def logcdf(self, x: ArrayLike) -> Result:
        """Return the logarithm of `cdf`. It stays finite past underflow, or else warns.

        Parameters
        ----------
        x : array_like
        """
        return self._native.logcdf(real("x", x))

    def logsf(self, x: ArrayLike) -> Result:
        """Return the logarithm of `sf`. It stays finite past underflow, or else warns.

        Parameters
        ----------
        x : array_like

        Examples
        --------
        >>> import qcore as qc
        >>> qc.Exponential(mean=1).logsf(2000)
        -2000.0
        """
        return self._native.logsf(real("x", x))

    def median(self) -> Result:
        """Return ``ppf(0.5)``."""
        return self._native.ppf(0.5)

    def interval(self, confidence: ArrayLike) -> tuple[Result, Result]:
        """Return the ends of the range that leaves out equal tails.

        Parameters
        ----------
        confidence : array_like
            The least probability that the range holds, with its ends.

        Examples
        --------
        >>> import qcore as qc
        >>> qc.Uniform(0, 8).interval(0.5)
        (2.0, 6.0)
        """
        return self._native.interval(real("confidence", confidence))

    def support(self) -> tuple[Result, Result]:
        """Return the least and the greatest value: ``ppf(0)`` and ``ppf(1)``."""
        return self._native.interval(1)

    def rvs(self, size: Size = None, random_state: RandomState = None) -> Result:
        """Return independent draws.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result, to which an array of variables must broadcast. By default,
            one draw of each variable.
        random_state : int, numpy.random.Generator or numpy.random.RandomState, optional
            A seed, or the source of randomness. By default NumPy's global one, as in SciPy.

        Returns
        -------
        scalar or ndarray
            Draws of a count are integers, unless one is NaN or too large.

        Examples
        --------
        >>> import qcore as qc
        >>> qc.Gamma(2, [1, 3]).rvs((100_000, 2), random_state=1).mean(axis=0).round(1)
        array([2., 6.])
        """
        draws: NDArray[Any] = uniform_draws(self._shape, size, random_state)
        self._native.draw_into(draws)
        if isinstance(self, Count) and (draws < 2.0**63).all():
            draws = draws.astype(np.int64)
        return draws if draws.ndim else draws.item()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution with matplotlib. A simulated time has a band for its 95% interval.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, the current axes.

        Returns
        -------
        matplotlib.axes.Axes
        """
        if isinstance(self, Count):
            return plot_count(self, ax)
        owner, *call = getattr(self, "_origin", (None,))
        interval = getattr(owner, "_band", None)
        band = interval and functools.partial(interval, *call)
        return plot_time(cast(Time, self), ax, band)


class Time(RandomVariable):
    """A random length of time, or an array of them.

    Times add as independent ones, ``a * time + b`` is a time, and any time may be a model's input.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.MG1(0.5, qc.Exponential(mean=1)).sojourn_time().pdf(2), 4)
    0.1839
    """

    __slots__ = ("_input",)
    _native: Times
    _input: Distributions
    _from_scipy: ClassVar[Callable[[str, object], Distributions]]
    """The layer of the distributions sets it."""

    # NumPy and pandas then leave ``array * time`` to the methods below.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def pdf(self, x: ArrayLike) -> Result:
        """Return the density of the continuous part. Atoms show as jumps of `cdf`, and not here.

        Parameters
        ----------
        x : array_like
        """
        return self._native.pdf(real("x", x))

    def logpdf(self, x: ArrayLike) -> Result:
        """Return the logarithm of `pdf`. It stays finite past underflow, or else warns.

        Parameters
        ----------
        x : array_like
        """
        return self._native.logpdf(real("x", x))

    def lst(self, s: ArrayLike) -> Result:
        """Return the Laplace-Stieltjes transform E[exp(-s X)].

        Parameters
        ----------
        s : array_like
            Real or complex, with a real part of at least 0.
        """
        return self._native.complex_lst(s) if _is_complex(s) else self._native.lst(real("s", s))

    def minimum(self, size: ArrayLike) -> "Time":
        """Return the least of `size` independent draws.

        Parameters
        ----------
        size : array_like
            Whole numbers from 1 to 10**12.
        """
        size = real("size", size)
        return Time(self._native.order_statistic(1, size), (self, "minimum", {"size": size}))

    def maximum(self, size: ArrayLike) -> "Time":
        """Return the greatest of `size` independent draws.

        Parameters
        ----------
        size : array_like
            Whole numbers from 1 to 10**12.
        """
        size = real("size", size)
        return Time(self._native.order_statistic(size, size), (self, "maximum", {"size": size}))

    def order_statistic(self, rank: ArrayLike, size: ArrayLike) -> "Time":
        """Return the `rank`-th least of `size` independent draws.

        Parameters
        ----------
        rank : array_like
            From 1, the smallest, to `size`.
        size : array_like
            Whole numbers from 1 to 10**12.
        """
        rank, size = real("rank", rank), real("size", size)
        origin = (self, "order_statistic", {"rank": rank, "size": size})
        return Time(self._native.order_statistic(rank, size), origin)

    def __add__(self, other: Any) -> "Time":
        if isinstance(other, Time):
            native = _combined.added(self._native, other._native)
        elif hasattr(other, "cdf") and not hasattr(other, "dtype"):
            native = _combined.added(self._native, Time._from_scipy("the other time", other))
        else:
            native = _combined.shifted(self._native, other := real("the shift", other))
        return _Combined(operator.add, native, (self, other))

    def __mul__(self, factor: ArrayLike) -> "Time":
        factor = _number("the factor", factor)
        return _Combined(operator.mul, _combined.multiplied(self._native, factor), (factor, self))

    def __truediv__(self, divisor: ArrayLike) -> "Time":
        divisor = _number("the divisor", divisor)
        return _Combined(
            operator.truediv, _combined.divided(self._native, divisor), (self, divisor)
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def _as_input(self) -> Distributions:
        """It is kept, so that the models of a sweep share one fit."""
        if not hasattr(self, "_input"):
            self._input = _combined.as_inputs(self._native)
        return self._input


def _number(name: str, value: Any) -> Real:
    if isinstance(value, Time):
        raise TypeError(f"{name} must be a number: times can be added, but not multiplied")
    return real(name, value)


_SYMBOLS = {operator.add: "+", operator.mul: "*", operator.truediv: "/"}


class _Combined(Time):
    """A time that a function or an operator made of others. It prints and pickles as that call."""

    __slots__ = ("_function",)

    def __init__(
        self, function: Callable[..., Any], native: Times, operands: tuple[Any, ...]
    ) -> None:
        super().__init__(native, (snapshot(operands), function.__name__, NO_KEYWORDS))
        self._function = function

    @property
    def _operands(self) -> Any:
        return self._origin[0]

    def __repr__(self) -> str:
        parts = [shown(operand) for operand in self._operands]
        if symbol := _SYMBOLS.get(self._function):
            parts = [f"({part})" if " + " in part and symbol != "+" else part for part in parts]
            return f"({f' {symbol} '.join(parts)})"
        return f"{self._function.__name__}({', '.join(parts)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._function, self._operands

    def _parameters(self) -> dict[str, Any]:
        return (
            {f"operand {k + 1}": part for k, part in enumerate(self._operands)}
            if self._shape
            else {}
        )


class Count(RandomVariable):
    """A random whole number, or an array of them.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.MG1(0.5, qc.Exponential(mean=1)).number_in_system().pmf([0, 1, 2])
    array([0.5  , 0.25 , 0.125])
    """

    __slots__ = ()
    _native: Counts

    def pmf(self, n: ArrayLike) -> Result:
        """Return P(X = n).

        Parameters
        ----------
        n : array_like
        """
        return self._native.pmf(real("n", n))

    def logpmf(self, n: ArrayLike) -> Result:
        """Return the logarithm of `pmf`. It stays finite past underflow, or else warns.

        Parameters
        ----------
        n : array_like
        """
        return self._native.logpmf(real("n", n))

    def pgf(self, z: ArrayLike) -> Result:
        """Return the generating function E[z**X].

        Parameters
        ----------
        z : array_like
            Real or complex, in the closed unit disk.
        """
        return self._native.complex_pgf(z) if _is_complex(z) else self._native.pgf(real("z", z))

    def minimum(self, size: ArrayLike) -> "Count":
        """Return the least of `size` independent draws.

        Parameters
        ----------
        size : array_like
            Whole numbers from 1 to 10**12.
        """
        size = real("size", size)
        return Count(self._native.order_statistic(1, size), (self, "minimum", {"size": size}))

    def maximum(self, size: ArrayLike) -> "Count":
        """Return the greatest of `size` independent draws.

        Parameters
        ----------
        size : array_like
            Whole numbers from 1 to 10**12.
        """
        size = real("size", size)
        return Count(self._native.order_statistic(size, size), (self, "maximum", {"size": size}))

    def order_statistic(self, rank: ArrayLike, size: ArrayLike) -> "Count":
        """Return the `rank`-th least of `size` independent draws.

        Parameters
        ----------
        rank : array_like
            From 1, the smallest, to `size`.
        size : array_like
            Whole numbers from 1 to 10**12.
        """
        rank, size = real("rank", rank), real("size", size)
        origin = (self, "order_statistic", {"rank": rank, "size": size})
        return Count(self._native.order_statistic(rank, size), origin)
