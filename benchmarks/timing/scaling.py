"""Time and memory at usual sizes and ten times those, and the gain from threads."""

import multiprocessing
import resource
import statistics
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import qcore as qc
from scipy import sparse

from .clock import duration, seconds, table

GAMMA, LOGNORMAL = qc.Gamma(2.5, 0.4), qc.Lognormal.from_moments(1, 2)

UNIT, BURSTS = qc.Exponential(mean=1), qc.MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]])


def sweep(models, capacity=50):
    return qc.MG1(np.linspace(0.7, 1.2, models), GAMMA, capacity=capacity).blocking_probability()


def percentiles(samples):
    service = qc.Empirical(np.random.default_rng(0).lognormal(-0.5, 1, samples))
    return qc.MG1(0.8, service).sojourn_time().ppf([0.5, 0.99, 0.999])


def week(periods):
    edges, rates = 3.0 * np.arange(periods + 1), 1100 + 900 * np.sin(np.arange(periods) / 15.3)
    calls, staff = qc.Schedule(edges, rates), qc.Schedule(edges, np.ceil(rates + 10))
    return qc.MMc(calls, 1, staff, patience=2 * UNIT).summary(within=0.07)


def roster(servers):
    calls = qc.Schedule(6.0 * np.arange(49), servers * (0.6 + 0.4 * np.sin(np.arange(48) / 8)))
    return qc.min_servers(calls, 1, patience=2 * UNIT, service_level=0.8, within=0.07)


def fleet(requests):
    log = qc.Log(BURSTS.scaled(30).rvs(requests, 0), GAMMA.rvs(requests, 1))
    return qc.min_servers(log, service_level=0.99, done_within=5)


def grid(states):
    size = round(states**0.5)
    line = sparse.diags_array([0.95, 1], offsets=[1, -1], shape=(size, size))
    return qc.MarkovChain(sparse.kronsum(line, line, format="csr")).probabilities()


def chain_of_results(parts):
    times = [qc.MG1(rate, GAMMA).sojourn_time() for rate in np.linspace(0.3, 0.8, parts)]
    return sum(times).ppf(0.99)


WORK = {
    "Blocking, by models": (10**6, sweep),
    "Mean number in system, by models": (
        10**5,
        lambda n: qc.MG1(np.linspace(0.7, 1.2, n), GAMMA, capacity=50).number_in_system().mean(),
    ),
    "Blocking, gamma service, by capacity": (
        10**6,
        lambda n: qc.MG1(1, GAMMA, capacity=n).blocking_probability(),
    ),
    "Blocking, lognormal service, by capacity": (
        10**4,
        lambda n: qc.MG1(1, LOGNORMAL, capacity=n).blocking_probability(),
    ),
    "Busy-period kurtosis, by capacity": (
        10**5,
        lambda n: qc.MG1(1, GAMMA, capacity=n).busy_period().kurtosis(),
    ),
    "Waiting-time tail, by points": (
        10**5,
        lambda n: qc.MG1(0.8, GAMMA).waiting_time().sf(np.linspace(0.1, 30, n)),
    ),
    "Transient mean, lognormal service, by times": (
        200,
        lambda n: (
            qc.MG1(0.8, LOGNORMAL).number_in_system(t=np.linspace(0, 100, n), initial=10).mean()
        ),
    ),
    "Mean number in system, by limit": (
        100,
        lambda n: (
            qc.MG1(0.8, GAMMA, vacation=qc.MultipleVacations(GAMMA, limit=n))
            .number_in_system()
            .mean()
        ),
    ),
    "M/G/∞ renewal function, by times": (
        10**4,
        lambda n: qc.MGInf(2, GAMMA).renewal_function(np.linspace(0, 30, n)),
    ),
    "Three sojourn percentiles, by measured times": (10**5, percentiles),
    "Erlang A, by models": (
        10**5,
        lambda n: qc.MMc(np.linspace(1, 500, n), 1, 250, patience=UNIT).abandonment_probability(),
    ),
    "Summary at 2000 servers, by quarter hours": (67, week),
    "Roster of 48 periods, by servers": (25, roster),
    "M/H2/c mean wait, by servers": (
        30,
        lambda n: (
            qc.GGc(0.9 * n, qc.HyperExponential([0.8, 0.2], [1.6, 0.4]), n).waiting_time().mean()
        ),
    ),
    "MAP/G/1/K blocking, by capacity": (
        200,
        lambda n: qc.GGc(BURSTS, qc.Gamma(2.5, 0.12), capacity=n).blocking_probability(),
    ),
    "MAP.fit, by timestamps": (10**5, lambda n: qc.MAP.fit(BURSTS.rvs(n, 0))),
    "Lowest class's 99th percentile, by classes": (
        3,
        lambda n: qc.PriorityMG1([0.8 / n] * n, [GAMMA] * n).classes[-1].waiting_time().ppf(0.99),
    ),
    "Simulating 2000 servers, by customers": (
        10**7,
        lambda n: qc.simulate(1900, qc.Station(GAMMA, 2000), customers=n).utilization(),
    ),
    "Simulating the least loaded, by servers": (
        200,
        lambda n: qc.simulate(0.8 * n, qc.Station(GAMMA, n, balancer="least_loaded")).utilization(),
    ),
    "Sizing from a log, by requests": (10**5, fleet),
    "Batch service, mean wait, by batch": (
        200,
        lambda n: qc.BulkMG1(0.9 * n, GAMMA, max_batch=n).waiting_time().mean(),
    ),
    "Closed network of 10 stations of 8, by users": (
        10**4,
        lambda n: qc.Network([qc.Station(UNIT, 8)] * 10, population=n).throughput(),
    ),
    "A chain in two dimensions, by states": (10**5, grid),
    "99th percentile of a sum, by results": (5, chain_of_results),
}


def measure(name, size):
    """In a fresh process, so that the peak memory is this work's own."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    time = seconds(lambda: WORK[name][1](size), repeat=2)
    megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    return duration(time), f"{megabytes:.0f} MB" if megabytes >= 1 else "< 1 MB"


def rows():
    for name, (usual, _) in WORK.items():
        cells = [name, f"{usual:,}"]
        for size in (usual, 10 * usual):
            with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                cells += pool.submit(measure, name, size).result()
        yield cells


def on_threads(threads, call, **timing):
    before = qc.get_num_threads()
    qc.set_num_threads(threads)
    try:
        return seconds(call, **timing)
    finally:
        qc.set_num_threads(before)


def gain_of_two_threads():
    """The median over runs in turn, so that both see the same load on the host."""
    rates = np.linspace(0.7, 1.2, 10**6)

    def once(threads):
        solve = lambda: qc.MG1(rates, GAMMA, capacity=50).blocking_probability()  # noqa: E731
        return on_threads(threads, solve, at_least=0, repeat=1)

    return statistics.median(once(1) / once(2) for _ in range(41))


def main():
    table(["Work", "Size", "Time", "Memory", "Time at 10 times", "Memory"], rows())
    print(
        f"\nOn a million models, two threads are {gain_of_two_threads():.2f} times as fast as one."
    )
