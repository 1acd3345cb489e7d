"""Programs written against a release keep working, and its pickles open whole."""

import base64
import json
import operator
import pickle
import warnings
from pathlib import Path

import pytest
import qcore as qc
from numpy.testing import assert_allclose

from .released.record import evaluate, numbers, parameters

RECORDS = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).with_name("released").glob("*.json"))
}


def accepts_the_same_calls(old, new):
    by_name = {
        name: (position, kind, default) for position, (name, kind, default) in enumerate(new)
    }
    for position, (name, kind, default) in enumerate(old):
        if name not in by_name:
            return False
        new_position, new_kind, new_default = by_name.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or default not in (None, new_default):
            return False
        if kind.startswith("POSITIONAL") and new_position != position:
            return False
    return all(default or kind.startswith("VAR") for _, kind, default in by_name.values())


@pytest.mark.parametrize("release", RECORDS)
def test_every_name_takes_the_arguments_that_it_took(release):
    for name, old in RECORDS[release]["signatures"].items():
        new = parameters(operator.attrgetter(name)(qc))
        assert old is None or accepts_the_same_calls(old, new), name


@pytest.mark.parametrize("release", RECORDS)
def test_every_class_keeps_its_bases(release):
    for name, bases in RECORDS[release]["bases"].items():
        assert set(bases) <= {base.__name__ for base in getattr(qc, name).__mro__}, name


@pytest.mark.parametrize(
    ("release", "call"),
    [(release, call) for release in RECORDS for call in RECORDS[release]["values"]],
)
def test_old_calls_and_old_pickles_give_the_old_numbers(release, call):
    recorded = RECORDS[release]["values"][call]
    if b"numpy._core" in base64.b64decode(recorded["pickle"]):
        pytest.importorskip("numpy._core", reason="NumPy before 1.26 cannot open later arrays")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # NumPy's own, about its old paths
        opened = pickle.loads(base64.b64decode(recorded["pickle"]))
    made = evaluate(call)
    assert type(opened).__name__ in (kind.__name__ for kind in type(made).__mro__)
    for found in numbers(opened), numbers(made):
        for name, expected in recorded["numbers"].items():
            assert_allclose(found[name], expected, rtol=1e-8, err_msg=name)
