"""Every comparison in the chapters can go the other way: a true one is broken, and a false one is corrected."""

import contextlib
import difflib
import io
import math
import operator
import random
import runpy
from decimal import Decimal
from itertools import islice
from pathlib import Path
from unittest.mock import MagicMock

import pytest
import sympy as sp

import epiaudit as ea
from epiaudit.algebra.bounded import built
from epiaudit.model.papers import PAPERS

from .effort import count

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PICTURES = ["flow_diagram", "show_figure", "sliders"]


def audit_of(paper, monkeypatch):
    """Run a chapter without rendering its pictures."""
    for name in PICTURES:
        monkeypatch.setattr(ea, name, MagicMock())
    monkeypatch.setattr(ea.Chapter, "conclude", MagicMock())  # outside a notebook, no cell displays its last claim
    with contextlib.redirect_stdout(io.StringIO()):
        return runpy.run_path(str(NOTEBOOKS / f"{paper}.py"))["audit"]


def places(node, path=()):
    """Each part of a formula outside its exponents, with the positions that lead to it."""
    yield path, node
    for position, part in enumerate(node.args[:1] if node.is_Pow else node.args):
        yield from places(part, (*path, position))


def replaced(node, path, new):
    if not path:
        return new
    parts = list(node.args)
    parts[path[0]] = replaced(parts[path[0]], path[1:], new)
    return built(node.func, parts)


def formula_slips(formula, symbols, chance):
    """The formula with one sign, one subscript or one factor wrong."""
    if formula == 0:
        return [min(symbols, key=str)]

    def lookalike(symbol):
        return sp.Symbol(difflib.get_close_matches(symbol.name, map(str, symbols - {symbol}), n=1, cutoff=0)[0])

    parts = list(places(formula))
    names = [(path, node) for path, node in parts if node.is_Symbol]
    terms = [((*path, n), term) for path, node in parts if node.is_Add for n, term in enumerate(node.args)]
    slips = []
    for where, change in [(terms or parts[:1], operator.neg), (names, lookalike), (parts[:1] + names, lambda x: 2 * x)]:
        changed = (replaced(formula, path, change(node)) for path, node in chance.sample(where, len(where)))
        slips += islice((slip for slip in changed if differ(slip, formula)), count("flips"))
    return slips


def differ(first, second):
    """Whether sympy finds two real values that differ. A change may cancel, as a sign does under a square."""
    symbols = first.free_symbols | second.free_symbols
    point = {symbol: sp.Float(random.Random(symbol.name).uniform(0.1, 0.3), 50) for symbol in symbols}
    try:
        a, b = first.xreplace(point), second.xreplace(point)
    except ValueError:  # a maximum of numbers that are not real
        return False
    return bool(a.is_real and b.is_real and abs(a - b) > 1e-30 * (abs(a) + abs(b)))


def number_slips(printed, tolerance):
    """The last digit moved either way, just past what rounding, truncation and the allowance can explain."""
    number = Decimal(printed)
    unit = Decimal(1).scaleb(number.as_tuple().exponent)
    step = unit * (1 + math.ceil(2 * Decimal(repr(tolerance)) / unit) if tolerance > float(unit) else 2)
    return [str(number + step), str(number - step)]


def slips_of(printed, claim, symbols):
    chance = random.Random(claim.id)
    if isinstance(printed, str):
        return number_slips(printed, claim.tolerance)
    if isinstance(printed, dict):
        keys = chance.sample(list(printed), len(printed))
        filled, empty = (
            [key for key in keys if (printed[key] == 0) == zero][: count("flips")] for zero in (False, True)
        )
        return [
            printed | {key: slip} for key in filled + empty for slip in formula_slips(printed[key], symbols, chance)
        ]
    return formula_slips(printed, symbols, chance)


@pytest.mark.parametrize("paper", PAPERS)
def test_every_verdict_flips(paper, monkeypatch, tally):
    audit = audit_of(paper, monkeypatch)
    symbols = set(map(sp.Symbol, [*audit.model.parameters, *audit.model.states]))
    assert audit.comparisons
    unmoved = []
    for name, comparison in audit.comparisons.items():
        claim = audit[name]
        if claim.verdict == "fails":
            tally["failing claims that hold once corrected"] += 1
            if not comparison.recheck(comparison.corrected).holds:
                unmoved.append((name, "corrected"))
        elif claim.holds:
            slips = slips_of(comparison.printed, claim, symbols)
            assert slips, name
            tally["holding claims that fail once changed"] += 1
            tally["holding claims: changes made to their printed sides"] += len(slips)
            unmoved += [(name, slip) for slip in slips if comparison.recheck(slip).verdict != "fails"]
    assert unmoved == []
