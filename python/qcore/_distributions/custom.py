"""Distributions that are given by a function."""

from collections.abc import Callable
from typing import TypeAlias

from numpy.typing import ArrayLike

from .._base.arguments import Array, real
from .._base.callbacks import on_arrays
from .._base.values import parameter
from .._core import custom as _custom
from .distribution import Distribution

TimeFunction: TypeAlias = Callable[[Array], ArrayLike]


class Custom(Distribution):
    """A distribution given by its survival function, hazard rate or density.

    The function takes an array of times and returns an array. It is sampled at once into piecewise
    polynomials, and is never called again. The time scale, jumps, kinks, the ends of the support
    and the index of a power tail are all found from the samples.

    Parameters
    ----------
    sf : callable, optional
        P(X > t). Its jumps are atoms.
    hazard : callable, optional
        The density over the survival function.
    pdf : callable, optional
        The density. It may come with `sf`, which is then used only if the density misses mass.
    atom : array_like, default 0
        P(X = 0), beside `hazard`.

    Raises
    ------
    ValueError
        If the function defines no distribution. The message gives a time at which it fails.

    Warns
    -----
    AccuracyWarning
        If the function is too noisy or too rough for a relative error of 1e-10.

    Notes
    -----
    A `Custom` pickles if its function does, which a lambda does not.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.Custom(sf=lambda t: (1 + t) ** -3).moment([1, 2, 3]).round(12)
    array([0.5, 1. , inf])
    """

    __slots__ = ()

    def __init__(
        self,
        *,
        sf: TimeFunction | None = None,
        hazard: TimeFunction | None = None,
        pdf: TimeFunction | None = None,
        atom: ArrayLike = 0,
    ) -> None:
        if (hazard is None) == (sf is None and pdf is None):
            raise TypeError("give one of sf, hazard and pdf, or pdf with sf")
        atom = real("atom", atom)
        self._arguments = (sf, hazard, pdf, atom)
        self._native = _custom.custom(
            None if sf is None else on_arrays("sf", sf),
            None if hazard is None else on_arrays("hazard", hazard),
            None if pdf is None else on_arrays("pdf", pdf),
            atom,
        )


class Riccati(Distribution):
    """Ferreira's family of service times, whose hazard rate is ``beta(t) + arrival_rate * cdf(t)``.

    The mean is ``load / arrival_rate``, and there may be an atom at zero. With a constant `beta`,
    the busy period of ``MGInf(arrival_rate, service)`` is exponential beside that atom.

    Parameters
    ----------
    arrival_rate : array_like
        From 1e-100 to 1e100.
    load : array_like
        From 1e-100 to 500.
    beta : array_like or callable
        A number, or a vectorised function of time. Its mean over each [0, t] must lie above
        ``-arrival_rate`` and be at most ``arrival_rate / (exp(load) - 1)``, and the hazard rate
        that results must not be negative.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.Riccati(2, 1, 0.5).mean(), 12)
    0.5
    """

    __slots__ = ()
    arrival_rate = parameter(0, "The arrival rate that the family is built for.")
    load = parameter(1, "That rate times the mean.")
    beta = parameter(2, "The hazard rate less `arrival_rate` times the distribution function.")

    def __init__(
        self, arrival_rate: ArrayLike, load: ArrayLike, beta: ArrayLike | TimeFunction
    ) -> None:
        rate, load = real("arrival_rate", arrival_rate), real("load", load)
        if callable(beta):
            self._native = _custom.riccati(rate, load, on_arrays("beta", beta))
        else:
            beta = real("beta", beta)
            self._native = _custom.riccati(rate, load, beta)
        self._arguments = (rate, load, beta)
