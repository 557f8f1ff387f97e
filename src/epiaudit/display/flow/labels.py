"""The words of a flow diagram, typeset and measured."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties

from epiaudit.algebra.rational import length
from epiaudit.analysis.bookkeeping.flows import Flow
from epiaudit.analysis.bookkeeping.terms import Terms
from epiaudit.model.printing import as_text, inline_latex

FONT = "stix"


@dataclass(frozen=True)
class Words:
    """Text, its font size, and its width + 1j * height, all in points."""

    text: str
    points: float
    size: complex


@lru_cache(maxsize=256)  # matplotlib is slow to parse maths, and many arrows share a label
def measured(text: str, points: float) -> Words:
    font = FontProperties(size=points, math_fontfamily=FONT)
    width, height, _ = RendererAgg(1, 1, 72).get_text_width_height_descent(text, font, "$" in text)
    return Words(text, points, complex(width, max(height, 1.1 * points)))


def typeset(expression: sp.Expr, terms: Terms, points: float, prefix: str = "") -> Words:
    """A formula as mathtext, or as plain text if it is very long or mathtext cannot set it."""
    plain = as_text(expression)
    if length(expression) <= 24 and len(plain) <= 160 and plain.isascii():
        try:
            return measured(f"{_ascii(prefix)}${inline_latex(expression, terms.varies)}$", points)
        except ValueError:
            pass
    if len(plain) > 70:
        plain = plain[:67] + "..."
    return measured(_ascii(prefix + plain), points)


def shown_rate(flow: Flow) -> sp.Expr:
    """The rate per capita, but the whole rate of an entry or an unmatched term."""
    if flow.source is None or flow.unmatched:
        return flow.rate
    return sp.Add(*(term / sp.Symbol(flow.source) for term in sp.Add.make_args(flow.rate)))


def _ascii(text: str) -> str:
    return text.encode("ascii", "backslashreplace").decode()  # the fonts lack most other scripts
