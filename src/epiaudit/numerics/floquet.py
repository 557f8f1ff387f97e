"""Linear systems x' = A(t) x with periodic coefficients, which may jump."""

from collections.abc import Callable

import numpy as np

from epiaudit.numerics.numeric import Array

Coefficients = Callable[[Array], Array]  # from times to an array whose first axis is theirs

PROBES = 16  # for jumps, in each cell
_GAUSS = 0.5 + np.array([-1, 1]) * np.sqrt(3) / 6
_HEAVY, _LIGHT = 0.25 + np.sqrt(3) / 6, 0.25 - np.sqrt(3) / 6


def cell_edges(coefficients: Coefficients, period: float, cells: int) -> Array:
    """Even cells over one period, cut again wherever a coefficient jumps."""
    probes = np.linspace(0, period, PROBES * cells + 1)
    values = coefficients(probes).reshape(len(probes), -1)
    scale = np.abs(values).max(axis=0) + 1e-300

    def at(times: Array) -> Array:
        return coefficients(times).reshape(len(times), -1) / scale

    low, high, at_low, at_high = probes[:-1], probes[1:], values[:-1] / scale, values[1:] / scale
    for _ in range(32):  # follow the larger change in each interval, for as long as it does not fade
        middle = (low + high) / 2
        at_middle = at(middle)
        first, second = np.abs(at_middle - at_low).max(axis=1), np.abs(at_high - at_middle).max(axis=1)
        is_first = first > second
        low, at_low = np.where(is_first, low, middle), np.where(is_first[:, None], at_low, at_middle)
        high, at_high = np.where(is_first, middle, high), np.where(is_first[:, None], at_middle, at_high)
        lasts = np.maximum(first, second) > 0.9 * (first + second) + 1e-9
        low, high, at_low, at_high = low[lasts], high[lasts], at_low[lasts], at_high[lasts]
        if not lasts.any():
            break
    return np.union1d(probes[::PROBES], high)


def at_nodes(coefficients: Coefficients, edges: Array) -> Array:
    """The coefficients at the two Gauss points of each cell, times the cell's width. The first axis is the pair."""
    widths = np.diff(edges)
    return np.array([(coefficients(edges[:-1] + node * widths).T * widths).T for node in _GAUSS])


def mean(coefficient: Coefficients, period: float, cells: int) -> float:
    """The average over one period."""
    return float(at_nodes(coefficient, cell_edges(coefficient, period, cells)).sum() / 2 / period)


def log_multiplier(nodes: Array) -> float:
    """The logarithm of the largest Floquet multiplier of A, given `at_nodes`.

    Each cell takes two exponentials: the commutator-free Magnus method of order four, which stiffness does not upset.

    >>> seasonal = lambda t: (np.cos(t) + 0.5).reshape(-1, 1, 1)
    >>> round(log_multiplier(at_nodes(seasonal, cell_edges(seasonal, 2 * np.pi, 8))), 6)
    3.141593
    """
    from scipy.linalg import expm

    early, late = nodes
    size = early.shape[-1]
    exponents = np.stack([_HEAVY * early + _LIGHT * late, _LIGHT * early + _HEAVY * late], 1).reshape(-1, size, size)
    shifts = np.linalg.eigvals(exponents).real.max(axis=-1)  # so that nothing overflows
    steps = expm(exponents - shifts[:, None, None] * np.eye(size))
    total = shifts.sum()
    while len(steps) > 1:
        paired = len(steps) // 2 * 2
        steps = np.concatenate([steps[1:paired:2] @ steps[:paired:2], steps[paired:]])
        norms = np.abs(steps).max(axis=(1, 2)) + 1e-300
        steps, total = steps / norms[:, None, None], total + np.log(norms).sum()
    return float(total + np.log(np.abs(np.linalg.eigvals(steps[0])).max() + 1e-300))
