from collections.abc import Callable
from typing import Any

from .._base.arguments import Real

def laplace(
    transform: Callable[[Any], Any],
    t: Real,
    method: str,
    tolerance: float,
    abscissa: float | None,
    /,
) -> tuple[Any, Any]: ...
def pgf(pgf: Callable[[Any], Any], n: Real, tolerance: float, /) -> tuple[Any, Any]: ...
