"""Waiting and sojourn times."""

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference.chains import POLICIES, Chain, Phases, example_chain, uniformized_sf
from scipy import special, stats

EXP = qc.Exponential(mean=1)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("load", [0.01, 0.8, 5])
def test_finite_buffer_matches_a_tagged_customer(policy, batched, load):
    chain, x = example_chain(policy, batched, load), [0.1, 4, 30]
    queue = chain.model()
    for ours, theirs in [
        (queue.waiting_time(), chain.stay(False)),
        (queue.sojourn_time(), chain.stay(True)),
    ]:
        assert_allclose(ours.moment([1, 2, 3, 4]), theirs.moments(4), rtol=1e-10)
        assert_allclose(ours.sf([0, *x]), theirs.sf([0, *x]), rtol=0, atol=1e-9)
        assert_allclose(ours.cdf(x), 1 - theirs.sf(x), rtol=0, atol=1e-9)
        density = [-(theirs.at(t) @ theirs.generator).sum() for t in [0, *x]]
        assert_allclose(ours.pdf([0, *x]), density, rtol=0, atol=1e-9)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("batched", [False, True])
def test_no_buffer_matches_one_that_never_fills(policy, batched):
    chain, x = example_chain(policy, batched, 0.6), [0, 1e-6, 4, 30]
    free, large = (
        chain.model(capacity=None).waiting_time(),
        chain.model(capacity=900).waiting_time(),
    )
    assert_allclose(free.moment([1, 2, 3, 6]), large.moment([1, 2, 3, 6]), rtol=1e-10)
    assert_allclose([free.cdf(x), free.pdf(x)], [large.cdf(x), large.pdf(x)], rtol=0, atol=1e-9)
    assert_allclose(free.lst([0.3, 1 + 2j]), large.lst([0.3, 1 + 2j]), rtol=1e-11)
    assert_allclose(free.sf(600), large.sf(600), rtol=1e-6)


@pytest.mark.parametrize("load", [1e-6, 0.5, 1 - 1e-6])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_mm1_far_into_the_tail(load, unit):
    queue = qc.MG1(load / unit, qc.Exponential(mean=unit))
    decays = np.array([0.01, 1, 20, 200, 650])
    x = decays * unit / (1 - load)
    assert_allclose(queue.waiting_time().sf(x), load * np.exp(-decays), rtol=1e-6)
    assert_allclose(queue.sojourn_time().sf(x), np.exp(-decays), rtol=1e-6)
    assert_allclose(queue.sojourn_time().isf(np.exp(-decays)), x, rtol=1e-7)
    assert queue.waiting_time().ppf((1 - load) / 2) == 0


def test_the_tail_of_a_finite_buffer_is_a_sum_of_erlangs():
    n, x = np.arange(40), np.array([5, 100, 700])
    found = 0.7**n / (0.7**n).sum()
    assert_allclose(
        qc.MG1(0.7, EXP, capacity=40).sojourn_time().sf(x),
        stats.gamma.sf(x[:, None], n + 1) @ found,
        rtol=1e-6,
    )


def test_a_narrow_peak_in_a_large_overloaded_buffer():
    n, x = np.arange(3000), np.array([2800, 2990, 3100])
    found = 0.5 ** (2999 - n) / 2
    assert_allclose(
        qc.MG1(2, EXP, capacity=3000).sojourn_time().sf(x),
        stats.gamma.sf(x[:, None], n + 1) @ found,
        rtol=0,
        atol=1e-9,
    )


def test_md1_is_erlangs_formula_at_and_near_its_kinks():
    def erlang(x):
        terms = (
            (0.8 * (k - x)) ** k / mp.factorial(k) * mp.exp(0.8 * (x - k))
            for k in range(int(x) + 1)
        )
        return 1 - (1 - mp.mpf(0.8)) * mp.fsum(terms)

    x = np.array([0, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 2, 7.25, 150])
    with mp.workdps(200):
        expected = [float(erlang(mp.mpf(t))) for t in x]
        slope = float(-mp.diff(erlang, mp.mpf(1.5)))
    queue = qc.MG1(0.8, qc.Deterministic(1))
    assert_allclose(queue.waiting_time().sf(x), expected, rtol=1e-10)
    assert_allclose(queue.sojourn_time().cdf(x + 1), 1 - np.array(expected), rtol=1e-10)
    assert_allclose(queue.waiting_time().pdf(1.5), slope, rtol=1e-10)


@pytest.mark.parametrize("capacity", [6, None])
def test_constant_service_with_batches_has_its_atoms_and_its_mean(capacity):
    queue = qc.MG1(3, qc.Deterministic(0.1), capacity=capacity, batch={1: 0.5, 3: 0.5})
    wait = queue.waiting_time()
    first = queue.number_in_system().pmf(0) * 3 / queue.throughput()
    jumps = wait.cdf([0, 0.1, 0.2, 0.3]) - wait.cdf(np.array([0, 0.1, 0.2, 0.3]) - 1e-13)
    assert_allclose(jumps, [first, first / 2, first / 2, 0], atol=1e-11)
    nodes, weights = np.polynomial.legendre.leggauss(10)
    x = 0.1 * (np.arange(150)[:, None] + (1 + nodes) / 2)
    assert_allclose((wait.sf(x) @ weights).sum() * 0.05, wait.mean(), rtol=1e-11)
    assert_allclose(wait.ppf(wait.cdf(0.1) - first / 4), 0.1)


@pytest.mark.parametrize(
    "service",
    [qc.Lognormal(-0.5, 1), qc.Weibull(0.6, 0.6), qc.Pareto(2.5, 0.6), qc.Uniform(0.5, 1.5)],
    ids=repr,
)
def test_general_service_solves_the_integral_equation(service):
    """P(W > x) = rate (E(S - x)^+ + the integral of P(S > y) P(W > x - y) over y < x)."""
    wait, x = qc.MG1(0.7, service).waiting_time(), 3.3
    edges = [0, 0.5, 0.6, 1.5, 1.8, 2.1, 2.3, 2.7, 2.8, x]
    with mp.workdps(15):
        inside = mp.quad(lambda y: service.sf(float(y)) * wait.sf(x - float(y)), edges, maxdegree=4)
        beyond = mp.quad(lambda y: service.sf(float(y)), [x, 30, mp.inf])
    assert_allclose(wait.sf(x), 0.7 * float(inside + beyond), rtol=0, atol=3e-9)


def test_heavy_tails_in_a_finite_buffer_have_the_moments_of_their_tails():
    rules = qc.MultipleVacations(qc.Lognormal(0, 0.8), threshold=3)
    wait = qc.MG1(
        0.4, qc.Lognormal(-0.5, 1), capacity=6, batch={1: 0.7, 2: 0.3}, vacation=rules
    ).waiting_time()
    x = np.exp(np.arange(-14, 7.5, 0.1))
    assert_allclose(wait.moment([1, 2]), [0.1 * wait.sf(x) @ x, 0.2 * wait.sf(x) @ x**2], rtol=2e-6)
    heavier = qc.MG1(0.3, qc.Pareto(2.5, 1), capacity=[6, np.inf]).waiting_time()
    assert np.isfinite(heavier.moment(2)).tolist() == [True, False]


def test_percentiles_of_many_measured_times():
    levels, law = [0.5, 0.99, 0.999], qc.Gamma(2, 0.5)
    samples = law.ppf((np.arange(200_000) + 0.5) / 200_000)
    measured = qc.MG1(0.8, qc.Empirical(samples)).sojourn_time().ppf(levels)
    assert_allclose(measured, qc.MG1(0.8, law).sojourn_time().ppf(levels), rtol=1e-4)


def test_sojourn_keeps_the_atoms_of_those_who_do_not_wait():
    sojourn = qc.MG1(0.2, qc.Empirical([1, 1, 4])).sojourn_time()
    assert_allclose(sojourn.cdf(4.0) - sojourn.cdf(4 - 1e-9), 0.6 / 3, atol=2e-6)
    assert sojourn.ppf(0.3) == 1


def test_a_quantile_at_an_atom_reaches_its_level():
    sojourn, levels = (
        qc.MG1(0.1, qc.Deterministic(0.1), batch=4).sojourn_time(),
        np.arange(1, 20) / 20,
    )
    assert np.all(sojourn.cdf(sojourn.ppf(levels)) >= levels - 1e-15)


def test_vacations_of_no_length_leave_the_atom_at_zero():
    instant = qc.Deterministic(0)
    one_by_one = qc.MG1(0.5, EXP, vacation=qc.MultipleVacations(instant, limit=1))
    in_pairs = qc.MG1(0.5, EXP, vacation=qc.MultipleVacations(instant, limit=2))
    assert_allclose(in_pairs.waiting_time().sf(2), 0.5 / np.e, rtol=0, atol=1e-9)
    assert_allclose(one_by_one.waiting_time().sf([0, 2]), [0.5, 0.5 / np.e], rtol=0, atol=1e-9)
    assert_allclose(one_by_one.sojourn_time().cdf(2), 1 - 1 / np.e, rtol=0, atol=1e-9)
    assert one_by_one.waiting_time().ppf(0.4) == 0


def test_a_threshold_with_vacations_of_no_length_has_the_density_of_the_n_policy():
    queue = qc.MG1(0.5, EXP, vacation=qc.MultipleVacations(qc.Deterministic(0), threshold=2))
    # Half of the cycles' first customers wait for one arrival, and the rest for one service. Each
    # starts a run whose later members wait an exponential time of rate 0.5 longer.
    x = np.array([0, 1e-3, 1, 9])
    arrival, service = 0.5 * np.exp(-x / 2), np.exp(-x)
    later = np.exp(-x / 2) - np.exp(-x)  # one service and that time
    expected = (arrival + service) / 4 + (arrival + later) / 4
    assert_allclose(queue.waiting_time().pdf(x), expected, rtol=0, atol=1e-9)
    assert queue.waiting_time().cdf(0) == 0


def test_a_rare_slow_vacation_does_not_hide_the_tail_of_an_overloaded_buffer():
    pause = Phases.erlang(1, 40)
    chain = Chain(rate=30, service=Phases.erlang(1, 1), capacity=25, vacation=pause)
    x = np.array([120, 170, 260])
    expected = [uniformized_sf(chain.stay(True), at) for at in x]
    assert_allclose(chain.model().sojourn_time().sf(x), expected, rtol=1e-6)


def test_the_chance_of_waiting_counts_waits_that_are_next_to_nothing():
    wait = qc.MG1(0.01, qc.Gamma.from_moments(1, 10), batch={1: 0.9, 2: 0.1}).waiting_time()
    # Only the first of a batch that finds the server idle does not wait.
    assert_allclose(wait.sf(0), 1 - (1 - 0.011) / 1.1, rtol=1e-12)


def test_with_no_waiting_room_the_services_tail_does_not_reach_the_wait():
    queue = qc.MG1(0.1, qc.Pareto(2, 1), capacity=1, vacation=qc.MultipleVacations(EXP))
    assert_allclose(queue.waiting_time().kurtosis(), 9, rtol=1e-10)


def test_the_tail_just_short_of_the_longest_wait():
    wait = qc.MG1(0.12, qc.Gamma.from_moments(1, 0.025), capacity=3).waiting_time()
    assert_allclose(wait.sf(2.01), 1 - wait.cdf(2.01), rtol=0, atol=1e-9)
    assert wait.sf(2.01) > 1e-5


@pytest.mark.parametrize(("rate", "phases", "capacity"), [(2, 20, 20), (2, 4, 100), (0.3, 4, 100)])
def test_steep_tails_of_a_buffer_are_mixtures_of_erlangs(rate, phases, capacity):
    chain = Chain(rate=rate, service=Phases.erlang(phases, 1), capacity=capacity)
    found = {state: p for state, p in chain.steady.items() if state[0] < capacity}
    left = np.array([phases * (n + 1) - (phase if n else 0) for n, _, phase, _ in found])
    weights = np.array(list(found.values())) / sum(found.values())
    sojourn = qc.MG1(rate, qc.Erlang(phases, mean=1), capacity=capacity).sojourn_time()
    levels = np.array([1e-15, 1e-30, 1e-60, 1e-150])
    x = sojourn.isf(levels)
    assert_allclose(stats.gamma.sf(phases * x[:, None], left) @ weights, levels, rtol=1e-6)
    assert_allclose(sojourn.sf(x), levels, rtol=1e-6)


def log_quadrature(exponent, low, high):
    """The integral of exp(exponent(u)), by Gauss's rule on 2000 panels."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    edges, width = np.linspace(low, high, 2000, endpoint=False, retstep=True)
    u = edges[:, None] + width * (nodes + 1) / 2
    return np.exp(special.logsumexp(exponent(u), b=weights * width / 2))


NEARLY_CONSTANT = {
    "gamma": (qc.Gamma(8000, 1 / 400), stats.gamma(8000, scale=1 / 400)),
    "weibull": (qc.Weibull(55, 20), stats.weibull_min(55, scale=20)),
    "shifted": (qc.Weibull(1.3, 0.01) + 2, stats.weibull_min(1.3, 2, 0.01)),
}


@pytest.mark.parametrize("family", NEARLY_CONSTANT)
@pytest.mark.parametrize("during", ["service", "vacation"])
def test_the_rest_of_a_nearly_constant_time_keeps_its_far_tail(family, during):
    # Only the first arrival in that time is accepted, and it waits for the rest.
    (law, reference), rate = NEARLY_CONSTANT[family], 0.2
    if during == "service":
        wait = qc.MG1(rate, law, capacity=2).waiting_time()
    else:
        wait = qc.MG1(rate, EXP, capacity=1, vacation=qc.SingleVacation(law)).waiting_time()
    for x in reference.isf([1e-8, 1e-40, 1e-120, 1e-280]):
        expected = log_quadrature(
            lambda u, x=x: np.log(rate) - rate * u + reference.logsf(x + u),
            0,
            reference.isf(1e-305) - x,
        )
        assert_allclose(wait.sf(x), expected, rtol=1e-6)


def test_the_far_tail_of_two_nearly_constant_services():
    # In this overload a service leaves room for one, who waits for its rest and for one more.
    rate, shape = 60, 8000
    wait = qc.MG1(rate, qc.Gamma(shape, 1 / shape), capacity=3).waiting_time()
    both = stats.gamma(2 * shape, scale=1 / shape)
    for x in both.isf([1e-8, 1e-120, 1e-280]):
        expected = log_quadrature(
            lambda u, x=x: np.log(rate) - rate * u + both.logsf(x + u), 0, both.isf(1e-305) - x
        )
        assert_allclose(wait.sf(x), expected, rtol=1e-6)


@pytest.mark.parametrize("family", ["gamma", "weibull"])
def test_short_services_behind_a_long_and_nearly_constant_vacation(family):
    # The wait is the rest of a vacation plus that of M/M/1 (Fuhrmann and Cooper).
    (law, reference), rate, speed = NEARLY_CONSTANT[family], 1e4, 2e4
    vacation = qc.MultipleVacations(law)
    wait = qc.MG1(rate, qc.Exponential(rate=speed), vacation=vacation).waiting_time()
    for x in reference.isf([1e-8, 1e-40, 1e-120]):
        beyond = log_quadrature(reference.logsf, x, reference.isf(1e-305))
        short = log_quadrature(lambda u, x=x: reference.logsf(x - u) - (speed - rate) * u, 0, 0.1)
        expected = (beyond + rate / speed * short) / reference.mean()
        assert_allclose(wait.sf(x), expected, rtol=1e-6)


def test_geometric_batches_in_a_large_and_idle_buffer_keep_their_far_tail():
    # The work of a batch is exponential, and the sojourn in M^X/M/1 is too.
    rate, batch = 1e-5, 2.5
    sojourn = qc.MG1(rate, EXP, batch=qc.Geometric(mean=batch), capacity=15000).sojourn_time()
    x = np.array([100, 200, 1000, 1500])
    assert_allclose(sojourn.sf(x), np.exp((rate - 1 / batch) * x), rtol=1e-6)


def test_a_setup_before_geometric_batches_in_an_idle_buffer_keeps_its_far_tail():
    # A batch comes alone, so the sojourn is a setup and then an exponential time.
    policy, batch = qc.Setup(qc.Exponential(rate=2)), qc.Geometric(mean=2.5)
    sojourn = qc.MG1(1e-12, EXP, batch=batch, vacation=policy, capacity=4000).sojourn_time()
    x = np.array([200, 1000, 1500])
    assert_allclose(sojourn.sf(x), 2 / (2 - 0.4) * np.exp(-0.4 * x), rtol=1e-6)


def test_a_narrow_bulk_gets_the_terms_that_it_needs():
    capacity = 100_000
    sojourn = qc.MG1(30, EXP, batch=4, capacity=capacity).sojourn_time()
    x = sojourn.isf([0.5, 0.01])
    # Nearly all who are accepted take the last place.
    assert_allclose(x, stats.gamma.isf([0.5, 0.01], capacity), rtol=0, atol=0.2)


@pytest.mark.parametrize(("load", "capacity"), [(2, 5000), (0.999, 20000)])
def test_a_tail_whose_transform_overflows_keeps_its_digits(load, capacity):
    n = np.arange(capacity)
    found = special.softmax(n * np.log(load))
    x = capacity + capacity**0.5 * np.array([6, 10, 20, 35, 100])
    sojourn = qc.MG1(load, EXP, capacity=capacity).sojourn_time()
    expected = stats.gamma.sf(x[:, None], n + 1) @ found
    assert_allclose(sojourn.sf(x), expected, rtol=1e-6, atol=1e-300)


@pytest.mark.parametrize("capacity", [2, 12, 50, 700])
@pytest.mark.parametrize("rate", [0.02, 0.6, 0.99, 1.3, 9])
def test_percentiles_of_a_buffer_invert_its_mixture_of_erlang_laws(rate, capacity):
    ahead = np.arange(capacity)
    found = special.softmax(ahead * np.log(rate))
    queue = qc.MG1(rate, qc.Exponential(mean=1), capacity=capacity)
    tails = np.array([0.999, 0.5, 0.1, 1e-2, 1e-4, 1e-5, 1e-8])
    sojourn, wait = queue.sojourn_time().isf(tails), queue.waiting_time().isf(tails)
    assert_allclose(found @ special.gammaincc(ahead[:, None] + 1, sojourn), tails, rtol=1e-6)
    later = found[1:] @ special.gammaincc(ahead[1:, None], wait[wait > 0])
    assert_allclose(later, tails[wait > 0], rtol=1e-6)
    assert_allclose(later, tails[wait > 0], rtol=0, atol=1e-9)
    assert (tails[wait == 0] >= 1 - found[0] - 1e-12).all()


@pytest.mark.parametrize("capacity", [None, 30])
@pytest.mark.parametrize("policy", [None, qc.SingleVacation, qc.MultipleVacations])
@pytest.mark.parametrize("service", [qc.Erlang(40, mean=1), qc.Lognormal.from_moments(1, 2)])
def test_a_sweep_of_percentiles_meets_the_distribution_function(service, policy, capacity):
    vacation = policy and policy(qc.Gamma(0.7, 4))
    queue = qc.MG1([0.05, 0.5, 0.97], service, capacity=capacity, vacation=vacation)
    for result in queue.waiting_time(), queue.sojourn_time():
        assert_allclose(result.cdf(result.ppf(0.99)), 0.99, rtol=0, atol=1e-9)


@pytest.mark.parametrize("vacation", [None, qc.MultipleVacations(qc.Uniform(1, 2))])
@pytest.mark.parametrize("batch", [1, qc.Geometric(mean=[[2], [3]])])
def test_closed_form_means_of_an_array_match_a_buffer_that_never_fills(batch, vacation):
    rates, service = np.array([0, 0.01, 0.1, 0.2, 0.21, 7]), qc.Gamma(0.8, 1.25)
    options = {"batch": batch, "vacation": vacation}
    queue = qc.MG1(rates, service, on_unstable="nan", **options)
    bounded = qc.MG1(rates[:-1], service, capacity=1500, **options)
    for name in "waiting_time", "sojourn_time", "number_waiting", "number_in_system", "busy_period":
        result = getattr(queue, name)()
        result.mean()[:] = -1  # a caller's changes stay its own
        assert_allclose(result.mean()[..., :-1], getattr(bounded, name)().mean(), rtol=1e-11)
        assert np.isnan(result.mean()[..., -1]).all()
    for name in "load", "throughput", "utilization":
        assert_allclose(getattr(queue, name)()[..., :-1], getattr(bounded, name)(), rtol=1e-11)
    assert (queue.load()[..., -1] >= 7).all()


def test_the_density_of_a_constant_service_wait_vanishes_far_out():
    wait = qc.MG1(0.2, qc.Deterministic(1), batch=2).waiting_time()
    assert_allclose(wait.pdf([1e9, 1e20]), 0, atol=1e-300)
