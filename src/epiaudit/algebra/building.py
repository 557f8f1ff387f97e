"""Sums, products and powers, exactly as sympy builds them, but quickly where there is nothing to simplify."""

from collections.abc import Iterable
from functools import cmp_to_key
from operator import attrgetter

import sympy as sp

_CANONICAL = cmp_to_key(sp.Basic.compare)
_BY_NAME = attrgetter("name")  # the same order, for symbols


def multiplied(factors: Iterable[sp.Expr]) -> sp.Expr:
    """`sympy.Mul(*factors)`.

    >>> a, b = sp.symbols("a b")
    >>> multiplied([b, 2 * a, a + b])
    2*a*b*(a + b)
    """
    given = [factor for factor in factors if factor is not sp.S.One]
    if len(given) < 2:
        return given[0] if given else sp.S.One
    number, others, bases = sp.S.One, [], set()
    for factor in given:
        parts = factor.args if factor.is_Mul else [factor]
        for part in parts:
            if part.is_Rational:
                number = part if number is sp.S.One else number * part
                continue
            base = part.base if part.is_Pow and part.exp.is_Integer else part
            if base in bases or not (base.is_Symbol or base.is_Add):
                return sp.Mul(*given)
            bases.add(base)
            others.append(part)
    if number is sp.S.Zero or not others or (len(others) == 1 and others[0].is_Add):
        return sp.Mul(*given)
    are_symbols = all(type(part) is sp.Symbol for part in others)
    others.sort(key=_BY_NAME if are_symbols else _CANONICAL)
    if number is not sp.S.One:
        others.insert(0, number)
    return sp.Mul._from_args(others, True)


def added(terms: Iterable[sp.Expr]) -> sp.Expr:
    """`sympy.Add(*terms)`."""
    given = list(terms)
    if len(given) == 1:
        return given[0]
    parts = []
    for term in given:
        parts += sp.Add.make_args(term)
    seen = set()
    for part in parts:
        factors = sp.Mul.make_args(part)
        if factors[0].is_Rational:
            factors = factors[1:]
        is_number_or_sum = not factors or (len(factors) == 1 and factors[0].is_Add)
        if is_number_or_sum or factors in seen or not all(map(_is_simple, factors)):
            return sp.Add(*given)  # there may be something to collect
        seen.add(factors)
    return sp.Add._from_args(sorted(parts, key=_CANONICAL), True)


def raised(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`sympy.Pow(base, exponent)`, without sympy's slow test of whether each factor under a root is real."""
    if exponent is sp.S.One:
        return base
    if exponent is sp.S.NegativeOne and base.is_Rational and base.p:
        return sp.Rational(base.q, base.p)
    is_root = exponent.is_Rational and exponent.p == 1
    if is_root and base.is_Mul and all(map(_is_simple, base.args)):
        return sp.Pow(base, exponent, evaluate=False)
    if exponent is sp.S.NegativeOne and not base.is_Pow and _is_simple(base):
        return sp.Pow(base, exponent, evaluate=False)
    return sp.Pow(base, exponent)


def _is_simple(factor: sp.Expr) -> bool:
    """Whether this is a symbol or a sum, or a whole power of one."""
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    return bool(base.is_Symbol or (base.is_Add and not base.is_number))
