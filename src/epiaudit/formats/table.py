"""A table of parameters, as a spreadsheet saves it: with any delimiter, a title, decimal commas and other columns."""

import csv
import io
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, get_args

from epiaudit import limits
from epiaudit.errors import InputError, at
from epiaudit.files import decoded, file_beside, read_bytes
from epiaudit.formats.entries import Entry, key_name
from epiaudit.model.grammar import decimal_comma
from epiaudit.model.model import Origin

_SYMBOL_HEADINGS = ("symbol", "notation", "parameter", "param", "name", "variable")  # the likeliest first
_HEADINGS = {
    "value": re.compile(r"\b(values?|baseline|estimates?|default)\b(?!.*\brange)"),
    "unit": re.compile(r"^(units?|dimensions?)\b"),
    "meaning": re.compile(r"\b(description|meaning|definition|interpretation)s?\b"),
    "origin": re.compile(r"^origin$"),
}
_NO_VALUE = ("", "-", "–", "—", "na", "n/a", "varied", "varies", "variable", "estimated", "fitted")
_GROUPED = r"(?<![0-9.,])[1-9][0-9]{0,2}%s[0-9]{3}(?![0-9.,]|[eE][-+]?[0-9])"  # 1,500 or 1.500


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_lone_cell(self) -> bool:
        """Whether only one cell is filled, as in a title or a note."""
        return len(self.cells) - self.cells.count("") < 2


def names_a_table(entry: Entry) -> bool:
    return isinstance(entry.content, str) and entry.content.lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".xls"))


def table_entries(
    entry: Entry, folder: Path | None, states: Collection[str]
) -> tuple[dict[str, Entry], dict[str, Entry]]:
    """Return the parameters and the initial values in the table that the entry names."""
    file = str(entry.content)
    with at(entry.place("parameters")):
        if file.lower().endswith((".xlsx", ".xls")):
            raise InputError(f"a workbook cannot be read. Save '{file[:80]}' as CSV.")
        content = read_bytes(file_beside(file, folder), limits.YAML_BYTES)
    with at(file):
        delimiter, columns, rows = _layout(decoded(content))
        if not rows:
            raise InputError("there is no parameter under the heading.")
    mark = _decimal_mark([cells[columns["value"]] for _, cells in rows], delimiter)
    parameters: dict[str, Entry] = {}
    initial: dict[str, Entry] = {}
    for line, cells in rows:
        place = Entry("", line, file=file)
        with at(place.place("")):
            fields = {key: cells[column] for key, column in columns.items()}
            symbol = fields.pop("symbol")
            name = key_name(re.sub(r"\(0\)(\$?)$", r"\1", symbol))
            if delimiter == ",":
                _refuse_cut_number(cells, columns)
            fields["value"] = _number(fields["value"], mark)
            if fields.get("origin", "").lower() not in get_args(Origin):
                fields.pop("origin", None)  # a citation
            if name in parameters or name in initial:
                raise InputError(f"'{name}' is given twice. Keep one.")
        if name not in states:
            pairs = tuple((place.holding(key), place.holding(text)) for key, text in fields.items())
            parameters[name] = place.holding(pairs)
        elif fields["value"]:
            initial[name] = place.holding(fields["value"])
    return parameters, initial


def _layout(text: str) -> tuple[str, dict[str, int], list[Row]]:
    """Return the delimiter, the column of each field, and the rows that hold parameters."""
    tables = {delimiter: _rows(text, delimiter) for delimiter in "\t;|,"}
    for delimiter, rows in tables.items():
        for position, (line, heading) in enumerate(rows):
            with at(line):
                columns = _columns(heading)
            if columns:
                return delimiter, columns, _body(rows[position + 1 :], heading, columns)
    for delimiter, rows in tables.items():
        body = _upright([row for row in rows if not row.is_lone_cell])
        if body and all(
            len(cells) == 2 for _, cells in body
        ):  # names and values, perhaps under a heading in other words
            return delimiter, {"symbol": 0, "value": 1}, body if re.search("[0-9]", body[0].cells[1]) else body[1:]
    raise InputError("no row names the columns. Head one column Symbol and another Value.")


def _upright(rows: list[Row]) -> list[Row]:
    """Return one row for each parameter, where a row of names stands above a single row of values."""
    if len(rows) != 2:
        return rows
    (_, names), (line, values) = rows
    if len(names) == len(values) and all(map(_is_name, names)) and all(map(_is_number, values)):
        return [Row(line, [name, value]) for name, value in zip(names, values, strict=True)]
    return rows


def _is_number(cell: str) -> bool:
    return bool(re.match(r"\$?[-+−]?\.?[0-9]", cell)) and not re.fullmatch(r"1 ?/ ?[a-z]+", cell)


def _rows(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            cells = [" ".join(cell.split()) for cell in cells]
            if any(cells) and not cells[0].startswith("#") and not re.fullmatch(r"[-:= ]*", "".join(cells)):
                rows.append(Row(reader.line_num, cells))
            if len(rows) > limits.TABLE_ROWS:
                raise InputError(f"there are more than the limit of {limits.TABLE_ROWS:,} rows.")
    except csv.Error as error:
        raise InputError(f"this is not a table ({error}).", reader.line_num) from None
    return rows


def _columns(heading: list[str]) -> dict[str, int]:
    """Return the column of each field, or nothing if this row is no heading."""
    words = [cell.lower().replace("_", " ").strip("* ") for cell in heading]
    matches = {}
    for key, pattern in _HEADINGS.items():
        matches[key] = [column for column, word in enumerate(words) if pattern.search(word)]
    symbols = []
    for name in _SYMBOL_HEADINGS:
        symbols += [column for column, word in enumerate(words) if re.fullmatch(f"{name}s?( name)?", word)]
    if not symbols or not matches["value"]:
        return {}
    if len(matches["value"]) > 1:
        first, second = (heading[column][:40] for column in matches["value"][:2])
        raise InputError(f"the values may be those under '{first}' or under '{second}'. Keep one such column.")
    if len(symbols) > 1 and not matches["meaning"]:
        matches["meaning"] = symbols[1:]  # beside Symbol, a column Parameter says what it is
    return {"symbol": symbols[0]} | {key: columns[0] for key, columns in matches.items() if columns}


def _body(rows: list[Row], heading: list[str], columns: dict[str, int]) -> list[Row]:
    """Return the rows under the heading, without subheadings, notes and repeats of the heading."""
    width = max(column for column, cell in enumerate(heading) if cell) + 1
    heading_unit = re.search(r"\((.+)\)", heading[columns["value"]])
    if heading_unit and "unit" not in columns:
        columns["unit"] = width
    body = []
    for row in rows:
        line, cells = row
        if cells == heading or cells[0].lower() in ("total", "sum") or row.is_lone_cell:
            continue
        if any(cells[width:]):
            raise InputError(
                "there are more cells than headings, so a comma may have cut one in two. "
                "Put quotes around it, and write decimals with a point.",
                line,
            )
        cells = (cells + [""] * width)[:width]
        cells.append(heading_unit[1] if heading_unit else "")
        if _is_name(cells[columns["symbol"]]) or cells[columns["value"]]:
            body.append(Row(line, cells))
    return body


def _refuse_cut_number(cells: list[str], columns: dict[str, int]) -> None:
    """Where commas part the cells, 0,01 leaves a whole number with its decimals in the next column."""
    after = columns["value"] + 1
    value, following = cells[after - 1], "".join(cells[after : after + 1])
    if not value.isdigit() or not re.fullmatch(r"[0-9]+(?:[eE][-+]?[0-9]+)?", following):
        return
    if value == "0" or following[0] == "0" or (after in columns.values() and following != "1"):
        raise decimal_comma(f"{value},{following}")


def _is_name(cell: str) -> bool:
    with suppress(InputError):
        return bool(key_name(cell.removesuffix("(0)")))
    return False


def _decimal_mark(values: list[str], delimiter: str) -> str:
    """Return the decimal mark that the values show, or nothing if they leave it open."""
    shown = set()
    for value in values:
        for mark in ".,":
            rest = re.sub(_GROUPED % re.escape(mark), "", value[:200])
            if re.search(rf"(?<![0-9.,])[0-9]+\{mark}[0-9]+(?![0-9.,])", rest):
                shown.add(mark)
    if not shown and delimiter != ";" and not any("," in value for value in values):
        return "."
    return shown.pop() if len(shown) == 1 else ""


def _number(value: str, mark: str) -> str:
    """Return the value with a decimal point and no separators of thousands."""
    if value.lower() in _NO_VALUE:
        return ""
    value = value.removeprefix("=").removeprefix("'")
    if re.fullmatch(r"\([0-9.,]+\)", value):
        raise InputError(f"'{value[:80]}' is ambiguous: a spreadsheet may print a negative number so. Use no brackets.")
    if not re.match(r"[-+−]?[0-9]", value):
        return value
    value = re.sub(r"^[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+\b", _digits, value)
    for separator in {".", ","} - {mark}:
        groups = "+" if mark else "{2,}"  # with no known decimal mark, a single group may be decimals
        thousands = rf"(?<![0-9.,])[1-9][0-9]{{0,2}}(?:\{separator}[0-9]{{3}}){groups}(?![0-9])"
        value = re.sub(thousands, _digits, value)
    if mark == ",":
        return re.sub(r"(?<=[0-9]),(?=[0-9])", ".", value)
    if not mark and re.search(_GROUPED % r"\.", value):
        raise InputError(f"the point in '{value[:80]}' is ambiguous: it may be a decimal point or separate thousands.")
    if re.search("[0-9],[0-9]", value):
        raise decimal_comma(value[:80])
    return value


def _digits(number: re.Match[str]) -> str:
    return re.sub(r"\D", "", number[0])
