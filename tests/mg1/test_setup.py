"""A server that switches off, and takes time to start again."""

import pickle

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference.chains import Phases, uniformized_sf
from reference.setup_chain import SetupChain

EXP = qc.Exponential(mean=1)
SERVICE = Phases(np.array([0.8, 0.2]), np.diag([-1.6, -0.4]))
MIXED = {1: 0.5, 2: 0.25, 4: 0.25}


def chain_of(batched, threshold, instant, capacity, load):
    batch, duration = MIXED if batched else {1: 1.0}, None if instant else Phases.erlang(2, 1.5)
    rate = load / (2 if batched else 1)
    return SetupChain(rate, SERVICE, capacity, batch, duration, threshold=threshold)


@pytest.mark.parametrize("instant", [False, True])
@pytest.mark.parametrize(("batched", "threshold"), [(0, 1), (0, 3), (1, 1), (1, 3), (1, 7)])
@pytest.mark.parametrize("bounded", [True, False])
def test_every_result_is_that_of_the_chain(batched, threshold, instant, bounded):
    # At this load, a buffer of 45 is as good as none.
    chain = chain_of(batched, threshold, instant, *((7, 0.9) if bounded else (45, 0.02)))
    queue, n = chain.model() if bounded else chain.model(capacity=None), np.arange(8)
    assert_allclose(queue.number_in_system().pmf(n), chain.pmf()[n], rtol=1e-10)
    assert_allclose(queue.number_waiting().pmf(n), chain.pmf(True)[n], rtol=1e-10)
    levels = np.arange(chain.capacity + 1)
    assert_allclose(queue.number_in_system().moment(2), chain.pmf() @ levels**2, rtol=1e-10)
    assert_allclose(queue.number_in_system().pgf(0.6), chain.pmf() @ 0.6**levels, rtol=1e-10)
    assert_allclose(queue.switch_rate(), sum(chain.visit_starts().values()), rtol=1e-10)
    x = [0, 0.01, 0.8, 6]
    for time, exact in [
        (queue.waiting_time(), chain.stay(False)),
        (queue.busy_period(), chain.busy_period()),
    ]:
        assert_allclose(time.sf(x), exact.sf(x), rtol=0, atol=1e-9)
        assert_allclose(time.moment([1, 2, 3]), exact.moments(3), rtol=1e-9)
    for initial in (0, 2):
        law, count = chain.pmf_at(9, initial), queue.number_in_system(t=9, initial=initial)
        assert_allclose([*count.pmf(n), count.mean()], [*law[n], law @ levels], rtol=0, atol=1e-9)


@pytest.mark.parametrize("threshold", [1, 3])
def test_a_far_tail_keeps_its_relative_accuracy(threshold):
    chain = chain_of(True, threshold, False, 7, 0.9)
    expected = uniformized_sf(chain.stay(False), 300)
    assert expected < 1e-30
    assert_allclose(chain.model().waiting_time().sf(300), expected, rtol=1e-6)


def test_an_exponential_setup_adds_itself_to_the_wait():
    sojourn = qc.MG1(0.5, EXP, vacation=qc.Setup(qc.Exponential(rate=0.2))).sojourn_time()
    x = np.array([0.1, 4, 500])
    assert_allclose(sojourn.sf(x), (0.5 * np.exp(-0.2 * x) - 0.2 * np.exp(-0.5 * x)) / 0.3, 1e-6)


def test_a_constant_setup_is_an_atom_of_the_wait():
    wait = qc.MG1(0.1, EXP, vacation=qc.Setup(qc.Deterministic(5))).waiting_time()
    x = np.array([1, 3, 8, 20])
    # M/M/1's wait, plus the whole setup or else a uniform part of it.
    before = np.minimum(x, 5)
    during = before - 0.1 / 0.9 * np.exp(-0.9 * x) * np.expm1(0.9 * before)
    queued = np.where(x >= 5, 1 - 0.1 * np.exp(-0.9 * (x - 5)), 0)
    assert_allclose(wait.cdf(x), (queued + 0.1 * during) / 1.5, rtol=0, atol=1e-9)


@pytest.mark.parametrize("batch", [1, MIXED, qc.Geometric(mean=3)])
def test_setups_of_no_length_are_the_n_policy(batch):
    instant = qc.Deterministic(0)
    policies = qc.Setup(instant, threshold=4), qc.MultipleVacations(instant, threshold=4)
    first, second = (qc.MG1(0.2, EXP, batch=batch, vacation=p).summary() for p in policies)
    assert first == second
    plain = qc.MG1(0.2, EXP, batch=batch)
    assert qc.MG1(0.2, EXP, batch=batch, vacation=qc.Setup(instant)).summary() == plain.summary()


def test_a_setup_that_is_often_skipped_leaves_an_atom_at_zero():
    warm = qc.Mixture([qc.Deterministic(0), qc.Exponential(mean=2)], [0.75, 0.25])
    for capacity in (None, 200):
        queue = qc.MG1(0.5, EXP, capacity=capacity, vacation=qc.Setup(warm))
        assert_allclose(1 - queue.delay_probability(), 0.75 * 0.5 / 1.25, rtol=1e-10)


def test_sweeps_equal_single_models_to_the_bit():
    rates, thresholds = np.linspace(0.2, 1.3, 5)[:, None], [1, 4, 9, 20]
    for batch in (1, MIXED):
        policy = qc.Setup(EXP, threshold=thresholds)
        swept = qc.MG1(rates, EXP, capacity=20, batch=batch, vacation=policy)
        for (i, j), loss in np.ndenumerate(swept.blocking_probability()):
            own = qc.Setup(EXP, threshold=thresholds[j])
            alone = qc.MG1(rates[i, 0], EXP, capacity=20, batch=batch, vacation=own)
            assert loss == alone.blocking_probability()


def test_min_capacity_is_the_first_to_meet_the_target():
    options = {"batch": MIXED, "vacation": qc.Setup(qc.Deterministic(6), threshold=5)}
    least = qc.min_capacity(0.3, EXP, blocking=1e-8, **options)
    before, at = (
        qc.MG1(0.3, EXP, capacity=k, **options).blocking_probability() for k in (least - 1, least)
    )
    assert before > 1e-8 >= at


def test_a_threshold_far_beyond_the_table():
    queue = qc.MG1(0.5, EXP, vacation=qc.Setup(EXP, threshold=100_000))
    assert_allclose(queue.number_in_system().pmf(0), 0.5 / 100_000.5, rtol=1e-10)
    assert_allclose(queue.waiting_time().mean(), queue.number_waiting().mean() / 0.5, rtol=1e-10)


def test_a_setup_is_a_value_with_checked_arguments():
    policy = qc.Setup(EXP, threshold=3)
    assert repr(policy) == "Setup(Exponential(mean=1), threshold=3)"
    assert pickle.loads(pickle.dumps(policy)) == policy
    with pytest.raises(ValueError, match=r"threshold .* got 0 \(at index 1\)"):
        qc.Setup(EXP, threshold=[1, 0])
    with pytest.raises(ValueError, match="at most the capacity"):
        qc.MG1(0.5, EXP, capacity=2, vacation=policy)
    with pytest.raises(TypeError, match=r"Deterministic\(2\)"):
        qc.Setup(2)


@pytest.mark.parametrize(
    ("rate", "service_rate", "left"),
    [(16_000, 32_000, 3e-3), (184_909, 245_199, 6.29e-4), (23_208, 53_675, 8.12e-4)],
)
def test_the_tail_just_before_the_end_of_a_long_uniform_setup(rate, service_rate, left):
    # Fuhrmann and Cooper: M/M/1's wait, plus a whole setup or the rest of one.
    whole, load, decay = 1 / (1 + rate / 2), rate / service_rate, service_rate - rate
    first = left + load / decay
    second = left**2 + load * (2 * left / decay + 2 / decay**2)
    queue = qc.MG1(rate, qc.Exponential(rate=service_rate), vacation=qc.Setup(qc.Uniform(0, 1)))
    expected = whole * first + (1 - whole) * second
    assert_allclose(queue.waiting_time().sf(1 - left), expected, rtol=1e-6)
