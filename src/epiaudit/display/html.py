"""The pieces that every HTML output is made of. The markup is in templates, which escape whatever is not `Html`."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from epiaudit.display.line_breaks import PHONE, aligned_lines, before_block, matrix_entries, pieces, width
from epiaudit.errors import InputError
from epiaudit.model.formula import condition, formula
from epiaudit.model.grammar import is_function
from epiaudit.model.printing import as_latex, latex_name, rounded

STYLESHEET = Path(__file__).with_name("epiaudit.css")
TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader([STYLESHEET.with_name("templates"), STYLESHEET.parent]),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)

# As in Pandoc, a dollar that opens maths touches it, and no digit follows the one that closes it: "$5 or $6" is text.
_MARKED = re.compile(r"(\$(?!\s)[^$]+(?<!\s)\$(?!\d)|`[^`]+`)")
# Commands that link, style, load or redefine, and delimiters that would end the formula.
_NOT_MATHS = re.compile(
    r"\\(href|url|style|class|cssId|data|require|unicode|bbox|mmlToken|[gex]?def|let|(re)?new(command|environment)"
    r"|DeclareMathOperator)(?![a-zA-Z])|(?<!\\)\\[()]"
)
_DEEPEST = 30  # brackets within brackets
_OFFLINE = ContextVar("offline", default=False)


@dataclass(frozen=True)
class Html:
    """Finished HTML, which a notebook shows and a table takes as it is."""

    text: str

    def _repr_html_(self) -> str:
        return self.text

    def __html__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return "<HTML>"


def render(macro: str, /, *values: Any, **named: Any) -> Html:
    """Call a macro of the templates, named as in "cards.card"."""
    file, name = macro.split(".")
    return Html(str(getattr(TEMPLATES.get_template(f"{file}.html").module, name)(*values, **named)).strip())


def joined(parts: Iterable[Html]) -> Html:
    return Html("".join(part.text for part in parts))


@contextmanager
def offline() -> Iterator[None]:
    """Within this, formulas are written as MathML, for a page that has no MathJax."""
    token = _OFFLINE.set(True)
    try:
        yield
    finally:
        _OFFLINE.reset(token)


def math(latex: str, large: bool = False) -> Markup:
    """LaTeX in the line, in pieces that wrap. `large` keeps fractions at full size."""
    if not _is_safe(latex):
        return Markup(render("parts.code", latex))
    return Markup("\N{ZERO WIDTH SPACE}").join(_piece(part, large) for part in pieces(latex))


def _is_safe(latex: str) -> bool:
    """Whether the LaTeX is mathematics and no more, and shallow enough to lay out."""
    depth = 0
    for mark in re.findall(r"[{}]|\\(?:left|right|begin|end)\b", latex):
        depth += 1 if mark in ("{", r"\left", r"\begin") else -1
        if depth > _DEEPEST:
            return False
    return not _NOT_MATHS.search(latex)


def _piece(latex: str, large: bool) -> Html:
    ems = round(width(latex))
    if large:
        latex = rf"\displaystyle {latex}"
    if not _OFFLINE.get():
        return render("parts.piece", rf"\({latex}\)", ems)
    from epiaudit.display.mathml import mathml  # slow to import, and a notebook never needs it

    if typeset := mathml(latex):
        return render("parts.piece", typeset, ems)
    return render("parts.code", latex)


def displayed(latex: str, name: str = "") -> Html:
    """A formula on its own lines, after any `name`. Where a matrix is too wide, its entries are listed."""
    whole = f"{name} = {latex}" if name else latex
    if not _is_safe(latex):
        return render("parts.displayed", whole)
    before, block = before_block(whole)
    if lines := aligned_lines(block):
        return joined(displayed(line) for line in [before, *lines] if line)
    rows = matrix_entries(block)
    if not rows or width(block) <= PHONE:
        return render("parts.displayed", whole)
    entries = _non_zero_entries(rows, name)
    has_zeros = len(entries) < sum(map(len, rows))
    if before and not name:
        entries.insert(0, before)
    fits_a_screen = width(block) <= 2 * PHONE
    return render("parts.matrix", whole if fits_a_screen else None, entries, has_zeros)


def _non_zero_entries(rows: list[list[str]], name: str) -> list[str]:
    entries = []
    for i, row in enumerate(rows, start=1):
        for j, entry in enumerate(row, start=1):
            if entry.strip() != "0":
                entries.append(f"{name}({i}, {j}) = {entry}" if name else rf"({i}, {j}):\; {entry}")
    return entries


def prose(text: str, labels: Mapping[str, str] | None = None) -> Markup:
    r"""Turn a sentence into HTML, with LaTeX between dollar signs and plain formulas between backticks typeset.

    `labels` gives the LaTeX of formulas that hold quantities, such as limit(I).

    >>> print(prose("if $R < 1$ & so on"))
    if <span class="math">\(R &lt; 1\)</span> &amp; so on
    >>> "limit(I)" in prose("`limit(I)` is 0")
    True
    """
    parts = _MARKED.split(text)
    for place in range(1, len(parts), 2):
        inside = parts[place][1:-1]
        latex = inside if parts[place][0] == "$" else (labels or {}).get(inside) or latex_of_text(inside)
        parts[place] = math(latex) if latex else Markup(render("parts.code", inside))
    return Markup().join(parts)


@lru_cache(maxsize=4096)
def latex_of_text(text: str) -> str | None:
    """Typeset a name, a formula or a comparison of formulas. Return None for anything else."""
    if re.fullmatch(r"[^\W\d]\w*(\*|\^0)?|R0\(\w+\)", text):
        return latex_name(text)
    if not all(map(is_function, re.findall(r"(\w+)\(", text))):  # a quantity such as limit(I) would be set as a product
        return None
    with suppress(InputError):
        return as_latex(formula(text))
    with suppress(InputError):
        return as_latex(condition(text))
    return None


def literal(text: str) -> Html:
    """Text from a model file: never markup, and never maths."""
    return render("parts.literal", text)


def note(text: str) -> Html:
    """A paragraph of ours that holds computed numbers, with `$...$` as maths.

    >>> note(f"It peaks at {2 / 3:.2f}.").text
    '<p>It peaks at 0.67.</p>'
    """
    return render("parts.note", text)


def folded(summary: str, content: Html) -> Html:
    """Content that opens on a click.

    >>> folded("Why", note("Because.")).text
    '<details class="ea-fold"><summary>Why</summary><p>Because.</p></details>'
    """
    return render("parts.folded", summary, content)


def table(rows: Iterable[Mapping[str, Any] | Sequence[Any]], header: Sequence[str] = (), digits: int = 4) -> Html:
    """A table from dictionaries, or from lists and a `header`. Formulas are typeset and floats rounded to `digits`.

    >>> "<td>0.6667</td><td>yes</td>" in table([{"peak": 2 / 3, "stable": True}]).text
    True
    """
    listed = list(rows)
    if listed and isinstance(listed[0], Mapping):
        header = list(listed[0])
    cells = []
    for row in listed:
        if isinstance(row, Mapping):
            row = [row[key] for key in header]
        cells.append([_cell(content, digits) for content in row])
    return render("parts.table", cells, header)


def _cell(content: Any, digits: int) -> Html | str:
    if isinstance(content, Html | Markup):
        return content
    if content is None or isinstance(content, str):
        return prose(content or "–")
    if type(content).__name__ in ("bool", "BooleanTrue", "BooleanFalse"):
        return "yes" if content else "no"
    if isinstance(content, Real | complex) and not hasattr(content, "free_symbols"):
        return rounded(content, digits).replace("-", "−")
    return math(as_latex(content), large=True)


TEMPLATES.filters.update(prose=prose, math=math, displayed=displayed, latex_name=latex_name, rounded=rounded)
TEMPLATES.globals.update(is_offline=_OFFLINE.get)
