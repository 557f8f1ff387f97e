"""Small questions about sympy expressions that many modules ask."""

from collections.abc import Iterable

import sympy as sp


def symbols_in(expressions: Iterable[sp.Basic]) -> set[sp.Symbol]:
    return set().union(*(expression.free_symbols for expression in expressions))


def operands(expression: sp.Expr, head: type[sp.Expr]) -> tuple[sp.Expr, ...]:
    """List the arguments of a maximum or a minimum, whichever `head` is. Any other expression stands alone."""
    return expression.args if isinstance(expression, head) else (expression,)


def is_square_root(expression: sp.Expr) -> bool:
    """Test whether it is a square root, or an odd power of one."""
    return bool(expression.is_Pow and expression.exp.is_Rational and expression.exp.q == 2)


def has_root_factor(expression: sp.Expr) -> bool:
    return any(is_square_root(factor) for factor in sp.Mul.make_args(expression))


def without_root(formula: sp.Expr) -> sp.Expr:
    """Take the square of an R0 whose cycle has two steps, which is on the same side of 1. Any other as it is."""
    return formula**2 if has_root_factor(formula) else formula
