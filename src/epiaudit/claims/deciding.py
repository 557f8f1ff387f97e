"""The verdict on a statement: it is first attacked, and then proved."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator, value_at
from epiaudit.algebra.rational import TooLarge
from epiaudit.algebra.work import OutOfWork, budget
from epiaudit.claims.checkers import examine, prove
from epiaudit.claims.checkers.algebraic import cases_of
from epiaudit.claims.checkers.comparison import completions
from epiaudit.claims.claim import Claim, noticed, undecided, witness_of
from epiaudit.claims.problem import OF_STATES, EmptySet, Observation, Problem
from epiaudit.claims.quantities.scope import TOLERANCE
from epiaudit.claims.syntax.statements import Property, Relation, Statement, atoms, negation
from epiaudit.claims.witness.search import Counterexample, Search
from epiaudit.errors import InputError, NotApplicable
from epiaudit.model.printing import as_text, rounded
from epiaudit.proofs.proof import Proof, listed

PROOF_WORK = 1_000_000
MOST_FACES = 127  # that are decided: all those of seven ranges that each include one end
AGREEMENTS = 12  # points at which the sides of an identity that we cannot prove must be seen to agree
AMBIGUOUS = (
    "the endemic states differ in which states vanish, and the answer depends on which is meant. "
    "Name them under the key equilibria, as in E1: {z: 0}, and write that name for endemic."
)


def decide_with_ends(problem_on: Callable[[Point], Problem], possible: bool) -> Claim:
    """Decide a statement inside the ranges, and on each face of them that a condition includes.

    One that is only claimed to be `possible` holds if its negation fails.
    """

    def posed_on(face: Point) -> Problem:
        problem = problem_on(face)
        assert problem.statement is not None
        return replace(problem, statement=negation(problem.statement)) if possible else problem

    problem = posed_on({})
    assert problem.statement is not None
    claim = decide(problem, problem.statement)
    if claim.verdict != "fails":
        claim = _with_faces(problem, claim, posed_on)
    return _as_possibility(problem_on({}), claim) if possible else claim


def _with_faces(problem: Problem, inside: Claim, problem_on: Callable[[Point], Problem]) -> Claim:
    """Keep the verdict from inside the ranges, unless it is false or undecided on a face."""
    faces, claim = list(islice(_faces(problem), MOST_FACES + 1)), inside
    proved = " It is proved inside the ranges." if inside.holds else ""
    cure = "To leave out an end, make its inequality strict."
    if len(faces) > MOST_FACES and inside.holds and not _is_closed(problem):
        claim = undecided(f"The conditions include more than {MOST_FACES} cases at the ends of ranges.{proved} {cure}")
    for face in faces:
        is_corner_needless = len(face) > 1 and (not claim.holds or _is_closed(problem))
        if is_corner_needless:
            continue
        place = " with ".join(f"`{symbol} = {rounded(end, 15)}`" for symbol, end in face.items())
        there = _on_face(problem, problem_on, face)
        if there.verdict == "fails":
            return noticed(there, f"The conditions include {place}.{proved} {cure}")
        if claim.holds and not there.holds:
            claim = undecided(f"The conditions include {place}, where it is undecided.{proved} {cure} {there.detail}")
    return claim


def _is_closed(problem: Problem) -> bool:
    """Tell whether the statement carries over to the corners of the box by continuity, as weak inequalities do."""
    assert problem.statement is not None
    formulas = list(problem.model.rates.values())
    for atom in atoms(problem.statement):
        if isinstance(atom, Relation) and atom.sign in ("<=", ">=", "==") and problem.is_formula(atom.symbols):
            formulas.append(atom.gap)
        elif not (isinstance(atom, Property) and atom.name in OF_STATES and not atom.negated):
            return False
    is_box = all(isinstance(part, Relation) and len(part.symbols) == 1 for part in problem.hypothesis)
    return is_box and not sp.Tuple(*formulas).has(sp.Piecewise, sp.floor, sp.ceiling)


def decide(problem: Problem, statement: Statement, by_agreement: bool = False) -> Claim:
    """Prove the statement, or refute it at a certified point, or say what was tried.

    With `by_agreement`, a smooth equation also holds if its sides agree at many points, on numerical evidence.
    """
    if problem.is_empty and problem.parameters - problem.fixed.keys():
        raise EmptySet("no admissible values meet the hypothesis.")
    search = Search(problem, statement)
    if not search.space.moving:
        return _at_one_point(search, by_agreement)
    is_denial = isinstance(statement, Property) and statement.negated and statement.name in OF_STATES
    if is_denial and set(search.space.moving) <= set(problem.model.state_symbols):
        return _as_possibility(problem, decide(problem, negation(statement)))  # one state is enough to deny it
    if found := search.first():
        return refuted(found)
    proof = Proof(False) if search.weak else _attempt_proof(problem, statement)
    if not (proof.proved and search.tested):
        found = None if proof.proved else _on_branches(problem, statement)
        if found := found or search.thorough(until_tested=proof.proved) or search.weak.get("tie"):
            return refuted(found)
    if not search.tested:
        lacking = ", and at which what it speaks of exists" if search.marks["absent"] else ""
        raise EmptySet(f"no admissible values were found that meet the hypothesis{lacking}.")
    if proof.proved and not search.weak:
        return _proved(search, proof)
    if "partial" in search.weak and search.marks["partial"] == search.tested:  # false of every state that was seen
        return refuted(search.weak["partial"])
    if search.weak or search.marks["ambiguous"]:
        raise NotApplicable(AMBIGUOUS)
    if by_agreement and search.marks["close"] >= AGREEMENTS:
        return _agreed_far_out(search)
    if by_agreement and search.marks["unreal"] == search.tested:
        unreal = Observation(False, {"printed": "not a real number"}, "The printed formula has no real value.")
        return refuted(Counterexample(search.space, search.example, unreal))
    if search.marks["close"] == search.tested and (tie := _proved_tie(search, search.example)):
        return tie
    return _unsettled(proof, f"We could neither prove it nor settle it at any of {search.tested} points.")


def refuted(counterexample: Counterexample) -> Claim:
    """Build the failing claim, whose witness shows the point, the hypothesis there, and what contradicts the claim."""
    space, point, found = counterexample
    problem, values = space.problem, space.problem.model.values
    named = sorted(space.named, key=lambda symbol: (symbol.name in problem.model.states, symbol.name))
    shown: dict[str, Any] = {s.name: point[s] if point[s].is_Rational else rounded(point[s], 9) for s in named}
    for relation in problem.stated:
        shown = dict(examine(problem, relation, point, certain=True).shown) | shown
    is_r0_shown = any(problem.r0 in (each.left, each.right) for each in problem.stated)
    if found.reason and problem.r0 is not None and not is_r0_shown and "R0" not in {*shown, *problem.model.names}:
        with suppress(InputError, KeyError):
            shown |= examine(problem, Relation(problem.r0, ">", names=("R0", "")), point, certain=True).shown
    notices = [*found.remarks, *_changed_signs(problem, point)]
    if found.mark == "absent" and space.moving:
        notices.append("If the claim is meant only wherever that equilibrium exists, add exists(endemic) under if.")
    return Claim(
        verdict="fails",
        witness=witness_of({**shown, **found.shown} or {"values": "any"}),
        sides=found.sides,
        broken=found.broken,
        changed=tuple(symbol.name for symbol in named if symbol in values and point[symbol] != values[symbol]),
        detail=found.reason,
        notices=tuple(notices),
        **_evidence(found),
    )


def _changed_signs(problem: Problem, point: Point) -> Iterator[str]:
    """Point out each difference of parameters in the equations that the witness turns negative."""
    model = problem.model
    for bracket in sorted(sp.Tuple(*model.rates.values()).atoms(sp.Add), key=sp.default_sort_key):
        is_constant = bracket.free_symbols <= problem.parameters & point.keys()
        if is_constant and Evaluator(point).sign(bracket) == -1 and (value_at(bracket, model.values) or 0) >= 0:
            yield f"At the witness `{as_text(bracket)}` is negative. If the paper rules that out, say so under assume."


def _faces(problem: Problem) -> Iterator[Point]:
    """Yield each way to put some symbols at an included end, the fewest first."""
    for count in range(1, len(dict(problem.ends)) + 1):
        for chosen in combinations(problem.ends, count):
            if len(dict(chosen)) == count:  # or else it holds both ends of one range
                yield dict(chosen)


def _on_face(inside: Problem, problem_on: Callable[[Point], Problem], face: Point) -> Claim:
    try:
        # The model may have no analysis on a face that the hypothesis rules out anyway.
        if replace(inside, fixed={**inside.fixed, **face}).is_empty:
            raise EmptySet("the hypothesis rules this face out.")
        problem = problem_on(face)
        assert problem.statement is not None
        there = decide(problem, problem.statement)
    except EmptySet:
        return Claim(verdict="holds", evidence="exact")
    except InputError as error:
        return undecided(f"There, {error}")
    except OutOfWork:
        return undecided("The cases so far have used up the budget of work for one claim.")
    return replace(there, changed=tuple(dict.fromkeys([*map(str, face), *there.changed])))


def _as_possibility(problem: Problem, never: Claim) -> Claim:
    """Turn the verdict on "it is nowhere true" into that on "it is true somewhere"."""
    if never.verdict == "fails":
        example = ", ".join(f"{name} = {value}" for name, value in (never.witness or {}).items())
        proof = tuple(filter(None, [f"An example: {example}.", never.detail]))
        return Claim(verdict="holds", evidence=never.evidence, tolerance=never.tolerance, proof=proof)
    if not never.holds:
        return never
    assert problem.statement is not None
    search = Search(problem, problem.statement)
    anywhere = search.first() or search.weak.get("tie")
    witness = refuted(anywhere).witness if anywhere else {"every admissible point": "false"}
    return replace(never, verdict="fails", witness=witness, detail="It is false at every admissible point.")


def _at_one_point(search: Search, by_agreement: bool) -> Claim:
    problem, statement, point = search.problem, search.statement, search.space.admitted({})
    if point is None:
        raise EmptySet("the hypothesis is not true at these values, so the claim says nothing of them.")
    for symbol in problem.computed.keys() & set().union(*(getattr(atom, "symbols", ()) for atom in atoms(statement))):
        next(completions(problem, {symbol}, point, {}), None)  # a solver that gives up says why, and that ends it
    found = examine(problem, statement, point, certain=True)
    if found.true is False:
        return refuted(Counterexample(search.space, point, found))
    if found.true and found.mark == "absent":
        raise EmptySet("that equilibrium does not exist at these values.")
    if found.true:
        sides = " and ".join(f"`{name}` is {found.shown[name]}" for name in found.sides if " side" not in name)
        reason = " ".join(filter(None, [found.reason, sides and f"At these values {sides}."]))
        return Claim(verdict="holds", detail=reason, **_evidence(found))
    proof = _attempt_proof(problem, statement)
    if proof.proved:
        return _proved(search, proof)
    if found.mark == "ambiguous":
        raise NotApplicable(AMBIGUOUS)
    if by_agreement and found.mark == "close":
        return _agreed(1)
    if found.mark == "close" and (tie := _proved_tie(search, point)):
        return tie
    return _unsettled(proof, f"We could neither prove nor refute it at these values. {found.reason}".strip())


def _on_branches(problem: Problem, statement: Statement) -> Counterexample | None:
    """Search each branch of each comparison on its own, since samples of the whole may all miss a narrow one."""
    with suppress(OutOfWork, TooLarge), budget(PROOF_WORK):
        for atom in atoms(statement):
            for branch in cases_of(problem, problem.pinned(atom.gap)) if isinstance(atom, Relation) else ():
                search = Search(branch, statement)
                if found := search.first() or search.by_construction():
                    return found
    return None


def _attempt_proof(problem: Problem, statement: Statement) -> Proof:
    try:
        with budget(PROOF_WORK):
            return prove(problem, statement)
    except (OutOfWork, TooLarge):
        return Proof(False, tried=("The search for a proof ran out of its budget of work.",))


def _proved(search: Search, proof: Proof) -> Claim:
    """Build the claim that holds. It names the bounds that we inferred, unless it is an equation, which needs none."""
    is_equation = all(isinstance(atom, Relation) and atom.sign == "==" for atom in atoms(search.statement))
    inferred = [name for name in search.problem.model.inferred if sp.Symbol(name) in search.space.moving]
    notices = [f"We take `{name}` to be below 1, since the equations use `1 - {name}`." for name in inferred]
    if is_equation or (inferred and _is_proved_without(search, inferred)):
        notices = []
    if search.problem.needs_r0 and not is_equation and search.problem.unstated:
        notices.append(
            f"R0 is defined only where {listed(search.problem.unstated)}, so nothing is said of other values."
        )
    return Claim(verdict="holds", evidence="exact", proof=proof.steps, lyapunov=proof.lyapunov, notices=tuple(notices))


def _is_proved_without(search: Search, inferred: list[str]) -> bool:
    """Try a comparison again without the inferred bounds. A theorem on solutions needs them for its rates."""
    problem = search.problem
    if not all(isinstance(atom, Relation) and problem.is_formula(atom.symbols) for atom in atoms(search.statement)):
        return False
    bounds = {symbol: ends for symbol, ends in problem.domain.bounds.items() if symbol.name not in inferred}
    wider = replace(problem, ranges=Assumptions(replace(problem.domain, bounds=bounds)))
    return _attempt_proof(wider, search.statement).proved


def _agreed(points: int) -> Claim:
    detail = f"No proof was found, but the two sides agree at {points} point{'s' * (points > 1)}."
    return Claim(verdict="holds", evidence="numerical", tolerance=TOLERANCE, detail=detail)


def _agreed_far_out(search: Search) -> Claim:
    """Accept agreement near the file's values, unless it ends far from them or a term is too small to be seen."""
    problem, relation, points = search.problem, search.statement, search.marks["close"]
    assert isinstance(relation, Relation)
    if found := search.far():
        if relation.symbols.isdisjoint(problem.computed):  # a solver's error is not known so far out
            return refuted(found)
        return undecided("The two sides agree near the file's values, but not in floating point far from them.")
    there = Evaluator(search.example)
    for total in relation.gap.atoms(sp.Add):
        terms = [term for term in total.args if problem.is_formula(term.free_symbols)]
        error = there.ball(sp.Add(*terms)).rad()
        if any(0 < abs(there.ball(term)) < error for term in terms):
            return undecided("No proof was found, and one term is too small beside the others for samples to test it.")
    return _agreed(points)


def _proved_tie(search: Search, point: Point) -> Claim | None:
    """Refute a strict comparison by proving its sides equal, which intervals at an equilibrium can never show."""
    relation = search.statement
    if not (isinstance(relation, Relation) and relation.sign in ("<", ">", "!=")):
        return None
    if not _attempt_proof(search.problem, replace(relation, sign="==", if_absent=True)).proved:
        return None
    return refuted(Counterexample(search.space, point, Observation(False, reason="The two sides are equal.")))


def _unsettled(proof: Proof, summary: str) -> Claim:
    return undecided(f"{summary} What we tried: {' '.join(proof.tried)}" if proof.tried else summary)


def _evidence(found: Observation) -> dict[str, Any]:
    if found.error is None:
        return {"evidence": "exact"}
    return {"evidence": "numerical", "tolerance": float(f"{found.error:.0e}")}
