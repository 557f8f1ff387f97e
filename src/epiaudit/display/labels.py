"""Text on figures: typeset names, free text that stays text, and legends that cover nothing."""

import math
import re
import textwrap
from functools import lru_cache
from typing import cast

import sympy as sp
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
    pieces = _MATHS.split(text)
    return "".join(p if i % 2 and _typesets(p) else re.sub(r"\\*\$", r"\\$", p) for i, p in enumerate(pieces))


def typeset(written: str | sp.Expr) -> str:
    r"""A name or a formula as mathematics, or as it was written if matplotlib cannot set it.

    >>> print(typeset("beta_H*I"))
    $\beta_{H} I$
    """
    try:
        maths = f"${as_latex(formula(written) if isinstance(written, str) else written)}$".replace(r"\frac", r"\dfrac")
    except InputError:
        return label(str(written))
    return maths if _typesets(maths) else label(str(written))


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
    entries = {text: line for ax in panels for line, text in zip(*ax.get_legend_handles_labels(), strict=True)}
    room = _legend_room(figure)
    for ax in panels:
        if old := ax.get_legend():
            old.remove()
    width = (
        _share_of_width(panels[0]) * figure.get_figwidth() - 0.6 if isinstance(target, Axes) else figure.get_figwidth()
    )
    texts = [text if "$" in text else textwrap.fill(text, max(12, int(14 * width) - 8)) for text in entries]

    def placed(columns: int) -> Legend:
        style = {"ncols": columns, "frameon": False, "fontsize": 9, "columnspacing": 1.2, "handlelength": 2.6}
        if isinstance(target, Figure):
            return target.legend(entries.values(), texts, loc="outside lower center", **style)
        below = offset_copy(target.transAxes, figure, y=-30, units="points")  # clear of the ticks and their label
        return target.legend(
            entries.values(), texts, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, **style
        )

    if entries:
        trial = placed(1)
        columns = max(1, int(width / (trial.get_window_extent().width / figure.dpi + 0.05)))
        trial.remove()
        rows = math.ceil(len(entries) / columns)
        placed(math.ceil(len(entries) / rows))
    figure.set_figheight(figure.get_figheight() + _legend_room(figure) - room)


def _share_of_width(ax: Axes) -> float:
    """The share of its figure's width that a panel is given."""
    cell = ax.get_subplotspec()
    return len(cell.colspan) / cell.get_gridspec().ncols if cell else 1.0


def _legend_room(figure: Figure) -> float:
    """The inches that legends take up: the tallest in each row of panels, and the figure's own."""
    tallest: dict[int, float] = {}
    for ax in figure.axes:
        if (found := ax.get_legend()) and (cell := ax.get_subplotspec()):
            row = cell.rowspan.stop
            tallest[row] = max(tallest.get(row, 0), found.get_window_extent().height)
    return (sum(tallest.values()) + sum(each.get_window_extent().height for each in figure.legends)) / figure.dpi


@lru_cache(maxsize=256)
def _typesets(maths: str) -> bool:
    try:
        MathTextParser("path").parse(maths)
    except (ValueError, RecursionError):
        return False
    return True
