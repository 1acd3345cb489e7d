"""Seeded request logs of many kinds. Each function takes a generator and a rough size."""

import numpy as np


def poisson(rng, size):
    return rng.exponential(size=size).cumsum()


def erlang_gaps(rng, size):
    return rng.gamma(4, size=size).cumsum()


def jittered_clock(rng, size):
    return np.arange(size) + rng.normal(0, 0.2, size)


def lognormal_gaps(rng, size):
    return rng.lognormal(0, 1.8, size).cumsum()


def with_rates(rng, rates, lengths):
    """Poisson arrivals at each rate in turn, for each length of time."""
    edges = np.r_[0, np.cumsum(np.broadcast_to(lengths, np.shape(rates)))]
    expected = np.r_[0, np.cumsum(rates * np.diff(edges))]
    return np.interp(np.sort(rng.uniform(0, expected[-1], int(expected[-1]))), expected, edges)


def two_rates(rng, size):
    cycles = size // 150
    lengths = rng.exponential(np.tile([60, 10], cycles))
    return with_rates(rng, np.tile([1, 9], cycles), lengths)


def hawkes(rng, size):
    """Each arrival sets off 0.9 more on average, after delays with a heavy tail."""
    generations = [rng.uniform(0, size, size // 10)]
    while len(generations[-1]):
        parents = np.repeat(generations[-1], rng.poisson(0.9, len(generations[-1])))
        generations.append(parents + rng.pareto(1.2, len(parents)))
    times = np.concatenate(generations)
    return times[times < size]


def pareto_on_off(rng, size):
    """Five sources that send at a steady pace, in spells of infinite variance."""
    sources = []
    for _ in range(5):
        counts = np.ceil(5 * (1 + rng.pareto(1.4, size // 80))).astype(int)
        gaps = np.ones(counts.sum())
        gaps[counts.cumsum() - 1] += 60 * (1 + rng.pareto(1.4, len(counts)))
        sources.append(gaps.cumsum())
    times = np.concatenate(sources)
    return times[times < min(source[-1] for source in sources)]


def batches(rng, size):
    sizes = np.ceil(rng.lognormal(0.5, 1.4, size // 5)).astype(int)
    return np.repeat(poisson(rng, len(sizes)), sizes)


def long_range(rng, size):
    """A lognormal rate whose logarithm has a Hurst exponent of 0.9."""
    steps = size // 8
    spectrum = np.arange(1, steps // 2 + 2) ** -0.4 * np.exp(
        2j * np.pi * rng.random(steps // 2 + 1)
    )
    noise = np.fft.irfft(spectrum)
    return with_rates(rng, np.exp(0.9 * noise / noise.std()), 5)


def drifting(rng, size):
    walk = rng.normal(size=200).cumsum()
    return with_rates(rng, np.exp(0.4 * (walk - walk.mean()) / walk.std()), size / 200)


def daily_cycle(rng, size):
    rates = (1 + 0.8 * np.sin(np.linspace(0, 14 * np.pi, 700))) ** 2
    return with_rates(rng, rates / rates.mean(), size / 700)


def one_surge(rng, size):
    return with_rates(rng, np.array([1, 6, 1]), size * np.array([0.5, 0.02, 0.38]))


def rounded_poisson(rng, size):
    """Twenty a second, rounded to the second."""
    return np.floor(poisson(rng, size) / 20)


def rounded_long_range(rng, size):
    return np.floor(long_range(rng, size) / 5)


def rounded_cycle(rng, size):
    return np.floor(daily_cycle(rng, size) / 30)


def rounded_day(rng, size):
    """One smooth cycle at 3.5 a second on average, rounded to the second."""
    rates = 3.5 * (1 + 0.7 * np.sin(np.linspace(0, 2 * np.pi, 500)))
    return np.floor(with_rates(rng, rates, size / rates.sum()))


def rounded_office_hours(rng, size):
    """Ten a second for a third of the time, and otherwise one, rounded to the second."""
    return np.floor(with_rates(rng, np.array([1, 10, 1]), size / 12))


def rounded_ramp(rng, size):
    """From 100 to 300 a second, rounded to the second."""
    return np.floor(with_rates(rng, np.linspace(100, 300, 100), size / 20_000))


def timer_and_users(rng, size):
    """A job that submits 100 requests at fixed times, among Poisson arrivals."""
    ticks = np.arange(0, 0.7 * size, 250)
    return np.r_[np.repeat(ticks, 100), poisson(rng, int(0.7 * size))]


def nearly_poisson(rng, size):
    return with_rates(rng, rng.gamma(40, 1 / 40, 60), size / 60)


def web_pages(rng, size):
    """Visits of several pages, each with its images, in a daily cycle and rounded to the second."""
    visits = 30 * daily_cycle(rng, size // 12)
    pages = np.repeat(visits, rng.geometric(1 / 3, len(visits)))
    pages += rng.lognormal(3.5, 1.3, len(pages))
    images = np.repeat(pages, rng.geometric(1 / 4, len(pages)) - 1)
    return np.floor(np.r_[pages, images + rng.lognormal(0.3, 1, len(images))])


def outage(rng, size):
    """Nothing is logged for a quarter of the time."""
    times = lognormal_gaps(rng, size)
    return times + (times > np.median(times)) * times[-1] / 3


def polled(rng, size):
    """Requests are collected at fixed times, about nine at once."""
    return np.ceil(drifting(rng, size) / 9)


KINDS = [
    poisson,
    nearly_poisson,
    erlang_gaps,
    jittered_clock,
    lognormal_gaps,
    two_rates,
    hawkes,
    pareto_on_off,
    batches,
    long_range,
    drifting,
    daily_cycle,
    one_surge,
    rounded_poisson,
    rounded_long_range,
    rounded_cycle,
    rounded_day,
    rounded_office_hours,
    rounded_ramp,
    timer_and_users,
    web_pages,
    outage,
    polled,
]
