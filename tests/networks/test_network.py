"""Networks. The survey holds random ones against explicit chains and against simulation."""

import pickle

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose

EXP = qc.Exponential(mean=1)


def station(mean, servers=1, **rules):
    return qc.Station(qc.Exponential(mean=mean), servers, **rules)


def test_many_servers_against_the_product_form_in_high_precision():
    means, servers, users = np.linspace(8, 4, 12), 8, 120
    with mp.workdps(60):
        constants = [mp.mpf(3) ** n / mp.factorial(n) for n in range(users + 1)]
        for mean in means:
            own = [mp.mpf(1)]
            for n in range(1, users + 1):
                own.append(own[-1] * mp.mpf(mean) / min(n, servers))
            others = constants
            constants = [mp.fdot(own[: n + 1], others[n::-1]) for n in range(users + 1)]
        rates = [float(constants[n - 1] / constants[n]) for n in (1, 9, users)]
        last = [float(own[n] * others[users - n] / constants[users]) for n in range(users + 1)]
    network = qc.Network(
        [station(m, servers) for m in means], population=[1, 9, users], think_time=3
    )
    assert_allclose(network.throughput(), rates, rtol=1e-12)
    number = network.stations[11].number_in_system()
    assert_allclose(number.pmf(np.c_[: users + 1])[:, 2], last, rtol=1e-11)
    assert number.mean()[2] == pytest.approx(np.arange(users + 1) @ last, rel=1e-12)
    assert_allclose(network.throughput() * (3 + network.mean_sojourn_time()), [1, 9, users])


def test_a_population_of_a_hundred_thousand_is_the_repair_shop():
    users = 100_000
    network = qc.Network([station(1, 50)], population=users, think_time=2100)
    shop = qc.BirthDeath(1 / 2100, np.arange(1, 51), arrival_factors=np.arange(users, -1, -1))
    assert network.mean_sojourn_time() == pytest.approx(shop.summary().mean_sojourn_time, rel=1e-10)


def test_an_open_network_is_its_stations_alone():
    routing = [[0.5, 0.25], [1, 0]]
    network = qc.Network([station(1, 4), station(0.4)], arrival_rate=[0.1, 0.9], routing=routing)
    alone = qc.MMc(np.array([0.4, 3.6]), 1, 4).sojourn_time().mean()
    assert_allclose(network.mean_sojourn_time(), 4 * alone + 1 / (2.5 - np.array([0.1, 0.9])))
    unstable = qc.Network([station(1)], arrival_rate=[0.5, 1], on_unstable="nan")
    assert_allclose(unstable.mean_sojourn_time(), [2, np.nan])


def test_a_tandem_with_no_room_loses_nobody_whose_times_tie():
    stations = [qc.Station(qc.Deterministic(1), capacity=1)] * 2
    run = qc.simulate(qc.Network(stations, population=1), customers=10_000)
    assert (run.failure_probability(), run.sojourn_time().mean()) == (0, 2)


def test_a_lost_request_leaves_the_network():
    stations = {"gate": station(1, capacity=1), "work": station(0.1, np.inf)}
    run = qc.simulate(qc.Network(stations, arrival_rate=1), customers=200_000)
    rates = run.failure_probability(), run.throughput(), run.stations["work"].throughput()
    assert_allclose(rates, 0.5, rtol=0.02)
    assert_allclose(run.summary()["blocking_probability"], [0.5, 0], rtol=0.02)


def test_users_too_few_for_a_batch_do_not_wait_for_ever():
    oven = qc.Station(qc.Deterministic(2), max_batch=8, min_batch=8)
    run = qc.simulate(qc.Network([oven], population=3), customers=9000)
    assert run.throughput() == pytest.approx(1.5, rel=0.01)


def test_parts_print_and_pickle():
    shared = qc.Station({"a": EXP, "b": 2 * EXP}, discipline="ps")
    network = qc.Network({"cpu": shared}, population={"a": 2, "b": [0, 3]}, think_time=1)
    part = network.classes["b"].stations["cpu"].number_in_system()
    assert repr(part).endswith(".classes['b'].stations['cpu'].number_in_system()")
    assert_allclose(pickle.loads(pickle.dumps(part)).mean(), part.mean())
    assert pickle.loads(pickle.dumps(network)) == network != network.classes["a"]


@pytest.mark.parametrize(
    "size", [{"population": 9, "think_time": 4}, {"population": range(1, 9)}, {"arrival_rate": 0.2}]
)
def test_the_plot_names_the_bottleneck(size):
    network = qc.Network({"web": station(2, 4), "db": station(1)}, **size)
    assert network.plot().get_title() == "bottleneck: db"


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: qc.Network([station(1)]), ValueError, "arrival_rate.*population"),
        (lambda: qc.Network([station(1)], arrival_rate=1, population=1), ValueError, "one of"),
        (lambda: qc.Network([EXP], population=1), TypeError, "Station"),
        (lambda: qc.Network([station(1)], population=[1, 2.5]), ValueError, "population"),
        (lambda: qc.Network([station(1)], population=1, routing=[[1]]), ValueError, "visits"),
        (lambda: qc.Network([station(1)], population=1, routing=[[2]]), ValueError, "routing"),
        (lambda: qc.Network([station(1)], population=1, visits=[1, 2]), ValueError, "visits"),
        (
            lambda: qc.simulate(qc.Network([station(1)], population=1, visits=[1])),
            ValueError,
            "visits",
        ),
        (lambda: qc.simulate(qc.Network([station(1)], arrival_rate=2)), ValueError, "load"),
        (
            lambda: qc.Network({"db": station(1, capacity=3)}, population=5).throughput(),
            NotImplementedError,
            "'db' has a capacity.*simulate",
        ),
        (
            lambda: qc.Network([station(1)], population=dict.fromkeys("abcd", 999)).throughput(),
            ValueError,
            "combinations",
        ),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_tandem_that_keeps_its_order_has_the_customers_of_the_event_engine():
    def run(**rules):
        stations = [station(0.5, **rules), qc.Station(qc.Gamma(2, 0.3)), station(1.5, 3)]
        return qc.simulate(qc.Network(stations, arrival_rate=1), customers=400_000)

    plain, by_events = run(), run(capacity=10_000)
    assert plain.sojourn_time().ppf(0.99) == pytest.approx(
        by_events.sojourn_time().ppf(0.99), rel=2e-3
    )
    for key in "utilization", "mean_sojourn_time", "mean_number_in_system":
        assert_allclose(plain.summary()[key], by_events.summary()[key], rtol=2e-3)


def test_a_simulated_network_tells_those_who_give_up_from_the_blocked():
    first = qc.Station(qc.Exponential(mean=1), patience=qc.Deterministic(0))
    line = qc.Network([first, qc.Station(qc.Exponential(mean=0.1))], arrival_rate=3)
    run = qc.simulate(line, customers=100_000)
    assert run.abandonment_probability() == pytest.approx(qc.erlang_b(1, 3), rel=0.01)
    assert run.blocking_probability() == 0
    for result in (run.utilization, run.number_waiting, run.mean_servers):
        with pytest.raises(NotImplementedError, match="stations"):
            result()


def test_users_who_are_turned_away_must_think():
    door = qc.Station(qc.Exponential(mean=1), 2, capacity=5)
    with pytest.raises(ValueError, match="think_time"):
        qc.simulate(qc.Network([door], population=8))


def test_labels_and_orders_of_stations_count():
    two = {name: qc.Station(qc.Exponential(mean=1)) for name in "ab"}
    routing = pd.DataFrame([[0, 0], [0.5, 0]], index=["b", "a"], columns=["b", "a"])
    assert qc.Network(two, population=3, routing=routing).routing.tolist() == [[0, 0.5], [0, 0]]
    assert qc.Network(two, population=3) != qc.Network(dict(reversed(two.items())), population=3)
    with pytest.raises(ValueError, match="order of the stations"):
        qc.Network(two, population=3, visits={"a": 1, "b": 2})
    with pytest.raises(ValueError, match="visits"):
        qc.Network(two, population=3, routing=np.float32([[0.1, 0.9]] * 2))


def test_a_summary_names_its_stations():
    network = qc.Network({"web": station(1), "db": station(0.5)}, arrival_rate=0.5)
    for summary in network.summary(), qc.simulate(network, customers=100_000).summary():
        assert repr(summary).split()[:3] == ["station", "web", "db"]
        assert summary.to_frame().loc["db", "utilization"] == pytest.approx(0.25, rel=0.05)
        assert list(pickle.loads(pickle.dumps(summary)).to_frame().index) == ["web", "db"]
    swept = qc.Network({"web": station(1), "db": station(0.5)}, arrival_rate=[0.2, 0.4])
    assert swept.summary().to_frame().loc[(1, "db"), "utilization"] == pytest.approx(0.2)
