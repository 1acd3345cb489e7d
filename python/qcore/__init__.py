"""Queueing analysis: exact where it can be, and otherwise simulated with an honest interval.

Models such as `MMc`, `MG1`, `GGc`, `BulkMG1` and `Network` are solved exactly. `simulate` runs a
`Station` or a `Log`, and has the same results. Every scalar parameter may be an array, and all of
them broadcast together.
"""

from ._arrivals.log import Log
from ._arrivals.map import MAP
from ._arrivals.schedule import Schedule
from ._base.errors import AccuracyWarning, ConvergenceError, UnstableQueueError
from ._base.threads import get_num_threads, set_num_threads, simd_level
from ._base.values import _unpickled
from ._distributions.combined import maximum, minimum
from ._distributions.custom import Custom, Riccati
from ._distributions.distribution import Distribution
from ._distributions.families import (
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
from ._distributions.measured import Histogram, kaplan_meier
from ._models.birth_death import BirthDeath
from ._models.bulk import BulkMG1
from ._models.chains import MarkovChain
from ._models.ggc import GGc
from ._models.limited import OptimalPolicy, characteristic_roots, optimize_policy
from ._models.mg1 import MG1
from ._models.mginf import MGInf
from ._models.mmc import MMc, erlang_b, erlang_c
from ._models.network import Network, NetworkStation
from ._models.priority import PriorityClass, PriorityMG1, PriorityMMc
from ._models.qbd import QBD
from ._models.station import Autoscaler, Retries, Station
from ._models.summary import Summary
from ._models.vacations import MultipleVacations, Setup, SingleVacation
from ._simulation.replay import replay
from ._simulation.simulation import Simulation, simulate
from ._tools.inversion import invert_laplace, invert_pgf
from ._tools.sizing import max_arrival_rate, min_capacity, min_servers
from ._tools.sweep import sweep
from ._variables.random_variable import Count, RandomVariable, Time

__version__ = "0.3.0"

__all__ = [
    "MAP",
    "MG1",
    "QBD",
    "AccuracyWarning",
    "Autoscaler",
    "BirthDeath",
    "BulkMG1",
    "ConvergenceError",
    "Count",
    "Custom",
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "GGc",
    "Gamma",
    "Geometric",
    "Histogram",
    "HyperExponential",
    "Log",
    "Lognormal",
    "MGInf",
    "MMc",
    "MarkovChain",
    "Mixture",
    "MultipleVacations",
    "Network",
    "NetworkStation",
    "OptimalPolicy",
    "Pareto",
    "PhaseType",
    "PriorityClass",
    "PriorityMG1",
    "PriorityMMc",
    "RandomVariable",
    "Retries",
    "Riccati",
    "Schedule",
    "Setup",
    "Simulation",
    "SingleVacation",
    "Station",
    "Summary",
    "Time",
    "Uniform",
    "UnstableQueueError",
    "Weibull",
    "characteristic_roots",
    "erlang_b",
    "erlang_c",
    "get_num_threads",
    "invert_laplace",
    "invert_pgf",
    "kaplan_meier",
    "max_arrival_rate",
    "maximum",
    "min_capacity",
    "min_servers",
    "minimum",
    "optimize_policy",
    "replay",
    "set_num_threads",
    "simd_level",
    "simulate",
    "sweep",
]

# Pickles and tracebacks name the package, never a private module. A class keeps its module, where
# `inspect` looks for its source, and its objects are pickled through `_unpickled`.
for _item in _unpickled, *map(globals().__getitem__, __all__):
    if not isinstance(_item, type) or issubclass(_item, Exception):
        _item.__module__ = __name__
