"""What a manuscript's tables say of the values of its symbols."""

import re
from collections.abc import Iterator
from contextlib import suppress

from epiaudit.errors import InputError
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.names import Symbol, names_in, symbol_of
from epiaudit.formats.latex.rewriter import plain_from_tokens
from epiaudit.formats.latex.statements import nested
from epiaudit.formats.latex.tokens import Token, Tokens, after_option, bare, commands, text_of, without_spaces
from epiaudit.formats.latex.values import Stated

_MARKS = ("$", r"\(", r"\)", *commands("hline toprule midrule bottomrule endhead endfirsthead addlinespace"))
_VALUES = re.compile(r"(?i)value|baseline|estimat|default|fitted|calibrat|nominal|median|mean\b|valor|valeur|wert")
_INDICES = re.compile(r"(?i)sensitiv|elasticit|PRCC|p-value|eigenvalue")
_ABOUT_VALUES = re.compile(r"(?i)(?!.*value|.*\().*(range|interval|error|source|reference|method)")
_UNITS = re.compile(r"(?i)(?!.*value).*\b(unit|dimension)")
_SCALE = re.compile(r"(?i)%|percent|10|thousand|illion")  # in a heading or a unit, where it would change the number
_NUMERIC = re.compile(r"[(\[{]*(\.?\d|\\frac)")
_RANGE = re.compile(r"(?<=[0-9}]) ?[(\[][^][()]*[0-9}] ?(,|-+|–|to) ?[0-9][^][()]*[)\]]$")  # after a value: 3 (1-5)


def stated_in(table: Tokens, caption: str, vocabulary: Vocabulary) -> Iterator[tuple[str, Stated]]:
    """Go through the values and other numbers in each row that names a symbol, with subjects such as beta or S(0)."""
    rows = _rows(table)
    if len(rows) > 1 and len(set(map(len, rows))) == 1 and all(map(_symbol_in, rows[0][1:])):  # symbols across the top
        rows = [list(column) for column in zip(*rows, strict=True)]
    headings = [text_of(cell) for cell in max(rows, key=len, default=[])]
    for row in [] if _INDICES.search(caption) else rows:
        yield from _in_row(row, headings if len(row) == len(headings) else [""] * len(row), vocabulary)


def _rows(table: Tokens) -> list[list[Tokens]]:
    rows: list[list[Tokens]] = [[[]]]
    for token, is_nested in zip(table, nested(table), strict=True):  # a cell may hold a small table of its own
        if token in (r"\\", r"\tabularnewline") and not is_nested:
            rows.append([[]])
        elif token == "&" and not is_nested:
            rows[-1].append([])
        else:
            rows[-1][-1].append(token)
    return [[first[after_option(first, 0) :], *others] for first, *others in rows if others]


def _in_row(row: list[Tokens], headings: list[str], vocabulary: Vocabulary) -> Iterator[tuple[str, Stated]]:
    """Pair each cell with the last symbol on its left, since two tables may stand side by side."""
    words = {heading: text_of(_mathematics(cell)) for heading, cell in zip(headings, row, strict=True)}
    has_values = any(map(_is_of_values, headings[1:]))
    symbol, is_served = None, False
    mentioned: set[str] = set()
    for heading, cell in zip(headings, row, strict=True):
        is_value = cell is not row[0] and _is_of_values(heading)
        written = text_of(_mathematics(cell))
        found = None if is_value or _UNITS.match(heading) else _symbol_in(cell)
        if found and (is_served or not symbol):
            symbol, is_served = found, False
        elif not symbol and not mentioned and "$" in cell and not is_value:  # several symbols, or one among words
            mentioned = names_in(_mathematics(_between_dollars(cell)))
        elif written.strip("- ") if is_value else not has_values and _NUMERIC.match(written):
            is_served |= is_value
            stated = Stated(written, without_spaces(cell)[0].place, is_in_table=True, origin=words.get("Origin", ""))
            if symbol and is_value:
                yield from _value(stated, cell, symbol, heading, words, vocabulary)
                continue
            for subject in [symbol.subject] if symbol else sorted(mentioned):
                yield subject, stated.objected("not one symbol under a heading such as Value")


def _is_of_values(heading: str) -> bool:
    return bool(_VALUES.search(heading)) and not _INDICES.search(heading) and not _ABOUT_VALUES.match(heading)


def _value(
    stated: Stated, cell: Tokens, symbol: Symbol, heading: str, words: dict[str, str], vocabulary: Vocabulary
) -> Iterator[tuple[str, Stated]]:
    """Read a value with its unit, which its row or its heading may give. The time's own row gives none."""
    units = [each for title, each in words.items() if _UNITS.match(title)] + re.findall(r"\((.*)\)", heading)
    subject = symbol.subject + "(0)" * (symbol.subject in vocabulary.states and "initial" in heading.lower())
    if vocabulary.exported:
        yield subject, stated.holding(plain_from_tokens(_mathematics(cell), vocabulary), "".join(units))
    elif _SCALE.search(" ".join([heading, *units])):
        yield subject, stated.objected("its heading or unit scales it")
    elif subject != "t" or not any(re.search(r"(?i)\btime\b(?!.*(rate|-1))", each) for each in words.values()):
        yield subject, stated.read(_RANGE.sub("", stated.written), "".join(units[:1]), symbol.is_reciprocal)


def _between_dollars(cell: Tokens) -> Tokens:
    dollars = [position for position, token in enumerate(cell) if token == "$"]
    return [token for start, end in zip(dollars[::2], dollars[1::2], strict=False) for token in cell[start:end]]


def _mathematics(cell: Tokens) -> Tokens:
    """Strip a cell of its rules and of its marks of mathematics."""
    with suppress(InputError):
        return bare([Token(" ") if token in _MARKS else token for token in cell])
    return []


def _symbol_in(cell: Tokens) -> Symbol | None:
    r"""Read a cell such as $k$, $S(0)$, $1/\mu$ or 'Recovery rate ($k$)'."""
    if re.fullmatch(r"[^$]+(\( ?\$[^$]+\$ ?\)|, ?\$[^$]+\$) ?", "".join(cell)):
        cell = _between_dollars(cell)
    tokens = without_spaces(_mathematics(cell))
    is_mathematics = len(tokens) == 1 or {"$", r"\(", r"\ensuremath"} & set(cell)
    symbol = symbol_of(tokens) if is_mathematics else None
    return symbol if symbol and symbol.arguments in ("", "0") else None
