"""Arguments as the core takes them.

Only types are checked here. The rules on values are in the core, so both languages share them.
"""

import math
import numbers
import reprlib
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy import ndarray  # a look in NumPy's namespace is slow
from numpy.typing import NDArray

from .remedies import for_non_number

Array: TypeAlias = NDArray[np.float64]
Real: TypeAlias = float | Array
"""A number, or a read-only array of its own."""
Result: TypeAlias = Any
"""A Python scalar if every input was a scalar, and otherwise an array."""

_DOUBLE = np.dtype(np.float64)


def real(name: str, value: Any) -> Real:
    """`value` as a Python number or as a read-only copy in double precision."""
    if type(value) is float or (type(value) is int and abs(value) < 2**63):
        return value
    if type(value) is ndarray and value.dtype is _DOUBLE and value.ndim:
        return _frozen(value.copy())
    if type(value) is np.float64:
        return float(value)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(
            f"{name} must be a rectangular array, got {reprlib.repr(value)}"
        ) from error
    if np.ma.is_masked(value):
        raise ValueError(masked_message(name))
    if array.dtype.kind == "O":
        array = _from_objects(name, array)
    elif array.dtype.kind not in "iuf":
        remedy = for_non_number(name, array.flat[0]) if array.size else ""
        raise TypeError(
            f"{name} must be a real number or an array of them, got {reprlib.repr(value)}{remedy}"
        )
    if array.ndim == 0:
        return int(array) if array.dtype.kind in "iu" else float(array)
    return _frozen(np.array(array, dtype=np.float64, order="C"))


def _frozen(owned: Array) -> Array:
    # The flag is `write`, and its keyword would double the time.
    owned.setflags(False)  # type: ignore[call-arg]
    # A view of a read-only array cannot be made writeable again.
    return owned.view()


def masked_message(name: str) -> str:
    return f"{name} must have no masked elements; use its compressed() or filled(value)"


def bound(name: str, value: Any) -> Real:
    """As `real`, but None stands for infinity, in a list too."""
    if value is None:
        return math.inf
    if type(value) is int or type(value) is float:
        return real(name, value)
    if isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.object_:
        items = np.array(value, dtype=object)
        value = np.where(
            np.vectorize(lambda item: item is None, otypes=[bool])(items), math.inf, items
        )
    return real(name, value)


def one_number(name: str, value: Any) -> float:
    """As `real`, for a parameter that does not broadcast."""
    number = real(name, value)
    if isinstance(number, ndarray):
        raise TypeError(f"{name} must be one number, got an array of shape {number.shape}")
    return number


def array_of(name: str, value: Any, ndim: int) -> Array:
    """As `real`, for an array with exactly `ndim` axes."""
    array = real(name, value)
    if not isinstance(array, ndarray) or array.ndim != ndim:
        remedy = "; select one column" if ndim == 1 and hasattr(value, "columns") else ""
        raise ValueError(
            f"{name} must be a {ndim}-dimensional array, got shape {np.shape(array)}{remedy}"
        )
    return array


def optional(name: str, value: Any) -> Real | None:
    """As `real`, for a parameter that may be left out."""
    return None if value is None else real(name, value)


def rows(name: str, value: Any, entry: str) -> Array:
    """As `real`, for a parameter whose last axis has a number for each `entry`."""
    array = real(name, value)
    if not isinstance(array, ndarray):
        raise TypeError(f"{name} must have a number for each {entry}, got {array} alone")
    return array


def with_axes(name: str, value: Any, axes: int) -> Array:
    """As `real`, for a vector or a matrix, or an array of them."""
    array = real(name, value)
    if not isinstance(array, ndarray) or array.ndim < axes:
        kind = "a vector" if axes == 1 else "a matrix"
        raise ValueError(f"{name} must be {kind}, got shape {np.shape(array)}")
    return array


def row_numbers(array: Any) -> NDArray[np.intp]:
    """What stands for each of the `rows` in a label."""
    leading = np.shape(array)[:-1]
    return np.arange(math.prod(leading)).reshape(leading)


def items_of(name: str, value: Any) -> tuple[Any, ...]:
    """The items of a sequence that has one for each component of a distribution."""
    if type(value) is list:
        return tuple(value)
    if isinstance(value, str | bytes | Mapping | Set) or not np.iterable(value):
        raise TypeError(f"{name} must be a sequence, got {reprlib.repr(value)}")
    if hasattr(value, "columns"):  # iteration would give their labels
        raise TypeError(
            f"{name} must be a sequence, got a table; use table.to_numpy() for an item from each "
            "row, or table.to_numpy().T for one from each column"
        )
    return tuple(value)


def choice(name: str, value: object, options: tuple[str, ...]) -> int:
    """The place of `value` among the `options`, which are in the order of the core's enum."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {options}, got {reprlib.repr(value)}")
    return options.index(value)


def at_index(index: tuple[int, ...]) -> str:
    """The end of a message about one element, as the core words it."""
    plain = tuple(map(int, index))
    return f" (at index {plain[0] if len(plain) == 1 else plain})" if plain else ""


def _from_objects(name: str, array: NDArray[Any]) -> Array:
    converted = np.empty(array.shape)
    for index, item in np.ndenumerate(array):
        if isinstance(item, bool | np.timedelta64) or not isinstance(item, numbers.Real | Decimal):
            raise TypeError(
                f"{name} must be a real number, got {reprlib.repr(item)}{at_index(index)}"
                f"{for_non_number(name, item)}"
            )
        try:
            converted[index] = float(item)
        except OverflowError:
            raise ValueError(
                f"{name} must be within the range of a double, "
                f"got {Decimal(int(array[index])):.3g}{at_index(index)}"
            ) from None
    return converted
