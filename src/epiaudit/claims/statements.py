"""Statements: comparisons and named properties, joined by `and`, `or` and `not`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from epiaudit import limits
from epiaudit.claims.terms import Term, read_term
from epiaudit.errors import InputError, at, require_known, suggestion
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.model.comparisons import AND, OR, comparisons, cut
from epiaudit.model.model import Model

OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
EQUILIBRIA = ("disease_free", "endemic")
# What each property speaks of: one of some words, a parameter, a region, or nothing.
SUBJECTS: dict[str, tuple[str, ...] | str] = {
    "non_negative": "",
    "invariant": "region",
    "attracting": "region",
    "locally_stable": EQUILIBRIA,
    "unstable": EQUILIBRIA,
    "globally_stable": EQUILIBRIA,
    "exists": (*EQUILIBRIA, "stable_endemic", "coexistence"),
    "unique": ("endemic",),
    "forward": "parameter",
    "backward": "parameter",
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """An inequality or an equation as written. Once its sides are derived, it is a sympy relation."""

    left: Term
    relation: str
    right: Term


@dataclass(frozen=True, eq=False)
class Property:
    """A named property, such as `unstable(endemic)`, of its `subject` or of the `region` that comparisons bound."""

    name: str
    subject: str = ""
    region: tuple[Statement, ...] = ()
    negated: bool = False


@dataclass(frozen=True, eq=False)
class Joined:
    """Statements joined by the `word` "and" or "or"."""

    word: str
    parts: tuple[Statement, ...]


Statement: TypeAlias = "Comparison | sp.Rel | Property | Joined"


def read_statement(text: str, model: Model, notation: Collection[str], depth: int = 0) -> Statement:
    """Read a statement, with each `not` moved down to a comparison or a property."""
    if depth > limits.BRACKET_NESTING:
        raise InputError(f"the statement is nested deeper than the limit of {limits.BRACKET_NESTING}.")
    text = re.sub(r"∧|\\land\b|\\wedge\b|\\text\{ *and *\}", " and ", " ".join(text.split())).strip()
    for word, separator in (("or", OR), ("and", rf"{AND}|,(?= )")):
        parts = cut(text, separator)[::2]
        if len(parts) > 1:
            return Joined(word, tuple(read_statement(part, model, notation, depth + 1) for part in parts))
    if denial := re.match(r"(?i)not\b", text):
        return negation(read_statement(text[denial.end() :], model, notation, depth + 1))
    chain = [
        Comparison(read_term(left, model, notation), relation, read_term(right, model, notation))
        for left, relation, right in comparisons(text)
    ]
    if chain:
        return chain[0] if len(chain) == 1 else Joined("and", tuple(chain))
    if text.startswith("(") and text.endswith(")"):
        return read_statement(text[1:-1], model, notation, depth + 1)
    return _property(text, model, notation)


def negation(statement: Statement) -> Statement:
    if isinstance(statement, Joined):
        return Joined("or" if statement.word == "and" else "and", tuple(map(negation, statement.parts)))
    if isinstance(statement, Property):
        return replace(statement, negated=not statement.negated)
    if isinstance(statement, Comparison):
        return replace(statement, relation=OPPOSITES[statement.relation])
    return sp.Rel(statement.lhs, statement.rhs, OPPOSITES[statement.rel_op], evaluate=False)


def conjuncts(statement: Statement) -> list[Statement]:
    """The statements that must all be true for this one to be."""
    if isinstance(statement, Joined) and statement.word == "and":
        required = []
        for part in statement.parts:
            required += conjuncts(part)
        return required
    return [statement]


def atoms(statement: Statement) -> Iterator[Statement]:
    """Every comparison and property in a statement, and the comparisons that bound a region."""
    if isinstance(statement, Joined):
        for part in statement.parts:
            yield from atoms(part)
        return
    yield statement
    if isinstance(statement, Property):
        yield from statement.region


def _property(text: str, model: Model, notation: Collection[str]) -> Property:
    named = re.fullmatch(r"([\w-]+)(?: ?\((.*)\))?", text)
    name = named[1].replace("-", "_") if named else text
    if not named or name not in SUBJECTS:
        advice = suggestion(name, SUBJECTS) or f" Write a comparison such as R0 < 1, or one of {', '.join(SUBJECTS)}."
        raise InputError(f"'{text[:80]}' is not a statement.{advice}")
    subject, takes = (named[2] or "").strip(), SUBJECTS[name]
    with at(name):
        if not takes:
            if subject:
                raise InputError("this speaks of all states. Write it without brackets.")
            return Property(name)
        if takes == "region":
            region = conjuncts(read_statement(subject, model, notation)) if subject else []
            if not region or any(not isinstance(side, Comparison) or side.relation == "!=" for side in region):
                raise InputError(f"give the region by inequalities, as in {name}(N <= Lambda/mu).")
            return Property(name, region=tuple(region))
        if takes == "parameter":
            if not subject:
                raise InputError(f"name the parameter that moves R0, as in {name}(beta).")
            subject = str(model.formula(plain_from_latex(subject, model.names)).expression)
            require_known("parameter", [subject], model.parameters)
            return Property(name, subject)
        subject = re.sub("[- ]", "_", subject)
        require_known("equilibrium", [subject], takes)
        return Property(name, subject)
