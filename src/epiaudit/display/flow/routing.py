"""Where the boxes, the arrows and the labels of a flow diagram go.

Boxes lie on a lattice whose unit is a box and its gap. On the sheet, places and sizes are complex numbers, in points.
"""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from statistics import mean

import numpy as np
from numpy.typing import NDArray

from epiaudit.algebra.graphs import linked_groups

Link = tuple[str, str]
Place = tuple[float, float]
Spot = tuple[int, complex, float]  # for a label: an index along a curve, a direction from there, and a penalty
Curve = NDArray[np.complex128]
CELL, MARGIN, STUB, ROW = 2.0, 130.0, 21, 88
BENDS = (0, 0.16, -0.16, 0.3, -0.3, 0.45, -0.45, 0.65, -0.65)
TURNS = (0, 4, -4, 2, -2, 8, 6, -6, 1, -1, 3, -3, 5, -5, 7, -7)  # of a stub, in sixteenths of a circle, the best first
_HALO = (0, CELL, -CELL, CELL * 1j, -CELL * 1j)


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


class Sheet:
    """A raster of what is drawn so far, so that each new arrow or label can take the clearest place."""

    def __init__(self, centres: Mapping[str, complex], size: complex) -> None:
        self.centres, self.size = centres, size
        z = np.array(list(centres.values()))
        self._corner = complex(z.real.min(), z.imag.min()) - size / 2 - MARGIN * (1 + 1j)
        shape = np.array([np.ptp(z.real) + size.real, np.ptp(z.imag) + size.imag]) + 2 * MARGIN
        self._ink = np.zeros((shape / CELL).astype(int))
        self._solid = np.zeros(self._ink.shape, dtype=bool)  # boxes and labels
        self._owner = np.zeros(self._ink.shape, dtype=int)  # the number of the box that is here or close by
        self._numbers = {state: number for number, state in enumerate(centres, 1)}
        for state, centre in centres.items():
            self._solid[self._area(centre, size + 3 + 3j)] = True
            self._owner[self._area(centre, size + 12 + 12j)] = self._numbers[state]

    def link(self, source: str, target: str, two_way: bool) -> Curve:
        """Draw the clearest arrow between two boxes: straight, bent, or along the gaps between rows and columns."""
        start, end = self.centres[source], self.centres[target]
        t = np.linspace(0, 1, int(abs(end - start)))
        shift = 4j * (end - start) / abs(end - start) if two_way else 0
        ways = [(start + (end - start) * (t + 2j * bend * t * (1 - t)) + shift, 130 * abs(bend)) for bend in BENDS]
        ways += [(self._along_gaps(start, end, side, level), 300) for side in (1, -1) for level in (1, -1)]
        curves, costs = [], []
        for line, penalty in ways:
            curves.append(self._outside(line, source, target))
            cells = self._cells(curves[-1])
            on_other_boxes = ~np.isin(self._owner[cells], [0, self._numbers[source], self._numbers[target]])
            costs.append(1000 * on_other_boxes.sum() + self._ink[cells].sum() + penalty)
        return self._drawn(curves[np.argmin(costs)])

    def stub(self, state: str, inward: bool) -> Curve:
        """Draw a short arrow to or from the outside, on the side of a box that has most room."""
        usual = math.pi / 2 if inward else -math.pi / 2
        curves, costs = {}, {}
        for rank, turn in enumerate(TURNS):
            heading = cmath.rect(1, usual + turn * math.pi / 8)
            ray = self._outside(self.centres[state] + heading * np.arange(abs(self.size) + 3 * STUB), state)
            curve, room = ray[:STUB], self._area(ray[STUB + 8], 36 + 20j)
            crowding = 3 * self._ink[self._cells(curve)].sum() + self._ink[room].sum() / 3 + self._solid[room].sum()
            if self._solid[self._cells(curve[3:])].any():
                crowding += 500
            curves[turn], costs[turn] = curve, crowding + rank
        best = min(sorted(costs), key=lambda turn: costs[turn])  # a tie goes to the lowest turn
        curve = self._drawn(curves[best])
        return curve[::-1] if inward else curve

    def label(self, curve: Curve, size: complex, tip: int | None = None) -> complex | None:
        """Find a centre for a label beside a curve, or at its `tip`, that covers no box or label, if there is one."""
        spots = _spots_along(curve) if tip is None else _spots_at_tip(curve, tip)
        centres, costs = [], []
        others = self._ink.copy()
        for shift in _HALO:
            others[self._cells(curve + shift)] = 0
        for place, direction, penalty in spots:
            unit = direction / abs(direction)
            reach = (abs(unit.real) * size.real / 2, abs(unit.imag) * size.imag / 2)
            if tip is not None and not penalty:  # touch the tip with the nearest edge
                reach = (min(size.real / max(abs(unit.real), 1e-9), size.imag / max(abs(unit.imag), 1e-9)) / 2, 0)
            centre = complex(curve[place] + unit * (sum(reach) + 2.5))
            if not self._solid[self._area(centre, size + 3 + 1j)].any():
                covered = (self._ink[self._area(centre, size - 2 - 2j)] >= 1).sum()
                near = others[self._area(centre, size + 12 + 12j)].sum()
                centres.append(centre)
                costs.append(5 * covered + near / 2 + penalty)
        if not centres:
            return None
        best = centres[np.argmin(costs)]
        self._solid[self._area(best, size + 8)] = True  # or two labels would read as a product
        return best

    def _along_gaps(self, start: complex, end: complex, side: int, level: int) -> Curve:
        """Go to the gap above or below the start, along it to one `side` of the end, and in from there, smoothly."""
        lane, aisle = start.imag + level * ROW / 2, end.real + side * (self.size.real / 2 + 24)
        corners = [start, complex(start.real, lane), complex(aisle, lane), complex(aisle, end.imag), end]
        line = np.concatenate([np.linspace(a, b, int(abs(b - a))) for a, b in pairwise(corners)])
        return np.convolve(np.pad(line, 10, mode="edge"), np.ones(21) / 21, mode="valid").astype(complex)

    def _outside(self, line: Curve, *states: str) -> Curve:
        for state in states:
            offset = line - self.centres[state]
            line = line[(abs(offset.real) > self.size.real / 2 + 1.5) | (abs(offset.imag) > self.size.imag / 2 + 1.5)]
        return line

    def _drawn(self, curve: Curve) -> Curve:
        for shift in _HALO:
            cells = self._cells(curve + shift)
            self._ink[cells] = np.maximum(self._ink[cells], 0.6 if shift else 1)
        return curve

    def _cells(self, curve: Curve) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
        z, (width, height) = (curve - self._corner) / CELL, self._ink.shape
        return z.real.astype(int).clip(0, width - 1), z.imag.astype(int).clip(0, height - 1)

    def _area(self, centre: complex, size: complex) -> tuple[slice, slice]:
        low, high = ((centre + half - self._corner) / CELL for half in (-size / 2, size / 2))
        return slice(max(int(low.real), 0), int(high.real) + 1), slice(max(int(low.imag), 0), int(high.imag) + 1)


def _spots_along(curve: Curve) -> list[Spot]:
    """List places on both sides of a curve. The middle and the left side are preferred."""
    spots = []
    for share in np.linspace(0.14, 0.86, 19):
        place = min(max(int(share * len(curve)), 1), len(curve) - 2)
        left, penalty = 1j * (curve[place + 1] - curve[place - 1]), 30 * abs(share - 0.5)
        spots += [(place, left, penalty), (place, -left, penalty + 2)]
    return spots


def _spots_at_tip(curve: Curve, tip: int) -> list[Spot]:
    """List places around one end of a curve. Straight ahead is preferred."""
    outward = curve[tip] - curve[len(curve) // 2]
    return [(tip, outward * cmath.rect(1, turn), 5 * abs(turn)) for turn in (0, 0.7, -0.7, 1.5, -1.5)]
