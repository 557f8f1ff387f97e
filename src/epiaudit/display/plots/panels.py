"""One kind of plot, several times in one figure."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from matplotlib.figure import Figure

from epiaudit.display.labels import label, legend
from epiaudit.display.style import new_figure
from epiaudit.errors import InputError


def plot_panels(
    plot: Callable[..., Figure],
    panels: Mapping[str, Mapping[str, Any]],
    /,
    *,
    sharey: bool = False,
    height: float | None = None,
    **common: Any,
) -> Figure:
    """A lettered panel for each title in `panels`, two to a row, drawn by `plot` with that title's arguments.

    The `common` arguments go to every panel. The panels share one legend if no line means two things.

    >>> from epiaudit import load, plot_series, simulate
    >>> run = simulate(load("two_sex"), 50)
    >>> figure = plot_panels(plot_series, {"Females": {"show": "x3"}, "Males": {"show": "x4"}}, runs=run)
    >>> figure.axes[1].get_title("left")
    '(b) Males'
    """
    if len(panels) < 2:
        raise InputError("give at least two panels, or call the plot itself.")
    titles = [label(title) for title in panels]
    figure, axes = new_figure(2, math.ceil(len(panels) / 2), titles=titles, sharey=sharey, height=height)
    for ax, arguments in zip(axes, panels.values(), strict=False):
        plot(**{**common, **arguments}, ax=ax)
    for spare in axes[len(panels) :]:
        spare.remove()
    entries = []
    for ax in axes[: len(panels)]:
        _, texts = ax.get_legend_handles_labels()
        entries.append(list(dict.fromkeys(texts)))
    longest = max(entries, key=len)
    if all(each == longest[: len(each)] for each in entries):  # lines take their styles in order
        legend(figure)
    return figure
