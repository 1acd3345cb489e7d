"""In a full buffer the wait is a fixed number of services, so it bunches at the gaps between their
times, at frequencies that a short series does not reach."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference import full_buffer


def constants(times, chances):
    return qc.Mixture([qc.Deterministic(time) for time in times], chances)


@pytest.mark.parametrize(
    ("times", "chances", "load", "capacity"),
    [
        ([2, 5], [0.5, 0.5], 1.75, 60),
        ([1, 3], [0.9, 0.1], 2.4, 200),
        ([3, 4, 5], [0.394, 0.325, 0.281], 2, 903),
        ([3, 5, 29], [0.337, 0.555, 0.108], 2, 1444),
        ([1, 2], [0.5, 0.5], 0.0016, 232),
        ([1, 2, 39], [0.247, 0.195, 0.558], 1.1, 88),
    ],
)
def test_a_few_rounded_times(times, chances, load, capacity):
    times, chances = np.array(times), np.array(chances)
    rate = load / (chances @ times)
    expected = full_buffer.rounded_sf(rate, times, chances, capacity)
    x = np.searchsorted(-expected, -np.array([0.9, 0.5, 0.1, 1e-4, 1e-8, 1e-15]))
    exact = qc.MG1(rate, constants(times, chances), capacity=capacity).waiting_time().sf(x)
    assert_allclose(exact, expected[x], rtol=0, atol=1e-9)
    assert_allclose(exact, expected[x], rtol=1e-6)
    measured = qc.MG1(rate, qc.Empirical(times, chances), capacity=capacity).waiting_time()
    assert_allclose(measured.sf(x), expected[x], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("phases", "chances", "load", "capacity"),
    [([1000, 3000], [0.9, 0.1], 2.4, 60), ([1, 400], [0.99, 0.01], 2, 1000)],
    ids=["two peaks", "a rare timeout"],
)
def test_smooth_times_with_two_modes(phases, chances, load, capacity):
    phases, chances = np.array(phases), np.array(chances)
    rate = load / (chances @ phases)
    law = qc.Mixture([qc.Gamma(count, 1) for count in phases], chances)
    wait = qc.MG1(rate, law, capacity=capacity).waiting_time()
    x = wait.mean() + wait.std() * np.array([-1, 0, 0.3, 2])
    expected = full_buffer.phased_sf(rate, phases, chances, capacity)(x)
    assert_allclose(wait.sf(x), expected, rtol=0, atol=1e-9)


def test_a_mode_that_only_the_far_tail_shows():
    phases, chances, rate = np.array([207, 809]), np.array([1 - 1e-9, 1e-9]), 0.0216
    law = qc.Mixture([qc.Gamma(count, 1) for count in phases], chances)
    levels = np.array([1e-100, 1e-150, 1e-200, 1e-250])
    x = qc.MG1(rate, law, capacity=38).waiting_time().isf(levels)
    assert_allclose(full_buffer.phased_sf(rate, phases, chances, 38)(x), levels, rtol=1e-6)
