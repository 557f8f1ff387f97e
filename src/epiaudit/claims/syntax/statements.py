"""Statements: comparisons and named properties, joined by `and` and `or`, with each `not` moved down to them."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from epiaudit.claims.syntax.terms import Term, equilibrium_in, read_term, split_call
from epiaudit.claims.syntax.vocabulary import PROPERTIES
from epiaudit.errors import InputError, at, require_known, suggestion
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.model import statements as grammar
from epiaudit.model.model import Model

OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


@dataclass(frozen=True)
class Comparison:
    """An inequality or an equation as written. Once its sides are derived, it is a `Relation`."""

    left: Term
    sign: str
    right: Term


@dataclass(frozen=True)
class Relation:
    """A comparison of formulas, each with the name under which a witness shows it.

    If it speaks of an equilibrium, `if_absent` is its truth where there is none. The equilibria that are
    `cancelled` are named in its text, and have dropped out of its formulas.
    """

    left: sp.Expr
    sign: str
    right: sp.Expr = sp.S.Zero
    names: tuple[str, str] = field(default=("", ""), compare=False)
    if_absent: bool = False
    cancelled: tuple[str, ...] = ()

    @cached_property
    def gap(self) -> sp.Expr:
        return self.left - self.right

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        return set(self.left.free_symbols | self.right.free_symbols)


@dataclass(frozen=True)
class Property:
    """A named property, such as `unstable(endemic)`, of its `subject` or of the `region` that comparisons bound.

    The property `count` says that the number of equilibria lies within the `bounds`.
    """

    name: str
    subject: str = ""
    region: tuple[Statement, ...] = ()
    negated: bool = False
    bounds: tuple[int, float] = (1, math.inf)
    if_absent: bool = False


@dataclass(frozen=True)
class Joined:
    """Statements joined by the `word` "and" or "or"."""

    word: str
    parts: tuple[Statement, ...]


Statement: TypeAlias = Comparison | Relation | Property | Joined


def read_statement(text: str, model: Model, notation: Collection[str]) -> Statement:
    """Read a statement, in plain text or in LaTeX."""
    text = plain_from_latex(text, {*model.names, *notation, *model.equilibria}, model.states)
    return _read(grammar.statement(text), model, notation)


def negation(statement: Statement) -> Statement:
    """Form the statement that is true exactly where this one is false."""
    if isinstance(statement, Joined):
        return Joined("or" if statement.word == "and" else "and", tuple(map(negation, statement.parts)))
    if isinstance(statement, Comparison):
        return replace(statement, sign=OPPOSITES[statement.sign])
    if isinstance(statement, Property):
        return replace(statement, negated=not statement.negated, if_absent=not statement.if_absent)
    return replace(statement, sign=OPPOSITES[statement.sign], if_absent=not statement.if_absent)


def conjuncts(statement: Statement | None) -> list[Statement]:
    """List the statements that must all be true for this one to be."""
    if isinstance(statement, Joined) and statement.word == "and":
        return [required for part in statement.parts for required in conjuncts(part)]
    return [] if statement is None else [statement]


def atoms(statement: Statement) -> Iterator[Statement]:
    """Yield every comparison and property in a statement, and the comparisons that bound a region."""
    if isinstance(statement, Joined):
        for part in statement.parts:
            yield from atoms(part)
        return
    yield statement
    if isinstance(statement, Property):
        yield from statement.region


def _read(parsed: grammar.Chain | grammar.Connected, model: Model, notation: Collection[str]) -> Statement:
    if isinstance(parsed, grammar.Connected):
        parts = tuple(_read(part, model, notation) for part in parsed.parts)
        return negation(parts[0]) if parsed.word == "not" else Joined(parsed.word, parts)
    if not parsed.relations:
        return _property(parsed.sides[0], model, notation)
    chain = tuple(
        Comparison(read_term(left, model, notation), sign, read_term(right, model, notation))
        for left, sign, right in parsed.links
    )
    return chain[0] if len(chain) == 1 else Joined("and", chain)


def _property(text: str, model: Model, notation: Collection[str]) -> Property:
    name, subject = split_call(text)
    name = name.replace("-", "_")
    if name not in PROPERTIES:
        advice = f" Write a comparison such as R0 < 1, or one of {', '.join(PROPERTIES)}."
        raise InputError(f"'{text[:80]}' is not a statement.{suggestion(name, PROPERTIES) or advice}")
    takes = PROPERTIES[name].takes
    with at(name):
        if not takes:
            if subject:
                raise InputError("this speaks of all states. Write it without brackets.")
            return Property(name)
        if takes == "region":
            region = conjuncts(read_statement(subject, model, notation)) if subject else []
            if not region or any(not isinstance(side, Comparison) or side.sign == "!=" for side in region):
                raise InputError(f"give the region by inequalities, as in {name}(N <= Lambda/mu).")
            return Property(name, region=tuple(region))
        if takes == "parameter":
            if not subject:
                raise InputError(f"name the parameter that moves R0, as in {name}(beta).")
            subject = str(model.formula(subject).expression)
            require_known("parameter", [subject], model.parameters)
            return Property(name, subject)
        bounds = (1, 1 if name == "unique" else math.inf)
        return Property(name, equilibrium_in(model, subject or "", takes), bounds=bounds)
