"""Derivatives: along solutions, in a parameter, and in the states."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import BRANCHING, Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.rational import tidy
from epiaudit.claims.endemic import closed_form
from epiaudit.claims.quantities.shapes import Meaning, each_entry
from epiaudit.errors import NotApplicable
from epiaudit.model.formula import TIME

if TYPE_CHECKING:
    from epiaudit.claims.setting import Setting
    from epiaudit.claims.terms import Term

STEP = sp.Rational(1, 10**5)  # relative, of the central difference for a quantity that has no formula


def rate(setting: Setting, formula: Term | None = None) -> Meaning:
    """The derivative along solutions. A value at an equilibrium is a constant."""
    if formula is None:
        return dict(setting.model.rates)
    return each_entry(setting.meaning(formula), partial(along_solutions, setting))


def along_solutions(setting: Setting, expression: sp.Expr) -> sp.Expr:
    total = sp.S.Zero if "t" in setting.model.names else _partial(setting, expression, TIME)
    for state, speed in setting.model.rates.items():
        total += _partial(setting, expression, sp.Symbol(state)) * speed
    return total


def derivative(setting: Setting, formula: Term, *variables: Term) -> Meaning:
    def differentiated(expression: sp.Expr) -> sp.Expr:
        for variable in variables:
            expression = _slope(setting, expression, sp.Symbol(variable.text))
        return expression

    return each_entry(setting.meaning(formula), differentiated)


def elasticity(setting: Setting, formula: Term, parameter: Term) -> sp.Expr:
    symbol, expression = sp.Symbol(parameter.text), setting.placed(setting.formula(formula))
    return tidy(symbol * _slope(setting, expression, symbol) / expression, setting.domain)


def jacobian(setting: Setting) -> Meaning:
    model = setting.model
    expansion, rates = Expansion({}, model.state_symbols), list(model.rates.values())
    if setting.place in ("disease_free", "critical"):
        free = setting.r0.matrices.disease_free
        expansion, rates = Expansion(free.state, model.state_symbols), list(map(free.smooth, rates))
    elif any(_kinks(each, *model.state_symbols) for each in rates):
        raise NotApplicable("the equations have branches, so they have no one Jacobian. Add at: disease_free.")
    gradients = list(map(expansion.gradient, rates))
    return sp.ImmutableMatrix([[gradient.get(state, 0) for state in model.state_symbols] for gradient in gradients])


def _slope(setting: Setting, expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative. In a parameter, R0 and the equilibria move with it."""
    if symbol.name not in setting.model.parameters:
        return _partial(setting, expression, symbol)
    if setting.uses_r0 and symbol.name not in setting.r0.matrices.disease_free.model.parameters:
        raise NotApplicable(f"{symbol} cannot change without destroying the disease-free state.")
    if setting.mentions_endemic([expression]):
        state = closed_form(setting.model)
        if state is None:
            raise NotApplicable(f"the endemic state has no closed form, so its derivative in {symbol} has none.")
        expression = substituted(expression, state)
    total = _partial(setting, expression, symbol)
    for quantity in sorted(expression.free_symbols & setting.numerical.keys(), key=str):
        total += _partial(setting, expression, quantity) * _difference_quotient(setting, quantity, symbol)
    return total


def _partial(setting: Setting, expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    kinks = _kinks(expression, symbol)
    if kinks:
        if not all(kink.free_symbols <= setting.fixed.keys() for kink in kinks):
            raise NotApplicable(f"the formula has branches in {symbol}. For one disease of several, write R0(STATE).")
        expression = Evaluator(setting.fixed).on_branch(expression, [symbol])
    return Expansion({}, [symbol]).gradient(expression).get(symbol, sp.S.Zero)


def _kinks(expression: sp.Expr, *symbols: sp.Symbol) -> list[sp.Expr]:
    """Each min, max, abs or piecewise that has one of the symbols."""
    return [kink for kink in expression.atoms(*BRANCHING) if kink.has(*symbols)]


def _difference_quotient(setting: Setting, quantity: sp.Symbol, symbol: sp.Symbol) -> sp.Symbol:
    def quotient(point: Point) -> tuple[float, float]:
        step = STEP * (abs(point[symbol]) or 1)
        below, above = (float(setting.numerical[quantity]({**point, symbol: point[symbol] + h})) for h in (-step, step))
        return (above - below) / float(2 * step), above * float(STEP / step)

    return setting.computed(f"derivative({quantity}, {symbol})", quotient)
