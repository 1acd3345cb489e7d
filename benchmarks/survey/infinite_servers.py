"""M/G/inf against closed forms and quadrature."""

import math

import numpy as np
import qcore as qc
from scipy import integrate

from .checks import Case, Check, Promise
from .models import SMOOTH, Law, log_uniform


def infinite_server_case(rng):
    """M/G/inf against Takacs' means, quadrature and a change of time unit."""
    law, load, unit = Law.draw(rng), log_uniform(rng, 1e-6, 50), log_uniform(rng, 1e-9, 1e9)
    queue, other = (qc.MGInf(load / u, law.with_mean(u)) for u in (unit, 1.0))
    x = np.array([log_uniform(rng, 0.05, 1), log_uniform(rng, 1, 6)]) * math.expm1(load) / load
    t = log_uniform(rng, 0.01, 30)
    inverted = Promise(absolute=1e-6 if law.family == "empirical" else 1e-9)

    def renewal():
        empty = lambda u: other.number_in_system(t=u).pmf(0)  # noqa: E731
        area = integrate.tanhsinh(empty, 0, t, rtol=1e-13, minlevel=8).integral
        return queue.renewal_function(t * unit), empty(t) + load * area

    checks = [
        Check(
            "M/G/inf busy period mean",
            Promise(1e-10),
            lambda: (queue.busy_period().mean(), unit * math.expm1(load) / load),
        ),
        Check(
            "M/G/inf busy period sf",
            inverted,
            lambda: (queue.busy_period().sf(x * unit), other.busy_period().sf(x)),
            is_identity=True,
        ),
    ]
    if law.family in SMOOTH and law.cv > 0.1:
        checks.append(Check("M/G/inf renewal function", Promise(1e-10), renewal, is_identity=True))
    return Case(queue, law.family in SMOOTH, checks)
