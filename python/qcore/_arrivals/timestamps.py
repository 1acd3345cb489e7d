"""A log's timestamps and durations, as numbers on one clock."""

import datetime as dt
import importlib.util
import reprlib
from typing import Any, NamedTuple, NoReturn
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import Array, at_index, real
from .._base.optional import require

_LARGEST_EXACT = 2**53  # among whole numbers in a double
_UTC = dt.timezone.utc


class Clock(NamedTuple):
    """The zero of some times: a number, a timedelta, or a datetime, in UTC if it has a zone."""

    origin: Any = 0
    zone: dt.tzinfo | None = None

    @property
    def is_dated(self) -> bool:
        return isinstance(self.origin, np.datetime64 | np.timedelta64)

    def offset_of(self, name: str, other: "Clock") -> float:
        """The other's zero, in this one's unit and from its zero."""
        if not (self.is_dated or other.is_dated):
            return float(int(other.origin) - int(self.origin))
        if type(other.origin) is not type(self.origin) or (other.zone is None) != (
            self.zone is None
        ):
            raise TypeError(
                f"{name} must be on one clock: all numbers, or all datetimes, with a time zone or "
                "all without"
            )
        return float((other.origin - self.origin) / np.timedelta64(1, "s"))


class Timestamps:
    """Numbers, datetimes or timedeltas, in any order.

    Datetimes are counted in whole ticks since the earliest, so that decimal times tie exactly.

    Attributes
    ----------
    ticks : ndarray
        The times, in the order given.
    per_unit : float
        The ticks in the user's unit of time, which for datetimes is the second.
    """

    def __init__(self, timestamps: Any, name: str = "timestamps") -> None:
        self._name = name
        timestamps, self._zone = _without_zone(timestamps)
        self._is_pandas = self._zone is not None
        times = _unmasked(name, timestamps)
        if times.ndim != 1:
            raise ValueError(f"{name} must be a 1-dimensional array, got shape {times.shape}")
        if times.dtype.kind == "O":
            times = self._from_objects(times)
        self._is_whole = times.dtype.kind in "iu" and times.size > 0
        self._origin: Any = 0
        self.per_unit = 1.0
        if times.dtype.kind in "mM":
            times = self._since_earliest(times)
        elif times.dtype.kind in "SUT":
            _refuse_text(name, times[0] if times.size else "")
        elif self._is_whole and max(-int(times.min()), int(times.max())) > _LARGEST_EXACT:
            self._origin = times.min()
            times = (times - self._origin).view(np.uint64)
        self.ticks: Array = _floats(name, times)

    @property
    def clock(self) -> "Clock":
        """What the ticks count from."""
        return Clock(self._origin, self._zone)

    def in_units(self) -> Array:
        """The times in the user's unit, from some origin."""
        return self.ticks / self.per_unit

    def lengths(self, name: str, value: Any) -> Array:
        """One length of time, or one for each customer, in ticks."""
        lengths = _unmasked(name, value)
        if lengths.ndim > 1:
            raise ValueError(
                f"{name} must be one time or a 1-dimensional array, got shape {lengths.shape}"
            )
        if lengths.ndim == 1 and len(lengths) != len(self.ticks):
            raise ValueError(
                f"{name} must be of the same length as timestamps, {len(self.ticks)}, "
                f"got {len(lengths)}"
            )
        lengths = np.atleast_1d(lengths)
        if lengths.dtype.kind == "O":
            _check_present(name, np.array([_is_missing(item) for item in lengths]))
            if all(isinstance(item, dt.timedelta | np.timedelta64) for item in lengths):
                self._check_dated(name)
                lengths = np.array([_nanoseconds(name, item) / 10**9 for item in lengths])
        if lengths.dtype.kind == "m":
            self._check_dated(name)
            _check_present(name, np.isnat(lengths))
            lengths = _refined(name, lengths) / np.timedelta64(1, "s")
        numbers = _floats(name, lengths)
        if name == "durations":
            _check_present(name, np.isnan(numbers))
        if not self._is_dated() or not (numbers >= 0).all():
            return numbers  # the core's refusal then quotes the value as given
        ticks = numbers * self.per_unit
        whole = np.rint(ticks)
        return np.where(whole / self.per_unit == numbers, whole, ticks)

    def column(self, name: str, value: Any) -> Array:
        """One number, one for each customer, or none for None."""
        if value is None:
            return np.empty(0)
        numbers = np.atleast_1d(_floats(name, _unmasked(name, value)))
        if numbers.ndim > 1 or (np.ndim(value) > 0 and len(numbers) != len(self.ticks)):
            raise ValueError(
                f"{name} must be of the same length as timestamps, {len(self.ticks)}, "
                f"got shape {numbers.shape}"
            )
        return numbers

    def restored(self, ticks: Array) -> Any:
        """Times of the type that was given, as far as it can hold them. NaN is a missing time."""
        if self._is_whole:
            return self._as_large_integers(ticks) if self._is_large() else _whole_if_exact(ticks)
        if not self._is_dated():
            return ticks
        room = np.iinfo(np.int64).max - max(int(self._origin.astype(np.int64)), 0)
        if (ticks >= room).any():
            raise ValueError(
                f"a departure is beyond the range of {self._origin.dtype}; "
                "with datetimes, durations must be in seconds"
            )
        unit, _ = np.datetime_data(self._origin.dtype)
        times = self._origin + np.rint(ticks).astype(f"m8[{unit}]")
        if self._zone is None:
            return times
        if self._is_pandas and importlib.util.find_spec("pandas"):
            utc = require("pandas").DatetimeIndex(times.ravel(), tz="UTC")
            return utc.tz_convert(self._zone).array.reshape(times.shape)
        local = np.frompyfunc(lambda t: t and t.replace(tzinfo=_UTC).astimezone(self._zone), 1, 1)
        return local(times.astype("M8[us]").astype(object))

    def _is_dated(self) -> bool:
        return isinstance(self._origin, np.datetime64 | np.timedelta64)

    def _check_dated(self, name: str) -> None:
        if not self._is_dated():
            raise TypeError(f"{name} must be numbers in the unit of the timestamps, as they are")

    def _is_large(self) -> bool:
        return isinstance(self._origin, np.integer)

    def _as_large_integers(self, ticks: Array) -> NDArray[Any]:
        """Floats would round these, so a missing time is None among Python's integers."""
        kind = self._origin.dtype
        if (ticks >= np.iinfo(kind).max - int(self._origin)).any():
            raise ValueError(
                f"a departure is beyond the range of {kind}; "
                "durations must be in the unit of the timestamps"
            )
        missing = np.isnan(ticks)
        times = self._origin + np.rint(np.where(missing, 0, ticks)).astype(np.uint64).view(kind)
        return np.where(missing, np.array(None), times) if missing.any() else np.asarray(times)

    def _since_earliest(self, times: NDArray[Any]) -> NDArray[Any]:
        _check_present(self._name, np.isnat(times))
        times = _refined(self._name, times)
        unit, _ = np.datetime_data(times.dtype)
        self._origin = times.min() if times.size else np.zeros((), times.dtype)[()]
        self.per_unit = 1e6 * float(np.timedelta64(1, "us") / np.timedelta64(1, unit))  # type: ignore[call-overload]
        return np.asarray(times - self._origin).view(np.uint64)

    def _from_objects(self, items: NDArray[Any]) -> NDArray[Any]:
        _check_present(self._name, np.array([_is_missing(item) for item in items]))
        if items.size and isinstance(items[0], str):
            _refuse_text(self._name, items[0])
        kinds = (dt.date, np.datetime64), (dt.timedelta, np.timedelta64)
        kind = next((kind for kind in kinds if items.size and isinstance(items[0], kind)), None)
        if kind is None:
            return _integers(items) if all(map(_is_integer, items)) else items
        self._zone = getattr(items[0], "tzinfo", None)
        self._is_pandas = hasattr(items[0], "nanosecond")
        for i, item in enumerate(items):
            is_naive = getattr(item, "tzinfo", None) is None
            if not isinstance(item, kind) or is_naive != (self._zone is None):
                raise TypeError(
                    f"{self._name} must be all of one kind, with a time zone or without, "
                    f"got {item!r} after {items[0]!r}{at_index((i,))}"
                )
        return _on_one_clock(self._name, items, "M" if kind is kinds[0] else "m")


def _without_zone(column: Any) -> tuple[Any, dt.tzinfo | None]:
    """A column of pandas, polars or Arrow in a form that NumPy reads as UTC, and its time zone."""
    kind = getattr(column, "dtype", getattr(column, "type", None))
    if hasattr(kind, "kind"):
        held = getattr(getattr(kind, "categories", None), "dtype", kind)
        if getattr(held, "kind", "") != "M" or isinstance(kind, np.dtype):
            return column, None
        index = require("pandas").DatetimeIndex(column.astype(held))
        return (index if index.tz is None else index.tz_convert(None)), index.tz
    name = getattr(kind, "time_zone", getattr(kind, "tz", None))
    if name is None:
        return column, None
    return column, dt.datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)


def _refined(name: str, times: NDArray[Any]) -> NDArray[Any]:
    """In microseconds or less, since departures fall between the ticks of a coarse clock."""
    unit, _ = np.datetime_data(np.promote_types(times.dtype, f"{times.dtype.kind}8[us]"))
    finer = np.dtype(f"{times.dtype.kind}8[{unit}]")  # a tick may be 100 ns
    try:
        refined = times.astype(finer, copy=False)
    except OverflowError:
        _refuse_range(name, finer)
    # Older NumPy wraps round in silence.
    if refined is not times and (refined.astype(times.dtype) != times).any():
        _refuse_range(name, finer)
    return refined


def _on_one_clock(name: str, items: NDArray[Any], kind: str) -> NDArray[Any]:
    """Datetimes or timedeltas of any types, in microseconds if none has nanoseconds."""
    counts = [_nanoseconds(name, item) for item in items]
    unit, tick = ("ns", 1) if any(count % 1000 for count in counts) else ("us", 1000)
    if max(map(abs, counts), default=0) // tick >= 2**63:
        _refuse_range(name, np.dtype(f"{kind}8[{unit}]"))
    return np.array([count // tick for count in counts], np.int64).view(f"{kind}8[{unit}]")


def _nanoseconds(name: str, item: Any) -> int:
    """Of a timedelta, or since 1970, in UTC if a datetime has a zone."""
    if hasattr(item, "to_numpy"):  # pandas's have nanoseconds
        item = item.to_numpy()
    if isinstance(item, np.generic):
        tick = _refined(name, np.array([item]))
        per_microsecond = np.timedelta64(1, "us") / np.ones((), tick.dtype.str.replace("M", "m"))
        return int(tick.view(np.int64)[0]) * 1000 // int(per_microsecond)
    if isinstance(item, dt.datetime):
        item -= dt.datetime(1970, 1, 1, tzinfo=item.tzinfo and _UTC)
    elif isinstance(item, dt.date):
        item -= dt.date(1970, 1, 1)
    return int(item // dt.timedelta(microseconds=1)) * 1000


def _refuse_range(name: str, kind: np.dtype[Any]) -> NoReturn:
    raise ValueError(f"{name} must be within the range of {kind}; give numbers instead")


def _is_integer(item: object) -> bool:
    return isinstance(item, int | np.integer) and not isinstance(item, bool)


def _integers(items: NDArray[Any]) -> NDArray[Any]:
    """In 64 bits, which NumPy would trade for floats if the signs or types were mixed."""
    whole = [int(item) for item in items]
    try:
        return np.array(whole, np.int64 if max(whole, default=0) < 2**63 else np.uint64)
    except OverflowError:
        raise ValueError("timestamps must fit in 64 bits; subtract the earliest first") from None


def _whole_if_exact(times: Array) -> NDArray[Any]:
    """As in pandas, a fraction or a missing value makes floats of a column of integers."""
    is_exact = (times == np.rint(times)).all() and times.max(initial=0) <= _LARGEST_EXACT
    return times.astype(np.int64) if is_exact else times


def _unmasked(name: str, value: Any) -> NDArray[Any]:
    if np.ma.is_masked(value):
        _check_present(name, np.ma.getmaskarray(value))
    array = np.asarray(value)
    # NumPy would round large integers, or wrap far dates, to give a list one type.
    is_mixed = isinstance(value, list | tuple) and array.dtype.kind in "fmM" and array.ndim == 1
    if is_mixed and (array.dtype.kind != "f" or (value and all(map(_is_integer, value)))):
        return np.fromiter(value, object)
    return array


def _floats(name: str, array: NDArray[Any]) -> Array:
    return np.asarray(array if array.dtype == np.float64 else real(name, array))


def _is_missing(item: Any) -> bool:
    # NaN and NaT differ from themselves, and pandas's NA cannot tell.
    return item is None or ((same := item == item) is not True and same is not np.True_)


def _check_present(name: str, missing: NDArray[np.bool_]) -> None:
    if missing.any():
        where = at_index((int(missing.argmax()),))
        raise ValueError(f"{name} must have no missing value; drop or fill it{where}")


def _refuse_text(name: str, item: object) -> NoReturn:
    raise TypeError(
        f"{name} must be numbers or datetimes, got the text {reprlib.repr(str(item))}; "
        "parse it first, as with pandas.to_datetime"
    )
