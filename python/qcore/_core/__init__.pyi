from . import birth_death as birth_death
from . import bulk as bulk
from . import chains as chains
from . import combined as combined
from . import custom as custom
from . import distributions as distributions
from . import ggc as ggc
from . import inversion as inversion
from . import limited as limited
from . import logs as logs
from . import map as map
from . import mg1 as mg1
from . import mginf as mginf
from . import mmc as mmc
from . import model as model
from . import networks as networks
from . import priority as priority
from . import schedule as schedule
from . import simulation as simulation
from . import sizing as sizing
from . import stations as stations
from . import variables as variables

class UnstableQueueError(ValueError): ...
class ConvergenceError(RuntimeError): ...
class AccuracyWarning(RuntimeWarning): ...

def get_num_threads() -> int: ...
def set_num_threads(threads: float, /) -> None: ...
def simd_level() -> str: ...
