"""The M/G/∞ renewal function at 10,000 times, beside `scipy.integrate.quad`.

The rival integrates from each time to the next, with the inner integral in closed form. qcore's
time includes building the distribution and the model.
"""

import itertools
import math
import timeit

import numpy as np
import qcore as qc
from scipy.integrate import quad
from scipy.special import gammainc, gammaincc

RATE = 1.27
TIMES = np.linspace(0, 50, 10_000)


def gamma_area(t, shape=2.5, scale=0.4):
    return shape * scale * gammainc(shape + 1, t / scale) + t * gammaincc(shape, t / scale)


def pareto_area(t, shape=1.43, scale=0.5):
    return t if t <= scale else scale * (shape - (scale / t) ** (shape - 1)) / (shape - 1)


# The service time, and the integral of its survival function from 0 to t.
CASES = {
    "exponential": (lambda: qc.Exponential(mean=1), lambda t: -math.expm1(-t)),
    "constant": (lambda: qc.Deterministic(1), lambda t: min(t, 1.0)),
    "gamma": (lambda: qc.Gamma(2.5, 0.4), gamma_area),
    "Pareto": (lambda: qc.Pareto(1.43, 0.5), pareto_area),
}


def by_quad(area):
    def empty(t):
        return math.exp(-RATE * area(t))

    times = TIMES.tolist()
    steps = [quad(empty, a, b, epsabs=1e-12)[0] for a, b in itertools.pairwise(times)]
    return np.array([empty(t) for t in times]) + RATE * np.cumsum([0, *steps])


def by_qcore(service):
    return qc.MGInf(RATE, service()).renewal_function(TIMES)


def seconds(function, argument, repeat):
    return min(timeit.repeat(lambda: function(argument), number=1, repeat=repeat))


def main():
    print(f"{'service':12}{'qcore, ms':>11}{'quad, ms':>11}{'ratio':>8}{'difference':>12}")
    for name, (service, area) in CASES.items():
        ours, theirs = seconds(by_qcore, service, 200), seconds(by_quad, area, 5)
        difference = np.max(np.abs(by_qcore(service) / by_quad(area) - 1))
        print(
            f"{name:12}{ours * 1e3:11.3f}{theirs * 1e3:11.1f}{theirs / ours:8.0f}{difference:12.1e}"
        )
