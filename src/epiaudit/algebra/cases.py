"""Comparisons that hold many piecewise formulas, which sympy would split into every combination of their cases."""

import sympy as sp

MOST_INSIDE = 4  # piecewise formulas that one comparison may hold as they are


def comparison(left: sp.Expr, right: sp.Expr, relation: str) -> sp.Basic:
    """The comparison. If it holds many piecewise formulas, as a count of lockdowns does, they become arithmetic."""
    if len(left.atoms(sp.Piecewise) | right.atoms(sp.Piecewise)) > MOST_INSIDE:
        left = left.replace(sp.Piecewise, _weighted_sum)
        right = right.replace(sp.Piecewise, _weighted_sum)
    return sp.Rel(left, right, relation)


def _weighted_sum(*cases: sp.Tuple) -> sp.Expr:
    total = sp.S.Zero
    for value, condition in reversed(cases):
        holds = _indicator(condition)
        total = holds * value + (1 - holds) * total
    return total


def _indicator(condition: sp.Basic) -> sp.Expr:
    """Exactly 1 where the condition holds, and 0 elsewhere."""
    if condition in (sp.true, sp.false):
        return sp.S.One if condition else sp.S.Zero
    if isinstance(condition, sp.And):
        return sp.Mul(*map(_indicator, condition.args))
    if isinstance(condition, sp.Or):
        return 1 - sp.Mul(*(1 - _indicator(each) for each in condition.args))
    if isinstance(condition, sp.Not):
        return 1 - _indicator(condition.args[0])
    if not isinstance(condition, sp.Rel):
        return _indicator(condition.to_nnf(False))
    above, below = _step(condition.lhs - condition.rhs), _step(condition.rhs - condition.lhs)
    cases = {">": above, "<": below, ">=": 1 - below, "<=": 1 - above, "!=": above + below, "==": 1 - above - below}
    return cases[condition.rel_op]


def _step(gap: sp.Expr) -> sp.Expr:
    """Exactly 1 where the gap is positive, and 0 elsewhere."""
    return sp.ceiling(sp.Min(1, sp.Max(0, gap, evaluate=False), evaluate=False), evaluate=False)
