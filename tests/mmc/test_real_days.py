"""Changing service rates, busyness, totals, datetimes and closing time."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from reference.servers import Day
from scipy import special

EDGES, RATES, STAFF = np.array([0, 2, 4, 7.0]), np.array([3, 5, 4.0]), np.array([4, 7, 5])
CALLS, SERVERS = qc.Schedule(EDGES, RATES), qc.Schedule(EDGES, STAFF)
PATIENCE = qc.Exponential(mean=2)
TARGET = {"service_level": 0.8, "within": 0.2}


def test_a_change_of_service_rate_is_a_change_of_clock():
    speeds = np.array([1.5, 0.5, 2])
    clock = np.r_[0, np.cumsum(np.diff(EDGES) * speeds)]
    queue = qc.MMc(CALLS, qc.Schedule(EDGES, speeds), SERVERS, capacity=20)
    plain = Day(clock, RATES / speeds, STAFF, 0, 20)

    def level(t):
        start, end = np.interp([t, t + 0.5], EDGES, clock)
        return plain.fate(start, end - start)[0]

    assert queue.service_level(0.5, t=1.8) == pytest.approx(level(1.8), abs=1e-9)
    average = replace(plain, edges=EDGES).average(0, level, 0.5)
    assert queue.summary(0.5).service_level[0] == pytest.approx(average, abs=1e-9)


@pytest.mark.parametrize("kind", ["days", "gamma"])
def test_busyness_weighs_days_by_their_customers(kind):
    if kind == "days":
        factors = np.random.default_rng(0).lognormal(0, 0.2, 150)
        law, weights = qc.Empirical(factors), np.full(150, 1 / 150)
    else:
        nodes, weights = special.roots_genlaguerre(60, 19)
        law, factors, weights = qc.Gamma(20, 0.05), nodes / 20, weights / weights.sum()
    rules = {"patience": PATIENCE, "capacity": 14}
    queue = qc.MMc(CALLS, 1, SERVERS, busyness=law, **rules)
    days = qc.MMc(qc.Schedule(EDGES, np.outer(factors, RATES)), 1, SERVERS, **rules)
    ours, each = queue.summary(0.3), days.summary(0.3)
    calls = np.outer(weights * factors, np.ones(3))
    for keys, shares in [
        (["utilization", "throughput", "mean_number_waiting", "load"], weights),
        (["service_level", "blocking_probability", "abandonment_probability"], calls),
        (["mean_waiting_time", "delay_probability"], calls * (1 - each.blocking_probability)),
    ]:
        for key in keys:
            assert_allclose(ours[key], np.average(each[key], 0, shares), atol=1e-6)
    numbers = days.number_in_system(t=3.5).pmf(np.c_[:15])
    assert_allclose(queue.number_in_system(t=3.5).pmf(np.arange(15)), numbers @ weights, atol=1e-6)
    served = weights * factors * days.service_level(np.inf, t=3.5)
    tail = np.average(days.waiting_time(t=3.5, of="served").sf(0.2), weights=served)
    assert queue.waiting_time(t=3.5, of="served").sf(0.2) == pytest.approx(tail, abs=1e-6)
    assert pickle.loads(pickle.dumps(queue)) == queue


def test_a_roster_for_busy_days_meets_its_target_and_has_no_spare_server():
    rules = {"patience": PATIENCE, "busyness": qc.Gamma(30, 1 / 30)}
    calls, speeds = qc.Schedule(EDGES, 10 * RATES), qc.Schedule([0, 3, 7], [1, 0.8])
    staff = qc.min_servers(calls, speeds, **TARGET, **rules)
    assert_array_equal(staff.edges, [0, 2, 3, 4, 7])
    fewer = qc.Schedule(staff.edges, staff.values - np.eye(5, 4, dtype=int))
    levels = qc.MMc(calls, speeds, fewer, **rules).summary(0.2).service_level.min(axis=1)
    assert (levels >= 0.8).tolist() == [False] * 4 + [True]


def test_the_totals_of_a_day():
    queue = qc.MMc(CALLS, [1, 2], SERVERS, patience=PATIENCE)
    rows, day, lengths = queue.summary(0.3), queue.summary(0.3, by_period=False), np.diff(EDGES)
    for key, weights in [
        ("service_level", RATES),
        ("utilization", STAFF),
        ("servers", 1),
        ("throughput", 1),
    ]:
        assert_allclose(day[key], np.average(rows[key], 1, lengths * weights))
    assert_array_equal([day.start, day.end], [[0, 0], [7, 7]])
    assert type(qc.MMc(CALLS, 1, 6).summary(by_period=False).delay_probability) is float


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_datetimes(zone):
    edges = pd.Timestamp("2024-03-31 00:30", tz=zone) + pd.to_timedelta(EDGES, "h")
    calls = qc.Schedule(edges, RATES / 3600)
    staff = qc.min_servers(calls, 1 / 3600, service_level=0.8, within=720)
    plain = qc.min_servers(CALLS, 1, **TARGET)
    assert list(staff.edges) == list(edges)
    assert_array_equal(staff.values, plain.values)
    queue = pickle.loads(pickle.dumps(qc.MMc(calls, 1 / 3600, staff)))
    assert list(queue.summary().end) == list(edges[1:])
    assert queue.summary(by_period=False).end == edges[-1]
    expected = qc.MMc(CALLS, 1, plain).delay_probability(t=EDGES)
    assert_allclose(queue.delay_probability(t=edges), expected, atol=1e-9)
    assert queue.plot().get_ylabel() == "servers"
    with pytest.raises((TypeError, ValueError), match="datetime"):
        qc.MMc(CALLS, 1, 5).delay_probability(t=edges[1])


@pytest.mark.parametrize("patience", [None, PATIENCE])
def test_after_closing_time_the_last_staff_clear_the_line(patience):
    edges = [*EDGES, 9]
    calls = qc.Schedule(edges, [*RATES, 0])
    closed = qc.MMc(calls, 1, qc.Schedule(edges, [*STAFF, 0]), patience=patience).summary(0.3)
    held_on = qc.MMc(CALLS, 1, SERVERS, patience=patience).summary(0.3)
    for key in "mean_waiting_time", "abandonment_probability", "service_level", "servers":
        assert_allclose(closed[key][:3], held_on[key], atol=1e-9)
    assert closed.servers[3] == 0
    rosters = [qc.min_servers(day, 1, patience=patience, **TARGET).values for day in (calls, CALLS)]
    assert_array_equal(rosters[0], [*rosters[1], 0])


def test_a_column_of_service_rates_points_to_a_schedule():
    with pytest.warns(UserWarning, match="Schedule"):
        qc.MMc(CALLS, [1, 2, 3], SERVERS)
    with pytest.warns(UserWarning, match="Schedule"):
        qc.min_servers(CALLS, pd.Series([1, 2, 3]), **TARGET)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("MMc(3, 1, SERVERS, busyness=PATIENCE)", ValueError, "Schedule of arrivals"),
        ("MMc(CALLS, 1, 5, busyness=Pareto(2, 1))", ValueError, "busyness"),
        ("MMc(CALLS, 1, 5, busyness=Deterministic(0))", ValueError, "busyness"),
        ("MMc(CALLS, Schedule(EDGES, [1, 0, 1]), 5)", ValueError, "service_rate"),
        ("MMc(CALLS, Schedule([1, 7], [1]), 5)", ValueError, "first of their edges"),
        ("min_servers(CALLS, 1, mean_sojourn_time=2)", NotImplementedError, "Station"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        eval(call, vars(qc) | globals())


def test_calls_that_outlast_the_staff_are_told_how_to_close():
    with pytest.warns(UserWarning, match="period of rate 0"):
        qc.MMc(qc.Schedule([0, 30, 60], [4, 12]), 0.2, qc.Schedule([0, 30, 60, 90], [24, 50, 0]))
