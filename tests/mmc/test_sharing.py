"""The sojourn and the bursts of `BirthDeath`. The survey holds them against explicit chains."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose

BURSTS = qc.MAP.modulated([1, 9], [[-0.01, 0.01], [0.03, -0.03]])
X = np.array([0.2, 3, 200])


def test_processor_sharing_has_the_variance_of_coffman_muntz_and_trotter():
    sojourn = qc.BirthDeath(0.5, np.ones(70)).sojourn_time()
    assert_allclose([sojourn.mean(), sojourn.var()], [2, 4 * 2.5 / 1.5], rtol=1e-10)


@pytest.mark.parametrize("capacity", [None, 40])
def test_independent_servers_with_bursts_are_ggc(capacity):
    ours = qc.BirthDeath(BURSTS, np.arange(1, 5), capacity=capacity)
    other = qc.GGc(BURSTS, qc.Exponential(mean=1), 4, capacity=capacity)
    n = [0, 30, 5000]
    assert_allclose(ours.number_in_system().pmf(n), other.number_in_system().pmf(n), rtol=1e-9)
    assert_allclose(ours.sojourn_time().sf(X), other.sojourn_time().sf(X), atol=2e-9)


@pytest.mark.parametrize(
    "queue",
    [
        qc.BirthDeath(0.999 * 4, np.sqrt(np.arange(1, 17))),
        qc.BirthDeath(BURSTS, np.sqrt(np.arange(1, 17))),
        qc.BirthDeath(0.02, np.sqrt(np.arange(1, 5)), arrival_factors=np.arange(400, -1, -1)),
    ],
    ids=["heavy traffic", "bursts", "load test"],
)
def test_long_lines_keep_littles_law(queue):
    assert queue.sojourn_time().mean() == pytest.approx(
        queue.summary().mean_sojourn_time, rel=1e-10
    )


def test_bursts_take_no_factors_and_can_be_scaled():
    with pytest.raises(ValueError, match="arrival_factors"):
        qc.BirthDeath(BURSTS, [1], arrival_factors=[2, 1])
    assert qc.max_arrival_rate(qc.BirthDeath(BURSTS, [5]), utilization=0.5) == pytest.approx(2.5)
