"""Requests as they came."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base.arguments import one_number, real
from .._base.draws import RandomState, one_seed
from .._base.remedies import warn_if_misaligned
from .._base.values import Value, parameter
from .._core import logs as _logs
from .._plots.runs import plot_log
from .timestamps import Clock, Timestamps

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Log(Value):
    """Requests as they came, each with its own time and size, for `simulate` and `min_servers`.

    Parameters
    ----------
    timestamps : array_like, shape (n,)
        The arrivals, in any order: numbers, or datetimes, whose unit is then the second.
    durations : float or array_like, shape (n,)
        The service times, without any wait. With datetimes they may be timedeltas.
    classes : array_like, shape (n,), optional
        Whole numbers, of which 0 is the highest class.
    patience : float or array_like, shape (n,), optional
        How long a request will wait for its service to start.

    Examples
    --------
    >>> import qcore as qc
    >>> log = qc.Log([12, 10, 14], [1, 3, 2])
    >>> log.timestamps, log.durations, log.load()
    (array([0., 2., 4.]), array([3., 1., 2.]), 1.0)
    """

    __slots__ = ("_arguments", "_clock", "_native", "_start")
    timestamps = parameter(0, "The arrivals, ascending from 0.")
    durations = parameter(1, "The service times, in that order.")
    classes = parameter(2, "The class of each request, or None.")
    patience = parameter(3, "The patience of each request, or None.")

    def __init__(
        self,
        timestamps: ArrayLike,
        durations: ArrayLike,
        *,
        classes: ArrayLike | None = None,
        patience: ArrayLike | None = None,
    ) -> None:
        warn_if_misaligned(
            2, timestamps=timestamps, durations=durations, classes=classes, patience=patience
        )
        given = Timestamps(timestamps)
        limits = given.column("", None) if patience is None else given.lengths("patience", patience)
        native = _logs.log(
            given.in_units(),
            given.lengths("durations", durations) / given.per_unit,
            given.column("classes", classes),
            limits / given.per_unit,
        )
        # A schedule's edges are on the clock that the timestamps had.
        self._clock: Clock = given.clock
        self._start: float = native.start()
        self._hold(native)

    def _hold(self, native: _logs.Log) -> None:
        columns = native.timestamps(), native.durations(), native.classes(), native.patience()
        self._arguments = tuple(real("", column) if column.size else None for column in columns)
        self._native = native

    def _with(self, native: _logs.Log) -> Log:
        made = object.__new__(type(self))
        made._clock, made._start = self._clock, self._start
        made._hold(native)
        return made

    def _parameters(self) -> dict[str, Any]:
        return {}

    def __len__(self) -> int:
        return len(self.timestamps)

    def __repr__(self) -> str:
        return f"<Log of {len(self)} requests in {self.timestamps[-1]:.6g}, load {self.load():.4g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        *call, state = super().__reduce__()
        return *call, (state, {"_origin_and_zone": (*self._clock, self._start)})

    def _restore_clock(self, parts: tuple[Any, Any, float]) -> None:
        self._clock, self._start = Clock(*parts[:2]), parts[2]

    _origin_and_zone = property(None, _restore_clock)

    def rate(self) -> float:
        """Return the requests per unit time."""
        return self._native.rate()

    def load(self) -> float:
        """Return the work per unit time: the servers that it would keep busy, on average."""
        return self._native.load()

    def scaled(self, factor: float) -> Log:
        """Return the same traffic, `factor` times as fast. Its bursts are as large, and shorter."""
        return self._with(self._native.scaled(one_number("factor", factor)))

    def grown(
        self, factor: float, *, window: float | None = None, random_state: RandomState = 0
    ) -> Log:
        """Return the traffic of `factor` times the users, by adding copies of the log.

        Parameters
        ----------
        factor : float
            A fraction of a copy, or a factor under 1, keeps each request with that probability.
        window : float, optional
            Each copy moves as a whole by one random shift of up to this, and wraps round. What is
            slower, such as a daily cycle, is shared, and short bursts are not. By default it is a
            hundredth of the span.
        random_state : int or numpy.random.Generator, default 0
        """
        reach = None if window is None else one_number("window", window)
        seed = one_seed(random_state)
        return self._with(self._native.grown(one_number("factor", factor), reach, seed))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the load and the requests over time, and return the axes."""
        return plot_log(self.timestamps, self.durations, ax)
