"""The flow diagram, drawn from the equations. Places and sizes are complex numbers, in points."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon

from epiaudit.analysis.bookkeeping.flows import Flow, flows
from epiaudit.analysis.bookkeeping.terms import Terms
from epiaudit.display.flow.labels import FONT, Words, measured, shown_rate, typeset
from epiaudit.display.flow.layout import Link, Place, layout
from epiaudit.display.flow.routing import Curve, Sheet
from epiaudit.display.style import BLUE, GREEN, GREY, INK, PURPLE, VERMILION, WIDTH
from epiaudit.errors import InputError, NotApplicable, unknown
from epiaudit.model.model import Model

MOST_STATES, MOST_FLOWS, MOST_LABELLED = 250, 1_000, 150
LONGEST_LABEL, LONGEST_STUB_LABEL = 90, 66  # points; a longer rate goes in the key
PAGE = 500  # points between the outermost boxes
_LINES: dict[str, dict[str, Any]] = {
    "infection": {"color": VERMILION, "linewidth": 1.6},
    "transfer": {"color": INK, "linewidth": 0.9},
    "entry or exit": {"color": GREY, "linewidth": 0.6},
    "unmatched term": {"color": PURPLE, "linewidth": 1.6, "linestyle": (0, (2.5, 1.2))},
    "highlighted": {"color": GREEN, "linewidth": 2.4},
}


def flow_diagram(
    model: Model,
    positions: Mapping[str, Place] | None = None,
    labels: bool = True,
    highlight: Iterable[Flow | tuple[str | None, str | None] | str] = (),
) -> Figure:
    """Draw a box for each state and an arrow for each of the model's `flows`.

    `positions` gives each state an (x, y), with y upwards and neighbours about 1 apart. With `labels`, arrows show
    their rates: per capita, except for entries and unmatched terms. A rate that does not fit goes in a key, and none
    is shown past 150 flows. `highlight` takes flows, (source, target) pairs, or names that a rate holds.

    >>> from epiaudit import load
    >>> figure = flow_diagram(load("two_sex"), highlight=["tau1", "tau2"])
    """
    all_flows = flows(model)
    if len(model.states) > MOST_STATES or len(all_flows) > MOST_FLOWS:
        raise NotApplicable(f"a flow diagram is limited to {MOST_STATES} states and {MOST_FLOWS:,} flows.")
    marked = _highlighted(all_flows, highlight)
    links = _links(model, all_flows)
    terms = Terms(model)
    names = {state: typeset(sp.Symbol(state), terms, 13) for state in model.states}
    box = complex(max(36, *(name.size.real + 12 for name in names.values())), 26)
    places = layout(model.states, list(links.values())) if positions is None else _checked(model, positions)
    sheet = Sheet(_centres(places, box), box)
    curves = _routes(sheet, all_flows, links)

    figure = Figure(dpi=150, facecolor="white")
    FigureCanvasAgg(figure)
    ax = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[])
    for state, centre in sheet.centres.items():
        _box(ax, centre, box, infected=state in model.infected)
        _write(ax, centre, names[state], INK)
    roles = {flow: _role(flow, marked) for flow in all_flows}
    for flow, curve in curves.items():
        _arrow(ax, curve, _LINES[roles[flow]])
    key = []
    if labels and len(all_flows) <= MOST_LABELLED:
        key = _label(ax, sheet, curves, roles, links, terms)
    _finish(figure, ax, model, set(roles.values()), key)
    return figure


def _highlighted(all_flows: Sequence[Flow], wanted: Iterable[Any]) -> set[Flow]:
    if isinstance(wanted, str | Flow):
        wanted = [wanted]
    marked = set()
    for each in wanted:
        matches = [flow for flow in all_flows if each in (flow, (flow.source, flow.target), *_names_in(flow))]
        if not matches and isinstance(each, str):
            names = set().union(*(_names_in(flow) for flow in all_flows))
            raise unknown("name in a rate", each, sorted(names))
        if not matches:
            raise InputError(f"there is no flow {each} to highlight.")
        marked.update(matches)
    return marked


def _names_in(flow: Flow) -> set[str]:
    return {str(symbol) for symbol in flow.rate.free_symbols}


def _checked(model: Model, positions: Mapping[str, Place]) -> dict[str, Place]:
    missing = [state for state in model.states if state not in positions]
    if missing:
        raise InputError(f"positions has no place for {', '.join(missing)}.")
    places = {}
    try:
        for state in model.states:
            x, y = positions[state]
            places[state] = float(x), float(y)
    except (TypeError, ValueError):
        raise InputError("each position is a pair of numbers, (x, y).") from None
    if not all(abs(x) <= 30 and abs(y) <= 30 for x, y in places.values()):
        raise InputError("positions must lie within 30 of the origin. Put neighbours about 1 apart.")
    return places


def _centres(places: Mapping[str, Place], box: complex) -> dict[str, complex]:
    span = np.ptp([x for x, _ in places.values()])
    across = max(box.real + 66, min(PAGE / max(span, 1), box.real + 84))
    centres = {state: complex(x * across, y * 88) for state, (x, y) in places.items()}
    for a, b in combinations(centres, 2):
        gap = centres[a] - centres[b]
        if abs(gap.real) < box.real + 16 and abs(gap.imag) < box.imag + 16:
            raise InputError(f"the positions of {a} and {b} are too close. Put neighbours about 1 apart.")
    return centres


def _links(model: Model, all_flows: Sequence[Flow]) -> dict[Flow, Link]:
    """The flows that join two boxes. An unmatched gain that one class drives, as in shedding, starts from it."""
    links = {}
    for flow in all_flows:
        drivers = [s.name for s in model.expression(flow.rate).free_symbols if s.name in model.equations]
        source = drivers[0] if flow.kind == "gain" and len(drivers) == 1 else flow.source
        if source and flow.target:
            links[flow] = source, flow.target
    return links


def _routes(sheet: Sheet, all_flows: Sequence[Flow], links: Mapping[Flow, Link]) -> dict[Flow, Curve]:
    """Each flow's arrow. The shortest links choose their way first, and entries and exits last."""
    spans = {flow: abs(sheet.centres[source] - sheet.centres[target]) for flow, (source, target) in links.items()}
    curves = {}
    for flow in sorted(links, key=lambda flow: spans[flow]):
        source, target = links[flow]
        curves[flow] = sheet.link(source, target, two_way=(target, source) in links.values())
    for flow in all_flows:
        if flow not in links:
            curves[flow] = sheet.stub(str(flow.source or flow.target), inward=not flow.source)
    return curves


def _role(flow: Flow, marked: set[Flow]) -> str:
    """The flow's key in `_LINES`."""
    if flow in marked:
        return "highlighted"
    if flow.unmatched:
        return "unmatched term"
    return flow.kind if flow.kind in _LINES else "entry or exit"


def _box(ax: Axes, centre: complex, size: complex, infected: bool) -> None:
    corner, shape = centre - size / 2, "round,pad=0,rounding_size=4"
    ax.add_patch(FancyBboxPatch((corner.real, corner.imag), size.real, size.imag, shape, **_box_look(infected)))


def _write(ax: Axes, centre: complex, words: Words, colour: str, backed: bool = False) -> None:
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.2, "alpha": 0.85} if backed else None
    look = {"size": words.points, "color": colour, "math_fontfamily": FONT, "bbox": backing}
    ax.text(centre.real, centre.imag, words.text, look, ha="center", va="center", zorder=4)
    ax.update_datalim([(z.real, z.imag) for z in (centre - words.size / 2, centre + words.size / 2)])


def _box_look(infected: bool) -> dict[str, Any]:
    colour = VERMILION if infected else BLUE
    return {"facecolor": to_rgba(colour, 0.2 if infected else 0.08), "edgecolor": colour, "linewidth": 1.0}


def _arrow(ax: Axes, curve: Curve, line: dict[str, Any]) -> None:
    reach = min(4.5 + 2 * line["linewidth"], abs(curve[-1] - curve[0]))
    shaft = curve[abs(curve - curve[-1]) >= 0.8 * reach]
    heading = reach * (curve[-1] - shaft[-1]) / abs(curve[-1] - shaft[-1])
    head = curve[-1] - heading * np.array([0, 1 + 0.36j, 0.8, 1 - 0.36j])
    ax.add_line(Line2D(shaft.real, shaft.imag, **line))
    ax.add_patch(Polygon(np.column_stack([head.real, head.imag]), facecolor=line["color"], linewidth=0, zorder=5))


def _label(
    ax: Axes,
    sheet: Sheet,
    curves: Mapping[Flow, Curve],
    roles: Mapping[Flow, str],
    links: Mapping[Flow, Link],
    terms: Terms,
) -> list[Words]:
    """Write each rate by its arrow, or failing that its number in the key, whose lines are returned."""
    key: list[Words] = []
    for flow, curve in curves.items():
        is_minor = roles[flow] == "entry or exit"
        points, longest = (10, LONGEST_STUB_LABEL) if is_minor else (11.5, LONGEST_LABEL)
        outer_end = -1 if flow.source else 0
        tip = None if flow in links else outer_end
        words = typeset(shown_rate(flow), terms, points)
        centre = sheet.label(curve, words.size, tip) if words.size.real <= longest else None
        if centre is None:
            words = measured(f"[{len(key) + 1}]", 7.5)
            centre = sheet.label(curve, words.size, tip)
            route = f" {flow.source or 'outside'} to {flow.target or 'outside'}:" if centre is None else ""
            key.append(typeset(shown_rate(flow), terms, 10, f"{words.text}{route} "))
        if centre is not None:
            _write(ax, centre, words, _LINES[roles[flow]]["color"], backed=True)
    return key


def _finish(figure: Figure, ax: Axes, model: Model, roles: set[str], lines: list[Words]) -> None:
    """Add the key and the legend below the drawing, and cut the figure to size."""
    drawn = ax.dataLim.frozen()
    width = max(drawn.width + 16, 72 * WIDTH)
    left, bottom = (drawn.x0 + drawn.x1 - width) / 2, drawn.y0 - 6
    if lines:
        columns = max(1, min(len(lines), int(width // (max(line.size.real for line in lines) + 14))))
        pitch = max(line.size.imag for line in lines) + 4
        for index, line in enumerate(lines):
            row, column = divmod(index, columns)
            start = complex(left + 8 + column * (width - 16) / columns, bottom - (row + 1) * pitch)
            _write(ax, start + line.size.real / 2, line, GREY)
        bottom = ax.dataLim.y0
    handles = [Patch(label="infected class", **_box_look(True))] if model.infected else []
    shown = [Line2D([], [], label=role, **line) for role, line in _LINES.items() if role in roles]
    entries = [*handles, *shown]
    if entries:
        spacing = {"columnspacing": 1.2, "handlelength": 1.5, "handletextpad": 0.5}
        figure.legend(
            handles=entries, loc="lower center", ncols=6, frameon=False, fontsize=8, labelcolor=GREY, **spacing
        )
    ax.set(xlim=(left, left + width), ylim=(bottom - 26, drawn.y1 + 8))
    figure.set_size_inches(width / 72, (drawn.y1 + 8 - bottom + 26) / 72)
