"""How well the fits forecast a wait: python benchmarks/fits.py

It prints the tables of docs/any-arrivals.md. Each figure is a forecast over a replay.
"""

import numpy as np
import qcore as qc
import synthetic_logs
from timing.clock import table


def ratios(wait, replayed):
    return wait.mean() / replayed.mean(), wait.ppf(0.99) / np.quantile(replayed, 0.99)


def service_rows(size=20_000_000):
    """Poisson arrivals at a load of 0.8 for each of four servers."""
    rng = np.random.default_rng(0)
    misses = rng.random(5000) < 0.05
    cache = np.where(misses, rng.lognormal(3.2, 0.7, 5000), rng.gamma(8, 0.25, 5000)).round()
    laws = {f"Lognormal, cv {cv}": qc.Lognormal.from_moments(1, cv) for cv in (0.5, 1, 2, 4)}
    laws["Whole milliseconds, 5% of them slow"] = qc.Empirical(cache)
    laws["Lognormal, cv 0.2, which warns"] = qc.Lognormal.from_moments(1, 0.2)
    for name, law in laws.items():
        rate = 3.2 / law.mean()
        log = qc.replay(rng.exponential(1 / rate, size).cumsum(), law.rvs(size, rng), 4)
        cells = [name]
        for fit in qc.PhaseType.fit(law), qc.PhaseType.fit(law, phases=8):
            wait = qc.GGc(rate, fit, 4).waiting_time()
            cells += [str(len(fit.initial)), "{:.3f}, {:.3f}".format(*ratios(wait, log["wait"]))]
        yield cells[:3] + cells[4:]


def forecast_cell(arrivals, times, load, cv, rng):
    """One server with lognormal service."""
    law = qc.Lognormal.from_moments(load * np.diff(times).mean(), cv)
    seen = [qc.replay(times, law.rvs(len(times), rng))["wait"] for _ in range(10)]
    return "{:.2f}, {:.2f}".format(*ratios(qc.GGc(arrivals, law).waiting_time(), np.ravel(seen)))


def arrival_rows(size=50_000):
    for kind in synthetic_logs.KINDS:
        rng = np.random.default_rng(0)
        times = np.sort(kind(rng, size))
        fit = qc.MAP.fit(times)
        cases = (fit, 0.5, 1), (fit, 0.3, 2), (fit.rate(), 0.5, 1)
        cells = [forecast_cell(arrivals, times, load, cv, rng) for arrivals, load, cv in cases]
        yield kind.__name__.replace("_", " "), str(len(fit.D0)), *cells


if __name__ == "__main__":
    table(["Service", "Phases chosen", "Mean, 99th percentile", "With 8 phases"], service_rows())
    columns = ["Load 0.5, cv 1: mean, 99th percentile", "Load 0.3, cv 2", "Poisson, load 0.5, cv 1"]
    table(["Log", "States", *columns], arrival_rows())
