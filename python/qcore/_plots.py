"""Pictures of random variables, and of the costs of policies."""

from __future__ import annotations

import inspect
import math
import reprlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._core import AccuracyWarning
from ._optional import require
from ._values import Array, Value
from ._variables import Count, RandomVariable, Time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._limited import OptimalPolicy

_MOST_CURVES = 1000
_MOST_LABELS = 10  # the length of matplotlib's colour cycle
_MOST_MARKERS = 60
_MOST_BINS = 1000
# The picture ends at the first of these shares of the tail that has a finite quantile.
_TAILS = (2e-3, 0.05, 0.5)


def plot_time(time: Time, ax: Axes | None) -> Axes:
    """Draw the survival function, which shows atoms as drops and tails on a log scale."""
    _check_size(time)
    ax = _axes(ax)
    with _to_the_eye():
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
    _draw(ax, time, np.append(0, x), np.vstack([start, tails]))
    ax.set(xlabel="time $x$", ylabel="$P(X > x)$")
    return ax


def plot_count(count: Count, ax: Axes | None) -> Axes:
    """Draw the probabilities. Too many to tell apart are averaged over bins."""
    _check_size(count)
    ax = _axes(ax)
    with _to_the_eye():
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


def plot_policy(policy: OptimalPolicy, ax: Axes | None) -> Axes:
    """Draw a cell for each candidate: its cost, or why it is not feasible."""
    if np.ndim(policy.cost) > 0:
        raise ValueError(f"plot draws one problem, got shape {np.shape(policy.cost)}")
    axes, table, colors = _axes(ax), policy.table, require("matplotlib.colors")
    edges = np.arange(table["limit"].max() + 1) + 0.5

    def draw(rows: NDArray[np.bool_], **style: Any) -> Any:
        cells = np.full((len(edges) - 1,) * 2, np.nan)
        values = np.nan_to_num(table["cost"][rows])
        cells[table["threshold"][rows] - 1, table["limit"][rows] - 1] = values
        return axes.pcolormesh(edges, edges, cells, **style)

    costs = table["cost"][table["feasible"]]
    scale = colors.LogNorm() if 0 < 10 * costs.min() < costs.max() else None
    mesh = draw(table["feasible"], cmap="viridis_r", norm=scale)
    axes.figure.colorbar(mesh, ax=axes, label="cost")
    for label, rows, shade in [
        ("unstable", ~table["stable"], "0.6"),
        ("busy period too long", table["stable"] & ~table["feasible"], "0.85"),
    ]:
        if rows.any():
            draw(rows, cmap=colors.ListedColormap([shade]))
            axes.plot([], [], "s", color=shade, label=label)
    best = f"best: limit {policy.limit}, threshold {policy.threshold}"
    axes.plot(policy.limit, policy.threshold, "r*", markersize=12, clip_on=False, label=best)
    axes.locator_params(integer=True, min_n_ticks=1)
    axes.set(xlabel="limit", ylabel="threshold")
    axes.legend(loc="upper left")
    return axes


def _check_size(variable: RandomVariable) -> None:
    shape = variable._native.shape
    if not 0 < math.prod(shape) <= _MOST_CURVES:
        raise ValueError(f"plot draws from 1 to {_MOST_CURVES} variables, got shape {shape}")


def _axes(ax: Axes | None) -> Axes:
    chosen: Axes = require("matplotlib.pyplot").gca() if ax is None else ax
    if not hasattr(chosen, "plot"):
        raise TypeError(f"ax must be matplotlib axes or None, got {reprlib.repr(ax)}")
    return chosen


@contextmanager
def _to_the_eye() -> Iterator[None]:
    """Pass over estimated errors below 1e-3, which no picture shows."""
    with warnings.catch_warnings():
        small = r"estimated error \d\.\de-(0[4-9]|[1-9]\d)"
        warnings.filterwarnings("ignore", small, AccuracyWarning)
        yield


def _table(variable: RandomVariable, method: Any, x: Array) -> Array:
    """`method` with a row for each point and a column for each element of the variable."""
    column = x.reshape(-1, *[1] * len(variable._native.shape))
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


def _draw(ax: Axes, variable: RandomVariable, x: Array, columns: Array, **style: Any) -> Any:
    lines = ax.plot(x, columns, **style)
    if len(lines) == 1:
        return lines
    labelled = range(len(lines))
    if len(lines) > _MOST_LABELS:
        shades = require("matplotlib").colormaps["viridis"](np.linspace(0, 0.9, len(lines)))
        for line, shade in zip(lines, shades, strict=True):
            line.set_color(shade)
        labelled = range(0, len(lines), math.ceil(len(lines) / _MOST_LABELS))
    shape = variable._native.shape
    varying = [(name, np.broadcast_to(a, shape).ravel()) for name, a in _arrays("", variable)]
    for i in labelled:
        parts = (f"{name} = {values[i]:.4g}" for name, values in varying)
        lines[i].set_label(", ".join(parts) or f"element {i}")
    ax.legend()
    return lines


def _arrays(name: str, source: object) -> Iterator[tuple[str, Array]]:
    """The parameters behind `source` that vary from element to element, by name."""
    if isinstance(source, np.ndarray):
        if source.size > 1:
            yield name, source
    elif isinstance(source, tuple):
        for i, item in enumerate(source):
            yield from _arrays(f"{name}[{i}]", item)
    elif isinstance(source, RandomVariable) and not source._native.shape:
        return  # any array in it is data, such as samples
    elif isinstance(source, Value):
        names = inspect.signature(type(source)).parameters
        for own, argument in zip(names, source._arguments, strict=True):
            yield from _arrays(own, argument)
    elif isinstance(source, RandomVariable):
        owner, _, keywords = source._origin
        for own, argument in {"": owner, **keywords}.items():
            yield from _arrays(own, argument)
