"""Random variables: the inputs of models, and their results."""

import operator
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from ._core.variables import Counts, Times
from ._values import Result, real, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Origin: TypeAlias = tuple[object, str, dict[str, Any]]
"""The object, method and keyword arguments that gave a result."""


def _is_complex(value: ArrayLike) -> bool:
    try:
        return np.iscomplexobj(value)
    except ValueError:  # it is ragged, and `real` refuses it by name
        return False


class RandomVariable:
    """A nonnegative random variable, or an array of them.

    Models and distributions make these. A method's argument broadcasts against the parameters
    behind the variable, as in `scipy.stats`, and scalars in give a scalar out.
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

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution with matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, the current axes.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from ._plots import plot_count, plot_time

        if isinstance(self, Count):
            return plot_count(self, ax)
        return plot_time(cast(Time, self), ax)


class Time(RandomVariable):
    """A random length of time, or an array of them."""

    __slots__ = ()
    _native: Times

    def pdf(self, x: ArrayLike) -> Result:
        """Return the density of the continuous part. Atoms show as jumps of `cdf`, and not here.

        Parameters
        ----------
        x : array_like
        """
        return self._native.pdf(real("x", x))

    def lst(self, s: ArrayLike) -> Result:
        """Return the Laplace-Stieltjes transform E[exp(-s X)].

        Parameters
        ----------
        s : array_like
            Real or complex, with a real part of at least 0.
        """
        return self._native.complex_lst(s) if _is_complex(s) else self._native.lst(real("s", s))


class Count(RandomVariable):
    """A random whole number, or an array of them."""

    __slots__ = ()
    _native: Counts

    def pmf(self, n: ArrayLike) -> Result:
        """Return P(X = n).

        Parameters
        ----------
        n : array_like
        """
        return self._native.pmf(real("n", n))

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
