"""Arrivals with many phases in a row, and what is too large for the first method that suits it."""

import mpmath as mp
import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from reference.arrival_chains import constant_service_wait_sf, renewal_matrices
from reference.chains import Phases


@pytest.mark.parametrize(("phases", "load"), [(12, 0.8), (14, 0.9), (24, 0.878), (40, 0.93)])
def test_erlang_gaps_and_constant_service_wait_as_in_franxs_formula(phases, load):
    x = np.array([0.03, 0.11, 0.216, 0.43])
    wait = qc.GGc(qc.Erlang(phases, mean=1), qc.Deterministic(load)).waiting_time()
    matrices = renewal_matrices(Phases.erlang(phases, 1 / load))
    expected = [constant_service_wait_sf(*matrices, at / load, 12) for at in x]
    assert_allclose(wait.sf(x), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("phases", [5, 20, 30, 60])
def test_a_rare_loss_keeps_its_digits(phases):
    # With no room, the customers lost for each one served are the renewals during a service.
    with mp.workdps(40):
        ratio = 1 / (1 + 1 / (mp.mpf(phases) / 50 * mp.mpf("0.4")))
        lost = sum(mp.betainc(phases * n, 2.5, 0, ratio, regularized=True) for n in range(1, 30))
        expected = float(lost / (1 + lost))
    queue = qc.GGc(qc.Erlang(phases, mean=50), qc.Gamma(2.5, 0.4), capacity=1)
    assert queue.blocking_probability() == pytest.approx(expected, rel=1e-8, abs=0)


def test_gaps_with_too_many_phases_go_to_a_later_method():
    service = qc.Lognormal(-0.5, 0.3)
    means = [qc.GGc(qc.Gamma(k, 1 / k), service).waiting_time().mean() for k in (399.99, 400)]
    assert means[0] == pytest.approx(means[1], rel=1e-5)


@pytest.mark.parametrize("servers", [2, 5, 20, 200])
def test_the_advice_of_a_refusal_is_not_refused(servers):
    service = qc.Lognormal(0, 1)
    with pytest.raises(NotImplementedError, match="simulate") as refusal:
        qc.GGc(0.4 * servers, service, servers)
    if "PhaseType.fit(service)" in str(refusal.value):
        assert qc.GGc(0.4 * servers, qc.PhaseType.fit(service), servers).is_stable()
    else:
        assert servers > 5


def test_the_variance_of_a_line_with_tied_arrivals_is_that_of_its_probabilities():
    gaps, service = qc.Empirical([0, 0.5, 0.5, 3]), qc.Lognormal.from_moments(0.17, 0.21)
    line, n = qc.GGc(gaps, service).number_waiting(), np.arange(20)
    assert line.var() == pytest.approx((2 * n + 1) @ line.sf(n) - line.mean() ** 2, rel=1e-5)
