"""Several classes of customers."""

from __future__ import annotations

import operator
import reprlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Real, items_of, real
from .._base.values import parameter, snapshot
from .._core import priority as _priority
from .._distributions.inputs import native_distribution
from .._plots.priority import plot_classes
from .model import Model, OnUnstable, nan_if_unstable
from .summary import Summary, summary_from

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _rates(arrival_rates: Any) -> tuple[Real, ...]:
    given = items_of("arrival_rates", arrival_rates)
    return tuple(real(f"arrival_rates[{k}]", rate) for k, rate in enumerate(given))


class _Priorities(Model):
    """A queue of several classes."""

    __slots__ = ()
    _native: _priority.Queues | _priority.Centres

    arrival_rates = parameter(0, "The arrival rate of each class.")

    @property
    def classes(self) -> tuple[PriorityClass, ...]:
        """The results of each class, the highest first."""
        return tuple(PriorityClass(self, k) for k in range(len(self.arrival_rates)))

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


class PriorityMG1(_Priorities):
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
        rates, services = _rates(arrival_rates), items_of("services", services)
        laws = [native_distribution(f"services[{k}]", law) for k, law in enumerate(services)]
        self._arguments = (rates, snapshot(services), bool(preemptive), on_unstable)
        self._native = _priority.queues(rates, laws, bool(preemptive), nan_if_unstable(on_unstable))


class PriorityMMc(_Priorities):
    """Several exponential servers. A free one takes the highest class that waits.

    No service is interrupted. `classes` has the results of each class, and the high ones keep their
    answers when a low one is overloaded. With several servers, one class's `number_in_system` has
    only its mean. The queue's own results are those of all customers together.

    Parameters
    ----------
    arrival_rates : sequence of array_like
        The Poisson rate of each class, the highest first. The entries broadcast together.
    service_rate : array_like
        The rate of one server, for every class.
    servers : array_like
    on_unstable : {"raise", "nan"}
        What a steady-state result of an overloaded class is: an `UnstableQueueError`, or NaN.

    Examples
    --------
    >>> import qcore as qc
    >>> triage = qc.PriorityMMc([1, 3], 1, servers=5)
    >>> triage.summary().mean_waiting_time.round(3)
    array([0.139, 0.693])
    """

    __slots__ = ()
    _summary_keys = tuple(key for key in Model._summary_keys if key != "empty_probability")

    service_rate = parameter(1, "The rate of one server.")
    servers = parameter(2, "The number of servers.")
    on_unstable = parameter(3, "What a steady-state result of an overloaded class is.")

    def __init__(
        self,
        arrival_rates: Sequence[ArrayLike] | ArrayLike,
        service_rate: ArrayLike,
        servers: ArrayLike,
        *,
        on_unstable: OnUnstable = "raise",
    ) -> None:
        rates = _rates(arrival_rates)
        speed, staff = real("service_rate", service_rate), real("servers", servers)
        self._arguments = (rates, speed, staff, on_unstable)
        self._native = _priority.centres(rates, speed, staff, nan_if_unstable(on_unstable))


class PriorityClass(Model):
    """One class of a `PriorityMG1` or a `PriorityMMc`, as its `classes` gives it.

    A wait ends when service first starts, so an interrupted customer is in the system but not
    among those waiting. The class has a steady state if the servers can carry it and those above.

    Parameters
    ----------
    queue : PriorityMG1 or PriorityMMc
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

    def __init__(self, queue: _Priorities, index: int) -> None:
        if not isinstance(queue, _Priorities):
            raise TypeError(
                f"queue must be a PriorityMG1 or PriorityMMc, got {reprlib.repr(queue)}"
            )
        if not 0 <= (index := operator.index(index)) < len(queue.arrival_rates):
            raise ValueError(f"index must be from 0 to {len(queue.arrival_rates) - 1}, got {index}")
        self._arguments = (queue, index)
        self._native = queue._native.one_class(index)

    def _keys_for(self, within: object) -> tuple[str, ...]:
        return self.queue._keys_for(within)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        return f"{self.queue!r}.classes[{self.index}]"
