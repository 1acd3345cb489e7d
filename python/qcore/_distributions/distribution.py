"""The base of all distributions, and their arithmetic."""

import operator
from typing import Any, NoReturn, overload

from numpy.typing import ArrayLike

from .._base.values import Value, shown
from .._core import distributions as _families
from .._core.variables import Distributions
from .._variables.random_variable import Time, _number


class Distribution(Value, Time):
    """A time that a model takes as input: a service, a vacation or a delay.

    It is immutable, and has all the methods of a `Time`. Every scalar parameter may be an array.
    For numbers or arrays a > 0 and b >= 0, ``a * d + b`` and ``d / a`` are distributions too.

    Examples
    --------
    >>> import qcore as qc
    >>> seconds = qc.Empirical([120, 300, 900]) / 1000 + 0.5
    >>> seconds.support()
    (0.62, 1.4)
    """

    __slots__ = ("_arguments",)
    _native: Distributions

    def __init__(self) -> None:
        raise TypeError("Distribution is the base of Gamma, Custom and the rest: make one of those")

    def _parameters(self) -> dict[str, Any]:
        # Any array in a single distribution is data, such as samples.
        return super()._parameters() if self._shape else {}

    def _as_input(self) -> Distributions:
        return self._native

    def _is_measured(self) -> bool:
        """Whether it comes from samples, which may then be the sizes of batches."""
        return False

    def __mul__(self, factor: ArrayLike) -> "Distribution":
        return _Affine(self, "*", factor)

    def __truediv__(self, divisor: ArrayLike) -> "Distribution":
        return _Affine(self, "/", divisor)

    @overload
    def __add__(self, other: Time) -> Time: ...
    @overload
    def __add__(self, other: ArrayLike) -> "Distribution": ...
    def __add__(self, other: Any) -> Time:
        is_time = hasattr(other, "cdf") and not hasattr(other, "dtype")
        return super().__add__(other) if is_time else _Affine(self, "+", other)

    __rmul__ = __mul__
    __radd__ = __add__

    def __sub__(self, shift: object) -> NoReturn:
        raise TypeError(
            "nothing can be subtracted from a distribution, since times are nonnegative; "
            "subtract from its parameters or its samples"
        )


_OPERATIONS = {
    "*": ("factor", operator.mul, _families.multiplied),
    "/": ("divisor", operator.truediv, _families.divided),
    "+": ("shift", operator.add, _families.shifted),
}


class _Affine(Distribution):
    """One operation between a distribution and a number. Its repr and its pickle are just that."""

    __slots__ = ()

    def __init__(self, operand: Distribution, symbol: str, number: Any) -> None:
        name, _, construct = _OPERATIONS[symbol]
        number = _number(f"the {name}", number)
        self._arguments = (operand, symbol, number)
        self._native = construct(operand._native, number)

    def _parameters(self) -> dict[str, Any]:
        operand, symbol, number = self._arguments
        return {"": operand, _OPERATIONS[symbol][0]: number}

    def _is_measured(self) -> bool:
        return bool(self._arguments[0]._is_measured())

    def __repr__(self) -> str:
        operand, symbol, number = self._arguments
        inner = repr(operand)
        if isinstance(operand, _Affine) and symbol != "+":
            binds_as_written = symbol == "/" and operand._arguments[1] != "+"
            inner = inner if binds_as_written else f"({inner})"
        return (
            f"{shown(number)} * {inner}" if symbol == "*" else f"{inner} {symbol} {shown(number)}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        operand, symbol, number = self._arguments
        return _OPERATIONS[symbol][1], (operand, number)
