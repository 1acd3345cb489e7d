"""Replay, against a simulation that follows every event, and the reading of timestamps."""

import datetime as dt

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal


def tick_by_tick(times, durations, servers, capacity, patience):
    """For whole times. At each: departures, starts, giving up, and then arrivals in turn."""
    wait, departure = np.full((2, len(times)), np.nan)
    abandoned = np.zeros(len(times), bool)
    serving, line = [], []

    def settle(now):
        while True:
            serving[:] = [i for i in serving if departure[i] > now]
            if not line or len(serving) == servers:
                break
            serving.append(i := line.pop(0))
            wait[i], departure[i] = now - times[i], now + durations[i]
        for i in [i for i in line if now - times[i] >= patience[i]]:
            line.remove(i)
            wait[i], departure[i], abandoned[i] = patience[i], now, True

    for now in range(times.max() + durations.sum() + 1):
        settle(now)
        for i in np.flatnonzero(times == now):
            if len(serving) + len(line) < capacity:
                line.append(i)
                settle(now)
    return {"wait": wait, "departure": departure, "blocked": np.isnan(wait), "abandoned": abandoned}


@pytest.mark.parametrize("servers", [1, 2, 5, 12])
@pytest.mark.parametrize("places", [0, 3, np.inf])
@pytest.mark.parametrize("is_patient", [True, False])
def test_every_kind_of_tie(servers, places, is_patient):
    rng = np.random.default_rng(servers)
    times, durations = rng.integers(0, 60, 150), rng.integers(0, servers + 2, 150)
    patience = np.full(150, np.inf) if is_patient else rng.integers(0, 5, 150)
    result = qc.replay(times, durations, servers, capacity=servers + places, patience=patience)
    expected = tick_by_tick(times, durations, servers, servers + places, patience)
    assert list(result) == list(expected)
    for name, column in expected.items():
        assert_array_equal(result[name], column, name)


def test_thousands_of_servers_take_constant_services_in_turn():
    times = np.random.default_rng(0).exponential(1 / 3000, 30_000).cumsum().reshape(10, 3000)
    starts = times.copy()
    for k in range(1, 10):
        starts[k] = np.maximum(times[k], starts[k - 1] + 1)
    assert_array_equal(qc.replay(times.ravel(), 1, 3000)["wait"], (starts - times).ravel())


SECONDS = np.array([5, 0, 1, 1])
# The clocks in London change among these.
NAIVE = np.datetime64("2024-03-31T00:59:58") + SECONDS.astype("m8[s]")
ZONED = pd.Series(NAIVE).dt.tz_localize("UTC").dt.tz_convert("Europe/London")


@pytest.mark.parametrize(
    "timestamps",
    [
        SECONDS.astype(np.uint8),
        SECONDS + 1.7e9,
        pd.Series(SECONDS, dtype="Int64", index=[9, 8, 7, 6]),
        *(NAIVE.astype(f"M8[{unit}]") for unit in ("s", "ms", "us", "ns")),
        NAIVE - np.timedelta64(500 * 365, "D"),
        NAIVE.tolist(),
        list(NAIVE),
        NAIVE - NAIVE[1],
        pd.DatetimeIndex(NAIVE),
        ZONED,
        ZONED.tolist(),
        [stamp.to_pydatetime() for stamp in ZONED],
    ],
)
def test_timestamps_come_as_people_have_them(timestamps):
    table = pd.DataFrame(qc.replay(timestamps, [1, 3.25, 3, 1], capacity=2))
    assert_array_equal(table["wait"], [1.25, 0, 2.25, np.nan])
    assert_array_equal(table["departure"].isna(), table["blocked"])
    given = pd.Series(timestamps if isinstance(timestamps, np.ndarray) else list(timestamps))
    given = given.infer_objects()
    if given.dtype.kind in "mM":
        assert getattr(table["departure"].dtype, "tz", None) == getattr(given.dtype, "tz", None)
        assert_array_equal((table["departure"] - given).dt.total_seconds()[:3], [2.25, 3.25, 5.25])
    else:
        assert_allclose(
            table["departure"][:3], given[:3] + np.array([2.25, 3.25, 5.25]), rtol=1e-15
        )


@pytest.mark.parametrize(
    ("epoch", "kind"),
    [
        (1_700_000_000_000_000_001, np.int64),
        (1_700_000_000_000_000_001, object),
        (-1_700_000_000_000_000_001, np.int64),
        (2**63 + 1, np.uint64),
        (2**53 - 2, np.int64),
    ],
)
def test_large_integers_keep_every_digit(epoch, kind):
    times = np.array([epoch + int(second) for second in SECONDS], kind)
    departure = qc.replay(times, 5)["departure"]
    assert departure.dtype.kind in "iu"
    assert departure.tolist() == [epoch + 20, epoch + 5, epoch + 10, epoch + 15]
    table = pd.DataFrame(qc.replay(times, [1, 3.25, 3, 1], capacity=2))
    assert_array_equal(table["wait"], [1.25, 0, 2.25, np.nan])
    assert table["departure"].tolist() == [epoch + 7, epoch + 3, epoch + 6, None]
    assert_array_equal(table["departure"].isna(), table["blocked"])
    with pytest.raises(ValueError, match="beyond the range"):
        qc.replay(times, 1e19)


def test_small_integers_become_floats_only_if_they_must():
    times = np.array([250, 255], np.uint8)
    for duration, capacity, kind, expected in [
        (10, None, np.int64, [260, 270]),
        (0.5, None, float, [250.5, 255.5]),
        (10, 1, float, [260, np.nan]),
    ]:
        departure = qc.replay(times, duration, capacity=capacity)["departure"]
        assert_array_equal(departure, np.array(expected, kind), strict=True)


@pytest.mark.parametrize(
    "spread", [np.round, lambda x: 2.0 ** (x / 10 - 500), lambda x: x * 1e-320, lambda x: -(x**9)]
)
def test_a_shuffled_log_is_served_in_stable_order(spread):
    rng = np.random.default_rng(0)
    times = spread(rng.uniform(0, 10_000, 50_000))
    durations, order = rng.exponential(np.ptp(times), len(times)), times.argsort(kind="stable")
    expected = qc.replay(times[order], durations[order])["wait"]
    assert_array_equal(qc.replay(times, durations)["wait"][order], expected)


def test_decimal_durations_tie_with_datetimes():
    steps = np.arange(1, 2000)
    times = np.datetime64("2024-01-01", "ms") + np.r_[0, steps.cumsum()[:-1]].astype("m8[ms]")
    for durations in steps / 1000, pd.to_timedelta(steps, unit="ms"):
        assert not qc.replay(times, durations, capacity=1)["blocked"].any()
    result = qc.replay(times[[0, 0, 0]], 0.1, patience=dt.timedelta(milliseconds=100))
    assert_array_equal(result["abandoned"], [False, False, True])


def test_epoch_floats_keep_short_durations():
    assert_allclose(qc.replay(np.full(1000, 1.7e9), 1e-7)["wait"], 1e-7 * np.arange(1000))


def test_servers_and_capacities_broadcast():
    result = qc.replay(ZONED, 3, [[1], [2]], capacity=[2, None])
    assert result["departure"].shape == (2, 2, 4)
    assert_array_equal(result["wait"][1, 1], qc.replay(SECONDS, 3, 2)["wait"])
    assert len(pd.DataFrame(qc.replay([], []))) == 0


@pytest.mark.parametrize("use", [lambda t: qc.replay(t, 1), qc.MAP.fit, qc.MAP([[-1]], [[1]]).plot])
@pytest.mark.parametrize(
    "timestamps",
    [
        [0, 1, np.nan, 3],
        [0, 1, None, 3],
        np.ma.masked_equal([0, 1, 2, 3], 2),
        pd.array([0, 1, None, 3], dtype="Int64"),
        np.where([0, 0, 1, 0], np.datetime64("NaT", "s"), NAIVE),
        ZONED.where([True, True, False, True]),
        [*NAIVE.tolist()[:2], pd.NaT],
    ],
)
def test_a_missing_timestamp_is_named(use, timestamps):
    with pytest.raises(ValueError, match=r"timestamps .*missing.* index 2"):
        use(timestamps)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: qc.replay(["2024-01-01"], 1), TypeError, "to_datetime"),
        (lambda: qc.replay([ZONED[0], NAIVE.tolist()[0]], 1), TypeError, "time zone.* index 1"),
        (lambda: qc.replay([[0, 1]], 1), ValueError, "timestamps .* shape"),
        (lambda: qc.replay([0, 1], [1]), ValueError, "durations .* length"),
        (lambda: qc.replay(NAIVE, [1, -2, 1, 1]), ValueError, r"durations .* -2 \(at index 1"),
        (lambda: qc.replay(NAIVE.astype("M8[ns]"), 1e10), ValueError, "in seconds"),
        (lambda: qc.replay([0, 1], dt.timedelta(1)), TypeError, "durations must be numbers"),
        (lambda: qc.replay([0, 1], 1, patience=[1, np.nan]), ValueError, "patience .* index 1"),
        (lambda: qc.replay([0, 1], 1, [1, 0]), ValueError, "servers .* index 1"),
        (lambda: qc.replay([0, 1], 1, 3, capacity=2), ValueError, "capacity .* servers"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(("unit", "seconds"), [("100ns", 1e-7), ("10ms", 0.01), ("15m", 900)])
def test_a_clock_may_tick_in_multiples_of_a_unit(unit, seconds):
    log = qc.replay(np.array([0, 10], f"M8[{unit}]"), 25 * seconds)
    assert_allclose(log["wait"], [0, 15 * seconds], rtol=1e-12)


FINE = ZONED.dt.as_unit("ns") + pd.Timedelta(100, "ns")


@pytest.mark.parametrize(
    "column",
    [
        FINE.astype("category"),
        pd.Categorical(FINE),
        FINE.astype(object),
        FINE.astype(pd.ArrowDtype(pyarrow.timestamp("ns", "Europe/London"))),
        pyarrow.array(FINE),
        polars.Series(FINE),
    ],
    ids=["category", "Categorical", "objects", "Arrow-backed", "Arrow", "polars"],
)
def test_any_column_keeps_its_zone_and_its_nanoseconds(column):
    departure = pd.Series(qc.replay(column, 1, servers=4)["departure"])
    assert str(departure.dt.tz) == "Europe/London"
    assert (departure - FINE == pd.Timedelta(1, "s")).all()


@pytest.mark.parametrize("collect", [list, lambda items: np.array(items, object)])
def test_large_integers_of_mixed_types_keep_every_digit(collect):
    times = collect([np.int64(2**60 + 1), np.uint64(2**60 + 2), 2**60 + 3])
    assert_array_equal(qc.replay(times, 3)["wait"], [0, 2, 4])


@pytest.mark.parametrize(
    "call",
    [
        lambda: qc.replay(np.array([0, 10**15], "M8[s]"), 1),
        lambda: qc.replay([np.datetime64("3000-01-01"), np.datetime64(1, "ns")], 1),
        lambda: qc.replay([dt.timedelta(0), dt.timedelta.max], 1),
        lambda: qc.replay(NAIVE, np.timedelta64(10**17, "D")),
        lambda: qc.replay(NAIVE, dt.timedelta.max),
        lambda: qc.replay([0, 2**70], 1),
    ],
)
def test_a_time_out_of_range_is_refused(call):
    with pytest.raises(ValueError, match=r"range|64 bits"):
        call()


def test_the_longest_timedelta_is_a_patience_that_never_ends():
    assert not qc.replay(NAIVE, 5, patience=dt.timedelta.max)["abandoned"].any()


def test_columns_whose_indexes_differ_warn():
    with pytest.warns(UserWarning, match="index of durations") as caught:
        qc.replay(pd.Series([5, 1, 3]).sort_values(), pd.Series([1, 2, 3]))
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="index of weights"):
        qc.Empirical(pd.Series([5.0, 1.0]), pd.Series([1.0, 2.0], [1, 0]))
