"""M/G/1 against explicit chains, quadrature and identities."""

import math
import warnings
from dataclasses import replace

import numpy as np
import qcore as qc
from reference import embedded
from reference.chains import uniformized_sf

from .checks import INVERSION, Case, Check, Promise
from .models import SMOOTH, Law, Spec, draw_chain, log_uniform


def chain_case(rng):
    """Every result of a small model, against its explicit Markov chain."""
    return against_chain(draw_chain(rng), rng)


def against_chain(chain, rng, with_delay=True):
    queue, levels = chain.model(), np.arange(chain.capacity + 1)
    limited = chain.limit < math.inf
    exact, moments = Promise(1e-10, 1e-14 if limited else 1e-300), Promise(1e-10)
    unit = queue.service.mean()
    initial = int(rng.integers(1, chain.capacity + 1))
    checks = [
        Check(
            "number in system", exact, lambda: (queue.number_in_system().pmf(levels), chain.pmf())
        ),
        Check(
            "number waiting", exact, lambda: (queue.number_waiting().pmf(levels), chain.pmf(True))
        ),
        Check("blocking", exact, lambda: (queue.blocking_probability(), chain.blocking())),
        Check(
            "switch rate",
            moments,
            lambda: (queue.switch_rate(), sum(chain.visit_starts().values())),
        ),
    ]
    times = [("sojourn", queue.sojourn_time, lambda: chain.stay(True))]
    if chain.vacation or chain.capacity > 1:
        times.append(("waiting", queue.waiting_time, lambda: chain.stay(False)))
    if queue.load() < 1.5:  # beyond that the chain's own linear solve loses digits
        times.append(("busy period", queue.busy_period, chain.busy_period))
        times.append(
            ("busy period", lambda: queue.busy_period(initial), lambda: chain.busy_period(initial))
        )
        if chain.vacation and with_delay:
            times.append(("delay busy period", queue.delay_busy_period, chain.delay_busy_period))
    for name, ours, theirs in times:
        x = unit * np.array([log_uniform(rng, 0.01, 1), log_uniform(rng, 1, 40)])
        checks += [
            Check(f"{name} sf", INVERSION, lambda a=ours, b=theirs, x=x: (a().sf(x), b().sf(x))),
            Check(
                f"{name} moments",
                moments,
                lambda a=ours, b=theirs: (a().moment([1, 2, 3]), b().moments(3)),
            ),
        ]
    if not limited:
        t, start = unit * log_uniform(rng, 0.01, 60), [0, initial, "batch"][rng.integers(3)]
        law, count = chain.pmf_at(t, start), queue.number_in_system(t=t, initial=start)
        far = unit * log_uniform(rng, 30, 150)
        mean = law @ levels
        checks += [
            Check("transient pmf", INVERSION, lambda: (count.pmf(levels), law)),
            Check(
                "transient moments",
                Promise(1e-9, 1e-9),
                lambda: ([count.mean(), count.var()], [mean, law @ (levels - mean) ** 2]),
            ),
            Check(
                "sojourn tail",
                Promise(1e-6, 1e-300),
                lambda: (queue.sojourn_time().sf(far), uniformized_sf(chain.stay(True), far)),
            ),
        ]
    return Case(queue, True, checks)


def embedded_case(rng):
    """M/G/1/K with any family, against its chain at departures."""
    law = Law.draw(
        rng, ("gamma", "lognormal", "weibull", "pareto", "uniform", "deterministic", "empirical")
    )
    unit, capacity = log_uniform(rng, 1e-9, 1e9), round(log_uniform(rng, 1, 200))
    rate = (log_uniform(rng, 1e-6, 300) if rng.random() < 0.5 else rng.uniform(0.1, 2)) / unit
    queue = qc.MG1(rate, law.with_mean(unit), capacity=capacity)

    def compare():
        expected = embedded.finite_buffer(rate, queue.service, capacity)
        ours = [
            *queue.number_in_system().pmf(np.arange(capacity + 1)),
            queue.blocking_probability(),
        ]
        return ours, [*expected, expected[-1]]

    return Case(
        queue, law.family in SMOOTH, [Check("number in system", Promise(1e-10, 1e-290), compare)]
    )


def area_under_sf(time):
    """The integral of sf, by the trapezoidal rule in log x."""
    top = time.isf(1e-9)
    x = top * np.exp(np.arange(-25, 1.5, 0.02))
    return float(x @ time.sf(x)) * 0.02


def mean_wait(queue):
    """The mean from the wait's own transform. In a small buffer `mean` uses Little's law."""
    wait = queue.waiting_time()
    if queue.capacity is None or queue.capacity > 128:
        return wait.mean()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the error of the deviation cancels
        return wait.std() / wait.cv() if 0 < wait.std() < math.inf else wait.mean()


def within_jensens_bound(time):
    """E exp(-X / EX) is at least 1 / e, however large the mean."""
    value = time.lst(1 / time.mean()) if 1e-300 < time.mean() < 1e300 else 1
    return value, max(value, 1 / math.e)


def identity_case(rng):
    """Any model, against identities that tie its results together."""
    spec = Spec.draw(rng)
    queue, other = spec.model(), spec.model(unit=1.0)
    rounding = 2e-15 * spec.condition
    exact = Promise(1e-10 + rounding, 1e-14 if spec.limit else 1e-300)
    inverted = Promise(absolute=(1e-6 if "empirical" in spec.families else 1e-9) + rounding)
    present, waiting = queue.number_in_system(), queue.number_waiting()
    offered = queue.arrival_rate * spec.batch_mean
    share = np.array([log_uniform(rng, 0.05, 1), log_uniform(rng, 1, 6)])

    def in_two_units(name):
        x = share * min(getattr(other, name)().mean(), 1e200)
        x = x if x[0] > 0 else share
        return getattr(queue, name)().sf(x * spec.unit), getattr(other, name)().sf(x)

    def both_sides():
        wait = queue.waiting_time()
        x = np.r_[0, share] * min(wait.mean(), 1e200)
        return wait.sf(x) + wait.cdf(x), np.ones(3)

    def densities():
        x = share * other.sojourn_time().mean()
        return queue.sojourn_time().pdf(x * spec.unit) * spec.unit, other.sojourn_time().pdf(x)

    def quantiles():
        sojourn, level = queue.sojourn_time(), np.array([0.5, 0.01])
        x = sojourn.isf(level)
        return np.clip(level, sojourn.sf(x * (1 + 1e-9)), sojourn.sf(x * (1 - 1e-9))), level

    checks = [
        Check(
            "Little's law",
            exact,
            lambda: (queue.throughput() * mean_wait(queue), waiting.mean()),
        ),
        Check(
            "flow balance", exact, lambda: (waiting.mean() + queue.utilization(), present.mean())
        ),
        Check(
            "flow balance",
            exact,
            lambda: (queue.throughput() + offered * queue.blocking_probability(), offered),
        ),
        Check("waiting sf", inverted, lambda: in_two_units("waiting_time")),
        Check("waiting sf + cdf", inverted, both_sides),
        Check("busy period sf", inverted, lambda: in_two_units("busy_period")),
        Check("sojourn quantiles", inverted, quantiles),
        Check("busy period transform", exact, lambda: within_jensens_bound(queue.busy_period())),
    ]
    if queue.switch_rate() > 1e-280:
        checks += [
            Check(
                "busy period moments",
                exact,
                lambda: (queue.switch_rate() * queue.busy_period().mean(), queue.utilization()),
            ),
            Check(
                "served per visit",
                exact,
                lambda: (queue.switch_rate() * queue.served_per_visit().mean(), queue.throughput()),
            ),
        ]
    light = spec.families <= {"gamma", "hyperexponential", "phase type", "deterministic", "uniform"}
    calm = light and max(spec.service.cv, spec.vacation.cv) < 3 and spec.pressure < 0.9
    if calm and spec.capacity is None and not spec.remembers_its_start:
        checks += large_buffer_checks(spec, exact, inverted, share)
    if calm and spec.families <= set(SMOOTH) and min(spec.service.cv, spec.vacation.cv) > 0.3:
        sojourn = queue.sojourn_time()
        checks.append(
            Check(
                "mean as the area under sf",
                Promise(1e-7),
                lambda: (area_under_sf(sojourn), sojourn.mean()),
            )
        )
    if calm and spec.limit is None and spec.load > 1e-3 and (spec.capacity or 0) < 300:
        # Threshold cycles of nearly constant length take long to forget their start.
        late = queue.number_in_system(
            t=spec.unit * 1e5 * (spec.threshold**2 / spec.load + spec.vacation_mean), initial=1
        )
        checks += [
            Check("transient pmf", inverted, lambda: (late.pmf([0, 1, 4]), present.pmf([0, 1, 4]))),
            Check(
                "transient moments",
                Promise(1e-9, 1e-9),
                lambda: ([late.mean(), late.var()], [present.mean(), present.var()]),
            ),
        ]
    if spec.limit is None and spec.load > 0.01:
        checks.append(
            Check(
                "transient moments",
                Promise(inverted.absolute, inverted.absolute),
                lambda: transient_mean(spec, queue, rng),
            )
        )
    smooth = spec.families <= set(SMOOTH)
    if smooth:
        checks.append(Check("sojourn pdf", Promise(1e-9, inverted.absolute), densities))
    checks = [replace(check, is_identity=True) for check in checks]
    return Case(
        queue, smooth, checks, quick=smooth and (spec.capacity or 0) < 300 and not spec.limit
    )


def transient_mean(spec, queue, rng):
    """The mean at a time, against the sum of that time's tails."""
    t = spec.unit * log_uniform(rng, 0.1, 30) / max(1, spec.load)
    count = queue.number_in_system(t=t, initial=min(int(rng.integers(0, 6)), spec.capacity or 9))
    levels = np.arange(1.25 * count.isf(1e-8) + 20)
    return count.mean(), count.sf(levels).sum()


def large_buffer_checks(spec, exact, inverted, share):
    """A buffer that is never full, against none."""
    queue = spec.model()
    large = spec.model(capacity=int(2.5 * queue.number_in_system().isf(1e-13)) + 40)
    levels, x = np.arange(12), share * queue.sojourn_time().mean()

    def both(read):
        return lambda: (read(large), read(queue))

    return [
        Check("number in system", exact, both(lambda q: q.number_in_system().pmf(levels))),
        Check("number in system", exact, both(lambda q: q.number_in_system().sf(levels))),
        Check("number in system", exact, both(lambda q: q.number_in_system().moment([1, 2, 3]))),
        Check(
            "waiting moments",
            Promise(exact.relative),
            both(lambda q: q.waiting_time().moment([1, 2, 3])),
        ),
        Check("busy period moments", exact, both(lambda q: q.busy_period().moment([1, 2, 3]))),
        Check("served per visit", exact, both(lambda q: q.served_per_visit().pmf(levels))),
        Check("sojourn sf", inverted, both(lambda q: q.sojourn_time().sf(x))),
    ]
