"""A model's usual means and probabilities, by name."""

import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import make_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Result
from .._base.optional import require
from .._base.values import pickled


@functools.cache
def _row_type(names: tuple[str, ...]) -> type:
    return make_dataclass("Row", names)


class Summary(Mapping[str, Result]):
    """A model's `summary`: a mapping that prints as a table. Its keys are attributes too.

    ``pandas.DataFrame(summary)`` has a column for each name, and a row for each model.
    To compare several, use ``pandas.DataFrame([first, second], index=labels)``.

    Examples
    --------
    >>> import qcore as qc
    >>> summary = qc.MMc(2, 1, 4).summary(within=0.5)
    >>> summary.utilization, round(summary["service_level"], 3)
    (0.5, 0.936)
    """

    # For a simulation. They take many times as long as the results, so they wait to be printed.
    _half_widths: Callable[[], Mapping[str, Result]] = dict
    _stations: Sequence[Hashable] = ()  # of a network, along the last axis

    def __init__(self, results: Mapping[str, Result]) -> None:
        self._results = dict(results)

    def __getitem__(self, name: str) -> Result:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __getattr__(self, name: str) -> Result:
        if not name.startswith("_") and name in self:
            return self[name]
        raise AttributeError(f"a summary has no {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"_stations": self._stations} if self._stations else None
        return *pickled(Summary(self), dict(self)), state

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        margins = self._half_widths()
        lines = [f"{name:{width}}  {_text(own, margins.get(name))}" for name, own in self.items()]
        if self._stations and np.ndim(self["load"]) == 1:
            names = np.array([str(key) for key in self._stations], object)
            heads = _text(names, np.zeros(len(names)) if margins else None)
            lines.insert(0, f"{'station':{width}}  {heads}")
        return "\n".join(lines)

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        # pandas makes rows of dataclasses. It would refuse a dict of scalars or of matrices.
        columns = [np.ravel(value).tolist() for value in self.values()]
        return np.fromiter(map(_row_type(tuple(self)), *columns), dtype=object)

    def to_dict(self) -> dict[str, Result]:
        """Return the results as a plain `dict`."""
        return dict(self)

    def to_frame(self) -> Any:
        """Return a `pandas.DataFrame` with a row for each model, indexed by its position.

        With several axes of models, the index has a level for each. Stations have their names.
        """
        pandas, shape = require("pandas"), np.shape(self["load"])
        axes: list[Any] = [range(size) for size in shape]
        if self._stations:
            axes[-1] = pandas.Index(self._stations, tupleize_cols=False)
        index = pandas.MultiIndex.from_product(axes) if len(axes) > 1 else next(iter(axes), None)
        return pandas.DataFrame({name: np.ravel(value) for name, value in self.items()}, index)


class _Columns(dict[str, Result], Summary):
    """The summary of a one-dimensional array. Being a dict, it gives pandas whole columns."""

    __repr__ = Summary.__repr__


def summary_from(results: dict[str, Result], stations: Iterable[Hashable] = ()) -> Summary:
    """From scalars, or from arrays of one shape."""
    summary = _Columns(results) if np.ndim(results["load"]) == 1 else Summary(results)
    summary._stations = list(stations)
    return summary


def _text(value: Result, margin: Result | None) -> str:
    values, margins = np.ravel(value), np.ravel(0 if margin is None else margin)
    shown = [*range(5), -1] if values.size > 7 else range(values.size)
    cells = [_cell(values[i], margins[i] if margin is not None else 0) for i in shown]
    if np.ndim(value) == 0:
        return cells[0]
    cells = [cell.rjust(11 if margin is None else 19) for cell in cells]
    if values.size > 7:
        cells.insert(5, "  ...")
    return " ".join(cells)


def _cell(value: Any, margin: float) -> str:
    if not isinstance(value, np.number) or isinstance(value, np.timedelta64):
        return str(value.astype("M8[s]") if isinstance(value, np.datetime64) else value)
    if not 1e-9 * abs(value) < margin < np.inf:
        return f"{value:.6g}"
    digits = np.clip(2 + np.floor(np.log10(abs(value) or 1)) - np.floor(np.log10(margin)), 1, 6)
    return f"{value:.{int(digits)}g} ± {margin:.2g}"
