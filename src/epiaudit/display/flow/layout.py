"""Where the boxes of a flow diagram go: on a lattice, by seeded annealing. One unit is one box and its gap."""

import math
import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from epiaudit.algebra.graphs import linked_groups

Link = tuple[str, str]
Place = tuple[float, float]
MOST_ANNEALED = 40  # a larger population, or one with thrice as many links, is laid in rows
STEPS = 15_000  # shared among the populations by their size


def layout(states: Sequence[str], links: Sequence[Link]) -> dict[str, Place]:
    """A place for each state, with y upwards. Links run short, to the right, clear of boxes, and seldom cross.

    >>> layout(["S", "I", "R"], [("S", "I"), ("I", "R")])
    {'S': (0.0, 0.0), 'I': (1.0, 0.0), 'R': (2.0, 0.0)}
    """
    places: dict[str, Place] = {}
    columns = max(5, math.ceil(math.sqrt(len(states))))
    known: dict[object, NDArray[np.float64]] = {}  # populations of one shape are drawn alike
    left = top = bottom = 0.0
    groups = sorted(linked_groups(states, links), key=lambda group: states.index(group[0]))
    groups.sort(key=lambda group: len(group) == 1)  # lone states come last
    for group in groups:
        index = {state: position for position, state in enumerate(group)}
        pairs = tuple(sorted({(index[a], index[b]) for a, b in links if a in index}))
        if pairs not in known:
            known[pairs] = _arranged(len(group), pairs, columns, STEPS * len(group) // len(states))
        points = known[pairs]
        if left and left + points[:, 0].max() > columns - 1:
            left, top = 0.0, bottom - 1.25
        places |= {state: (left + x, top - y) for state, (x, y) in zip(group, points.tolist(), strict=True)}
        left = left + float(points[:, 0].max()) + 1.25
        bottom = min(bottom, top - float(points[:, 1].max()))
    return places


def _arranged(count: int, pairs: Sequence[tuple[int, int]], columns: int, steps: int) -> NDArray[np.float64]:
    """The places of one population, with y downwards, starting from rows that snake down the page."""
    row, column = np.divmod(np.arange(count), columns)
    points = np.column_stack([np.where(row % 2, columns - 1 - column, column), row]).astype(float)
    if not 1 < count <= MOST_ANNEALED or len(pairs) > 3 * MOST_ANNEALED:
        return points
    # Of two opposite links, the one from the earlier state sets the direction.
    ends = np.array([(a, b) for a, b in pairs if a < b or (b, a) not in pairs])
    graph = np.zeros((count, count))
    graph[ends[:, 0], ends[:, 1]] = 1
    hops = shortest_path(graph, directed=False)
    generator, rows = random.Random(0), count // columns + 3
    cost = least = _cost(points, ends, hops)
    best, steps = points, min(steps, 100 * count**2)
    for step in range(steps):
        trial = _changed(points, pairs, generator)
        if (trial.max(axis=0) > (columns - 1, rows - 1)).any():
            continue
        change = _cost(trial, ends, hops) - cost
        temperature = 3 * 0.04 ** (step / steps)
        if change < -temperature * math.log(1 - generator.random()):
            points, cost = trial, cost + change
            if cost < least - 1e-9:
                best, least = points, cost
    return best


def _changed(
    points: NDArray[np.float64], pairs: Sequence[tuple[int, int]], generator: random.Random
) -> NDArray[np.float64]:
    """The places after one random move, with their corner at the origin."""
    trial = points.copy()
    moved = generator.randrange(len(points))
    chance = generator.random()
    if chance < 0.05:  # turn or mirror the whole
        trial = trial[:, :: generator.choice((1, -1))] * [generator.choice((1, -1)), generator.choice((1, -1))]
    elif chance < 0.2:  # open or close a gap
        axis = generator.randrange(2)
        trial[trial[:, axis] >= trial[moved, axis], axis] += generator.choice((-0.5, 0.5))
    else:  # move one box near itself or a neighbour, and swap it with any box that is there
        neighbours = [a + b - moved for a, b in pairs if moved in (a, b)]
        beside = generator.choice([*neighbours, moved])
        trial[moved] = points[beside] + [generator.randint(-3, 3) / 2, generator.randint(-2, 2) / 2]
        in_the_way = np.flatnonzero(np.abs(points - trial[moved]).max(axis=1) < 1)
        if in_the_way.size:
            other = in_the_way[0]
            trial[moved], trial[other] = points[other], points[moved]
    return trial - trial.min(axis=0)


def _cost(points: NDArray[np.float64], ends: NDArray[np.int_], hops: NDArray[np.float64]) -> float:
    """How bad a layout looks. `hops` is the number of links between each two boxes."""
    z = points[:, 0] + 1j * points[:, 1]
    gaps = z[:, None] - z
    if np.count_nonzero((abs(gaps.real) < 1) & (abs(gaps.imag) < 1)) > len(z):
        return math.inf
    start, span = z[ends[:, 0]], z[ends[:, 1]] - z[ends[:, 0]]
    length = abs(span)
    seen = (z - start[:, None]) / span[:, None]  # each box in the frame of each link, which runs from 0 to 1
    blocked = (seen.real > 0.01) & (seen.real < 0.99) & (abs(seen.imag) * length[:, None] < 0.36)
    straddles = seen.imag[:, ends[:, 0]] * seen.imag[:, ends[:, 1]] < -1e-9
    return float(
        length.sum()
        + 4 * np.count_nonzero(blocked)
        + 0.75 * np.count_nonzero(straddles & straddles.T)
        + 0.25 * ((abs(gaps) - 1.1 * hops) ** 2 / np.maximum(hops, 1)).sum()
        + 0.6 * ((1 - span.real / length) * np.where(ends[:, 0] < ends[:, 1], 1, 0.2)).sum()
        + 0.3 * np.count_nonzero(span.real * span.imag)
        + 0.3 * points[:, 1].max()
        + 2 * points[0, 0]
        + 0.2 * points[0, 1]
    )
