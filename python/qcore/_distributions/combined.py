"""The extremes of independent times."""

from typing import Any

from .._base.arguments import real
from .._core import combined as _combined
from .._core import distributions as _families
from .._core.variables import Times
from .._variables.random_variable import Time, _Combined
from .inputs import is_distribution, native_distribution


def _native_time(name: str, value: Any) -> Times:
    """A number stands for a constant."""
    if isinstance(value, Time):
        return value._native
    if is_distribution(value):
        return native_distribution(name, value)
    return _families.deterministic(real(name, value))


def maximum(*times: Any) -> Time:
    """Return the last of independent times to end, as when a request waits for all its parts.

    Parameters
    ----------
    *times : Time, distribution or array_like
        A number is a constant. For equal parts, use ``time.maximum(size)``.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.maximum(qc.Exponential(rate=1), qc.Exponential(rate=4)).mean(), 6)
    1.05
    """
    return _Combined(maximum, _combined.maximum([_native_time("a time", t) for t in times]), times)


def minimum(*times: Any) -> Time:
    """Return the first of independent times to end, as with a timeout or a hedged request.

    Parameters
    ----------
    *times : Time, distribution or array_like
        A number is a constant. For equal parts, use ``time.minimum(size)``.

    Examples
    --------
    >>> import qcore as qc
    >>> round(qc.minimum(qc.Exponential(mean=1), 2).mean(), 4)
    0.8647
    """
    return _Combined(minimum, _combined.minimum([_native_time("a time", t) for t in times]), times)
