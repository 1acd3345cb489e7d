"""Sizing from a log or a station."""

import numpy as np
import pytest
import qcore as qc

EXP = qc.Exponential(mean=1)
TIMES = qc.MAP.modulated([5, 25], [[-0.1, 0.1], [0.3, -0.3]]).rvs(20_000, 0)
DURATIONS = qc.Lognormal.from_moments(1, 1).rvs(20_000, 1)
LOG = qc.Log(TIMES, DURATIONS)


@pytest.mark.parametrize("rules", [{}, {"balancer": "least_loaded"}, {"speeds": [1, 0.9, 0.8]}])
def test_the_answer_meets_the_target_and_one_fewer_does_not(rules):
    target = {"service_level": 0.98, "done_within": 6}
    servers = qc.min_servers(LOG, qc.Station(**rules), **target)
    done = qc.replay(TIMES, DURATIONS, qc.Station(servers=[servers - 1, servers], **rules))
    shares = (done["departure"] - TIMES <= 6).mean(axis=1)
    assert shares[0] < 0.98 <= shares[1]
    assert qc.min_servers(LOG, qc.Station(**rules), **target, confidence=0.99) >= servers


def test_a_station_is_sized_as_the_exact_queue_is():
    targets = {"mean_waiting_time": [0.05, 0.4]}
    assert np.array_equal(
        qc.min_servers(8, qc.Station(EXP), **targets), qc.min_servers(8, 1, **targets)
    )
    losses = {"blocking": 0.02, "waiting_room": 2, "patience": EXP}
    assert qc.min_servers(8, qc.Station(EXP), **losses) == qc.min_servers(8, 1, **losses)


def test_a_latency_below_the_durations_is_refused_by_name():
    with pytest.raises(ValueError, match="done_within"):
        qc.min_servers(LOG, service_level=0.99, done_within=2)


def test_the_greatest_rate_of_a_run():
    run = qc.simulate(1, qc.Station(EXP, 4), customers=400_000)
    exact = qc.max_arrival_rate(qc.MMc(1, 1, 4), mean_sojourn_time=1.3)
    assert qc.max_arrival_rate(run, mean_sojourn_time=1.3) == pytest.approx(exact, rel=0.02)
    fleet = qc.Station(servers=60)
    rate = qc.max_arrival_rate(qc.simulate(LOG, fleet), mean_waiting_time=0.1)
    waits = [
        qc.simulate(LOG.grown(share * rate / LOG.rate()), fleet).waiting_time().mean()
        for share in (0.999999, 1.05)
    ]
    assert waits[0] <= 0.1 < waits[1]


def test_sizing_at_its_ends():
    unit, log = qc.Exponential(mean=1), qc.Log(np.arange(300.0), np.ones(300))
    assert qc.min_servers(0, qc.Station(unit), mean_waiting_time=1) == 0
    endless = qc.simulate(log, qc.Station(servers=np.inf))
    assert qc.max_arrival_rate(endless, mean_sojourn_time=2) == np.inf
    scaling = qc.simulate(log, qc.Station(servers=qc.Autoscaler(1, interval=10)))
    with pytest.raises(ValueError, match="maximum"):
        qc.max_arrival_rate(scaling, mean_sojourn_time=2)
    ovens = qc.Station(max_batch=8, min_batch=4, balancer="round_robin")
    with pytest.raises(ValueError, match="no number of servers"):
        qc.min_servers(log, ovens, mean_sojourn_time=2)


def test_a_share_too_small_for_the_run_warns():
    lines = {"waiting_room": 0, "customers": 50_000}
    assert qc.min_servers(3, qc.Station(EXP), blocking=0.01, **lines) == 8  # Erlang B: 0.0081
    for call in (
        lambda: qc.min_servers(3, qc.Station(EXP), blocking=1e-9, **lines),
        lambda: qc.min_servers(LOG, service_level=0.999999, within=0.1, confidence=0.95),
        lambda: qc.max_arrival_rate(
            qc.simulate(1, qc.Station(EXP, 10, capacity=10), customers=50_000), blocking=1e-9
        ),
    ):
        with pytest.warns(qc.AccuracyWarning, match="too few customers"):
            call()


def test_servers_that_a_long_log_overloads_warn():
    with pytest.warns(qc.AccuracyWarning, match="only because it ends"):
        assert qc.min_servers(LOG, mean_waiting_time=1e4) < LOG.load()
    assert qc.min_servers(qc.Log(np.arange(2000) / 10, 0.3), mean_waiting_time=0.1) == 3


def test_the_room_is_given_once():
    with pytest.raises(ValueError, match="either a waiting_room"):
        qc.min_servers(3, qc.Station(EXP, capacity=4), waiting_room=2, blocking=0.01)
