"""From a model file and one of its claims to the model, the values and the hypothesis that the claim is about."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from epiaudit.algebra.domain import Domain
from epiaudit.algebra.evaluation import value_at
from epiaudit.analysis.bookkeeping.submodel import restrict
from epiaudit.claims.entry import Entry
from epiaudit.claims.implied import with_shares
from epiaudit.claims.quantities import SPELLINGS
from epiaudit.claims.quantities.bifurcation import LEFT_SCALE, RIGHT_SCALE
from epiaudit.claims.setting import Setting
from epiaudit.claims.statements import Comparison, conjuncts
from epiaudit.claims.terms import Table, Term, read_table, terms_in
from epiaudit.errors import InputError, at
from epiaudit.model.constants import constant
from epiaudit.model.formula import Formula
from epiaudit.model.model import Model, Written
from epiaudit.model.printing import rounded

FREE = {"real": (-sp.oo, sp.oo), "positive": (sp.S.Zero, sp.oo)}  # what declares a free variable under notation


@lru_cache(maxsize=32)
def notation_of(model: Model) -> dict[str, Table]:
    """The paper's abbreviations. A free variable stands for itself."""
    tables: dict[str, Table] = {}
    uses: dict[str, set[str]] = {}
    for name, written in model.notation.items():
        with at(written.place):
            if name in model.names:
                raise InputError(f"the model already has the name {name}. Remove it here, or choose another.")
            if SPELLINGS.get(name, name) == "R0":
                raise InputError("R0 is derived from the equations. Give the paper's formula as a claim of: R0.")
            if _is_free(written, model):
                tables[name] = Term(name, Formula(name, sp.Symbol(name)), {})
                uses[name] = set()
            else:
                tables[name] = read_table(written.content, model, model.notation)
                uses[name] = _names(tables[name])
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        raise InputError(f"notation: {' uses '.join(error.args[1][::-1])}, which is circular.") from None
    return tables


def setting_of(model: Model, entry: Entry, papers_r0: Callable[[str | None], sp.Expr | None]) -> Setting:
    base = with_shares(model.variant(entry.variant) if entry.variant else model)
    pinned = _pinned_by_hypothesis(base, entry)
    whole, part = _models(base, tuple({**(entry.values or {}), **pinned}.items()), entry.only)
    fixed = {sp.Symbol(name): whole.values[sp.Symbol(name)] for name in pinned}
    if entry.is_at_values:
        fixed |= {symbol: value for symbol, value in whole.values.items() if symbol.name not in entry.vary}
    setting = Setting(whole, part, notation_of(base), _domain(whole), fixed, entry.at, papers_r0)
    setting.notices += base.notices
    for values in entry.tries:
        setting.tries.append({sp.Symbol(name): constant(value).expression for name, value in values.items()})
    ours = [name for name, each in base.parameters.items() if each.origin == "assumed" and name in part.parameters]
    setting.ours = {sp.Symbol(name) for name in ours if name not in (entry.values or {})}
    return setting


@lru_cache(maxsize=64)
def _models(base: Model, values: tuple[tuple[str, str], ...], only: tuple[str, ...]) -> tuple[Model, Model]:
    """The same objects for the same claims, so that they share their analysis."""
    whole = replace(base, variants={}).with_values(dict(values)) if values else base
    return whole, restrict(whole, only) if only else whole


def _pinned_by_hypothesis(model: Model, entry: Entry) -> Mapping[str, str]:
    """The parameters that `if` sets to a number, as in theta == 0. That may be the very end of a range."""
    if entry.hypothesis is None:
        return {}
    pinned = {}
    for part in conjuncts(entry.hypothesis):
        if isinstance(part, Comparison) and part.relation == "==" and part.right.formula.expression.is_Rational:
            name = str(part.left.formula.expression)
            if name in model.parameters and name not in (entry.values or {}):
                pinned[name] = part.right.text
    return pinned


@lru_cache(maxsize=64)
def _domain(model: Model) -> Domain:
    """The ranges, with a round typical size for each state. The conditions go into the hypothesis instead."""
    bounds = dict(model.domain.bounds)
    for name, written in model.notation.items():
        if _is_free(written, model):
            bounds[sp.Symbol(name)] = FREE[written.content]
    starts = {}
    with suppress(InputError):
        starts = {state: value_at(start, model.values) for state, start in model.starts.items()}
    smallest = min((size for size in starts.values() if size), default=0)
    sizes = {state: starts.get(state) or smallest for state in model.state_symbols}
    typical = {state: sp.Rational(rounded(size, 2)) for state, size in sizes.items() if size > 0}
    return Domain(bounds, {LEFT_SCALE: sp.S.One, RIGHT_SCALE: sp.S.One, **typical, **model.domain.values})


def _is_free(written: Written, model: Model) -> bool:
    return isinstance(written.content, str) and written.content in FREE and written.content not in model.names


def _names(table: Table) -> set[str]:
    return set().union(*(term.names() for term in terms_in(table)))
