"""Simulations against time."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiaudit.analysis.simulation.trajectories import Trajectory
from epiaudit.display.labels import label, legend, typeset
from epiaudit.display.style import new_figure, panel
from epiaudit.errors import InputError


def plot_series(
    runs: Trajectory | Mapping[str, Trajectory],
    show: str | Sequence[str] | Mapping[str, str] | None = None,
    *,
    log: bool = False,
    log_time: bool = False,
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """States or formulas against time: all the states, or those in `show`, which may map labels to formulas.

    `runs` is one trajectory, or several by label. Several formulas of several runs get a panel each, unless `ax` is
    given. `log` makes the vertical axis logarithmic, and `log_time` the horizontal one.

    >>> from epiaudit import load, simulate
    >>> plot_series(simulate(load("two_sex"), 50), "x3 + x4").axes[0].get_xlabel()
    'Time (years)'
    """
    labelled = dict(runs) if isinstance(runs, Mapping) else {"": runs}
    if not labelled or (show is not None and not show):
        raise InputError("there is nothing to plot.")
    model = next(iter(labelled.values())).model
    formulas = _by_label(show or model.states)
    apart = ax is None and len(labelled) > 1 and len(formulas) > 1
    if apart:
        figure, panels = new_figure(2, math.ceil(len(formulas) / 2))
        for spare in panels[len(formulas) :]:
            spare.remove()
    else:
        figure, ax = panel(ax)
        panels = [ax] * len(formulas)
    one_to_a_panel = apart or len(formulas) == 1
    for axes, (name, text) in zip(panels, formulas.items(), strict=False):
        for run, trajectory in labelled.items():
            words = [label(run)] if one_to_a_panel else [name, label(run)]
            axes.plot(trajectory.t, trajectory[text], label=", ".join(word for word in words if word))
        axes.set_xlabel(_time_label(model.time_unit))
        if ylabel and not apart:
            axes.set_ylabel(label(ylabel))
        else:
            axes.set_ylabel(name if one_to_a_panel else "Size of class")
        axes.margins(x=0.01)
        if log:
            axes.set_yscale("log", nonpositive="mask")
        if log_time:
            axes.set_xscale("log", nonpositive="mask")
    legend(figure if apart else panels[0])
    return figure


def _by_label(show: str | Sequence[str] | Mapping[str, str]) -> dict[str, str]:
    if isinstance(show, Mapping):
        return {label(name): text for name, text in show.items()}
    if isinstance(show, str):
        show = [show]
    return {typeset(text): text for text in show}


def _time_label(unit: str) -> str:
    if not unit:
        return "Time"
    if unit in ("second", "minute", "hour", "day", "week", "month", "year"):
        unit += "s"
    return label(f"Time ({unit})")
