"""The core's exceptions and its warning, with their documentation."""

from .._core import AccuracyWarning, ConvergenceError, UnstableQueueError

__all__ = ["AccuracyWarning", "ConvergenceError", "UnstableQueueError"]

UnstableQueueError.__doc__ = """A steady-state result was asked of a queue that has no steady state.

Examples
--------
>>> import qcore as qc
>>> qc.MG1(1.2, qc.Exponential(mean=1)).waiting_time()
Traceback (most recent call last):
qcore.UnstableQueueError: the queue is unstable: its load is 1.2...
"""

ConvergenceError.__doc__ = """A method failed its own verification and has no answer to give.

Examples
--------
>>> import qcore as qc
>>> try:
...     roots = qc.characteristic_roots(0.5, qc.Deterministic(1), qc.Deterministic(2), 6)
... except qc.ConvergenceError:
...     roots = None
"""

AccuracyWarning.__doc__ = """A result may miss its promised accuracy.

The message gives the estimate, the worst point, and the cause with its remedy.

Examples
--------
To stop at the first doubtful value:

>>> import warnings
>>> import qcore as qc
>>> with warnings.catch_warnings():
...     warnings.simplefilter("error", qc.AccuracyWarning)
...     qc.MG1(0.5, qc.Exponential(mean=1)).number_in_system(t=5).isf(1e-15)
Traceback (most recent call last):
qcore.AccuracyWarning: estimated error ...
"""
