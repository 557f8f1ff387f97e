"""Render the HTML templates for the page being read."""

import re
from pathlib import Path

import jinja2
from docutils import nodes
from markupsafe import Markup
from sphinx.environment import BuildEnvironment

from auditbook import ledger
from epiaudit.display.cards import LONG_FORMULA
from epiaudit.display.html import badge, prose

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["prose"] = lambda text: Markup(prose(text))
_TEMPLATES.filters["keep_units"] = lambda text: re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", text)
_TEMPLATES.globals["badge"] = lambda verdict: Markup(badge(verdict))
_TEMPLATES.globals.update(
    LONG_FORMULA=LONG_FORMULA,
    VERDICTS=ledger.VERDICTS,
    WEIGHTS=ledger.WEIGHTS,
    select=ledger.select,
    kinds=ledger.kinds,
    anchor=ledger.anchor,
)


def render(env: BuildEnvironment, template: str, **values: object) -> nodes.raw:
    """The template as a node. It sees `claims`, `papers` and `root`, the way from this page to the book's top."""
    html = _TEMPLATES.get_template(f"{template}.html").render(
        claims=ledger.claims_of(env),
        papers=ledger.paper_titles(env.config.external_site_map),
        root="../" * env.docname.count("/"),
        **values,
    )
    return nodes.raw("", html.strip(), format="html")
