from collections.abc import Callable
from typing import Any, TypeAlias

from .._base.values import Real

_Convert: TypeAlias = Callable[[str, Any], Real]

def construct_directly(kind: type, /) -> None: ...
def passing_plain_numbers(convert: _Convert, /) -> _Convert: ...
