"""Print the verdicts of a run."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from epiaudit.claims.claim import Claim, Outcome
from epiaudit.cli.runner.ledger import Record

_STYLES = {"holds": "green", "holds after repair": "green", "fails": "red", "unproved": "yellow"}


def print_verdicts(claims: Sequence[Record]) -> None:
    """Print every claim of a single paper, or of several those that change a conclusion; then the counts."""
    console = Console(markup=False, highlight=False)
    papers = dict.fromkeys(claim["paper"] for claim in claims)
    if not papers:
        console.print("No claim was displayed.")
        return
    listed = claims
    outcomes = {claim["id"]: Claim.from_json(claim).outcome for claim in claims}
    if len(papers) > 1:
        listed = [claim for claim in claims if claim["weight"] == "conclusion"]
        if listed:
            console.print("Findings that change a conclusion (model-labelled):")
    for claim in listed:
        verdict = (f"{outcomes[claim['id']]:<20}", _STYLES.get(outcomes[claim["id"]], "dim"))
        console.print(Text.assemble(verdict, claim["id"], (f"  {claim['where']}", "dim")), soft_wrap=True)

    counts = Counter((claim["paper"], outcomes[claim["id"]]) for claim in claims)
    shown = [outcome for outcome in get_args(Outcome) if outcome in outcomes.values()]
    table = Table("paper", *(Column(verdict, justify="right") for verdict in shown), box=None, pad_edge=False)
    for paper in papers:
        table.add_row(paper, *(str(counts[paper, verdict]) for verdict in shown))
    console.print("", table, "", sep="\n")
