"""`GGc` against closed forms, replays and identities. The survey holds it against chains."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference.arrival_chains import PhaseQueue, constant_service_pmf, constant_service_wait_sf
from reference.chains import Phases
from scipy import stats

UNIT = qc.Exponential(mean=1)
BURSTS = qc.MAP.modulated([0.3, 2], [[-0.1, 0.1], [0.3, -0.3]])


@pytest.mark.parametrize("load", [0.05, 0.7, 1 - 1e-5])
@pytest.mark.parametrize("shape", [2, 0.4, math.inf])
def test_one_exponential_server_has_a_geometric_queue(load, shape):
    gaps = qc.Deterministic(1 / load) if shape == math.inf else qc.Gamma(shape, 1 / load / shape)
    with mp.workdps(50):
        mean = mp.mpf(gaps.mean())

        def excess(d):
            later = mp.exp(-d * mean) if shape == math.inf else (1 + d * mean / shape) ** -shape
            return (1 - later) / d - 1

        spare = mp.findroot(excess, (mp.mpf("1e-12"), 1), solver="anderson")
        x = np.array([0, 1, 200]) / float(spare)
        expected = [float((1 - spare) * mp.exp(-spare * t)) for t in x]
    wait = qc.GGc(gaps, UNIT).waiting_time()
    assert_allclose(wait.mean(), float((1 - spare) / spare), rtol=1e-10)
    assert_allclose(wait.sf(x), expected, rtol=1e-6)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.5), (10, 0.6), (40, 1 - 1e-4)])
def test_phases_that_make_no_difference_give_erlangs_c(servers, load):
    rate = servers * load
    arrivals = qc.MAP.modulated([rate, rate], [[-1, 1], [2, -2]])
    service = qc.PhaseType([0.5, 0.5], [[-3, 2], [0.5, -1.5]])
    queue, n = qc.GGc(arrivals, service, servers), servers + np.array([0, 7, 600])
    delayed = qc.erlang_c(servers, rate)
    assert_allclose(queue.waiting_time().mean(), delayed / (servers - rate), rtol=1e-10)
    assert_allclose(
        queue.number_in_system().pmf(n), delayed * (1 - load) * load ** (n - servers), rtol=1e-10
    )


def test_small_probabilities_of_constant_service_keep_their_digits():
    n = np.array([0, 50, 200, 400])
    expected = constant_service_pmf(190, 200, 900)[n]
    assert_allclose(
        qc.GGc(190, qc.Deterministic(1), 200).number_in_system().pmf(n), expected, rtol=1e-10
    )


def test_a_loss_system_depends_on_the_mean_service_alone():
    queue = qc.GGc(8, stats.lognorm(1, scale=np.exp(-0.5)), 10, capacity=10)
    assert_allclose(queue.blocking_probability(), qc.erlang_b(10, 8), rtol=1e-12)


@pytest.mark.parametrize(
    ("arrivals", "service", "servers", "capacity"),
    [
        (BURSTS, qc.Lognormal(-0.7, 0.8), 1, None),
        (BURSTS, qc.Empirical([0.2, 0.4, 0.4, 2.6]), 1, 6),
        (BURSTS.scaled(4), qc.Erlang(3, mean=1), 4, None),
        (qc.Uniform(0, 0.5), UNIT, 5, 9),
        (qc.Weibull(0.7, 1.2), qc.Uniform(0.5, 1.5), 1, None),
        (qc.Exponential(rate=3.3), qc.Deterministic(1), 4, None),
    ],
    ids=lambda value: type(value).__name__,
)
def test_each_method_agrees_with_a_replay(arrivals, service, servers, capacity):
    rng, size = np.random.default_rng(0), 3_000_000
    drawn = arrivals.rvs(size, rng)
    times = drawn if isinstance(arrivals, qc.MAP) else drawn.cumsum()
    log = qc.replay(times, service.rvs(size, rng), servers, capacity=capacity)
    queue = qc.GGc(arrivals, service, servers, capacity=capacity)
    wait = queue.waiting_time()
    assert_allclose(
        [wait.mean(), wait.ppf(0.95), queue.blocking_probability()],
        [np.nanmean(log["wait"]), np.nanquantile(log["wait"], 0.95), log["blocked"].mean()],
        rtol=0.03,
    )


def test_sizes_are_the_least_that_the_chain_allows():
    def chain(servers, capacity):
        return PhaseQueue(BURSTS.D0, BURSTS.D1, Phases.erlang(2, 1), servers, capacity)

    disguised = qc.Custom(sf=lambda t: np.exp(-2 * t) * (1 + 2 * t))
    for servers, service in (1, disguised), (2, qc.Erlang(2, mean=1)):
        room = qc.min_capacity(BURSTS, service, blocking=1e-5, servers=servers)
        losses = [chain(servers, k).pmf(at_arrivals=True)[-1] for k in (room, room - 1)]
        assert losses[0] <= 1e-5 < losses[1]
    count = qc.min_servers(BURSTS, qc.Erlang(2, mean=1), mean_waiting_time=0.01)
    waits = [chain(c, 60).stay(False).moments(1)[0] for c in (count, count - 1)]
    assert waits[0] <= 0.01 < waits[1]


def test_arrays_broadcast_and_unstable_ones_can_be_nan():
    queues = qc.GGc(BURSTS.scaled([[1], [2]]), UNIT, [1, 2], on_unstable="nan")
    waits = queues.waiting_time().mean()
    assert np.isnan(waits).tolist() == [[False, False], [True, False]]
    assert waits[1, 1] == qc.GGc(BURSTS.scaled(2), UNIT, 2).waiting_time().mean()
    assert pickle.loads(pickle.dumps(queues)) == queues


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qc.GGc(1, qc.Lognormal(0, 1), 3), NotImplementedError, "PhaseType.fit"),
        (
            lambda: qc.GGc(qc.Uniform(1, 2), qc.Uniform(0, 1), capacity=5),
            NotImplementedError,
            "fit",
        ),
        (lambda: qc.GGc(9, qc.Erlang(20, mean=1), 10), ValueError, "3 servers.*5 phases"),
        (lambda: qc.GGc(BURSTS.scaled(2), UNIT).throughput(), qc.UnstableQueueError, "load"),
        (lambda: qc.GGc("busy", UNIT), TypeError, "arrivals"),
        (
            lambda: qc.min_capacity(BURSTS, UNIT, blocking=0.1, batch=2),
            NotImplementedError,
            "batch",
        ),
        (lambda: qc.min_capacity(BURSTS.scaled(4), UNIT, blocking=0.1), ValueError, "lowest loss"),
    ],
)
def test_it_is_exact_or_it_refuses(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("load", [0.3, 0.5, 0.7])
def test_a_slow_cycle_through_overload(load):
    ring = 0.003 * (np.roll(np.eye(13), 1, axis=1) - np.eye(13))
    cycle = qc.MAP.modulated(np.exp(2 * np.sin(np.arange(13) / 2)), ring)
    cycle, rate = cycle.scaled(1 / cycle.rate()), 2 / load
    disguised = qc.Custom(sf=lambda t: np.exp(-rate * t) * (1 + rate * t))
    by_work, by_phases = (
        qc.GGc(cycle, law).waiting_time() for law in (disguised, qc.Erlang(2, rate=rate))
    )
    assert_allclose(by_work.moment([1, 2]), by_phases.moment([1, 2]), rtol=1e-8)


@pytest.mark.parametrize("arrivals", [BURSTS, qc.Erlang(2, mean=1)])
def test_no_capacity_suits_a_service_of_infinite_mean(arrivals):
    with pytest.raises(qc.UnstableQueueError, match="finite mean"):
        qc.min_capacity(arrivals, qc.Pareto(0.9, 1), blocking=0.01)


def test_the_search_for_servers_stays_within_what_can_be_solved():
    # It would stride from 2 servers to 4, and 20 phases on four have too many states.
    service = qc.Erlang(20, mean=1)
    servers = qc.min_servers(0.9, service, service_level=0.9, within=0)
    assert servers == 3 == qc.min_servers(0.9, 1, service_level=0.9, within=0)


def slow_swings(rates, stay):
    """A cycle of rates, each held for about `stay` services."""
    ring = np.roll(np.eye(len(rates)), 1, axis=1) - np.eye(len(rates))
    return qc.MAP.modulated(rates, ring / stay)


def test_long_spells_near_a_load_of_one_do_not_stall_the_busy_period():
    arrivals = slow_swings([0.2, 0.6, 0.99, 1.0, 1.01, 1.3, 0.999, 0.5], 1e6)
    # No chain of phases has this shape, so the wait comes from Lucantoni's equation.
    general = qc.GGc(arrivals, qc.Gamma(3 + 1e-11, 1 / (3 + 1e-11))).waiting_time()
    by_phases = qc.GGc(arrivals, qc.Erlang(3, mean=1)).waiting_time()
    assert_allclose(general.moment([1, 2]), by_phases.moment([1, 2]), rtol=1e-8)


@pytest.mark.parametrize(
    "service",
    [qc.Erlang(2, mean=1), qc.Erlang(5, mean=1), qc.HyperExponential([0.6, 0.3, 0.1], [4, 1, 0.2])],
)
@pytest.mark.parametrize("arrivals", [qc.Erlang(12, mean=0.4), slow_swings([1, 4], 10)])
def test_the_fewest_servers_do_not_depend_on_the_guess_from_fewer_phases(arrivals, service):
    found = qc.min_servers(arrivals, service, mean_waiting_time=0.05)
    fewer, enough = (
        qc.GGc(arrivals, service, [found - 1, found], on_unstable="nan").waiting_time().mean()
    )
    assert enough <= 0.05
    assert not fewer <= 0.05


def test_a_guess_past_the_largest_queue_is_no_reason_to_refuse():
    arrivals = qc.MAP([[-101, 1], [0.001, -0.001]], [[100, 0], [0, 0]])
    means = np.geomspace(1e-3, 1e3, 12)
    service = qc.HyperExponential(means**-0.8 / (means**-0.8).sum(), 1 / means)
    assert qc.min_servers(arrivals, service, blocking=0.1, waiting_room=0) == 3
    assert qc.GGc(arrivals, service, 2, capacity=2).blocking_probability() > 0.1


@pytest.mark.parametrize("load", [0.9, 0.999])
def test_a_long_spell_of_slight_overload_does_not_lead_to_the_wrong_root(load):
    arrivals = qc.MAP.modulated([4, 3], [[-1e-5, 1e-5], [1e-5, -1e-5]])
    general = qc.GGc(arrivals, qc.Gamma(20 + 1e-11, load / 3.5 / (20 + 1e-11)))
    by_phases = qc.GGc(arrivals, qc.Erlang(20, mean=load / 3.5))
    assert_allclose(general.waiting_time().mean(), by_phases.waiting_time().mean(), rtol=1e-8)


def test_constant_service_in_dense_bursts_whose_waits_bunch_near_whole_services():
    arrivals, x = qc.MAP.modulated([0.05, 200], [[-0.02, 0.02], [20, -20]]), 100.97
    expected = constant_service_wait_sf(arrivals.D0, arrivals.D1, x, size=360)
    assert abs(qc.GGc(arrivals, qc.Deterministic(1)).waiting_time().sf(x) - expected) < 1e-9


def test_arrivals_that_hardly_ever_change_state_meet_the_load_of_their_own_spell():
    on_and_off = qc.MAP.modulated([1, 0], [[-1e-12, 1e-12], [1e-12, -1e-12]])
    queue = qc.GGc(on_and_off, qc.Erlang(2, mean=0.1))
    assert_allclose(queue.delay_probability(), 0.1, rtol=1e-10)
