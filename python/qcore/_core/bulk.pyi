from .._base.arguments import Real
from .model import Models
from .variables import Counts, Distributions

class Queues(Models):
    def batch_size(self) -> Counts: ...

def queues(
    arrival_rate: Real,
    service: Distributions | list[Distributions],
    max_batch: Real,
    min_batch: Real,
    batch_timeout: Real | None,
    waiting_room: Real,
    nan_if_unstable: bool,
    /,
) -> Queues: ...
