"""What a hypothesis implies of R0 against 1, however it is spelt."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.expressions import without_root
from epiaudit.algebra.graphs import matrix_blocks
from epiaudit.algebra.hurwitz import HIGHEST_DEGREE, leading_minors
from epiaudit.analysis.reproduction.next_generation import next_generation
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.proofs.proof import Side, relation

# A hypothesis that names R0 takes it to be defined, as `presupposed` spells out. One that is only a formula does not.
R0 = sp.Symbol("the reproduction number")  # no model can have such a name
SIDES: tuple[Side, ...] = ("<", ">", "==", "<=", ">=")  # the stronger first


@lru_cache(maxsize=256)
def assumptions_of(model: Model, given: tuple[sp.Rel, ...]) -> Assumptions:
    """Join a model's domain with a hypothesis. All provers of one model share their work."""
    return assumptions_of(model, ()).also(*given) if given else Assumptions(model.domain)


def on_parameters(model: Model, given: Iterable[sp.Rel]) -> tuple[sp.Rel, ...]:
    """Keep the conditions on parameters, since with fewer a proof is only harder.

    One that names `R0` is also written out, if R0 has a formula.
    """
    known = {R0, *map(sp.Symbol, model.parameters)}
    kept = [each for each in map(model.expression, given) if each.is_Relational and each.free_symbols <= known]
    named = [each for each in kept if each.has(R0)]
    with suppress(InputError):
        if named and (formula := reproduction_number(model).formula) is not None:
            kept = [relation(c.lhs.xreplace({R0: formula}), c.rel_op, c.rhs.xreplace({R0: formula})) for c in kept]
    return tuple(dict.fromkeys([*kept, *named]))


def r0_side(model: Model, given: Iterable[sp.Rel]) -> Side | None:
    """Find the strongest comparison of R0 with 1 that the hypothesis is proved to imply.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: A - b*S*I - m*S, I: b*S*I - g*I}, infected: [I]}")
    >>> A, b, g, m = sp.symbols("A b g m")
    >>> r0_side(sis, [b * A > 2 * g * m]), r0_side(sis, [b / g <= m / A]), r0_side(sis, [b > g])
    ('>', '<=', None)
    """
    assumptions = assumptions_of(model, tuple(given))
    named = assumptions_of(model, tuple(condition for condition in assumptions.conditions if condition.has(R0)))
    if named.conditions and (stated := [side for side in SIDES if named.proves(R0 - 1, side)]):
        return stated[0]
    try:
        number = reproduction_number(model)
    except InputError:
        return None
    formulas = [part.formula for part in number.parts]
    for side in SIDES:
        if number.formula is not None and _is_on_side(assumptions, number.formula, side):
            return side
        proved = (formula is not None and _is_on_side(assumptions, formula, side) for formula in formulas)
        if any(proved) if ">" in side else all(proved):  # R0 is the largest of its parts
            return side
    return None


def _is_on_side(assumptions: Assumptions, formula: sp.Expr, side: Side) -> bool:
    return any(assumptions.proves(form - 1, side) for form in dict.fromkeys([without_root(formula), formula]))


def presupposed(model: Model) -> list[sp.Rel]:
    """List the conditions that make R0 a threshold: no class or rate is negative, and infection ends.

    Those that hold for all admissible parameters are left out.
    """
    matrices, facts = next_generation(model), assumptions_of(model, ())
    rates = [*matrices.gains.values(), *(-entry for (i, j), entry in matrices.transitions.items() if i != j)]
    positive = [rate for rate in rates if not facts.proves(rate, ">=")]
    for block in matrix_blocks(matrices.V):
        if len(block) <= HIGHEST_DEGREE:
            positive += leading_minors(matrices.V.extract(block, block))
    return all_positive(matrices.disease_free.model, [*matrices.disease_free.state.values(), *positive])


def all_positive(model: Model, sizes: Iterable[sp.Expr]) -> list[sp.Rel]:
    """List the conditions that each size is positive unless it is 0, without those that always hold."""
    facts = assumptions_of(model, ())
    return [relation(size, ">") for size in dict.fromkeys(sizes) if size != 0 and not facts.proves(size, ">")]
