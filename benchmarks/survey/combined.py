"""Combined times and histograms, against quadrature, closed forms and identities."""

import numpy as np
import qcore as qc
from scipy import integrate

from .checks import COMBINED, COMBINED_MOMENT, INVERSION, Case, Check, Promise
from .models import log_uniform


def draw_input(rng, unit):
    mean, cv = unit * log_uniform(rng, 0.2, 5), log_uniform(rng, 0.1, 2)
    if (family := rng.integers(5)) == 4:
        return qc.Uniform(mean * rng.uniform(0, 0.9), mean)
    return [qc.Gamma, qc.Lognormal, qc.Weibull, qc.Pareto][family].from_moments(mean, cv)


def draw_time(rng, unit):
    """An input, or the sojourn of a queue that it serves."""
    law = draw_input(rng, unit)
    if isinstance(law, qc.Pareto | qc.Uniform) or rng.integers(2):
        return law
    return qc.MG1(rng.uniform(0.05, 0.9) / law.mean(), law).sojourn_time()


def integral(function, points):
    points = np.unique(points)
    found = integrate.tanhsinh(
        function, points[:-1], points[1:], atol=1e-12, rtol=1e-11, minlevel=4
    )
    return found.integral.sum()


def two_times_case(rng):
    unit = log_uniform(rng, 1e-6, 1e6)
    a, b = draw_input(rng, unit), draw_time(rng, unit)
    x = (a.mean() + b.mean()) * log_uniform(rng, 0.3, 4)
    ends = np.r_[b.support(), b.ppf([0.01, 0.5, 0.99])]

    def sum_sf():
        levels = np.r_[0, a.cdf(x - ends), 1]
        return (a + b).sf(x), integral(lambda u: b.sf(x - a.ppf(u)), levels)

    def extremes():
        return qc.maximum(a, b).mean() + qc.minimum(a, b).mean(), a.mean() + b.mean()

    def as_service():
        # With two places, a departure leaves the server idle if nobody came during the service.
        first, rate = qc.minimum(a, b), 1 / a.mean()
        times = np.r_[0, np.minimum([*ends, *a.support(), a.median()], 40 / rate), 40 / rate]
        some = integral(lambda t: np.exp(-t) * a.sf(t / rate) * b.sf(t / rate), times * rate)
        lost = 1 - 1 / (1 - some + rate * first.mean())
        return qc.MG1(rate, first, capacity=2).blocking_probability(), lost

    checks = [
        Check("sum's sf", COMBINED, sum_sf),
        Check("extremes' means", COMBINED_MOMENT, extremes, is_identity=True),
        Check("combined service", COMBINED, as_service),
    ]
    return Case((a, b), not {type(a), type(b)} & {qc.Pareto, qc.Uniform}, checks)


def fan_out_case(rng):
    """The sojourns of M/M/1 are exponential, and so are the gaps between their order statistics."""
    rate, size = rng.uniform(0.05, 0.99), int(log_uniform(rng, 2, 1e4))
    rank = int(rng.choice([1, size, rng.integers(1, size + 1)]))
    time = qc.MG1(rate, qc.Exponential(mean=1)).sojourn_time().order_statistic(rank, size)
    gaps = 1 / (1 - rate) / np.arange(size, size - rank, -1)
    moments = gaps.sum(), gaps.sum() ** 2 + gaps @ gaps
    return Case(
        time,
        True,
        [Check("order statistic", COMBINED_MOMENT, lambda: (time.moment([1, 2]), moments))],
    )


def histogram_case(rng):
    """Buckets of a sample, some empty, keep their points and their mean, and serve a queue."""
    samples = draw_input(rng, log_uniform(rng, 1e-6, 1e6)).rvs(int(log_uniform(rng, 20, 1e4)), rng)
    bounds = np.median(samples) * np.sort(np.exp(rng.normal(0, 1.5, rng.integers(1, 16))))
    shares, mean = (samples[:, None] <= bounds).mean(axis=0), samples.mean()
    law = qc.Histogram.from_cumulative(np.r_[bounds, np.inf], np.r_[shares, 1], mean=mean)
    end = law.isf(1e-14)

    def mean_wait():
        wait = qc.MG1(0.5 / mean, law).waiting_time()
        square = integral(lambda t: 2 * t * law.sf(t * mean), np.r_[0, bounds, end] / mean)
        return wait.mean(), mean * square / 2

    checks = [
        Check("histogram's points", INVERSION, lambda: (law.cdf(bounds), shares)),
        Check("histogram's mean", Promise(1e-8), lambda: (law.mean(), mean)),
        Check("histogram's queue", COMBINED_MOMENT, mean_wait),
    ]
    return Case(law, True, checks)
