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


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples(script, capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out
