"""A model's usual means and probabilities, by name."""

from typing import Any

import numpy as np

from ._optional import require
from ._values import Array, Result

# In the order of the core's `Summary`.
_NAMES = (
    "load",
    "utilization",
    "throughput",
    "blocking_probability",
    "empty_probability",
    "mean_number_in_system",
    "mean_number_waiting",
    "mean_waiting_time",
    "mean_sojourn_time",
    "mean_busy_period",
    "mean_served_per_visit",
    "switch_rate",
)


class Summary(dict[str, Result]):
    """A dictionary of results that prints as a table. Its keys are attributes too.

    For a one-dimensional array of models, ``pandas.DataFrame(summary)`` has a row for each.
    `to_frame` gives that for any shape.
    """

    __slots__ = ()

    def to_frame(self) -> Any:
        """Return a `pandas.DataFrame` with a row for each model, indexed by its position."""
        pandas, shape = require("pandas"), np.shape(self["load"])
        index = pandas.MultiIndex.from_product(map(range, shape)) if len(shape) > 1 else None
        return pandas.DataFrame({name: np.ravel(value) for name, value in self.items()}, index)

    def __getattr__(self, name: str) -> Result:
        if name in self:
            return self[name]
        raise AttributeError(name)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        return "\n".join(f"{name:{width}}  {_text(value)}" for name, value in self.items())


def summary_from(table: Array) -> Summary:
    """From an array with the fields along its last axis."""
    columns = table.tolist() if table.ndim == 1 else np.ascontiguousarray(np.moveaxis(table, -1, 0))
    return Summary(zip(_NAMES, columns, strict=True))


def _text(value: Result) -> str:
    if np.ndim(value) == 0:
        return f"{value:.6g}"
    cells = [f"{number:>11.6g}" for number in np.ravel(value)[:7]]
    if np.size(value) > 7:
        cells[5:] = ["  ...", f"{np.ravel(value)[-1]:>11.6g}"]
    return " ".join(cells)
