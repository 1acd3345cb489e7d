"""What every picture needs: axes, curves with a legend, and quiet."""

from __future__ import annotations

import math
import reprlib
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import Array
from .._base.optional import require
from .._core import AccuracyWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 1000
_MOST_LABELS = 10  # the length of matplotlib's colour cycle
_LABEL_WIDTH = 60  # characters that fit across a figure of the default size


def axes_or_current(ax: Axes | None) -> Axes:
    """The `ax` argument of a `plot` method."""
    chosen: Axes = require("matplotlib.pyplot").gca() if ax is None else ax
    if not hasattr(chosen, "plot"):
        raise TypeError(f"ax must be matplotlib axes or None, got {reprlib.repr(ax)}")
    return chosen


def check_curves(shape: tuple[int, ...]) -> None:
    """Refuse an array that has no elements, or too many to give each a curve."""
    if not 0 < math.prod(shape) <= _MOST_CURVES:
        raise ValueError(f"plot draws from 1 to {_MOST_CURVES} variables, got shape {shape}")


@contextmanager
def ignoring_small_errors() -> Iterator[None]:
    """Pass over estimated errors below 1e-3, which no picture shows."""
    with warnings.catch_warnings():
        small = r"estimated error \d\.\de-(0[4-9]|[1-9]\d)"
        warnings.filterwarnings("ignore", small, AccuracyWarning)
        yield


def draw_curves(ax: Axes, x: Array, columns: Array, labels: Sequence[str], **style: Any) -> Any:
    """Draw each column, with a legend once there are several. Many get shades and a short legend.

    A column of NaN, as from an unstable queue, shows nothing and so stays out of the legend.
    """
    lines = ax.plot(x, columns, **style)
    labelled = np.flatnonzero(~np.isnan(columns).all(axis=0))
    if len(lines) > _MOST_LABELS:
        shades = require("matplotlib").colormaps["viridis"](np.linspace(0, 0.9, len(labelled)))
        for i, shade in zip(labelled, shades, strict=True):
            lines[i].set_color(shade)
        labelled = labelled[:: max(math.ceil(len(labelled) / _MOST_LABELS), 1)]
    for i in labelled:
        lines[i].set_label(_fitted(labels[int(i)]))
    if len(labelled) > 0 and (len(lines) > 1 or len(ax.get_legend_handles_labels()[1]) > 1):
        longest = max(map(len, ax.get_legend_handles_labels()[1]))
        ax.legend(fontsize="small" if longest > _LABEL_WIDTH / 2 else None)
    return lines


def _fitted(label: str) -> str:
    """On at most three lines."""
    return textwrap.fill(label, _LABEL_WIDTH, max_lines=3, placeholder=" ...")
