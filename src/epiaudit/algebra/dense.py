"""Sparse symbolic matrices as arrays of floats, and the spectral radius of F V^-1 where no formula gives it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.perron import Sparse


def dense(entries: Sparse, names: Sequence[str], evaluator: Evaluator) -> NDArray[np.float64]:
    """Tabulate the values of the named rows and columns."""
    position = {name: index for index, name in enumerate(names)}
    matrix = np.zeros((len(names), len(names)))
    for (row, column), entry in entries.items():
        if row in position and column in position:
            matrix[position[row], position[column]] = evaluator.value(entry)
    return matrix


def spectral_radius(F: NDArray[np.float64], V: NDArray[np.float64]) -> NDArray[np.float64]:
    """Compute the spectral radius of F V^-1, for one pair or a stack of pairs. It is nan where V is singular or an entry undefined.

    >>> round(float(spectral_radius(np.array([[0, 8], [2, 0]]), 2 * np.eye(2))), 12)
    2.0
    """
    with np.errstate(all="ignore"):
        is_defined = np.isfinite(F + V).all(axis=(-2, -1)) & (np.linalg.slogdet(V).sign != 0)
        kept = is_defined[..., None, None]
        kernel = np.linalg.solve(np.where(kept, V, np.eye(V.shape[-1])), np.where(kept, F, 0))
    is_defined &= np.isfinite(kernel).all(axis=(-2, -1))
    radii = np.abs(np.linalg.eigvals(np.nan_to_num(kernel, posinf=0, neginf=0))).max(axis=-1)
    return np.where(is_defined, radii, np.nan)
