"""The rows of a manuscript's tables that name a symbol, with what each says of its value."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from epiaudit.errors import InputError
from epiaudit.formats.latex.names import names_in, reciprocal_of, split_call, whole_name
from epiaudit.formats.latex.passages import Context
from epiaudit.formats.latex.tokens import Tokens, argument, bare, commands, text_of, token_at, without_spaces

_MARKS = ("$", r"\(", r"\)", *commands("hline toprule midrule bottomrule endhead endfirsthead addlinespace"))
_VALUES = re.compile(r"(?i)value|baseline|estimat|default|fitted|calibrat|nominal|valor|valeur|wert")
_NO_VALUES = re.compile(r"(?i)sensitiv|elasticit|PRCC|p-value|eigenvalue")
_ABOUT_VALUES = re.compile(r"(?i)(?!.*value|.*\().*(range|interval|error|source|reference|method)")


@dataclass(frozen=True)
class Cell:
    """What a table says of a `subject` such as beta or S(0). It is a value only under a heading that says so."""

    subject: str
    is_reciprocal: bool
    tokens: Tokens
    is_value: bool
    row: dict[str, str]  # the words of its row, by their headings
    heading: str
    context: Context


def cells_in(table: Tokens, context: Context) -> Iterator[Cell]:
    """Go through the cells that hold a value, or any digit, in each row that names a symbol."""
    rows = [[[]]]  # type: list[list[Tokens]]
    for token in table:
        if token in (r"\\", r"\tabularnewline"):
            rows.append([[]])
        elif token == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(token)
    rows = [row for row in rows if len(row) > 1]
    if len(rows) > 1 and len(set(map(len, rows))) == 1 and all(map(_subject, rows[0][1:])):  # symbols across the top
        rows = [list(column) for column in zip(*rows, strict=True)]
    headings = [text_of(cell) for cell in rows[0]] if rows else []
    if not _NO_VALUES.search(context.caption):
        for row in rows:
            yield from _cells_of(row, headings if len(row) == len(headings) else [""] * len(row), context)


def _cells_of(row: list[Tokens], headings: list[str], context: Context) -> Iterator[Cell]:
    """Pair each cell with the last symbol on its left, since two tables may stand side by side."""
    words = {heading: text_of(_mathematics(cell)) for heading, cell in zip(headings, row, strict=True)}
    subjects: list[tuple[str, bool]] = []
    is_plain = has_value = False
    for heading, cell in zip(headings, row, strict=True):
        is_value = bool(_VALUES.search(heading)) and not _NO_VALUES.search(heading) and not _ABOUT_VALUES.match(heading)
        subject = None if is_value or re.search(r"(?i)\bunit", heading) else _subject(cell)
        tokens = _mathematics(cell)
        if subject and (has_value or not is_plain):
            subjects, is_plain, has_value = [subject], True, False
        elif not subjects and "$" in cell and not is_value:  # several symbols, or one among words
            formulas = "".join(cell).count("$") // 2
            parts = _between_dollars(cell, formulas)
            subjects = [(name, False) for part in parts for name in sorted(names_in(_mathematics(part)))]
        elif (is_value and text_of(tokens).strip("- ")) or re.match(r"[(\[{]*(\.?\d|\\frac)", text_of(tokens)):
            has_value |= is_value
            for name, is_reciprocal in subjects:
                yield Cell(name, is_reciprocal, tokens, is_value and is_plain, words, heading, context)


def _between_dollars(cell: Tokens, count: int) -> list[Tokens]:
    dollars = [position for position, token in enumerate(cell) if token == "$"]
    return [cell[dollars[2 * number] : dollars[2 * number + 1]] for number in range(min(count, len(dollars) // 2))]


def _mathematics(cell: Tokens) -> Tokens:
    r"""Strip a cell of its rules, its marks of mathematics and the layout of a \multicolumn."""
    tokens = [token for token in cell if token not in _MARKS]
    with suppress(InputError):
        if token_at(tokens, 0) in (r"\multicolumn", r"\multirow"):
            _, position = argument(tokens, tokens.index(without_spaces(tokens)[0]) + 1)
            tokens, _ = argument(tokens, argument(tokens, position)[1])
        return bare(tokens)
    return []


def _subject(cell: Tokens) -> tuple[str, bool] | None:
    r"""Read a cell such as $k$, $S(0)$, $1/\mu$ or 'Recovery rate ($k$)': its subject, and whether that is inverted."""
    if re.fullmatch(r"[^$]+(\( ?\$[^$]+\$ ?\)|, ?\$[^$]+\$) ?", "".join(cell)):
        [cell] = _between_dollars(cell, 1)
    tokens = without_spaces(_mathematics(cell))
    if len(tokens) > 1 and not {"$", r"\(", r"\ensuremath"} & set(cell):
        return None
    inverted = reciprocal_of(tokens)
    head, arguments = split_call(inverted or tokens)
    letter = whole_name(head)
    if letter is None or arguments not in ("", "0"):
        return None
    return letter.full_name + ("(0)" if arguments else ""), bool(inverted)
