"""The size of the package against its budget, and how much its lines are made to hold."""

import ast
from collections.abc import Iterable
from pathlib import Path

from processes import ROOT
from rows import Row

COMPACT = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp, ast.IfExp, ast.NamedExpr)


def lines_of_code() -> list[Row]:
    package = ROOT / "src/epiaudit"
    modules = sorted(package.rglob("*.py"))
    lines = _line_count(modules)
    with_notebooks = lines + _line_count(ROOT.glob("notebooks/*.py"))
    density = 100 * sum(map(_compact_forms, modules)) / lines
    return [
        Row("Size of the package", lines, "lines", _by_folder(package), at_most=15_500),
        Row("Size of the package and the notebooks", with_notebooks, "lines", at_most=18_500),
        Row("Comprehensions, conditional expressions and := in the package", density, "in 100 lines"),
    ]


def _by_folder(package: Path) -> str:
    counts = {}
    for marker in sorted(package.glob("*/__init__.py")):
        counts[marker.parent.name] = _line_count(marker.parent.rglob("*.py"))
    largest_first = sorted(counts, key=counts.__getitem__, reverse=True)
    return ", ".join(f"{folder} {counts[folder]:,}" for folder in largest_first)


def _line_count(paths: Iterable[Path]) -> int:
    return sum(len(path.read_bytes().splitlines()) for path in paths)


def _compact_forms(path: Path) -> int:
    return sum(isinstance(node, COMPACT) for node in ast.walk(ast.parse(path.read_bytes())))
