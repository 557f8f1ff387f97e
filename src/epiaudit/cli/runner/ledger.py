"""The ledger: the claims that executed notebooks display, printed and kept beside them as claims.json."""

import json
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import nbformat
from nbformat import NotebookNode
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from epiaudit.claims import CLAIMS_MIME
from epiaudit.claims.claim import Claim, Outcome
from epiaudit.errors import InputError
from epiaudit.files import write_whole

FILE_NAME = "claims.json"

Record = dict[str, Any]


def collect_claims(notebooks: Iterable[NotebookNode]) -> list[Record]:
    """Return every claim displayed, once, in the order of first appearance."""
    claims: dict[str, Record] = {}
    for notebook in notebooks:
        for claim in _displayed_claims(notebook):
            if claims.setdefault(claim["id"], claim) != claim:
                raise InputError(f"Two different claims have the id {claim['id']}. Rename one.")
    return list(claims.values())


def _displayed_claims(notebook: NotebookNode) -> Iterator[Record]:
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            yield from output.get("data", {}).get(CLAIMS_MIME, {}).get("claims", ())


def merge(previous: Sequence[Record], fresh: Sequence[Record], rerun: Collection[str]) -> list[Record]:
    """Replace the claims of the papers that were run. The papers are in the order of their names."""
    replaced = {*rerun, *(claim["paper"] for claim in fresh)}
    claims = [*(claim for claim in previous if claim["paper"] not in replaced), *fresh]
    return sorted(claims, key=lambda claim: claim["paper"])


def as_json(claims: Sequence[Record]) -> str:
    """Return the text of claims.json. Keys are sorted, as they are in a saved notebook."""
    return json.dumps(claims, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


def read_ledger(folder: Path) -> list[Record]:
    """Return the claims of earlier runs into the folder.

    Also refuses a folder that the results could not be written to.
    """
    nearest = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write to {folder}: {nearest} is not a writable folder.")
    path = folder / FILE_NAME
    if not path.exists():
        return []
    try:
        claims = json.loads(path.read_bytes())
    except (OSError, ValueError):
        claims = None
    if not isinstance(claims, list) or not all(isinstance(claim, dict) and "paper" in claim for claim in claims):
        raise InputError(f"{path} is not a list of claims. Remove it, or choose another folder with --out.")
    return claims


def write_results(folder: Path, notebooks: Mapping[str, NotebookNode], claims: Sequence[Record]) -> None:
    """Write the executed notebooks and, last, the ledger."""
    texts = {f"{name}.ipynb": nbformat.writes(notebook) + "\n" for name, notebook in notebooks.items()}
    texts[FILE_NAME] = as_json(claims)
    for name, text in texts.items():
        write_whole(folder / name, text)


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
