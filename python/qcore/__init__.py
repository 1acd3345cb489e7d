"""Exact numerical queueing analysis: right or loud.

Models (`MG1`, `MGInf`) take distributions and give random variables. Every scalar parameter may be
an array, and all of them broadcast together.
"""

from ._core import AccuracyWarning, ConvergenceError, UnstableQueueError
from ._custom import Custom, Riccati
from ._distributions import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Geometric,
    HyperExponential,
    Lognormal,
    Mixture,
    Pareto,
    PhaseType,
    Uniform,
    Weibull,
)
from ._inputs import Distribution
from ._inversion import invert_laplace, invert_pgf
from ._limited import OptimalPolicy, characteristic_roots, optimize_policy
from ._mg1 import MG1, min_capacity
from ._mginf import MGInf
from ._summary import Summary
from ._sweep import sweep
from ._threads import get_num_threads, set_num_threads, simd_level
from ._vacations import MultipleVacations, SingleVacation
from ._variables import Count, RandomVariable, Time

__version__ = "0.1.0"

__all__ = [
    "MG1",
    "AccuracyWarning",
    "ConvergenceError",
    "Count",
    "Custom",
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Geometric",
    "HyperExponential",
    "Lognormal",
    "MGInf",
    "Mixture",
    "MultipleVacations",
    "OptimalPolicy",
    "Pareto",
    "PhaseType",
    "RandomVariable",
    "Riccati",
    "SingleVacation",
    "Summary",
    "Time",
    "Uniform",
    "UnstableQueueError",
    "Weibull",
    "characteristic_roots",
    "get_num_threads",
    "invert_laplace",
    "invert_pgf",
    "min_capacity",
    "optimize_policy",
    "set_num_threads",
    "simd_level",
    "sweep",
]

# Pickles name the package, never a private module.
for _name in __all__:
    globals()[_name].__module__ = __name__
