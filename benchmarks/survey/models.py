"""Seeded models from across the parameter space."""

import math
from dataclasses import dataclass, replace

import numpy as np
import qcore as qc
from reference.chains import Chain, Phases

SMOOTH = ("gamma", "lognormal", "weibull", "hyperexponential", "phase type")
ROUGH = ("deterministic", "uniform", "pareto", "empirical", "mixture", "custom")


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


@dataclass(frozen=True)
class Law:
    """A shape of distribution, which can be given any mean."""

    family: str
    cv: float
    seed: int

    @classmethod
    def draw(cls, rng, families=SMOOTH + ROUGH):
        cv = log_uniform(rng, 0.01, 30) if rng.random() < 0.4 else log_uniform(rng, 0.3, 3)
        return cls(str(rng.choice(families)), cv, int(rng.integers(2**31)))

    def with_mean(self, mean):
        rng, cv = np.random.default_rng(self.seed), self.cv
        match self.family:
            case "gamma" | "lognormal" | "weibull" | "pareto":
                return getattr(qc, self.family.title()).from_moments(mean, cv)
            case "hyperexponential":
                p = (1 - math.sqrt(cv**2 / (cv**2 + 2))) / 2
                return qc.HyperExponential([p, 1 - p], [2 * p / mean, 2 * (1 - p) / mean])
            case "phase type":
                return Phases.random(rng, mean).native()
            case "deterministic":
                return qc.Deterministic(mean)
            case "uniform":
                half = min(cv * math.sqrt(3), 1)
                return qc.Uniform(mean * (1 - half), mean * (1 + half))
            case "empirical":
                samples = rng.lognormal(
                    0, math.sqrt(math.log1p(cv**2)), int(10 ** rng.uniform(0.5, 4))
                )
                return qc.Empirical(samples * (mean / samples.mean()))
            case "mixture":
                parts = [
                    qc.Deterministic(0),
                    qc.Deterministic(mean),
                    qc.Gamma.from_moments(1.5 * mean, cv),
                ]
                return qc.Mixture(parts, [1, 2, 2])
        shape = 3 + 1 / cv  # Lomax's law
        return qc.Custom(sf=lambda t: np.exp(-shape * np.log1p(t / (mean * (shape - 1)))))


@dataclass(frozen=True)
class Spec:
    """A single-server model, in units of its mean service time."""

    load: float
    service: Law
    capacity: int | None
    batch: object
    policy: str
    vacation: Law
    vacation_mean: float
    threshold: int
    limit: int | None
    unit: float

    @classmethod
    def draw(cls, rng):
        families = SMOOTH if rng.random() < 0.5 else SMOOTH + ROUGH
        policy = str(rng.choice(["none", "none", "single", "multiple", "threshold", "limited"]))
        largest = 1e5 if rng.random() < 0.1 and policy != "limited" else 200
        capacity = round(log_uniform(rng, 1, largest)) if rng.random() < 0.55 else None
        batches = [
            1,
            1,
            1,
            int(rng.integers(2, 6)),
            {1: 0.6, 2: 0.1, 7: 0.3},
            qc.Geometric(mean=2.5),
        ]
        threshold = round(log_uniform(rng, 1, 30)) if policy in ("threshold", "limited") else 1
        limit = round(log_uniform(rng, 1, 64)) if policy == "limited" else None
        vacation_mean = log_uniform(rng, 0.01, 30)
        loads = [
            log_uniform(rng, 1e-6, 0.1),
            rng.uniform(0.1, 0.95),
            1 - log_uniform(rng, 1e-6, 0.1),
        ]
        loads += [rng.uniform(0.1, 0.95) if capacity is None else log_uniform(rng, 1, 1e3)]
        return cls(
            load=float(rng.choice(loads)) / (1 + vacation_mean / limit if limit else 1),
            service=Law.draw(rng, families),
            capacity=capacity,
            batch=batches[rng.integers(len(batches))],
            policy=policy,
            vacation=Law.draw(rng, families),
            vacation_mean=vacation_mean,
            threshold=min(threshold, capacity or threshold),
            limit=limit,
            unit=log_uniform(rng, 1e-9, 1e9),
        )

    @property
    def batch_mean(self):
        if isinstance(self.batch, dict):
            return sum(size * p for size, p in self.batch.items())
        return self.batch if isinstance(self.batch, int) else self.batch.mean()

    @property
    def families(self):
        return {self.service.family} | ({self.vacation.family} if self.policy != "none" else set())

    @property
    def pressure(self):
        """The load with that of the vacations which a limit forces."""
        return self.load * (1 + self.vacation_mean / self.limit if self.limit else 1)

    @property
    def remembers_its_start(self):
        """Whether, with no buffer, the number keeps a residue that a buffer's losses would mix."""
        fixed = isinstance(self.batch, int) and self.limit is not None
        return fixed and self.threshold >= self.limit and math.gcd(self.batch, self.limit) > 1

    @property
    def condition(self):
        """How much rounding the inputs is amplified."""
        return min(1 / max(abs(1 - self.pressure), 1e-16), self.capacity or math.inf)

    def model(self, **changes):
        spec = replace(self, **changes)
        vacation = None
        if spec.policy != "none":
            duration = spec.vacation.with_mean(spec.vacation_mean * spec.unit)
            rules = {"threshold": spec.threshold, "limit": spec.limit}
            single = spec.policy == "single"
            vacation = (
                qc.SingleVacation(duration) if single else qc.MultipleVacations(duration, **rules)
            )
        return qc.MG1(
            spec.load / spec.batch_mean / spec.unit,
            spec.service.with_mean(spec.unit),
            capacity=spec.capacity,
            batch=spec.batch,
            vacation=vacation,
        )


def draw_chain(rng):
    """A model that is small enough for an explicit Markov chain."""
    unit, capacity = log_uniform(rng, 1e-9, 1e9), int(rng.integers(1, 13))
    batch = [{1: 1.0}, {1: 1.0}, {2: 1.0}, {1: 0.5, 3: 0.3, 15: 0.2}][rng.integers(4)]
    policy = rng.choice(["none", "single", "multiple", "threshold", "limited"])
    return Chain(
        rate=log_uniform(rng, 0.02, 3) / sum(x * p for x, p in batch.items()) / unit,
        service=Phases.random(rng, unit),
        capacity=capacity,
        batch=batch,
        vacation=None if policy == "none" else Phases.random(rng, unit * log_uniform(rng, 0.2, 8)),
        repeats=policy != "single",
        threshold=int(rng.integers(1, capacity + 1)) if policy in ("threshold", "limited") else 1,
        limit=int(rng.integers(1, 5)) if policy == "limited" else math.inf,
    )
