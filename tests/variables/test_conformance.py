"""Every kind of law, input or result, keeps the same identities among its methods."""

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose

E = qc.Exponential(mean=1)
BURSTS = qc.MAP.modulated([0.2, 1], [[-0.1, 0.1], [0.3, -0.3]])
LAWS = """
Gamma(2.5, 0.4)
Deterministic(2)
Uniform(1, 3)
Weibull(1.5, 1)
Lognormal(0, 0.5)
Pareto(6, 1)
PhaseType([0.5, 0.3], [[-2, 1], [0, -1]])
Empirical([0.5, 1, 1, 4])
Mixture([Deterministic(1), E], [1, 2])
Custom(sf=lambda t: np.exp(-t * t))
2 * Gamma(2, 1) + 1
Geometric(mean=3)
MG1(0.5, Gamma(2, 0.5)).waiting_time()
MG1(0.5, Deterministic(1)).sojourn_time()
MG1(0.5, Empirical([0.5, 1.5]), capacity=4).sojourn_time()
MG1(0.3, E).busy_period()
MG1(0.3, Deterministic(1)).busy_period()
MG1(0.3, E).served_per_visit()
MG1(0.5, E, capacity=9).number_in_system()
MG1(0.5, E).number_waiting().maximum(3)
MG1(0.5, E).number_in_system(t=3)
MG1(0.3, E, vacation=MultipleVacations(E, limit=3, threshold=2)).number_in_system()
MG1(0.3, E, vacation=MultipleVacations(E, limit=3)).waiting_time()
MG1(0.3, Deterministic(1), vacation=MultipleVacations(E, limit=3)).busy_period()
MGInf(1, Gamma(2, 0.3)).busy_period()
MGInf(3, E).number_in_system()
MMc(2, 1, 3).sojourn_time()
MMc(2, 1, 3, capacity=7).waiting_time()
MMc(4, 1, 3, patience=Gamma(2, 1)).waiting_time()
MMc(2, 1, 3).waiting_time(t=2)
MMc(2, 1, 3).number_in_system(t=2)
GGc(BURSTS, Erlang(2, mean=1), 2).waiting_time()
GGc(BURSTS, Erlang(2, mean=1), 2).number_in_system()
GGc(BURSTS, Gamma(2.5, 0.4)).sojourn_time()
GGc(BURSTS, Gamma(2.5, 0.4), capacity=5).waiting_time()
GGc(Gamma(2.5, 1), Gamma(1.5, 0.5)).waiting_time()
GGc(Empirical([1, 4]), Empirical([1, 2])).sojourn_time()
GGc(2, Deterministic(1), 3).waiting_time()
PriorityMG1([0.2, 0.3], [E, E]).sojourn_time()
PriorityMG1([0.2, 0.3], [E, E]).classes[1].number_in_system()
PriorityMMc([1, 1.5], 1, 4).classes[1].sojourn_time()
PriorityMMc([1, 1.5], 1, 4).classes[1].number_waiting()
BirthDeath(BURSTS, [1, 1.5]).sojourn_time()
BirthDeath(BURSTS, [1, 1.5]).number_in_system()
BulkMG1(2, Gamma(2, 0.5), max_batch=4, min_batch=3, batch_timeout=0.5).sojourn_time()
BulkMG1(2, [Deterministic(0.5), Deterministic(0.7)], max_batch=2, min_batch=2).waiting_time()
BulkMG1(2, Lognormal(0, 0.3), max_batch=4).number_in_system()
BulkMG1(5, E, max_batch=4, waiting_room=6).batch_size()
Histogram([0, 0.5, 1, 3, np.inf], [5, 3, 2, 1], mean=1.3)
kaplan_meier([1, 2, 2, 3], [True, False, True, False])
Lognormal(0, 0.5) + Uniform(0, 1)
MG1(0.5, Deterministic(1)).sojourn_time() + MMc(2, 1, 3).waiting_time()
2 * MG1(0.5, E).waiting_time() + 1
minimum(Weibull(1.5, 1), 1.25)
maximum(MG1(0.5, E).waiting_time(), Empirical([1, 2]))
MG1(0.5, E).sojourn_time().order_statistic(2, 3)
MG1(0.2, MG1(0.5, E).sojourn_time()).waiting_time()
MMc(Schedule([0, 5], [2]), 1, 3, busyness=Gamma(50, 0.02)).waiting_time(t=2)
MMc(Schedule([0, 5], [2]), 1, 3, busyness=Gamma(50, 0.02)).number_in_system(t=2)
""".strip().splitlines()


@pytest.fixture(params=LAWS, scope="module")
def law(request):
    return eval(request.param, vars(qc) | globals())


def test_quantiles_invert_the_distribution_within_the_support(law):
    levels = np.array([0.05, 0.4, 0.77, 0.99])
    x, (low, high) = law.ppf(levels), law.support()
    assert low <= x[0] <= x[-1] <= high
    assert (law.cdf(x) >= levels - 1e-8).all()
    assert (law.cdf(x - 1e-5) <= levels + 1e-8).all()
    assert_allclose(law.isf(1 - levels), x, rtol=1e-6)
    assert_allclose(law.cdf(x) + law.sf(x), 1, atol=1e-8)
    assert_allclose(np.exp([law.logcdf(x), law.logsf(x)]), [law.cdf(x), law.sf(x)], atol=1e-9)


def test_moments_and_transforms_are_integrals_of_the_tail(law):
    end = law.isf(1e-6)
    if isinstance(law, qc.Count):
        n = np.arange(2 * end + 9)
        assert_allclose(law.pmf(n).cumsum(), law.cdf(n), atol=1e-8)
        mean, square, transform = law.pmf(n) @ np.c_[n, n * n, 0.5**n]
        assert law.pgf(0.5) == pytest.approx(transform, abs=1e-8)
    else:
        step = np.ceil(end) / 2000
        x = step * (np.arange(2000) + 0.5)
        mean, square, lost = step * law.sf(x) @ np.c_[x**0, 2 * x, np.exp(-x)]
        assert law.lst(1) == pytest.approx(1 - lost, abs=2e-3)
    assert_allclose(law.moment([1, 2]), [mean, square], rtol=5e-3)
    assert law.var() == pytest.approx(law.moment(2) - law.mean() ** 2, rel=1e-6, abs=1e-12)
