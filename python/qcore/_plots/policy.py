"""The picture of the costs of limited-service policies."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.optional import require
from .common import axes_or_current

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_policy(
    table: Mapping[str, NDArray[Any]], limit: int, threshold: int, ax: Axes | None
) -> Axes:
    """Draw a cell for each candidate: its cost, or why it is not feasible."""
    axes, colors = axes_or_current(ax), require("matplotlib.colors")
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
    best = f"best: limit {limit}, threshold {threshold}"
    axes.plot(limit, threshold, "r*", markersize=12, clip_on=False, label=best)
    axes.locator_params(integer=True, min_n_ticks=1)
    axes.set(xlabel="limit", ylabel="threshold")
    # Above the axes, since any cell may be a candidate.
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
        columnspacing=1,
        handletextpad=0.2,
    )
    return axes
