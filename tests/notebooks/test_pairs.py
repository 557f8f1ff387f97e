"""The committed notebooks, without executing them. `make test` also passes each one to nbval."""

import ast
import os
import re
import shutil
from pathlib import Path

import jupytext
import nbformat
import papermill
import pytest
from jupytext.cli import jupytext as jupytext_command
from sphinx_external_toc.parsing import parse_toc_yaml

from auditbook.ledger import paper_titles
from epiaudit.papers import PAPERS

FOLDER = Path(__file__).parents[2] / "notebooks"
each_paper = pytest.mark.parametrize("paper", PAPERS)


def code_cells(paper):
    return [cell for cell in nbformat.read(FOLDER / f"{paper}.ipynb", 4).cells if cell.cell_type == "code"]


def tags(cell):
    return cell.metadata.get("tags", [])


def html(cell):
    return [output.data["text/html"] for output in cell.outputs]


def test_each_paper_has_a_pair_and_there_is_nothing_else():
    files = {path.name for path in FOLDER.iterdir() if path.is_file() and not path.name.startswith(".")}
    assert files == {f"{paper}.{suffix}" for paper in PAPERS for suffix in ("py", "ipynb")}


def test_every_paper_is_a_chapter_of_the_book():
    assert sorted(paper_titles(parse_toc_yaml(FOLDER.parent / "_toc.yml"))) == list(PAPERS) != []


@each_paper
def test_the_pair_is_in_step(paper):
    script, notebook = (
        [(cell.cell_type, cell.source, tags(cell)) for cell in jupytext.read(FOLDER / f"{paper}.{suffix}").cells]
        for suffix in ("py", "ipynb")
    )
    assert script == notebook, f"run: make notebooks PAPER={paper}"


@each_paper
def test_one_cell_holds_the_parameters(paper):
    assert sum("parameters" in tags(cell) for cell in code_cells(paper)) == 1


@each_paper
@pytest.mark.parametrize("newer", ["py", "ipynb"])
def test_syncing_changes_nothing(paper, newer, tmp_path):
    pair = [Path(shutil.copy(FOLDER / f"{paper}.{suffix}", tmp_path)) for suffix in ("py", "ipynb")]
    for path in pair:
        if path.suffix != f".{newer}":
            os.utime(path, (0, 0))
    assert jupytext_command(["--sync", str(tmp_path / f"{paper}.ipynb")]) == 0
    assert [path.name for path in pair if path.read_bytes() != (FOLDER / path.name).read_bytes()] == []


@each_paper
def test_papermill_gives_each_parameter_a_type_and_a_description(paper):
    (cell,) = (cell for cell in code_cells(paper) if "parameters" in tags(cell))
    found = papermill.inspect_notebook(str(FOLDER / f"{paper}.ipynb"))
    assert len(found) == len(ast.parse(cell.source).body) > 0
    assert [name for name, each in found.items() if each["inferred_type_name"] == "None" or not each["help"]] == []


@each_paper
def test_nbval_compares_every_cell_but_the_opening_verdict(paper):
    cells = code_cells(paper)
    # nbval silently passes a cell that has no execution count.
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    exemptions = [tag for cell in cells for tag in tags(cell) if tag.startswith("nbval") or tag == "raises-exception"]
    assert exemptions == ["nbval-ignore-output"]
    assert not [cell.source for cell in cells if "NBVAL_" in cell.source or "PYTEST_VALIDATE" in cell.source]


@each_paper
def test_the_opening_verdict_is_the_closing_one_which_nbval_compares(paper):
    cells = code_cells(paper)
    (opening,) = (cell for cell in cells if "nbval-ignore-output" in tags(cell))
    assert "remove-cell" in tags(cells[-1])
    assert html(opening) == html(cells[-1]) != []


@each_paper
def test_jupyterlab_folds_the_code_that_the_book_leaves_out(paper):
    for cell in code_cells(paper):
        if "remove-input" in tags(cell) or "parameters" in tags(cell):
            assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == ("parameters" not in tags(cell))


def test_no_code_lists_the_papers():
    """A new chapter takes its files and its line in _toc.yml, so there may be no other list to extend."""
    root = FOLDER.parent
    folders = ("src", "tests", "book", "benchmarks", ".ci", ".github")
    files = [root / "Makefile", root / "pyproject.toml", root / "_config.yml", root / ".ci/run"]
    for folder in folders:
        files += [path for path in (root / folder).rglob("*") if path.suffix in (".py", ".md", ".yml", ".html", ".js")]
    assert [path for path in files if lists_the_papers(path.read_text(encoding="utf-8"))] == []
    assert lists_the_papers(repr(PAPERS))


def lists_the_papers(text):
    name = "(?:" + "|".join(PAPERS) + ")"
    return bool(re.search(rf"{name}(?:(?:\W|\bor\b|\band\b)+{name}){{{len(PAPERS) - 1}}}", text))
