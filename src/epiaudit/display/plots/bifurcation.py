"""Branches of equilibria, with their stability."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epiaudit.analysis.bifurcation.continuation import Branch
from epiaudit.analysis.reproduction.r0_values import formula_over, r0_over
from epiaudit.display.style import BLUE, GREY, INK, VERMILION, axis_label, label, legend, panel, typeset
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.numerics.numeric import Array


def plot_bifurcation(
    model: Model,
    branches: Sequence[Branch],
    y: str | sp.Expr | None = None,
    *,
    x: str | sp.Expr | None = None,
    tangent: tuple[float, float] | None = None,
    xlabel: str = "",
    ylabel: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Draw branches of equilibria: stable ones solid, unstable ones dashed, and folds and Hopf points marked.

    Parameters
    ----------
    model, branches
        A model, and the result of `continuation` for it.
    y
        A formula of the states. By default, the total infected.
    x
        "R0" or a formula. By default, the parameter that varies.
    tangent
        The (intercept on the x axis, slope) of a line to compare, such as the centre manifold's.
    xlabel, ylabel
        Of the axes.
    ax
        The panel to draw in. By default, that of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from epiaudit import continuation, from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - b*S*I - S, I: b*S*I - I}, infected: [I]}")
    >>> figure = plot_bifurcation(sis, continuation(sis, "b", 0.5, 2), x="R0", tangent=(1, 1))
    """
    if not branches:
        raise NotApplicable("there is no branch of equilibria to plot.")
    parameter = branches[0].parameter
    is_r0 = x == "R0" and "R0" not in model.names
    if parameter in model.definitions:
        model = model.with_values({parameter: float(branches[0].values.mean())})
    height = model.expression(" + ".join(model.infected or model.states) if y is None else y)
    figure, ax = panel(ax)
    reach: list[float] = []
    junctions = np.array([branch.values[[0, -1]] for branch in branches]).ravel()
    for branch in branches:
        varied = {parameter: branch.values}
        point = {**varied, **branch.states}
        if is_r0:
            xs = r0_over(model, varied)
        else:
            xs = formula_over(model, model.expression(parameter if x is None else x), point)
        ys = formula_over(model, height, point)
        reach += [*xs]
        _draw(ax, branch, xs, ys, junctions)
    if is_r0 and np.nanmin(reach) <= 1 <= np.nanmax(reach):
        ax.axvline(1, color=GREY, linewidth=0.9, linestyle="-", zorder=1.9)
    if tangent:
        start, slope = map(float, tangent)
        ends = np.array([start, max(reach) if slope > 0 else min(reach)])
        # As a bare artist, a steep tangent does not stretch the axes.
        ax.add_artist(Line2D(ends, slope * (ends - start), color=INK, linestyle=":", linewidth=1.2, label="tangent"))
    default_x = axis_label(ax, model, parameter) if x is None else typeset(str(x))
    counted = "Infected" if model.infected else "Total"
    default_y = counted if y is None else typeset(str(y))
    ax.set(xlabel=label(xlabel) or default_x, ylabel=label(ylabel) or f"{default_y} at equilibrium")
    legend(ax)
    return figure


def _draw(ax: Axes, branch: Branch, xs: Array, ys: Array, junctions: Array) -> None:
    hopf = [point.value for point in branch.hopf]
    for stable, places in _stretches(branch, [*branch.folds, *hopf, *junctions]):
        colour, dashes, name = (BLUE, "-", "stable") if stable else (VERMILION, "--", "unstable")
        curve = [np.interp(places, range(len(xs)), coordinates) for coordinates in (xs, ys)]
        ax.plot(*curve, color=colour, linestyle=dashes, linewidth=2, label=name)
    if not branch.whole:
        ax.plot(xs[[0, -1]], ys[[0, -1]], "x", color=INK, label="ends of a branch not fully followed")
    for name, values, marker, face in (("fold", branch.folds, "o", INK), ("Hopf point", hopf, "D", "white")):
        if (at := np.isin(branch.values, values)).any():
            ax.plot(xs[at], ys[at], marker, color=INK, markerfacecolor=face, markersize=5.5, label=name, zorder=3)


def _stretches(branch: Branch, marks: Sequence[float]) -> Iterator[tuple[bool, list[float]]]:
    """Yield the stretches of equal stability, each as places along the branch, which may lie between its points.

    Stability changes at the first mark within the step (a fold, a Hopf point, another branch's end), or else halfway.
    """
    places: list[float] = [0]
    for k, (here, there) in enumerate(pairwise(branch.values)):
        if branch.stable[k] != branch.stable[k + 1]:
            shares = [(mark - here) / (there - here) for mark in marks if here != there]
            change = k + next((share for share in shares if 0 <= share <= 1), 0.5)
            yield branch.stable[k], sorted({*places, change})
            places = [change]
        places.append(k + 1)
    yield branch.stable[-1], sorted(set(places))
