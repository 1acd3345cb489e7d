"""How the core uses the processor."""

from .. import _core
from .arguments import one_number


def get_num_threads() -> int:
    """Return the most threads that one call uses.

    It starts as ``QCORE_NUM_THREADS``, or else as the number of cores that the process may use,
    which a container's CPU quota can lower.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.get_num_threads() >= 1
    True
    """
    return _core.get_num_threads()


def set_num_threads(threads: int) -> None:
    """Set the most threads that one call uses. This never changes a result's bits.

    Parameters
    ----------
    threads : int
        From 1 to 1024.

    Examples
    --------
    >>> import qcore as qc
    >>> before = qc.get_num_threads()
    >>> qc.set_num_threads(1)
    >>> qc.get_num_threads()
    1
    >>> qc.set_num_threads(before)
    """
    _core.set_num_threads(one_number("threads", threads))


def simd_level() -> str:
    """Return the vector kernels in use: ``"avx512"``, ``"avx2"`` or ``"baseline"``.

    They are the widest that the processor has, unless ``QCORE_SIMD`` names a lower level.

    Examples
    --------
    >>> import qcore as qc
    >>> qc.simd_level() in ("avx512", "avx2", "baseline")
    True
    """
    return _core.simd_level()
