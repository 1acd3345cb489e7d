import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import qcore as qc
import xarray as xr
from distributed import Client, LocalCluster
from scipy import stats

RATES = np.linspace(0.2, 1.9, 40)


def local_functions():
    """Functions that Dask sends by value, since its workers cannot import this file."""

    def loss(rate, capacity):
        return qc.MG1(rate, qc.Exponential(mean=1), capacity=capacity).blocking_probability()

    def mean_number(rate):
        return qc.MG1(rate, qc.Exponential(mean=1)).number_in_system().mean()

    def step(t):
        return qc.invert_laplace(lambda s: np.exp(-s) / s, t)

    return loss, mean_number, step


loss, mean_number, step = local_functions()


def test_result_is_labelled_and_right():
    result = qc.sweep(loss, rate=RATES, capacity=range(1, 30))
    assert result.dims == ("rate", "capacity")
    rate, capacity = result.rate, result.capacity
    xr.testing.assert_allclose(
        result, (1 - rate) * rate**capacity / (1 - rate ** (capacity + 1)), rtol=1e-10, atol=0
    )


def test_a_mapping_gives_a_dataset():
    result = qc.sweep(lambda a, b: {"sum": a + b, "a again": a, "one": 1}, a=[1, 2], b=[10, 20, 30])
    assert isinstance(result, xr.Dataset)
    assert result["sum"].values.tolist() == [[11, 21, 31], [12, 22, 32]]
    assert result["a again"].values.tolist() == [[1, 1, 1], [2, 2, 2]]
    assert (result["one"] == 1).all()


def test_objects_come_one_at_a_time_and_single_values_as_they_are():
    def length(rate, service, batch):
        return qc.MG1(rate, service, batch=batch).number_waiting().mean()

    services = [qc.Deterministic(1), qc.Exponential(mean=1)]
    result = qc.sweep(length, service=services, rate=[0.5, 0.8], batch=1)
    assert result.dims == ("service", "rate")
    assert result.batch == 1
    assert result.sel(service=repr(services[0])).values == pytest.approx([0.25, 1.6])
    assert result.sel(service=repr(services[1])).values == pytest.approx([0.5, 3.2])


@pytest.mark.parametrize("shape", [(5_000_000,), (3, 1_000_001), (170, 130, 110), (1, 1), (37, 3)])
def test_chunks_are_bounded_and_cover_the_grid_once(shape):
    sizes = []

    def position(**axes):
        indices = np.broadcast_arrays(*axes.values())
        sizes.append(indices[0].size)
        return np.ravel_multi_index(indices, shape)

    result = qc.sweep(position, **{f"x{d}": np.arange(size) for d, size in enumerate(shape)})
    assert np.array_equal(result.values.ravel(), np.arange(result.size))
    assert max(sizes) <= 2**16
    assert sum(sizes) == result.size


def test_a_later_chunk_may_widen_the_type():
    result = qc.sweep(lambda x: 0 if x[0] == 0 else x / 1000, x=range(100))
    assert result.values[-1] == 0.099


def test_threads_give_the_local_result():
    local = qc.sweep(loss, rate=RATES, capacity=range(1, 30))
    with ThreadPoolExecutor(2) as pool:
        xr.testing.assert_identical(
            qc.sweep(loss, rate=RATES, capacity=range(1, 30), executor=pool), local
        )


def test_a_process_pool():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        result = qc.sweep(partial(np.clip, a_max=30), a=range(50), a_min=[9, 20], executor=pool)
    assert np.array_equal(result, np.clip(np.arange(50)[:, None], [9, 20], 30))


@pytest.fixture(scope="module")
def dask_executor():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        # The scheduler serves HTTP even with no dashboard, so that too is kept to loopback.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        assert len(set(client.run(os.getpid).values())) == 2
        yield client.get_executor()


def test_a_dask_cluster_gives_the_local_result(dask_executor):
    axes = {"rate": RATES, "capacity": range(1, 30)}
    xr.testing.assert_identical(
        qc.sweep(loss, executor=dask_executor, **axes), qc.sweep(loss, **axes)
    )


def test_dask_runs_a_random_function_anew(dask_executor):
    def draw(run):
        return np.random.default_rng().random(np.shape(run))

    draws = [qc.sweep(draw, run=[0] * 64, executor=dask_executor) for _ in range(2)]
    assert len(np.unique(draws)) == 128


def test_a_worker_s_warning_comes_home(dask_executor):
    with pytest.warns(qc.AccuracyWarning, match="estimated error.*t=0.5 to 1.0"):
        qc.sweep(step, t=[0.5, 1], executor=dask_executor)


@pytest.mark.parametrize("remote", [False, True])
def test_a_failed_chunk_names_its_parameters(remote, request):
    executor = request.getfixturevalue("dask_executor") if remote else None
    with pytest.raises(qc.UnstableQueueError) as raised:
        qc.sweep(mean_number, rate=np.arange(1, 65) / 40, executor=executor)
    assert "rate=0.825 to 1.2" in str(raised.value)


def test_an_error_with_no_plain_message_gains_a_note():
    def failing(x):
        raise OSError(2, "gone")

    with pytest.raises(FileNotFoundError) as raised:
        qc.sweep(failing, x=[7])
    assert raised.value.__notes__ == ["in the sweep's chunk with x=7"]


def test_a_failure_cancels_the_chunks_that_wait():
    calls = []

    def failing(x):
        calls.append(x)
        if x[0] == 0:
            raise ZeroDivisionError("first")
        time.sleep(0.2)

    with ThreadPoolExecutor(1) as pool, pytest.raises(ZeroDivisionError):
        qc.sweep(failing, x=range(512), executor=pool)
    assert len(calls) < 32


@pytest.mark.parametrize(
    ("progress", "terminal", "shown"),
    [(True, False, True), (None, True, True), (None, False, False), (False, True, False)],
)
def test_progress_bar(progress, terminal, shown, capsys, monkeypatch):
    monkeypatch.setattr("qcore._base.progress._SECONDS_BEFORE_BAR", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    qc.sweep(lambda x: x, x=range(100), progress=progress)
    assert ("100%" in capsys.readouterr().err) == shown


@pytest.mark.parametrize("package", ["xarray", "tqdm"])
def test_a_missing_package_gives_its_install_command(package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    monkeypatch.delitem(sys.modules, "tqdm.auto", raising=False)
    with pytest.raises(ImportError, match=f"python -m pip install {package}$"):
        qc.sweep(lambda x: x, x=[1], progress=True)


@pytest.mark.parametrize(
    ("function", "axes", "kind", "message"),
    [
        (3, {"x": [1]}, TypeError, "function must be callable"),
        (dict, {}, ValueError, "at least one axis"),
        (dict, {"x": []}, ValueError, "axis x.*empty"),
        (dict, {"x": [[1, 2]]}, ValueError, "axis x must be one-dimensional"),
        (dict, {"x": np.ones((2, 2))}, ValueError, "axis x must be one-dimensional"),
        (dict, {"x": [1], "executor": 4}, TypeError, "executor must"),
        (lambda x: None, {"x": [1]}, TypeError, "must return numbers"),
        (lambda x, y: x.ravel(), {"x": [1, 2], "y": [1, 2]}, ValueError, r"shape \(2, 2\)"),
        (lambda x: {f"y{x[0]}": x}, {"x": range(99)}, ValueError, "same names"),
    ],
)
def test_bad_input(function, axes, kind, message):
    with pytest.raises(kind, match=message):
        qc.sweep(function, **axes)


def test_a_result_that_repeats_an_axis_is_left_out():
    def report(load, mean):
        return qc.MG1(load / mean, qc.Exponential(mean=mean), capacity=3).summary()

    table = qc.sweep(report, load=[0.1, 0.7, 1], mean=[0.3, 49])
    assert table["load"].values.tolist() == [0.1, 0.7, 1]
    assert not any(name.startswith("load") for name in table.data_vars)
    assert qc.sweep(report, load=0.7, mean=[0.3])["load"].item() == 0.7


def test_a_result_that_differs_from_its_namesake_is_renamed():
    table = qc.sweep(lambda load: {"load": 2 * load}, load=[1, 2])
    assert table["load"].values.tolist() == [1, 2]
    assert table["load_result"].values.tolist() == [2, 4]
    both = qc.sweep(lambda a, b: {"b": a, "b_result": -a}, a=[1], b="text")
    assert (both["b_result_result"].item(), both["b_result"].item()) == (1, -1)


def test_masked_values_are_refused():
    masked = np.ma.array([0.5, 999], mask=[0, 1])
    for axis in masked, list(masked):
        with pytest.raises(ValueError, match="axis x must have no masked"):
            qc.sweep(lambda x: x, x=axis)
    with pytest.raises(ValueError, match="masked"):
        qc.sweep(lambda x: np.ma.masked_less(x, 2), x=[1, 2])
    assert qc.sweep(lambda x: x, x=np.ma.array([1, 2])).values.tolist() == [1, 2]


def test_an_axis_keeps_its_numbers_beside_none():
    result = qc.sweep(lambda capacity: capacity or -1, capacity=[1, 3, None])
    assert result["capacity"].values.tolist() == [1, 3, None]
    assert result.sel(capacity=3).item() == 3
    assert result.sel(capacity=None).item() == -1


def test_objects_have_readable_and_distinct_labels():
    histogram = stats.rv_histogram(([1], [0, 1]))
    laws = [stats.gamma(np.float64(2), scale=0.5), stats.expon, histogram, histogram, np.exp]
    labels = qc.sweep(lambda law: 0, law=[*laws, stats.Uniform(a=0, b=2)])["law"].values.tolist()
    assert labels == [
        "gamma(2.0, scale=0.5)",
        "expon()",
        "rv_histogram()",
        "rv_histogram() #2",
        "exp",
        "Uniform(a=0.0, b=2.0)",
    ]
