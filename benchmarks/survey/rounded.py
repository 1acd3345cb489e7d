"""Rounded times, against the queue solved step by step on its lattice."""

from dataclasses import replace

import numpy as np
import qcore as qc
from reference.lattice import LatticeQueue

from .checks import Case, Check, Promise
from .models import log_uniform

# Stands for no bound: at the loads drawn for it, this buffer fills with a chance under 1e-13.
LARGE = 130


def draw_lengths(rng, longest):
    lengths = 1 + rng.choice(longest, rng.integers(1, min(longest, 5) + 1), replace=False)
    return dict(zip(lengths.tolist(), rng.dirichlet(np.ones(len(lengths))), strict=True))


def mean_of(law):
    return sum(value * chance for value, chance in law.items())


def draw_queue(rng, longest):
    service, policy = draw_lengths(rng, longest), rng.integers(4)
    batch = [{1: 1.0}, {1: 1.0}, {2: 1.0}, {1: 0.7, 3: 0.3}][rng.integers(4)]
    capacity = LARGE if rng.random() < 0.5 else int(rng.integers(2, 13))
    load = rng.uniform(0.02, 0.55 if capacity == LARGE else 2)
    return LatticeQueue(
        rate=load / mean_of(batch) / mean_of(service),
        service=service,
        capacity=capacity,
        batch=batch,
        vacation=draw_lengths(rng, longest) if policy else None,
        repeats=policy > 1,
        threshold=int(rng.integers(1, min(capacity, 5) + 1)) if policy == 3 else 1,
    )


def as_given(form, lengths, step):
    """The law as a user might have it."""
    times, chances = step * np.array(list(lengths)), np.array(list(lengths.values()))
    match form:
        case "samples":
            return qc.Empirical(times, chances)
        case "single precision":
            return qc.Empirical(times.astype(np.float32), chances)
        case "steps":
            return qc.Custom(sf=lambda t: (t[:, None] < times) @ chances)
    return qc.Mixture([qc.Deterministic(time) for time in times], chances)


def model_of(lattice, step, law):
    """`law` makes a distribution of the lengths of a service or a vacation."""
    vacation = None
    if lattice.repeats:
        vacation = qc.MultipleVacations(law(lattice.vacation), threshold=lattice.threshold)
    elif lattice.vacation:
        vacation = qc.SingleVacation(law(lattice.vacation))
    return qc.MG1(
        lattice.rate / step,
        law(lattice.service),
        capacity=None if lattice.capacity == LARGE else lattice.capacity,
        batch=lattice.batch,
        vacation=vacation,
    )


def comparisons(rng, lattice, queue, step, promise, offsets):
    """Checks at times that lie one of the `offsets` past a point of the lattice."""
    initial, levels = int(rng.integers(1, 3)), np.arange(13)
    start = initial * rng.integers(2)

    def time():
        return round(log_uniform(rng, 0.5, 12) * mean_of(lattice.service)) + rng.choice(offsets)

    def busy_period(x):
        expected = lattice.busy_period_cdf(int(x), initial)[-1]
        return queue.busy_period(initial).cdf(x * step), expected

    def transient(t):
        count, law = queue.number_in_system(t=t * step, initial=start), lattice.pmf_at(t, start)
        mean = law @ np.arange(len(law))
        return [*count.pmf(levels), count.mean() / (1 + mean)], [
            *np.r_[law, 0 * levels][:13],
            mean / (1 + mean),
        ]

    def waiting(x):
        return queue.waiting_time().cdf(x * step), lattice.stay_cdf(x, 0)

    def sojourn(x):
        return queue.sojourn_time().cdf(x * step), lattice.stay_cdf(x, 1)

    results = {"busy period": busy_period, "transient": transient}
    if lattice.threshold == 1:
        results |= {"waiting": waiting, "sojourn": sojourn}
    return [
        Check(f"rounded {name}", promise, lambda compare=compare, x=time(): compare(x))  # noqa: B008
        for name, compare in results.items()
    ]


def lattice_case(rng):
    """Times on a lattice, at its points and between them. No answer should warn."""
    lattice, step = (
        draw_queue(rng, rng.choice([1, 3, 12])),
        float(f"{log_uniform(rng, 1e-6, 1e6):.2g}"),
    )
    form = rng.choice(["constants", "samples", "single precision", "steps"])
    queue = model_of(lattice, step, lambda lengths: as_given(form, lengths, step))
    promise = Promise(absolute=1e-9 if form in ("constants", "steps") else 1e-6)
    return Case(queue, False, comparisons(rng, lattice, queue, step, promise, [0, 0.01, 0.5, 0.99]))


def off_lattice_case(rng):
    """Narrow peaks in place of the atoms. Halfway between them the lattice's answer holds, to
    second order in their width, and qcore must give it or warn."""
    lattice = replace(draw_queue(rng, rng.choice([3, 30])), threshold=1)
    half = log_uniform(rng, 1e-8, 1e-6)

    def peaks(lengths):
        parts = [qc.Uniform(length - half, length + half) for length in lengths]
        return qc.Mixture(parts, list(lengths.values()))

    queue = model_of(lattice, 1, peaks)
    checks = comparisons(rng, lattice, queue, 1, Promise(absolute=1e-9), [0.5])
    return Case(queue, False, checks, quick=False)
