"""Pictures of logs and of simulated runs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import Array
from .common import axes_or_current

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BINS = 200
_LEAST_IN_BIN = 20


def plot_log(timestamps: Array, durations: Array, ax: Axes | None) -> Axes:
    """Draw work and requests on scales that match on average, so that a change of size shows."""
    ax = axes_or_current(ax)
    bins = int(np.clip(len(timestamps) // _LEAST_IN_BIN, 1, _MOST_BINS))
    counts, edges = np.histogram(timestamps, bins)
    width, mean = edges[1] - edges[0], durations.mean() or 1
    load, rate = np.histogram(timestamps, edges, weights=durations)[0] / width, counts / width
    top = 1.05 * max(load.max(), rate.max() * mean)
    work = ax.stairs(load, edges, fill=True, color="0.8", label="load")
    ax.set(xlabel="time", ylabel="load, in servers", xlim=(0, edges[-1]), ylim=(0, top))
    right = ax.twinx()
    requests = right.stairs(rate, edges, baseline=None, color="C0", label="requests")
    right.set(ylabel="requests per unit time", ylim=(0, top / mean))
    _legend_above(ax, [work, requests])
    return ax


def plot_run(
    edges: Array, arrivals: Array, servers: Array, present: Array, ax: Axes | None
) -> Axes:
    """Draw the number present and the servers, with the arrivals on a scale of their own."""
    ax = axes_or_current(ax)
    handles = [ax.stairs(present, edges, fill=True, color="C0", alpha=0.4, label="present")]
    if servers.any():
        handles.append(ax.stairs(servers, edges, baseline=None, color="C1", lw=2, label="servers"))
    ax.set(xlabel="time", ylabel="number", xlim=(edges[0], edges[-1]))
    if present.max() > 20 * max(servers.max() or np.median(present), 1):
        ax.set_yscale("symlog", linthresh=1)
    ax.set_ylim(bottom=0)
    right = ax.twinx()
    handles.append(
        right.stairs(arrivals, edges, baseline=None, color="0.3", lw=0.7, label="arrivals")
    )
    right.set(ylabel="arrivals per unit time", ylim=(0, None))
    _legend_above(ax, handles)
    return ax


def _legend_above(ax: Axes, handles: list[Any]) -> None:
    ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
