"""Sign certificates over all of a model's admissible parameters and positive states."""

import re
from collections.abc import Iterable
from typing import Any, TypeAlias

import sympy as sp

from epiaudit.algebra.assumptions import Certificate
from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.graphs import matrix_blocks
from epiaudit.algebra.hurwitz import HIGHEST_DEGREE, leading_minors
from epiaudit.analysis.local_stability import State, coordinates
from epiaudit.analysis.reproduction.next_generation import next_generation
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.errors import InputError, NotApplicable, unknown
from epiaudit.model.model import Model
from epiaudit.proofs.proof import relation
from epiaudit.proofs.threshold import assumptions_of

Conditions: TypeAlias = str | sp.Rel | Iterable[str | sp.Rel]


def sign_certificate(model: Model, expression: str | sp.Expr, sign: str, given: Conditions = ()) -> Certificate:
    """Decide `expression sign 0` for all positive states and all admissible parameters that meet the conditions.

    A condition is a sympy relation or text, such as "N <= Lambda/mu", "R0 < 1" or "a < b < c". Text may use R0, and
    the names of its parts. Parameters are then left out at which R0 means nothing, such as those that make a class
    or a rate negative. A witness is in the model's own symbols and meets every condition. The parameters' values
    play no part: fix some with `Model.with_constants`. See `Assumptions` for the method and its limits.

    >>> from epiaudit import load
    >>> model = load("two_sex")
    >>> sign_certificate(model, "xi1 - mu*x1", ">", given="x1 + x3 + x5 <= xi1/mu").holds
    True
    >>> sign_certificate(model, "xi1 - mu*x1", ">").holds
    False
    """
    return assumptions_of(model, tuple(relations(model, given, expression))).certify(with_r0(model, expression), sign)


def relations(model: Model, given: Conditions, about: str | sp.Expr = "") -> list[sp.Rel]:
    """Conditions as relations among states and parameters alone.

    If one of them, or the formula that they are `about`, names R0, then what R0 presupposes is among them.
    """
    is_single = isinstance(given, str) or not isinstance(given, Iterable)
    conditions: list[Any] = [given] if is_single else list(given)
    stated = []
    for condition in conditions:
        parts = _sides_and_signs(condition)
        sides = [with_r0(model, side) for side in parts[::2]]
        for left, sign, right in zip(sides, parts[1::2], sides[1:], strict=False):
            stated.append(relation(left, sign, right))
    texts = [each for each in [*conditions, about] if isinstance(each, str)]
    if any(_names_of_r0(model, text) for text in texts):
        return [*presupposed(model), *stated]
    return stated


def presupposed(model: Model) -> list[sp.Rel]:
    """The conditions that make R0 a threshold: no class or rate is negative, and infection ends.

    Those that hold for all admissible parameters are left out.
    """
    matrices = next_generation(model)
    rates = list(matrices.gains.values())
    rates += [-entry for (row, column), entry in matrices.transitions.items() if row != column]
    facts = assumptions_of(model, ())
    needed = [relation(rate, ">") for rate in rates if not facts.proves(rate, ">=")]
    for block in matrix_blocks(matrices.V):
        if len(block) <= HIGHEST_DEGREE:
            needed += [relation(minor, ">") for minor in leading_minors(matrices.V.extract(block, block))]
    free = matrices.disease_free
    return [*existence(free.model, free), *_not_always(free.model, needed)]


def existence(model: Model, at: State) -> list[sp.Rel]:
    """The conditions that each non-zero coordinate is positive, without those that always hold."""
    return _not_always(model, [relation(size, ">") for size in coordinates(model, at).values() if size != 0])


def _not_always(model: Model, conditions: list[sp.Rel]) -> list[sp.Rel]:
    facts = assumptions_of(model, ())
    return [condition for condition in dict.fromkeys(conditions) if not facts.proves(condition.lhs, condition.rel_op)]


def _sides_and_signs(condition: str | sp.Rel) -> list[Any]:
    """A chain such as a < b <= c, as [a, "<", b, "<=", c]."""
    if isinstance(condition, sp.Rel) and condition.rel_op != "!=":
        return [condition.lhs, condition.rel_op, condition.rhs]
    parts = re.split("(<=|>=|==|<|>)", condition) if isinstance(condition, str) else []
    if len(parts) < 3:
        raise InputError(f"'{str(condition)[:80]}' is not a condition such as 'R0 < 1'. Use <, <=, >, >= or ==.")
    return parts


def _names_of_r0(model: Model, written: str) -> list[str]:
    return [name for name in re.findall(r"\bR(?:0|_\w+)\b", written) if name not in model.names]


def with_r0(model: Model, written: str | sp.Expr) -> sp.Expr:
    """A formula written out, in which R0 and its parts stand for the derived ones unless the model has such names."""
    if not isinstance(written, str):
        return model.expression(sp.S.One * written)
    names = _names_of_r0(model, written)
    if not names:
        return model.expression(written)
    r0 = reproduction_number(model)
    formulas = {"R0": r0.formula, "R_0": r0.formula} | {part.name: part.formula for part in r0.parts}
    for name in names:
        if name not in formulas:
            raise unknown("name", name, [*formulas, *sorted(model.names)])
        if formulas[name] is None:
            raise NotApplicable(f"{name} has no practical closed form, so it cannot be used in a formula.")
    return substituted(model.expression(written, names), {sp.Symbol(name): formulas[name] for name in names})
