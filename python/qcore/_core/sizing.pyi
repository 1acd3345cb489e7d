from collections.abc import Callable
from typing import Any

from .._base.arguments import Real
from .map import Maps
from .model import Models
from .schedule import Schedules
from .variables import Distributions

class Staffings:
    def servers_for_rates(self, arrival_rate: Real, service_rate: Real, /) -> Any: ...
    def servers_for_laws(
        self, arrivals: Real | Distributions | Maps, service: Distributions, /
    ) -> Any: ...
    def rate_for_models(self, queues: Models, /) -> Any: ...
    def rosters(
        self,
        arrival_rate: Schedules,
        periods: int,
        service_rate: Real | Schedules,
        advance: Callable[[float], object],
        /,
    ) -> Any: ...

def staffings(
    service_level: Real | None,
    within: Real | None,
    mean_waiting_time: Real | None,
    utilization: Real | None,
    blocking: Real | None,
    abandonment: Real | None,
    patience: Distributions | None,
    waiting_room: Real,
    initial: Real,
    done_within: Real | None,
    mean_sojourn_time: Real | None,
    confidence: Real | None,
    busyness: Distributions | None,
    /,
) -> Staffings: ...
def min_capacity(
    arrivals: Real | Distributions | Maps, service: Distributions, blocking: Real, servers: Real, /
) -> Any: ...
