"""The Markovian arrival process."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Array, Result, one_number, real, with_axes
from .._base.draws import RandomState, draw_seeds
from .._base.progress import progress_bar
from .._base.values import Value, parameter
from .._core import logs as _logs
from .._core import map as _map
from .._plots.arrivals import plot_dispersion
from .timestamps import Timestamps

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class MAP(Value):
    """A Markovian arrival process: a hidden Markov chain, some of whose transitions are arrivals.

    It describes bursts and lulls, and gaps that depend on one another. `fit` makes one from a log.

    Parameters
    ----------
    D0 : array_like, shape (..., n, n)
        The rates of the transitions without an arrival, among at most 256 states. Its diagonal
        makes each row of ``D0 + D1`` sum to zero.
    D1 : array_like, shape (..., n, n)
        The rates of the transitions with an arrival. Leading axes broadcast.

    Examples
    --------
    >>> import qcore as qc
    >>> bursts = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]])
    >>> bursts.scaled([1, 1.5]).rate().round(6)
    array([3. , 4.5])
    >>> bursts.dispersion([0.1, 10, 1000]).round(2)
    array([ 1.39, 16.09, 20.95])
    """

    __slots__ = ("_arguments", "_native")
    _native: _map.Maps
    D0 = parameter(0, "The rates of the transitions without an arrival.")
    D1 = parameter(1, "The rates of the transitions with an arrival.")

    def __init__(self, D0: ArrayLike, D1: ArrayLike) -> None:
        self._arguments = (with_axes("D0", D0, 2), with_axes("D1", D1, 2))
        self._native = _map.from_matrices(*self._arguments)

    @classmethod
    def modulated(cls, rates: ArrayLike, generator: ArrayLike) -> MAP:
        """Return Poisson arrivals whose rate follows a Markov chain.

        Parameters
        ----------
        rates : array_like, shape (..., n)
            The arrival rate in each state.
        generator : array_like, shape (..., n, n)
            The rates among the states. Each row sums to zero.
        """
        parts = with_axes("rates", rates, 1), with_axes("generator", generator, 2)
        return cls(*_map.modulated(*parts).matrices())

    @classmethod
    def fit(cls, timestamps: ArrayLike, *, states: int | None = None) -> MAP:
        """Return a process that has a log's rate, and queues as the log does.

        It follows the mean and the tail of the log's own queue, at loads from 0.02 to 0.9. On one
        machine, the same log always gives the same process. Check it with `replay` and `plot`.

        Parameters
        ----------
        timestamps : array_like, shape (n,)
            The arrivals, in any order: numbers, or datetimes, whose unit is then the second. Equal
            ones arrive together.
        states : int, optional
            From 1 to 64. By default, the fewest that fit, up to 32.

        Warns
        -----
        AccuracyWarning
            If `states` is not given, and the best fit's waits miss the log's by a factor over 1.5.

        Examples
        --------
        >>> import qcore as qc
        >>> log = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]]).rvs(100_000, random_state=0)
        >>> arrivals = qc.MAP.fit(log)
        >>> len(arrivals.D0), round(arrivals.rate())
        (2, 3)
        """
        times = Timestamps(timestamps).in_units()
        count = None if states is None else one_number("states", states)
        with progress_bar(None, None, " states") as advance:
            return cls(*_logs.fit_map(times, count, advance))

    def _parameters(self) -> dict[str, Any]:
        return {"rate": self.rate()}

    def rate(self) -> Result:
        """Return the arrivals per unit time."""
        return self._native.rate()

    def __add__(self, other: MAP) -> MAP:
        """Return the arrivals of two independent processes together."""
        if not isinstance(other, MAP):
            return NotImplemented
        return MAP(*self._native.added(other._native).matrices())

    def scaled(self, factor: ArrayLike) -> MAP:
        """Return the same process, run `factor` times as fast.

        Parameters
        ----------
        factor : array_like
            Positive. Bursts hold as many arrivals as before, and take less time.
        """
        return type(self)(*self._native.scaled(real("factor", factor)).matrices())

    def autocorrelation(self, lags: ArrayLike) -> Result:
        """Return the correlation of two gaps that are `lags` arrivals apart.

        Parameters
        ----------
        lags : array_like
            Whole numbers from 0 to 10**9.
        """
        return self._native.autocorrelation(real("lags", lags))

    def dispersion(self, window: ArrayLike) -> Result:
        """Return the variance over the mean of the number of arrivals in a `window`.

        It is 1 for Poisson arrivals, and more for bursty ones.

        Parameters
        ----------
        window : array_like
            Lengths of time. 0 and `inf` give the limits.
        """
        return self._native.dispersion(real("window", window))

    def rvs(self, size: int, random_state: RandomState = None) -> Array:
        """Return the timestamps of the first `size` arrivals after time 0, in the steady state.

        Parameters
        ----------
        size : int
            It is the last axis of the result, after those of an array of processes.
        random_state : int, numpy.random.Generator or numpy.random.RandomState, optional
        """
        count, shape = one_number("size", size), self._native.shape
        seeds = draw_seeds(math.prod(shape), random_state)
        runs = [self._native.simulate(i, count, seed) for i, seed in enumerate(seeds)]
        return np.reshape(runs, (*shape, int(count)))

    def plot(self, timestamps: ArrayLike | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the `dispersion` against the length of the window, and return the axes.

        Parameters
        ----------
        timestamps : array_like, shape (n,), optional
            A log, whose own dispersion is drawn beside that of the process.
        ax : matplotlib.axes.Axes, optional
            By default, the current axes.
        """
        gaps = None if timestamps is None else _logs.gaps(Timestamps(timestamps).in_units())
        return plot_dispersion(self, gaps, ax)
