"""The direction of the bifurcation where R0 is 1."""

import math

from epiaudit.algebra.domain import Point
from epiaudit.claims.problem import Observation, Problem, parameters_of
from epiaudit.claims.syntax.statements import Property
from epiaudit.proofs.direction import Direction, certified_direction, prove_direction
from epiaudit.proofs.proof import Proof


def test(problem: Problem, statement: Property, point: Point, certain: bool) -> Observation:
    """Judge at the point's values of the other parameters, with the claim's own at its critical value."""
    parameter, values = statement.subject, parameters_of(problem.model, point)
    values |= {symbol: value.n(30) for symbol, value in values.items() if not value.is_Rational}
    certified = certified_direction(problem.model, parameter, values)
    if certified.direction is None or certified.a is None:
        return Observation(None, reason=certified.reason)
    shown = {parameter: certified.critical_value, "coefficient a": certified.a, "coefficient b": certified.b}
    reason = f"Where `{parameter}` makes the reproduction number 1, the bifurcation is {certified.direction}."
    strain = math.asinh(certified.a) * (1 if statement.name == "forward" else -1)
    return Observation(certified.direction == statement.name, shown, reason, strain)


def prove(problem: Problem, statement: Property) -> Proof:
    direction: Direction = "forward" if (statement.name == "forward") != statement.negated else "backward"
    return prove_direction(problem.fixed_model, statement.subject, direction, problem.conditions)
