"""How the core uses the processor."""

from . import _core
from ._values import one_number


def get_num_threads() -> int:
    """Return the most threads that one call uses.

    It starts as ``QCORE_NUM_THREADS``, or else as the number of cores that the process may use.
    """
    return _core.get_num_threads()


def set_num_threads(threads: int) -> None:
    """Set the most threads that one call uses. This never changes a result's bits.

    Parameters
    ----------
    threads : int
        From 1 to 1024.
    """
    _core.set_num_threads(one_number("threads", threads))


def simd_level() -> str:
    """Return the vector kernels in use: ``"avx512"``, ``"avx2"`` or ``"baseline"``.

    They are the widest that the processor has, unless ``QCORE_SIMD`` names a lower level.
    """
    return _core.simd_level()
