"""The rows of `rivals` for many servers, any arrivals and priorities."""

import mpmath as mp
import numpy as np
import qcore as qc
from line_solver.api import qsys
from pyworkforce.queuing import ErlangC
from reference.arrival_chains import PhaseQueue, constant_service_pmf
from reference.chains import Phases
from reference.servers import Impatient, Patience

from . import by_hand_servers as by_hand

LOADS = np.random.default_rng(0).uniform(1, 500, 100_000)
SERVERS = np.ceil(LOADS + LOADS**0.5)
SOME = slice(None, None, 9999)


@mp.workdps(30)
def precise_delay(servers, load):
    odds = mp.fsum(mp.ff(servers, k) / mp.mpf(load) ** k for k in range(1, int(servers) + 1))
    return float(1 / (1 + odds * (1 - mp.mpf(load) / servers)))


def steady_centres():
    pairs = list(zip(SERVERS[SOME], LOADS[SOME], strict=True))
    yield (
        "Erlang C, 100,000 models",
        lambda: qc.erlang_c(SERVERS, LOADS),
        (SOME, [precise_delay(*pair) for pair in pairs]),
        {"SciPy": lambda: by_hand.erlang_c(SERVERS, LOADS)},
    )
    yield (
        "Staffing, 100,000 centres",
        lambda: qc.min_servers(LOADS, 1, service_level=0.8, within=1 / 9),
        (slice(None), by_hand.staffing(LOADS, 0.8, 1 / 9)),
        {"SciPy": lambda: by_hand.staffing(LOADS, 0.8, 1 / 9)},
    )
    centre = {"transactions": 2500, "aht": 3, "asa": 1 / 3, "interval": 30}
    yield (
        "Staffing, one centre",
        lambda: qc.min_servers(2500 / 30, 1 / 3, service_level=0.8, within=1 / 3),
        (0, by_hand.staffing(np.array([250.0]), 0.8, 1 / 9)),
        {"pyworkforce": lambda: ErlangC(**centre).required_positions(0.8)["raw_positions"]},
    )
    patience = Patience.exponential(2)
    shares = [Impatient(load, int(c), np.inf, patience).results(1, 0) for c, load in pairs]
    yield (
        "Erlang A, 100,000 models",
        lambda: qc.MMc(LOADS, 1, SERVERS, patience=patience.law).abandonment_probability(),
        (SOME, [share["abandonment"] for share in shares]),
        {"SciPy": lambda: by_hand.abandonment(SERVERS, LOADS, 0.5)},
    )


def a_day():
    edges, rates = 6.0 * np.arange(49), 140 + 100 * np.sin(np.arange(48) / 8)
    staff = np.ceil(rates + 3).astype(int)

    def ours():
        calls, servers = qc.Schedule(edges, rates), qc.Schedule(edges, staff)
        day = qc.MMc(calls, 1, servers, patience=qc.Exponential(rate=0.5))
        return day.delay_probability(t=np.nextafter(edges[1:], 0))

    yield (
        "A day of 48 periods, 240 servers",
        ours,
        (slice(None), by_hand.delays_of_a_day(rates, staff, 6, 0.5, 700)),
        {"NumPy": lambda: by_hand.delays_of_a_day(rates, staff, 6, 0.5, 420)},
    )


def any_arrivals():
    D0, D1 = np.array([[-2.0, 0.5], [0.5, -5.0]]), np.diag([1.5, 4.5])
    chances, rates = np.array([0.8, 0.2]), np.array([1.6, 0.4])
    chain = PhaseQueue(D0, D1, Phases(chances, -np.diag(rates)), 5, 200)
    yield (
        "MAP/H2/5, mean wait",
        lambda: (
            qc.GGc(qc.MAP(D0, D1), qc.HyperExponential(chances, rates), 5).waiting_time().mean()
        ),
        (0, chain.stay(False).moments(1)),
        {
            "LINE": lambda: (
                qsys.qsys_mapphc(D0, D1, chances, -np.diag(rates), 5, 1, 1).meanWaitingTime
            )
        },
    )
    waiting = constant_service_pmf(45, 50, 500) @ np.maximum(np.arange(500) - 50, 0)
    yield (
        "M/D/50, mean wait",
        lambda: qc.GGc(45, qc.Deterministic(1), 50).waiting_time().mean(),
        (0, waiting / 45),
        {"LINE": lambda: qsys.qsys_mdc_crommelin(45, 1, 50)["mean_waiting_time"]},
    )
    rng = np.random.default_rng(0)
    log = rng.exponential(1 / 3.2, 10**6).cumsum(), rng.exponential(1, 10**6), 4
    yield (
        "Replay of a million, 4 servers",
        lambda: qc.replay(*log)["wait"].mean(),
        (0, by_hand.replayed_waits(*log).mean()),
        {"heapq": lambda: by_hand.replayed_waits(*log).mean()},
    )


def priorities():
    times, unit = np.linspace(0.1, 30, 1000), qc.Exponential(mean=1)
    with mp.workdps(30):
        tail = by_hand.low_priority_tail(mp.mpf(0.3), mp.mpf(0.5))
        truth = [float(mp.invertlaplace(tail, t, method="dehoog")) for t in times[::99]]
    yield (
        "Low priority's tail, 1000 points",
        lambda: qc.PriorityMG1([0.3, 0.5], [unit, unit]).classes[1].waiting_time().sf(times),
        (slice(None, None, 99), truth),
        {"NumPy": lambda: by_hand.low_priority_sf(0.3, 0.5, times)},
    )


def comparisons():
    for rows in steady_centres, a_day, any_arrivals, priorities:
        yield from rows()
