"""What a model accepts as a distribution and as a batch law."""

import math
import numbers
import reprlib
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import Real, array_of, at_index, real
from .._base.remedies import for_non_number, is_table_of_counts
from .._core.variables import Batches, Distributions
from .._variables.random_variable import Time
from .distribution import Distribution
from .from_scipy import as_batch, as_distribution


def is_distribution(value: object) -> bool:
    """Whether `value` is meant as a distribution, where a number may stand too."""
    return hasattr(value, "cdf") and not hasattr(value, "dtype")


def native_distribution(name: str, value: object) -> Distributions:
    """The core's form of one of qcore's times, or of one of SciPy's."""
    if isinstance(value, Time):
        return value._as_input()
    if (converted := as_distribution(name, value)) is not None:
        return converted
    raise TypeError(
        f"{name} must be a qcore or SciPy distribution, got {reprlib.repr(value)}{_remedy(value)}"
    )


Time._from_scipy = native_distribution


def native_service(name: str, value: Any) -> Distributions | list[Distributions]:
    """As `native_distribution`, for one law or a list of them by the size of a batch."""
    if isinstance(value, (list, tuple)) and (not value or is_distribution(value[0])):
        return [native_distribution(f"{name}[{k}]", law) for k, law in enumerate(value)]
    if isinstance(value, (list, tuple)):
        raise TypeError(
            f"{name} must be a distribution, got {reprlib.repr(value)}; for a time by the size of "
            "the batch, use a list of Deterministic, and for measured times, Empirical(samples)"
        )
    return native_distribution(name, value)


def _remedy(value: Any) -> str:
    """The end of a message that refuses `value` as a distribution."""
    if value is None or (isinstance(value, float) and value == math.inf):
        return "; for one that does not end, leave it out or use a long one, as Deterministic(1e12)"
    if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
        return (
            f"; for a constant time use Deterministic({value}), "
            f"and for a random one of that mean Exponential(mean={value})"
        )
    if isinstance(value, type) and issubclass(value, Distribution):
        return f"; call it with its parameters: {value.__name__}(...)"
    if is_table_of_counts(value):
        return "; for times with their counts, use Empirical(counts.index, weights=counts)"
    if isinstance(value, Mapping):
        return "; for times with their weights, use Empirical(list(table), list(table.values()))"
    if isinstance(value, list | tuple) and value and hasattr(value[0], "cdf"):
        return "; use Mixture to choose among them at random, or sweep to compare them"
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return "; for measured times, use Empirical(samples)"
    if callable(value):
        return "; for a function of your own, use Custom(sf=...)"
    return for_non_number("", value)


def native_batch(batch: Any, capacity: Real | None = None) -> tuple[Any, Batches]:
    """`batch` as a model stores it, and the core's form of it for buffers of this `capacity`."""
    if isinstance(native := getattr(batch, "_native", None), Batches):
        return batch, native
    if isinstance(batch, Distribution) and batch._is_measured():
        return batch, _core.distributions.measured_batch(batch._native)
    if isinstance(batch, Mapping):
        return _tabulated_batch(batch)
    if is_table_of_counts(batch):
        warnings.warn(
            "batch looks like a table of counts, and is taken as an array of models, one for each "
            "count. For one model with random sizes, use Empirical(counts.index, weights=counts) "
            "if sizes were counted, or Empirical(counts) if each count is a batch. If the array "
            "is meant, pass counts.to_numpy()",
            stacklevel=3,
        )
    room = math.inf if capacity is None else capacity
    if type(batch) is not int and (native := as_batch(batch, room)) is not None:
        return batch, native
    try:
        size = real("batch", batch)
    except TypeError as error:
        kinds = "a mapping of sizes, an Empirical, a Geometric or a discrete SciPy distribution"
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
