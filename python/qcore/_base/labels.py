"""Names for models, distributions and results, and for the elements of arrays of them."""

from collections.abc import Iterator, Mapping

import numpy as np

from .arguments import Array
from .values import scipy_arguments, shown

_Path = tuple[str, ...]


def label(value: object) -> str:
    """An object as the user made it, with no memory address."""
    if hasattr(value, "__name__"):
        return str(value.__name__)
    return shown(value) if hasattr(value, "cdf") else str(value)


def element_labels(source: object, shape: tuple[int, ...]) -> list[str]:
    """A label for each element of `source`, in C order, from the parameters that vary."""
    found = list(_arrays((), source))
    names = [path[-1] for path, _ in found]
    # Two laws may each have a `mean`, and then their roles tell them apart.
    varying = [
        (
            ".".join(path) if names.count(path[-1]) > 1 else path[-1],
            np.broadcast_to(a, shape).ravel(),
        )
        for path, a in found
    ]
    return [
        ", ".join(f"{name} = {_number(values, i)}" for name, values in varying) or f"element {i}"
        for i in range(int(np.prod(shape)))
    ]


def _number(values: Array, i: int) -> str:
    """With enough digits to tell it from the other values."""
    if abs(values[i]) < 1e9 and values[i] % 1 == 0:
        return str(int(values[i]))
    gaps = np.abs(values[np.isfinite(values) & (values != values[i])] - values[i])
    crowded = gaps.size > 0 and gaps.min() < 1e-3 * abs(values[i])
    return f"{values[i]:.{10 if crowded else 4}g}"


def _arrays(path: _Path, source: object) -> Iterator[tuple[_Path, Array]]:
    """The arrays behind `source`, with the names that lead to each.

    An object lists its own in `_parameters`.
    """
    if isinstance(source, np.ndarray):
        if source.size > 1:
            yield path, source
    elif isinstance(source, tuple | Mapping):
        for key, item in source.items() if isinstance(source, Mapping) else enumerate(source):
            yield from _arrays((*path[:-1], f"{path[-1]}[{key}]"), item)
    elif callable(parameters := getattr(source, "_parameters", None)):
        for own, argument in parameters().items():
            yield from _arrays((*path, own) if own else path, argument)
    else:
        for own, argument in (scipy_arguments(source) or {}).items():
            yield from _arrays((*path, own), np.asarray(argument, float))
