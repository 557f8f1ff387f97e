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
from epiaudit.display.labels import R0, axis_label, label, legend, typeset
from epiaudit.display.style import BLUE, GREY, INK, VERMILION, panel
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
    """Equilibria from `continuation`: stable ones solid, unstable ones dashed, and folds and Hopf points marked.

    `y` is a formula of the states, by default the total infected. `x` is the parameter, or "R0", or a formula.
    `tangent` is the (intercept on the x axis, slope) of a line to compare, such as the centre manifold's.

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
    if is_r0:
        default_x = R0
    elif x is None:
        default_x = axis_label(ax, model, parameter)
    else:
        default_x = typeset(x)
    counted = "Infected" if model.infected else "Total"
    default_y = counted if y is None else typeset(y)
    ax.set(xlabel=label(xlabel) or default_x, ylabel=label(ylabel) or f"{default_y} at equilibrium")
    legend(ax)
    return figure


def _draw(ax: Axes, branch: Branch, xs: Array, ys: Array, junctions: Array) -> None:
    for stable, places in _stretches(branch, junctions):
        colour, dashes, name = (BLUE, "-", "stable") if stable else (VERMILION, "--", "unstable")
        curve = [np.interp(places, range(len(xs)), coordinates) for coordinates in (xs, ys)]
        ax.plot(*curve, color=colour, linestyle=dashes, linewidth=2, label=name)
    if not branch.whole:
        ax.plot(xs[[0, -1]], ys[[0, -1]], "x", color=INK, label="ends of a branch not fully followed")
    folds, hopf = np.isin(branch.values, branch.folds), np.isin(branch.values, _hopf_values(branch))
    if folds.any():
        ax.plot(xs[folds], ys[folds], "o", color=INK, markersize=5, label="fold", zorder=3)
    if hopf.any():
        ax.plot(xs[hopf], ys[hopf], "D", color=INK, markerfacecolor="white", label="Hopf point", zorder=3)


def _hopf_values(branch: Branch) -> list[float]:
    return [point.value for point in branch.hopf]


def _stretches(branch: Branch, junctions: Array) -> Iterator[tuple[bool, list[float]]]:
    """The stretches of equal stability, each as places along the branch, which may lie between its points.

    Stability changes at a fold or a Hopf point, or where another branch ends, or else halfway through the step.
    """
    places: list[float] = [0]
    marks = (*branch.folds, *_hopf_values(branch), *junctions)
    for k, (here, there) in enumerate(pairwise(branch.values)):
        if branch.stable[k] != branch.stable[k + 1]:
            change = k + _share_of_step(here, there, marks)
            yield branch.stable[k], sorted({*places, change})
            places = [change]
        places.append(k + 1)
    yield branch.stable[-1], sorted(set(places))


def _share_of_step(here: float, there: float, marks: Sequence[float]) -> float:
    """How far along a step the first mark within it lies, or one half if there is none."""
    if here != there:
        for mark in marks:
            share = (mark - here) / (there - here)
            if 0 <= share <= 1:
                return share
    return 0.5
