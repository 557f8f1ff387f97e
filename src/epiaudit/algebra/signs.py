"""The signs that each comparison allows, and the certain sign of an expression at one point."""

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.positivity import NEGATIVE, POSITIVE, ZERO
from epiaudit.errors import InputError

RELATIONS = {">": POSITIVE, ">=": POSITIVE | ZERO, "<": NEGATIVE, "<=": NEGATIVE | ZERO}
RELATIONS |= {"==": ZERO, "!=": POSITIVE | NEGATIVE}


def sign_at(expression: sp.Expr, point: Point, evaluator: Evaluator | None = None) -> int | None:
    """Find the sign at a point, or None if it is undefined or not certain. Zero is exactly zero."""
    # Intervals cannot tell zero from nearly zero, nor choose a branch at a tie.
    sign = (evaluator or Evaluator(point)).sign(expression)
    if sign is None or (sign != 0 and not expression.has(sp.Piecewise)):
        return sign
    try:
        exact = substituted(expression, point)
    except (InputError, TypeError):
        return None
    if exact == 0:
        return 0
    if exact.has(sp.Piecewise):
        return None
    return Evaluator({}).sign(exact) or None  # an interval around zero is not certain
