"""The simulation against every exact model that it can express. Each checks the other."""

import numpy as np
import qcore as qc

from .checks import SIMULATED, Case, Check
from .models import Law
from .systems import draw_routing

CUSTOMERS = 200_000
FAMILIES = ("gamma", "uniform", "deterministic", "empirical")


def draw_law(rng, mean=1.0):
    return Law.draw(rng, FAMILIES).with_mean(mean)


def exponential(mean=1.0):
    return qc.Exponential(mean=mean)


def single_server(rng):
    rate, law, capacity = rng.uniform(0.2, 0.8), draw_law(rng), rng.choice([3, 10, np.inf])
    return qc.MG1(rate, law, capacity=capacity), rate, qc.Station(law, capacity=capacity)


def impatient(rng):
    servers, patience = int(rng.integers(1, 40)), draw_law(rng, rng.uniform(0.2, 2))
    rate, rules = servers * rng.uniform(0.7, 1.3), {"patience": patience, "capacity": servers + 12}
    return qc.MMc(rate, 1, servers, **rules), rate, qc.Station(exponential(), servers, **rules)


def bursty(rng):
    servers, law = int(rng.integers(1, 6)), qc.Erlang(int(rng.integers(1, 4)), mean=1)
    arrivals = qc.MAP.modulated(servers * rng.uniform([0.1, 0.6], [0.5, 1.2]), [[-1, 1], [2, -2]])
    return qc.GGc(arrivals, law, servers), arrivals, qc.Station(law, servers)


def bulk(rng):
    most = int(rng.integers(2, 13))
    law, times = Law.draw(rng, FAMILIES[:3]), np.linspace(0.6, 1, most).round(2)
    service = [law.with_mean(time) for time in times] if rng.integers(2) else law.with_mean(1.0)
    rate, least = most * rng.uniform(0.1, 0.8), int(rng.integers(1, most + 1))
    timeout = round(rng.uniform(0.05, 2), 2) if rng.integers(4) else None
    rules = {"max_batch": most, "min_batch": least, "batch_timeout": timeout}
    return qc.BulkMG1(rate, service, **rules), rate, qc.Station(service, **rules)


def sharing(rng):
    running = np.arange(1, rng.integers(2, 12))
    speeds = 1 / (1 + rng.uniform(0, 0.5) * running)
    rate = rng.uniform(0.3, 0.8) * running[-1] * speeds[-1]
    return qc.BirthDeath(rate, running * speeds), rate, qc.Station(exponential(), speeds=speeds)


def priorities(rng):
    rates, servers = rng.uniform(0.1, 0.4, 2), int(rng.integers(1, 4))
    if servers > 1:
        exact = qc.PriorityMMc(servers * rates, 1, servers)
        station = qc.Station(exponential(), servers, discipline="priority")
    else:
        laws, preempts = [draw_law(rng), draw_law(rng)], bool(rng.integers(2))
        exact = qc.PriorityMG1(rates, laws, preemptive=preempts)
        station = qc.Station(
            dict(enumerate(laws)), discipline="preemptive" if preempts else "priority"
        )
    return exact, dict(enumerate(servers * rates)), station


def within_interval(run, exact, statistic):
    """The distance from the exact value, in half-widths of the 95% interval."""

    def compare():
        low, high = run().confidence_interval(statistic)
        return (statistic(run()) - statistic(exact)) / ((high - low) / 2), 0

    return compare


def station_case(rng, draw):
    exact, arrivals, station = draw(rng)
    seed, x = int(rng.integers(2**31)), np.pi / 3 * exact.sojourn_time().mean()

    def run():
        return qc.simulate(arrivals, station, customers=CUSTOMERS, random_state=seed)

    statistics = [
        lambda queue: queue.waiting_time().mean(),
        lambda queue: queue.sojourn_time().sf(x),
        lambda queue: queue.throughput(),
    ]
    checks = [
        Check(
            f"simulated {draw.__name__.replace('_', ' ')}",
            SIMULATED,
            within_interval(run, exact, s),
        )
        for s in statistics
    ]
    return Case(exact, False, checks)


def simulated_station_case(rng):
    return station_case(rng, rng.choice([single_server, impatient, bursty, sharing, priorities]))


def simulated_bulk_case(rng):
    return station_case(rng, bulk)


def simulated_network_case(rng):
    size, seed = int(rng.integers(2, 5)), int(rng.integers(2**31))
    stations = [
        qc.Station(draw_law(rng), servers, discipline="ps")
        if rng.integers(2)
        else qc.Station(exponential(), servers)
        for servers in rng.integers(1, 4, size)
    ]
    routing = draw_routing(rng, size)
    visits = np.linalg.solve(np.eye(size) - routing.T, np.eye(size)[0])
    users = {"population": int(rng.integers(1, 12)), "think_time": draw_law(rng, 5)}
    load = users if rng.integers(2) else {"arrival_rate": rng.uniform(0.2, 0.8) / visits.max()}
    network = qc.Network(stations, routing=routing, **load)

    def run():
        return qc.simulate(network, customers=CUSTOMERS // 4, random_state=seed)

    statistics = [
        lambda whole: whole.mean_sojourn_time(),
        lambda whole: whole.stations[1].number_in_system().mean(),
    ]
    return Case(
        network,
        False,
        [
            Check("simulated network", SIMULATED, within_interval(run, network, s))
            for s in statistics
        ],
    )
