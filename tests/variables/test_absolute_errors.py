"""Counts with only an absolute error are right or loud where that error is magnified."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose

EXP = qc.Exponential(mean=1)
# Each has P(N > n) = 2^-(n + 1), to all the digits that it holds.
HALVING = {
    "limit": lambda: qc.MG1(0.5, EXP, vacation=qc.MultipleVacations(EXP, limit=500)),
    "late": lambda: qc.MMc(0.5, 1, 1),
}


def halving(name):
    queue = HALVING[name]()
    return queue.number_in_system(t=1e4) if name == "late" else queue.number_waiting()


@pytest.mark.parametrize("name", HALVING)
def test_a_cut_table_is_right_above_its_floor_and_loud_below(name):
    count = halving(name)
    assert count.isf(1.5 * 2.0**-40) == 39
    assert_allclose(count.logsf(30), -31 * np.log(2), rtol=1e-3)
    with pytest.warns(qc.AccuracyWarning, match="less extreme"):
        count.isf(1e-100)
    with pytest.warns(qc.AccuracyWarning, match="logarithm"):
        count.logsf(200)


@pytest.mark.parametrize(
    "count",
    [
        qc.GGc(qc.Uniform(0, 2), qc.Uniform(0, 1)).number_in_system(),
        qc.MG1(0.5, qc.Deterministic(1)).number_in_system(t=3),
        qc.MG1(0.5, EXP).number_in_system(t=3),
    ],
    ids=repr,
)
def test_a_quantile_warns_below_the_error_of_its_count(count):
    assert count.sf(count.isf(1e-6)) <= 1e-6
    with pytest.warns(qc.AccuracyWarning, match="less extreme"):
        count.isf(1e-100)


def test_a_high_moment_at_a_time_warns_where_the_dropped_tail_counts():
    count = halving("late")
    assert_allclose(count.moment([4, 8]), [75, 545_835], rtol=1e-9)  # the ordered Bell numbers
    with pytest.warns(qc.AccuracyWarning, match="so high a moment"):
        count.moment(16)


def test_a_limited_tail_falls_evenly_across_the_end_of_a_table():
    vacation = qc.MultipleVacations(qc.Exponential(mean=1e-12), limit=1)
    count, n = qc.MG1(0.992, EXP, vacation=vacation).number_in_system(), np.arange(4090, 4100)
    assert_allclose(count.sf(n), 0.992 ** (n + 1), rtol=1e-6)
    with pytest.warns(qc.AccuracyWarning, match="draws"):
        count.maximum(10**12).mean()


def test_a_light_tail_of_a_priority_class_keeps_its_digits():
    # The highest class, with preemption, is M/M/1.
    queue = qc.PriorityMG1([0.5, 0.3], [EXP, EXP], preemptive=True)
    count = queue.classes[0].number_in_system()
    assert count.isf(1.5 * 2.0**-100) == 99
    assert_allclose(count.logsf(60), -61 * np.log(2), rtol=1e-8)


def test_both_sides_give_the_same_quantile_near_one():
    count = qc.MG1(0.5, EXP).number_in_system()
    assert count.ppf(1 - 2.0**-53) == count.isf(2.0**-53) == 52


def test_a_time_on_a_lattice_keeps_the_warning_of_its_count():
    vacation = qc.MultipleVacations(EXP, limit=40)
    visit = qc.MG1(0.01, qc.Deterministic(1), vacation=vacation).busy_period()
    with pytest.warns(qc.AccuracyWarning, match="logarithm"):
        visit.logsf(38)


def test_a_relative_error_says_so():
    with pytest.warns(qc.AccuracyWarning, match="exceeds the relative tolerance"):
        halving("late").moment(16)


@pytest.mark.parametrize("side", ["ppf", "isf"])
def test_a_gamma_quantile_reaches_the_least_level(side):
    law = qc.Gamma(50, 1)
    x = getattr(law, side)(5e-324)
    assert (law.logcdf if side == "ppf" else law.logsf)(x) == pytest.approx(np.log(5e-324))


def test_a_quantile_past_every_table_is_refused():
    count = qc.MG1(0.5, EXP, vacation=qc.Setup(qc.Deterministic(1e9))).number_in_system()
    for ask in count.median, lambda: count.cdf(1e8):
        with pytest.raises(ValueError, match="only its moments"):
            ask()
