"""Two Lyapunov functions made of squares, for models that defeat Volterra's form.

`feedback_function` serves one infectious class whose members return to the susceptibles, as in SIS and SIRS.
Writing the susceptibles as the total less the other classes leaves linear
equations that only the infectious class drives, and a square for each of them cancels its effect on that class.

`quadratic_function` is sought at given values in floating point, and verified exactly.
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
from epiaudit.algebra.rational import factored, tidy
from epiaudit.analysis.local_stability import exact_rows
from epiaudit.errors import NotApplicable, require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import as_factor, endemic_symbol, listed, relation, unused
from epiaudit.proofs.stability.export import exported, integral
from epiaudit.proofs.stability.matrices import linearised
from epiaudit.proofs.stability.reduced_system import Reduced
from epiaudit.proofs.stability.system import Argument, Field, System, emptied, is_affine, sum_of, total_rate

SHAPE = "the model is not one infectious and one susceptible class beside linear equations."
MOST_QUADRATIC = 12
MOST_CORNERS = 200
SEARCH_STEPS = 2_000


def feedback_function(core: Reduced) -> Argument:
    """Prove that the equilibrium attracts every positive solution of the deciding states."""
    system, facts, rates = core.system, core.system.facts, core.rates
    require(not core.absent, SHAPE)
    nonlinear = [state for state, rate in rates.items() if not is_affine(rate, rates)]
    require(len(nonlinear) == 2, SHAPE)
    susceptible, infectious = nonlinear
    if susceptible in system.infected:
        susceptible, infectious = infectious, susceptible
    require(infectious in system.infected and susceptible not in system.infected, SHAPE)

    # I' = I*force*(S - threshold), where the force and the threshold depend on I alone.
    growth = factored(rates[infectious] / infectious)
    force = factored(growth.diff(susceptible))
    require(force != 0 and growth.free_symbols & rates.keys() <= set(nonlinear) and not force.has(susceptible), SHAPE)
    require(facts.proves(force, ">") and facts.proves(emptied(force, [infectious]), ">"), SHAPE)
    threshold = tidy(-emptied(growth, [susceptible]) / force, facts.domain)
    brake = infectious + threshold
    require(facts.proves(brake.diff(infectious), ">"), "infection is not shown to limit itself.")

    remainder, linear = _linear_part(core, susceptible, infectious)
    squares, losses = {}, {}
    for state, rate in linear.items():
        terms = terms_in(factored(rate), [*rates, *linear])
        require(terms.keys() - {sp.S.One} == {state, infectious}, SHAPE)
        weight = factored(-remainder.diff(state) / terms[infectious], facts.domain)
        loss = factored(-weight * terms[state], facts.domain)
        require(facts.proves(weight, ">") and facts.proves(loss, ">"), "no positive weights were found.")
        square = (state - endemic_symbol(state.name)) ** 2
        squares[square], losses[square] = weight / 2, loss

    at_rest = endemic_symbol(infectious.name)
    name, star, slope = as_latex(infectious), as_latex(at_rest), (infectious - at_rest) / (infectious * force)
    totals = {total: sp.Add(*rates) for total in linear if total not in rates}
    meanings = [relation(symbol, "==", meaning) for symbol, meaning in (totals | {susceptible: remainder}).items()]
    added = "".join(f" + {as_factor(weight)} {as_latex(square)}" for square, weight in squares.items())
    taken = "".join(f" - {as_factor(loss)} {as_latex(square)}" for square, loss in losses.items())
    steps = [
        f"Write {listed(meanings)}, and let a star mark a value at the equilibrium.",
        "Take the Lyapunov function "
        rf"$\mathcal{{L}} = \int_{{{star}}}^{{{name}}} {as_latex(slope)} \, d{name}{added}$. "
        f"It is positive except at the equilibrium, and grows without bound as ${name}$ tends to zero.",
        rf"Along a solution the mixed terms cancel, and $\mathcal{{L}}' = -\left({name} - {star}\right) "
        rf"\left[\mathcal{{Q}}({name}) - \mathcal{{Q}}({star})\right]{taken}$, where "
        rf"$\mathcal{{Q}}({name}) = {as_latex(brake)}$ is increasing.",
        r"So $\mathcal{L}' < 0$ except at the equilibrium, and every positive solution tends to it.",
    ]
    first = integral(slope, infectious)
    if first is None:
        return Argument(steps)
    point = core.equilibrium.point
    totals |= {endemic_symbol(total.name): meaning.xreplace(point) for total, meaning in totals.items()}
    function = (first + sum_of(squares)).xreplace(totals)
    return Argument(steps, exported(system, function, rates, point, [total.equation for total in core.totals]))


def _linear_part(core: Reduced, susceptible: sp.Symbol, infectious: sp.Symbol) -> tuple[sp.Expr, Field]:
    """Write the susceptibles as what is left of the total, and give the other rates, with the total's if it varies."""
    rates = core.rates
    linear = {state: rate for state, rate in rates.items() if state not in (susceptible, infectious)}
    levels = [total.level for total in core.totals if set(total.states) == rates.keys()]
    if levels:
        total = levels[0]
    else:
        total = unused("N", core.system.model.names)
        linear[total] = sp.Add(*rates.values())
    remainder = total - sp.Add(*rates) + susceptible
    return remainder, {state: rate.xreplace({susceptible: remainder}) for state, rate in linear.items()}


def quadratic_function(core: Reduced) -> Argument:
    """Prove that the equilibrium attracts every non-negative solution."""
    system, rates = core.system, core.system.rates
    require(system.free is None and core.equilibrium.persistent, "an equilibrium on the boundary rules it out.")
    require(all(rate.free_symbols <= rates.keys() for rate in rates.values()), "it is sought only at given values.")
    require(len(rates) <= MOST_QUADRATIC, f"it is sought for at most {MOST_QUADRATIC} states.")
    jacobian = linearised(rates, {})
    require(all(is_affine(entry, rates) for entry in jacobian), "it is sought only for mass action.")
    bounds = {group: _bound(system, group) for group in system.groups}
    require(set().union(*bounds) == rates.keys(), "a state has no linear bound.")
    slopes = [jacobian.xreplace(corner) for corner in _corners(bounds)]
    for matrix in slopes:
        require(all(entry.is_Rational for entry in matrix), "a value is not rational.")
    form = _verified(_search([np.array(matrix, dtype=float) for matrix in slopes]), slopes)
    region = [relation(sp.Add(*group), "<=", bound) for group, bound in bounds.items()]
    steps = [
        f"The region where {listed(region)} is invariant, and every solution approaches it.",
        rf"Let $\mathbf{{x}} = ({', '.join(map(as_latex, rates))})$, and let $\mathbf{{x}}^*$ be an equilibrium. Take "
        r"the Lyapunov function $\mathcal{L} = (\mathbf{x} - \mathbf{x}^*)^T \mathbf{P} (\mathbf{x} - \mathbf{x}^*)$ "
        rf"with $\mathbf{{P}} = {as_latex(form)}$.",
        r"In exact arithmetic, $\mathbf{P}$ is positive definite, and for the Jacobian $\mathbf{J}$ the matrix "
        r"$\mathbf{P}\mathbf{J} + \mathbf{J}^T \mathbf{P}$ is negative definite at each of the region's "
        f"{len(slopes)} corners. The Jacobian is linear in the states, so the same holds all over the region.",
        r"The rates are quadratic, so $\mathbf{x}' = \mathbf{J}(\mathbf{x} - \mathbf{x}^*)$ with $\mathbf{J}$ taken "
        r"midway between $\mathbf{x}$ and $\mathbf{x}^*$. Hence $\mathcal{L}' < 0$ in the region except at "
        r"$\mathbf{x}^*$, and every solution tends to $\mathbf{x}^*$.",
    ]
    point = core.equilibrium.point
    gaps = sp.Matrix([state - point[state] for state in rates])
    return Argument(steps, exported(system, gaps.dot(form * gaps), rates, point, region))


def _bound(system: System, group: tuple[sp.Symbol, ...]) -> sp.Expr:
    """Find the N0 in N' <= rate*(N0 - N)."""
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
    """Find the smallest matrix of whole numbers near a multiple of the guess that passes the exact test."""
    symmetric = (guess + guess.T) / np.abs(guess + guess.T).max()
    for digits in range(1, 7):
        form = sp.Matrix(np.rint(symmetric * 10**digits).astype(int).tolist())
        if _is_positive_definite(form) and all(_is_positive_definite(-form * J - J.T * form) for J in slopes):
            return form
    raise NotApplicable("none was found.")


def _is_positive_definite(matrix: sp.MatrixBase) -> bool:
    """Apply Sylvester's criterion."""
    minors = (fmpq_mat(exact_rows(matrix[:size, :size])).det() for size in range(1, matrix.rows + 1))
    return all(minor > 0 for minor in minors)
