"""The checker of each kind of statement, in one table, and how `and`, `or` and `not` combine them.

A checker has two functions. `test` says whether the statement is true at one point: quickly in floating point, or
for `certain`. `prove` tries to prove it, or its negation, for all points that meet the hypothesis.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.claims.checkers import comparison, direction, existence, regions, stability
from epiaudit.claims.quantities.threshold import our_r0
from epiaudit.claims.question import Finding, Question
from epiaudit.claims.statements import Joined, Property, Statement, atoms, negation
from epiaudit.errors import InputError
from epiaudit.proofs.proof import Proof


@dataclass(frozen=True)
class Checker:
    """`words` state the property, with # for its subject. `cost` is the work of one quick test."""

    test: Callable[[Question, Any, Point, bool], Finding]
    prove: Callable[[Question, Any], Proof]
    words: str = ""
    cost: int = 1


CHECKERS = {
    "comparison": Checker(comparison.test, comparison.prove),
    "non_negative": Checker(regions.test_non_negative, regions.prove_non_negative, "solutions stay non-negative", 4),
    "invariant": Checker(regions.test_invariant, regions.prove_invariant, "# is positively invariant", 8),
    "attracting": Checker(regions.test_attracting, regions.prove_attracting, "# is attracting", 20),
    "locally_stable": Checker(stability.test_local, stability.prove_local, "# is locally asymptotically stable", 6),
    "unstable": Checker(stability.test_unstable, stability.prove_instability, "# is unstable", 6),
    "globally_stable": Checker(stability.test_global, stability.prove_global, "# is globally asymptotically stable", 6),
    "exists": Checker(existence.test_exists, existence.prove_exists, "# exists", 6),
    "unique": Checker(existence.test_unique, existence.prove_unique, "there is exactly one endemic state", 6),
    "forward": Checker(direction.test, direction.prove, "the bifurcation in # at $R_0 = 1$ is forward", 12),
    "backward": Checker(direction.test, direction.prove, "the bifurcation in # at $R_0 = 1$ is backward", 12),
}
_OF_STATES = ("non_negative", "invariant")


def examine(question: Question, statement: Statement, point: Point, certain: bool) -> Finding:
    """Whether the statement is true at the point. Only what is `certain` may enter a verdict."""
    if isinstance(statement, Joined):
        return _examine_joined(question, statement, point, certain)
    try:
        finding = _checker(statement).test(question, statement, point, certain)
    except InputError as error:  # as where the values leave the model without an equilibrium of that kind
        return Finding(None, reason=f"A test does not apply: {error}")
    if not (isinstance(statement, Property) and statement.negated):
        return finding
    if finding.true is None and statement.name == "globally_stable":  # no test can show that, but a proof can
        if not certain:
            return Finding(False)
        proof = _checker(statement).prove(question.at(point), negation(statement))
        return Finding(False, reason=" ".join(proof.steps)) if proof.proved else finding
    return finding.negated()


def prove(question: Question, statement: Statement) -> Proof:
    """A proof for all admissible parameters and positive states that meet the hypothesis, or what was tried."""
    if isinstance(statement, Joined):
        prove_joined = _prove_all if statement.word == "and" else _prove_any
        return prove_joined(question, statement.parts)
    proof = _checker(statement).prove(question, statement)
    if proof.proved:
        return proof
    if existence.only_where_endemic(question, statement):
        return _prove_above_threshold(question, statement) or proof
    return _prove_contrapositive(question, statement) or proof


def symbols_of(question: Question, statement: Statement) -> set[sp.Symbol]:
    """The parameters, states and free variables on which the truth of a statement depends."""
    setting = question.setting
    symbols: set[sp.Symbol] = set()
    for atom in atoms(statement):
        if isinstance(atom, Property):
            symbols.update(setting.parameter_symbols)
            if atom.name in _OF_STATES:
                symbols.update(setting.model.state_symbols)
            continue
        assert isinstance(atom, sp.Rel)
        derived = atom.free_symbols & {*setting.numerical, *setting.endemic_symbols.values()}
        symbols |= atom.free_symbols - derived
        if derived:
            symbols.update(setting.parameter_symbols)
    return symbols


def cost_of(question: Question, statement: Statement) -> int:
    """The work of one quick test, which grows with the size of the model."""
    setting, cost = question.setting, 0
    for atom in atoms(statement):
        if isinstance(atom, Property):
            cost += _checker(atom).cost * (1 + len(setting.model.states) // 6)
        elif isinstance(atom, sp.Rel):
            cost += 3
            if setting.mentions_endemic([atom]):
                cost += 2
            if atom.has(*setting.numerical):
                cost += 20
    return cost


def speaks_of_equilibria(question: Question, statement: Statement) -> bool:
    for atom in atoms(statement):
        if isinstance(atom, Property):
            if atom.name not in _OF_STATES:
                return True
        elif question.setting.mentions_endemic([atom]):
            return True
    return False


def _checker(statement: Statement) -> Checker:
    return CHECKERS[statement.name if isinstance(statement, Property) else "comparison"]


def _examine_joined(question: Question, statement: Joined, point: Point, certain: bool) -> Finding:
    settles = statement.word == "or"  # the value of one part that settles the whole
    findings = []
    for part in statement.parts:
        findings.append(examine(question, part, point, certain))
        if findings[-1].true is settles:
            return findings[-1]
    is_known = all(finding.true is not None for finding in findings)
    shown: dict[str, Any] = {}
    for finding in findings:
        shown |= finding.shown
    reason = " ".join(dict.fromkeys(finding.reason for finding in findings if finding.reason))
    leans = [finding.lean for finding in findings]
    lean = min(leans) if settles else max(leans)
    return Finding(not settles if is_known else None, shown, reason, lean)


def _prove_all(question: Question, parts: Sequence[Statement]) -> Proof:
    steps: list[str] = []
    for part in parts:
        proof = prove(question, part)
        if not proof.proved:
            return proof
        steps += proof.steps
    return Proof(True, tuple(dict.fromkeys(steps)))


def _prove_any(question: Question, parts: Sequence[Statement]) -> Proof:
    """A proof of one part, which may suppose that the comparisons among the others are false."""
    tried: list[str] = []
    for part in parts:
        others = [negation(other) for other in parts if other is not part and isinstance(other, sp.Rel)]
        proof = prove(question.also(*others), part)
        if proof.proved:
            return proof
        tried += proof.tried
    return Proof(False, tried=tuple(dict.fromkeys(tried)))


def _prove_above_threshold(question: Question, statement: Statement) -> Proof | None:
    """What is said of the endemic state, wherever there is one: show that this is only where R0 > 1."""
    try:
        r0 = our_r0(question.setting)
    except InputError:
        return None
    below = question.also(sp.Le(r0, 1, evaluate=False))
    none_below = existence.prove_exists(below, Property("exists", "endemic", negated=True))
    if not none_below.proved:
        return None
    above = _checker(statement).prove(question.also(sp.Gt(r0, 1, evaluate=False)), statement)
    if not above.proved:
        return above
    reading = "We read this as a statement on the endemic state wherever there is one, which is only where $R_0 > 1$."
    question.setting.notices.append(reading)
    return Proof(True, ("Suppose first that $R_0 \\le 1$.", *none_below.steps, "Now let $R_0 > 1$.", *above.steps))


def _prove_contrapositive(question: Question, statement: Statement) -> Proof | None:
    """For a hypothesis such as exists(endemic): show that it is false wherever the conclusion is."""
    if not isinstance(statement, sp.Rel):
        return None
    for premise in question.hypothesis:
        if isinstance(premise, Property):
            proof = _checker(premise).prove(question.also(negation(statement)), negation(premise))
            if proof.proved:
                return replace(proof, steps=("Suppose that the conclusion is false.", *proof.steps))
    return None
