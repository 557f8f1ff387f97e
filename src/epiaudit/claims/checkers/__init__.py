"""The checker of each kind of statement, in one table, and how `and`, `or` and `not` combine them.

A checker has two functions. `test` says whether the statement is true at one point: quickly in floating point, or
for `certain`. `prove` tries to prove it for all points that meet the hypothesis.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from epiaudit.algebra.domain import Point
from epiaudit.claims.checkers import algebraic, comparison, direction, existence, regions, stability
from epiaudit.claims.problem import OF_STABILITY, OF_STATES, Observation, Problem
from epiaudit.claims.syntax.statements import Joined, Property, Relation, Statement, atoms, conjuncts, negation
from epiaudit.errors import InputError
from epiaudit.proofs.proof import Proof


@dataclass(frozen=True)
class Checker:
    """`cost` is the work of one quick test."""

    test: Callable[[Problem, Any, Point, bool], Observation]
    prove: Callable[[Problem, Any], Proof]
    cost: int


CHECKERS = {
    "comparison": Checker(comparison.test, algebraic.prove, 3),
    "non_negative": Checker(regions.test_non_negative, regions.prove_invariant, 4),
    "invariant": Checker(regions.test_invariant, regions.prove_invariant, 8),
    "attracting": Checker(regions.test_attracting, regions.prove_attracting, 20),
    **dict.fromkeys(OF_STABILITY, Checker(stability.test, stability.prove, 6)),
    **dict.fromkeys(("exists", "unique", "count"), Checker(existence.test, existence.prove, 6)),
    **dict.fromkeys(("forward", "backward"), Checker(direction.test, direction.prove, 12)),
}
_ONLY_PROVED = ("globally_stable", "attracting", *OF_STATES)  # no test at a point can show that these are true


def examine(problem: Problem, statement: Statement, point: Point, certain: bool) -> Observation:
    """Tell whether the statement is true at the point. Only what is `certain` may enter a verdict."""
    if isinstance(statement, Joined):
        return _examine_joined(problem, statement, point, certain)
    try:
        found = _checker(statement).test(problem, statement, point, certain)
    except InputError as error:  # as where the values leave the model without an equilibrium of that kind
        return Observation(None, reason=f"A test does not apply: {error}")
    if not (isinstance(statement, Property) and statement.negated):
        return found
    if found.true is None and not found.mark and statement.name in _ONLY_PROVED:
        if not certain:
            return Observation(False)
        proof = _checker(statement).prove(problem.at(point), replace(statement, negated=False, if_absent=False))
        return Observation(False, reason=" ".join(proof.steps)) if proof.proved else found
    # The checker of stability negates for itself, since it must do so for each equilibrium that may be meant.
    return found if statement.name in OF_STABILITY else found.negated()


def prove(problem: Problem, statement: Statement) -> Proof:
    """Prove a statement for all admissible parameters and positive states that meet the hypothesis."""
    if isinstance(statement, Joined):
        if statement.word == "or":
            return _prove_any(problem, statement.parts)
        return _all_of(prove(problem, part) for part in statement.parts)
    if isinstance(statement, Relation) and not statement.if_absent and (kinds := problem.kinds_in(statement)):
        existing = (Property("exists", kind) for kind in kinds)
        return prove(problem, Joined("and", (replace(statement, if_absent=True), *existing)))
    proof = _checker(statement).prove(problem, statement)
    if proof.proved:
        return proof
    return next((other for other in _indirect_proofs(problem, statement) if other.proved), proof)


def cost_of(problem: Problem, statement: Statement) -> int:
    """Estimate the work of one quick test, which grows with the size of the model."""
    cost = 0
    for atom in atoms(statement):
        if isinstance(atom, Relation):
            cost += _checker(atom).cost + 2 * len(problem.kinds_in(atom))
            cost += 20 if atom.symbols & problem.computed.keys() else 0
        else:
            cost += _checker(atom).cost * (1 + len(problem.model.states) // 6)
    return cost


def _checker(statement: Statement) -> Checker:
    return CHECKERS[statement.name if isinstance(statement, Property) else "comparison"]


def _examine_joined(problem: Problem, statement: Joined, point: Point, certain: bool) -> Observation:
    settles = statement.word == "or"  # the value of one part that settles the whole
    parts = []
    for part in statement.parts:
        parts.append(examine(problem, part, point, certain))
        if parts[-1].true is settles and parts[-1].mark not in ("tie", "partial"):
            return parts[-1]
    for found in parts:
        if found.true is settles:
            return found
    marks = {found.mark for found in parts}
    strains = [found.strain for found in parts]
    return Observation(
        None if any(found.true is None for found in parts) else not settles,
        {name: value for found in parts for name, value in found.shown.items()},
        " ".join(dict.fromkeys(found.reason for found in parts if found.reason)),
        min(strains) if settles else max(strains),
        sides=tuple(dict.fromkeys(name for found in parts for name in found.sides)),
        mark=next((mark for mark in ("ambiguous", "absent", "partial", "tie") if mark in marks), ""),
        error=max((found.error for found in parts if found.error is not None), default=None),
    )


def _all_of(proofs: Iterable[Proof], *opening: str) -> Proof:
    """Join proofs into one, or stop at the first that fails."""
    steps, lyapunov = list(opening), None
    for proof in proofs:
        if not proof.proved:
            return proof
        steps += proof.steps
        lyapunov = proof.lyapunov or lyapunov
    return Proof(True, tuple(dict.fromkeys(steps)), lyapunov=lyapunov)


def _prove_any(problem: Problem, parts: Sequence[Statement]) -> Proof:
    """Prove one part, supposing that the others are false."""
    tried: list[str] = []
    for part in sorted(parts, key=lambda part: isinstance(part, Relation)):
        proof = prove(problem.also(*(negation(other) for other in parts if other is not part)), part)
        if proof.proved:
            return proof
        tried += proof.tried
    return Proof(False, tried=tuple(dict.fromkeys(tried)))


def _indirect_proofs(problem: Problem, statement: Statement) -> Iterator[Proof]:
    """Try it where R0 is defined, in each case of an `or` in the hypothesis, and as a contrapositive."""
    if isinstance(statement, Relation) and problem.needs_r0 and problem.unstated:
        defined = problem.also(*(Relation(each.lhs, each.rel_op, each.rhs) for each in problem.unstated))
        yield algebraic.prove(defined, statement)
    for premise in problem.hypothesis:
        others = replace(problem, hypothesis=tuple(part for part in problem.hypothesis if part is not premise))
        if alternatives := _alternatives(premise):
            cases = (others.also(*conjuncts(case)) for case in alternatives)
            proofs = (prove(case, statement) for case in cases if not case.is_empty)
            yield _all_of(proofs, "Take each case of the hypothesis in turn.")
        elif isinstance(premise, Property) and isinstance(statement, Relation) and not problem.kinds_in(statement):
            denial = _checker(premise).prove(others.also(negation(statement)), negation(premise))
            yield _all_of([denial], "Suppose that the conclusion is false.")


def _alternatives(premise: Statement) -> Sequence[Statement]:
    if isinstance(premise, Relation) and premise.sign == "!=":
        return [replace(premise, sign=sign) for sign in "<>"]
    return premise.parts if isinstance(premise, Joined) else ()
