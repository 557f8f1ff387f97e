"""R0, the two equilibria, and the parts of the next-generation method."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.analysis.reproduction.r0_values import r0_at
from epiaudit.claims.quantities.shapes import Meaning
from epiaudit.errors import NotApplicable
from epiaudit.model.printing import as_text

if TYPE_CHECKING:
    from epiaudit.claims.setting import Setting
    from epiaudit.claims.terms import Term


def r0(setting: Setting, state: Term | None = None) -> sp.Expr:
    """The paper's own formula where that shares our threshold, and otherwise ours."""
    name = state.text if state else None
    ours, theirs = our_r0(setting, name), setting.papers_r0(name)
    if theirs is None:
        return ours
    setting.notices.append(f"R0 is the paper's own formula here, `{as_text(theirs)}`, which has our threshold.")
    return theirs


def our_r0(setting: Setting, state: str | None = None) -> sp.Expr:
    part = setting.threshold.part(state) if state else None
    formula = part.formula if part else setting.threshold.formula
    if formula is not None:
        return formula

    def radius(point: Point) -> tuple[float, float]:
        value = r0_at(setting.model, setting.untied(point), part)
        return value, value

    return setting.computed(f"R0({state})" if state else "R0", radius)


def disease_free(setting: Setting, formula: Term | None = None) -> Meaning:
    if formula:
        return setting.at_disease_free(setting.formula(formula))
    return {symbol.name: setting.at_disease_free(symbol) for symbol in setting.model.state_symbols}


def endemic(setting: Setting, formula: Term | None = None) -> Meaning:
    if formula:
        return setting.at_endemic(setting.formula(formula))
    return {state.name: starred for state, starred in setting.endemic_symbols.items()}


def new_infections(setting: Setting, state: Term | None = None) -> Meaning:
    matrices = setting.threshold.matrices
    gains = {name: setting.model.expression(matrices.new_infections.get(name, sp.S.Zero)) for name in matrices.infected}
    return _of_infected(gains, state)


def transfers(setting: Setting, state: Term | None = None) -> Meaning:
    """What leaves an infected state less what arrives other than by infection, so that its rate is the difference."""
    gains = new_infections(setting)
    return _of_infected({name: gain - setting.model.rates[name] for name, gain in gains.items()}, state)


def transmission_matrix(setting: Setting) -> Meaning:
    return setting.threshold.matrices.F.applyfunc(setting.at_disease_free)


def transition_matrix(setting: Setting) -> Meaning:
    return setting.threshold.matrices.V.applyfunc(setting.at_disease_free)


def _of_infected(vector: dict[str, sp.Expr], state: Term | None) -> Meaning:
    if state and state.text not in vector:
        raise NotApplicable(f"{state.text} is not among the infected states.")
    return vector[state.text] if state else vector
