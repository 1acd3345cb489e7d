"""Buffers are solved eight at a time, and the largest alone. Both must be right."""

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from reference.chains import POLICIES, example_chain
from scipy import stats

EXP = qc.Exponential(mean=1)
RESULTS = [
    lambda queue: queue.blocking_probability(),
    lambda queue: queue.switch_rate(),
    lambda queue: queue.number_in_system().mean(),
    lambda queue: queue.number_waiting().sf(2),
    lambda queue: queue.sojourn_time().mean(),
    lambda queue: queue.busy_period().kurtosis(),
    lambda queue: queue.busy_period(1).var(),
    lambda queue: queue.served_per_visit().moment(3),
    lambda queue: queue.summary().mean_waiting_time,
]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("capacity", [127, 129])
def test_either_side_of_the_largest_shared_buffer_matches_its_chain(policy, capacity):
    chain = example_chain(policy, True, 0.97, capacity)
    queue, levels = chain.model(), np.arange(capacity + 1)
    assert_allclose(queue.number_in_system().pmf(levels), chain.pmf(), rtol=1e-11)
    assert_allclose(queue.blocking_probability(), chain.blocking(), rtol=1e-11)
    waiting = levels @ chain.pmf(waiting=True)
    assert_allclose(queue.waiting_time().mean(), waiting / queue.throughput(), rtol=1e-11)
    assert_allclose(
        queue.busy_period().moment([1, 2, 3, 4]), chain.busy_period().moments(4), rtol=1e-9
    )


@pytest.mark.parametrize("family", [qc.Gamma, qc.Lognormal, qc.Pareto])
def test_unlike_neighbours_do_not_change_a_models_bits(family):
    rng, count = np.random.default_rng(5), 43
    rate = np.exp(rng.uniform(-4, 2, count))
    rate[[3, 20]] = 1e-9, 1e5  # these leave the range of the lanes
    cv, pause = np.exp(rng.uniform(-2, 1.5, count)), np.exp(rng.uniform(-3, 3, count))
    capacity = np.repeat([38, 5, 200, 38], [21, 9, 2, 11])
    threshold = np.minimum(rng.choice([1, 1, 3, 10, 37], count), capacity)
    batch = rng.choice([1, 1, 2, 7], count)

    def model(at):
        return qc.MG1(
            rate[at],
            family.from_moments(1, cv[at]),
            capacity=capacity[at],
            batch=batch[at],
            vacation=qc.MultipleVacations(qc.Exponential(mean=pause[at]), threshold=threshold[at]),
        )

    together, alone = model(slice(None)), [model(i) for i in range(count)]
    for read in RESULTS:
        assert_array_equal(read(together), [read(queue) for queue in alone])


@pytest.mark.parametrize(
    "batch", [1, qc.Geometric(mean=2.5), stats.poisson(1.5, loc=1)], ids=["1", "geom", "poisson"]
)
def test_a_sweep_too_large_to_keep_equals_single_models(batch):
    rates, picks = np.linspace(0, 1.5, 1203), [0, 1, 7, 8, 600, 1202]
    service = qc.Mixture([qc.Weibull(0.7, 1), qc.Deterministic(0.5)], [1, 3])

    def model(rate):
        return qc.MG1(rate, service, capacity=21, batch=batch, vacation=qc.SingleVacation(EXP))

    for read in RESULTS:
        assert_array_equal(read(model(rates))[picks], [read(model(rates[i])) for i in picks])


def test_laws_made_for_one_model_agree_with_those_that_keep_tables():
    values, picks = np.linspace(1.01, 40, 1100), [0, 30, 1099]

    def model(x):
        return qc.MG1(0.9 / x, qc.Lognormal(-1, x / 20), capacity=60, batch=qc.Geometric(mean=x))

    for read in RESULTS:
        assert_allclose(read(model(values))[picks], read(model(values[picks])), rtol=1e-11)


def test_a_large_sweep_names_its_first_unstable_element():
    rates = np.full(5000, 0.5)
    rates[[1234, 4000]] = 1.5, 3
    with pytest.raises(qc.UnstableQueueError, match=r"index 1234\)"):
        qc.MG1(rates, EXP).waiting_time()


@pytest.mark.parametrize("capacity", [81, 200, 1001, 4096])
def test_long_buffers_in_a_sweep_match_the_geometric_law_at_any_load(capacity):
    load = np.array([1e-3, 0.2, 0.7, 0.95, 0.999, 1.001, 1.3, 4, 50, 1e4, 1e8, 0.5])
    levels = np.array([0, 1, capacity // 2, capacity])[:, None]
    ratio = np.minimum(load, 1 / load)
    depth = np.where(load < 1, levels, capacity - levels)
    expected = ratio**depth * (1 - ratio) / (1 - ratio ** (capacity + 1))
    queue = qc.MG1(load, EXP, capacity=capacity)
    assert_allclose(queue.number_in_system().pmf(levels), expected, rtol=1e-11, atol=1e-305)
    assert_allclose(queue.blocking_probability(), expected[-1], rtol=1e-11, atol=1e-305)
    assert_allclose(queue.switch_rate(), load * expected[0], rtol=1e-11, atol=1e-300)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("batches", [False, True])
def test_long_buffers_in_a_sweep_match_their_chains(policy, batches):
    chains = [example_chain(policy, batches, load, 150) for load in (0.3, 0.97, 1.4, 30)]
    first = chains[0].model()
    rates = [chain.model().arrival_rate for chain in chains]
    queue = qc.MG1(rates, first.service, capacity=150, batch=first.batch, vacation=first.vacation)
    pmf = queue.number_in_system().pmf(np.arange(151)[:, None]).T
    assert_allclose(pmf, [chain.pmf() for chain in chains], rtol=1e-10, atol=1e-300)
    assert_allclose(queue.blocking_probability(), [c.blocking() for c in chains], rtol=1e-10)


@pytest.mark.parametrize("rare", [1e-3, 1e-12, 1e-16, 1e-30])
def test_a_long_service_is_not_missed_once_the_counts_look_geometric(rare):
    """Nearly M/M/1/K, against its recursion in high precision."""
    rates, capacity = [0.2, 0.9, 1, 3], 120
    service = qc.Mixture([EXP, qc.Deterministic(100)], [1, rare])
    found = qc.MG1(rates, service, capacity=capacity).blocking_probability()
    with mp.workdps(150):
        for rate, value in zip(map(mp.mpf, rates), found, strict=True):
            share, tails, starts = rare / (1 + mp.mpf(rare)), [mp.mpf(1)], [mp.mpf(1)]
            for k in range(capacity):
                usual = (rate / (1 + rate)) ** k / (1 + rate)
                long = mp.exp(-100 * rate) * (100 * rate) ** k / mp.factorial(k)
                tails.append(tails[-1] - (1 - share) * usual - share * long)
            for n in range(1, capacity):
                crossings = mp.fsum(starts[j] * tails[n - j + 1] for j in range(1, n))
                starts.append((tails[n] + crossings) / (1 - tails[1]))
            lost = 1 - 1 / (1 / mp.fsum(starts) + rate * (1 + 99 * share))
            assert value == pytest.approx(float(lost), rel=1e-11, abs=0)
