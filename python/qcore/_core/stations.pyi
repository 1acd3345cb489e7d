from typing import Any

from .._base.arguments import Array, Real
from .schedule import Schedules
from .variables import Distributions

class Autoscalers: ...
class RetryRules: ...

class Stations:
    @property
    def shape(self) -> tuple[int, ...]: ...

def autoscalers(
    target: Real, interval: Real, setup: Real, minimum: Real, maximum: Real, /
) -> Autoscalers: ...
def retries(
    attempts: Real, delay: Real | Distributions, probability: Real, timeout: Real | None, /
) -> RetryRules: ...
def stations(
    service: Any,
    servers: Real | Schedules | Autoscalers,
    capacity: Real | Schedules,
    patience: Any,
    discipline: int,
    balancer: int | None,
    speeds: Array | None,
    max_batch: Real,
    min_batch: Real,
    batch_timeout: Real | None,
    retries: RetryRules | None,
    /,
) -> Stations: ...
