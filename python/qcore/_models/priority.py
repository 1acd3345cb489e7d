"""One server and several classes of customers."""

from __future__ import annotations

import operator
import reprlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base.values import items_of, parameter, real, snapshot
from .._core import priority as _priority
from .._distributions.inputs import native_distribution
from .._plots.priority import plot_classes
from .model import Model, OnUnstable, nan_if_unstable
from .summary import Summary, summary_from

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PriorityMG1(Model):
    """One server, who takes the highest class that is present, and each class in order of arrival.

    `classes` has the results of each class. The queue's own times and shares are those of all
    customers together, and numbers of customers are offered only by class.

    Parameters
    ----------
    arrival_rates : sequence of array_like
        The Poisson rate of each class, the highest first. The entries broadcast together.
    services : sequence of distributions
        The service time of each class.
    preemptive : bool, default False
        Whether an arrival interrupts the service of a lower class, which later resumes.
    on_unstable : {"raise", "nan"}
        What a steady-state result of an overloaded class is: an `UnstableQueueError`, or NaN.

    Examples
    --------
    >>> import qcore as qc
    >>> queue = qc.PriorityMG1([0.2, 0.6], [qc.Exponential(mean=1)] * 2)
    >>> queue.summary().mean_waiting_time.round(3)
    array([1., 5.])
    >>> round(queue.classes[0].waiting_time().ppf(0.99), 3)
    5.478
    """

    __slots__ = ()
    _native: _priority.Queues
    arrival_rates = parameter(0, "The arrival rate of each class.")
    services = parameter(1, "The service time of each class.")
    preemptive = parameter(2, "Whether higher classes interrupt a service.")
    on_unstable = parameter(3, "What a steady-state result of an overloaded class is.")

    def __init__(
        self,
        arrival_rates: Sequence[ArrayLike] | ArrayLike,
        services: Sequence[Any],
        *,
        preemptive: bool = False,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        if not isinstance(preemptive, bool | np.bool_):
            raise TypeError(f"preemptive must be True or False, got {reprlib.repr(preemptive)}")
        given, services = items_of("arrival_rates", arrival_rates), items_of("services", services)
        rates = tuple(real(f"arrival_rates[{k}]", rate) for k, rate in enumerate(given))
        laws = [native_distribution(f"services[{k}]", law) for k, law in enumerate(services)]
        self._arguments = (rates, snapshot(services), bool(preemptive), on_unstable)
        self._native = _priority.queues(rates, laws, bool(preemptive), nan_if_unstable(on_unstable))

    @property
    def classes(self) -> tuple[PriorityClass, ...]:
        """The results of each class, the highest first."""
        return tuple(PriorityClass(self, k) for k in range(len(self.services)))

    def summary(self, within: ArrayLike | None = None) -> Summary:
        """Return the usual means and probabilities by name, with the class as the last axis.

        Parameters
        ----------
        within : array_like, optional
            With it, the summary has the `service_level` too.
        """
        rows = [one.summary(within) for one in self.classes]
        return summary_from({key: np.stack([row[key] for row in rows], -1) for key in rows[0]})

    def plot(
        self, ax: Axes | None = None, *, of: Literal["waiting", "sojourn"] = "waiting"
    ) -> Axes:
        """Draw the tails of all the classes on a logarithmic scale, and return the axes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, the current axes.
        of : {"waiting", "sojourn"}
            The time to draw.
        """
        if not isinstance(of, str) or of not in ("waiting", "sojourn"):
            raise ValueError(f"of must be 'waiting' or 'sojourn', got {reprlib.repr(of)}")
        times = [getattr(one, f"{of}_time")() for one in self.classes]
        return plot_classes(self, times, f"{of} time", ax)


class PriorityClass(Model):
    """One class of a `PriorityMG1`, as its `classes` gives it.

    A wait ends when service first starts, so an interrupted customer is in the system but not
    among those waiting. The class has a steady state if it and those above it have a load under 1.

    Parameters
    ----------
    queue : PriorityMG1
    index : int
        The class, from 0 for the highest.

    Examples
    --------
    >>> import qcore as qc
    >>> queue = qc.PriorityMG1([0.2, 5], [qc.Exponential(mean=1)] * 2)
    >>> [one.is_stable() for one in queue.classes]
    [True, False]
    """

    __slots__ = ()
    queue = parameter(0, "The whole queue.")
    index = parameter(1, "The class, from 0 for the highest.")

    def __init__(self, queue: PriorityMG1, index: int) -> None:
        if not isinstance(queue, PriorityMG1):
            raise TypeError(f"queue must be a PriorityMG1, got {reprlib.repr(queue)}")
        if not 0 <= (index := operator.index(index)) < len(queue.services):
            raise ValueError(f"index must be from 0 to {len(queue.services) - 1}, got {index}")
        self._arguments = (queue, index)
        self._native = queue._native.one_class(index)

    def __repr__(self) -> str:
        return f"{self.queue!r}.classes[{self.index}]"
