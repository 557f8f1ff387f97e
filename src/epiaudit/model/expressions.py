"""From a formula's syntax tree to its sympy expression, within the limits."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sympy as sp
from lark import Token, Tree
from sympy.logic.boolalg import Boolean

from epiaudit import limits
from epiaudit.algebra.bounded import comparison, tanh, within_limits
from epiaudit.errors import InputError
from epiaudit.model.grammar import Node, decimal_comma, kind_of

_HEADS: dict[str, Callable[..., Any]] = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "min": sp.Min,
    "max": sp.Max,
    "abs": sp.Abs,
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "tanh": tanh,
    "floor": sp.floor,
    "ceil": sp.ceiling,
    "and": sp.And,
    "or": sp.Or,
    "not": sp.Not,
}


def number_valued(node: Node, depth: int = 0) -> sp.Expr:
    """Give the expression of a tree that must stand for a number."""
    meaning = _meaning(node, depth + 1)
    if not isinstance(meaning, sp.Expr):
        raise InputError("a comparison stands where a number belongs. Use it inside piecewise().")
    return meaning


def truth_valued(node: Node, depth: int = 0) -> Boolean:
    """Give the expression of a tree that must stand for a condition."""
    meaning = _meaning(node, depth + 1)
    if isinstance(meaning, sp.Expr):
        raise InputError("a number stands where a comparison belongs, as in piecewise(1, t < 5, 0).")
    return meaning


def _meaning(node: Node, depth: int) -> sp.Basic:
    if isinstance(node, Token):
        return sp.Symbol(str(node)) if node.type == "NAME" else _rational(str(node))
    if depth > 4 * limits.BRACKET_NESTING:
        raise InputError("powers or brackets are nested too deeply.")
    parts = node.children
    match node.data:
        case "sum" | "signed":
            return _sum(parts, depth)
        case "product":
            return within_limits(sp.Mul, _factors(parts, depth))
        case "power":
            return within_limits(sp.Pow, [number_valued(part, depth) for part in parts])
        case "comparison":
            return comparison(number_valued(parts[0], depth), number_valued(parts[2], depth), str(parts[1]))
        case "call":
            return _call(str(parts[0]).lower(), parts[1:], depth)
    return number_valued(parts[0], depth)


def _rational(text: str) -> sp.Rational:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > limits.DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > limits.DECIMAL_EXPONENT:
        raise InputError(f"the number {text[:30]} is past the limit of 1e±{limits.DECIMAL_EXPONENT}.")
    return sp.Rational(*Decimal(text).as_integer_ratio())


def _sum(parts: list[Node], depth: int) -> sp.Expr:
    terms, is_negative = [], False
    for part in parts:
        if kind_of(part) == "SIGN":
            if part == "-":
                is_negative = not is_negative
            continue
        written = part.children if isinstance(part, Tree) and part.data == "product" else [part]
        factors = _factors(written, depth)
        if is_negative:  # one Mul of sign and factors keeps -(a + b)*I from being multiplied out
            factors.insert(0, sp.S.NegativeOne)
        terms.append(within_limits(sp.Mul, factors))
        is_negative = False
    return within_limits(sp.Add, terms)


def _factors(parts: list[Node], depth: int) -> list[sp.Expr]:
    if len(parts) > 2 * limits.FACTORS:
        raise InputError(f"a product has more than the limit of {limits.FACTORS:,} factors.")
    factors: list[sp.Expr] = []
    operator, divided = "*", False
    for part in parts:
        if kind_of(part) == "OPERATOR":
            operator = str(part)
            continue
        if not operator and divided:
            raise InputError("a product after / is ambiguous: 'a/b c' may be a/(b*c) or (a/b)*c. Add brackets or *.")
        first = part.children[0] if isinstance(part, Tree) and part.data == "power" else part
        if not operator and kind_of(first) == "NUMBER":
            raise InputError(f"the number {first} follows another factor with no sign between, which is ambiguous.")
        divided = operator == "/"
        factor = number_valued(part, depth)
        if divided:
            factor = within_limits(sp.Pow, [factor, sp.S.NegativeOne])
        factors.append(factor)
        operator = ""
    if len(factors) > limits.NUMBERS and _count_numbers(factors) > limits.NUMBERS:
        raise InputError(f"a product has more than the limit of {limits.NUMBERS} numbers.")
    return factors


def _count_numbers(factors: list[sp.Expr]) -> int:
    return len([factor for factor in factors if factor.is_number or factor.as_coeff_Mul()[0] != 1])


def _call(name: str, arguments: list[Node], depth: int) -> sp.Basic:
    if len(arguments) > limits.ARGUMENTS:
        raise InputError(f"{name}() has more than the limit of {limits.ARGUMENTS} arguments.")
    if name == "piecewise":
        if len(arguments) % 2 == 0:
            raise InputError("piecewise() needs a last value for all other cases, as in piecewise(1, t < 5, 0).")
        values = [number_valued(argument, depth) for argument in arguments[0::2]]
        conditions = [truth_valued(argument, depth) for argument in arguments[1::2]]
        return sp.Piecewise(*zip(values, [*conditions, True], strict=True))
    if len(arguments) > 1 and name not in ("min", "max", "and", "or"):
        if all(kind_of(argument) == "NUMBER" for argument in arguments):
            raise decimal_comma(",".join(map(str, arguments)))
        raise InputError(f"{name}() takes one argument.")
    read = truth_valued if name in ("and", "or", "not") else number_valued
    meanings = [read(argument, depth) for argument in arguments]
    if name == "sqrt":
        return within_limits(sp.Pow, [meanings[0], sp.S.Half])
    return within_limits(_HEADS[name], meanings)
