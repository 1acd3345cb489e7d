from .._base.arguments import Array, Real
from .map import Maps
from .model import Models

def queues(
    arrivals: Real | Maps,
    service_rates: Array,
    capacity: Real,
    arrival_factors: Array,
    nan_if_unstable: bool,
    /,
) -> Models: ...
