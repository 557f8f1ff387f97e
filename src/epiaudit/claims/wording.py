"""What a claim says: formally, in plain text and typeset, and as a sentence for a claim that brings none."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import sympy as sp

from epiaudit.analysis.reproduction.splits import Gain
from epiaudit.claims.syntax.entry import Entry
from epiaudit.claims.syntax.statements import Comparison, Joined, Property, Statement
from epiaudit.claims.syntax.terms import Call, Table, Term, call_of, rows_of
from epiaudit.claims.syntax.vocabulary import EQUILIBRIA, PROPERTIES
from epiaudit.model.formula import constant
from epiaudit.model.printing import as_latex, as_text, latex_digits, latex_name

_RELATIONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne"}


def formal(entry: Entry) -> str | None:
    """Write the claim in the syntax of a model file."""
    if entry.conclusion is not None:
        text = _text(entry.conclusion)
        text = f"possible({text})" if entry.possible else text
    elif entry.of is not None and not entry.missing:
        printed = table_text(entry.printed) if entry.printed else _digits(entry, _PLAIN)
        text = f"{table_text(entry.of)} = {printed}"
    else:
        return None
    if entry.hypothesis is not None:
        text = f"if {_text(entry.hypothesis)}, then {text}"
    return ", ".join([text, *(re.sub("[$`]", "", part) for part in _context(entry, _PLAIN))])


def formal_latex(entry: Entry) -> str | None:
    """Typeset it, in lines short enough for a phone."""
    if entry.conclusion is not None:
        lines = [_as_maths(part) for part in _sentence_parts(entry)]
    elif entry.of is None or entry.missing:
        return None
    else:
        lines = [_as_maths(part) for part in _premise(entry)]
        lines += _equations(entry, entry.of)
    lines += [_as_maths(part) for part in _context(entry, _TYPESET)]
    if len(lines) == 1:
        return lines[0]
    return r"\begin{aligned}&" + r" \\ &".join(lines) + r"\end{aligned}"


def sentence(entry: Entry) -> str:
    """Put the claim in words, with its formulas between dollar signs."""
    subject = _quantity_words(entry.of) if entry.of is not None else ""
    if entry.conclusion is not None:
        text = " ".join(_sentence_parts(entry))
    elif entry.missing:
        text = f"the paper gives {subject}" if subject else "the paper makes a statement here"
    elif entry.value is not None:
        text = f"{subject} is ${_digits(entry, _TYPESET)}$"
    else:
        printed = "formula gives" if isinstance(entry.printed, Term) else "entries give"
        text = f"the printed {printed} {subject}"
        if entry.hypothesis is not None:
            text += f", if {_words(entry.hypothesis)}"
    text = ", ".join([text, *_context(entry, _TYPESET)])
    return f"{text[0].upper()}{text[1:]}."


def labels(entry: Entry, witness: Collection[str]) -> dict[str, str]:
    """Typeset the quantity under `of`, and each key of a witness that is a side of one of the claim's comparisons."""
    sides = [side for comparison in entry.comparisons for side in (comparison.left, comparison.right)]
    typeset = {side.text: table_latex(side) for side in sides if side.text in witness}
    for state in entry.model.states:
        own = {f"{state}*": "{#}^*", f"{state}^0": "{#}^0", f"rate({state})": r"\frac{d}{dt} #"}
        own |= {f"{name}({state})": rf"\left. # \right|_{{{latex_name(name)}}}" for name in entry.model.equilibria}
        typeset |= {key: latex.replace("#", latex_name(state)) for key, latex in own.items() if key in witness}
    subjects = [] if entry.of is None else [entry.of, *listed_subjects(entry).values()]
    return typeset | {table_text(subject): table_latex(subject) for subject in subjects}


def listed_subjects(entry: Entry) -> dict[str, Table]:
    """Give the formulas that `of` lists, if it is a list of them, by the names of their entries."""
    if isinstance(entry.of, list):
        return {f"entry {number}": each for number, each in enumerate(entry.of, start=1)}
    return entry.of if isinstance(entry.of, dict) else {}


def split_in_words(moved: Sequence[Gain]) -> str:
    """Name a split between F and V by how it differs from ours."""
    changes = []
    for is_new, role in ((False, "a new infection"), (True, "a transition")):
        terms = [
            f"`{as_text(gain.term)}` in the equation of `{gain.target}`" for gain in moved if gain.is_new == is_new
        ]
        changes += [f"{' and '.join(dict.fromkeys(terms))} as {role}"] if terms else []
    return f"This is the split between F and V that counts {', and '.join(changes)}."


def table_text(table: Table) -> str:
    if isinstance(table, dict):
        return "{" + ", ".join(f"{name}: {table_text(entry)}" for name, entry in table.items()) + "}"
    if isinstance(table, list):
        return "[" + ", ".join(map(table_text, table)) + "]"
    return table.text


def table_latex(table: Table) -> str:
    """Typeset a formula in the order and with the brackets in which it was written, or a table of such."""
    if isinstance(table, dict):
        lines = (f"{latex_name(name)} &: {table_latex(entry)}" for name, entry in table.items())
        return r"\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}"
    if isinstance(table, list):
        rows = (" & ".join(map(table_latex, row)) for row in rows_of(table))
        return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"
    latex = as_latex(table.formula)
    for placeholder, call in table.calls.items():
        template = call.quantity.latex[len(call.arguments) - call.quantity.needs]
        latex = latex.replace(as_latex(placeholder), _filled(template, call))
    return latex


class _Style(NamedTuple):
    """How to write a name, a table, a parameter's value and a printed number."""

    name: Callable[[str], str]
    table: Callable[[Table], str]
    value: Callable[[str], str]
    digits: Callable[[str], str]


_PLAIN = _Style(str, table_text, str, str)
_TYPESET = _Style(
    latex_name,
    table_latex,
    value=lambda text: as_latex(constant(text)),
    digits=latex_digits,
)


def _equations(entry: Entry, of: Table) -> list[str]:
    """Put each derived side beside its printed one, where the two are tables of one shape."""
    printed = entry.printed
    pairs = []
    if isinstance(of, dict) and isinstance(printed, dict) and printed.keys() <= of.keys():
        pairs = [(of[name], side) for name, side in printed.items()]
    elif isinstance(of, list) and isinstance(printed, list) and isinstance(of[0], Term) and len(of) == len(printed):
        pairs = list(zip(of, printed, strict=True))
    if pairs:
        return [f"{table_latex(left)} = {table_latex(right)}" for left, right in pairs]
    is_named = isinstance(printed, dict) or (entry.value and "" not in entry.value)
    right = table_latex(printed) if printed else _digits(entry, _TYPESET)
    sign = ":" if is_named else "="
    return [f"{table_latex(of)} {sign} {right}"]


def _filled(template: str, call: Call) -> str:
    def argument(mark: re.Match[str]) -> str:
        term = call.arguments[int(mark[1]) - 1]
        if isinstance(term, str):
            return rf"\text{{{term.replace('_', ' ')}}}" if term in EQUILIBRIA else latex_name(term)
        is_atom = isinstance(term.formula.expression, sp.Symbol | sp.Rational)
        return table_latex(term) if is_atom else rf"\left({table_latex(term)}\right)"

    return re.sub(r"#(\d)", argument, template)


def _quantity_words(of: Table) -> str:
    call = call_of(of)
    if call and call.quantity.words and len(call.arguments) == call.quantity.needs:
        return _filled(call.quantity.words, call)
    return f"${table_latex(of)}$"


def _premise(entry: Entry) -> list[str]:
    return [] if entry.hypothesis is None else [f"if {_words(entry.hypothesis)},"]


def _sentence_parts(entry: Entry) -> list[str]:
    assert entry.conclusion is not None
    parts = _premise(entry)
    if entry.possible:
        parts.append("for some parameters")
    return [*parts, _words(entry.conclusion)]


def _words(statement: Statement) -> str:
    if isinstance(statement, Joined):
        return _joined(statement, _words)
    if isinstance(statement, Comparison):
        return f"${table_latex(statement.left)} {_RELATIONS[statement.sign]} {table_latex(statement.right)}$"
    assert isinstance(statement, Property)
    predicate, subject = PROPERTIES[statement.name], _subject(statement.subject or "x", _TYPESET)
    if statement.region:
        subject = "the region " + ", ".join(map(_words, statement.region))
    return (predicate.denial if statement.negated else predicate.words).replace("#", subject)


def _subject(name: str, style: _Style) -> str:
    return EQUILIBRIA.get(name) or f"${style.name(name)}$"


def _text(statement: Statement) -> str:
    if isinstance(statement, Joined):
        return _joined(statement, _text)
    if isinstance(statement, Property):
        subject = statement.subject or " and ".join(map(_text, statement.region))
        text = f"{statement.name}({subject})" if subject else statement.name
        return f"not {text}" if statement.negated else text
    assert isinstance(statement, Comparison)
    return f"{statement.left.text} {statement.sign} {statement.right.text}"


def _joined(statement: Joined, write: Callable[[Statement], str]) -> str:
    parts = []
    for part in statement.parts:
        needs_brackets = isinstance(part, Joined) and part.word != statement.word
        parts.append(f"({write(part)})" if needs_brackets else write(part))
    return f" {statement.word} ".join(parts)


def _context(entry: Entry, style: _Style) -> Sequence[str]:
    """Say where the claim is made: in which model, at which state and at which values."""
    parts = []
    if entry.variant:
        parts.append(f"in the variant {re.sub('[^A-Za-z0-9]', ' ', entry.variant)}")
    if entry.only:
        parts.append(f"with only ${', '.join(map(style.name, entry.only))}$")
    if isinstance(entry.at, dict):
        changes = ", ".join(f"{style.name(name)} = {style.table(to)}" for name, to in entry.at.items())
        parts.append(f"with ${changes}$")
    elif call := call_of(entry.at):
        place = f"the critical value of ${style.name(call.argument)}$" if call.argument else _subject(call.name, style)
        parts.append(f"at {place}")
    if entry.values is not None:
        changes = ", ".join(f"{style.name(name)} = {style.value(to)}" for name, to in entry.values.items())
        parts.append(f"at the model's values with ${changes}$" if changes else "at the model's values")
        if entry.vary:
            parts.append(f"for every ${', '.join(map(style.name, entry.vary))}$")
    return parts


def _digits(entry: Entry, style: _Style) -> str:
    numbers = entry.value or {}
    if "" in numbers:
        return style.digits(numbers[""])
    return ", ".join(f"{style.name(name)} = {style.digits(digits)}" for name, digits in numbers.items())


def _as_maths(words: str) -> str:
    """Write a sentence with formulas between dollar signs as one formula."""
    maths = ""
    for position, piece in enumerate(words.split("$")):
        is_prose = position % 2 == 0
        maths += rf"\text{{{piece}}}" if is_prose and piece else piece
    return maths
