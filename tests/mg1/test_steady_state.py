"""Flows and queue sizes against explicit chains and closed forms."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference import embedded
from reference.chains import POLICIES, example_chain

EXP = qc.Exponential(mean=1)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("load", [0.05, 0.8, 4])
def test_finite_buffer_matches_its_chain(policy, batched, load):
    chain = example_chain(policy, batched, load)
    queue, levels = chain.model(), np.arange(chain.capacity + 1)
    assert_allclose(queue.number_in_system().pmf(levels), chain.pmf(), rtol=1e-11)
    assert_allclose(queue.number_waiting().pmf(levels), chain.pmf(waiting=True), rtol=1e-11)
    assert_allclose(queue.blocking_probability(), chain.blocking(), rtol=1e-11)
    assert_allclose(queue.switch_rate(), sum(chain.visit_starts().values()), rtol=1e-11)
    serving = sum(p for state, p in chain.steady.items() if state[1] == "serving")
    assert_allclose([queue.utilization(), queue.throughput()], serving, rtol=1e-11)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("batched", [False, True])
def test_no_buffer_matches_a_chain_that_never_fills(policy, batched):
    chain = example_chain(policy, batched, 0.3, capacity=110)
    queue, levels, z = chain.model(capacity=None), np.arange(111), np.array([0.3, -1, 0.6 + 0.8j])
    for count, law in [
        (queue.number_in_system(), chain.pmf()),
        (queue.number_waiting(), chain.pmf(True)),
    ]:
        assert_allclose(count.pmf(levels[:20]), law[:20], rtol=1e-10)
        assert_allclose(count.sf([0, 9]), [law[1:].sum(), law[10:].sum()], rtol=1e-10)
        assert_allclose(count.moment([1, 2, 3]), [law @ levels**k for k in (1, 2, 3)], rtol=1e-9)
        assert_allclose(count.pgf(z), z[:, None] ** levels @ law, rtol=1e-10)
    assert_allclose(queue.switch_rate(), sum(chain.visit_starts().values()), rtol=1e-10)


@pytest.mark.parametrize(
    "service",
    [
        qc.Deterministic(1),
        qc.Uniform(0.2, 1.8),
        qc.Gamma(0.2, 5),
        qc.Weibull(0.5, 0.5),
        qc.Weibull(8, 1),
        qc.Lognormal(-2, 2),
        qc.Lognormal(0, 0.02),
        qc.Pareto(1.4, 0.3),
        qc.Pareto(30, 1),
    ],
    ids=repr,
)
@pytest.mark.parametrize("rate", [1e-4, 0.7, 60])
def test_every_family_keeps_relative_accuracy(service, rate):
    queue, expected = qc.MG1(rate, service, capacity=30), embedded.finite_buffer(rate, service, 30)
    assert_allclose(queue.number_in_system().pmf(np.arange(31)), expected, rtol=1e-10, atol=1e-300)
    assert_allclose(queue.blocking_probability(), expected[-1], rtol=1e-10)


@pytest.mark.parametrize(
    ("load", "capacity"),
    [(0.5, 990), (1e-6, 49), (1 - 1e-9, 1000), (0.9999, 10**6), (2, 10**5), (900, 50), (900, 5000)],
)
def test_mm1k_at_the_extremes(load, capacity):
    with mp.workdps(60):
        rho = mp.mpf(load)
        full = (1 - rho) * rho**capacity / (1 - rho ** (capacity + 1))
        var = (
            rho / (1 - rho) ** 2
            - (capacity + 1) ** 2 * rho ** (capacity + 1) / (1 - rho ** (capacity + 1)) ** 2
        )
    queue = qc.MG1(load, EXP, capacity=capacity)
    rtol = 1e-10 + 4e-16 * capacity
    assert_allclose(queue.blocking_probability(), float(full), rtol=rtol)
    assert_allclose(queue.number_in_system().var(), float(var), rtol=rtol)


def test_overload_past_the_range_of_a_double():
    queue = qc.MG1(2000, qc.Deterministic(1), capacity=40)
    assert_allclose(queue.number_in_system().pmf([38, 39, 40]), [0, 1 / 2000, 1999 / 2000])
    assert (queue.utilization(), queue.switch_rate()) == (1, 0)


def test_far_tail_with_no_buffer():
    count = qc.MG1(0.5, EXP).number_in_system()
    assert_allclose(count.sf([0, 99, 990]), 0.5 ** np.array([1, 100, 991]), rtol=1e-11)
    assert (count.pmf(10**12), count.isf(1e-100), count.ppf(0.5)) == (0, 332, 0)


def test_heavy_tail_has_infinite_moments_but_a_distribution():
    count = qc.MG1(0.1, qc.Pareto(1.5, 1)).number_in_system()
    assert count.mean() == np.inf
    # Far out, one long service explains the queue.
    assert_allclose(count.sf(10_000), 0.1 / 0.7 * 2 * (10_000 / 0.1) ** -0.5, rtol=0.01)


def test_geometric_batches_equal_their_table():
    table = {size: 0.6 * 0.4 ** (size - 1) for size in range(1, 80)}
    rules = qc.MultipleVacations(qc.Uniform(0, 3), threshold=4)
    for capacity in (25, None):
        one, other = (
            qc.MG1(0.4, qc.Lognormal(-0.5, 0.6), batch=batch, vacation=rules, capacity=capacity)
            for batch in (table, qc.Geometric(mean=1 / 0.6))
        )
        assert_allclose(list(one.summary().values()), list(other.summary().values()), rtol=1e-11)
        assert_allclose(one.waiting_time().moment(2), other.waiting_time().moment(2), rtol=1e-11)
        assert_allclose(one.sojourn_time().sf(6), other.sojourn_time().sf(6), atol=1e-9)


def test_zero_rates_and_times():
    rules = qc.MultipleVacations(EXP)
    assert qc.MG1(0, EXP, vacation=rules).number_in_system().pmf([0, 1]).tolist() == [1, 0]
    assert_allclose(qc.MG1(0, EXP, vacation=rules).waiting_time().mean(), 1)
    assert qc.MG1(0, EXP, capacity=3, batch=4).blocking_probability() == 0.25
    assert qc.MG1(2, qc.Deterministic(0), capacity=4).number_in_system().mean() == 0
    # Vacations of no length leave the N-policy of Yadin and Naor.
    policy = qc.MG1(0.5, EXP, vacation=qc.MultipleVacations(qc.Deterministic(0), threshold=5))
    assert_allclose([policy.number_in_system().mean(), policy.switch_rate()], [1 + 2, 0.25 / 5])


def test_a_sweep_over_capacities_equals_single_models():
    rates, capacities = np.array([0.3, 0.5, 0.45]), np.array([40, 2, 300, 7, 7])
    options = {"batch": 2, "vacation": qc.SingleVacation(EXP)}
    swept = qc.MG1(rates, qc.Gamma(2, 0.5), capacity=capacities[:, None], **options)
    for method in ("blocking_probability", "switch_rate"):
        expected = [
            [getattr(qc.MG1(r, qc.Gamma(2, 0.5), capacity=k, **options), method)() for r in rates]
            for k in capacities
        ]
        assert_allclose(getattr(swept, method)(), expected, rtol=1e-12)


def test_summary_names_the_other_methods_results():
    queue = example_chain("threshold", True, 0.8).model()
    summary = queue.summary()
    for name, value in summary.items():
        if name.startswith("mean_"):
            assert_allclose(value, getattr(queue, name.removeprefix("mean_"))().mean(), rtol=1e-12)
        elif name != "empty_probability":
            assert value == getattr(queue, name)()
    assert summary.empty_probability == queue.number_in_system().pmf(0)
    assert str(summary).splitlines()[0].split() == ["load", "0.8"]
    table = pd.DataFrame(qc.MG1([0.5, 0.75, 2], EXP, on_unstable="nan").summary())
    assert_allclose(table["mean_sojourn_time"], [2, 4, np.nan])


def test_unstable_queues_are_loud():
    queue = qc.MG1([0.5, 1.25], EXP)
    assert queue.is_stable().tolist() == [True, False]
    for method in ("throughput", "number_in_system", "waiting_time", "busy_period", "summary"):
        with pytest.raises(qc.UnstableQueueError, match=r"load is 1\.25.*load < 1.*index 1"):
            getattr(queue, method)()
    with pytest.raises(qc.UnstableQueueError, match="finite mean"):
        qc.MG1(0.1, qc.Pareto(1, 1), capacity=5).utilization()
    lenient = qc.MG1([0.5, 1], EXP, on_unstable="nan")
    assert_allclose(
        lenient.sojourn_time().cdf([[-1], [2]]), [[0, np.nan], [1 - np.exp(-1), np.nan]]
    )
    assert_allclose(lenient.number_in_system().maximum(1).pmf(0), [0.5, np.nan])


@pytest.mark.parametrize(
    "vacation",
    [None, qc.MultipleVacations(EXP, threshold=3), qc.MultipleVacations(EXP, limit=20)],
    ids=repr,
)
def test_min_capacity_is_the_first_that_meets_the_target(vacation):
    targets, options = np.array([0.05, 1e-3, 1e-9]), {"batch": 2, "vacation": vacation}
    found = qc.min_capacity(0.4, qc.Gamma(2, 0.5), blocking=targets, **options)
    loss = qc.MG1(
        0.4, qc.Gamma(2, 0.5), capacity=[found, found - 1], **options
    ).blocking_probability()
    assert found.dtype.kind == "i"
    assert np.all((loss[0] <= targets) & (loss[1] > targets))


def test_min_capacity_in_overload():
    assert qc.min_capacity(2, EXP, blocking=0.51) == 5  # 2^K / (2^(K+1) - 1)
    with pytest.raises(ValueError, match=r"lowest loss that any buffer reaches, 0\.5,"):
        qc.min_capacity(2, EXP, blocking=0.4)


@pytest.mark.parametrize("unit", [1e-9, 1, 49, 1e9])
def test_a_load_that_is_meant_to_be_one_is_unstable(unit):
    cv = np.geomspace(0.01, 30, 40)
    services = [f.from_moments(unit, cv) for f in (qc.Gamma, qc.Weibull, qc.Lognormal, qc.Pareto)]
    for service in [*services, qc.Exponential(rate=1 / unit), qc.Erlang(49, mean=unit)]:
        assert not np.any(qc.MG1(1 / unit, service).is_stable())


def test_summary_of_any_shape_becomes_a_frame():
    assert qc.MG1(0.5, EXP).summary().to_frame()["load"].tolist() == [0.5]
    rules = qc.MultipleVacations(EXP, threshold=[1, 2])
    frame = qc.MG1([[0], [0.5]], EXP, vacation=rules).summary().to_frame()
    assert frame.loc[(0, 1), "mean_waiting_time"] == np.inf
    assert_allclose(frame.loc[(1, 0), "mean_waiting_time"], 2)


@pytest.mark.parametrize("shape", [1e-7, 1e-12])
def test_a_gamma_law_of_tiny_shape_keeps_its_digits(shape):
    # With room for two, the loss is E(A - 1)^+ over one more than that.
    excess = shape + np.expm1(-shape * np.log(2))
    loss = qc.MG1(1, qc.Gamma(shape, 1), capacity=2).blocking_probability()
    assert_allclose(loss, excess / (1 + excess), rtol=1e-12)


def loss_by_direct_sums(rate, service, capacity):
    """The level-crossing recursion with no cut and no FFT, for a mixture of exponentials."""
    weight, mean = service
    ratio = rate * mean / (1 + rate * mean)
    powers = ratio ** np.arange(1, capacity + 1)[:, None]
    exceed, excess = powers @ weight, powers @ (weight * rate * mean)
    starts = np.zeros(capacity - 1)
    for n in range(capacity - 1):
        starts[n] = ((n == 0) + starts[:n] @ exceed[n:0:-1]) / (1 - exceed[0])
    lost = starts @ excess[-2::-1]
    return lost / (lost + starts.sum())


@pytest.mark.parametrize("rate", [0.3, 0.97, 1.002])
def test_a_long_tail_in_a_large_buffer_keeps_its_digits(rate):
    mean = 3.0 ** np.arange(10)
    weight = mean**-3.5 / np.sum(mean**-3.5)  # a tail like x^-3.5, beyond the buffer
    mean /= weight @ mean
    service = qc.HyperExponential(weight, 1 / mean)
    expected = loss_by_direct_sums(rate, (weight, mean), 9000)
    queue = qc.MG1(rate, service, capacity=9000)
    assert queue.blocking_probability() == pytest.approx(expected, rel=1e-11, abs=0)
    assert queue.number_in_system().pmf(9000) == pytest.approx(expected, rel=1e-11, abs=0)
    assert qc.min_capacity(rate, service, blocking=expected * (1 + 1e-10)) == 9000
