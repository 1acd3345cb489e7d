"""`min_servers`, against trying each number of servers in turn."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_array_equal
from scipy import stats

PATIENCE = qc.Exponential(mean=2)
TARGETS = [
    {"service_level": 0.8, "within": 0.1},
    {"mean_waiting_time": 0.02, "utilization": 0.9},
    {"blocking": 0.01, "waiting_room": 3},
    {"abandonment": 0.03, "patience": PATIENCE, "service_level": 0.7, "within": 0.05},
]


def meets(summary, targets):
    names = {"blocking": "blocking_probability", "abandonment": "abandonment_probability"}
    met = summary["service_level"] >= targets.get("service_level", 0)
    for name in {"mean_waiting_time", "utilization", *names} & set(targets):
        met &= summary[names.get(name, name)] <= targets[name]
    return met


def test_erlangs_delay_system_against_the_poisson_law():
    loads, servers = np.random.default_rng(0).uniform(0.01, 400, (700, 1)), np.arange(1, 460)
    loss = np.exp(stats.poisson.logpmf(servers, loads) - stats.poisson.logcdf(servers, loads))
    late = loss / (1 - loads / servers * (1 - loss)) * np.exp((loads - servers) / 9)
    expected = servers[np.argmax((servers > loads) & (late <= 0.2), axis=1)]
    assert_array_equal(qc.min_servers(loads[:, 0], 1, service_level=0.8, within=1 / 9), expected)


@pytest.mark.parametrize("targets", TARGETS, ids=lambda targets: next(iter(targets)))
def test_no_fewer_servers_meet_the_targets(targets):
    loads, servers = np.array([0.2, 7, 83.3]), np.arange(1, 120)[:, None]
    room = servers + targets.get("waiting_room", np.inf)
    all_sizes = qc.MMc(
        loads, 1, servers, capacity=room, patience=targets.get("patience"), on_unstable="nan"
    )
    met = meets(all_sizes.summary(targets.get("within", 0)), targets)
    assert_array_equal(qc.min_servers(loads, 1, **targets), 1 + met.argmax(axis=0))


@pytest.mark.parametrize("targets", TARGETS, ids=lambda targets: next(iter(targets)))
def test_no_period_of_a_roster_can_lose_a_server(targets):
    edges = np.arange(9) * 1.5
    calls = qc.Schedule(edges, [5, 20, 41, 38, 12, 30, 9, 2])
    staff = qc.min_servers(calls, 1, initial=6, **targets)
    rosters = staff.values - np.eye(9, 8, -1, dtype=int)
    room = qc.Schedule(edges, rosters + targets["waiting_room"]) if "blocking" in targets else None
    days = qc.MMc(
        calls, 1, qc.Schedule(edges, rosters), capacity=room, patience=targets.get("patience")
    )
    met = meets(days.summary(targets.get("within", 0), initial=6), targets).all(axis=1)
    assert met.tolist() == [True] + [False] * 8


def test_targets_and_schedules_broadcast():
    calls = qc.Schedule([0, 4, 8], [[5, 9], [0, 0]])
    staff = qc.min_servers(calls, 1, service_level=[[0.5], [0.9]], within=0.1).values
    one = qc.min_servers(qc.Schedule([0, 4, 8], [5, 9]), 1, service_level=0.9, within=0.1)
    assert staff[1].tolist() == [one.values.tolist(), [0, 0]]


def test_equality_meets_a_target():
    assert qc.min_servers(9, 1, utilization=0.9) == 10
    assert qc.min_servers(9, 1, blocking=qc.erlang_b(14, 9), waiting_room=0) == 14


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ({}, "at least one target"),
        ({"service_level": 80, "within": 1}, "between 0 and 1"),
        ({"service_level": [0.5, 1], "within": 1}, "no number of servers reaches.*index 1"),
        ({"service_level": 0.8}, "within"),
        ({"blocking": 0.1}, "waiting_room"),
        ({"abandonment": 0.1}, "patience"),
        ({"mean_waiting_time": 0}, "no number of servers reaches"),
        ({"utilization": 0.5, "initial": 3}, "Schedule"),
    ],
)
def test_a_senseless_target_says_so(targets, message):
    with pytest.raises(ValueError, match=message):
        qc.min_servers([5, 6], 1, **targets)
