"""The picture of a day: calls, staff and service level by period."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._base.arguments import Array
from .common import axes_or_current

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_day(edges: Any, periods: Mapping[str, Array], within: float, ax: Axes | None) -> Axes:
    """Draw a summary by period. Calls are shown as their load, so they share the staff's scale."""
    if periods["load"].ndim != 1:
        raise ValueError(f"plot draws one queue, got shape {periods['load'].shape[:-1]}")
    ax = axes_or_current(ax)
    calls = ax.stairs(periods["load"], edges, fill=True, color="0.85", label="calls, in erlangs")
    staff = ax.stairs(periods["servers"], edges, baseline=None, color="C0", lw=2, label="staff")
    highest = max(periods["load"].max(), periods["servers"].max(), 1)
    ax.set(xlabel="time", ylabel="servers", xlim=(edges[0], edges[-1]), ylim=(0, 1.05 * highest))
    right = ax.twinx()
    label = f"served within {within:.3g}" if within else "served at once"
    level = right.stairs(
        periods["service_level"], edges, baseline=None, color="C1", lw=2, label=label
    )
    right.set(ylabel="service level", ylim=(0, 1.02))
    handles = [calls, staff, level]
    ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return ax
