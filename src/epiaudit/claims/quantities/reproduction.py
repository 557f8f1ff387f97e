"""R0 and the parts of the next-generation method, in our split between F and V or with some gains moved."""

from functools import lru_cache
from typing import TypeAlias

import sympy as sp
from flint import arb

from epiaudit.algebra.domain import Point
from epiaudit.analysis.reproduction.number import ReproductionNumber, reproduction_number
from epiaudit.analysis.reproduction.r0_values import r0_at
from epiaudit.analysis.reproduction.splits import Gain, Split
from epiaudit.claims.quantities.scope import Scope, rounded_off
from epiaudit.claims.quantities.shapes import Meaning
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model

Moved: TypeAlias = tuple[Gain, ...]


def r0(scope: Scope, moved: Moved = (), state: str | None = None) -> sp.Expr:
    number, model = _in_split(scope, moved), _split_model(scope.model, moved)
    part = number.part(state) if state else None
    formula = part.formula if part else number.formula
    if formula is not None and not scope.has_rivals:
        return formula
    free = number.matrices.disease_free.model.parameters  # the analysis has tied any others

    def radius(point: Point) -> tuple[arb, ...]:
        return rounded_off(r0_at(model, {s: value for s, value in point.items() if s.name in free}, part))

    return scope.compute("R0", state or "", radius)


def new_infections(scope: Scope, moved: Moved, state: str | None = None) -> Meaning:
    matrices = _in_split(scope, moved).matrices
    gains = {name: scope.model.expression(matrices.new_infections.get(name, sp.S.Zero)) for name in matrices.infected}
    return _of_infected(gains, state)


def transfers(scope: Scope, moved: Moved, state: str | None = None) -> Meaning:
    """Derive what leaves each infected state, less what arrives other than by infection."""
    gains = new_infections(scope, moved)
    return _of_infected({name: gain - scope.model.rates[name] for name, gain in gains.items()}, state)


def transmission_matrix(scope: Scope, moved: Moved) -> Meaning:
    return _in_split(scope, moved).matrices.F.applyfunc(scope.at_disease_free)


def transition_matrix(scope: Scope, moved: Moved) -> Meaning:
    return _in_split(scope, moved).matrices.V.applyfunc(scope.at_disease_free)


def _in_split(scope: Scope, moved: Moved) -> ReproductionNumber:
    ours = scope.threshold()
    return reproduction_number(_split_model(scope.model, moved)) if moved else ours


@lru_cache(maxsize=32)
def _split_model(model: Model, moved: Moved) -> Model:
    return Split(model, moved).model


def _of_infected(vector: dict[str, sp.Expr], state: str | None) -> Meaning:
    if state and state not in vector:
        raise NotApplicable(f"{state} is not among the infected states.")
    return vector[state] if state else vector
