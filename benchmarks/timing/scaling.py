"""Time and memory at usual sizes and ten times those, threads, and the main kernel's rate."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import qcore as qc

from .clock import duration, seconds, table

GAMMA, LOGNORMAL = qc.Gamma(2.5, 0.4), qc.Lognormal.from_moments(1, 2)
MULTIPLY_ADDS_A_CYCLE = {"baseline": 4, "avx2": 8, "avx512": 16}  # on two ports


def sweep(models, capacity=50):
    return qc.MG1(np.linspace(0.7, 1.2, models), GAMMA, capacity=capacity).blocking_probability()


def percentiles(samples):
    service = qc.Empirical(np.random.default_rng(0).lognormal(-0.5, 1, samples))
    return qc.MG1(0.8, service).sojourn_time().ppf([0.5, 0.99, 0.999])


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
    "Three sojourn percentiles, by measured times": (10**6, percentiles),
}


def measure(name, size):
    """In a fresh process, so that the peak memory is this work's own."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    time = seconds(lambda: WORK[name][1](size), repeat=2)
    return duration(
        time
    ), f"{(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024:.0f} MB"


def rows():
    for name, (usual, _) in WORK.items():
        cells = [name, f"{usual:,}"]
        for size in (usual, 10 * usual):
            with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                cells += pool.submit(measure, name, size).result()
        yield cells


def on_threads(threads, call):
    before = qc.get_num_threads()
    qc.set_num_threads(threads)
    try:
        return seconds(call, at_least=2)
    finally:
        qc.set_num_threads(before)


def main():
    table(["Work", "Size", "Time", "Memory", "Time at 10 times", "Memory"], rows())
    one, two = (on_threads(threads, lambda: sweep(10**6)) for threads in (1, 2))
    print(f"\nA million models take {duration(one)} on one thread and {duration(two)} on two,")
    print(f"which is {one / two:.2f} times as fast.")
    # The recursion has K^2 / 2 multiply-adds. A second difference removes all that is linear in K.
    low, middle, high = (on_threads(1, lambda k=k: sweep(10**5, k)) / 10**5 for k in (32, 80, 128))
    rate = 48**2 / (high - 2 * middle + low)
    width = MULTIPLY_ADDS_A_CYCLE[qc.simd_level()]
    print(
        f"The level-crossing kernel: {rate / 1e9:.1f} billion multiply-adds a second on one core,"
    )
    print(f"which is the peak of {qc.simd_level()} at {rate / width / 1e9:.2f} GHz.")
