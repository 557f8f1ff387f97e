"""Print the verdicts of a run."""

from collections import Counter
from collections.abc import Sequence

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from epiaudit.cli.runner.ledger import Record

_STYLES = {"holds": "green", "fails": "red", "unproved": "yellow", "undecidable": "dim"}


def print_verdicts(claims: Sequence[Record]) -> None:
    """Every claim of a single paper, or of several those that change a conclusion; then the counts."""
    console = Console(markup=False, highlight=False)
    papers = dict.fromkeys(claim["paper"] for claim in claims)
    if not papers:
        console.print("No claim was displayed.")
        return
    listed = claims
    if len(papers) > 1:
        listed = [claim for claim in claims if claim["weight"] == "conclusion"]
        if listed:
            console.print("Findings that change a conclusion (model-labelled):")
    for claim in listed:
        verdict = (f"{claim['verdict']:<13}", _STYLES[claim["verdict"]])
        console.print(Text.assemble(verdict, claim["id"], (f"  {claim['where']}", "dim")), soft_wrap=True)

    counts = Counter((claim["paper"], claim["verdict"]) for claim in claims)
    table = Table("paper", *(Column(verdict, justify="right") for verdict in _STYLES), box=None, pad_edge=False)
    for paper in papers:
        table.add_row(paper, *(str(counts[paper, verdict]) for verdict in _STYLES))
    console.print("", table, "", sep="\n")
