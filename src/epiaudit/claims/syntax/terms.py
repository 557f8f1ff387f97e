"""A formula of a claim, as written. Its quantities are cut out, and the model's own reader takes the rest."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, TypeAlias, cast

import sympy as sp
from lark import Lark, Token, Tree

from epiaudit.claims.syntax.vocabulary import SPELLINGS, Quantity, equilibria_of, quantities_of
from epiaudit.errors import InputError, at, require_known, unknown
from epiaudit.formats.entries import key_name
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.model.formula import Formula, formula
from epiaudit.model.grammar import check_brackets
from epiaudit.model.model import Model
from epiaudit.model.notation import WORD, plain, respelt

_GRAMMAR = r"""
    start: _piece*
    _piece: NAME | COMMA | OTHER | bracket
    bracket: OPEN _piece* CLOSE

    NAME: /[^\W\d]\w*/
    COMMA: ","
    OPEN: /[(\[{]/
    CLOSE: /[)\]}]/
    OTHER: /\d[\d.]*([eE][+-]?\d+)?|[^\s\w,(){}\[\]]/
    %ignore /\s+/
"""
_AS_LETTERS = str.maketrans("0123456789", "abcdefghij")


@dataclass(frozen=True, eq=False)
class Call:
    """A quantity with its arguments, such as `elasticity(R0, beta)`. An argument that is a name is plain text."""

    name: str
    arguments: tuple[Term | str, ...]
    quantity: Quantity

    @property
    def argument(self) -> str | None:
        """The first argument as text, such as the state in R0(STATE)."""
        if not self.arguments:
            return None
        return self.arguments[0] if isinstance(self.arguments[0], str) else self.arguments[0].text


@dataclass(frozen=True, eq=False)
class Term:
    """The `text` of a formula. In its `formula`, a placeholder stands for each of the `calls`."""

    text: str
    formula: Formula
    calls: Mapping[sp.Symbol, Call]

    def parts(self) -> Iterator[Term]:
        """Yield this term, and every argument of a quantity inside it."""
        yield self
        for call in self.calls.values():
            for argument in call.arguments:
                if isinstance(argument, Term):
                    yield from argument.parts()


Table: TypeAlias = "Term | list[Table] | dict[str, Table]"  # a formula, a vector, a matrix or some named formulas


def call_of(table: Table | None) -> Call | None:
    """Return the quantity, if the table is one and nothing more."""
    return table.calls.get(table.formula.expression) if isinstance(table, Term) else None


def read_table(content: Any, model: Model, notation: Collection[str]) -> Table:
    """Read a formula, or each formula of some nested lists or of a dictionary."""
    if isinstance(content, str):
        content = _unquoted(content)
    if isinstance(content, str):
        return read_term(content, model, notation)
    if not content:
        raise InputError("this has no entry, so there is nothing to compare.")
    if isinstance(content, dict):
        named: dict[str, Table] = {}
        for name, entry in content.items():
            with at(name):
                named[name_in(model, name)] = read_term(entry, model, notation)
        return named
    if not isinstance(content[0], list):
        return [read_term(entry, model, notation) for entry in content]
    if any(not isinstance(row, list) or not row or len(row) != len(content[0]) for row in content):
        raise InputError("the rows of this matrix differ in length.")
    return [[read_term(entry, model, notation) for entry in row] for row in content]


def name_in(model: Model, key: str) -> str:
    """Find the name that a key stands for, in the model's own spelling."""
    return respelt(key_name(key), model.names)


def equilibrium_in(model: Model, written: str, takes: str) -> str:
    """Find the equilibrium that a word such as disease-free or E_1 stands for."""
    name = respelt(written.strip().replace("-", "_").replace(" ", "_"), model.equilibria)
    require_known("equilibrium", [name], equilibria_of(model, takes))
    return name


def rows_of(table: list[Table]) -> list[list[Table]]:
    """List the rows of a matrix. A vector is a column."""
    if isinstance(table[0], list):
        return cast("list[list[Table]]", table)
    return [[entry] for entry in table]


def terms_in(table: Table) -> Iterator[Term]:
    """Yield every formula in a table, and every argument of its quantities."""
    if isinstance(table, Term):
        yield from table.parts()
        return
    for entry in table.values() if isinstance(table, dict) else table:
        yield from terms_in(entry)


def read_term(text: Any, model: Model, notation: Collection[str]) -> Term:
    """Read a formula in the model's names, the paper's notation and the quantities. Nothing is derived yet."""
    if not isinstance(text, str):
        raise InputError("expected a formula here, not a list or a mapping.")
    own_names, quantities = model.names | set(notation), quantities_of(model)
    text = plain(plain_from_latex(text, own_names | set(model.equilibria), model.states))
    spellings = {word: SPELLINGS.get(word) or respelt(word, model.equilibria) for word in WORD.findall(text)}
    named = {word: name for word, name in spellings.items() if name in quantities and word not in own_names}
    calls: dict[sp.Symbol, Call] = {}
    outline, position = "", 0
    for word, bracket in _words(text) if named else ():
        if word not in named or word.start_pos < position:
            continue
        name, arguments, end = named[word], [], word.end_pos
        # R0 (1 - p) is a product, and so is any quantity that takes no argument before a bracket.
        if bracket and quantities[name].takes and (name != "R0" or _holds_one_name(bracket)):
            arguments, end = _arguments(text, bracket), bracket.children[-1].end_pos
        placeholder = "quantity" + str(len(calls)).translate(_AS_LETTERS).rjust(4, "a")
        calls[sp.Symbol(placeholder)] = _call(name, quantities[name], arguments, model, notation)
        outline, position = f"{outline}{text[position : word.start_pos]} {placeholder} ", end
    known = own_names | {"t", *map(str, calls)}
    declared = known - {"t"} | own_names if "(t)" in text.replace(" ", "") else known  # so that S(t) is S
    read = formula(outline + text[position:], declared, model.equations, model.definitions)
    for name in read.names:
        if name not in known:
            error = unknown("name", name, [*sorted(model.names), *notation, *quantities])
            raise InputError(f"{error} An abbreviation goes under notation.")
    return Term(text, read, calls)


def split_call(text: str) -> tuple[str, str | None]:
    """Split `name(inside)` in two. Any other text is all name.

    >>> split_call("invariant(max(S, I) <= 1)"), split_call("f(a) + f(b)")
    (('invariant', 'max(S, I) <= 1'), ('f(a) + f(b)', None))
    """
    check_brackets(text)
    pieces = _parser().parse(text).children
    brackets = [piece for piece in pieces if isinstance(piece, Tree)]
    if not brackets or brackets != pieces[-1:]:
        return text, None
    opening, *_, closing = cast("list[Token]", brackets[0].children)
    return text[: opening.start_pos].strip(), text[opening.end_pos : closing.start_pos].strip()


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def _words(text: str) -> list[tuple[Any, Any]]:
    """List each name from left to right, with the round bracket that follows it, if one does."""
    check_brackets(text)
    found = []
    for node in _parser().parse(text).iter_subtrees():
        for piece, following in pairwise([*node.children, None]):
            if isinstance(piece, Token) and piece.type == "NAME":
                is_call = isinstance(following, Tree) and following.children[0] == "("
                found.append((piece, following if is_call else None))
    return sorted(found, key=lambda pair: pair[0].start_pos or 0)


def _unquoted(text: str) -> Any:
    """Turn a vector or a matrix that was put in quotes, as "[S, I]" is, into lists. Any other text stays as it is."""
    if not (text.startswith("[") and "," in text and split_call(text)[0] == ""):
        return text
    entries = _arguments(text, _parser().parse(text).children[0])
    return list(map(_unquoted, entries)) if len(entries) > 1 else text


def _holds_one_name(bracket: Any) -> bool:
    return len(bracket.children) == 3 and getattr(bracket.children[1], "type", "") == "NAME"


def _arguments(text: str, bracket: Any) -> list[str]:
    marks = [piece for piece in bracket.children if getattr(piece, "type", "") in ("OPEN", "COMMA", "CLOSE")]
    return [text[before.end_pos : after.start_pos].strip() for before, after in pairwise(marks)]


def _call(name: str, quantity: Quantity, texts: list[str], model: Model, notation: Collection[str]) -> Call:
    """Read the arguments that the quantity takes."""
    if not quantity.needs <= len(texts) <= len(quantity.takes):
        raise InputError(f"write {name}({', '.join(quantity.takes).upper()}).")
    if name in ("hamiltonian", "optimal") and model.control is None:
        raise InputError(f"{name} needs the key control, with the controls, the cost and the costates.")
    known = {
        "state": model.states,
        "parameter": tuple(model.parameters),
        "variable": (*model.states, *model.parameters, *notation, "t"),
        "control": model.control.controls if model.control else (),
    }
    arguments: list[Term | str] = []
    for kind, text in zip(quantity.takes, texts, strict=False):
        if kind == "equilibrium":
            arguments.append(equilibrium_in(model, text, "counted"))
            continue
        term = read_term(text, model, notation)
        if kind in known:
            written = term.text if term.calls else str(term.formula.expression)
            with at(name):
                require_known(kind, [written], known[kind])
        arguments.append(written if kind in known else term)
    return Call(name, tuple(arguments), quantity)
