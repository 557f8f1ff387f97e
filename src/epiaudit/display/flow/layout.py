"""Where the boxes of a flow diagram go: on a lattice, in layers from left to right. One unit is a box and its gap."""

import math
from collections.abc import Callable, Sequence
from statistics import mean

from epiaudit.algebra.graphs import linked_groups

Link = tuple[str, str]
Place = tuple[float, float]


def layout(states: Sequence[str], links: Sequence[Link]) -> dict[str, Place]:
    """Place each state, with y upwards. Populations stand side by side where they fit, and lone states come last.

    >>> layout(["S", "I", "R"], [("S", "I"), ("I", "R")])
    {'S': (0.0, 0.0), 'I': (1.0, 0.0), 'R': (2.0, 0.0)}
    """
    places: dict[str, Place] = {}
    columns = max(6, math.ceil(math.sqrt(len(states))))
    left = top = bottom = 0.0
    for group in sorted(linked_groups(states, links), key=lambda group: (len(group) == 1, states.index(group[0]))):
        layers = _layers(group, links, max)
        cells = _cells(layers if len(layers) <= columns else _layers(group, links, min), links, columns)
        width, height = (1 + max(each) for each in zip(*cells.values(), strict=True))
        if left and left + width >= columns:
            left, top = 0, bottom - 0.3
        places |= {state: (left + column, top - row) for state, (column, row) in cells.items()}
        left, bottom = left + width, min(bottom, top - height)
    return places


def _layers(group: Sequence[str], links: Sequence[Link], choose: Callable[[list[int]], int]) -> list[list[str]]:
    """Put each state one layer after the last, or after the first, of the earlier states that feed it."""
    depth: dict[str, int] = {}
    for state in group:
        after_sources = [depth[source] + 1 for source, target in links if target == state and source in depth]
        depth[state] = choose(after_sources or [0])
    return [[state for state in group if depth[state] == layer] for layer in range(max(depth.values()) + 1)]


def _cells(layers: Sequence[Sequence[str]], links: Sequence[Link], columns: int) -> dict[str, tuple[int, int]]:
    """Give each state a column, and the free row nearest to its sources. Too many layers snake down the page."""
    cells: dict[str, tuple[int, int]] = {}
    for band, first in enumerate(range(0, len(layers), columns)):
        top = 1 + max((row for _, row in cells.values()), default=-1)
        for step, layer in enumerate(layers[first : first + columns]):
            column = columns - 1 - step if band % 2 else step
            free = list(range(top, top + max(map(len, layers)) + 1))
            for state in layer:
                sources = [cells[source] for source, target in links if target == state and source in cells]
                wanted = mean(row for _, row in sources) if sources else top
                # A row in which a box stands between the state and one of its sources is the last choice.
                hidden = {row for x, row in sources if abs(column - x) > 1 and (x + 1, row) in cells.values()}
                costs = {row: abs(row - wanted) + 1.2 * (row in hidden) for row in free}
                cells[state] = column, free.pop(free.index(min(costs, key=costs.__getitem__)))
    return cells
