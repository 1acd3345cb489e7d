"""The `size` and `random_state` of `rvs`, as SciPy reads them."""

import reprlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from .arguments import Array, real

Size: TypeAlias = int | Sequence[int] | None
RandomState: TypeAlias = "int | np.random.Generator | np.random.RandomState | None"


def uniform_draws(own: tuple[int, ...], size: Size, random_state: RandomState) -> Array:
    """A new array of uniform numbers, for the draws of variables that have the shape `own`."""
    shape = own if size is None else _shape_of(size)
    fits = all(n in (1, wanted) for n, wanted in zip(own[::-1], shape[::-1], strict=False))
    if len(own) > len(shape) or not fits:
        raise ValueError(
            f"size must be a shape to which the variables' shape {own} broadcasts, got {shape}; "
            f"for that many draws of each, use size={shape + own}"
        )
    return np.asarray(_source(random_state).random(shape))


def draw_seeds(count: int, random_state: RandomState) -> list[int]:
    """Seeds for the core's own generator."""
    source = _source(random_state)
    draw = source.integers if isinstance(source, np.random.Generator) else source.randint
    return [int(seed) for seed in draw(2**63, size=count, dtype=np.int64)]


def one_seed(random_state: RandomState) -> int:
    """The seed of a run. A whole number is its own, so that it gives the same run as in C++."""
    if isinstance(random_state, int | np.integer) and 0 <= random_state < 2**64:
        return int(random_state)
    return draw_seeds(1, random_state)[0]


def _source(random_state: RandomState) -> Any:
    """A generator of either of NumPy's kinds. None is the global one, which `seed` sets."""
    if random_state is None:
        return np.random
    if isinstance(random_state, np.random.RandomState):
        return random_state
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError) as error:
        raise type(error)(
            "random_state must be a nonnegative integer, a numpy.random.Generator or None, "
            f"got {reprlib.repr(random_state)}"
        ) from None


def _shape_of(size: Size) -> tuple[int, ...]:
    lengths = np.atleast_1d(real("size", size))
    if lengths.ndim > 1 or not all(n >= 0 and float(n).is_integer() for n in lengths):
        raise ValueError(
            f"size must be a whole number or a tuple of them, got {reprlib.repr(size)}"
        )
    return tuple(map(int, lengths))
