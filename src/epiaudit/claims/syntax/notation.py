"""The keys `notation` and `assume`, which all the claims of a file share."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from epiaudit.claims.syntax.statements import Statement, conjuncts, read_statement
from epiaudit.claims.syntax.terms import Call, Table, read_table, terms_in
from epiaudit.claims.syntax.vocabulary import SPELLINGS
from epiaudit.errors import InputError, at
from epiaudit.model.model import Model

_RANGES = {"real": (-sp.oo, sp.oo), "positive": (sp.S.Zero, sp.oo)}


def free_variables(model: Model) -> dict[str, tuple[sp.Expr, sp.Expr]]:
    """Give the range of each costate, and of each name that the notation declares real or positive."""
    free = dict.fromkeys(model.control.costates.values() if model.control else (), _RANGES["real"])
    for name, written in model.notation.items():
        if isinstance(written.content, str) and written.content in _RANGES.keys() - model.names:
            free[name] = _RANGES[written.content]
    return free


def extra_names(model: Model) -> set[str]:
    """List the names that a claim may use beside the model's own."""
    return {*model.notation, *free_variables(model)}


@lru_cache(maxsize=32)
def abbreviations(model: Model) -> dict[str, Table]:
    """Read what each of the paper's abbreviations stands for."""
    tables: dict[str, Table] = {}
    free, names = free_variables(model), extra_names(model)
    for name, written in model.notation.items():
        with at(written.place):
            if name in model.names or name in model.equilibria:
                raise InputError(f"the model already has the name {name}. Remove it here, or choose another.")
            if SPELLINGS.get(name, name) == "R0":
                raise InputError("R0 is derived from the equations. Give the paper's formula as a claim of: R0.")
            if name not in free:
                tables[name] = read_table(written.content, model, names)
    try:
        TopologicalSorter({name: _names_in(table) for name, table in tables.items()}).prepare()
    except CycleError as error:
        raise InputError(f"notation: {' uses '.join(error.args[1][::-1])}, which is circular.") from None
    return tables


@lru_cache(maxsize=32)
def assumptions(model: Model) -> list[Statement]:
    """Read the conditions under `assume`."""
    statements = []
    for written in model.assume:
        with at(written.place):
            statements += conjuncts(read_statement(written.content, model, extra_names(model)))
    return statements


def calls_in(tables: Iterable[Table], notation: Mapping[str, Table]) -> list[Call]:
    """List the quantities that some formulas use, directly or through abbreviations."""
    calls: list[Call] = []
    waiting = list(tables)
    seen: set[str] = set()
    while waiting:
        table = waiting.pop()
        for term in terms_in(table):
            calls += term.calls.values()
        for name in sorted(_names_in(table) & notation.keys() - seen):
            seen.add(name)
            waiting.append(notation[name])
    return calls


def _names_in(table: Table) -> set[str]:
    return {name for term in terms_in(table) for name in term.formula.names}
