"""Many exponential servers, against quadrature in mpmath and explicit chains."""

import math

import mpmath as mp
import numpy as np
import qcore as qc
from reference.servers import Day, Impatient, Patience
from scipy import special

from .checks import EXACT, INVERSION, Case, Check
from .models import log_uniform


def draw_patience(rng):
    scale = log_uniform(rng, 0.01, 5)
    patience = [
        lambda: Patience.exponential(scale),
        lambda: Patience.measured([scale]),
        lambda: Patience.measured((scale / 10 * rng.integers(1, 40, 6)).tolist()),
        lambda: Patience.uniform(scale),
        lambda: Patience.lognormal(scale, log_uniform(rng, 0.05, 1.5)),
        lambda: Patience.pareto(rng.uniform(1.2, 4), scale),
    ][rng.integers(6)]()
    return patience.with_balking(rng.uniform(0, 0.9)) if rng.random() < 0.25 else patience


def patience_case(rng):
    """M/M/c/K with any patience."""
    servers = round(log_uniform(rng, 1, 200))
    room = math.inf if rng.random() < 0.5 else round(log_uniform(rng, 1, 60))
    reference = Impatient(servers * log_uniform(rng, 0.2, 2), servers, room, draw_patience(rng))
    queue, x, k = reference.model(), log_uniform(rng, 0.1, 10) / servers, min(room, 2)

    def compare():
        ours = {
            "blocking": queue.blocking_probability(),
            "delay": queue.delay_probability(),
            "abandonment": queue.abandonment_probability(),
            "mean wait": queue.waiting_time().mean(),
            "service level": queue.service_level(x),
            "number waiting": queue.number_waiting().pmf(k),
        } | {of: queue.waiting_time(of=of).sf(x) for of in ("offered", "accepted", "served")}
        expected = reference.results(x, k)
        # The quadrature ends where the density has fallen by 1e-40.
        names = [name for name in ours if expected[name] > 1e-25 * expected["delay"]]
        return [ours[name] for name in names], [expected[name] for name in names]

    return Case(queue, True, [Check("MMc with patience", EXACT, compare)], quick=False)


def erlang_case(rng):
    """Erlang's formulas at any size, whole or fractional."""
    servers = log_uniform(rng, 0.01, 1e7)
    servers = servers if rng.random() < 0.5 else math.ceil(servers)
    near = max(servers + rng.uniform(-25, 25) * servers**0.5, 0.01)
    load = near if servers > 300 else servers * log_uniform(rng, 0.05, 20)

    @mp.workdps(30)
    def compare():
        # Jagerman's integral for 1 / B, about its peak.
        peak, width = max(servers / mp.mpf(load) - 1, 0), (1 + mp.sqrt(servers)) / load
        cuts = sorted({max(peak + k * width, 0) for k in (-15, -5, -1, 0, 0.1, 1, 5, 15, 100)})
        exponent = lambda y: servers * mp.log1p(y) - load * y  # noqa: E731
        area = mp.quad(lambda y: mp.exp(exponent(y) - exponent(peak)), [0, *cuts])
        loss = mp.exp(-exponent(peak)) / (load * area)
        delay = loss / (1 - mp.mpf(load) / servers * (1 - loss)) if load < servers else 1
        return [qc.erlang_b(servers, load), qc.erlang_c(servers, load)], [float(loss), float(delay)]

    return Case(f"erlang_b({servers}, {load})", True, [Check("Erlang B and C", EXACT, compare)])


def birth_death_case(rng):
    """Rates that depend on the state, against the product form in logarithms."""
    servers = round(log_uniform(rng, 1, 100))
    speeds = np.arange(1, servers + 1) * np.exp(rng.normal(0, 0.5, servers))
    factors, capacity = (
        rng.uniform(0.1, 1, rng.integers(1, 30)),
        servers + int(rng.integers(1, 200)),
    )
    rate, n = speeds[-1] * log_uniform(rng, 0.1, 10), np.arange(capacity + 1)
    queue = qc.BirthDeath(rate, speeds, capacity=capacity, arrival_factors=factors)
    up = rate * factors[np.minimum(n, len(factors) - 1)]
    law = special.softmax(
        np.r_[0, np.cumsum(np.log(up[:-1] / speeds[np.minimum(n[:-1], servers - 1)]))]
    )
    seen, x = law * up / (law @ up), log_uniform(rng, 0.1, 100) / speeds[-1]
    tail = seen[servers:-1] @ special.gammaincc(n[1 : capacity - servers + 1], speeds[-1] * x)

    def compare():
        ours = [queue.blocking_probability(), queue.waiting_time().sf(x), queue.throughput()]
        expected = [seen[-1], tail / seen[:-1].sum(), law[:-1] @ up[:-1]]
        return [*ours, *queue.number_in_system().pmf(n)], [*expected, *law]

    return Case(queue, True, [Check("BirthDeath", EXACT, compare)])


def draw_day(rng):
    periods = int(rng.integers(1, 5))
    staff = np.r_[rng.integers(0, 9, periods - 1), rng.integers(1, 9)]
    return Day(
        edges=rng.uniform(-5, 5) + np.r_[0, np.cumsum(rng.uniform(0.1, 2, periods))],
        rates=rng.uniform(0, 8, periods) * (rng.random(periods) < 0.9),
        staff=staff,
        impatience=0 if rng.random() < 0.4 else log_uniform(rng, 0.1, 3),
        capacity=int(rng.integers(9, 25)),
        initial=int(rng.integers(0, 9)),
    )


def schedule_case(rng):
    """A changing day, against the exponential of its generator."""
    day = draw_day(rng)
    queue, start, levels = day.model(), {"initial": day.initial}, np.arange(day.capacity + 1)
    t, within = rng.uniform(day.edges[0], day.edges[-1] + 1), log_uniform(rng, 0.02, 3)
    period = int(rng.integers(len(day.rates)))

    def at_a_time():
        law, (served, waiting, _) = day.pmf_at(t), day.fate(t, within)
        ours = [queue.service_level(within, t, **start), queue.waiting_time(t, **start).sf(within)]
        expected = [served, waiting / law[:-1].sum()]
        return [*ours, *queue.number_in_system(t, **start).pmf(levels)], [*expected, *law]

    def by_period():
        row = {name: v[period] for name, v in queue.summary(within, **start).items()}
        law = day.average(period, day.pmf_at)
        wait = day.average(period, lambda u: day.fate(u, 200)[2]) / law[:-1].sum()
        level = day.average(period, lambda u: day.fate(u, within)[0], within)
        ours = [row["service_level"], row["blocking_probability"], row["mean_number_in_system"]]
        return [*ours, row["mean_waiting_time"]], [level, law[-1], law @ levels, wait]

    checks = [
        Check("MMc at a time", INVERSION, at_a_time),
        Check("MMc by period", INVERSION, by_period),
    ]
    return Case(queue, True, checks)
