"""Each rule of a station, customer by customer."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from reference.plain_replay import Customer, PlainStation

EXP = qc.Exponential(mean=1)


@pytest.mark.parametrize("seed", range(300))
def test_any_station_against_a_plain_replay(seed):
    rng, size = np.random.default_rng(seed), 40
    mode = ["plain", "speeds", "batches", "preemption", "ps"][seed % 5]
    # Whole times tie often. Shared speeds round, and so could break a tie either way.
    steps = 10**6 if mode in ("speeds", "ps") else 1
    times, sizes, patience = (rng.integers(1, n * steps, size) / steps for n in (40, 8, 9))
    times, kinds, gives_up = np.sort(times), rng.integers(0, 3, size), rng.random() < 0.4
    disciplines = {"preemption": ["preemptive", "srpt"], "ps": ["ps"]}
    discipline = str(rng.choice(disciplines.get(mode, ["fcfs", "priority", "sjf"])))
    balancer = [None, None, "round_robin", "least_loaded"][rng.integers(4)]
    staff = rng.integers(1, 5, 4) if rng.random() < 0.5 else np.full(4, rng.integers(1, 4))
    capacity = int(rng.integers(9, 14)) if rng.random() < 0.4 else math.inf
    speeds = [1, 0.75, 0.625] if mode == "speeds" else None
    most, least = (4, int(rng.integers(1, 4))) if mode == "batches" else (1, 1)
    timeout = 2 if mode == "batches" and rng.random() < 0.5 else math.inf
    station = qc.Station(
        servers=qc.Schedule([0, 11, 20, 31, 99], staff) if np.ptp(staff) else staff[0],
        capacity=capacity,
        discipline=discipline,
        balancer=balancer,
        speeds=speeds,
        max_batch=most,
        min_batch=least,
        batch_timeout=None if timeout == math.inf else timeout,
    )
    found = qc.replay(times, sizes, station, classes=kinds, patience=patience if gives_up else None)
    plain = PlainStation(
        list(zip([0, 11, 20, 31], staff.tolist(), strict=True)),
        *(capacity, discipline, balancer, speeds and list(map(Fraction, speeds))),
        *(most, least, timeout),
    )
    customers = [
        Customer(k, Fraction(t), Fraction(s), kind, Fraction(limit) if gives_up else math.inf)
        for k, (t, s, kind, limit) in enumerate(zip(times, sizes, kinds, patience, strict=True))
    ]
    expected = np.array(plain.run(customers), float)
    assert_allclose(np.c_[found["wait"], found["departure"]], expected, atol=1e-9)


def test_an_autoscaler_grows_after_its_setup_and_cancels_the_latest_first():
    # Three are present in the first interval, and the two servers that it asks for come at 3.
    scaler = qc.Autoscaler(1, interval=1, setup=2)
    assert_array_equal(qc.replay([0, 0, 0], 10, scaler)["wait"], [0, 3, 3])
    # By then one has left, so only one of them comes.
    assert_array_equal(qc.replay([0, 0, 0, 3], [1, 9, 9, 1], scaler)["wait"], [0, 1, 3, 3])
    from_zero = qc.Autoscaler(1, interval=1, setup=0.5, minimum=0)
    assert_array_equal(qc.replay([5, 20.5], 1, from_zero)["wait"], [1.5, 1])


def test_a_retry_keeps_its_service_time_and_a_late_attempt_is_served_for_nothing():
    lines = qc.Station(capacity=1, retries=qc.Retries(3, delay=2))
    found = qc.replay([0, 1, 1.5], [4, 7, 1], lines)
    assert_array_equal(found["departure"], [4, 12, np.nan])
    assert_array_equal(found["failed"], [False, False, True])
    found = qc.replay([0, 0], [3, 2], qc.Station(retries=qc.Retries(2, timeout=4)))
    assert_array_equal(found["departure"], [3, 7])
    assert not found["failed"].any()


def test_a_station_beside_datetimes_is_in_seconds():
    start = pd.Timestamp("2024-03-01 09:00", tz="Europe/Paris")
    times = start + pd.to_timedelta([100, 100, 100, 300], "ms")
    staff = qc.Schedule(start + pd.to_timedelta([0, 300, 900], "ms"), [1, 3])
    station = qc.Station(servers=staff, patience=qc.Deterministic(0.2))
    assert_array_equal(qc.replay(times, 5, station)["wait"], [0, 0.2, 0.2, 0.2])
    assert qc.replay(times, 5, station)["abandoned"].sum() == 1
    log = qc.Log(times, 5)
    assert qc.simulate(log, qc.Station(servers=staff)).waiting_time().mean() == pytest.approx(1.3)
    with pytest.raises(TypeError, match="one clock"):
        qc.replay([0, 1], 1, staff)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qc.Station(EXP, 4, balancer="fastest"), "balancer"),
        (lambda: qc.Station(EXP, discipline="lifo"), "discipline"),
        (lambda: qc.Station(EXP, speeds=[1, 0.5], max_batch=2), "speeds and batches"),
        (lambda: qc.Station(EXP, speeds=[1], discipline="srpt"), "speeds and .* srpt"),
        (lambda: qc.Station(EXP, speeds=[1, 0]), "speeds"),
        (lambda: qc.Station(EXP, 0), "servers"),
        (lambda: qc.Station(EXP, np.inf, balancer="random"), "servers"),
        (lambda: qc.Station(EXP, 4, capacity=3), "capacity"),
        (lambda: qc.Station([EXP] * 3, max_batch=4), "service"),
        (lambda: qc.Station(EXP, max_batch=4, min_batch=3, capacity=2), "min_batch"),
        (lambda: qc.Station(EXP, capacity=1, retries=qc.Retries()), "delay"),
        (lambda: qc.Autoscaler(0, interval=1), "target"),
        (lambda: qc.Autoscaler(1, interval=1, minimum=3, maximum=2), "maximum"),
        (lambda: qc.Retries(probability=2), "probability"),
        (lambda: qc.simulate(1, qc.Station(servers=4)), "service"),
        (lambda: qc.simulate(0, qc.Station(EXP)), "arrivals"),
        (lambda: qc.simulate({"a": 0.1}, qc.Station({"b": EXP})), "class 'a'"),
        (lambda: qc.simulate(0.1, qc.Station({"b": EXP})), "classes"),
        (lambda: qc.replay([0, 0], 2, qc.Schedule([0, 1, 2], [1, 0])), "never be served"),
        (lambda: qc.replay([0, 1], 2, qc.Schedule([1, 2], [1])), "first edge"),
        (lambda: qc.replay([0, 1], 2, classes=[0, 0.5]), "classes"),
        (
            lambda: qc.replay([0], 2, qc.Station(servers=np.inf, retries=qc.Retries(timeout=1))),
            "retries",
        ),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_all_departures_of_an_instant_come_before_the_next_start():
    station = qc.Station(servers=2, speeds=[1, 0.5])
    assert qc.replay([0] * 5, [4, 1, 1, 1, 4], station)["departure"].tolist() == [5, 2, 2, 2, 6]


def test_a_batch_of_several_classes_takes_the_longest_of_their_times():
    station = qc.Station({0: qc.Deterministic(1), 1: qc.Deterministic(5)}, max_batch=2)
    fates = qc.replay([0, 0, 0], 1, station, classes=[0, 1, 0])
    assert fates["departure"].tolist() == [5, 5, 6]
