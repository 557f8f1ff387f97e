"""A model's equations and parameters, and named formulas, typeset."""

from collections.abc import Iterable, Mapping
from typing import Any

from markupsafe import escape

from epiaudit.display.html import Html, joined, literal, math, note, render, table
from epiaudit.display.line_breaks import PIECE, width
from epiaudit.formats.latex.writer import event_sentences
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex, latex_digits, latex_name, rounded

_ORIGINS = {"paper": "paper", "recovered": "worked back by us", "assumed": "assumed by us", None: "given"}
_LONGEST_COLUMN = 8  # lines, past which short formulas stand side by side


def equations(model: Model, states: Iterable[str] | None = None) -> Html:
    """Typeset a model's equations in the order and with the brackets in which they were written.

    Parameters
    ----------
    model
        Any model.
    states
        The states whose equations to show. By default all, followed by the definitions and the events.

    Returns
    -------
    Html

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> "{dx}{dt}" in equations(from_yaml("equations: {x: -k*x}")).text
    True
    """
    rates = formulas({rf"\frac{{d{latex_name(s)}}}{{dt}}": model.equations[s] for s in states or model.states})
    if states is not None:
        return rates
    parts = [rates]
    if model.definitions:
        parts += [note("where"), formulas(**model.definitions)]
    events = map(Html, event_sentences(model, math, escape))
    return joined([*parts, render("parts.paragraphs", events)])


def formulas(named: Mapping[str, Any] | None = None, /, **by_name: Any) -> Html:
    """Typeset formulas, matrices or numbers after their names.

    Parameters
    ----------
    named
        Values under names that are LaTeX. A value that is a string is LaTeX too.
    by_name
        Values under plain names, such as `beta_H`.

    Returns
    -------
    Html

    Notes
    -----
    A long formula wraps, and a matrix that is too wide for the page is listed by its entries.

    Examples
    --------
    >>> "R_{0} = 2.5" in formulas(R_0=2.5).text
    True
    """
    items = {**(named or {}), **{latex_name(name): value for name, value in by_name.items()}}
    lines = [(name, latex_of(value)) for name, value in items.items()]
    in_columns = len(lines) > _LONGEST_COLUMN and all(width(f"{name} = {latex}") <= PIECE for name, latex in lines)
    return render("parts.formulas", lines, in_columns)


def parameter_table(model: Model) -> Html:
    """Tabulate each parameter and initial value with its meaning and its origin.

    Parameters
    ----------
    model
        Any model. A value that the file marks as assumed or recovered is highlighted as ours.

    Returns
    -------
    Html

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> "assumed by us" in parameter_table(from_yaml("equations: {x: -k*x}").with_values(k=2)).text
    True
    """
    rows: list[list[object]] = []
    for name, parameter in model.parameters.items():
        value = f"{parameter.text} {parameter.unit}".strip()
        origin = _origin(parameter.origin) if parameter.text else None
        rows.append([render("parts.named", name), literal(parameter.meaning), literal(value), origin])
    for state, written in model.initial.items():
        origin = _origin(model.initial_origins.get(state))
        rows.append([math(f"{latex_name(state)}(0)"), "initial value", literal(written.text), origin])
    return table(rows, header=["Symbol and name", "Meaning", "Value", "Origin"])


def latex_of(value: Any) -> str:
    """Write a number, a formula or a matrix as LaTeX. Text is LaTeX already."""
    if isinstance(value, float):
        return latex_digits(rounded(value, 6))
    return value if isinstance(value, str) else as_latex(value)


def _origin(origin: str | None) -> Html:
    return render("parts.origin", origin or "given", _ORIGINS[origin])
