"""Roles that put a claim, a count of claims or a constant of the package into a sentence."""

import pkgutil
import shlex
from collections.abc import Collection, Mapping, Sequence
from typing import get_args

from docutils import nodes
from sphinx.util import logging
from sphinx.util.docutils import ReferenceRole, SphinxRole

from auditbook import ledger
from auditbook.rendering import render
from epiaudit.claims.claim import Claim, Evidence, Reading
from epiaudit.errors import suggestion

logger = logging.getLogger(__name__)


class ClaimRole(ReferenceRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        claims = {claim.id: claim for claim in ledger.claims_of(self.env)}
        if self.target not in claims:
            message = f"No claim has the id {self.target!r}.{suggestion(self.target, list(claims))}"
            logger.warning(message, location=self.get_location())
            return [nodes.Text(self.title)], []
        claim = claims[self.target]
        text = self.title if self.has_explicit_title else claim.where
        return [render(self.env, "citation", claim=claim, text=text)], []


class CountRole(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        papers = ledger.paper_titles(self.config.external_site_map)
        try:
            return [nodes.Text(str(count(ledger.claims_of(self.env), papers, self.text)))], []
        except ValueError as error:
            logger.warning(str(error), location=self.get_location())
            return [nodes.Text(self.text)], []


class ConstantRole(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            return [nodes.Text(f"{pkgutil.resolve_name(f'epiaudit.{self.text}'):,}")], []
        except (AttributeError, ImportError):
            logger.warning(f"The package has no constant {self.text}.", location=self.get_location())
            return [nodes.Text(self.text)], []


def count(claims: Sequence[Claim], papers: Collection[str], query: str) -> int:
    """The number of claims that match `field=value,value ...`. A misspelling is an error, not a count of zero."""
    allowed: Mapping[str, Collection[str]] = {
        "paper": papers,
        "verdict": ledger.VERDICTS,
        "weight": ledger.WEIGHTS,
        "evidence": get_args(Evidence),
        "kind": ledger.kinds(claims),
        "copy_damage": ("True", "False"),
        "proved_here": ("True", "False"),
        "reading": get_args(Reading),
        "gap": ("ours", "paper"),
        "decided_by": ("package", "notebook"),
    }
    for condition in [] if query == "all" else shlex.split(query):
        field, _, text = condition.partition("=")
        if field not in allowed:
            raise ValueError(f"Claims are counted by {', '.join(allowed)}; not by {field!r}.")
        values = [text] if text in allowed[field] else text.split(",")  # a kind may hold a comma
        for value in values:
            if value not in allowed[field]:
                raise ValueError(f"{value!r} is not a {field}. Choose from: {'; '.join(allowed[field])}.")
        claims = [claim for claim in claims if str(getattr(claim, field)) in values]
    return len(claims)
