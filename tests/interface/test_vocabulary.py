"""The names that every model shares, on MG1 and MGInf."""

from dataclasses import replace

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from reference.chains import POLICIES, example_chain

EXPONENTIAL = qc.Exponential(mean=1)
WITHIN = np.array([0, 0.7, 6])


def shares_of(chain):
    """The delay probability and the service levels, from a tagged customer in the chain."""
    wait = chain.stay(with_service=False)
    return wait.start.sum(), (1 - chain.blocking()) * (1 - wait.sf(WITHIN))


@pytest.mark.parametrize("load", [0.01, 0.7, 1.6])
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("policy", [*POLICIES, "limit"])
def test_against_the_chain(policy, batched, load):
    chain = example_chain("threshold" if policy == "limit" else policy, batched, load, capacity=6)
    chain = replace(chain, limit=2) if policy == "limit" else chain
    delayed, levels = shares_of(chain)
    queue = chain.model()
    assert queue.delay_probability() == pytest.approx(delayed, rel=1e-10)
    assert_allclose(queue.service_level(WITHIN), levels, rtol=0, atol=1e-9)
    summary = queue.summary(within=0.7)
    assert summary.delay_probability == pytest.approx(delayed, rel=1e-10)
    assert summary.service_level == pytest.approx(levels[1], abs=1e-9)


@pytest.mark.parametrize("policy", ["none", "single"])
def test_with_no_buffer(policy):
    chain = example_chain(policy, batched=True, load=0.05, capacity=36)
    delayed, levels = shares_of(chain)
    queue = chain.model(capacity=None)
    assert queue.delay_probability() == pytest.approx(delayed, rel=1e-10)
    assert_allclose(queue.service_level(WITHIN), levels, rtol=0, atol=1e-9)


def test_the_extremes():
    rates = np.array([0, 1e-200, 1e-9, 0.5, 1 - 1e-9])
    assert_allclose(qc.MG1(rates, qc.Lognormal(-0.5, 1)).delay_probability(), rates, rtol=1e-10)
    finite = qc.MG1(rates, EXPONENTIAL, capacity=2)
    assert_allclose(finite.delay_probability(), rates / (1 + rates), rtol=1e-10)
    assert qc.MG1(0, EXPONENTIAL, batch=4).delay_probability() == 0.75
    loss = qc.MG1([3, 1e12], EXPONENTIAL, capacity=1)
    assert_array_equal(loss.delay_probability(), 0)
    assert_allclose(loss.service_level(0), [0.25, 1 / (1 + 1e12)], rtol=1e-10)


def test_a_service_of_no_length_delays_nobody():
    service = qc.Mixture([qc.Deterministic(0), EXPONENTIAL], [1, 1])
    # The second of a pair starts at once if the server is free and the first takes no time.
    assert qc.MG1(0.5, service, batch=2).delay_probability() == pytest.approx(1 - 0.5 * 0.75)


def test_within_broadcasts_and_is_checked():
    queue = qc.MG1([0.5, 2], EXPONENTIAL, on_unstable="nan")
    expected = [[0.5, np.nan], [1 - 0.5 * np.exp(-1), np.nan]]
    assert_allclose(queue.service_level([[0], [2]]), expected)
    assert_allclose(queue.summary(within=[[0], [2]])["service_level"], expected)
    assert "service_level" not in queue.summary()
    with pytest.raises(ValueError, match="within"):
        queue.service_level(-1)
    with pytest.raises(qc.UnstableQueueError):
        qc.MG1(2, EXPONENTIAL).delay_probability()


def test_infinitely_many_servers():
    service = qc.Gamma(2, 1)
    queue = qc.MGInf(3, service)
    assert queue.summary(within=0).to_dict() == pytest.approx(
        {
            "load": 6,
            "utilization": 0,
            "throughput": 3,
            "blocking_probability": 0,
            "empty_probability": np.exp(-6),
            "mean_number_in_system": 6,
            "mean_number_waiting": 0,
            "mean_waiting_time": 0,
            "mean_sojourn_time": 2,
            "delay_probability": 0,
            "service_level": 1,
        }
    )
    assert queue.waiting_time().support() == queue.number_waiting().support() == (0, 0)
    assert queue.sojourn_time().ppf(0.9) == service.ppf(0.9)
    endless = qc.MGInf(3, qc.Pareto([2, 0.5], 1), on_unstable="nan")
    assert endless.is_stable().tolist() == [True, False]
    assert_array_equal(endless.throughput(), [3, np.nan])
