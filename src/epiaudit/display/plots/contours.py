"""R0 over two parameters."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epiaudit.analysis.arguments import Span, float_range
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.analysis.reproduction.r0_values import r0_over
from epiaudit.display.labels import R0, axis_label, legend, typeset
from epiaudit.display.style import GREY, INK, SKY, VERMILION, panel
from epiaudit.errors import InputError, NotApplicable, require_known
from epiaudit.model.model import Model
from epiaudit.numerics.numeric import Array


def plot_r0_contours(
    model: Model, x: str, y: str, ranges: Sequence[Span] | None = None, *, ax: Axes | None = None
) -> Figure:
    """R0 over two parameters, with the line R0 = 1 in bold and the model's own values marked.

    `ranges` is the (low, high) of x and of y. By default each has its `range`, or runs to twice its value.

    >>> from epiaudit import load
    >>> figure = plot_r0_contours(load("two_sex"), "theta1", "sigma1")
    """
    require_known("parameter", (x, y), model.parameters)
    if x == y or (ranges is not None and len(ranges) != 2):
        raise InputError("contours need two different parameters, and a range for each.")
    model.require_values([sp.Symbol(x), sp.Symbol(y)])
    here = [float(model.values[sp.Symbol(name)]) for name in (x, y)]
    x_span, y_span = ranges or (_usual_span(model, x, here[0]), _usual_span(model, y, here[1]))
    count = 15 if reproduction_number(model).formula is None else 81
    xs, ys = np.meshgrid(np.linspace(*float_range(x, x_span), count), np.linspace(*float_range(y, y_span), count))
    r0 = np.ma.masked_invalid(r0_over(model, {x: xs, y: ys}))
    if not r0.count() or np.ptp(r0.compressed()) < 1e-9:
        raise NotApplicable(f"R0 does not change with {x} and {y} over these ranges.")
    figure, ax = panel(ax, height=4)
    levels, colours = _contour_levels(r0.compressed())
    extend: Any = "max" if r0.max() > levels[-1] else "neither"
    filled = ax.contourf(xs, ys, r0, levels, colors=colours, extend=extend)
    ax.contour(xs, ys, r0, levels, colors=GREY, linewidths=0.4)
    figure.colorbar(filled, ax=ax, label=R0, ticks=levels, format="%g").ax.tick_params(labelsize=9)
    if r0.min() < 1 < r0.max():
        ax.contour(xs, ys, r0, [1], colors=INK, linewidths=2)
        ax.plot([], [], color=INK, linestyle="-", linewidth=2, label="$R_0 = 1$")
    if xs.min() <= here[0] <= xs.max() and ys.min() <= here[1] <= ys.max():
        ours = [typeset(name) for name in (x, y) if model.parameters[name].origin == "assumed"]
        note = f"values used (ours: {', '.join(ours)})" if ours else "values used"
        ax.plot(*here, "o", color=INK, markeredgecolor="white", markersize=8, clip_on=False, zorder=3, label=note)
    ax.grid(False)
    ax.set(xlabel=axis_label(ax, model, x), ylabel=axis_label(ax, model, y))
    legend(ax)
    return figure


def _contour_levels(r0: Array) -> tuple[Array, Array]:
    """Round levels that include 1, and a colour above each: blue below 1 and red above."""
    # The top twentieth shares one colour, since R0 often grows without bound towards an edge.
    low, bulk = r0.min(), np.quantile(r0, 0.95)
    steps = MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]).tick_values(low, bulk if bulk > low else r0.max())
    if low < 1 < r0.max():
        steps = [*steps, 1]
    levels = np.unique(np.round(steps, 12))
    shades = LinearSegmentedColormap.from_list("", [SKY, "white", VERMILION])
    middle = np.flatnonzero(levels >= 1)[0] if levels[-1] >= 1 else len(levels)
    norm = TwoSlopeNorm(middle, -1, len(levels) + 1)
    return levels, shades(norm(np.arange(len(levels)) + 0.5))


def _usual_span(model: Model, name: str, value: float) -> Span:
    low, high = map(float, model.domain.bounds.get(sp.Symbol(name), (0, math.inf)))
    if low == -math.inf:
        low = 2 * value or -1
    if high == math.inf:
        high = 2 * abs(value) or 1
    return low, high
