"""Gradients at a point by reverse accumulation, in interval arithmetic: one pass serves any number of symbols."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import sympy as sp
from flint import arb, ctx

from epiaudit.algebra.evaluation import PRECISION, Evaluator

Slopes = defaultdict[sp.Symbol, arb]


def gradient_at(weighted: Iterable[tuple[arb | float, sp.Expr]], evaluator: Evaluator) -> Slopes:
    """Compute the gradient of a sum of (weight, expression) pairs. It is nan in a symbol that meets a kink.

    >>> x, y = sp.symbols("x y")
    >>> float(gradient_at([(2, x**2 * y)], Evaluator({x: sp.Integer(3), y: sp.Integer(5)}))[x])
    60.0
    """
    weights: Slopes = defaultdict(arb)
    order: dict[sp.Expr, list[tuple[sp.Expr, arb]]] = {}

    def visit(node: sp.Expr) -> None:
        if node.args and node not in order:
            slopes = list(_slopes(node, evaluator))
            for part, _ in slopes:
                visit(part)
            order[node] = slopes

    with ctx.workprec(PRECISION):
        for weight, expression in weighted:
            weights[expression] += weight
            visit(expression)
        for node in reversed(order):
            if not weights[node].is_zero():
                for part, slope in order[node]:
                    weights[part] += weights[node] * slope
    return defaultdict(arb, {node: weight for node, weight in weights.items() if node.is_Symbol})


def as_rational(ball: arb) -> sp.Rational:
    """Take the middle of a bounded interval, exactly; 0 if it holds 0."""
    mantissa, exponent = ball.mid().man_exp()
    if ball.contains(0):
        return sp.S.Zero
    return int(mantissa) * sp.Integer(2) ** int(exponent)


def _slopes(node: sp.Expr, evaluator: Evaluator) -> Iterator[tuple[sp.Expr, arb]]:
    """Yield each argument that matters here, with the node's derivative in it."""
    ball = evaluator.ball
    if node.is_Add:
        for part in node.args:
            yield part, arb(1)
    elif node.is_Mul:
        factors = [ball(part) for part in node.args]
        for i, part in enumerate(node.args):
            yield part, math.prod(factors[:i] + factors[i + 1 :], start=arb(1))
    elif node.is_Pow:
        yield node.base, ball(node.exp) * ball(sp.Pow(node.base, node.exp - 1, evaluate=False))
        if not node.exp.is_number and not ball(node).is_zero():
            yield node.exp, ball(node) * ball(node.base).log()
    elif isinstance(node, sp.Piecewise):
        applicable = [value for value, condition in node.args if ball(condition)]
        if applicable:
            yield applicable[0], arb(1)
    elif isinstance(node, sp.Max | sp.Min):
        winners = [part for part in node.args if ball(part).overlaps(ball(node))]
        slope = arb(1) if len(winners) == 1 else arb.nan()
        for part in winners:
            yield part, slope
    elif isinstance(node, sp.Abs):
        yield node.args[0], ball(node.args[0]) / ball(node)
    elif isinstance(node, sp.floor | sp.ceiling):
        is_at_jump = ball(node.args[0]).contains_integer()
        yield node.args[0], arb.nan() if is_at_jump else arb(0)
    else:
        yield node.args[0], ball(node.fdiff())
