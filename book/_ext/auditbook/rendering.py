"""Render the HTML templates for the page being read."""

import re
from pathlib import Path

import jinja2
from docutils import nodes
from sphinx.environment import BuildEnvironment

from auditbook import ledger
from epiaudit.display import cards  # noqa: F401 (it gives the templates their functions)
from epiaudit.display.html import TEMPLATES

# The book's templates may import the package's.
_OWN = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
_TEMPLATES = TEMPLATES.overlay(loader=jinja2.ChoiceLoader([_OWN, TEMPLATES.loader]))
_TEMPLATES.filters["keep_units"] = lambda text: re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", text)
_TEMPLATES.globals.update(WEIGHTS=ledger.WEIGHTS, select=ledger.select, kinds=ledger.kinds)


def render(env: BuildEnvironment, template: str, **values: object) -> nodes.raw:
    """The template as a node. It sees `claims`, `papers` and `root`, the way from this page to the book's top."""
    html = _TEMPLATES.get_template(f"{template}.html").render(
        claims=ledger.claims_of(env),
        papers=ledger.paper_titles(env.config.external_site_map),
        root="../" * env.docname.count("/"),
        has_download=lambda name: Path(env.srcdir, ledger.DOWNLOADS, name).exists(),
        **values,
    )
    return nodes.raw("", html.strip(), format="html")
