"""Writing a model as a LaTeX document."""

import textwrap
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator

from epiaudit.model.formula import Formula, formula
from epiaudit.model.model import Model, Origin
from epiaudit.model.notation import GREEK
from epiaudit.model.printing import as_latex, latex_lines, latex_name

NAMES_COMMENT = "% epiaudit names: "  # x1 and x_1 print alike, so the reader is told which is meant
INFECTED_HEADING = "Infected states:"
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,longtable}
\allowdisplaybreaks
\begin{document}"""
_ESCAPES = {sign: "\\" + sign for sign in "&%$#_{}"} | {"[": "{[}", "]": "{]}", "*": "{*}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_ESCAPES |= {"–": "--", "—": "---", "−": "$-$", "‘": "`", "’": "'", "“": "``", "”": "''", "≤": r"$\le$", "≥": r"$\ge$"}


def to_latex(model: Model) -> str:
    r"""Write a model as a LaTeX document.

    Parameters
    ----------
    model : Model

    Returns
    -------
    str
        A whole document: the equations as they were written, and tables of the values with their origins.

    Notes
    -----
    `from_latex` reads it back, but for its events, ranges, variants and claims.

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> r"\frac{d I}{dt} &= - \gamma I" in to_latex(from_yaml("equations: {I: -gamma*I}"))
    True
    """
    every_name = [*model.states, *model.definitions, *model.parameters]
    names = _distinct_names(every_name)
    listed = textwrap.wrap(" ".join(every_name), 100, break_long_words=False)
    parts = [_PREAMBLE, "\n".join(NAMES_COMMENT + line for line in listed)]
    parts += [rf"\section*{{{_text(model.name)}}}", _text(model.source)]
    if model.time_unit:
        parts.append(f"Unit of time: {_text(model.time_unit)}.")
    parts.append(_system(model, names))
    if model.infected:
        infected = ", ".join(f"${names[state]}$" for state in model.infected)
        parts.append(f"{INFECTED_HEADING} {infected}.")
    parts += event_sentences(model, "${}$".format, _text)
    parts += [_parameter_table(model, names), _initial_table(model, names), "\\end{document}\n"]
    return "\n\n".join(part for part in parts if part)


def event_sentences(model: Model, math: Callable[[str], str], text: Callable[[str], str]) -> Iterator[str]:
    """Give a sentence for each event and constraint, with its LaTeX set by `math` and its free text by `text`."""
    for event in model.events:
        is_delayed = event.delay and event.delay.expression != 0
        delay = f", after a delay of {math(as_latex(event.delay))}" if is_delayed else ""
        changes = (math(rf"{latex_name(name)} \leftarrow {as_latex(f)}") for name, f in event.assignments.items())
        yield f"Event {text(event.name)}: when {math(as_latex(event.trigger))}{delay}, {', '.join(changes)}."
    for constraint in model.constraints:
        yield f"Constraint: {math(as_latex(constraint))}."


def _distinct_names(names: list[str]) -> dict[str, str]:
    """Give each name's LaTeX. Those that would print alike, as x1 and x_1 do, are spelt out."""
    alike = Counter(name.replace("_", "") for name in names)
    distinct = {}
    for name in names:
        distinct[name] = latex_name(name)
        if alike[name.replace("_", "")] > 1 and "_" not in name:
            distinct[name] = rf"\mathit{{{name}}}"
    return distinct


def _system(model: Model, names: dict[str, str]) -> str:
    equations = {rf"\frac{{d {names[state]}}}{{dt}}": rate for state, rate in model.equations.items()}
    definitions = {names[name]: written for name, written in model.definitions.items()}
    if not definitions:
        return _aligned(equations, names)
    return f"{_aligned(equations, names)}\nwhere\n{_aligned(definitions, names)}"


def _aligned(equations: dict[str, Formula], names: dict[str, str]) -> str:
    rows = []
    for left, right in equations.items():
        rows.append(f"{left} &=" + " \\notag \\\\\n  &\\quad".join(latex_lines(right, names)))
    return "\\begin{align}\n" + " \\\\\n".join(rows) + "\n\\end{align}"


def _parameter_table(model: Model, names: dict[str, str]) -> str:
    rows = []
    for name, parameter in model.parameters.items():
        value = as_latex(formula(parameter.text)) if parameter.text else ""
        rows.append(_row(names[name], value, parameter.origin, parameter.unit, parameter.meaning))
    return _table("lllp{3cm}p{6cm}", "Parameter & Value & Origin & Unit & Meaning", rows)


def _initial_table(model: Model, names: dict[str, str]) -> str:
    rows = []
    for state, start in model.initial.items():
        rows.append(_row(f"{names[state]}(0)", as_latex(start, names), model.initial_origins.get(state)))
    return _table("lll", "State & Initial value & Origin", rows)


def _row(symbol: str, value: str, origin: Origin | None, *words: str) -> str:
    value_cell = f"${value}$" if value else ""
    origin_cell = r"\textbf{assumed}" if origin == "assumed" else origin or ""
    return " & ".join([f"${symbol}$", value_cell, origin_cell, *map(_text, words)])


def _table(columns: str, header: str, rows: list[str]) -> str:
    if not rows:
        return ""
    body = "".join(f"{row} \\\\\n" for row in rows)
    return f"\\begin{{longtable}}{{{columns}}}\n{header} \\\\ \\hline \\endhead\n{body}\\end{{longtable}}"


def _text(words: str) -> str:
    """Give free text that LaTeX sets as text."""
    return "".join(map(_character, " ".join(unicodedata.normalize("NFC", words).split())))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isprintable() and (character < "\u0100" or character in "ĆćČčĞğİıŁłŃńŐőŘřŚśŞşŠšŰűŹźŻżŽž"):
        return character
    if character in GREEK:
        return f"${latex_name(GREEK[character])}$"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdfLaTeX stops at a character that it has no font for
