from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Array, Real
from .variables import Batches, Distributions

def characteristic_roots(
    arrival_rate: Real,
    service: Distributions,
    vacation: Distributions,
    limit: Real,
    batch: Batches,
    /,
) -> NDArray[np.complex128]: ...
def optimize_policy(
    arrival_rate: Real,
    service: Distributions,
    vacation: Distributions,
    sojourn_cost: Real,
    switch_cost: Real,
    max_limit: Real,
    max_busy_period: Real,
    /,
) -> tuple[NDArray[np.int64], NDArray[np.int64], Array, dict[str, NDArray[Any]]]: ...
