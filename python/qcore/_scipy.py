"""SciPy's distributions as qcore's."""

from ._core.variables import Batches, Distributions


def as_distribution(name: str, value: object) -> Distributions | None:
    """The native form of a SciPy distribution, or None if `value` is not one."""
    return None


def as_batch(value: object) -> Batches | None:
    """The native form of a discrete SciPy distribution, or None if `value` is not one."""
    return None
