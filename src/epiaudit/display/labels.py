"""Text on figures: typeset names, free text that stays text, and legends that cover nothing."""

import math
import re
import textwrap
from functools import lru_cache
from typing import cast

import sympy as sp
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.mathtext import MathTextParser
from matplotlib.transforms import offset_copy

from epiaudit.errors import InputError
from epiaudit.model.formula import formula
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex

R0 = "$R_0$"
_MATHS = re.compile(r"(\$[^\s$](?:[^$]*[^\s$])?\$)")


@lru_cache(maxsize=256)
def label(text: str) -> str:
    r"""Free text for matplotlib. What stands between dollars is typeset if it can be; any other dollar is a dollar.

    >>> print(label(r"$\beta$ costs 5 $"), label(r"$\nonsense$"))
    $\beta$ costs 5 \$ \$\nonsense\$
    """
    pieces = []
    for index, piece in enumerate(_MATHS.split(text)):
        is_maths = index % 2 == 1 and _can_be_typeset(piece)
        pieces.append(piece if is_maths else re.sub(r"\\*\$", r"\\$", piece))
    return "".join(pieces)


def typeset(written: str | sp.Expr) -> str:
    r"""A name or a formula as mathematics, or as it was written if matplotlib cannot set it.

    >>> print(typeset("beta_H*I"))
    $\beta_{H} I$
    """
    try:
        expression = formula(written) if isinstance(written, str) else written
        maths = f"${as_latex(expression)}$".replace(r"\frac", r"\dfrac")
    except InputError:
        return label(str(written))
    is_name = isinstance(written, str) and written.isidentifier() and written.isascii()  # the trial would take longer
    return maths if is_name or _can_be_typeset(maths) else label(str(written))


def axis_label(ax: Axes, model: Model, name: str) -> str:
    """A parameter's name, with its meaning if that fits beside the panel, and its unit."""
    parameter = model.parameters.get(name)
    if parameter is None:
        return typeset(name)
    fits = parameter.meaning and len(parameter.meaning + parameter.unit) <= 44 * _share_of_width(ax)
    meaning = f", {parameter.meaning}" if fits else ""
    unit = f" ({parameter.unit})" if parameter.unit else ""
    return typeset(name) + label(meaning + unit)


def legend(target: Axes | Figure) -> None:
    """Put a legend under one panel, or one for all the panels under a figure, which grows to make room.

    >>> from epiaudit import new_figure
    >>> figure, ax = new_figure()
    >>> lines = ax.plot([0, 1], label="infected")
    >>> legend(ax)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['infected']
    """
    figure = cast(Figure, target.figure)
    panels = [target] if isinstance(target, Axes) else target.axes
    lines: dict[str, Artist] = {}
    for ax in panels:
        handles, texts = ax.get_legend_handles_labels()
        lines.update(zip(texts, handles, strict=True))
    room = _legend_room(figure)
    for ax in panels:
        if old := ax.get_legend():
            old.remove()
    if lines:
        _add_widest_legend(target, lines)
    figure.set_figheight(figure.get_figheight() + _legend_room(figure) - room)


def _add_widest_legend(target: Axes | Figure, lines: dict[str, Artist]) -> None:
    """Add a legend in as few rows as fit, with columns of about equal length."""
    figure = cast(Figure, target.figure)
    inches = figure.get_figwidth()
    if isinstance(target, Axes):
        inches = _share_of_width(target) * inches - 0.6
    characters = max(12, int(14 * inches) - 8)
    texts = [text if "$" in text else textwrap.fill(text, characters) for text in lines]

    def add(columns: int) -> Legend:
        style = {"ncols": columns, "frameon": False, "fontsize": 9, "columnspacing": 1.2, "handlelength": 2.6}
        if isinstance(target, Figure):
            return target.legend(lines.values(), texts, loc="outside lower center", **style)
        below = offset_copy(target.transAxes, figure, y=-30, units="points")  # clear of the ticks and their label
        return target.legend(
            lines.values(), texts, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, **style
        )

    trial = add(columns=1)
    most_columns = max(1, int(inches / (trial.get_window_extent().width / figure.dpi + 0.05)))
    trial.remove()
    rows = math.ceil(len(lines) / most_columns)
    add(columns=math.ceil(len(lines) / rows))


def _share_of_width(ax: Axes) -> float:
    """The share of its figure's width that a panel is given."""
    cell = ax.get_subplotspec()
    return len(cell.colspan) / cell.get_gridspec().ncols if cell else 1.0


def _legend_room(figure: Figure) -> float:
    """The inches that legends take up: the tallest in each row of panels, and the figure's own."""
    tallest: dict[int, float] = {}
    for ax in figure.axes:
        own, cell = ax.get_legend(), ax.get_subplotspec()
        if own and cell:
            row = cell.rowspan.stop
            tallest[row] = max(tallest.get(row, 0), own.get_window_extent().height)
    return (sum(tallest.values()) + sum(each.get_window_extent().height for each in figure.legends)) / figure.dpi


@lru_cache(maxsize=256)
def _can_be_typeset(maths: str) -> bool:
    try:
        MathTextParser("path").parse(maths)
    except (ValueError, RecursionError):
        return False
    return True
