from collections.abc import Sequence

from .._base.arguments import Real
from .model import Models
from .variables import Distributions

class Queues(Models):
    def one_class(self, index: int, /) -> Models: ...

def queues(
    arrival_rates: Sequence[Real],
    services: Sequence[Distributions],
    preemptive: bool,
    nan_if_unstable: bool,
    /,
) -> Queues: ...

class Centres(Models):
    def one_class(self, index: int, /) -> Models: ...

def centres(
    arrival_rates: Sequence[Real], service_rate: Real, servers: Real, nan_if_unstable: bool, /
) -> Centres: ...
