"""The papers and the claims of the book being built."""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path, PurePosixPath
from typing import get_args

from ruamel.yaml import YAML
from sphinx.environment import BuildEnvironment
from sphinx_external_toc.api import SiteMap

from epiaudit.claims.claim import Claim, Verdict, Weight

VERDICTS = get_args(Verdict)
WEIGHTS = get_args(Weight)
DOWNLOADS = "extra/downloads"


def paper_titles(toc: SiteMap) -> dict[str, str]:
    """The short title of each paper, in the order of the table of contents."""
    pages = (PurePosixPath(item) for page in toc for item in toc[page].child_files())
    return {page.name: toc[str(page)].title or page.name for page in pages if page.parent.name == "notebooks"}


def citations(env: BuildEnvironment) -> dict[str, dict[str, str]]:
    """The authors and the title of each paper that book/citations.yaml lists."""
    path = Path(env.srcdir, "book/citations.yaml")
    return YAML(typ="safe").load(path) if path.exists() else {}


def claims_of(env: BuildEnvironment) -> list[Claim]:
    return _read(Path(env.srcdir, DOWNLOADS, "claims.json"))


@cache
def _read(path: Path) -> list[Claim]:
    return [Claim.from_json(record) for record in json.loads(path.read_text(encoding="utf-8"))]


def select(claims: Iterable[Claim], **wanted: str) -> list[Claim]:
    """The claims that have the given value in each field."""
    return [claim for claim in claims if all(getattr(claim, field) == value for field, value in wanted.items())]


def kinds(claims: Iterable[Claim]) -> list[str]:
    """The kinds of error: first those found in most papers, then the most frequent."""
    papers: dict[str, list[str]] = {}
    for claim in claims:
        if claim.kind and not claim.holds:
            papers.setdefault(claim.kind, []).append(claim.paper)
    return sorted(papers, key=lambda kind: (-len(set(papers[kind])), -len(papers[kind]), kind))
