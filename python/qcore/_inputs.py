"""What a model accepts as a distribution or as a batch law."""

import math
import numbers
import reprlib
from collections.abc import Mapping
from typing import Any

from . import _core
from ._core.variables import Batches, Distributions
from ._values import Real, Value, array_of, real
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


def _tabulated_batch(batch: Mapping[Any, Any]) -> tuple[dict[int, Real], Batches]:
    sizes = array_of("a batch size", list(batch), 1)
    probabilities = array_of("a batch probability", list(batch.values()), 1)
    native = _core.distributions.tabulated_batch(sizes, probabilities)
    return dict(zip(map(int, sizes), probabilities.tolist(), strict=True)), native
