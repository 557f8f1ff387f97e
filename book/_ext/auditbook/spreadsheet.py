"""The ledger as CSV."""

import csv
import io
from collections.abc import Iterable

from epiaudit.cli.runner.ledger import Record

COLUMNS = (
    *("id", "paper", "where", "statement", "verdict", "evidence", "tolerance", "printed", "derived", "witness"),
    *("detail", "note", "weight", "kind", "copy_damage", "proved_here"),
    *("reading", "gap", "decided_by", "formal", "notices", "proof", "finding", "cause", "outcome"),
)


def as_csv(claims: Iterable[Record]) -> str:
    """One row for each claim. The byte-order mark tells spreadsheets that the text is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(COLUMNS)
    writer.writerows([_cell(claim.get(column)) for column in COLUMNS] for claim in claims)
    return "\ufeff" + text.getvalue()


def _cell(value: object) -> str:
    """A spreadsheet would run `-a*b`, read `1/5` as a date and `(6)` as -6; an apostrophe keeps them text."""
    if isinstance(value, dict):
        value = "; ".join(f"{name} = {text}" for name, text in value.items())
    if isinstance(value, list | tuple):
        value = " ".join(value)
    text = "" if value is None else str(value)
    return text if not text or text[0].isalpha() else f"'{text}"
