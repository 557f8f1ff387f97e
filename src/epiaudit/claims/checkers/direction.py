"""The direction of the bifurcation where R0 is 1."""

import math

from epiaudit.algebra.domain import Point
from epiaudit.claims.question import Finding, Question
from epiaudit.claims.statements import Property
from epiaudit.proofs.direction import Direction, certified_direction, prove_direction
from epiaudit.proofs.proof import Proof


def test(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    """At the point's values of the other parameters, with the claim's own at its critical value."""
    setting, parameter = question.setting, statement.subject
    values = setting.parameters_of(point)
    values |= {symbol: value.n(30) for symbol, value in values.items() if not value.is_Rational}
    certified = certified_direction(setting.model, parameter, values)
    if certified.direction is None or certified.a is None:
        return Finding(None, reason=certified.reason)
    shown = {parameter: certified.critical_value, "coefficient a": certified.a, "coefficient b": certified.b}
    reason = f"Where `{parameter}` makes the reproduction number 1, the bifurcation is {certified.direction}."
    lean = math.asinh(certified.a) * (1 if statement.name == "forward" else -1)
    return Finding(certified.direction == statement.name, shown, reason, lean)


def prove(question: Question, statement: Property) -> Proof:
    direction: Direction = "forward" if (statement.name == "forward") != statement.negated else "backward"
    return prove_direction(question.model, statement.subject, direction, question.given)
