"""qcore beside its fastest rival on the same work. Every timed call builds its model."""

import mpmath as mp
import numpy as np
import qcore as qc
from line_solver.api import qsys
from line_solver.lib.thirdparty.iltcme.matlab_ilt import matlab_ilt
from most_queue.theory.fifo.mg1 import MG1Calc
from reference import embedded
from reference.chains import Chain, Phases
from scipy import optimize, special, stats

from . import by_hand, by_hand_sweeps, rivals_servers, rivals_systems
from .clock import duration, seconds, table

RATES = np.linspace(0.7, 1.2, 100_000)
FEW, MANY = np.linspace(0.1, 30, 100), np.linspace(0.1, 30, 20_000)
WAIT_TAIL = by_hand.erlang_wait_tail(0.8, 3)


def blocking(rate, capacity):
    return qc.MG1(rate, qc.Gamma(2.5, 0.4), capacity=capacity).blocking_probability()


def precise_blocking(rate, capacity):
    return by_hand.precise_gamma_blocking(rate, 2.5, 0.4, capacity, digits=40 + capacity // 4)


def wait_tail(x):
    return qc.MG1(0.8, qc.Erlang(3, mean=1)).waiting_time().sf(x)


def precise_inverse(transform, t, digits=30):
    with mp.workdps(digits):
        return np.array([float(mp.invertlaplace(transform, x, method="talbot")) for x in t])


def most_queue_wait():
    queue = MG1Calc()
    queue.set_sources(0.8)
    queue.set_servers([1, 1.4])
    return queue.get_w(1)[0]


def root_transform(s):
    return 1 / (s + s**0.5)


def other_sweeps():
    rates, some = RATES[::10], slice(None, None, 4999)
    normal, exponential = special.roots_hermitenorm(100), special.roots_laguerre(100)
    samples = np.random.default_rng(0).lognormal(-0.5, 1, 1000)
    for name, service, times, weights in [
        ("lognormal", lambda: qc.Lognormal(-0.5, 1), np.exp(normal[0] - 0.5), normal[1]),
        ("Pareto", lambda: qc.Pareto(2.5, 0.6), 0.6 * np.exp(exponential[0] / 2.5), exponential[1]),
        ("1000 measured times", lambda: qc.Empirical(samples), samples, np.ones(1000)),
    ]:
        rule = (times, weights / weights.sum())
        yield (
            f"Blocking, 10,000 models, {name}",
            lambda law=service: qc.MG1(rates, law(), capacity=50).blocking_probability(),
            (some, [embedded.finite_buffer(rate, service(), 50)[-1] for rate in rates[some]]),
            {"NumPy": lambda rule=rule: by_hand_sweeps.quadrature_blocking(rates, *rule, 50)},
        )
    rest = {"capacity": 50, "batch": {1: 0.5, 3: 0.5}}
    chain = {"service": Phases.erlang(2, 1), "vacation": Phases.erlang(1, 2), "repeats": True}
    away = qc.MultipleVacations(qc.Exponential(mean=2))
    sizes = np.array([0, 0.5, 0, 0.5])
    yield (
        "Blocking, 10,000 models, batches and vacations",
        lambda: qc.MG1(rates / 2, qc.Gamma(2, 0.5), vacation=away, **rest).blocking_probability(),
        (some, [Chain(rate / 2, **chain, **rest).blocking() for rate in rates[some]]),
        {"NumPy": lambda: by_hand_sweeps.vacation_blocking(rates / 2, 2, 0.5, sizes, 2, 50)},
    )
    loads = np.linspace(0.3, 0.9, 1000)
    yield (
        "99th percentile of the sojourn, 1000 models",
        lambda: qc.MG1(loads, qc.Erlang(3, mean=1)).sojourn_time().ppf(0.99),
        ([0, -1], [precise_percentile(load) for load in loads[[0, -1]]]),
        {"NumPy": lambda: by_hand_sweeps.erlang_sojourn_percentile(loads, 3, 0.99, steps=5)},
    )


def precise_percentile(load):
    tail = by_hand_sweeps.erlang_sojourn_tail(mp.mpf(load), 3)
    guess = 3 / (1 - load)
    return optimize.newton(lambda t: np.log(precise_inverse(tail, [t])[0] / 0.01), guess, tol=1e-13)


def comparisons():
    """The work, qcore's call, the true value at some of its results, and the rivals' calls."""
    gamma = {"type": "gamma", "alpha": 2.5, "theta": 0.4}
    density = lambda x: 2.5**2.5 / special.gamma(2.5) * x**1.5 * np.exp(-2.5 * x)  # noqa: E731
    some = slice(None, None, 9999)
    yield (
        "Blocking, 100,000 models, capacity 50",
        lambda: blocking(RATES, 50),
        (some, [precise_blocking(rate, 50) for rate in RATES[some]]),
        {"NumPy": lambda: by_hand_sweeps.gamma_blocking(RATES, 2.5, 0.4, 50)},
    )
    yield from other_sweeps()
    yield (
        "Blocking, one model, capacity 50",
        lambda: blocking(0.8, 50),
        (0, precise_blocking(0.8, 50)),
        {
            "LINE": lambda: qsys.qsys_mapg1k([[-0.8]], [[0.8]], gamma, 50)["lossProbability"],
            "mpmath": lambda: precise_blocking(0.8, 50),
        },
    )
    yield (
        "Blocking, capacity 1000 (loss 1e-137)",
        lambda: blocking(0.8, 1000),
        (0, precise_blocking(0.8, 1000)),
        {"LINE": lambda: qsys.qsys_mg1k_loss(0.8, density, 1000)[2]},
    )
    yield (
        "Four busy-period moments, capacity 1000",
        lambda: qc.MG1(0.8, qc.Erlang(2, mean=1), capacity=1000).busy_period().moment([1, 2, 3, 4]),
        (slice(2), [1 / 0.2, 1.5 / 0.2**3]),
        {"SciPy": lambda: by_hand.erlang_busy_moments(0.8, 2, 1000, 4)},
    )
    yield (
        "Waiting-time tail, 100 points",
        lambda: wait_tail(FEW),
        (slice(None), precise_inverse(WAIT_TAIL, FEW)),
        {
            "NumPy": lambda: by_hand.euler_inversion(WAIT_TAIL, FEW),
            "LINE": lambda: matlab_ilt(WAIT_TAIL, FEW, 31, "euler"),
        },
    )
    yield (
        "Waiting-time tail, 20,000 points",
        lambda: wait_tail(MANY),
        (some, precise_inverse(WAIT_TAIL, MANY[some])),
        {"NumPy": lambda: by_hand.euler_inversion(WAIT_TAIL, MANY)},
    )
    yield (
        "Waiting-time tail, one point",
        lambda: wait_tail(FEW[9]),
        (0, precise_inverse(WAIT_TAIL, FEW[9:10])),
        {"NumPy": lambda: by_hand.euler_inversion(WAIT_TAIL, FEW[9:10])},
    )
    t = np.linspace(0, 30, 1001)
    yield (
        "M/M/1 mean at 1001 times",
        lambda: qc.MG1(0.8, qc.Exponential(mean=1)).number_in_system(t=t, initial=5).mean(),
        (-1, transient_mean(30)),
        {"SciPy": lambda: by_hand.mm1_mean_over_time(0.8, 5, 30, 1001)},
    )
    for label, times in (("1000 times", t[1:]), ("one time", t[100:101])):
        yield (
            f"Inverting 1/(s + √s), {label}",
            lambda x=times: qc.invert_laplace(root_transform, x, abscissa=0),
            (slice(None), special.erfcx(times**0.5)),
            {
                "NumPy": lambda x=times: by_hand.euler_inversion(root_transform, x),
                "LINE": lambda x=times: matlab_ilt(root_transform, x, 31, "euler"),
            },
        )
    for label, rival in (
        ("a model", {"most-queue": most_queue_wait}),
        ("a bare formula", {"LINE": lambda: qsys.qsys_mg1(0.8, 1, 0.4**0.5)["Wq"]}),
    ):
        yield (
            f"One mean wait, beside {label}",
            lambda: qc.MG1(0.8, qc.Gamma(2.5, 0.4)).waiting_time().mean(),
            (0, 2.8),
            rival,
        )
    yield (
        "Mean wait, 100,000 models",
        lambda: qc.MG1(RATES / 2, qc.Gamma(2.5, 0.4)).waiting_time().mean(),
        (0, 0.245 / 0.65),
        {"NumPy": lambda: 0.7 * (RATES / 2) / (1 - RATES / 2)},
    )


def transient_mean(t, rate=0.8, initial=5):
    """By uniformization, which only adds."""
    law, mean = np.eye(400)[initial], 0.0
    for weight in stats.poisson.pmf(np.arange(300), (1 + rate) * t):
        mean += weight * (law @ np.arange(400))
        law = (rate * np.r_[0, law[:-1]] + np.r_[law[0] + law[1], law[2:], 0]) / (1 + rate)
    return mean


def rows():
    for work, ours, (where, truth), rivals in (
        *comparisons(),
        *rivals_servers.comparisons(),
        *rivals_systems.comparisons(),
    ):

        def error(call, where=where, truth=truth):
            return f"{np.max(np.abs(np.ravel(call())[where] / np.array(truth) - 1)):.0e}"

        # In turn, so that all see the same load on the host.
        calls = (ours, *rivals.values())
        own, *others = np.min([[seconds(call, 0.1, 1) for call in calls] for _ in range(5)], axis=0)
        other, name = min(zip(others, rivals, strict=True))
        ratio = other / own
        verdict = f"{float(f'{ratio:.2g}'):,g}" if ratio >= 1 else f"**{ratio:.2g}**"
        yield work, duration(own), error(ours), name, duration(other), error(rivals[name]), verdict


def main():
    table(["Work", "qcore", "Error", "Rival", "Its time", "Its error", "Speed-up"], rows())
