"""What to do instead, for the mistakes that are easy to make."""

import datetime
import functools
import sys
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np

DROP_MISSING = "drop the missing values first, as with series.dropna()"

_Function = TypeVar("_Function", bound=Callable[..., None])


def for_other_arguments(remedy: str) -> Callable[[_Function], _Function]:
    """Make `remedy` end the error for a call that misses a constructor's signature."""

    def decorate(function: _Function) -> _Function:
        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> None:
            try:
                function(*arguments, **keywords)
            except TypeError as error:
                if error.__traceback__ and error.__traceback__.tb_next:  # the body has run
                    raise
                raise TypeError(f"{error}; {remedy}") from None

        return cast(_Function, checked)

    return decorate


def for_non_number(name: str, value: object) -> str:
    """The end of a message that refuses `value` as a number. It may be empty."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and (value is pandas.NA or value is pandas.NaT):
        return f"; {DROP_MISSING}"
    if isinstance(value, np.timedelta64 | datetime.timedelta):
        return (
            "; give durations as numbers, as from series.dt.total_seconds() or "
            "array / np.timedelta64(1, 's')"
        )
    if isinstance(value, np.datetime64 | datetime.date):
        return "; subtract timestamps for durations, as in (end - start).dt.total_seconds()"
    if isinstance(value, str) and value[:1].isdigit():
        return "; convert text first, as with float or pandas.to_numeric"
    if isinstance(value, Mapping) and name == "samples":
        return "; for values with their counts, use Empirical(list(counts), list(counts.values()))"
    if name == "arrival_rate" and hasattr(value, "cdf"):
        return "; for a distribution of the gaps between arrivals, use GGc"
    return ""


def is_table_of_counts(value: Any) -> bool:
    """Whether `value` is a pandas Series as `value_counts` or `groupby(...).size()` makes them."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(value, pandas.Series):
        return False
    is_named = any(name is not None for name in value.index.names)
    if value.name is None:
        return is_named and value.dtype.kind in "iu"
    is_column = isinstance(value.index, pandas.RangeIndex) and value.index.start == 0
    return value.name in ("count", "proportion") and (is_named or not is_column)


def warn_if_misaligned(stacklevel: int, **columns: Any) -> None:
    """pandas would match columns by their indexes, and qcore matches them by position."""
    if (pandas := sys.modules.get("pandas")) is None:
        return
    indexed = [(name, c.index) for name, c in columns.items() if isinstance(c, pandas.Series)]
    for name, index in indexed[1:]:
        if len(index) == len(indexed[0][1]) and not index.equals(indexed[0][1]):
            warnings.warn(
                f"the index of {name} differs from that of {indexed[0][0]}, and they are matched "
                "by position. Take both from one table, or pass .to_numpy() if that is meant",
                stacklevel=stacklevel + 1,
            )
