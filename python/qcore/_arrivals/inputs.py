"""What a model accepts as its arrivals."""

from typing import Any

from .._base.arguments import Real, real
from .._core.map import Maps
from .._core.variables import Distributions
from .._distributions.from_scipy import as_distribution
from .._variables.random_variable import Time
from .map import MAP


def native_arrivals(name: str, value: Any) -> tuple[Any, Real | Distributions | Maps]:
    """Rates, gaps or a `MAP` as a model stores them, and the core's form of them."""
    if isinstance(value, MAP):
        return value, value._native
    if isinstance(value, Time):
        return value, value._as_input()
    if not isinstance(value, float | int) and (gaps := as_distribution(name, value)) is not None:
        return value, gaps
    try:
        rate = real(name, value)
    except TypeError as error:
        raise TypeError(f"{error}; it may also be a distribution of gaps or a MAP") from None
    return rate, rate
