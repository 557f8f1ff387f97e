"""How an equilibrium moves with the parameters, by the implicit function theorem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import arb, arb_mat, ctx

from epiaudit.algebra.adjoint import Slopes, gradient_at
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import PRECISION, Evaluator
from epiaudit.analysis.bookkeeping.classes import counters
from epiaudit.analysis.bookkeeping.conservation import totals_of
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state, unsolved_rates
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.numerics.totals import Totals

Field = dict[sp.Symbol, sp.Expr]
Rows = Mapping[sp.Symbol, Mapping[sp.Symbol, arb]]


@dataclass(frozen=True)
class Reduced:
    """Equations that isolate an equilibrium.

    The `counters`, such as a count of deaths, have no equation. In each conserved total, one state's rate is
    redundant; its equation is the total itself, and it is `eliminated`.
    """

    equations: Field
    totals: Totals
    counters: tuple[sp.Symbol, ...]

    @property
    def eliminated(self) -> list[sp.Symbol]:
        return list(map(sp.Symbol, self.totals.weights))


def acting_classes(free: DiseaseFree) -> Field:
    """The disease-free state without its counters, which it may leave open."""
    counting = counters(free.model.rates)
    return {state: size for state, size in free.state.items() if state.name not in counting}


def reduced_equations(
    rates: Mapping[str, sp.Expr], values: Point, infected: Sequence[str] = (), keep: Sequence[str] = ()
) -> Reduced:
    """Some rates without their redundant equations and their counters, except those to `keep`.

    Uninfected states are eliminated first.
    """
    counting = counters(rates, keep)
    acting = {state: rate for state, rate in rates.items() if state not in counting}
    totals = Totals.among(list(acting), totals_of(acting, values), last=infected)
    equations = {sp.Symbol(state): totals.sums.get(state, rate) for state, rate in acting.items()}
    return Reduced(equations, totals, tuple(map(sp.Symbol, counting)))


def jacobian_rows(equations: Field, evaluator: Evaluator) -> dict[sp.Symbol, Slopes]:
    """The rows of the Jacobian, in the states and the parameters alike."""
    return {state: gradient_at([(1, equation)], evaluator) for state, equation in equations.items()}


def linear_solution(
    rows: Rows, right: Mapping[sp.Symbol, arb], transposed: bool = False
) -> dict[sp.Symbol, arb] | None:
    """The solution of a square linear system in the symbols that name its rows, or None if it may be singular."""
    zero = arb(0)
    matrix = arb_mat([[row.get(column, zero) for column in rows] for row in rows.values()])
    if transposed:
        matrix = matrix.transpose()
    vector = arb_mat([[right.get(state, zero)] for state in rows])
    with ctx.workprec(PRECISION):
        try:
            solution = matrix.solve(vector)
        except ZeroDivisionError:
            return None
    return dict(zip(rows, solution.entries(), strict=True))


def along_equilibrium(slopes: Slopes, equations: Field, evaluator: Evaluator) -> Slopes:
    """The total derivatives g_p - g_x G_x^-1 G_p of a function with these partial `slopes`, where G(x, p) = 0."""
    weights = linear_solution(jacobian_rows(equations, evaluator), slopes, transposed=True)
    if weights is None:
        raise NotApplicable("the Jacobian is singular at this equilibrium, so it has no derivative in the parameters.")
    with ctx.workprec(PRECISION):
        indirect = [(-weights[state], equation) for state, equation in equations.items()]
    direct = [(slope, symbol) for symbol, slope in slopes.items()]
    return gradient_at(direct + indirect, evaluator)


def _unsolved_equations(free: DiseaseFree) -> Field:
    """The equations of the disease-free classes that have numbers but no closed form."""
    rates = {state.name: rate for state, rate in unsolved_rates(free).items()}
    if not rates:
        return {}
    found = reduced_equations(rates, free.model.values)
    equations = dict(found.equations)
    for pivot in found.eliminated:
        equations[pivot] -= equations[pivot].xreplace(free.point)
    return equations


def along_disease_free(slopes: Slopes, free: DiseaseFree) -> Slopes:
    """The total derivatives of a function with these partial `slopes`, as the disease-free state follows."""
    evaluator = Evaluator(free.point)
    slopes = gradient_at([(slope, free.state.get(symbol, symbol)) for symbol, slope in slopes.items()], evaluator)
    equations = _unsolved_equations(free)
    return along_equilibrium(slopes, equations, evaluator) if equations else slopes


def with_free_parameter(model: Model, name: str) -> Model | None:
    """The model as analysed, but with `name` free. None if the disease-free state needs that very value."""
    analysed = disease_free_state(model).model
    if name in analysed.parameters:
        return analysed
    held = [other for other in model.parameters if other not in analysed.parameters and other != name]
    try:
        free = disease_free_state(model.with_constants({other: model.values[sp.Symbol(other)] for other in held}))
    except NotApplicable:
        return None
    return free.model if name in free.model.parameters and any(free.state.values()) else None
