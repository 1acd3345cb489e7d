"""Holds the C++ includes and the Python imports to the layers of docs/architecture.md."""

import ast
import graphlib
import re
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
CPP_LAYERS = [
    "runtime",
    "numerics",
    "markov",
    "variables",
    "distributions",
    "arrivals",
    "models/common",
]
CPP_LAYERS_ABOVE_MODELS = ["simulation", "sizing"]
PYTHON_LAYERS = [
    "_core",
    "_base",
    "_plots",
    "_variables",
    "_distributions",
    "_arrivals",
    "_models",
    "_simulation",
    "_tools",
]


def includes(path):
    return re.findall(r'^#include "(.+)"', path.read_text(encoding="utf-8"), re.MULTILINE)


def cpp_layer(name):
    """The rank and the folder of a path under cpp/src. The models share one rank."""
    for rank, layer in enumerate(CPP_LAYERS):
        if name.startswith(layer + "/"):
            return rank, layer
    top, model, *rest = name.split("/")
    if top in CPP_LAYERS_ABOVE_MODELS:
        return len(CPP_LAYERS) + 1 + CPP_LAYERS_ABOVE_MODELS.index(top), top
    if top != "models" or not rest:
        sys.exit(f"{name} is in no layer")
    return len(CPP_LAYERS), model


def cpp_faults():
    for path in sorted((ROOT / "cpp/include").rglob("*.hpp")):
        for name in includes(path):
            if not name.startswith("qcore/"):
                yield f"{path.relative_to(ROOT)} is public, and includes {name}"
    source = ROOT / "cpp/src"
    for path in sorted(source.rglob("*.[ch]pp")):
        rank, folder = cpp_layer(path.relative_to(source).as_posix())
        for name in includes(path):
            if name.startswith("qcore/"):
                continue
            other_rank, other = cpp_layer(name)
            if other != folder and other_rank >= rank:
                yield f"{path.relative_to(ROOT)} includes {name}, which is not below it"


def imports(path, package):
    """The package's modules that a file imports, in functions and for type checking too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level > 0:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            targets = [base / alias.name for alias in node.names] if base.is_dir() else [base]
            yield from (target.relative_to(package).parts for target in targets)


def python_faults():
    package, graph = ROOT / "python/qcore", {}
    for path in sorted(package.glob("*/**/*.py")):
        module = path.relative_to(package).with_suffix("").parts
        graph[module] = set(imports(path, package))
        for other in sorted(graph[module]):
            if PYTHON_LAYERS.index(other[0]) > PYTHON_LAYERS.index(module[0]):
                yield f"{path.relative_to(ROOT)} imports {'.'.join(other)}, which is above it"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield "these import each other: " + ", ".join(map(".".join, error.args[1]))


if __name__ == "__main__":
    sys.exit("\n".join([*cpp_faults(), *python_faults()]) or 0)
