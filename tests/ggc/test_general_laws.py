"""General laws in `GGc`: noisy lattices, light traffic and measured gaps."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

lognormal = qc.Lognormal.from_moments
BURSTS = qc.MAP.modulated([0.3, 2], [[-0.1, 0.1], [0.3, -0.3]])
NOISES = {"float32": np.float32, "timestamps": lambda x: (1.7e9 + np.asarray(x)) - 1.7e9}
noises = pytest.mark.parametrize("noisy", NOISES.values(), ids=NOISES)

# Each takes a function that makes a law of some times.
QUEUES = {
    "one lattice": lambda law: qc.GGc(law([0.3, 0.7]), law([0.1, 0.3, 0.6])),
    "exact gaps": lambda law: qc.GGc(qc.Deterministic(0.6), law([0.1, 0.3, 0.7])),
    "smooth gaps": lambda law: qc.GGc(lognormal(1, 1), law([0.1, 0.2, 0.3])),
    "no queueing": lambda law: qc.GGc(law([0.8, 1.1]), law([0.1, 0.3, 0.7])),
    "just none": lambda law: qc.GGc(qc.Uniform(0.3, 1), law([0.1, 0.2, 0.3])),
    "no arrivals": lambda law: qc.GGc(0, law([0.1, 0.3, 0.7])),
    "loss": lambda law: qc.GGc(2, law([0.1, 0.3, 0.7]), 3, capacity=3),
    "bursts": lambda law: qc.GGc(BURSTS, law([0.1, 0.3, 0.7])),
    "bursts lost": lambda law: qc.GGc(BURSTS, law([0.1, 0.3, 0.7]), capacity=1),
    "MG1 loss": lambda law: qc.MG1(1, law([0.1, 0.3, 0.7]), capacity=1),
    "MGInf": lambda law: qc.MGInf(1, law([0.1, 0.3, 0.7])),
    "priority": lambda law: qc.PriorityMG1([0.2, 0.3], [law([0.7, 0.9]), law([0.1, 0.7])]),
    "preemption": lambda law: qc.PriorityMG1(
        [0.2, 0.3], [law([0.7, 0.9]), law([0.7, 1.1])], preemptive=True
    ),
    "patience": lambda law: qc.MMc(3, 1, 2, patience=law([0.1, 0.3, 0.7])),
}


@noises
@pytest.mark.parametrize("queue", QUEUES.values(), ids=QUEUES)
def test_noise_moves_no_atom_of_the_sojourn(queue, noisy):
    exact = queue(qc.Empirical).sojourn_time()
    stay = queue(lambda times: qc.Empirical(noisy(times))).sojourn_time()
    x = np.array([0.1, 0.2, 0.3, 0.7])
    expected = exact.cdf(x)
    assert_allclose(stay.cdf(x), expected, atol=2e-6)
    assert_allclose(stay.cdf(noisy(x)), expected, atol=2e-6)
    at_atom = expected - exact.cdf(x - 0.003) > 0.03
    assert_array_equal(stay.ppf(expected[at_atom] - 0.005), x[at_atom])


@noises
def test_the_sojourn_on_a_noisy_lattice_follows_lindleys_recursion(noisy):
    size, service = 400, np.array([0, 0, 0, 1, 0, 2]) / 3
    wait = np.eye(size)[0]
    for _ in range(5000):
        stay = np.convolve(wait, service)
        wait = sum(np.r_[stay[: gap + 1].sum(), stay[gap + 1 :], 0, 0][:size] for gap in (3, 7)) / 2
    queue = qc.GGc(qc.Empirical(noisy([0.3, 0.7])), qc.Empirical(noisy([0.5, 0.3, 0.5])))
    assert_allclose(queue.sojourn_time().cdf(np.arange(20) / 10), stay.cumsum()[:20], atol=1e-9)


@noises
def test_those_who_do_not_wait_have_the_services_atoms(noisy):
    service, x = qc.Empirical(noisy([0.1, 0.3, 0.4])), np.array([0.1, 0.3, 0.4])
    assert_allclose(qc.MGInf(1, service).sojourn_time().cdf(x), [1 / 3, 2 / 3, 1])
    for gaps in lognormal(1, 1), qc.Empirical(np.random.default_rng(0).uniform(0.399, 9, 5000)):
        queue = qc.GGc(gaps, service)
        assert_allclose(queue.sojourn_time().cdf(0.1), queue.waiting_time().cdf(0) / 3, atol=1e-6)


def test_noise_alone_makes_no_queue():
    gaps, service = (1.7e9 + np.array([[1, 2, 5], [0.25, 0.5, 1]]) / 1000) - 1.7e9
    queue = qc.GGc(qc.Empirical(gaps), qc.Empirical(service + 2.0**-22 * np.array([0, 0, 1])))
    assert queue.delay_probability() == 0


def test_a_constant_service_in_single_precision_keeps_its_atom():
    queue = qc.GGc(2, qc.Empirical(np.float32([0.3, 0.3])), 2)
    assert_allclose(queue.sojourn_time().cdf(0.3), queue.number_in_system().cdf(1), rtol=1e-7)


def test_a_queue_that_only_noise_makes_stable_leaves_its_lattice():
    queue = qc.GGc(qc.Empirical(np.float32([0.4])), qc.Empirical(np.float32([0.1, 0.7])))
    assert queue.waiting_time().support() == (0, np.inf)


def overshoot(law, order):
    """E[((S - 1)^+)^order], which in light traffic is nearly all of a moment of the wait."""
    weighted = lambda x: order * x ** (order - 1) * law.sf(1 + x)  # noqa: E731
    return integrate.quad(weighted, 0, 3, epsabs=0, points=[1e-3, 1e-2, 0.1])[0]


@pytest.mark.parametrize("unit", [1e-6, 1, 100])
@pytest.mark.parametrize(("mean", "cv"), [(0.3, 0.1), (0.2, 0.3)])
def test_a_rare_wait_has_moments_of_absolute_accuracy(mean, cv, unit):
    sigma = np.sqrt(np.log1p(cv**2))
    law = stats.lognorm(sigma, scale=mean / np.sqrt(1 + cv**2))
    queue = qc.GGc(qc.Deterministic(unit), lognormal(mean * unit, cv))
    moments = queue.waiting_time().moment([1, 2]) / [unit, unit**2]
    assert_allclose(moments, [overshoot(law, 1), overshoot(law, 2)], atol=1e-13)
    assert_allclose(queue.summary().mean_sojourn_time, mean * unit, rtol=1e-8)
    assert_allclose(queue.sojourn_time().cv(), cv, rtol=1e-7)
    assert_allclose(queue.number_in_system().var(), mean * (1 - mean), rtol=1e-7)
    with pytest.warns(qc.AccuracyWarning, match="so rare"):
        queue.waiting_time().std()


@pytest.mark.parametrize(
    ("service", "law"),
    [
        (qc.Weibull(3, 0.1), stats.weibull_min(3, scale=0.1)),
        (qc.Weibull(3, 0.12), stats.weibull_min(3, scale=0.12)),
        (qc.Weibull(10, 0.55), stats.weibull_min(10, scale=0.55)),
        (qc.Gamma(2000.5, 3e-4), stats.gamma(2000.5, scale=3e-4)),
    ],
)
def test_a_light_tail_keeps_its_digits_where_its_transform_overflows(service, law):
    wait = qc.GGc(qc.Deterministic(1), service).waiting_time()
    assert_allclose(wait.sf([0, 0.01]), law.sf([1, 1.01]), rtol=1e-6, atol=1e-300)
    assert_allclose(wait.mean(), overshoot(law, 1), rtol=1e-6, atol=1e-300)


def test_bursty_measured_gaps_converge():
    rng = np.random.default_rng(0)
    gaps = qc.Empirical(np.r_[rng.lognormal(-3, 1.5, 8000), rng.uniform(10, 200, 20)])
    disguised = qc.Custom(sf=lambda t: np.exp(-5 * t))
    by_pollaczek, by_chain = (
        qc.GGc(gaps, law).waiting_time() for law in (disguised, qc.Exponential(rate=5))
    )
    assert_allclose(by_chain.sf(by_pollaczek.ppf(0.99)), 0.01, atol=1e-6)


@pytest.mark.parametrize("shape", [2, 3, 5, 6, 7])
def test_a_gamma_of_whole_shape_but_for_rounding_has_phases(shape):
    waits = [
        qc.GGc(BURSTS.scaled(2), law, 2).waiting_time().mean()
        for law in (qc.Gamma.from_moments(1, 1 / shape**0.5), qc.Erlang(shape, mean=1))
    ]
    assert_allclose(*waits, rtol=1e-12)
    with pytest.raises(NotImplementedError):
        qc.GGc(BURSTS, qc.Gamma(shape + 1e-12, 0.1), 2)


@pytest.mark.parametrize("times", [[0.2], [0.2, 0.7], [0.17, 0.18], [0.4, 0.7, 3.4]])
def test_a_few_differences_of_timestamps_are_not_taken_for_single_precision(times):
    service = qc.Empirical((1.7e9 + np.array(times)) - 1.7e9)
    shares = np.arange(1, len(times) + 1) / len(times)
    assert_allclose(qc.GGc(1, service, 2, capacity=2).sojourn_time().cdf(times), shares)
