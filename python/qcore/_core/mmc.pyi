from collections.abc import Callable, Sequence
from typing import Any

from .._base.arguments import Real
from .model import Models
from .schedule import Schedules
from .variables import Counts, Distributions, Times

class Queues(Models):
    def abandonment_probability(self) -> Any: ...
    def wait_of(self, whom: int, /) -> Times: ...
    def number_at(self, t: Real, initial: Real, /) -> Counts: ...
    def number_waiting_at(self, t: Real, initial: Real, /) -> Counts: ...
    def delay_probability_at(self, t: Real, initial: Real, /) -> Any: ...
    def wait_at(self, t: Real, initial: Real, whom: int, /) -> Times: ...
    def service_level_at(self, within: Real, t: Real, initial: Real, /) -> Any: ...
    def summary_by_period(
        self,
        names: Sequence[str],
        periods: int,
        within: Real | None,
        initial: Real,
        advance: Callable[[float], object],
        /,
    ) -> dict[str, Any]: ...

def queues(
    arrival_rate: Real | Schedules,
    service_rate: Real | Schedules,
    servers: Real | Schedules,
    capacity: Real | Schedules,
    patience: Distributions | None,
    nan_if_unstable: bool,
    busyness: Distributions | None,
    /,
) -> Queues: ...
def erlang_b(servers: Real, load: Real, /) -> Any: ...
def erlang_c(servers: Real, load: Real, /) -> Any: ...
