"""`MMc` over time. The survey holds it against dense chains."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from reference.servers import Day
from scipy import stats

EDGES = np.array([8, 9, 9.5, 11])
DAY = Day(EDGES, np.array([6, 14, 3]), np.array([8, 12, 2]), impatience=0.7, capacity=70, initial=4)


def test_a_room_with_no_bound_follows_the_chain_through_a_cut_in_staff():
    queue, t = DAY.model(bounded=False), np.array([8, 8.7, 9.4, 9.5, 14])
    laws, fates = np.array([DAY.pmf_at(u) for u in t]), np.array([DAY.fate(u, 0.3) for u in t])
    assert_allclose(
        queue.number_in_system(t[:, None], 4).pmf(np.arange(71)), laws, rtol=0, atol=1e-11
    )
    assert_allclose(queue.service_level(0.3, t, 4), fates[:, 0], rtol=0, atol=1e-11)
    assert_allclose(queue.waiting_time(t, 4).sf(0.3), fates[:, 1], rtol=0, atol=1e-11)
    waiting = np.maximum(np.arange(71) - queue.servers.at(t)[:, None], 0)
    assert_allclose(queue.number_waiting(t, 4).mean(), (laws * waiting).sum(axis=1), atol=1e-11)


def test_a_large_centre_with_patience_as_long_as_service_is_poisson():
    rates = 1100 + 900 * np.sin(np.arange(12))
    calls = qc.Schedule(np.arange(13), rates)
    queue = qc.MMc(calls, 1, 1000, patience=qc.Exponential(rate=1))
    mean = rates * (1 - np.exp(-1)) @ np.exp(-np.arange(12.0)[::-1])
    assert_allclose(queue.delay_probability(t=12), stats.poisson.sf(999, mean), rtol=0, atol=1e-11)


def test_a_late_time_is_the_steady_state():
    queue = qc.MMc(18, 1, 20)
    assert_allclose(queue.delay_probability(t=1e12, initial=100), qc.erlang_c(20, 18), rtol=1e-9)


def test_the_order_of_the_times_changes_no_bit():
    t = np.linspace(8, 400, 50)
    assert_array_equal(
        DAY.model().delay_probability(t)[::-1], DAY.model().delay_probability(t[::-1])
    )


def test_a_summary_has_a_row_for_each_period_of_either_schedule():
    queue = qc.MMc(qc.Schedule([0, 2, 4], [3, 5]), 1, qc.Schedule([0, 1, 3], [4, 7]))
    table = pd.DataFrame(queue.summary(within=0.1))
    assert table[["start", "end", "servers", "load"]].values.tolist() == [
        [0, 1, 4, 3],
        [1, 2, 7, 3],
        [2, 3, 7, 5],
        [3, 4, 7, 5],
    ]
    many = qc.MMc(qc.Schedule([0, 2, 4], [[1, 1], [3, 5]]), 1, queue.servers)
    assert_array_equal(many.summary(within=[[0.5], [0.1]]).service_level[1, 1], table.service_level)


def test_the_picture_of_a_day():
    ax = DAY.model().plot(plt.subplots()[1], within=0.25)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["calls, in erlangs", "staff", "served within 0.25"]
    assert_array_equal(ax.patches[1].get_data().values, DAY.staff)
    plt.close("all")


def test_a_schedule_copies_its_arrays_and_keeps_whole_numbers_whole():
    values = np.array([3, 4])
    schedule = qc.Schedule([0, 1, 2], values)
    values[0] = 9
    assert schedule.values.tolist() == [3, 4]
    assert schedule.values.dtype.kind == "i"
    with pytest.raises(ValueError, match="read-only"):
        schedule.values[0] = 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qc.Schedule([0, 1], [1, 2]), "edges"),
        (lambda: qc.Schedule([0, 2, 1], [1, 2]), "increasing"),
        (lambda: qc.Schedule([0, 1, 2], [1, np.nan]), "values"),
        (lambda: qc.MMc(1, 1, qc.Schedule([0, 1], [1.5])), "servers"),
        (lambda: qc.MMc(qc.Schedule([0, 1], [1]), 1, qc.Schedule([1, 2], [1])), "first"),
        (lambda: qc.MMc(qc.Schedule([0, 1], [1]), 1, 2, patience=qc.Uniform(0, 1)), "Exponential"),
        (lambda: DAY.model().delay_probability(), "Schedule"),
        (lambda: DAY.model().delay_probability(t=[9, 7]), "at least 8.*index 1"),
        (lambda: DAY.model().number_in_system(t=9, initial=71), "initial"),
        (lambda: qc.MMc(1, 1, 2).plot(), "Schedule"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_roster_has_room_for_those_present_at_its_start():
    calls = qc.Schedule([0, 1, 2], [3, 4])
    staff = qc.min_servers(calls, 1, service_level=0.8, within=0.3, waiting_room=2, initial=50)
    day = qc.MMc(calls, 1, staff, capacity=qc.Schedule(staff.edges, staff.values + 2))
    assert min(day.summary(within=0.3, initial=50)["service_level"]) >= 0.8


@pytest.mark.parametrize(
    "target", [{"abandonment": 1e-25}, {"service_level": 1 - 1e-15, "within": 0.1}]
)
def test_a_roster_warns_of_a_target_below_its_own_error(target):
    with pytest.warns(qc.AccuracyWarning, match="target"):
        qc.min_servers(qc.Schedule([0, 5, 9], [3, 6]), 1, patience=qc.Exponential(mean=1), **target)
