"""Quasi-birth-death processes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import (
    Array,
    Result,
    items_of,
    real,
    with_axes,
)
from .._base.values import Value, parameter
from .._core import chains as _chains
from .._variables.random_variable import NO_KEYWORDS, Count
from .model import OnUnstable, nan_if_unstable


class QBD(Value):
    """A quasi-birth-death process in its steady state: endless levels, each with the same phases.

    Parameters
    ----------
    down, local, up : array_like, shape (..., m, m)
        The rates down a level, within it, and up. The diagonal of `local` is never read. Leading
        axes broadcast.
    boundary : tuple of three array_like, optional
        The rates from level 1 to level 0, within it, and from it to level 1. Level 0 may then have
        another size. By default a move down stays in level 0, and still changes the phase.
    on_unstable : {"raise", "nan"}
        What a result is if there is no steady state: an `UnstableQueueError`, or NaN.

    Examples
    --------
    A server that breaks down at the rate 0.1, and is mended at the rate 1:

    >>> import numpy as np
    >>> import qcore as qc
    >>> queue = qc.QBD([[2, 0], [0, 0]], [[0, 0.1], [1, 0]], np.eye(2))
    >>> round(queue.level().mean(), 3)
    1.424
    """

    __slots__ = ("_arguments", "_native")
    down = parameter(0, "The rates down a level.")
    local = parameter(1, "The rates within a level.")
    up = parameter(2, "The rates up a level.")
    boundary = parameter(3, "The rates into, within and out of level 0, or None.")
    on_unstable = parameter(4, "What a result of an unstable process is.")

    def __init__(
        self,
        down: ArrayLike,
        local: ArrayLike,
        up: ArrayLike,
        *,
        boundary: Sequence[ArrayLike] | None = None,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        blocks = with_axes("down", down, 2), with_axes("local", local, 2), with_axes("up", up, 2)
        given = () if boundary is None else items_of("boundary", boundary)
        if boundary is not None and len(given) != 3:
            raise ValueError(f"boundary must be (down, local, up), got {len(given)} blocks")
        lowest = tuple(with_axes("a block of boundary", block, 2) for block in given)
        self._native = _chains.qbds(*blocks, lowest, nan_if_unstable(on_unstable))
        self._arguments = (*blocks, lowest or None, on_unstable)

    def _parameters(self) -> dict[str, Any]:
        return {}

    @property
    def R(self) -> Array:
        """The matrix with p(n + 1) = p(n) R, from level 1 on."""
        return self._block(self._native.R)

    @property
    def G(self) -> Array:
        """The chances of the phase in which the level below is first reached."""
        return self._block(self._native.G)

    def _block(self, entries_of: Callable[[int], Array]) -> Array:
        phases = self.local.shape[-1]
        entries = entries_of(phases)
        return entries.reshape(*entries.shape[:-1], phases, phases)

    def is_stable(self) -> Result:
        """Return whether a steady state exists."""
        return self._native.is_stable()

    def level(self) -> Count:
        """Return the level, whatever the phase."""
        return Count(self._native.level(), (self, "level", NO_KEYWORDS))

    def probabilities(self, level: ArrayLike) -> Array:
        """Return the probability of each phase in a level, on the last axis.

        Parameters
        ----------
        level : array_like
        """
        levels, phases = real("level", level), self.local.shape[-1]
        lowest = phases if self.boundary is None else self.boundary[1].shape[-1]
        if lowest != phases and np.any(levels == 0):
            if np.any(levels != 0):
                raise ValueError("level 0 has other phases than the rest, so ask for it alone")
            phases = lowest
        return self._native.probabilities(levels, phases)
