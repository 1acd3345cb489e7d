from .._base.arguments import Real
from .map import Maps
from .model import Models
from .variables import Distributions

def queues(
    arrivals: Real | Distributions | Maps,
    service: Distributions,
    servers: Real,
    capacity: Real,
    nan_if_unstable: bool,
    /,
) -> Models: ...
