"""A user's function, as the core calls it."""

import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def on_arrays(name: str, function: Callable[[Any], ArrayLike]) -> Callable[[Any], NDArray[Any]]:
    """`function`, held to one number for each point. It must be real if the points are."""
    if not callable(function):
        raise TypeError(f"{name} must be callable, got {reprlib.repr(function)}")

    def checked(points: NDArray[Any]) -> NDArray[Any]:
        # Formulas overflow harmlessly at far points. The core refuses the values that matter.
        with np.errstate(all="ignore"):
            result = function(points)
        values = np.asarray(result)
        if values.dtype == points.dtype and values.shape == points.shape:
            return np.ascontiguousarray(values)
        if not np.can_cast(values.dtype, points.dtype, "same_kind"):
            kind = "numbers" if np.iscomplexobj(points) else "real numbers"
            raise TypeError(f"{name} must return {kind}, got {reprlib.repr(result)}")
        if values.shape not in ((), points.shape):
            raise ValueError(
                f"{name} must return a value for each point, "
                f"got shape {values.shape} for {points.shape}"
            )
        return np.ascontiguousarray(np.broadcast_to(values, points.shape), points.dtype)

    return checked
