from collections.abc import Callable, Sequence
from typing import Any

from .._base.arguments import Array, Real
from .model import Models
from .sizing import Staffings
from .stations import Stations
from .variables import Times

max_classes: int

class Simulations(Models):
    def abandonment_probability(self) -> Any: ...
    def failure_probability(self) -> Any: ...
    def mean_servers(self) -> Any: ...
    def wait_of(self, whom: int, /) -> Times: ...
    def one_class(self, index: int, /) -> Simulations: ...
    def one_station(self, index: int, /) -> Simulations: ...
    def edges(self) -> Array: ...
    def summary_by_period(self, names: Sequence[str], within: Real | None, /) -> dict[str, Any]: ...
    def half_samples(self) -> HalfSamples: ...
    def trace(self, points: float, duration: float | None, /) -> tuple[Array, ...]: ...

class HalfSamples:
    def size(self) -> int: ...
    def half(self, runs: Simulations, index: int, /) -> Simulations: ...
    def ends(self, whole: Real, halves: Real, confidence: Real, warns: bool, /) -> Array: ...

def simulate(
    arrivals: Any,
    stations: Stations,
    customers: Real,
    seed: int,
    nan_if_unstable: bool,
    advance: Callable[[float], object],
    /,
) -> Simulations: ...
def min_servers(
    targets: Staffings,
    arrivals: Any,
    stations: Stations,
    customers: float,
    seed: int,
    advance: Callable[[float], object],
    /,
) -> Any: ...
def replay(
    timestamps: Array,
    durations: Array,
    stations: Stations,
    element: int,
    capacity: float,
    patience: Array,
    classes: Array,
    seed: int,
    ticks_per_unit: float,
    /,
) -> tuple[Any, ...]: ...
