"""The critical value of a parameter, and the quantities of the centre-manifold theorem there."""

from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import arb

from epiaudit.algebra.domain import Point
from epiaudit.algebra.expressions import without_root
from epiaudit.algebra.rational import tidy
from epiaudit.algebra.solving import solve
from epiaudit.analysis.bifurcation.centre_manifold_formulas import CentreManifoldFormulas, centre_manifold_formulas
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.analysis.reproduction.threshold import threshold
from epiaudit.claims.problem import model_at
from epiaudit.claims.quantities.scope import Scope, rounded_off
from epiaudit.claims.quantities.shapes import Meaning
from epiaudit.errors import NotApplicable

# A null vector has any positive length. A paper's own choice goes under `if`, as in right_null(I) == 1.
RIGHT_SCALE, LEFT_SCALE = sp.symbols("w_scale v_scale")

_formulas = lru_cache(maxsize=16)(centre_manifold_formulas)


def critical(scope: Scope, parameter: str, state: str | None = None) -> sp.Expr:
    """Find the value at which the reproduction number that the parameter moves is 1."""
    model, symbol, part = scope.model, sp.Symbol(parameter), _moved_part(scope, parameter, state)
    is_contested = scope.analyse().matrices.disease_free.rivals and not (part.formula and part.formula.has(symbol))
    if part.formula is not None and not (scope.has_rivals or is_contested):
        roots = [each[symbol] for each in solve([without_root(part.formula) - 1], [symbol]).found if symbol in each]
        if len(roots) == 1:
            return tidy(roots[0], scope.domain)
        with suppress(NotApplicable):
            return _formulas(model, parameter, part.states[0]).critical_value

    def crossing(point: Point) -> tuple[arb, ...]:
        there = model_at(model, point)
        return rounded_off(threshold(there, parameter, reproduction_number(there).part(part.states[0])))

    return scope.compute("critical", f"{parameter}, {state}" if state else parameter, crossing)


def right_null(scope: Scope, state: str | None = None) -> Meaning:
    return _scaled(_at_threshold(scope).w, RIGHT_SCALE, state)


def left_null(scope: Scope, state: str | None = None) -> Meaning:
    return _scaled(_at_threshold(scope).v, LEFT_SCALE, state)


def coefficient_a(scope: Scope) -> sp.Expr:
    """Sum v_k w_i w_j times the second derivatives, with no factor 1/2."""
    return LEFT_SCALE * RIGHT_SCALE**2 * _at_threshold(scope).a


def coefficient_b(scope: Scope) -> sp.Expr:
    return LEFT_SCALE * RIGHT_SCALE * _at_threshold(scope).b


def _moved_part(scope: Scope, parameter: str, state: str | None = None) -> Part:
    r0 = scope.threshold()
    if parameter not in r0.matrices.disease_free.model.parameters:
        raise NotApplicable(f"{parameter} cannot change without destroying the disease-free state.")
    if state:
        return r0.part(state)
    moved = [part for part in r0.parts if part.formula is None or part.formula.has(sp.Symbol(parameter))]
    if not moved and r0.matrices.disease_free.rivals:  # it may move R0 by changing which state is the stable one
        moved = list(r0.parts)
    if not moved:
        raise NotApplicable(f"R0 does not depend on {parameter}.")
    if len(moved) > 1:
        raise NotApplicable(f"{parameter} moves several diseases. Name one, as in critical({parameter}, STATE).")
    return moved[0]


def _at_threshold(scope: Scope) -> CentreManifoldFormulas:
    if scope.place is None or scope.place.name != "critical":
        raise NotApplicable("the null vectors and the coefficients a and b need at: critical(PARAMETER).")
    parameter, *state = map(str, scope.place.arguments)
    return _formulas(scope.model, parameter, _moved_part(scope, parameter, *state).states[0])


def _scaled(vector: dict[str, sp.Expr], scale: sp.Symbol, state: str | None) -> Meaning:
    if state is None:
        return {name: scale * entry for name, entry in vector.items()}
    if state not in vector:
        raise NotApplicable(f"{state} follows from a conserved total or feeds nothing back, and has no entry.")
    return scale * vector[state]
