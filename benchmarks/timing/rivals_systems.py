"""The rows of `rivals` for simulation, bulk service, networks and chains."""

import ciw
import numba
import numpy as np
import qcore as qc
from line_solver.api import pfqn
from scipy import sparse, stats
from scipy.sparse.linalg import splu

CUSTOMERS = 2_000_000
RNG = np.random.default_rng(0)


@numba.njit
def compiled_fleet(rng, rate, servers, has_own_lines):
    """The mean sojourn with exponential service, in one line or behind a random balancer."""
    free, now, total = np.zeros(servers), 0.0, 0.0
    for _ in range(CUSTOMERS):
        now += rng.standard_exponential() / rate
        server = int(rng.random() * servers) if has_own_lines else free.argmin()
        free[server] = max(free[server], now) + rng.standard_exponential()
        total += free[server] - now
    return total / CUSTOMERS


def ciw_tandem(customers):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1), None, None],
        service_distributions=[ciw.dists.Exponential(2.5)] * 3,
        number_of_servers=[2, 2, 2],
        routing=np.eye(3, k=1).tolist(),
    )
    ciw.seed(0)
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(customers)
    return 3 * np.mean([one.exit_date - one.arrival_date for one in run.get_all_records()])


def simulations():
    unit = qc.Exponential(mean=1)
    for name, rate, servers, balancer, truth in [
        ("4 servers", 3.2, 4, None, qc.MMc(3.2, 1, 4).sojourn_time().mean()),
        ("100 behind a balancer", 80, 100, "random", 5),
    ]:
        station = qc.Station(unit, servers, balancer=balancer)
        yield (
            f"Simulating 2 million, {name}",
            lambda rate=rate, station=station: qc.simulate(rate, station).mean_sojourn_time(),
            (0, truth),
            {"Numba": lambda a=(rate, servers, bool(balancer)): compiled_fleet(RNG, *a)},
        )
    tandem = qc.Network([qc.Station(unit / 2.5, 2)] * 3, arrival_rate=1)
    yield (
        "Simulating 20,000, three stations of 2 servers",
        lambda: qc.simulate(tandem, customers=20_000).mean_sojourn_time(),
        (0, tandem.mean_sojourn_time()),
        {"Ciw": lambda: ciw_tandem(20_000)},
    )


def bulk_wait(rate, most, size):
    """Constant service, from a cut chain at departures and Little's law."""
    n = np.arange(size)
    behind = np.maximum(n - most, 0)
    arrivals = np.r_[stats.poisson.pmf(n, rate), np.zeros(size)]
    equations = arrivals[n[:, None] - behind] - np.eye(size)
    equations[-1] = 1
    law = np.linalg.solve(equations, n == size - 1)
    return (law @ behind + rate / 2) / (rate + law[0])


def mean_value_analysis(demands, users):
    present, throughputs = np.zeros_like(demands), np.empty(users, demands.dtype)
    for n in range(users):
        times = demands * (1 + present)
        throughputs[n] = (n + 1) / times.sum()
        present = throughputs[n] * times
    return throughputs


def by_classes(demands, users):
    laws = [{k: qc.Exponential(mean=d) for k, d in enumerate(row)} for row in demands]
    stations = [qc.Station(law, discipline="ps") for law in laws]
    network = qc.Network(stations, population=dict.fromkeys(range(demands.shape[1]), users))
    return [one.throughput() for one in network.classes.values()]


def two_queues(size):
    """Two independent buffers, as one chain with a known steady state."""
    line = sparse.diags_array([0.95, 1], offsets=[1, -1], shape=(size, size))
    return sparse.kronsum(line, line, format="csr")


def superlu_steady_state(rates):
    balance = (rates - sparse.diags_array(rates.sum(axis=1))).T.tocsc()
    others = splu(balance[1:, 1:], "MMD_AT_PLUS_A").solve(-balance[1:, [0]].toarray().ravel())
    return np.r_[1, others] / (1 + others.sum())


def exact_systems():
    yield (
        "Batches of 16, mean wait",
        lambda: qc.BulkMG1(12.8, qc.Deterministic(1), max_batch=16).waiting_time().mean(),
        (0, bulk_wait(12.8, 16, 300)),
        {"NumPy": lambda: bulk_wait(12.8, 16, 100)},
    )
    demands, users = np.linspace(0.5, 1, 20), np.arange(1, 1001)
    yield (
        "Closed network, 20 stations, 1 to 1000 users",
        lambda: qc.Network(
            [qc.Station(qc.Exponential(mean=d)) for d in demands], population=users
        ).throughput(),
        (slice(None), mean_value_analysis(np.longdouble(demands), 1000)),
        {"NumPy": lambda: mean_value_analysis(demands, 1000)},
    )
    classes = RNG.uniform(0.2, 1, (10, 3))

    def line():
        return pfqn.pfqn_mva(classes, np.full(3, 20), np.zeros(3))[0]

    yield (
        "Closed network, 3 classes of 20 users",
        lambda: by_classes(classes, 20),
        (slice(None), np.ravel(line())),
        {"LINE": line},
    )
    rates, each = two_queues(300), 0.95 ** np.arange(300)
    yield (
        "A chain of 90,000 states",
        lambda: qc.MarkovChain(rates).probabilities(),
        (slice(None), np.outer(each, each).ravel() / each.sum() ** 2),
        {"SuperLU": lambda: superlu_steady_state(rates)},
    )


def comparisons():
    yield from simulations()
    yield from exact_systems()
