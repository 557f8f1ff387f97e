"""A quadratic Lyapunov function at given values, sought in floating point and verified exactly.

If P J + J^T P is negative definite for the Jacobian J all over a convex invariant region, then any two solutions there
approach each other. With mass action J is linear in the states, so the region's corners are enough. No disease-free
equilibrium can lie in such a region, so this serves models that have none.
"""

from itertools import product
from math import prod

import numpy as np
import sympy as sp
from flint import fmpq_mat
from numpy.typing import NDArray

from epiaudit.algebra.expansion import terms_in
from epiaudit.analysis.local_stability import exact_rows
from epiaudit.errors import InputError, NotApplicable, require
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import listed, relation
from epiaudit.proofs.stability.reduced_system import core_of
from epiaudit.proofs.stability.system import Field, System, is_affine, linearised, system_of, total_rate

MOST_STATES = 12
MOST_CORNERS = 200
SEARCH_STEPS = 2_000


def quadratic_function(system: System) -> list[str]:
    """The steps of a proof that the endemic equilibrium is globally asymptotically stable."""
    rates = system.rates
    require(system.free is None, "a disease-free equilibrium rules it out.")
    if not all(rate.free_symbols <= rates.keys() for rate in rates.values()):
        raise NotApplicable(" ".join(["it is sought only at given values.", *_at_own_values(system.model)]))
    require(len(rates) <= MOST_STATES, f"it is sought for at most {MOST_STATES} states.")
    core, jacobian = core_of(system), linearised(rates, {})
    require(all(is_affine(entry, rates) for entry in jacobian), "it is sought only for mass action.")
    bounds = {group: _bound(system, group) for group in system.groups}
    require(set().union(*bounds) == rates.keys(), "a state has no linear bound.")
    slopes = [jacobian.xreplace(corner) for corner in _corners(bounds)]
    for matrix in slopes:
        require(all(entry.is_Rational for entry in matrix), "a value is not rational.")
    form = _verified(_search([np.array(matrix, dtype=float) for matrix in slopes]), slopes)
    region = listed([relation(sp.Add(*group), "<=", bound) for group, bound in bounds.items()])
    return [
        core.opening[0],
        f"The region where {region} is invariant, and every solution approaches it.",
        rf"For $x = ({', '.join(map(as_latex, rates))})$ and an equilibrium $x^*$, take $V = (x - x^*)^T P (x - x^*)$ "
        f"with $P = {as_latex(form)}$.",
        f"In exact arithmetic, $P$ is positive definite and $PJ + J^T P$ is negative definite at each of the region's "
        f"{len(slopes)} corners. The Jacobian $J$ is linear in the states, so the same holds all over the region.",
        "Now $x' = J(m)(x - x^*)$, where $m$ is midway between $x$ and $x^*$. So $V' < 0$ in the region except at "
        "$x^*$, and every solution tends to $x^*$.",
        core.closing[-1],
    ]


def _at_own_values(model: Model) -> list[str]:
    """The proof at the model's values, or nothing, for a statement on all parameters that stays open."""
    values = {symbol.name: value for symbol, value in model.values.items()}
    if not values:
        return []
    try:
        steps = quadratic_function(system_of(model.with_constants(values), (), None))
    except InputError:
        return []
    return ["At the model's own values it proves global stability, as follows.", *steps]


def _bound(system: System, group: tuple[sp.Symbol, ...]) -> sp.Expr:
    """The N0 in N' <= rate*(N0 - N)."""
    terms = terms_in(total_rate(system.rates, group), system.rates)
    recruitment = terms.pop(sp.S.One, sp.S.Zero)
    is_linear = terms.keys() == set(group) and all(slope < 0 for slope in terms.values())
    require(is_linear and recruitment > 0, "a population has no linear bound.")
    return recruitment / -max(terms.values())


def _corners(bounds: dict[tuple[sp.Symbol, ...], sp.Expr]) -> list[Field]:
    require(prod(len(group) + 1 for group in bounds) <= MOST_CORNERS, "the region has too many corners.")
    corners = []
    for choice in product(*([None, *group] for group in bounds)):  # each population is empty, or all in one class
        corner: Field = {}
        for (group, bound), full in zip(bounds.items(), choice, strict=True):
            corner |= dict.fromkeys(group, sp.S.Zero)
            if full is not None:
                corner[full] = bound
        corners.append(corner)
    return corners


def _search(slopes: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    """Minimise the squares of the eigenvalues by which P J + J^T P exceeds -I, which is a convex problem."""
    from scipy.optimize import minimize  # slow to import, and seldom needed

    size = len(slopes[0])
    stack = np.array(slopes) / np.abs(slopes).max()

    def excess(flat: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        half = flat.reshape(size, size) @ stack
        values, vectors = np.linalg.eigh(half + half.mT + np.eye(size))
        over = (vectors * values.clip(min=0)[:, None, :]) @ vectors.mT
        slope = 2 * (over @ stack.mT + stack @ over).sum(axis=0)
        return float((over**2).sum()), slope.ravel()

    result = minimize(excess, np.eye(size).ravel(), jac=True, method="L-BFGS-B", options={"maxiter": SEARCH_STEPS})
    return np.asarray(result.x).reshape(size, size)


def _verified(guess: NDArray[np.float64], slopes: list[sp.MatrixBase]) -> sp.MatrixBase:
    """The smallest matrix of whole numbers near a multiple of the guess that passes the exact test."""
    symmetric = (guess + guess.T) / np.abs(guess + guess.T).max()
    for digits in range(1, 7):
        form = sp.Matrix(np.rint(symmetric * 10**digits).astype(int).tolist())
        if _is_positive_definite(form) and all(_is_positive_definite(-form * J - J.T * form) for J in slopes):
            return form
    raise NotApplicable("none was found.")


def _is_positive_definite(matrix: sp.MatrixBase) -> bool:
    """Sylvester's criterion."""
    minors = (fmpq_mat(exact_rows(matrix[:size, :size])).det() for size in range(1, matrix.rows + 1))
    return all(minor > 0 for minor in minors)
