"""Pictures of random variables."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Array, Result
from .._base.labels import element_labels
from .common import axes_or_current, check_curves, draw_curves, ignoring_small_errors

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKERS = 60
_MOST_BINS = 1000
# The picture ends at the first of these shares of the tail that has a finite quantile.
_TAILS = (2e-3, 0.05, 0.5)


class Variable(Protocol):
    """What a picture reads of a random variable."""

    @property
    def _shape(self) -> tuple[int, ...]: ...
    def cdf(self, x: ArrayLike) -> Result: ...
    def sf(self, x: ArrayLike) -> Result: ...
    def ppf(self, q: ArrayLike) -> Result: ...
    def isf(self, q: ArrayLike) -> Result: ...


class Time(Variable, Protocol):
    def lst(self, s: ArrayLike) -> Result: ...


class Count(Variable, Protocol):
    def pmf(self, n: ArrayLike) -> Result: ...


def plot_time(time: Time, ax: Axes | None, band: Callable[[Array], Any] | None = None) -> Axes:
    """Draw the survival function, which shows atoms as drops and tails on a log scale.

    `band` gives the interval of a simulated one.
    """
    check_curves(time._shape)
    ax = axes_or_current(ax)
    with ignoring_small_errors():
        # Quantiles are of the positive, finite part: most customers may not wait at all.
        positive, endless = np.nan_to_num(time.sf(0)), np.nan_to_num(1 - time.lst(0))

        def quantile(tail: float) -> Array:
            x = np.ravel(time.isf(np.clip(endless + tail * (positive - endless), 0, 1)))
            return np.array(x[np.isfinite(x) & (x > 0)])

        end = next((x.max() for x in map(quantile, _TAILS) if x.size), 1.0)
        typical = min(quantile(0.5), default=end)
        x = np.linspace(0, 1.05 * end, 200)
        if end > 200 * typical:
            linear = 10.0 ** math.floor(math.log10(typical / 30))
            ax.set_xscale("symlog", linthresh=linear)
            x = np.union1d(np.linspace(0, linear, 20), np.geomspace(linear, 1.05 * end, 180))
        x, tails = _refined(time, x)
    # The curve starts from just left of zero, so that an atom there is a drop like any other.
    start = np.where(np.isnan(tails[:1]), np.nan, 1)
    lines = _draw(ax, time, np.append(0, x), np.vstack([start, tails]))
    if band is not None:
        lows, highs = (
            _table(time, lambda at: np.stack(band(at), 1), x).reshape(len(x), 2, -1).swapaxes(0, 1)
        )
        for line, low, high in zip(lines, lows.T, highs.T, strict=True):
            ax.fill_between(
                x, low.clip(0), high.clip(0, 1), color=line.get_color(), alpha=0.3, lw=0
            )
    ax.set(xlabel="time $x$", ylabel="$P(X > x)$")
    return ax


def plot_count(count: Count, ax: Axes | None) -> Axes:
    """Draw the probabilities. Too many to tell apart are averaged over bins."""
    check_curves(count._shape)
    ax = axes_or_current(ax)
    with ignoring_small_errors():
        ends = np.ravel([count.ppf(_TAILS[0] / 2), *map(count.isf, _TAILS)])
        ends = ends[np.isfinite(ends)] if np.isfinite(ends).any() else np.zeros(1)
        low, high = int(ends.min()), int(ends.max())
        low = 0 if 2 * low < high else low
        width = math.ceil((high + 1 - low) / _MOST_BINS)
        n = np.arange(low, high + width, width, dtype=float)
        if width == 1:
            heights = _table(count, count.pmf, n)
        else:
            heights = (
                np.diff(_table(count, count.cdf, np.append(low, n + width) - 1), axis=0) / width
            )
    if len(n) > _MOST_MARKERS:
        _draw(ax, count, n + (width - 1) / 2, heights, drawstyle="steps-mid")
    elif heights.shape[1] > 1:
        _draw(ax, count, n, heights, marker="o", markersize=3, linewidth=0.8)
    else:
        (line,) = _draw(ax, count, n, heights, marker="o", markersize=4, linestyle="none")
        ax.vlines(n, 0, heights[:, 0], color=line.get_color(), linewidth=1)
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set(xlabel="number $n$", ylabel="$P(X = n)$" + f", mean over bins of {width}" * (width > 1))
    return ax


def _table(variable: Variable, method: Any, x: Array) -> Array:
    """`method` with a row for each point and a column for each element of the variable."""
    column = x.reshape(-1, *[1] * len(variable._shape))
    return np.reshape(method(column), (len(x), -1))


def _refined(time: Time, x: Array) -> tuple[Array, Array]:
    """The survival function, with more points where it falls fast, until jumps look upright."""
    tails = _table(time, time.sf, x)
    for _ in range(3):
        steep = np.flatnonzero((np.diff(tails, axis=0) < -0.02).any(axis=1))
        if not 0 < len(steep) <= 200:
            break
        more = np.linspace(x[steep], x[steep + 1], 5)[1:-1].ravel()
        x, first = np.unique(np.append(x, more), return_index=True)
        tails = np.vstack([tails, _table(time, time.sf, more)])[first]
    return x, tails


def _draw(ax: Axes, variable: Variable, x: Array, columns: Array, **style: Any) -> Any:
    labels = element_labels(variable, variable._shape) if columns.shape[1] > 1 else [repr(variable)]
    return draw_curves(ax, x, columns, labels, **style)
