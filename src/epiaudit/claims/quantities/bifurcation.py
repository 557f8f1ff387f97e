"""The critical value of a parameter, and the quantities of the centre-manifold theorem there."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.algebra.expressions import without_root
from epiaudit.algebra.rational import tidy
from epiaudit.algebra.solving import solve
from epiaudit.analysis.bifurcation.centre_manifold_formulas import CentreManifoldFormulas, centre_manifold_formulas
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.analysis.reproduction.threshold import threshold
from epiaudit.claims.quantities.shapes import Meaning
from epiaudit.errors import NotApplicable

if TYPE_CHECKING:
    from epiaudit.claims.setting import Setting
    from epiaudit.claims.terms import Term

# A null vector has any positive length. A paper's own choice goes under `if`, as in right_null(I) == 1.
RIGHT_SCALE, LEFT_SCALE = sp.symbols("w_scale v_scale")

_formulas = lru_cache(maxsize=16)(centre_manifold_formulas)


def critical(setting: Setting, parameter: Term, state: Term | None = None) -> sp.Expr:
    return critical_value(setting, parameter.text, state.text if state else None)


def critical_value(setting: Setting, parameter: str, state: str | None = None) -> sp.Expr:
    """The value at which the reproduction number that the parameter moves is 1."""
    symbol, part = sp.Symbol(parameter), _moved_part(setting, parameter, state)
    if part.formula is not None:
        roots = [each[symbol] for each in solve([without_root(part.formula) - 1], [symbol]).found if symbol in each]
        if len(roots) == 1:
            return tidy(roots[0], setting.domain)
        with suppress(NotApplicable):
            return _formulas(setting.model, parameter, part.states[0]).critical_value

    def crossing(point: Point) -> tuple[float, float]:
        model = setting.model_at(point)
        value = threshold(model, parameter, reproduction_number(model).part(part.states[0]))
        return value, value

    return setting.computed(f"critical({parameter})", crossing)


def right_null(setting: Setting, state: Term | None = None) -> Meaning:
    return _scaled(_at_threshold(setting).w, RIGHT_SCALE, state)


def left_null(setting: Setting, state: Term | None = None) -> Meaning:
    return _scaled(_at_threshold(setting).v, LEFT_SCALE, state)


def coefficient_a(setting: Setting) -> sp.Expr:
    """The sum of v_k w_i w_j times the second derivatives, with no factor 1/2."""
    return LEFT_SCALE * RIGHT_SCALE**2 * _at_threshold(setting).a


def coefficient_b(setting: Setting) -> sp.Expr:
    return LEFT_SCALE * RIGHT_SCALE * _at_threshold(setting).b


def _moved_part(setting: Setting, parameter: str, state: str | None = None) -> Part:
    r0 = setting.threshold
    if parameter not in r0.matrices.disease_free.model.parameters:
        raise NotApplicable(f"{parameter} cannot change without destroying the disease-free state.")
    if state:
        return r0.part(state)
    moved = [part for part in r0.parts if part.formula is None or part.formula.has(sp.Symbol(parameter))]
    if not moved:
        raise NotApplicable(f"R0 does not depend on {parameter}.")
    if len(moved) > 1:
        raise NotApplicable(f"{parameter} moves several diseases. Name one, as in critical({parameter}, STATE).")
    return moved[0]


def _at_threshold(setting: Setting) -> CentreManifoldFormulas:
    if setting.place != "critical":
        raise NotApplicable("the null vectors and the coefficients a and b need at: critical(PARAMETER).")
    part = _moved_part(setting, *setting.critical_arguments)
    return _formulas(setting.model, setting.critical_arguments[0], part.states[0])


def _scaled(vector: dict[str, sp.Expr], scale: sp.Symbol, state: Term | None) -> Meaning:
    if state is None:
        return {name: scale * entry for name, entry in vector.items()}
    if state.text not in vector:
        raise NotApplicable(f"{state.text} follows from a conserved total or feeds nothing back, and has no entry.")
    return scale * vector[state.text]
