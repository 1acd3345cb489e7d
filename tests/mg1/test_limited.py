"""Limited service against explicit Markov chains, closed forms and identities."""

import math
import pickle
from functools import cached_property

import mpmath
import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference import chains
from reference.chains import Explored
from scipy import integrate, linalg, sparse, stats
from scipy.sparse.linalg import splu

EXP = qc.Exponential(mean=1)
MIXED_BATCH = {1: 0.5, 2: 0.25, 4: 0.25}


def limited(rate, service, vacation, limit, threshold=1, **options):
    rules = qc.MultipleVacations(vacation, limit=limit, threshold=threshold)
    return qc.MG1(rate, service, vacation=rules, **options)


def absorption(starts, moves):
    """The time until a chain is absorbed, from weighted starts."""
    total = sum(starts.values())
    return Explored({state: weight / total for state, weight in starts.items()}, moves)


class Chain:
    """Exponential times. A state is (present, place of the service in its visit, or 0).

    It lumps what `reference.chains.Chain` keeps apart, so that buffers of hundreds stay quick.
    """

    def __init__(self, rate, service, vacation, limit, threshold, capacity, batch):
        self.rate, self.service, self.vacation = rate, service, vacation
        self.limit, self.threshold, self.capacity, self.batch = limit, threshold, capacity, batch

    def period_end(self, n, place):
        if place == 0:
            return (n, int(n >= self.threshold)), 1 / self.vacation
        return (n - 1, place + 1 if n > 1 and place < self.limit else 0), 1 / self.service

    def moves(self, state):
        n, place = state
        yield self.period_end(n, place)
        for size, share in self.batch.items():
            yield (min(n + size, self.capacity), place), self.rate * share

    @cached_property
    def steady(self):
        chain = Explored({(0, 0): 1}, self.moves)
        states, generator = chain.states, chain.generator
        system = sparse.vstack([generator.T[:-1], np.ones((1, len(states)))]).tocsc()
        law = splu(system).solve(np.eye(1, len(states), len(states) - 1)[0])
        return dict(zip(states, law, strict=True))

    def number(self, waiting=False):
        numbers = [n - (waiting and place > 0) for n, place in self.steady]
        return np.bincount(numbers, list(self.steady.values()), self.capacity + 1)

    def visit_starts(self):
        ready = (n for n, place in self.steady if place == 0 and n >= self.threshold)
        return {(n, 1): self.steady[n, 0] / self.vacation for n in ready}

    def visit(self, starts):
        def moves(state):
            if state[1] == 0:  # a delay, which ignores the threshold
                yield ((state[0], 1) if state[0] else None), 1 / self.vacation
                yield from list(self.moves(state))[1:]
            else:
                yield from ((to if to[1] else None, rate) for to, rate in self.moves(state))

        return absorption(starts, moves)

    def wait(self):
        """A state is (ahead, place, behind). Those behind count only up to the threshold."""

        def moves(state):
            ahead, place, behind = state
            (n, after), rate = self.period_end(ahead + 1 + behind, place)
            left = n - 1 - behind
            yield (None if left == 0 and after > 0 else (left, after, behind)), rate
            for size, share in self.batch.items():
                more = min(behind + size, self.threshold, self.capacity - 1 - ahead)
                yield (ahead, place, more), self.rate * share

        starts = {}
        for (n, place), weight in self.steady.items():
            for size, share in self.batch.items():
                end = min(n + size, self.capacity)
                for ahead in range(n, end):
                    state = (ahead, place, min(end - 1 - ahead, self.threshold))
                    starts[state] = starts.get(state, 0) + weight * share
        return absorption(starts, moves)


GEOMETRIC = {k: 0.8 * 0.2 ** (k - 1) for k in range(1, 26)}


def assert_matches_chain(rate, vacation, limit, threshold, capacity, batch, cut=220):
    chain = Chain(rate, 1, vacation, limit, threshold, capacity or cut, batch)
    law = qc.Geometric(mean=1.25) if batch is GEOMETRIC else batch
    away = qc.Exponential(mean=vacation)
    queue = limited(rate, EXP, away, limit, threshold, capacity=capacity, batch=law)
    n = np.arange(chain.capacity + 1.0)
    for ours, pmf in [
        (queue.number_in_system(), chain.number()),
        (queue.number_waiting(), chain.number(waiting=True)),
    ]:
        assert_allclose(ours.pmf(n), pmf, rtol=1e-10, atol=1e-13)
        assert_allclose(ours.moment([1, 2]), [pmf @ n, pmf @ n**2], rtol=1e-9, atol=1e-14)
        assert_allclose(ours.pgf(0.3 + 0.9j), pmf @ (0.3 + 0.9j) ** n, atol=1e-12)
    served = sum(weight for (_, place), weight in chain.steady.items() if place > 0)
    visits = sum(chain.visit_starts().values())
    offered = rate * sum(size * share for size, share in batch.items())
    assert_allclose(queue.blocking_probability(), 1 - served / offered, atol=1e-12)
    assert_allclose(queue.switch_rate(), visits, rtol=1e-10)
    assert_allclose(queue.served_per_visit().mean(), served / visits, rtol=1e-10)
    initial = min(2, chain.capacity)
    for ours, theirs in [
        (queue.waiting_time(), chain.wait()),
        (queue.busy_period(), chain.visit(chain.visit_starts())),
        (queue.busy_period(initial=initial), chain.visit({(initial, 1): 1})),
        (queue.delay_busy_period(), chain.visit({(0, 0): 1})),
    ]:
        assert_allclose(ours.moment([1, 2, 3]), theirs.moments(3), rtol=1e-8)
        times = ours.mean() * np.array([0.2, 1, 3])
        assert_allclose(ours.sf(times), theirs.sf(times), atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    "case",
    [
        (0.3, 1.0, 1, 1, None, {1: 1}),
        (0.5, 1.5, 6, 4, None, {1: 1}),
        (0.3, 2.0, 3, 7, None, {1: 1}),
        (0.15, 1.0, 4, 3, None, MIXED_BATCH),
        (0.25, 1.0, 3, 3, None, GEOMETRIC),
        (0.15, 1.0, 3, 5, None, {2: 1}),
        (0.1, 1.0, 6, 2, None, {3: 1}),
        (0.7, 1.0, 3, 1, 1, {1: 1}),
        (0.9, 2.0, 20, 3, 5, {1: 1}),
        (2.0, 0.5, 4, 6, 6, MIXED_BATCH),
        (0.8, 1.0, 5, 4, 9, GEOMETRIC),
        (0.4, 1.0, 2, 3, 11, {2: 1}),
        (0.85, 1.0, 7, 2, 150, {1: 1}),
    ],
)
def test_every_result_matches_an_explicit_chain(case):
    assert_matches_chain(*case)


def test_a_queue_of_pairs_stays_in_the_class_of_the_empty_system():
    odd, even = (limited(0.15, EXP, EXP, 4, threshold, batch=2) for threshold in (5, 6))
    assert_allclose(odd.number_in_system().pmf(range(9)), even.number_in_system().pmf(range(9)))
    assert_allclose(odd.waiting_time().sf(9), even.waiting_time().sf(9))


class WholeBatches(Chain):
    """Cut off by refusing whole batches, which keeps the number's residue as no buffer does."""

    def moves(self, state):
        n, place = state
        yield self.period_end(n, place)
        for size, share in self.batch.items():
            if n + size <= self.capacity:
                yield (n + size, place), self.rate * share


@pytest.mark.parametrize(("size", "limit", "threshold"), [(2, 4, 7), (2, 4, 4), (4, 6, 11)])
def test_only_a_buffer_forgets_that_the_system_started_empty(size, limit, threshold):
    for capacity, kind in [(None, WholeBatches), (16, Chain)]:
        chain = kind(0.3 / size, 1, 1, limit, threshold, capacity or 160, {size: 1})
        queue = limited(0.3 / size, EXP, EXP, limit, threshold, capacity=capacity, batch=size)
        number, wait = queue.number_in_system(), queue.waiting_time()
        assert_allclose(number.pmf(range(17)), chain.number()[:17], atol=1e-12)
        assert_allclose(wait.sf(wait.mean()), chain.wait().sf(wait.mean()), atol=1e-9, rtol=0)
    large = limited(0.3 / size, EXP, EXP, limit, threshold, capacity=[math.inf, 90], batch=size)
    assert np.ptp(large.number_in_system().mean()) > 0.01


def test_a_steady_state_that_hangs_on_vanishing_losses_warns():
    queue = limited(1e-4, EXP, EXP, 4, 7, capacity=500, batch=2)
    assert queue.switch_rate() == pytest.approx(2e-4 / 4, rel=1e-12)
    with pytest.warns(qc.AccuracyWarning, match="too rare"):
        queue.number_in_system().mean()


@pytest.mark.parametrize(
    "case",
    [
        (0.6, 1.0, 3, 14, None, {1: 1}),
        (0.3, 3.0, 12, 9, None, {1: 1}),
        (0.15, 2.0, 5, 11, None, MIXED_BATCH),
        (0.3, 1.0, 2, 6, None, GEOMETRIC),
        (0.05, 1.0, 3, 4, None, {1: 0.7, 8: 0.3}),
        (0.4, 6.0, 9, 13, 16, MIXED_BATCH),
    ],
)
def test_the_transform_of_the_wait_matches_a_chain_at_every_frequency(case):
    rate, vacation, limit, threshold, capacity, batch = case
    chain = Chain(rate, 1, vacation, limit, threshold, capacity or 150, batch).wait()
    law = qc.Geometric(mean=1.25) if batch is GEOMETRIC else batch
    away = qc.Exponential(mean=vacation)
    wait = limited(rate, EXP, away, limit, threshold, capacity=capacity, batch=law).waiting_time()
    s = rate * (0.01 + 1j * np.array([0.02, 0.4, 1, 1.6, 2.5, 30]))
    generator, ones = chain.generator.tocsc(), np.ones(len(chain.start))
    identity = sparse.identity(len(ones), format="csc")
    expected = [1 - x * chain.start @ splu(x * identity - generator).solve(ones + 0j) for x in s]
    assert_allclose(wait.lst(s), expected, atol=1e-11, rtol=0)


def test_a_light_tail_of_the_wait_keeps_its_relative_accuracy():
    times = [60, 150, 300]
    expected = Chain(0.9, 1, 1, 3, 2, 12, {1: 1}).wait().sf(times)
    wait = limited(0.9, EXP, EXP, 3, 2, capacity=12).waiting_time()
    assert_allclose(wait.sf(times), expected, rtol=1e-6)


@pytest.mark.parametrize(("rate", "capacity"), [(0.02, None), (0.2, 5000), (0.3333, None)])
def test_far_tails_with_one_service_a_visit(rate, capacity):
    """The wait is that of an M/G/1 queue whose services include a vacation, plus one vacation."""
    s = np.polynomial.Polynomial([0, 1])
    below = ((s - rate) * (1 + s) * (1 + 2 * s) + rate) // s
    pole = below.roots().max()
    residue = (1 - 3 * rate) * (1 + pole) / below.deriv()(pole) / -pole
    levels = np.array([1e-40, 1e-120, 1e-280])
    wait = limited(rate, EXP, qc.Exponential(mean=2), 1, capacity=capacity).waiting_time()
    assert_allclose(wait.sf(np.log(levels / residue) / pole), levels, rtol=1e-6)


def test_a_far_tail_that_belongs_to_the_few_who_find_the_queue_empty():
    """A limit that is never reached leaves exhaustive service, which has a method of its own."""
    ours, expected = (
        limited(0.8, qc.Gamma(100, 0.01), qc.Exponential(mean=0.1), limit, 3, capacity=40)
        for limit in (2000, None)
    )
    for name in ("waiting_time", "sojourn_time"):
        sf = [getattr(queue, name)().sf([70, 200]) for queue in (ours, expected)]
        assert_allclose(*sf, rtol=1e-6)


def test_a_threshold_that_fills_the_buffer_in_light_traffic():
    """Each arrival starts one service, so all but 1e-12 of a wait is for two more arrivals."""
    wait = limited(1e-12, EXP, qc.Weibull(0.5, 0.1), 1, 3, capacity=3).waiting_time()
    x = np.array([0.5, 3])
    assert_allclose(wait.sf(1e12 * x), (1 + x) * np.exp(-x), atol=1e-9, rtol=0)


def test_with_room_for_one_the_tail_of_the_wait_ignores_the_service():
    wait = limited(0.01, qc.Lognormal(0, 1), qc.Exponential(mean=0.2), 3, capacity=1).waiting_time()
    assert_allclose(wait.sf([5, 100]), np.exp([-25, -500]), rtol=1e-6)


@pytest.mark.parametrize(("size", "limit"), [(1, 4), (2, 4), (4, 8), (3, 4)])
def test_a_huge_buffer_is_like_none_near_instability(size, limit):
    rate, vacation = 0.997 / size / (1 + 8 / limit), qc.Exponential(mean=8)
    free, bounded = (
        limited(rate, EXP, vacation, limit, capacity=capacity, batch=size).waiting_time()
        for capacity in (None, 40_000)
    )
    s = np.array([0.3, 1 + 4j]) / free.mean()
    assert_allclose(free.lst(s), bounded.lst(s), atol=1e-11, rtol=0)
    assert_allclose(free.moment([1, 2]), bounded.moment([1, 2]), rtol=1e-10)


def test_a_very_variable_vacation_in_light_traffic():
    """Its counts fall slowly, so its residuals must be summed from their far end."""
    service, vacation = qc.HyperExponential([0.5, 0.5], [0.97, 1.03]), qc.Gamma(0.00184, 29.4)
    plain, held = (limited(0.446, service, vacation, 20, threshold) for threshold in (1, 2))
    z = np.outer([0.3, 0.7, 0.9, 0.99], np.exp(1j * np.arange(4)))
    generated = plain.number_in_system().pgf(z)
    assert_allclose(plain.sojourn_time().lst(0.446 * (1 - z)), generated, atol=1e-12, rtol=0)
    sojourn = held.sojourn_time()  # its mean comes from the number, by Little's law
    x = sojourn.isf(1e-12) * np.exp(np.arange(-32, 0.2, 0.1))
    assert 0.1 * x @ sojourn.sf(x) == pytest.approx(sojourn.mean(), rel=1e-9)


def test_babitskys_example_has_the_true_second_moment():
    sojourn = limited(0.3, qc.Exponential(rate=3), EXP, 8, 4).sojourn_time()
    assert sojourn.moment(2) == pytest.approx(64.526, abs=1e-3)


@pytest.mark.parametrize("threshold", [1, 5])
@pytest.mark.parametrize("capacity", [None, 30])
def test_a_large_limit_tends_to_exhaustive_service(threshold, capacity):
    def results(limit):
        service, vacation = qc.Gamma(2.5, 0.4), qc.Erlang(2, mean=2)
        queue = limited(0.5, service, vacation, limit, threshold, capacity=capacity)
        number, wait = queue.number_in_system(), queue.waiting_time()
        moments = [*number.moment([1, 4]), wait.moment(2), queue.busy_period().moment(3)]
        return np.array([*moments, number.pmf(3), wait.sf(4), queue.switch_rate()])

    errors = [abs(results(limit) / results(None) - 1).max() for limit in (8, 32, 400)]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 1e-9


def poisson_mixture(law, rate, size):
    """P(k arrivals during a time), by quadrature in the logarithm of the time."""
    k = np.arange(size)

    def terms(x):
        return stats.poisson.pmf(k, rate * math.exp(x)) * law.pdf(math.exp(x)) * math.exp(x)

    low = math.log(max(law.support()[0], 1e-9))
    return integrate.quad_vec(terms, low, math.log(3 * size / rate), epsabs=1e-15, epsrel=0)[0]


def embedded_departures(rate, service, vacation, limit, threshold, size):
    """The numbers left behind at departures, from the truncated chain at the ends of vacations."""

    def matrix(law, leaving):
        rows = linalg.toeplitz(np.zeros(size), poisson_mixture(law, rate, size))
        rows[np.diag_indices(size)] = poisson_mixture(law, rate, 40)[0]
        rows = np.vstack([np.eye(leaving, size), rows[: size - leaving]])
        rows[:, -1] += 1 - rows.sum(axis=1)
        return rows

    serve, away = matrix(service, 1), matrix(vacation, 0)
    cycle = np.linalg.matrix_power(serve, limit) @ away
    cycle[:threshold] = away[:threshold]
    system = np.vstack([(cycle.T - np.eye(size))[:-1], np.ones(size)])
    present = np.linalg.solve(system, np.eye(size)[-1])
    present[:threshold], left = 0, np.zeros(size)
    for _ in range(limit):
        present = present @ serve
        left += present
        present[0] = 0
    return left / left.sum()


@pytest.mark.parametrize(
    ("service", "vacation", "tolerance"),
    [
        (stats.lognorm(0.9, scale=0.6), stats.pareto(6, scale=1.5), 1e-10),
        (stats.pareto(3.5, scale=0.7), stats.lognorm(1.0), 1e-7),
    ],
)
def test_heavy_tails_match_a_truncated_embedded_chain(service, vacation, tolerance):
    expected = embedded_departures(0.35, service, vacation, 5, 3, 600)[:40]
    pmf = limited(0.35, service, vacation, 5, 3).number_in_system().pmf(np.arange(40))
    assert_allclose(pmf, expected, atol=tolerance)


@pytest.mark.parametrize(
    ("rate", "service", "vacation", "limit"),
    [
        (0.4, qc.Pareto.from_moments(1, 1), qc.Lognormal.from_moments(2, 2), 6),
        (0.01, qc.Pareto(1.5, 1), qc.Pareto(1.8, 1), 12),
        (0.8 * (1 - 1e-4), qc.Gamma(2, 0.5), qc.Exponential(mean=2), 8),
    ],
)
def test_with_threshold_one_the_sojourn_generates_the_number(rate, service, vacation, limit):
    queue = limited(rate, service, vacation, limit)
    z = np.array([0.2, 0.9, 0.999, 1 - 1e-5, 0.99 + 0.1j, 0.9999 + 0.001j])
    number, sojourn = queue.number_in_system(), queue.sojourn_time()
    assert_allclose(sojourn.lst(rate * (1 - z)), number.pgf(z), atol=1e-11)
    assert_allclose(rate**2 * sojourn.moment(2) + number.mean(), number.moment(2), rtol=1e-9)


@pytest.mark.parametrize("gap", [0.3, 1e-3, 1e-6])
@pytest.mark.parametrize("service", [EXP, qc.Lognormal.from_moments(1, 2)])
def test_one_service_a_visit_has_takagis_mean(gap, service):
    rate, vacation = (1 - gap) / 3, qc.Uniform(1, 3)
    square = service.moment(2) + 4 + vacation.moment(2)
    expected = rate * square / (2 * gap) + vacation.moment(2) / 4
    assert limited(rate, service, vacation, 1).waiting_time().mean() == pytest.approx(expected)


@pytest.mark.parametrize("rate", [0.5, 3.0])
def test_a_huge_buffer_is_like_a_large_one(rate):
    small, huge = (limited(rate, EXP, EXP, 4, 2, capacity=size) for size in (200, 10**6))
    shift = 0 if rate < 1 else 10**6 - 200
    assert_allclose(huge.blocking_probability(), small.blocking_probability(), atol=1e-14)
    assert_allclose(huge.number_in_system().mean() - shift, small.number_in_system().mean())
    assert_allclose(huge.number_in_system().var(), small.number_in_system().var())


def test_a_huge_threshold_has_its_mean_wait_and_refuses_the_rest():
    low, high = (limited(0.3, EXP, EXP, 2, n).waiting_time() for n in (2, 10**6))
    assert high.mean() == pytest.approx(low.mean() + (10**6 - 2) / 0.3, rel=1e-12)
    with pytest.raises(NotImplementedError, match="only the mean"):
        high.sf(1)


def test_constant_service_makes_a_visit_a_scaled_count():
    queue = limited(0.3, qc.Deterministic(2), EXP, 5, 2)
    assert_allclose(queue.busy_period().cdf([3.9, 4, 7]), queue.served_per_visit().cdf([1, 2, 3]))


def test_an_unstable_queue_names_the_least_stable_limit():
    queue = limited(0.6, EXP, qc.Exponential(mean=3), 2)
    with pytest.raises(qc.UnstableQueueError, match="smallest stable limit is 5"):
        queue.waiting_time()
    assert queue.busy_period(initial=5).mean() == pytest.approx(2)


# The characteristic roots


def assert_all_roots(rate, service, vacation, limit, batch=1):
    roots = qc.characteristic_roots(rate, service, vacation, limit, batch=batch)
    sizes = batch if isinstance(batch, dict) else {batch: 1}
    theta = rate * (1 - sum(share * roots**size for size, share in sizes.items()))
    theta = np.maximum(theta.real, 0) + 1j * theta.imag
    assert roots.shape == (limit,)
    assert roots[0] == 1
    assert abs(roots).max() <= 1 + 1e-15
    assert_allclose(vacation.lst(theta), (roots / service.lst(theta)) ** limit, atol=1e-10)
    assert (abs(roots[:, None] - roots) + np.eye(limit)).min() > 1e-6
    assert_allclose(abs(roots[:, None] - roots.conj()).min(axis=0), 0, atol=1e-12)
    return roots


def test_roots_are_those_of_the_polynomial():
    z = np.polynomial.Polynomial([0, 1])
    every = (z**6 * (2 - z) * (1.5 - 0.5 * z) ** 6 - 1).roots()
    roots = assert_all_roots(0.5, EXP, qc.Exponential(mean=2), 6)
    assert_allclose(abs(roots[:, None] - every).min(axis=1), 0, atol=1e-10)


@pytest.mark.parametrize(
    "case",
    [
        (2048 / 2049 * (1 - 1e-6), EXP, EXP, 2048),
        (1e-6, qc.Pareto(2.5, 1), qc.Weibull(0.5, 1), 33),
        (0.35, qc.Deterministic(1), qc.Empirical([0.5, 30], [1, 3]), 30),
        (0.3, EXP, qc.Empirical([1, 90, 400], [1, 1, 2]), 200),
        (0.5, qc.Deterministic(1), qc.Deterministic(2000), 2048),
        (0.2499, EXP, qc.Deterministic(4), 12, 3),
        (0.2499, EXP, qc.Uniform(0, 20), 10, 2),
        (0.2, qc.Gamma(0.01, 100), qc.Lognormal(1, 1), 64, MIXED_BATCH),
    ],
)
def test_roots_are_complete(case):
    assert_all_roots(*case)


def pareto_transform(law):
    return lambda s: law.shape * mpmath.expint(law.shape + 1, s * law.scale)


def lognormal_transform(law):
    """By the trapezoidal rule in the normal score."""
    scores = mpmath.linspace(-40, 20, 1201)
    rule = [(mpmath.exp(law.mu + law.sigma * v), mpmath.npdf(v) / 20) for v in scores]
    return lambda s: mpmath.fsum(weight * mpmath.exp(-s * time) for time, weight in rule)


def weibull_transform(law):
    """By the series in the moments, which converges for a shape above 1."""
    terms = [mpmath.gamma(1 + mpmath.mpf(n) / law.shape) / mpmath.fac(n) for n in range(900)]
    return lambda s: np.polynomial.polynomial.polyval(-s * law.scale, terms)


@pytest.mark.parametrize(
    ("vacation", "limit", "reference", "digits"),
    [
        (qc.Pareto.from_moments(3000, 0.05), 2000, pareto_transform, 30),
        (qc.Lognormal.from_moments(2800, 0.17), 2000, lognormal_transform, 120),
        (qc.Weibull.from_moments(450, 0.015), 400, weibull_transform, 200),
    ],
)
def test_the_innermost_roots_of_a_long_narrow_vacation(vacation, limit, reference, digits):
    roots = qc.characteristic_roots(0.38, EXP, vacation, limit)
    assert roots.shape == (limit,)
    with mpmath.workdps(digits):
        transform = reference(vacation)

        def residual(z):
            theta = 0.38 * (1 - z)
            return transform(theta) - (z * (1 + theta)) ** limit

        for z in map(mpmath.mpc, [roots[limit // 5], roots[abs(roots).argmin()]]):
            newton_step = 1e-9 / (residual(z + 1e-9) / residual(z) - 1)
            assert abs(newton_step) < 1e-12


def test_roots_broadcast_along_a_last_axis():
    roots = qc.characteristic_roots([[0.1], [0.2]], EXP, EXP, [2, 3])
    assert roots.shape == (2, 2, 3)
    assert np.isnan(roots[:, 0, 2]).all()
    assert (roots[1, 1] == qc.characteristic_roots(0.2, EXP, EXP, 3)).all()


@pytest.mark.parametrize("limit", [0, 2.5, 2049, math.inf, math.nan])
def test_roots_refuse_a_bad_limit(limit):
    with pytest.raises(ValueError, match="limit"):
        qc.characteristic_roots(0.1, EXP, EXP, limit)


def test_roots_refuse_an_unstable_queue():
    with pytest.raises(qc.UnstableQueueError):
        qc.characteristic_roots(0.9, EXP, EXP, 2)


def test_the_model_needs_no_roots_that_rounding_hides():
    vacation = qc.Lognormal.from_moments(300, 0.1)
    free, bounded = (limited(0.4, EXP, vacation, 300, 110, capacity=size) for size in (None, 1500))
    assert_allclose(free.switch_rate(), bounded.switch_rate(), rtol=1e-11)
    assert_allclose(free.number_in_system().mean(), bounded.number_in_system().mean(), rtol=1e-11)


# The best policy


def babitsky(**changes):
    goal = {"sojourn_cost": 0.05, "switch_cost": 10, "max_limit": 8, "max_busy_period": 1.87}
    return qc.optimize_policy(0.3, qc.Exponential(rate=3), EXP, **goal | changes)


def test_the_papers_optimum():
    best = pickle.loads(pickle.dumps(babitsky()))
    assert (best.limit, best.threshold) == (8, 4)
    assert repr(best).startswith("OptimalPolicy(limit=8, threshold=4, cost=")


def test_the_table_agrees_with_each_model():
    service, vacation = qc.Lognormal.from_moments(1, 1), qc.Exponential(mean=3)
    goal = {"sojourn_cost": 1, "switch_cost": 40, "max_limit": 9, "max_busy_period": 7}
    best = qc.optimize_policy(0.55, service, vacation, **goal)
    table = pd.DataFrame(best.table)
    queue = limited(0.55, service, vacation, table.limit, table.threshold, on_unstable="nan")
    assert len(table) == 45
    assert (table.stable == (table.limit > 3)).all()
    assert_allclose(table.cost, queue.sojourn_time().mean() + 40 * queue.switch_rate())
    assert_allclose(table.mean_busy_period, queue.busy_period().mean())
    assert (table.feasible == (table.mean_busy_period <= 7 + 1e-12)).all()
    assert best.cost == table.cost[table.feasible].min()


def test_problems_broadcast():
    best = babitsky(max_busy_period=[1.87, None], max_limit=[[8], [3]])
    assert best.limit.tolist() == [[8, 8], [3, 3]]
    assert best.threshold[0].tolist() == [4, 5]
    assert np.bincount(best.table["problem"]).tolist() == [36, 36, 6, 6]


def test_an_infeasible_problem_names_its_constraint():
    with pytest.raises(ValueError, match=r"max_busy_period = 0.01: the shortest .* is 0.333"):
        babitsky(max_busy_period=0.01)
    with pytest.raises(qc.UnstableQueueError, match=r"max_limit = 4 .* stable limit is 10"):
        qc.optimize_policy(0.9, EXP, EXP, sojourn_cost=1, switch_cost=1, max_limit=4)


@pytest.mark.parametrize("name", ["sojourn_cost", "switch_cost", "max_limit", "max_busy_period"])
@pytest.mark.parametrize("value", [-1, math.nan])
def test_a_bad_goal_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        babitsky(**{name: value})


def test_the_plot_marks_the_best_policy():
    from matplotlib.figure import Figure

    ax = babitsky().plot(Figure().subplots())
    assert ax.lines[-1].get_xydata().tolist() == [[8, 4]]
    assert ax.collections[0].get_array().count() == babitsky().table["feasible"].sum()


def test_a_vacation_too_short_for_the_tables_is_refused():
    pause = qc.MultipleVacations(qc.Deterministic(1e-100), limit=3)
    with pytest.raises(ValueError, match="at least 1e-60"):
        qc.MG1(0.1, qc.Exponential(mean=1), vacation=pause).switch_rate()


@pytest.mark.parametrize(("limit", "target"), [(2, 1e-25), (8, 1e-40)])
def test_the_least_capacity_meets_a_tiny_target(limit, target):
    unit = chains.Phases.erlang(1, 1)
    capacity = qc.min_capacity(
        0.3, EXP, blocking=target, vacation=qc.MultipleVacations(EXP, limit=limit)
    )
    less, enough = (
        chains.Chain(0.3, unit, room, vacation=unit, repeats=True, limit=limit).blocking()
        for room in (capacity - 1, capacity)
    )
    assert enough <= target < less
