"""A formula of a claim, as written. Its quantities are cut out, and the model's own reader takes the rest."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, cast

import sympy as sp

from epiaudit import limits
from epiaudit.claims.quantities import QUANTITIES, SPELLINGS
from epiaudit.errors import InputError, at, require_known, unknown
from epiaudit.formats.entries import key_name
from epiaudit.formats.latex.formula import is_latex, plain_from_latex
from epiaudit.model.comparisons import cut
from epiaudit.model.formula import Formula
from epiaudit.model.indices import respelt
from epiaudit.model.model import Model
from epiaudit.model.notation import plain

_NAME = re.compile(r"[^\W\d]\w*")
_AS_LETTERS = str.maketrans("0123456789", "abcdefghij")


@dataclass(frozen=True, eq=False)
class Call:
    """A quantity with its arguments, such as `elasticity(R0, beta)`."""

    name: str
    arguments: tuple[Term, ...]

    @property
    def texts(self) -> list[str]:
        """The arguments as written."""
        return [argument.text for argument in self.arguments]


@dataclass(frozen=True, eq=False)
class Term:
    """The `text` of a formula. In its `formula`, a placeholder stands for each of the `calls`."""

    text: str
    formula: Formula
    calls: Mapping[sp.Symbol, Call]

    @property
    def call(self) -> Call | None:
        """The quantity, if the term is one and nothing more."""
        return self.calls.get(self.formula.expression)

    def names(self) -> Iterator[str]:
        """Every name that the term uses, and every quantity."""
        yield from self.formula.names
        for call in self.calls.values():
            yield call.name
            for argument in call.arguments:
                yield from argument.names()


Table: TypeAlias = "Term | list[Table] | dict[str, Table]"  # a formula, a vector, a matrix or some named formulas


def call_of(table: Table | None) -> Call | None:
    """The quantity, if the table is one and nothing more."""
    return table.call if isinstance(table, Term) else None


def read_table(content: Any, model: Model, notation: Collection[str]) -> Table:
    """Read a formula, or each formula of some nested lists or of a dictionary."""
    if isinstance(content, str):
        return read_term(content, model, notation)
    if not content:
        raise InputError("this has no entry, so there is nothing to compare.")
    if isinstance(content, dict):
        named: dict[str, Table] = {}
        for name, entry in content.items():
            with at(name):
                named[name_in(model, name)] = read_term(_text(entry), model, notation)
        return named
    if not isinstance(content[0], list):
        return [read_term(_text(entry), model, notation) for entry in content]
    if any(not isinstance(row, list) or not row or len(row) != len(content[0]) for row in content):
        raise InputError("the rows of this matrix differ in length.")
    return [[read_term(_text(entry), model, notation) for entry in row] for row in content]


def name_in(model: Model, key: str) -> str:
    """The name that a key stands for, in the model's own spelling."""
    return respelt(key_name(key), model.names)


def rows_of(table: list[Table]) -> list[list[Table]]:
    """The rows of a matrix. A vector is a column."""
    if isinstance(table[0], list):
        return cast("list[list[Table]]", table)
    return [[entry] for entry in table]


def terms_in(table: Table) -> Iterator[Term]:
    if isinstance(table, Term):
        yield table
        return
    entries = table.values() if isinstance(table, dict) else table
    for entry in entries:
        yield from terms_in(entry)


def read_term(text: str, model: Model, notation: Collection[str], depth: int = 0) -> Term:
    """Read a formula in the model's names, the paper's notation and the quantities. Nothing is derived yet."""
    if depth > limits.BRACKET_NESTING:
        raise InputError(f"quantities are nested deeper than the limit of {limits.BRACKET_NESTING}.")
    own_names = model.names | set(notation)
    if is_latex(text):
        text = plain_from_latex(text, own_names, model.states)
    text = plain(text)
    calls: dict[sp.Symbol, Call] = {}
    written: dict[str, str] = {}
    outline, position = "", 0
    while word := _NAME.search(text, position):
        name = SPELLINGS.get(word[0], word[0])
        if word[0] in own_names or name not in QUANTITIES:
            outline, position = outline + text[position : word.end()], word.end()
            continue
        arguments, end = _arguments(text, word.end(), name, model)
        placeholder = "quantity" + str(len(calls)).translate(_AS_LETTERS).rjust(4, "a")
        call = Call(name, tuple(read_term(argument, model, notation, depth + 1) for argument in arguments))
        calls[sp.Symbol(placeholder)] = _checked(call, model, notation)
        written[placeholder] = text[word.start() : end]
        outline, position = f"{outline}{text[position : word.start()]} {placeholder} ", end
    return Term(text, _formula(outline + text[position:], model, notation, written), calls)


def _formula(outline: str, model: Model, notation: Collection[str], written: Mapping[str, str]) -> Formula:
    try:
        return model.formula(outline, [*notation, *written, "t"])
    except InputError as error:
        message = str(error)
        if stranger := re.match(r"unknown name '(\w+)'", message):
            message = str(unknown("name", stranger[1], [*sorted(model.names), *notation, *QUANTITIES]))
            message += " An abbreviation goes under notation."
        for placeholder, call in written.items():
            message = message.replace(placeholder, call)
        raise InputError(message) from None


def _arguments(text: str, start: int, name: str, model: Model) -> tuple[list[str], int]:
    """The arguments that follow a quantity's name, and where they end. `R0 (1 - p)` has none: it is a product."""
    opening = re.compile(r" ?\(").match(text, start)
    if not opening or not QUANTITIES[name].takes:
        return [], start
    depth = 0
    for bracket in re.compile(r"[()]").finditer(text, start):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            inside = text[opening.end() : bracket.start()]
            if name == "R0" and not _NAME.fullmatch(inside.strip()):
                return [], start
            return cut(inside, ",")[::2], bracket.end()
    raise InputError(f"unclosed bracket after {name} in '{text[:80]}'. Add ')'.")


def _checked(call: Call, model: Model, notation: Collection[str]) -> Call:
    """The call, if it has the arguments that its quantity takes."""
    quantity = QUANTITIES[call.name]
    if not quantity.needs <= len(call.arguments) <= len(quantity.takes):
        raise InputError(f"write {call.name}({', '.join(quantity.takes).upper()}).")
    known = {
        "state": model.states,
        "parameter": tuple(model.parameters),
        "variable": (*model.states, *model.parameters, *notation, "t"),
    }
    arguments = []
    for kind, argument in zip(quantity.takes, call.arguments, strict=False):
        if kind in known:
            if not argument.calls:  # a name, which takes the model's own spelling
                argument = replace(argument, text=str(argument.formula.expression))
            with at(call.name):
                require_known(kind, [argument.text], known[kind])
        arguments.append(argument)
    return Call(call.name, tuple(arguments))


def _text(entry: Any) -> str:
    if not isinstance(entry, str):
        raise InputError("expected a formula here, not a list or a mapping.")
    return entry
