"""Sensitivity indices as ranked bars."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiaudit.display.labels import R0, label, legend, typeset
from epiaudit.display.plots.panels import plot_panels
from epiaudit.display.style import BLUE, GREY, INK, SKY, VERMILION, panel
from epiaudit.display.tables import sampled_indices
from epiaudit.errors import NotApplicable, require_known

if TYPE_CHECKING:  # scipy.stats is slow to import, and elasticities do not need it
    from epiaudit.analysis.sensitivity.sampled import Estimate, Prcc, Sobol


def plot_tornado(
    indices: Mapping[str, "float | Estimate"],
    *,
    printed: Mapping[str, float] | None = None,
    xlabel: str = "",
    most: int = 20,
    ax: Axes | None = None,
) -> Figure:
    """Sensitivity indices as bars, the `most` largest first, with any `printed` values to compare.

    The indices of `prcc` and `sobol` are drawn with their intervals.

    >>> [tick.get_text() for tick in plot_tornado({"mu": 0.1, "gamma": -0.9}).axes[0].get_yticklabels()]
    ['$\\\\gamma$', '$\\\\mu$']
    """
    centres, intervals = {}, {}
    for name, index in indices.items():
        centres[name] = index.value if hasattr(index, "value") else float(index)
        if hasattr(index, "low") and hasattr(index, "high"):
            intervals[name] = index.low, index.high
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
    colours = [_colour(value, is_compared=bool(printed or intervals)) for value in values]
    ax.barh(range(len(names)), values, height=0.65, color=colours, label="derived" if printed else None)
    for row, name in enumerate(names):
        if name in intervals:
            ax.plot(intervals[name], [row, row], "|-", color=INK, linewidth=1, label="interval")
        if name in printed:
            ax.plot(float(printed[name]), row, "D", color=VERMILION, markeredgecolor=INK, ms=5, label="printed")
    ax.axvline(0, color=GREY, linewidth=0.9, linestyle="-")
    ax.set_yticks(range(len(names)), [typeset(name) for name in names], fontsize=11)
    ax.grid(False, axis="y")
    ax.use_sticky_edges = False
    cut = f" ({len(names)} largest of {len(indices)})" if len(names) < len(indices) else ""
    if not xlabel:
        xlabel = "Sensitivity index" if intervals else f"Elasticity of {R0}"
    ax.set(xlabel=label(xlabel) + cut, ylim=(len(names) - 0.4, -0.6))
    legend(ax)
    return figure


def _colour(value: float, is_compared: bool) -> str:
    """A bar is pale if marks are drawn over it, and otherwise shows its sign."""
    if is_compared:
        return SKY
    return VERMILION if value > 0 else BLUE


def plot_sensitivity(*results: "Prcc | Sobol", most: int = 12) -> Figure:
    """The `most` largest indices of `prcc`, of `sobol` or of both, with their intervals.

    Beside the rank correlations, only the total Sobol indices are drawn.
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
