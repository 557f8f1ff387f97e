"""Formulas and reproduction numbers against one parameter."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiaudit.analysis.arguments import Span, float_range
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.analysis.reproduction.r0_values import formula_over, r0_over
from epiaudit.display.labels import axis_label, label, legend
from epiaudit.display.style import GREY, panel
from epiaudit.errors import InputError, unknown
from epiaudit.model.model import Model

Curve: TypeAlias = str | sp.Expr | Model | Callable[[float], float]


def plot_curves(
    model: Model,
    curves: Mapping[str, Curve],
    parameter: str,
    span: Span,
    *,
    threshold: float | None = 1,
    log: bool = False,
    xlabel: str = "",
    ylabel: str = "",
    ylim: Span | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Labelled curves against a parameter, with the others at the model's values, and a line at the `threshold`.

    A curve is a formula, a function of one number, or a model, which stands for its R0. `parameter` may also be a new
    name that the formulas use. `log` is for the vertical axis. With `ylim`, a curve is broken where it passes a pole.

    >>> from epiaudit import load
    >>> model = load("two_sex")
    >>> figure = plot_curves(model, {"as printed": model, "slower": model.with_values(c1=1)}, "theta1", (0, 1))
    """
    if not curves:
        raise InputError("there is nothing to plot.")
    figure, ax = panel(ax)
    is_known = parameter in model.parameters
    for name, curve in curves.items():
        is_slow = isinstance(curve, Model) and reproduction_number(curve).formula is None
        xs = np.linspace(*float_range(parameter, span), 41 if is_slow else 401)
        if isinstance(curve, Model):
            ys = r0_over(curve, {parameter: xs})
            is_known = True
        elif isinstance(curve, str | sp.Expr):
            formula = model.expression(curve, [parameter])
            ys = formula_over(model, formula, {parameter: xs})
            is_known = is_known or formula.has(sp.Symbol(parameter))
        elif callable(curve):
            ys = np.array([curve(x) for x in xs], dtype=float)
            is_known = True
        else:
            raise InputError(f"the curve '{name}' is not a formula, a function or a model.")
        if ylim:
            jumps = np.abs(np.diff(np.clip(ys, *ylim))) >= ylim[1] - ylim[0]
            ys[1:][jumps] = np.nan
        ax.plot(xs, ys, label=label(name) if ylabel or len(curves) > 1 else None)
    if not is_known:
        raise unknown("parameter", parameter, model.parameters)
    if threshold is not None:
        ax.axhline(threshold, color=GREY, linewidth=0.9, linestyle="-", zorder=1.9, label=f"threshold {threshold:g}")
    if not ylabel:
        ylabel = next(iter(curves)) if len(curves) == 1 else "Value"
    ax.set(xlabel=label(xlabel) or axis_label(ax, model, parameter), ylabel=label(ylabel), xmargin=0.01)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    if ylim:
        ax.set_ylim(ylim)
    legend(ax)
    return figure
