"""Records a release's interface and pickles: run it with that release installed.

    python tests/interface/released/record.py tests/interface/released/0.2.0.json

A record is never written again. A new release adds one.
"""

import base64
import inspect
import json
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import qcore as qc

VALUES = [
    "Exponential(mean=2)",
    "Exponential(rate=[1, 2])",
    "Erlang(3, rate=2)",
    "Deterministic(1.5)",
    "Uniform(1, 2)",
    "Gamma.from_moments(1, 0.5)",
    "Weibull(1.5, 1)",
    "Lognormal([0, 0.5], 1)",
    "Pareto(4.5, 1)",
    "HyperExponential([0.25, 0.75], [1, 3])",
    "PhaseType([0.5, 0.25], [[-2, 1], [0, -3]])",
    "Empirical([1, 2.5, 4], weights=[3, 2, 1])",
    "Mixture([Deterministic(0), Gamma(2, 1)], [1, 3])",
    "Custom(hazard=np.sqrt, atom=0.25)",
    "Riccati(1, 0.5, 0.25)",
    "Geometric(mean=2)",
    "SingleVacation(Uniform(0, 2))",
    "MultipleVacations(Erlang(2, mean=1), threshold=2, limit=[4, None])",
    "MG1([0.5, 2], Exponential(mean=1), on_unstable='nan')",
    "MG1(0.3, Gamma(2, 0.5), capacity=[5, None], batch={1: 0.5, 3: 0.5})",
    "MG1(0.2, Gamma(2, 0.5), batch=Geometric(mean=2), vacation=SingleVacation(Gamma(3, 1)))",
    "MG1(0.4, Gamma(2, 0.5), vacation=MultipleVacations(Gamma(3, 1), threshold=2, limit=5))",
    "MG1(0.5, Gamma(2, 0.5)).summary()",
    "MG1([0.5, 0.6], Gamma(2, 0.5)).summary()",
    "MG1(0.5, Gamma(2, 0.5)).waiting_time()",
    "MG1(0.5, Gamma(2, 0.5)).sojourn_time()",
    "MG1(0.5, Gamma(2, 0.5)).busy_period(3)",
    "MG1(0.5, Gamma(2, 0.5)).delay_busy_period(Gamma(3, 1))",
    "MG1(0.5, Gamma(2, 0.5)).served_per_visit()",
    "MG1(0.5, Gamma(2, 0.5)).number_waiting().order_statistic(2, 3)",
    "MG1(0.5, Gamma(2, 0.5)).number_in_system().maximum(4)",
    "MG1(0.5, Gamma(2, 0.5)).number_in_system(t=[1, 2], initial='batch')",
    "MGInf(2, Gamma(2, 0.5))",
    "MGInf(2, Gamma(2, 0.5)).busy_cycle()",
    "MGInf(2, Gamma(2, 0.5)).number_in_system(t=1, initial=2)",
    "optimize_policy(0.5, Gamma(2, 0.5), Gamma(2, 1), sojourn_cost=1, switch_cost=5, max_limit=4)",
    "2 * Gamma(2, 0.5) + 1",
    "Weibull(1.5, [1, 2]) / 4",
    "PhaseType.fit(Uniform(0, 2), phases=3)",
    "Setup(Gamma(2, 1), threshold=2)",
    "MAP([[-3, 1], [0, -1]], [[1, 1], [0.5, 0.5]])",
    "MAP.modulated([1, 9], [[-0.1, 0.1], [0.3, -0.3]]).scaled([1, 1.5])",
    "Schedule([0, 1, 3], [2, 5])",
    "MMc([2, 3], 1, 4)",
    "MMc(5, 1, 4, capacity=9, patience=Uniform(0, 2))",
    "MMc(5, 1, 4, patience=Exponential(mean=2)).waiting_time(of='served')",
    "MMc(3, 1, 4).number_in_system(t=2, initial=6)",
    "MMc(3, 1, 4).summary(within=0.5)",
    "MMc(Schedule([0, 1, 3], [2, 5]), 1, Schedule([0, 1, 3], [4, 6]))",
    "MMc(Schedule([0, 1, 3], [2, 5]), 1, 6).summary(within=0.5)",
    "MMc(Schedule([0, 1, 3], [2, 5]), 1, 6).waiting_time(t=2)",
    "min_servers(Schedule([0, 4, 8], [2, 5]), 1, service_level=0.8, within=0.5)",
    "BirthDeath(1, [1, 1.5], capacity=6, arrival_factors=[3, 2, 1])",
    "BirthDeath(1, [1, 1.5]).waiting_time()",
    "GGc(Uniform(0, 2), Exponential(mean=1.5), 2, capacity=7)",
    "GGc(MAP.modulated([0.2, 1], [[-1, 1], [1, -1]]), Gamma(2.5, 0.4)).sojourn_time()",
    "PriorityMG1([0.2, 0.3], [Gamma(2, 0.5), Uniform(0, 2)], preemptive=True).classes[1]",
    "PriorityMG1([0.2, 0.3], [Gamma(2, 0.5), Uniform(0, 2)])",
    "PriorityMG1([0.2, 0.3], [Gamma(2, 0.5), Uniform(0, 2)]).summary()",
    "PriorityMG1([0.2, 0.3], [Gamma(2, 0.5), Uniform(0, 2)]).classes[0].waiting_time()",
]


def evaluate(call):
    return eval(call, {"np": np, **vars(qc)})


def numbers(value):
    """Some numbers by name, which depend on all that the value holds."""
    if isinstance(value, qc.SingleVacation | qc.MultipleVacations | qc.Setup):
        value = qc.MG1(0.3, qc.Exponential(mean=1), vacation=value)
    if isinstance(value, qc.MMc) and isinstance(value.arrival_rate, qc.Schedule):
        value = value.number_in_system(t=2)
    if isinstance(value, qc.PriorityMG1):
        value = value.sojourn_time()
    if isinstance(value, qc.MAP):
        found = {"rate": value.rate(), "dispersion": value.dispersion(2)}
    elif isinstance(value, qc.Schedule):
        found = {"edges": value.edges, "values": value.values}
    elif isinstance(value, qc.OptimalPolicy):
        found = {"best": [value.limit, value.threshold, value.cost], **value.table}
    elif isinstance(value, Mapping):
        found = value
    elif isinstance(value, qc.RandomVariable):
        found = {"mean": value.mean(), "var": value.var(), "sf": value.sf(1.25)}
    else:
        found = {"load": value.load(), "number": value.number_in_system().mean()}
    return {name: np.asarray(entry, float).tolist() for name, entry in found.items()}


def parameters(function):
    """[name, kind, default] for each parameter, or None for what has no signature."""
    try:
        declared = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in declared
    ]


def interface():
    """The parameters of each public name, and the public bases of each class."""
    signatures, bases = {}, {}
    for name in qc.__all__:
        public = getattr(qc, name)
        signatures[name] = parameters(public)
        if not inspect.isclass(public):
            continue
        bases[name] = [base.__name__ for base in public.__mro__ if base.__name__[0] != "_"]
        bases[name] = [base for base in bases[name] if base != "Value"]
        if not issubclass(public, Exception):
            for member in (member for member in dir(public) if member[0] != "_"):
                signatures[f"{name}.{member}"] = parameters(getattr(public, member))
    return {"signatures": signatures, "bases": bases}


def stored(call):
    value = evaluate(call)
    return {"pickle": base64.b64encode(pickle.dumps(value, 4)).decode(), "numbers": numbers(value)}


def main(path):
    record = {**interface(), "values": {call: stored(call) for call in VALUES}}
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in section.items())
        + "\n}"
        for title, section in record.items()
    )
    with Path(path).open("x", encoding="utf-8") as file:
        file.write("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    main(sys.argv[1])
