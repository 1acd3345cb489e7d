"""What every queue offers."""

import reprlib
from typing import ClassVar, Literal, TypeAlias

from numpy.typing import ArrayLike

from .._base.arguments import Result, optional, real
from .._base.values import Value
from .._core.model import Models
from .._variables.random_variable import NO_KEYWORDS, Count, Time
from .summary import Summary, summary_from

OnUnstable: TypeAlias = Literal["raise", "nan"]
RAISE = "raise"


def nan_if_unstable(on_unstable: object) -> bool:
    """`on_unstable` as the core takes it."""
    if not isinstance(on_unstable, str) or on_unstable not in ("raise", "nan"):
        raise ValueError(f"on_unstable must be 'raise' or 'nan', got {reprlib.repr(on_unstable)}")
    return bool(on_unstable == "nan")


def refuse_initial_without_t(initial: object) -> None:
    """A steady state has no start, so only the default of `initial` may come with it."""
    if type(initial) is int and initial == 0:
        return
    if isinstance(initial, str) or not isinstance(n := real("initial", initial), float | int) or n:
        raise ValueError(f"initial applies only with t, got initial={reprlib.repr(initial)} alone")


class Model(Value):
    """A queue, or an array of them. All but `load` and `is_stable` are of the steady state."""

    __slots__ = ("_arguments", "_native")
    _native: Models
    _summary_keys: ClassVar[tuple[str, ...]] = (
        "load",
        "utilization",
        "throughput",
        "blocking_probability",
        "empty_probability",
        "mean_number_in_system",
        "mean_number_waiting",
        "mean_waiting_time",
        "mean_sojourn_time",
    )

    def load(self) -> Result:
        """Return the offered work per unit time."""
        return self._native.load()

    def is_stable(self) -> Result:
        """Return whether a steady state exists."""
        return self._native.is_stable()

    def blocking_probability(self) -> Result:
        """Return the share of customers who are lost because there is no room."""
        return self._native.blocking_probability()

    def throughput(self) -> Result:
        """Return the customers served per unit time."""
        return self._native.throughput()

    def utilization(self) -> Result:
        """Return the share of its time that a server spends serving."""
        return self._native.utilization()

    def delay_probability(self) -> Result:
        """Return the share of accepted customers whose service cannot start at once."""
        return self._native.delay_probability()

    def service_level(self, within: ArrayLike) -> Result:
        """Return the share of all arrivals whose service starts within a time.

        Parameters
        ----------
        within : array_like
            The longest wait that counts. A customer who is lost or gives up never counts.
        """
        return self._native.service_level(real("within", within))

    def summary(self, within: ArrayLike | None = None) -> Summary:
        """Return the usual means and probabilities by name.

        Parameters
        ----------
        within : array_like, optional
            With it, the summary has the `service_level` too.
        """
        within = optional("within", within)
        return summary_from(self._native.summary(self._keys_for(within), within))

    def _keys_for(self, within: object) -> tuple[str, ...]:
        last = () if within is None else ("service_level",)
        return (*self._summary_keys, "delay_probability", *last)

    def number_in_system(self) -> Count:
        """Return the time-average number of customers present."""
        return Count(self._native.number_in_system(), (self, "number_in_system", NO_KEYWORDS))

    def number_waiting(self) -> Count:
        """Return the time-average number present, without those in service."""
        return Count(self._native.number_waiting(), (self, "number_waiting", NO_KEYWORDS))

    def waiting_time(self) -> Time:
        """Return the time from an accepted customer's arrival to the start of its service."""
        return Time(self._native.waiting_time(), (self, "waiting_time", NO_KEYWORDS))

    def sojourn_time(self) -> Time:
        """Return the time from an accepted customer's arrival to the end of its service."""
        return Time(self._native.sojourn_time(), (self, "sojourn_time", NO_KEYWORDS))
