"""Simulations against time, formulas against a parameter, sensitivities as bars, and panels of any of these."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiaudit.analysis.arguments import Span, float_range
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.analysis.reproduction.r0_values import formula_over, r0_over
from epiaudit.analysis.sensitivity.sampled import Estimate, Prcc, Sobol
from epiaudit.analysis.simulation.trajectories import Trajectory
from epiaudit.display import style
from epiaudit.display.style import axis_label, label, legend, new_figure, panel, typeset
from epiaudit.display.tables import sampled_indices
from epiaudit.errors import InputError, NotApplicable, require_known
from epiaudit.model.model import Model

Curve: TypeAlias = str | sp.Expr | Model | Callable[[float], float]


def plot_panels(
    plot: Callable[..., Figure],
    panels: Mapping[str, Mapping[str, Any]],
    /,
    *,
    sharey: bool = False,
    height: float | None = None,
    **common: Any,
) -> Figure:
    """Draw one kind of plot several times, in lettered panels, two to a row.

    Parameters
    ----------
    plot
        A function that takes `ax`, such as `plot_series`.
    panels
        The arguments of `plot` for each panel, under its title.
    sharey, height
        As for `new_figure`.
    common
        Arguments for every panel.

    Returns
    -------
    matplotlib.figure.Figure

    Notes
    -----
    The panels share one legend if no line means two things.

    Examples
    --------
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
    entries = [list(dict.fromkeys(ax.get_legend_handles_labels()[1])) for ax in figure.axes]
    longest = max(entries, key=len)
    if all(each == longest[: len(each)] for each in entries):  # lines take their styles in order
        legend(figure)
    return figure


def plot_series(
    runs: Trajectory | Mapping[str, Trajectory],
    show: str | Sequence[str] | Mapping[str, str] | None = None,
    *,
    log: bool = False,
    log_time: bool = False,
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw states or formulas against time.

    Parameters
    ----------
    runs
        A trajectory from `simulate`, or several by label.
    show
        States or formulas, or a mapping from labels to these. By default, all the states.
    log, log_time
        Whether the vertical axis, or the horizontal one, is logarithmic.
    ylabel
        In place of the formula's name.
    ax
        The panel to draw in. By default, that of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Notes
    -----
    Several formulas of several runs get a panel each, unless `ax` is given.

    Examples
    --------
    >>> from epiaudit import load, simulate
    >>> plot_series(simulate(load("two_sex"), 50), "x3 + x4").axes[0].get_xlabel()
    'Time (years)'
    """
    labelled = dict(runs) if isinstance(runs, Mapping) else {"": runs}
    if not labelled or (show is not None and not show):
        raise InputError("there is nothing to plot.")
    model = next(iter(labelled.values())).model
    shown = [show] if isinstance(show, str) else show or model.states
    if isinstance(shown, Mapping):
        titles = {label(title): text for title, text in shown.items()}
    else:
        titles = {typeset(text): text for text in shown}
    if ax is None and len(labelled) > 1 and len(titles) > 1:
        panels = {title: {"show": {title: text}} for title, text in titles.items()}
        return plot_panels(plot_series, panels, runs=runs, log=log, log_time=log_time, ylabel=ylabel)
    figure, ax = panel(ax)
    for title, text in titles.items():
        for run, trajectory in labelled.items():
            words = [label(run)] if len(titles) == 1 else [title, label(run)]
            ax.plot(trajectory.t, trajectory[text], label=", ".join(filter(None, words)))
    unit = model.time_unit + "s" * (model.time_unit in ("second", "minute", "hour", "day", "week", "month", "year"))
    ylabel = label(ylabel or "") or (next(iter(titles)) if len(titles) == 1 else "Size of class")
    ax.set(xlabel=label(f"Time ({unit})" if unit else "Time"), ylabel=ylabel, xmargin=0.01)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    if log_time:
        ax.set_xscale("log", nonpositive="mask")
    legend(ax)
    return figure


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
    """Draw labelled curves against a parameter, with the others at the model's values.

    Parameters
    ----------
    model
        Gives the other parameters.
    curves
        By label: a formula, a function of one number, or a model, which stands for its R0.
    parameter, span
        What varies, and its (low, high). It may be a new name that the formulas use.
    threshold
        The height of a horizontal line, or None.
    log
        Whether the vertical axis is logarithmic.
    xlabel, ylabel, ylim
        Of the axes. With `ylim`, a curve is broken where it passes a pole.
    ax
        The panel to draw in. By default, that of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from epiaudit import load
    >>> model = load("two_sex")
    >>> figure = plot_curves(model, {"as printed": model, "slower": model.with_values(c1=1)}, "theta1", (0, 1))
    """
    if not curves:
        raise InputError("there is nothing to plot.")
    figure, ax = panel(ax)
    formulas = [model.expression(each, [parameter]) for each in curves.values() if isinstance(each, str | sp.Expr)]
    if len(formulas) == len(curves) and not any(formula.has(sp.Symbol(parameter)) for formula in formulas):
        require_known("parameter", [parameter], model.parameters)
    for name, curve in curves.items():
        is_slow = isinstance(curve, Model) and reproduction_number(curve).formula is None
        xs = np.linspace(*float_range(parameter, span), 41 if is_slow else 401)
        if isinstance(curve, Model):
            ys = r0_over(curve, {parameter: xs})
        elif isinstance(curve, str | sp.Expr):
            ys = formula_over(model, formulas.pop(0), {parameter: xs})
        elif callable(curve):
            ys = np.array([curve(x) for x in xs], dtype=float)
        else:
            raise InputError(f"the curve '{name}' is not a formula, a function or a model.")
        if ylim:
            jumps = np.abs(np.diff(np.clip(ys, *ylim))) >= ylim[1] - ylim[0]
            ys[1:][jumps] = np.nan
        ax.plot(xs, ys, label=label(name) if ylabel or len(curves) > 1 else None)
    if threshold is not None:
        ax.axhline(
            threshold, color=style.GREY, linewidth=0.9, linestyle="-", zorder=1.9, label=f"threshold {threshold:g}"
        )
    ylabel = ylabel or (next(iter(curves)) if len(curves) == 1 else "Value")
    ax.set(xlabel=label(xlabel) or axis_label(ax, model, parameter), ylabel=label(ylabel), xmargin=0.01)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    if ylim:
        ax.set_ylim(ylim)
    legend(ax)
    return figure


def plot_tornado(
    indices: Mapping[str, float | Estimate],
    *,
    printed: Mapping[str, float] | None = None,
    xlabel: str = "",
    most: int = 20,
    ax: Axes | None = None,
) -> Figure:
    """Draw sensitivity indices as bars, the largest first.

    Parameters
    ----------
    indices
        By parameter. Those of `prcc` and `sobol` are drawn with their intervals.
    printed
        A paper's values, to mark on the bars.
    xlabel
        Of the horizontal axis.
    most
        How many bars to draw.
    ax
        The panel to draw in. By default, that of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> [tick.get_text() for tick in plot_tornado({"mu": 0.1, "gamma": -0.9}).axes[0].get_yticklabels()]
    ['$\\\\gamma$', '$\\\\mu$']
    """
    centres = {name: index.value if isinstance(index, Estimate) else float(index) for name, index in indices.items()}
    intervals = {name: (index.low, index.high) for name, index in indices.items() if isinstance(index, Estimate)}
    printed = printed or {}
    require_known("index", printed, indices)
    size = {name: max(abs(value), abs(float(printed.get(name, 0)))) for name, value in centres.items()}
    finite = [name for name in size if math.isfinite(size[name])]
    # Rounded, so that equal indices keep their order on every processor.
    names = sorted(finite, key=lambda name: -round(size[name], 9))[:most]
    if not names:
        raise NotApplicable("there is no index to plot.")
    figure, ax = panel(ax, height=0.9 + 0.24 * max(len(names), 4))
    values = [centres[name] for name in names]
    by_sign = [style.VERMILION if value > 0 else style.BLUE for value in values]
    colours = style.SKY if printed or intervals else by_sign  # pale, where marks are drawn over the bars
    ax.barh(range(len(names)), values, height=0.65, color=colours, label="derived" if printed else None)
    for row, name in enumerate(names):
        if name in intervals:
            ax.plot(intervals[name], [row, row], "|-", color=style.INK, linewidth=1, label="interval")
        if name in printed:
            ax.plot(
                float(printed[name]), row, "D", color=style.VERMILION, markeredgecolor=style.INK, ms=5, label="printed"
            )
    ax.axvline(0, color=style.GREY, linewidth=0.9, linestyle="-")
    ax.set_yticks(range(len(names)), [typeset(name) for name in names], fontsize=11)
    ax.grid(False, axis="y")
    ax.use_sticky_edges = False
    cut = f" ({len(names)} largest of {len(indices)})" if len(names) < len(indices) else ""
    xlabel = xlabel or ("Sensitivity index" if intervals else "Elasticity of $R_0$")
    ax.set(xlabel=label(xlabel) + cut, ylim=(len(names) - 0.4, -0.6))
    legend(ax)
    return figure


def plot_sensitivity(*results: Prcc | Sobol, most: int = 12) -> Figure:
    """Draw the largest sampled sensitivity indices, with their intervals.

    Parameters
    ----------
    results
        The result of `prcc`, that of `sobol`, or both.
    most
        How many bars to draw in a panel.

    Returns
    -------
    matplotlib.figure.Figure

    Notes
    -----
    Beside the rank correlations, only the total Sobol indices are drawn.

    Examples
    --------
    >>> from epiaudit import load, prcc
    >>> figure = plot_sensitivity(prcc(load("two_sex"), percent=10, samples=64), most=5)
    """
    kinds = sampled_indices(*results)
    if len(kinds) == 1:
        ((title, indices),) = kinds.items()
        return plot_tornado(indices, xlabel=title, most=most)
    if len(results) == 2:
        del kinds["Sobol index, alone"]
    panels = {title: {"indices": indices} for title, indices in kinds.items()}
    bars = min(most, len(results[0].ranges))
    return plot_panels(plot_tornado, panels, height=1.1 + 0.24 * max(bars, 4), xlabel="Index", most=most)
