"""Every example in the manual, the docstrings and examples/ runs, and prints what it says."""

import doctest
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import qcore as qc

ROOT = Path(__file__).parents[2]
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if ">>>" in page.read_text(encoding="utf-8")
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_manual(page):
    text = page.read_text(encoding="utf-8").replace("```", "\n")  # a fence ends an example's output
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


@pytest.mark.parametrize("name", qc.__all__)
def test_docstrings(name):
    runner = doctest.DocTestRunner(optionflags=FLAGS)
    for test in doctest.DocTestFinder().find(
        getattr(qc, name), name, module=False, globs={"qc": qc}
    ):
        runner.run(test)
    assert runner.failures == 0
    assert runner.tries > 0


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\.\. auto\w+:: (\w+)$", page, re.MULTILINE)) == sorted(qc.__all__)


def test_the_bibliography_has_every_work_that_a_comment_cites():
    listed = " ".join((ROOT / "docs/bibliography.md").read_text(encoding="utf-8").lower().split())
    for path in ROOT.glob("cpp/src/**/*.[ch]pp"):
        comments = " ".join(re.findall(r"//+ ?(.*)", path.read_text(encoding="utf-8")))
        for title in re.findall(r'[A-Z]\w+, "([A-Z][^"]{9,})"', comments):
            assert title.lower() in listed, path


@pytest.mark.parametrize(
    "script", sorted(ROOT.glob("examples/[!_]*.py")), ids=lambda path: path.name
)
def test_examples(script, capsys, monkeypatch):
    monkeypatch.syspath_prepend(script.parent)
    monkeypatch.setattr("sys.argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


def forecast(text, capsys, monkeypatch):
    Path("log.csv").write_text(text, encoding="utf-8")
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.setattr("sys.argv", ["forecast", "log.csv"])
    runpy.run_path(str(ROOT / "examples/forecast_from_a_log.py"))
    return capsys.readouterr().out


@pytest.mark.parametrize(
    "text",
    [
        "timestamp,seconds\n0,1\n2,1\n4,1\n",
        "\ufeff Seconds ; TimeStamp\n1; 2024-02-01 23:59:58\n"
        "1; 2024-02-02T01:00+01:00\n1; 2024-02-02 00:00:02Z\n;\n",
    ],
)
def test_an_example_reads_files_as_people_save_them(text, capsys, monkeypatch):
    assert "3 requests, a load of 0.50" in forecast(text, capsys, monkeypatch)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("timestamp,seconds\n01/02/2024 10:00,1\n13/02/2024 10:00,1\n", "ISO date.*01/02/2024"),
        ("timestamp,seconds\n1709280000000,1\n1709280001000,1\n", "or seconds"),
        ("timestamp,seconds\n45355.99306,1\n45355.99309,1\n", "spreadsheet"),
        ("timestamp;seconds\n0;1,5\n1;2\n", "'1,5' in row 1"),
        ("time,seconds\n0,1\n1,1\n", "column named 'timestamp'"),
    ],
)
def test_an_example_names_what_it_cannot_read(text, words, capsys, monkeypatch):
    with pytest.raises(SystemExit, match=words):
        forecast(text, capsys, monkeypatch)
