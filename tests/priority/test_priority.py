"""`PriorityMG1` against closed forms. The survey holds it against an explicit chain."""

import pickle

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import integrate, stats

UNIT = qc.Exponential(mean=1)
LAWS = [qc.Lognormal(-1, 1), qc.Empirical([0.5, 1, 3]), qc.Uniform(0, 4)]
RATES = np.array([0.4, 0.2, 0.15])


@pytest.mark.parametrize("preemptive", [False, True])
def test_the_means_are_cobhams(preemptive):
    means = np.array([law.mean() for law in LAWS])
    residuals = np.cumsum(RATES * [law.moment(2) for law in LAWS]) / 2
    left = 1 - np.cumsum(RATES * means)
    above = left + RATES * means
    waits = (residuals if preemptive else residuals[-1]) / (left * above)
    table = pd.DataFrame(qc.PriorityMG1(RATES, LAWS, preemptive=preemptive).summary())
    assert_allclose(table.mean_waiting_time, waits, rtol=1e-12)
    assert_allclose(
        table.mean_sojourn_time, waits + means / (above if preemptive else 1), rtol=1e-12
    )


def test_a_low_tail_that_is_not_exponential_keeps_its_relative_accuracy():
    high, low, x = 0.5, 0.1, [10, 300, 3000]

    def tail(t):
        # An integral along the branch cut of the higher class's busy period.
        def jump(u):
            busy = (1 + high - u - mp.sqrt((1 + high - u) ** 2 - 4 * high + 0j)) / (2 * high)
            sigma, load = high * (1 - busy) - u, mp.mpf(high) + low
            return mp.im(load * (1 - load) / (1 - load + sigma)) * mp.exp(-(u - start) * t) / u

        start, end = (1 - mp.sqrt(high)) ** 2, (1 + mp.sqrt(high)) ** 2
        cuts = [start + (end - start) * share for share in (0, 1e-4, 1e-3, 0.01, 0.1, 1)]
        return float(abs(mp.quad(jump, cuts)) / mp.pi * mp.exp(-start * t))

    wait = qc.PriorityMG1([high, low], [UNIT, UNIT]).classes[1].waiting_time()
    assert_allclose(wait.sf(x), [tail(t) for t in x], rtol=1e-6)


@pytest.mark.parametrize("law", [qc.Deterministic(0.1), qc.Empirical(np.float32([0.1]))], ids=repr)
def test_constant_service_follows_the_ballot_theorem(law):
    """The work v that the low class finds is cleared at v + n with the chance v / (v + n) times
    that of n urgent arrivals by then."""
    high, low = 0.3, 0.4
    work = qc.MG1(high + low, qc.Deterministic(1)).waiting_time()

    def density(v, n):
        return work.pdf(v) * v / (v + n) * stats.poisson.pmf(n, high * (v + n))

    def cdf(x):
        total = work.cdf(0)
        for n in range(int(x) + 1):
            cuts = np.unique(np.r_[np.arange(x - n), x - n])
            total += integrate.tanhsinh(
                density, cuts[:-1], cuts[1:], args=(n,), rtol=1e-13
            ).integral.sum()
        return total

    x = np.array([0.5, 1, 2, 3.25, 7])
    queue = qc.PriorityMG1([10 * high, 10 * low], [law, law]).classes[1]
    atol = 1e-6 if isinstance(law, qc.Empirical) else 1e-9
    assert_allclose(queue.waiting_time().cdf(x / 10), [cdf(t) for t in x], rtol=0, atol=atol)
    assert_allclose(queue.sojourn_time().cdf([0.1, 0.3]), [work.cdf(0), cdf(2)], rtol=0, atol=atol)


def test_a_high_class_keeps_its_answers_when_a_low_one_is_overloaded():
    queue = qc.PriorityMG1([0.4, 9], [UNIT, UNIT])
    x = np.array([0, 1, 30])
    assert_allclose(queue.classes[0].waiting_time().sf(x), np.exp(-0.6 * x), rtol=1e-6)
    with pytest.raises(qc.UnstableQueueError, match="class 1"):
        queue.classes[1].waiting_time()
    quiet = qc.PriorityMG1([0.4, 9], [UNIT, UNIT], preemptive=True, on_unstable="nan")
    assert_allclose(quiet.summary().mean_sojourn_time, [1 / 0.6, np.nan])


def test_entries_broadcast_and_the_class_is_the_last_axis():
    queues = qc.PriorityMG1([[0.1, 0.2, 0.3], 0.5], [UNIT, qc.Exponential(mean=[[1], [0.5]])])
    waits = queues.summary().mean_waiting_time
    assert waits.shape == (2, 3, 2)
    assert_allclose(waits[0, 1], [0.7 / 0.8, 0.7 / 0.8 / 0.3])
    restored = pickle.loads(pickle.dumps(queues.classes[1].waiting_time()))
    assert_allclose(restored.mean(), waits[..., 1])


def test_one_picture_has_every_class():
    ax = qc.PriorityMG1(RATES, LAWS).plot(plt.subplots()[1])
    assert ax.get_legend_handles_labels()[1] == ["class = 0", "class = 1", "class = 2"]
    plt.close("all")


@pytest.mark.parametrize(
    ("rates", "services", "error", "message"),
    [
        ([0.1], [UNIT, UNIT], ValueError, "services"),
        ([], [], ValueError, "one class"),
        ([0.1, -1], [UNIT, UNIT], ValueError, r"arrival_rates\[1\]"),
        (0.1, [UNIT], TypeError, "arrival_rates"),
        ([0.1], [1.0], TypeError, r"services\[0\]"),
    ],
)
def test_bad_input_is_named(rates, services, error, message):
    with pytest.raises(error, match=message):
        qc.PriorityMG1(rates, services)


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("high", [1e-6, 0.3, 0.9, 0.985])
def test_percentiles_meet_their_levels(preemptive, high):
    laws = [qc.Gamma.from_moments(1, 0.6), qc.Lognormal(-0.5, 1)]
    rates, levels = [high, (1 - high) * np.array([0.1, 0.99])], np.array([[0.05], [1e-3], [1e-5]])
    for one in qc.PriorityMG1(rates, laws, preemptive=preemptive).classes:
        time = one.sojourn_time()
        assert_allclose(time.sf(time.isf(levels)), levels * np.ones(2), rtol=1e-6)


def test_a_class_that_never_comes_keeps_the_lattice_of_its_service():
    queue = qc.PriorityMG1([0, 0.5], [qc.Empirical([1, 3]), qc.Exponential(mean=1)])
    x = np.array([1, 1.01, 2.99, 3])
    expected = np.mean([np.where(x < own, 1, np.exp(own - x) / 2) for own in (1, 3)], axis=0)
    assert_allclose(queue.classes[0].sojourn_time().sf(x), expected, atol=1e-9)
