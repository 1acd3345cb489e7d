"""support, interval and median, and where each result's support starts."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

SERVICE, AWAY = qc.Uniform(1, 2), qc.Uniform(0.25, 0.5)


def away(**rules):
    return qc.MultipleVacations(AWAY, **rules)


def test_they_broadcast_as_scipys_do():
    ours, theirs = qc.Gamma([2, 5], 3) + 1, stats.gamma([2, 5], 1, 3)
    assert_allclose(ours.median(), theirs.median())
    assert_allclose(ours.interval([[0], [0.9], [1]]), theirs.interval([[0], [0.9], [1]]))
    assert_array_equal(ours.support(), theirs.support())
    assert qc.Geometric(mean=4).interval(0.9) == stats.geom(0.25).interval(0.9)
    with pytest.raises(ValueError, match=r"confidence .* percentage"):
        ours.interval(95)


@pytest.mark.parametrize(
    ("options", "served", "present"),
    [
        ({"batch": 3}, 3, 0),
        ({"batch": 3, "capacity": 2}, 2, 0),
        ({"batch": 3, "vacation": qc.SingleVacation(AWAY)}, 3, 0),
        ({"batch": 3, "vacation": away(threshold=4)}, 6, 0),
        ({"batch": 3, "vacation": away(threshold=4), "capacity": 5}, 5, 0),
        ({"batch": {3: 0.5, 5: 0.5}, "vacation": away(threshold=7)}, 8, 0),
        ({"batch": {3: 0.5, 5: 0.5}, "vacation": away(threshold=13)}, 13, 0),
        ({"batch": 2, "vacation": away(limit=4)}, 2, 0),
        ({"batch": 2, "vacation": away(limit=3)}, 1, 0),
        ({"batch": 2, "vacation": away(limit=4), "capacity": 6}, 1, 0),
        ({"vacation": away(threshold=5, limit=2)}, 2, 3),
        ({"batch": 2, "vacation": away(threshold=5, limit=2)}, 2, 4),
    ],
)
def test_the_least_value_is_the_first_with_a_probability(options, served, present):
    queue = qc.MG1(0.1, SERVICE, **options)
    for count, least in (queue.served_per_visit(), served), (queue.number_in_system(), present):
        assert count.ppf(0) == count.ppf(1e-13) == least
        assert count.pmf(least) > 0
    assert queue.busy_period().support()[0] == served


def test_a_wait_behind_customers_who_are_always_there():
    queue = qc.MG1(0.5, SERVICE, vacation=away(threshold=5, limit=2))
    wait = queue.waiting_time()
    assert wait.support() == (3.25, np.inf)  # three services, and a vacation after the second
    assert queue.sojourn_time().ppf(0) == 4.25
    assert wait.lst(20) < np.exp(-20 * 3.25) * 1e-3


def test_the_longest_wait_in_a_buffer():
    wait = qc.MG1(50, SERVICE, capacity=3, vacation=away(limit=2)).waiting_time()
    assert wait.support() == (0, 5)
    assert 4.5**200 < wait.moment(200) < 5.0**200


def test_a_buffer_that_is_nearly_never_empty():
    present = qc.MG1(2, SERVICE, capacity=5000, vacation=away(limit=2)).number_in_system()
    assert present.support() == (0, 5000)
    assert (present.pmf(3), present.cdf(3), present.sf(3)) == (0, 0, 1)
