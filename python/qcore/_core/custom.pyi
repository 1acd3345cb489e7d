from collections.abc import Callable, Sequence
from typing import TypeAlias

from .._values import Array, Real
from .variables import Batches, Distributions

_Sampler: TypeAlias = Callable[[Array], Array]

def custom(
    sf: _Sampler | None, hazard: _Sampler | None, pdf: _Sampler | None, atom: Real, /
) -> Distributions: ...
def riccati(arrival_rate: Real, load: Real, beta: Real | _Sampler, /) -> Distributions: ...
def capped_batch(pmf: _Sampler, least: float, capacity: float, /) -> Batches: ...
def stack_distributions(
    scalars: Sequence[Distributions], shape: Sequence[int], /
) -> Distributions: ...
def stack_batches(scalars: Sequence[Batches], shape: Sequence[int], /) -> Batches: ...
