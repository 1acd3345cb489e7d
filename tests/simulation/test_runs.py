"""Runs, their intervals and their warnings. The survey holds them against the exact models."""

import copy
import pickle
import warnings

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose, assert_array_equal

EXP = qc.Exponential(mean=1)
BURSTS = qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]])


def mean_wait(queue):
    return queue.waiting_time().mean()


def tail(queue):
    return queue.sojourn_time().ppf(0.99)


@pytest.mark.parametrize(
    ("arrivals", "service", "servers", "customers"),
    [
        (0.95, EXP, 1, 200_000),
        (0.5, qc.Lognormal.from_moments(1, 2), 1, 100_000),
        (0.5, qc.Pareto.from_moments(1, 1), 1, 100_000),
        (280, EXP, 300, 200_000),
        (BURSTS, qc.Erlang(2, mean=1), 5, 100_000),
    ],
    ids=["heavy traffic", "lognormal", "Pareto", "hundreds of servers", "bursts"],
)
def test_intervals_cover_the_truth_or_warn(arrivals, service, servers, customers):
    exact, honest = qc.GGc(arrivals, service, servers), []
    for statistic in mean_wait, tail:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            truth = statistic(exact)
        for seed in range(40):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                station = qc.Station(service, servers)
                run = qc.simulate(arrivals, station, customers=customers, random_state=seed)
                low, high = run.confidence_interval(statistic)
            honest.append(low <= truth <= high or bool(caught))
    assert np.mean(honest) >= 0.875  # nine in ten, less the noise of 80 trials


def test_the_intervals_of_logs_cover_eight_times_in_ten():
    truth, covered = mean_wait(qc.GGc(BURSTS, EXP, 6)), []
    for seed in range(60):
        log = qc.Log(BURSTS.rvs(10_000, seed), EXP.rvs(10_000, seed + 100))
        low, high = qc.simulate(log, qc.Station(servers=6)).confidence_interval(mean_wait)
        covered.append(low <= truth <= high)
    assert np.mean(covered) >= 0.8


def test_a_short_run_says_how_many_customers_would_do():
    with pytest.warns(qc.AccuracyWarning, match="customers=") as caught:
        qc.simulate(0.99, qc.Station(EXP), customers=20_000)
    assert float(str(caught[0].message).split("customers=")[1].split(".")[0]) >= 60_000


def test_a_storm_of_retries_has_no_steady_state():
    station = qc.Station(EXP, retries=qc.Retries(3, timeout=5))
    with pytest.warns(qc.AccuracyWarning, match="keeps growing"):
        assert qc.simulate(0.8, station, customers=100_000).failure_probability() > 0.9


def test_an_event_that_never_happened_has_no_interval():
    run = qc.simulate(0.2, qc.Station(EXP, capacity=40), customers=50_000)
    for statistic in "blocking_probability", lambda r: r.waiting_time().sf(100):
        with pytest.warns(qc.AccuracyWarning, match="never saw"):
            run.confidence_interval(statistic)
    assert run.confidence_interval("abandonment_probability") == (0, 0)
    assert run.confidence_interval(lambda r: r.waiting_time().median()) == (0, 0)


def test_an_event_that_a_log_never_had_has_no_interval():
    log = qc.Log(np.cumsum(EXP.rvs(5000, 0)), EXP.rvs(5000, 1))
    run = qc.simulate(log, qc.Station(servers=20, capacity=20))
    with pytest.warns(qc.AccuracyWarning, match="longer log"):
        run.confidence_interval("blocking_probability")


def test_overload_is_an_error_or_nan():
    with pytest.raises(qc.UnstableQueueError, match="load"):
        qc.simulate(3, qc.Station(EXP, 2, speeds=[1, 0.75]))
    runs = qc.simulate([0.5, 2], qc.Station(EXP), customers=50_000, on_unstable="nan")
    assert_allclose(runs.utilization(), [0.5, np.nan], rtol=0.03)
    assert np.isnan(runs.confidence_interval("mean_waiting_time")[1][1])


def test_bits_depend_on_the_seed_alone_and_arrays_share_their_draws():
    def waits(servers):
        return mean_wait(qc.simulate(3, qc.Station(EXP, servers), customers=50_000))

    before, together = qc.get_num_threads(), waits([4, 5, 6])
    qc.set_num_threads(1 if before > 1 else 3)
    try:
        assert_array_equal(together, [waits(4), waits(5), waits(6)])
    finally:
        qc.set_num_threads(before)


def test_an_atom_keeps_its_place():
    run = qc.simulate(1, qc.Station(qc.Deterministic(0.3)), customers=100_000)
    assert run.sojourn_time().cdf(0.3) == pytest.approx(0.7, abs=0.01)
    assert run.sojourn_time().cdf(0.299) == 0
    assert run.sojourn_time().median() == pytest.approx(0.3, rel=1e-3)
    assert run.waiting_time().sf(0) == pytest.approx(run.delay_probability(), abs=1e-12)


def test_a_log_keeps_every_time_and_littles_law():
    times, durations = BURSTS.rvs(5000, 0), EXP.rvs(5000, 1)
    kinds = np.arange(5000) % 2 * 2
    station = qc.Station(servers=5, discipline="priority")
    run = qc.simulate(qc.Log(times, durations, classes=kinds), station)
    waits = qc.replay(times, durations, station, classes=kinds)["wait"]
    assert list(run.classes) == [0, 2]
    levels = [0.5, 0.9, 0.999]
    expected = np.quantile(waits[kinds == 2], levels, method="inverted_cdf")
    assert_allclose(run.classes[2].waiting_time().ppf(levels), expected, atol=1e-9)
    for one in run, *run.classes.values():
        assert one.number_in_system().mean() == pytest.approx(
            one.throughput() * one.sojourn_time().mean(), rel=1e-9
        )


def test_a_day_has_a_summary_by_period_and_clears_its_line_at_closing():
    edges = [0, 3, 6, 9]
    calls, staff = qc.Schedule(edges, [4, 9, 0]), qc.Schedule(edges, [5, 9, 0])
    run = qc.simulate(calls, qc.Station(EXP, staff), customers=300_000)
    exact, found = qc.MMc(calls, 1, staff).summary(0.2), run.summary(0.2)
    for key in "start", "end", "servers", "load", "mean_number_in_system":
        assert_allclose(found[key], exact[key], rtol=0.03)
    for key in "service_level", "mean_waiting_time":
        assert_allclose(found[key][:2], exact[key][:2], rtol=0.06)
    assert run.summary(by_period=False)["mean_servers"] == pytest.approx(14 / 3)


def test_results_print_copy_and_pickle():
    desk = qc.Station({"a": EXP, "b": 2 * EXP}, 3, discipline="priority")
    run = qc.simulate({"a": 1, "b": 0.5}, desk, customers=20_000, random_state=3)
    part = run.classes["b"]
    assert repr(part).endswith("customers=20000, random_state=3).classes['b']")
    assert "±" in repr(run.summary(within=1))
    assert pickle.loads(pickle.dumps(part.sojourn_time())).mean() == part.sojourn_time().mean()
    assert copy.deepcopy(part) == part != run
    assert pickle.loads(pickle.dumps(run.summary())) == run.summary()


def test_a_log_grows_in_both_ways():
    times = BURSTS.rvs(20_000, 0)
    log = qc.Log(times, EXP.rvs(20_000, 1), classes=np.arange(20_000) % 2)
    assert_allclose(log.scaled(2).timestamps, log.timestamps / 2)
    tripled = log.grown(3)
    assert tripled.timestamps[-1] == log.timestamps[-1]
    assert_array_equal(np.sort(tripled.durations), np.sort(np.repeat(log.durations, 3)))
    assert set(log.grown(0.3).durations) < set(log.grown(0.6).durations)
    assert log.grown(2.5).rate() == pytest.approx(2.5 * log.rate(), rel=0.01)
    assert pickle.loads(pickle.dumps(tripled)) == tripled != log.grown(3, random_state=1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qc.Log([1], [1]), "two requests"),
        (lambda: qc.Log([1, 2, 3], [1, 2]), "durations .* length"),
        (lambda: qc.Log([1, 2], [1, np.nan]), "durations .* missing"),
        (lambda: qc.Log([1, 2], 1).grown(1e9), "factor"),
    ],
)
def test_a_bad_log_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_pictures():
    run = qc.simulate(20, qc.Station(EXP, qc.Autoscaler(0.7, interval=5, setup=3)), customers=10**5)
    assert len(run.plot().get_legend().get_texts()) == 3
    ax = run.plot().figure.add_subplot()
    assert len(run.sojourn_time().plot(ax).collections) == 1
    assert (
        qc.Log(BURSTS.rvs(999, 0), 1).plot(ax.figure.add_subplot()).get_ylabel().startswith("load")
    )


@pytest.mark.parametrize(
    ("arrivals", "servers"),
    [
        (1000, qc.Autoscaler(0.5, interval=300, minimum=120)),
        (qc.MAP.modulated([5, 12], [[-1e-6, 1e-6], [1e-4, -1e-4]]), 1),
    ],
)
def test_a_run_that_ends_before_its_slowest_change_warns(arrivals, servers):
    with pytest.warns(qc.AccuracyWarning, match="too short"):
        qc.simulate(arrivals, qc.Station(EXP / 10, servers), customers=100_000)


def test_a_count_that_was_never_seen_has_no_interval():
    run = qc.simulate(0.5, qc.Station(EXP), customers=100_000)
    assert run.confidence_interval(lambda r: r.number_in_system().ppf(0.6)) == (1, 1)
    with pytest.warns(qc.AccuracyWarning, match="never saw"):
        run.confidence_interval(lambda r: r.number_in_system().sf(40))


def test_each_class_has_its_own_utilization_in_each_period():
    rates = {"early": qc.Schedule([0, 2, 4], [3, 0]), "late": qc.Schedule([0, 2, 4], [0, 3])}
    run = qc.simulate(rates, qc.Station(EXP, 50), customers=200_000)
    risen, left = 1 - (1 - np.exp(-2)) / 2, (1 - np.exp(-2)) ** 2 / 2  # as in M/M/infinity
    found = [50 / 3 * one.summary()["utilization"] for one in run.classes.values()]
    np.testing.assert_allclose(found, [[risen, left], [0, risen]], rtol=0.02)


def test_the_order_of_classes_tells_runs_apart():
    desk, rates = qc.Station(EXP, discipline="priority"), {"a": 0.1, "b": 0.2}
    orders = rates, dict(reversed(rates.items())), rates
    assert len({qc.simulate(order, desk, customers=50_000) for order in orders}) == 2


def test_a_simulated_wait_adds_to_a_service():
    run = qc.simulate(0.5, qc.Station(EXP), customers=100_000)
    low, high = run.confidence_interval(lambda r: (r.waiting_time() + EXP).ppf(0.9))
    assert low < 2 * np.log(10) < high < 1.1 * low
