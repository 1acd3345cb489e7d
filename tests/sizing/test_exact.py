"""The latency targets and `max_arrival_rate` of exact models, against closed forms."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import optimize, stats

ONE = qc.Exponential(mean=1)
BURSTS = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]])
SKEWED = qc.HyperExponential([0.8, 0.2], [1.6, 0.4])


def erlang_loss(load, servers):
    return np.exp(stats.poisson.logpmf(servers, load) - stats.poisson.logcdf(servers, load))


def test_one_server_against_closed_forms():
    queue, levels = qc.MG1(5, ONE), np.array([0.5, 0.99, 1 - 1e-4])
    found = qc.max_arrival_rate(queue, service_level=levels, done_within=20)
    assert_allclose(found, 1 + np.log1p(-levels) / 20, rtol=1e-8)
    times = np.array([1 + 1e-4, 2, 1e6])
    assert_allclose(qc.max_arrival_rate(queue, mean_sojourn_time=times), 1 - 1 / times, rtol=1e-8)
    constant = qc.MG1(0, qc.Deterministic([1e-6, 1e6]))
    found = qc.max_arrival_rate(constant, mean_waiting_time=[1e-6, 1e6])
    assert_allclose(found, [2e6 / 3, 2e-6 / 3], rtol=1e-8)


@pytest.mark.parametrize("blocking", [1e-200, 1e-3, 0.9])
def test_lines_against_the_poisson_law(blocking):
    expected = optimize.brentq(
        lambda load: np.log(erlang_loss(load, 60) / blocking), 1e-3, 700, xtol=1e-14
    )
    lines = qc.MMc(1, 1, 60, capacity=60), qc.GGc(1, qc.Deterministic(1), 60, capacity=60)
    for queue in lines:
        assert_allclose(qc.max_arrival_rate(queue, blocking=blocking), expected, rtol=1e-8)


def test_the_tightest_target_decides():
    queue = qc.MMc(1, 1, 4)
    assert_allclose(qc.max_arrival_rate(queue, utilization=0.5, mean_waiting_time=9), 2)
    assert qc.max_arrival_rate(queue, utilization=0.99, mean_waiting_time=0.1) < 2.1


@pytest.mark.parametrize(
    "make",
    [
        lambda rate: qc.MG1(rate, SKEWED, capacity=30, batch=3),
        lambda rate: qc.GGc(BURSTS.scaled(rate / 3), SKEWED, 3),
        lambda rate: qc.GGc(qc.Gamma.from_moments(1 / rate, 0.5), ONE, 2, capacity=9),
        lambda rate: qc.MMc(rate, 1, 5, patience=qc.Deterministic(4)),
        lambda rate: qc.BirthDeath(rate, [1, 1.8, 2.4]),
    ],
)
def test_the_queue_keeps_its_shape_and_is_at_its_target(make):
    rate = qc.max_arrival_rate(make(7), mean_waiting_time=2.5)
    assert_allclose(make(rate).waiting_time().mean(), 2.5, rtol=1e-7)


def test_a_threshold_makes_light_traffic_wait_too():
    # The N-policy adds (N - 1) / (2 rate) to the wait, so the rates that do have two ends.
    queue = qc.MG1(1, ONE, vacation=qc.Setup(qc.Deterministic(0), threshold=21))
    highest = np.roots([19, -28, 10]).max()  # of rate / (1 - rate) + 10 / rate = 18
    assert_allclose(qc.max_arrival_rate(queue, mean_waiting_time=18), highest, rtol=1e-8)
    with pytest.raises(ValueError, match="mean_waiting_time"):
        qc.max_arrival_rate(queue, mean_waiting_time=16)


def test_targets_that_every_rate_meets():
    assert qc.max_arrival_rate(qc.MG1(1, ONE, capacity=3), mean_waiting_time=5) == np.inf
    assert qc.max_arrival_rate(qc.MGInf(1, ONE), mean_sojourn_time=2) == np.inf


@pytest.mark.parametrize(
    ("queue", "targets", "error", "word"),
    [
        (qc.MG1(0.5, ONE), {"mean_sojourn_time": 0.5}, ValueError, "mean_sojourn_time"),
        (qc.MMc(1, 1, 9), {"service_level": 0.99, "done_within": 1}, ValueError, "done_within"),
        (qc.MMc(1, 1, 9), {}, ValueError, "at least one target"),
        (qc.MMc(1, 1, 9), {"done_within": 1}, ValueError, "service_level"),
        (qc.MMc(1, 1, 9), {"utilization": 0.5, "confidence": 0.9}, ValueError, "confidence"),
        (qc.PriorityMG1([1, 2], [ONE, ONE]), {"utilization": 0.5}, NotImplementedError, "class"),
        (3, {"utilization": 0.5}, TypeError, "queue"),
    ],
)
def test_refusals(queue, targets, error, word):
    with pytest.raises(error, match=word):
        qc.max_arrival_rate(queue, **targets)


@pytest.mark.parametrize(("arrivals", "service"), [(BURSTS, SKEWED), (3, qc.Deterministic(1))])
def test_no_fewer_servers_meet_a_latency(arrivals, service):
    servers, time = np.arange(4, 14), 1.1 * service.ppf(0.95)
    sojourn = qc.GGc(arrivals, service, servers).sojourn_time()
    found = qc.min_servers(arrivals, service, service_level=0.95, done_within=time)
    assert found == servers[np.argmax(sojourn.cdf(time) >= 0.95)]
    found = qc.min_servers(arrivals, service, mean_sojourn_time=1.05)
    assert found == servers[np.argmax(sojourn.mean() <= 1.05)]


def test_a_latency_below_the_service_is_refused_with_the_least_that_works():
    with pytest.raises(ValueError, match=r"done_within.*4\.60"):
        qc.min_servers(10, 1, service_level=0.99, done_within=4)
    with pytest.raises(ValueError, match="mean_sojourn_time"):
        qc.min_servers(BURSTS, SKEWED, mean_sojourn_time=1)
