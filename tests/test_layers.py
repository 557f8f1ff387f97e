"""The shape of the package: layers that import one way, no knowledge of any paper, and a documented public API."""

import ast
import doctest
import re
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import epiaudit
from epiaudit.papers import PAPERS

PACKAGE = Path(epiaudit.__file__).parent
# Each may import itself and those after it.
FOLDERS = ["cli", "display", "claims", "proofs", "analysis", "numerics", "formats", "model", "algebra", "papers"]
LAYERS = ["__main__", *FOLDERS, "files", "errors", "limits"]
SOURCES = {
    path.relative_to(PACKAGE).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(PACKAGE.rglob("*.py"))
    if path != PACKAGE / "__init__.py" and not path.is_relative_to(PACKAGE / "notebooks")
}


def imported_names(path, source):
    """The full name of everything that a module imports, inside functions too."""
    package = ".".join(["epiaudit", *Path(path).parent.parts])
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def upward_imports(path, source):
    """What a module takes from a higher layer, or from the public API, which stands above them all."""
    own = Path(path).with_suffix("").parts[0]
    allowed = LAYERS[LAYERS.index(own) :]
    ours = [name for name in imported_names(path, source) if name.split(".")[0] == "epiaudit"]
    return [name for name in ours if name.partition(".")[2].split(".")[0] not in allowed]


def order_inside_analysis(sources):
    """The folders and loose modules of analysis, each after those that it imports. A cycle raises CycleError."""
    uses = {}
    for path, source in sources.items():
        layer, *inner = Path(path).with_suffix("").parts
        if layer == "analysis":
            names = [name for name in imported_names(path, source) if name.startswith("epiaudit.analysis.")]
            uses.setdefault(inner[0], set()).update({name.split(".")[2] for name in names} - {inner[0]})
    return list(TopologicalSorter(uses).static_order())


def papers_named(source):
    """The papers that a module names outside its doctests."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            for example in doctest.DocTestParser().get_examples(ast.get_docstring(node) or ""):
                for line in (example.source + example.want).splitlines():
                    source = source.replace(line, "", 1) if any(paper in line for paper in PAPERS) else source
    return [paper for paper in PAPERS if re.search(paper.replace("_", "[ _-]"), source, re.IGNORECASE)]


def test_the_layers_import_one_way():
    assert {Path(path).with_suffix("").parts[0] for path in SOURCES} == set(LAYERS)
    assert {path: found for path, source in SOURCES.items() if (found := upward_imports(path, source))} == {}


@pytest.mark.parametrize(
    "source",
    [
        "def f():\n    from epiaudit.display.html import table",
        "import epiaudit.claims.claim",
        "from ..cli import main",
        "from epiaudit import load",
        "import epiaudit",
    ],
)
def test_an_upward_import_is_noticed(source):
    assert upward_imports("analysis/example.py", source)


def test_the_folders_of_analysis_have_no_cycle():
    order = order_inside_analysis(SOURCES)
    assert order.index("bookkeeping") < order.index("reproduction") < order.index("equilibria")


def test_a_cycle_inside_analysis_is_noticed():
    late_import = "def f():\n    from ..equilibria.steady import steady"
    with pytest.raises(CycleError):
        order_inside_analysis(SOURCES | {"analysis/reproduction/example.py": late_import})


def test_only_the_folder_of_papers_names_one():
    general = {path: source for path, source in SOURCES.items() if not path.startswith("papers/")}
    assert {path: found for path, source in general.items() if (found := papers_named(source))} == {}


def test_a_paper_is_noticed_beside_a_doctest_that_names_it():
    documented = 'def f():\n    """\n    >>> load("two_sex")\n    """\n'
    assert papers_named(documented) == []
    assert papers_named(documented + '    return load("two_sex")\n') == ["two_sex"]
    assert papers_named("# as in the two-sex model") == ["two_sex"]


def test_every_public_name_has_a_docstring_of_its_own():
    # A dataclass without one is given its signature.
    docstrings = {name: getattr(epiaudit, name).__doc__ for name in epiaudit.__all__}
    assert [name for name, text in docstrings.items() if not text or text.startswith(f"{name}(")] == []
