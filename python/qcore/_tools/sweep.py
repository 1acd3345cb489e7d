"""Studies over a grid of parameters."""

from __future__ import annotations

import itertools
import math
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import masked_message
from .._base.labels import label
from .._base.optional import require
from .._base.progress import progress_bar
from .._core import AccuracyWarning
from . import relay

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

# Enough chunks to feed a progress bar and some workers, each large enough to fill the vector lanes
# and small enough that its temporary arrays take a few megabytes.
_CHUNKS = 32
_LEAST_CELLS = 16
_MOST_CELLS = 2**16
_MOST_SUBMITTED = 256

_Chunk = tuple[slice, ...]
_Outcome = Callable[[], tuple[Any, list[str]]]


def _is_numeric(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "biufc"


def _is_axis(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _as_axis(name: str, given: Any) -> NDArray[Any]:
    items = given if hasattr(given, "__array__") else list(given)
    if any(map(np.ma.is_masked, items if isinstance(items, list) else [items])):
        raise ValueError(masked_message(f"axis {name}"))
    if isinstance(items, list) and not all(isinstance(x, int | float | np.number) for x in items):
        if any(_is_axis(item) for item in items):
            raise ValueError(f"axis {name} must be one-dimensional, got a sequence of sequences")
        return np.fromiter(items, dtype=object)
    values = np.array(items)
    if values.ndim != 1 or values.size == 0:
        raise ValueError(
            f"axis {name} must be one-dimensional and not empty, got shape {values.shape}"
        )
    return values


def _coordinate(values: NDArray[Any]) -> Any:
    """Numbers, strings and None stand for themselves. Objects get a text, which can be saved."""
    if values.dtype != object:
        return values
    labels, seen = [], Counter[str]()
    for value in values:
        if value is None or np.isscalar(value):
            labels.append(value)
        else:
            seen[text := label(value)] += 1
            labels.append(text if seen[text] == 1 else f"{text} #{seen[text]}")
    return labels if all(isinstance(x, str) for x in labels) else np.array(labels, dtype=object)


class _Grid:
    """The axes of a sweep, and their division into rectangular chunks."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.axes = {name: _as_axis(name, v) for name, v in given.items() if _is_axis(v)}
        self.constants = {name: v for name, v in given.items() if name not in self.axes}
        if not self.axes:
            raise ValueError("sweep needs at least one axis, such as capacity=range(1, 50)")
        self.shape = tuple(len(values) for values in self.axes.values())

    def chunks(self) -> Iterator[_Chunk]:
        """Yield chunks in order, keeping the last axes whole as far as possible."""
        room = min(max(math.prod(self.shape) // _CHUNKS, _LEAST_CELLS), _MOST_CELLS)
        cuts: list[list[slice]] = []
        for values in reversed(self.axes.values()):
            size = len(values)
            step = min(size, room) if _is_numeric(values) else 1
            room //= step
            cuts.insert(0, [slice(i, min(i + step, size)) for i in range(0, size, step)])
        return itertools.product(*cuts)

    def arguments(self, chunk: _Chunk) -> dict[str, Any]:
        """Lay each numeric axis along its own dimension, so that only the result is full size."""
        arguments = dict(self.constants)
        for dimension, (name, values) in enumerate(self.axes.items()):
            part = values[chunk[dimension]]
            shape = [-1 if d == dimension else 1 for d in range(len(chunk))]
            arguments[name] = part.reshape(shape).copy() if _is_numeric(part) else part[0]
        return arguments

    def describe(self, chunk: _Chunk) -> str:
        def extent(values: NDArray[Any]) -> str:
            return label(values[0]) if len(values) == 1 else f"{values[0]} to {values[-1]}"

        parts = zip(self.axes.items(), chunk, strict=True)
        extents = ", ".join(f"{name}={extent(values[cut])}" for (name, values), cut in parts)
        return f"in the sweep's chunk with {extents}"

    def coordinates(self) -> dict[str, Any]:
        labels = {name: _coordinate(values) for name, values in self.axes.items()}
        return labels | {name: v for name, v in self.constants.items() if np.isscalar(v)}

    def repeats(self, name: str, result: NDArray[Any]) -> bool:
        """Whether a result is the parameter of this name over again, but for rounding."""
        shape = [-1 if axis == name else 1 for axis in self.axes]
        given = (
            np.reshape(self.axes[name], shape)
            if name in self.axes
            else np.asarray(self.constants[name])
        )
        return _is_numeric(given) and np.allclose(result, given, rtol=1e-12, atol=0, equal_nan=True)


class _Results:
    """Full-size arrays, filled a chunk at a time. A lone result has the name None."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape
        self.arrays: dict[Any, NDArray[Any]] = {}

    def store(self, chunk: _Chunk, result: Any) -> int:
        """Store a chunk's result, and return its number of cells."""
        named = result if isinstance(result, Mapping) else {None: result}
        if self.arrays and set(named) != set(self.arrays):
            raise ValueError(
                f"function must return the same names each time, got {list(named)} "
                f"after {list(self.arrays)}"
            )
        shape = tuple(cut.stop - cut.start for cut in chunk)
        for name, value in named.items():
            values = _checked(value, shape)
            if name not in self.arrays:
                self.arrays[name] = np.zeros(self._shape, values.dtype)
            known = self.arrays[name]
            self.arrays[name] = known.astype(np.result_type(known, values), copy=False)
            self.arrays[name][chunk] = values
        return math.prod(shape)

    def labelled(self, xr: Any, grid: _Grid) -> Any:
        dimensions, coordinates = tuple(grid.axes), grid.coordinates()
        if None in self.arrays:
            return xr.DataArray(self.arrays[None], coordinates, dimensions)
        variables = {}
        for name, values in self.arrays.items():
            if name in coordinates and grid.repeats(name, values):
                continue
            own = name
            while own in coordinates or (own != name and own in self.arrays):
                own += "_result"
            variables[own] = (dimensions, values)
        return xr.Dataset(variables, coordinates)


def _checked(result: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    if np.ma.is_masked(result):
        raise ValueError(masked_message("the result of function"))
    values = np.asarray(result)
    if not _is_numeric(values):
        remedy = "; ask it for a number, such as its mean()" if hasattr(result, "cdf") else ""
        remedy = "; return its summary()" if hasattr(result, "summary") else remedy
        raise TypeError(
            "function must return numbers or a mapping of them, "
            f"got {type(result).__name__}{remedy}"
        )
    # With fewer dimensions, broadcasting could lay the values along the wrong axis.
    fits = values.ndim == len(shape) and all(
        size in (1, wanted) for size, wanted in zip(values.shape, shape, strict=True)
    )
    if values.ndim > 0 and not fits:
        raise ValueError(
            f"function must return its arguments' broadcast shape {shape}, got {values.shape}"
        )
    return values


def _outcomes(
    function: Callable[..., Any], grid: _Grid, executor: Executor | None
) -> Generator[tuple[_Chunk, _Outcome]]:
    """Yield each chunk in order, with a call that gives its outcome."""
    home = relay.this_process()
    if executor is None:
        for chunk in grid.chunks():
            yield chunk, partial(relay.call, function, grid.arguments(chunk), home)
        return
    chunks = grid.chunks()
    submitted: deque[tuple[_Chunk, Future[Any]]] = deque()
    try:
        while True:
            for chunk in itertools.islice(chunks, _MOST_SUBMITTED - len(submitted)):
                arguments, key = grid.arguments(chunk), uuid.uuid4().hex
                future = executor.submit(relay.call, function, arguments, home, key)
                submitted.append((chunk, future))
            if not submitted:
                return
            chunk, future = submitted.popleft()
            yield chunk, future.result
    finally:
        for _, future in submitted:
            future.cancel()


def _annotate(error: Exception, place: str) -> None:
    """Add to the message in place, so that the error keeps its type and its traceback."""
    if len(error.args) == 1 and isinstance(error.args[0], str):
        error.args = (f"{error.args[0]} ({place})",)
    if place not in str(error):
        vars(error).setdefault("__notes__", []).append(place)


def sweep(
    function: Callable[..., Any],
    *,
    executor: Executor | None = None,
    progress: bool | None = None,
    **axes: Any,
) -> Any:
    """Evaluate a function on every combination of parameters, and label the result.

    Parameters
    ----------
    function : callable
        Takes the axes as keywords, for one chunk of the grid at a time. Numeric axes come as
        arrays that broadcast together. It returns an array of their broadcast shape, or a
        mapping of such arrays, such as `MG1.summary` gives.
    executor : concurrent.futures.Executor, optional
        Runs the chunks: a thread or process pool, or Dask's ``client.get_executor()``.
        By default they run here, one after another.
    progress : bool, optional
        Whether to show a tqdm bar. By default one appears after a second, in a terminal or a
        notebook, if tqdm is installed.
    **axes
        A sequence of values for each dimension. Values that are not numbers, such as
        distributions or None, reach `function` one at a time. A single value is passed as it is.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        A dataset if `function` returns a mapping. A result that has the name of a parameter, as
        ``load`` may, is left out if it equals that parameter, and is otherwise ``load_result``.

    Notes
    -----
    An exception from `function` keeps its type, and gains the parameters of the chunk that
    failed. An `AccuracyWarning` in another process is issued again in this one.

    Examples
    --------
    >>> import qcore as qc
    >>> def loss(rate, capacity):
    ...     return qc.MG1(rate, qc.Exponential(mean=1), capacity=capacity).blocking_probability()
    >>> result = qc.sweep(loss, rate=[0.5, 1.0], capacity=range(1, 10))
    >>> round(result.sel(rate=1.0, capacity=9).item(), 12)
    0.1
    """
    if not callable(function):
        raise TypeError(f"function must be callable, got {function!r}")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, got {executor!r}")
    xr = require("xarray")
    grid = _Grid(axes)
    results = _Results(grid.shape)
    with (
        progress_bar(progress, math.prod(grid.shape), "point") as advance,
        closing(_outcomes(function, grid, executor)) as outcomes,
    ):
        for chunk, outcome in outcomes:
            try:
                result, missed = outcome()
                advance(results.store(chunk, result))
            except Exception as error:
                _annotate(error, grid.describe(chunk))
                raise
            for message in missed:
                warnings.warn(f"{message} ({grid.describe(chunk)})", AccuracyWarning, stacklevel=2)
    return results.labelled(xr, grid)
