"""Bulk service. The survey holds random queues against explicit chains and against simulation."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import optimize

EXP = qc.Exponential(mean=1)
X = np.array([0, 0.35, 1, 2.2, 7])


@pytest.mark.parametrize("room", [None, 5])
@pytest.mark.parametrize("law", [qc.Deterministic(1), qc.Lognormal(-0.5, 1), qc.Pareto(3.5, 0.7)])
def test_batches_of_one_are_the_plain_queue(law, room):
    bulk = qc.BulkMG1([1e-6, 0.7], law, max_batch=1, waiting_room=room)
    plain = qc.MG1([1e-6, 0.7], law, capacity=room and room + 1)
    n = np.c_[[0, 1, 4, 200]]
    assert_allclose(
        bulk.number_in_system().pmf(n), plain.number_in_system().pmf(n), rtol=1e-8, atol=1e-300
    )
    assert_allclose(bulk.sojourn_time().moment(2), plain.sojourn_time().moment(2), rtol=1e-9)
    assert_allclose(bulk.sojourn_time().sf(np.c_[X]), plain.sojourn_time().sf(np.c_[X]), atol=2e-9)


@pytest.mark.parametrize(("most", "load"), [(5, 0.3), (64, 0.9999), (2048, 0.8)])
def test_exponential_service_leaves_a_geometric_line(most, load):
    rate = most * load
    guess = optimize.brentq(lambda z: np.sum(z ** np.arange(1, most + 1)) - rate, 0, 1)
    with mp.workdps(40):
        root = mp.findroot(
            lambda z: z * (1 - z**most) / (1 - z) - rate, (guess - 1e-11, guess + 1e-11)
        )
        busy = rate / (rate + 1 - root)
        expected = [busy * (1 - root) * root**n for n in (1, 10 * most)]
        mean = busy * root / (1 - root)
    queue = qc.BulkMG1(rate, EXP, max_batch=most)
    assert_allclose(queue.number_waiting().pmf([1, 10 * most]), np.float64(expected), rtol=1e-10)
    assert_allclose(
        [queue.utilization(), queue.number_waiting().mean()], np.float64([busy, mean]), rtol=1e-10
    )


def test_a_constant_service_is_a_share_of_many_servers():
    # Crommelin's recursion for M/D/c is that of a server that never idles, as this one hardly does.
    queue = qc.BulkMG1(240, qc.Deterministic(1), max_batch=256)
    left = qc.GGc(240, qc.Deterministic(1), 256).number_in_system()
    assert_allclose(queue.batch_size().pmf([60, 200, 255]), left.pmf([60, 200, 255]), rtol=1e-9)


@pytest.mark.parametrize("room", [None, 7, 12])
@pytest.mark.parametrize("timeout", [None, 0.3])
@pytest.mark.parametrize("result", ["waiting_time", "sojourn_time"])
def test_the_tail_for_constant_times_integrates_to_the_moments(result, timeout, room):
    times = [qc.Deterministic(time) for time in (0.4, 1.3, 0.7, 1)]
    queue = qc.BulkMG1(
        2.5, times, max_batch=4, min_batch=3, batch_timeout=timeout, waiting_room=room
    )
    time, (nodes, weights) = getattr(queue, result)(), np.polynomial.legendre.leggauss(8)
    x = np.arange(0, 30, 0.1)[:, None] + 0.05 * (nodes + 1)
    areas = 0.05 * weights * time.sf(x)
    found = [areas.sum(), (2 * x * areas).sum(), 1 - (np.exp(-x) * areas).sum()]
    assert_allclose(found, [*time.moment([1, 2]), time.lst(1)], rtol=1e-10)


def test_a_timeout_against_a_loss_system_by_hand():
    # With a service of no length, a batch goes at the second arrival or at the timeout.
    queue = qc.BulkMG1(1, qc.Deterministic(0), max_batch=2, min_batch=2, batch_timeout=2)
    sizes = 2 - np.exp(-2)
    assert queue.batch_size().mean() == pytest.approx(sizes)
    assert_allclose(
        queue.waiting_time().sf([0, 1, 2]), [1 / sizes, np.exp(-1) / sizes, 0], atol=1e-9
    )


def test_the_ends_of_the_parameters():
    def wait(rate=2, **rules):
        return qc.BulkMG1(rate, EXP, max_batch=4, **rules).waiting_time().mean()

    assert_allclose(
        wait(min_batch=4, batch_timeout=[0, 1e-12, 1e6]), [wait(), wait(), wait(min_batch=4)]
    )
    assert_allclose(wait([0, 1e-12], min_batch=4, batch_timeout=3), 3)
    assert wait(1e9, waiting_room=8) == pytest.approx(2, rel=1e-6)
    assert_allclose(wait([2, 4], on_unstable="nan"), [wait(), np.nan])


def test_summary_pickle_and_sizing():
    queue = qc.BulkMG1(3, [EXP, 1.5 * EXP], max_batch=2, min_batch=2, waiting_room=4)
    assert pickle.loads(pickle.dumps(queue)) == queue == eval(repr(queue), vars(qc))
    summary = queue.summary()
    assert (summary.load, summary.empty_probability) == pytest.approx(
        (2.25, queue.number_in_system().pmf(0))
    )
    assert summary.throughput == pytest.approx(summary.utilization * 2 / 1.5)

    def oven(rate):
        return qc.BulkMG1(rate, qc.Deterministic(1), max_batch=16, min_batch=4)

    # Light traffic misses this target too, as its batches fill slowly.
    rate = qc.max_arrival_rate(oven(0.1), service_level=0.99, done_within=2.5)
    assert rate > 10
    assert oven(rate).sojourn_time().cdf(2.5) == pytest.approx(0.99)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"max_batch": 2049}, "max_batch"),
        ({"min_batch": 5}, "min_batch"),
        ({"min_batch": 3, "waiting_room": 2}, "waiting_room"),
        ({"batch_timeout": -1}, "batch_timeout"),
        ({"service": [EXP] * 3}, "service"),
        ({"arrival_rate": 4}, "load"),
        ({"arrival_rate": 0, "min_batch": 2}, "arrival_rate"),
        ({"max_batch": 2048, "waiting_room": 10**7}, "waiting_room"),
    ],
)
def test_bad_input_is_named(rules, words):
    with pytest.raises(ValueError, match=words):
        qc.BulkMG1(**{"arrival_rate": 1, "service": EXP, "max_batch": 4} | rules).waiting_time()
