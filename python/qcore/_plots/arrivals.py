"""The picture of an arrival process beside a log."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import Array
from .._base.labels import element_labels
from .._core import logs as _logs
from .common import axes_or_current, check_curves, draw_curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_WINDOWS = 10  # with fewer, a log's variance is mostly noise


def plot_dispersion(process: Any, gaps: Array | None, ax: Axes | None) -> Axes:
    """Draw the index of dispersion against the length of the window."""
    rates = np.asarray(process.rate())
    check_curves(rates.shape)
    axes = axes_or_current(ax)
    if gaps is None:
        shortest, longest = 0.01 / rates.max(), _settling_time(process, rates)
    else:
        shortest, longest = 0.01 * gaps.mean(), gaps.sum() / _FEWEST_WINDOWS
    windows = np.geomspace(shortest, longest, 200)
    curves = process.dispersion(windows.reshape(-1, *[1] * rates.ndim)).reshape(len(windows), -1)
    lines = draw_curves(axes, windows, curves, element_labels(None, rates.shape))
    if len(lines) == 1:
        lines[0].set_label("MAP")
    if gaps is not None:
        some = np.geomspace(shortest, longest, 40)
        axes.plot(some, _logs.dispersion(gaps, some), "k.", label="log")
    axes.axhline(1, color="0.6", linestyle=":", label="Poisson")
    axes.set(xscale="log", yscale="log", xlabel="window", ylabel="variance / mean of the count")
    axes.legend()
    return axes


def _settling_time(process: Any, rates: Array) -> float:
    """A window in which the dispersion is within 1% of its limit."""
    window, limit = 100 / float(rates.min()), process.dispersion(np.inf)
    while window < 1e290 and not np.allclose(process.dispersion(window), limit, rtol=0.01):
        window *= 10
    return window
