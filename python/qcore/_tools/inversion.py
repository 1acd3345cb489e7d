"""Numerical inversion of Laplace transforms and generating functions."""

import reprlib
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import Result, one_number, real
from .._base.callbacks import on_arrays
from .._core import inversion

ComplexFunction: TypeAlias = Callable[[NDArray[np.complex128]], ArrayLike]


def invert_laplace(
    transform: ComplexFunction,
    t: ArrayLike,
    *,
    method: Literal["euler", "talbot", "dehoog"] = "euler",
    tolerance: float = 1e-9,
    abscissa: float | None = None,
    return_error: bool = False,
) -> Result:
    """Return the real function f(t) that has the given Laplace transform.

    Parameters
    ----------
    transform : callable
        F(s), the integral of exp(-s t) f(t). It is called a few times, each on a whole
        one-dimensional complex array. For the cdf of a time ``x``, pass
        ``lambda s: x.lst(s) / s``.
    t : array_like
        Nonnegative times. At 0 the answer is the limit from the right.
    method : {"euler", "talbot", "dehoog"}, optional
        "euler" is a filtered Fourier series, and suits any function. The other two are judged
        against it, and serve as a second opinion. "talbot" also calls `transform` in the left
        half-plane, and does not suit delays or long oscillation.
    tolerance : float, optional
        The error to reach: absolute, and relative for values above 1.
    abscissa : float, optional
        Your word that no singularity of F lies to the right of this: 0 for a bounded function,
        and a for one that grows like exp(a t). None is then searched for, and a smooth function
        costs at most 300 values of F at one time. Give it if F is costly.
    return_error : bool, optional
        Whether to return the estimated absolute error too.

    Returns
    -------
    value : float or ndarray
    error : float or ndarray
        Only with `return_error`.

    Warns
    -----
    AccuracyWarning
        If an estimated error exceeds the tolerance, as it does at a jump or a kink.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.invert_laplace(lambda s: 1 / (s + 1), [0, 1]).round(8)
    array([1.        , 0.36787944])
    """
    if not isinstance(method, str):
        raise TypeError(f"method must be a string, got {reprlib.repr(method)}")
    value, error = inversion.laplace(
        on_arrays("transform", transform),
        real("t", t),
        method,
        one_number("tolerance", tolerance),
        None if abscissa is None else one_number("abscissa", abscissa),
    )
    return (value, error) if return_error else value


def invert_pgf(
    pgf: ComplexFunction, n: ArrayLike, *, tolerance: float = 1e-9, return_error: bool = False
) -> Result:
    """Return the coefficient of z**n in a generating function: P(X = n) for E[z**X].

    Parameters
    ----------
    pgf : callable
        A power series with real coefficients that converges for ``abs(z) < 1``. It is called on
        whole one-dimensional complex arrays, usually once.
    n : array_like
        Whole numbers from 0 to 4 * 10**6. All cost as much as the largest alone.
    tolerance : float, optional
        The error to reach: absolute, and relative for values above 1.
    return_error : bool, optional
        Whether to return the estimated absolute error too.

    Returns
    -------
    value : float or ndarray
    error : float or ndarray
        Only with `return_error`.

    Warns
    -----
    AccuracyWarning
        If an estimated error exceeds the tolerance.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.invert_pgf(lambda z: ((1 + z) / 2) ** 3, [0, 1, 2, 3]).round(12)
    array([0.125, 0.375, 0.375, 0.125])
    """
    value, error = inversion.pgf(
        on_arrays("pgf", pgf), real("n", n), one_number("tolerance", tolerance)
    )
    return (value, error) if return_error else value
