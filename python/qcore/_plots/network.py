"""The picture of a load test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.arguments import Array
from .common import axes_or_current

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_network(
    curves: tuple[Array, Array, Array],
    label: str,
    bottleneck: object,
    own: float | None,
    ax: Axes | None,
) -> Axes:
    """Draw the sizes' throughputs and response times, and a line at the network's `own` size."""
    ax = axes_or_current(ax)
    sizes, rates, times = (curve[np.argsort(curves[0])] for curve in curves)
    handles = ax.plot(sizes, rates, color="C0", label="throughput")
    right = ax.twinx()
    handles += right.plot(sizes, times, color="C1", label="response time")
    if own is not None:
        ax.axvline(own, color="0.5", linestyle=":")
    ax.set(xlabel=label, ylabel="requests per unit time", xlim=(0, None), ylim=(0, None))
    right.set(ylabel="mean response time", ylim=(0, None))
    name = bottleneck if isinstance(bottleneck, str) else f"station {bottleneck}"
    if bottleneck is not None:
        ax.set_title(f"bottleneck: {name}")
    ax.legend(handles=handles, loc="upper left")
    return ax
