import sys

import numpy as np
import pytest
import qcore as qc
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import stats


@pytest.fixture
def ax():
    return Figure().subplots()


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_time_is_drawn_as_its_survival_function(ax):
    assert qc.Exponential(mean=2).plot(ax) is ax
    x, y = ax.lines[0].get_data()
    assert y == pytest.approx(np.exp(-x / 2))
    assert y[-1] < 0.002
    assert ax.get_xlabel()
    assert ax.get_ylabel()


def test_atoms_are_upright_drops(ax):
    qc.Empirical([0, 0, 1, 3]).plot(ax)
    x, y = ax.lines[0].get_data()
    drops = np.flatnonzero(np.diff(y))
    assert np.diff(y)[drops] == pytest.approx([-0.5, -0.25, -0.25])
    assert x[drops] == pytest.approx([0, 1, 3], abs=1e-3)
    assert np.diff(x)[drops].max() < 1e-3


def test_a_rare_positive_part_sets_the_range(ax):
    qc.Mixture([qc.Deterministic(0), qc.Exponential(mean=100)], [1, 1e-6]).plot(ax)
    assert 500 < ax.lines[0].get_xdata()[-1] < 1000


def test_a_heavy_tail_gets_a_logarithmic_axis(ax):
    qc.Pareto(0.5, 1).plot(ax)
    assert ax.get_xscale() == "symlog"


def test_a_time_that_is_always_zero(ax):
    qc.Deterministic(0).plot(ax)
    assert set(ax.lines[0].get_ydata()[1:]) == {0}


def test_a_count_is_drawn_as_its_probabilities(ax):
    qc.MG1(0.5, qc.Exponential(mean=1)).number_in_system().plot(ax)
    n, p = ax.lines[0].get_data()
    assert n.tolist() == list(range(len(n)))
    assert p == pytest.approx(0.5 ** (n + 1))
    assert p.sum() > 0.998


def test_a_wide_count_is_binned_without_losing_mass(ax):
    qc.Geometric(mean=1e5).plot(ax)
    n, p = ax.lines[0].get_data()
    assert len(n) <= 1001
    assert p.sum() * (n[1] - n[0]) == pytest.approx(0.998, abs=1e-3)
    assert "bins" in ax.get_ylabel()


def test_each_element_is_labelled_by_its_parameters(ax):
    service = qc.Empirical([0.5, 1, 1.5])
    qc.MG1([[0.5], [0.9]], service, capacity=[5, 8]).number_in_system().plot(ax)
    assert labels(ax)[1:3] == [
        "arrival_rate = 0.5, capacity = 8",
        "arrival_rate = 0.9, capacity = 5",
    ]
    n, p = ax.lines[2].get_data()
    assert p == pytest.approx(qc.MG1(0.9, service, capacity=5).number_in_system().pmf(n))


def test_many_elements_share_a_short_legend(ax):
    qc.Gamma(np.linspace(1, 5, 40), 1).plot(ax)
    assert len(ax.lines) == 40
    assert len(labels(ax)) == 10
    with pytest.raises(ValueError, match=r"shape \(2000,\)"):
        qc.Gamma(np.linspace(1, 5, 2000), 1).plot(ax)


def test_an_unstable_element_is_left_blank(ax):
    qc.MG1([0.5, 2], qc.Exponential(mean=1), on_unstable="nan").number_in_system().plot(ax)
    assert np.isfinite(ax.lines[0].get_ydata()).all()
    assert np.isnan(ax.lines[1].get_ydata()).all()


def test_the_current_axes_are_the_default():
    assert qc.Uniform(1, 2).plot() is pyplot.gca()
    pyplot.close("all")


def test_missing_matplotlib_gives_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"python -m pip install matplotlib$"):
        qc.Uniform(1, 2).plot()


@pytest.mark.parametrize(
    ("service", "first"),
    [
        (qc.Gamma.from_moments(mean=1, cv=[0.5, 2]), "cv = 0.5"),
        (qc.Exponential(rate=[1, 1.00001]) + 0.1, "rate = 1"),
        (qc.Exponential(mean=[1.00001, 1.00002]), "mean = 1.00001"),
        ([0.5, 1] * qc.Lognormal.from_moments(mean=1, cv=1), "factor = 0.5"),
        (stats.gamma([2, 3], scale=0.25), "a = 2"),
    ],
)
def test_a_law_is_labelled_as_it_was_made(ax, service, first):
    qc.MG1(0.5, service, capacity=3).number_in_system().plot(ax)
    assert labels(ax)[0] == first


def test_namesakes_are_told_apart(ax):
    vacation = qc.SingleVacation(qc.Exponential(mean=[3, 4]))
    qc.MG1(0.1, qc.Exponential(mean=[1, 2]), vacation=vacation).number_in_system().plot(ax)
    assert labels(ax)[0] == "service.mean = 1, vacation.duration.mean = 3"


def test_single_curves_get_a_legend_once_they_are_two(ax):
    qc.Weibull.from_moments(mean=1, cv=2).plot(ax)
    assert ax.get_legend() is None
    (2 * qc.Uniform(0, 1)).plot(ax)
    assert labels(ax) == ["Weibull.from_moments(mean=1, cv=2)", "2 * Uniform(0, 1)"]


@pytest.mark.parametrize(("rates", "count"), [([0.5, 2], 1), (np.linspace(0.1, 4, 40) - 0.01, 10)])
def test_an_unstable_element_is_not_in_the_legend(ax, rates, count):
    qc.MG1(rates, qc.Exponential(mean=1), on_unstable="nan").waiting_time().plot(ax)
    assert len(labels(ax)) == count
    assert all(float(label.split("=")[1]) < 1 for label in labels(ax))


def test_vectors_and_matrices_of_one_model_are_not_taken_for_arrays_of_models():
    bursts, unit = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]]), qc.Exponential(mean=1)
    day = qc.MMc(qc.Schedule([0, 1], [3]), 1, 2)
    for result, labels in [
        (qc.GGc(bursts.scaled([0.1, 0.2]), unit).waiting_time(), ["rate = 0.3", "rate = 0.6"]),
        (day.number_in_system(t=[0.5, 1]), ["t = 0.5", "t = 1"]),
        (
            qc.BirthDeath([1, 2], [1, 2, 3]).number_waiting(),
            ["arrival_rate = 1", "arrival_rate = 2"],
        ),
    ]:
        assert result.plot(Figure().subplots()).get_legend_handles_labels()[1] == labels
