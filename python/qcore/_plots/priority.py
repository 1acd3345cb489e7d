"""The tails of all priority classes in one picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Result
from .variables import Time, plot_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_TAIL = 1e-3  # just below where the slowest class's curve ends


class _ByClass:
    """The classes' times as one array, with the class as its last axis."""

    def __init__(self, queue: object, times: Sequence[Time]) -> None:
        self._times, self._queue = times, queue
        self._shape = (*times[0]._shape, len(times))

    def _parameters(self) -> dict[str, Any]:
        return {"": self._queue, "class": np.arange(len(self._times))}

    def _each(self, method: str, points: ArrayLike) -> Result:
        points = np.broadcast_to(points, np.broadcast_shapes(np.shape(points), self._shape))
        values = [getattr(time, method)(points[..., k]) for k, time in enumerate(self._times)]
        return np.stack(values, axis=-1)

    def cdf(self, x: ArrayLike) -> Result:
        return self._each("cdf", x)

    def sf(self, x: ArrayLike) -> Result:
        return self._each("sf", x)

    def ppf(self, q: ArrayLike) -> Result:
        return self._each("ppf", q)

    def isf(self, q: ArrayLike) -> Result:
        return self._each("isf", q)

    def lst(self, s: ArrayLike) -> Result:
        return self._each("lst", s)


def plot_classes(queue: object, times: Sequence[Time], name: str, ax: Axes | None) -> Axes:
    """Draw the survival function of each class's time, on a logarithmic scale."""
    ax = plot_time(_ByClass(queue, times), ax)
    ax.set(xlabel=f"{name} $x$", yscale="log", ylim=(_LEAST_TAIL, 1.2))
    return ax
