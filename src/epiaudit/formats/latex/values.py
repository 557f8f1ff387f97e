"""The values that a manuscript states, in its tables and its prose."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

from epiaudit.errors import InputError
from epiaudit.formats.latex.definitions import Given
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.names import full_name, split_call, whole_name
from epiaudit.formats.latex.rewriter import plain_from_tokens
from epiaudit.formats.latex.statements import UNIT
from epiaudit.formats.latex.tokens import Token, Tokens, argument, bare, commands, text_of, tokens_of
from epiaudit.model.constants import constant
from epiaudit.model.formula import formula
from epiaudit.model.model import Origin

_TABLE = re.compile(r"\\begin\{(tabular[xy*]?|longtable)\}")
_RULES = commands("hline toprule midrule bottomrule endhead endfirsthead")
_VALUE_HEADING = re.compile(r"(?i)value|baseline|estimate|default")
_OTHER_TABLE = re.compile(r"(?i)sensitiv|elasticit|PRCC|p-value|eigenvalue")
_PER_TIME = rf"(?:/|per)? ?{UNIT.pattern.removeprefix('(?i)')} ?(?:\^ ?\{{ ?- ?1 ?\}})?"
# Words after a number that would change it, or make it one end of a range.
_GOES_ON = re.compile(
    r"(?i) *(\\%|\\times|\\cdot|\\pm|-|–|(to|or|,|, and|and)? *[0-9]"
    r"|per (?!day|week|month|year|hour)|percent|[mb]illion|thousand)"
)


@dataclass(frozen=True)
class Stated:
    """A value in the plain syntax with its line. The `text` is empty where it is no single number."""

    text: str
    line: int
    described: dict[str, str] = field(default_factory=dict)


class Subject(NamedTuple):
    """What a value is stated for: a name, or the initial value of that name."""

    name: str
    is_initial: bool = False


def stated_values(
    tokens: Tokens, givens: dict[str, list[Given]], vocabulary: Vocabulary
) -> dict[Subject, list[Stated]]:
    """Every value that is stated, those in tables first."""
    stated = defaultdict(list)
    for rows in _tables(tokens):
        for (name, is_initial), value in _table_values(rows, vocabulary):
            stated[Subject(vocabulary.spelling(name), is_initial)].append(value)
    for name, candidates in givens.items():
        for given in candidates:
            if given.arguments in ("", "0") and (in_prose := _prose_value(given)):
                stated[Subject(name, is_initial=given.arguments == "0")].append(in_prose)
    return stated


def single_value(name: str, stated: list[Stated], notices: list[str]) -> dict[str, str] | None:
    """The value, if all that are stated agree. Otherwise a notice says why there is none."""
    if not stated:
        return None
    numbers = [formula(each.text).expression for each in stated if each.text]
    if len(numbers) == len(stated) and len(set(numbers)) == 1:
        return {"value": stated[0].text, **stated[0].described}
    listed = ", ".join(dict.fromkeys(f"{each.text or 'no single number'} on line {each.line}" for each in stated[:6]))
    notices.append(f"{name} is left without a value, as the text gives {listed}.")
    return None


def _prose_value(given: Given) -> Stated | None:
    statement, passage = given.statement, given.passage
    if not re.match(r"[-.0-9]|\\frac\{?[0-9]", text_of(given.right)):
        return None
    if given.is_special_case and not given.arguments:
        return None
    after = statement.remark.strip()
    if statement is passage.statements[-1] and not passage.is_display:
        after = after or passage.after + passage.following
    text, unit = _number(text_of(given.right))
    if text == "0" and not given.arguments and not passage.is_display:
        return None  # in prose, a rate of zero is a case under discussion
    if statement.loose or _GOES_ON.match(after):
        text = ""
    unit_after = re.match(rf"(?i) *({_PER_TIME})(?![a-z])", after)
    if unit_after and not unit:
        unit = unit_after[1].strip()
    return Stated(text, statement.line, {"unit": _unit(unit)} if unit else {})


def _number(written: str) -> tuple[str, str]:
    """One number and its unit. A range, a list or a number with its error gives no text."""
    unit = ""
    if ending := re.search(rf"(?i)(?<![a-z]){_PER_TIME}$", written):
        written, unit = written[: ending.start()], _unit(ending[0])
    with suppress(InputError):
        text = plain_from_tokens(bare(tokens_of(written)), Vocabulary())
        if not re.search(r" [-+] |[0-9]\*\(", text) and constant(text):
            return text, unit
    return "", ""


def _unit(written: str) -> str:
    word = UNIT.search(written)
    if word and re.search(r"/|per|\^", written):
        return f"per {word[1].lower()}"
    return written.strip()


def _tables(tokens: Tokens) -> Iterator[list[list[Tokens]]]:
    """The cells of each table, row by row, leaving out tables of sensitivities."""
    position = float_start = 0
    while position < len(tokens):
        token = tokens[position]
        position += 1
        if token.startswith(r"\begin{table"):
            float_start = position
        if not _TABLE.fullmatch(token):
            continue
        rows: list[list[Tokens]] = [[[]]]
        while position < len(tokens) and tokens[position] != token.replace("begin", "end"):
            if tokens[position] == r"\\":
                rows.append([[]])
            elif tokens[position] == "&":
                rows[-1].append([])
            elif tokens[position] not in _RULES:
                rows[-1][-1].append(tokens[position])
            position += 1
        if not (float_start and _OTHER_TABLE.search(_caption(tokens[float_start : position + 300]))):
            yield rows
        float_start = 0


def _caption(tokens: Tokens) -> str:
    with suppress(ValueError):
        return text_of(argument(tokens, tokens.index(Token(r"\caption")) + 1)[0])
    return ""


def _table_values(rows: list[list[Tokens]], vocabulary: Vocabulary) -> Iterator[tuple[Subject, Stated]]:
    """The rows under a heading that has a column of values. Several such columns give several values."""
    headings = _headings(rows)
    columns = [n for n, words in enumerate(headings) if _VALUE_HEADING.search(words) and not _OTHER_TABLE.search(words)]
    for row in rows:
        symbols = [_symbol(cell) for column, cell in enumerate(row) if column not in columns]
        subjects = [symbol for symbol in symbols if symbol]
        if len(row) != len(headings) or not subjects:
            continue
        if len(subjects) > 1 and len(columns) > 1:
            continue  # two tables side by side
        described = _described(row, headings)
        for column in columns:
            cell = _mathematics(row[column])
            if not text_of(cell):
                continue
            if vocabulary.exported:
                text, unit = plain_from_tokens(cell, vocabulary), ""
            else:
                text, unit = _number(text_of(cell))
            if "%" in headings[column]:
                text = ""
            fields = described | {"unit": unit} if unit else described
            yield subjects[0], Stated(text, cell[0].line, fields)


def _headings(rows: list[list[Tokens]]) -> list[str]:
    """The words of the first row that has several cells."""
    for row in rows:
        if len(row) > 1:
            return [text_of(cell) for cell in row]
    return []


def _described(row: list[Tokens], headings: list[str]) -> dict[str, str]:
    """The unit and the origin that a row gives in columns of their own."""
    described = {}
    for heading, cell in zip(headings, row, strict=True):
        words = text_of(_mathematics(cell))
        if re.search(r"(?i)\bunits?\b", heading) and not _VALUE_HEADING.search(heading) and words:
            described["unit"] = _unit(words) if re.fullmatch(f"(?i){_PER_TIME}", words) else words
        if heading == "Origin" and words in get_args(Origin):
            described["origin"] = words
    return described


def _mathematics(cell: Tokens) -> Tokens:
    try:
        return bare([token for token in cell if token not in ("$", r"\(", r"\)")])
    except InputError:
        return []


def _symbol(cell: Tokens) -> Subject | None:
    """What a cell names, if it holds one symbol such as $k$ or $S(0)$."""
    if "$" not in cell and r"\(" not in cell:
        return None
    head, arguments = split_call(_mathematics(cell))
    letter = whole_name(head)
    if letter is None or arguments not in ("", "0") or UNIT.fullmatch(letter.head):
        return None
    return Subject(full_name(letter), is_initial=arguments == "0")
