"""Derivatives: along solutions, in a parameter and in the states, and Pontryagin's conditions."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp
from flint import arb

from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import BRANCHING, Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.rational import tidy
from epiaudit.analysis.control import optimal_control
from epiaudit.claims.quantities.equilibria import closed_form
from epiaudit.claims.quantities.scope import Scope
from epiaudit.claims.quantities.shapes import Meaning, each_entry, entries, scalar
from epiaudit.errors import NotApplicable, require
from epiaudit.model.formula import TIME
from epiaudit.model.model import Model

STEP = sp.Rational(1, 2000)  # relative, of the central difference for a quantity that has no formula

_control = lru_cache(maxsize=8)(optimal_control)


def rate(scope: Scope, formula: Meaning | None = None) -> Meaning:
    """Differentiate along solutions. A value at an equilibrium is a constant, and a costate follows its adjoint."""
    model, rates = scope.model, dict(scope.model.rates)
    if formula is None:
        return rates
    costates = map(sp.Symbol, model.control.costates.values()) if model.control else ()
    if sp.Tuple(*entries(formula).values()).has(*costates):
        rates |= _control(model).costate_rates
    return each_entry(formula, lambda entry: along_solutions(model, entry, rates))


def along_solutions(model: Model, expression: sp.Expr, rates: Mapping[str, sp.Expr]) -> sp.Expr:
    speeds = {sp.Symbol(name): speed for name, speed in rates.items()}
    if "t" not in model.names:
        speeds[TIME] = sp.S.One
    if _kinks(expression, *speeds):
        raise NotApplicable("the formula has branches in the states or in time, so it has no one rate.")
    slopes = Expansion({}, list(speeds)).gradient(expression)
    return sp.Add(*(slope * speeds[symbol] for symbol, slope in slopes.items()))


def derivative(scope: Scope, formula: Meaning, *variables: str) -> Meaning:
    def differentiated(expression: sp.Expr) -> sp.Expr:
        for variable in variables:
            expression = _slope(scope, expression, sp.Symbol(variable))
        return expression

    return each_entry(formula, differentiated)


def elasticity(scope: Scope, formula: Meaning, parameter: str) -> sp.Expr:
    symbol, expression = sp.Symbol(parameter), scalar(scope.placed(formula))
    return tidy(symbol * _slope(scope, expression, symbol) / expression, scope.domain)


def jacobian(scope: Scope) -> Meaning:
    model = scope.model
    expansion, rates = Expansion({}, model.state_symbols), list(model.rates.values())
    if scope.place and scope.place.name in ("disease_free", "critical"):
        free = scope.analyse().matrices.disease_free
        require(not free.frozen, f"{free.frozen}, so the Jacobian at one instant decides nothing.")
        expansion, rates = Expansion(free.state, model.state_symbols), list(map(free.smooth, rates))
    elif any(_kinks(each, *model.state_symbols) for each in rates):
        raise NotApplicable("the equations have branches, so they have no one Jacobian. Add at: disease_free.")
    gradients = list(map(expansion.gradient, rates))
    return sp.ImmutableMatrix([[gradient.get(state, 0) for state in model.state_symbols] for gradient in gradients])


def hamiltonian(scope: Scope) -> sp.Expr:
    return _control(scope.model).hamiltonian


def optimal(scope: Scope, control: str) -> sp.Expr:
    conditions = _control(scope.model)
    if control not in conditions.controls:
        raise NotApplicable(conditions.left_out[control])
    return conditions.controls[control]


def _slope(scope: Scope, expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """Differentiate once. In a parameter, R0 and the equilibria move with it."""
    if symbol.name not in scope.model.parameters:
        return _partial(scope, expression, symbol)
    if scope.analysis and symbol.name not in scope.analysis.matrices.disease_free.model.parameters:
        raise NotApplicable(f"{symbol} cannot change without destroying the disease-free state.")
    total = sp.S.Zero
    for moving in sorted(expression.free_symbols, key=str):
        if moving in scope.computed:
            total += _partial(scope, expression, moving) * _difference_quotient(scope, moving, symbol)
        elif moving in scope.at_rest:
            sizes = closed_form(scope.model, scope.at_rest[moving][0])
            if sizes is None:
                raise NotApplicable(f"the equilibrium has no one closed form, so its derivative in {symbol} has none.")
            # The relative change is written times the state, so that the result still speaks of the equilibrium.
            growth = _partial(scope, sizes[moving], symbol) / (sizes[moving] or 1)
            total += _partial(scope, expression, moving) * moving * growth
    return total + _partial(scope, expression, symbol)


def _partial(scope: Scope, expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    if kinks := _kinks(expression, symbol):
        if not all(kink.free_symbols <= scope.fixed.keys() for kink in kinks):
            raise NotApplicable(f"the formula has branches in {symbol}. For one disease of several, write R0(STATE).")
        expression = Evaluator(scope.fixed).on_branch(expression, [symbol])
    return Expansion({}, [symbol]).gradient(expression).get(symbol, sp.S.Zero)


def _kinks(expression: sp.Expr, *symbols: sp.Symbol) -> list[sp.Expr]:
    """List each min, max, abs or piecewise that has one of the symbols."""
    return [kink for kink in expression.atoms(*BRANCHING) if kink.has(*symbols)]


def _difference_quotient(scope: Scope, quantity: sp.Symbol, symbol: sp.Symbol) -> sp.Symbol:
    """Make a symbol for a central difference. The change on doubling its step bounds the error of truncation."""
    enclosures = scope.computed[quantity].enclosures

    def quotient(point: Point) -> tuple[arb, ...]:
        step = STEP * (abs(point[symbol]) or 1)
        values = [enclosures({**point, symbol: point[symbol] + steps * step}) for steps in (-2, -1, 1, 2)]
        if any(len(each) != 1 for each in values):
            return ()
        (far_below,), (below,), (above,), (far_above,) = values
        fine, coarse = (above - below) / float(2 * step), (far_above - far_below) / float(4 * step)
        return (fine + arb(0, abs(fine.mid() - coarse.mid())),)

    return scope.compute("derivative", f"{quantity}, {symbol}", quotient)
