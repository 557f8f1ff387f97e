"""The verdict on a statement: it is first attacked, and then proved."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import Any

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.algebra.rational import TooLarge
from epiaudit.algebra.work import OutOfWork, budget
from epiaudit.claims.checkers import examine, prove, symbols_of
from epiaudit.claims.claim import Claim, prefaced, witness_of
from epiaudit.claims.ends import faces
from epiaudit.claims.question import Question
from epiaudit.claims.search import Counterexample, Search
from epiaudit.claims.setting import TOLERANCE
from epiaudit.claims.space import Space
from epiaudit.claims.statements import Property, Statement, negation
from epiaudit.errors import InputError, NotApplicable
from epiaudit.model.printing import rounded
from epiaudit.proofs.proof import Proof

PROOF_WORK = 1_000_000
MOST_FACES = 15  # that are decided: all those of four ranges that each include one end


def decide(question: Question, statement: Statement) -> Claim:
    """It holds if it is proved, fails on a certified counterexample, and is otherwise unproved."""
    space = Space(question, symbols_of(question, statement))
    inside = _decide_inside(space, statement)
    return inside if inside.verdict == "fails" else _with_ends(space, statement, inside)


def _with_ends(space: Space, statement: Statement, inside: Claim) -> Claim:
    """The verdict inside the ranges, unless the statement is false at an end that `if` or `assume` includes."""
    left_out: list[Point] = []
    waiting = faces(space.question.setting.ends, space.moving)
    for face in islice(waiting, MOST_FACES):
        if any(other.items() <= face.items() for other in left_out):
            continue
        there = _decide_on_face(space.question, statement, face)
        if there and there.verdict == "fails":
            elsewhere = " Inside the ranges it is proved." if inside.holds else ""
            return prefaced(there, f"The conditions allow {_place(face)}, and it is false there.{elsewhere}")
        if not (there and there.holds):
            left_out.append(face)
    cases = [f"the case {_place(face)}" for face in left_out]
    if any(waiting):
        cases.append("some cases with parameters at the ends of their ranges")
    if not (inside.holds and cases):
        return inside
    notice = f"The proof leaves out {', and '.join(cases)}."
    return replace(inside, notices=(*inside.notices, notice))


def _place(face: Point) -> str:
    return " with ".join(f"`{symbol} = {rounded(end, 15)}`" for symbol, end in face.items())


def _decide_on_face(question: Question, statement: Statement, face: Point) -> Claim | None:
    """None if the claim makes no sense there, or its hypothesis was not met."""
    setting = replace(question.setting, fixed={**question.setting.fixed, **face})
    pinned = Question(setting, question.hypothesis)
    try:
        return _decide_inside(Space(pinned, symbols_of(pinned, statement)), statement)
    except InputError:
        return None


def _decide_inside(space: Space, statement: Statement) -> Claim:
    question = space.question
    if not space.moving:
        return _at_one_point(space, statement)
    is_denial = isinstance(statement, Property) and statement.negated
    if is_denial and set(space.moving) <= set(question.setting.model.state_symbols):
        return decide_possible(question, statement)  # at these values, one state is enough to deny it
    search = Search(space, statement)
    if counterexample := search.first():
        return refuted(space, counterexample)
    proof = _attempt_proof(question, statement)
    if proof.proved and search.tested:
        return _proved(proof)
    if counterexample := search.thorough():  # also where it is proved, but no point has met the hypothesis yet
        return refuted(space, counterexample)
    if not search.tested:
        raise NotApplicable("no admissible values were found that meet the hypothesis.")
    if proof.proved:
        return _proved(proof)
    return _undecided(proof, f"We found neither a proof nor, at {search.tested} points, a counterexample.")


def decide_possible(question: Question, statement: Statement) -> Claim:
    """That the statement is true at some admissible point. A counterexample to its negation shows so."""
    never = decide(question, negation(statement))
    if never.verdict == "fails":
        example = ", ".join(f"{name} = {value}" for name, value in (never.witness or {}).items())
        return replace(never, verdict="holds", witness=None, proof=(f"An example: {example}.", never.detail), detail="")
    if never.holds:
        space = Space(question, symbols_of(question, statement))
        anywhere = Search(space, statement).first()
        witness = refuted(space, anywhere).witness if anywhere else {"every admissible point": "false"}
        return replace(never, verdict="fails", witness=witness, detail="It is false at every admissible point.")
    return replace(
        never, detail=never.detail.replace("a counterexample", "an example").replace("a proof", "a disproof")
    )


def refuted(space: Space, counterexample: Counterexample) -> Claim:
    """The failing claim, whose witness shows the point, the hypothesis there, and both sides."""
    question, point = space.question, counterexample.point
    model, values = question.setting.model, question.setting.whole.values
    named = sorted(space.named, key=lambda symbol: (symbol.name in model.states, symbol.name))
    shown: dict[Any, Any] = {symbol.name: _number(point[symbol]) for symbol in named}
    for relation in question.stated:
        shown = examine(question, relation, point, certain=True).shown | shown
    changed = [f"`{symbol}`" for symbol in named if symbol in values and point[symbol] != values[symbol]]
    is_pinned = not question.setting.fixed.items() <= set(question.setting.ends)
    place = ""
    if changed:
        whose = "claim's" if is_pinned else "model's"
        place = f"The witness differs from the {whose} values in {', '.join(changed)}."
    elif values.keys() & set(named) and not is_pinned:
        place = "The witness has the model's own values."
    return Claim(
        verdict="fails",
        witness=witness_of(shown | counterexample.finding.shown),
        detail=f"{counterexample.finding.reason} {place}".strip(),
        **_evidence(question),
    )


def _at_one_point(space: Space, statement: Statement) -> Claim:
    question, point = space.question, space.admitted({})
    if point is None:
        raise NotApplicable("the hypothesis is not true at these values, so the claim says nothing of them.")
    finding = examine(question, statement, point, certain=True)
    if finding.true is False:
        return refuted(space, Counterexample(point, finding))
    if finding.true:
        return Claim(verdict="holds", detail=finding.reason, **_evidence(question))
    proof = _attempt_proof(question, statement)
    if proof.proved:
        return _proved(proof)
    return _undecided(proof, f"We could neither prove nor refute it at these values. {finding.reason}".strip())


def _attempt_proof(question: Question, statement: Statement) -> Proof:
    try:
        with budget(PROOF_WORK):
            return prove(question, statement)
    except (OutOfWork, TooLarge):
        return Proof(False, tried=("The search for a proof ran out of its budget of work.",))


def _proved(proof: Proof) -> Claim:
    return Claim(verdict="holds", evidence="exact", proof=proof.steps)


def _undecided(proof: Proof, summary: str) -> Claim:
    tried = f" What we tried: {' '.join(proof.tried)}" if proof.tried else ""
    return Claim(verdict="unproved", evidence="argument", gap="ours", detail=summary + tried)


def _evidence(question: Question) -> dict[str, Any]:
    if question.setting.is_approximate:
        return {"evidence": "numerical", "tolerance": TOLERANCE}
    return {"evidence": "exact"}


def _number(value: sp.Expr) -> Any:
    return value if value.is_Rational else rounded(value, 9)
