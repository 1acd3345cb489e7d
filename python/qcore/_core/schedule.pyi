from typing import Any

from .._base.arguments import Array, Real

class Schedules:
    def at(self, t: Real, /) -> Any: ...

def schedules(edges: Array, values: Array, /) -> Schedules: ...
