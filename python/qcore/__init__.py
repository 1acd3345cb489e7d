"""Exact numerical queueing analysis: right or loud.

Models (`MG1`, `MGInf`) take distributions and give random variables. Every scalar parameter may be
an array, and all of them broadcast together.
"""

from ._core import AccuracyWarning, ConvergenceError, UnstableQueueError
from ._custom import *
from ._distributions import *
from ._inversion import *
from ._limited import *
from ._mg1 import *
from ._mginf import *
from ._summary import *
from ._sweep import *
from ._threads import *
from ._vacations import *
from ._variables import *

__version__ = "0.1.0"

# Pickles and reprs name the package, never a private module.
for _name, _value in list(globals().items()):
    if not _name.startswith("_"):
        _value.__module__ = __name__
