"""What a model accepts as a distribution, as a batch law and as an initial state."""

import math
import numbers
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._core.variables import Batches, Distributions
from ._values import Real, Value, array_of, at_index, real
from ._variables import Time


class Distribution(Value, Time):
    """A time that a model takes as input: a service, a vacation or a delay.

    It is immutable, and has all the methods of a `Time`. Every scalar parameter may be an array.
    """

    __slots__ = ("_arguments",)
    _native: Distributions

    def __init__(self) -> None:
        raise TypeError("Distribution is the base of Gamma, Custom and the rest: make one of those")


def native_distribution(name: str, value: object) -> Distributions:
    """The core's form of one of qcore's distributions, or of one of SciPy's."""
    if isinstance(value, Distribution):
        return value._native
    from ._scipy import as_distribution

    if (converted := as_distribution(name, value)) is not None:
        return converted
    hint = (
        f"; for a constant time use Deterministic({value})"
        if isinstance(value, numbers.Real)
        else ""
    )
    raise TypeError(
        f"{name} must be a qcore or SciPy distribution, got {reprlib.repr(value)}{hint}"
    )


def native_batch(batch: Any, capacity: Real = math.inf) -> tuple[Any, Batches]:
    """`batch` as a model stores it, and the core's form of it for buffers of this `capacity`."""
    if isinstance(native := getattr(batch, "_native", None), Batches):
        return batch, native
    if isinstance(batch, Mapping):
        return _tabulated_batch(batch)
    if type(batch) is not int:
        from ._scipy import as_batch

        if (native := as_batch(batch, capacity)) is not None:
            return batch, native
    try:
        size = real("batch", batch)
    except TypeError as error:
        kinds = "a mapping of sizes, a Geometric or a discrete SciPy distribution"
        raise TypeError(f"{error}; it may also be {kinds}") from None
    return size, _core.distributions.fixed_batch(size)


def _tabulated_batch(batch: Mapping[Any, Any]) -> tuple[dict[Any, Real], Batches]:
    sizes = array_of("a batch size", list(batch), 1)
    given = [real("a batch probability", probability) for probability in batch.values()]
    try:
        table = np.stack(np.broadcast_arrays(*given), axis=-1) if given else np.empty(0)
    except ValueError:
        shapes = [np.shape(probability) for probability in given]
        raise ValueError(f"batch probabilities must broadcast, got shapes {shapes}") from None
    shape, laws = table.shape[:-1], []
    for index in np.ndindex(shape):
        try:
            laws.append(_core.distributions.tabulated_batch(sizes, table[index]))
        except ValueError as error:
            raise ValueError(f"{error}{at_index(index)}") from None
    stored = dict(zip(batch, given, strict=True))
    return stored, _core.custom.stack_batches(laws, shape)


def refuse_initial_without_t(initial: object) -> None:
    """A steady state has no start, so only the default of `initial` may come with it."""
    if isinstance(initial, str) or not isinstance(n := real("initial", initial), float | int) or n:
        raise ValueError(f"initial applies only with t, got initial={reprlib.repr(initial)} alone")
