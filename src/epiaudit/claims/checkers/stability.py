"""Local and global stability of the disease-free and of the endemic state."""

import math

from epiaudit.algebra.domain import Point
from epiaudit.analysis.local_stability import local_stability
from epiaudit.analysis.reproduction.disease_free import disease_free_state
from epiaudit.analysis.reproduction.r0_values import r0_at
from epiaudit.claims.checkers.existence import disease_free_exists, proof_of_local_stability, without_endemic
from epiaudit.claims.endemic import GROWTH, endemic_at, listed, most_stable, r0_shown
from epiaudit.claims.question import Finding, Question
from epiaudit.claims.statements import Property
from epiaudit.proofs.proof import Proof
from epiaudit.proofs.stability.theorems import prove_globally_stable, prove_unstable


def test_local(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    if statement.subject == "endemic":
        return _endemic(question, statement, point, certain, stable=True)
    exists = disease_free_exists(question, point)
    return _disease_free(question, point, certain) if exists.true else exists


def test_unstable(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    if statement.subject == "endemic":
        return _endemic(question, statement, point, certain, stable=False)
    exists = disease_free_exists(question, point)
    return _disease_free(question, point, certain).negated() if exists.true else exists


def test_global(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    """One point can only refute this: by instability, or by another equilibrium at which solutions can stay."""
    local = test_local(question, statement, point, certain)
    if local.true is False:
        return local
    states, shown = endemic_at(question.setting, point, certain).states, r0_shown(question.setting, point, certain)
    if statement.subject == "disease_free":
        if not states:
            return Finding(None)
        rival, words = most_stable(states)
        return Finding(False, shown | rival.shown(), f"There is {words} too, at which the infection stays.")
    rivals = [state for state in states if state.is_full or state.stable]
    if len(rivals) > 1:
        return Finding(False, shown | listed(rivals), f"There are {len(rivals)} endemic states, so none attracts all.")
    return Finding(None, lean=local.lean)


def prove_local(question: Question, statement: Property) -> Proof:
    prover = prove_unstable if statement.negated else proof_of_local_stability
    return prover(question.model, statement.subject, question.given)


def prove_instability(question: Question, statement: Property) -> Proof:
    prover = proof_of_local_stability if statement.negated else prove_unstable
    return prover(question.model, statement.subject, question.given)


def prove_global(question: Question, statement: Property) -> Proof:
    prover = prove_unstable if statement.negated else prove_globally_stable
    return prover(question.model, statement.subject, question.given)


def _disease_free(question: Question, point: Point, certain: bool) -> Finding:
    """Whether the disease-free state is locally stable: screened by R0, and certified by the Jacobian."""
    setting = question.setting
    if not certain and setting.uses_r0 and not setting.r0.matrices.unmet:
        r0 = r0_at(setting.model, setting.untied(point))
        is_stable = r0 < 1 if abs(r0 - 1) > 1e-9 else None
        return Finding(is_stable, lean=math.tanh(r0 - 1) if r0 >= 0 else -math.inf)
    model = setting.model_at(point)
    local = local_stability(model, disease_free_state(model))
    if local.verdict not in ("stable", "unstable"):
        if certain and prove_global(question.at(point), Property("globally_stable", "disease_free")).proved:
            reason = "The linearisation does not decide, but we prove the disease-free state globally stable there."
            return Finding(True, r0_shown(setting, point, certain), reason)
        return Finding(None, reason="The linearisation does not decide the stability of the disease-free state.")
    setting.is_approximate |= certain and not local.exact
    shown = r0_shown(setting, point, certain) | {GROWTH: local.eigenvalues[0].real}
    return Finding(local.stable, shown, f"The disease-free state is {local.verdict}.")


def _endemic(question: Question, statement: Property, point: Point, certain: bool, stable: bool) -> Finding:
    """Whether the endemic state is stable, or else unstable, as claimed.

    With several diseases, a state in which one is absent is no counterexample unless all states are against the claim.
    """
    endemic = endemic_at(question.setting, point, certain)
    if not endemic.states:
        return without_endemic(question, statement, point, endemic)
    against = [state for state in endemic.states if state.stable is (not stable)]
    decisive = [state for state in against if state.is_full]
    if endemic.complete and len(against) == len(endemic.states):
        decisive = decisive or against
    shown = r0_shown(question.setting, point, certain)
    growths = [state.growth for state in endemic.fullest]
    if stable:
        claimed, opposite, lean = "stable", "unstable", max(growths)
    else:
        claimed, opposite, lean = "unstable", "stable", -min(growths)
    if decisive:
        which = "The" if len(endemic.states) == 1 and endemic.complete else "An"
        reason = f"{which} endemic state is {opposite}."
        return Finding(False, shown | decisive[0].shown(), reason, lean)
    if endemic.complete and all(state.stable is stable for state in endemic.fullest):
        reason = f"The endemic state is {claimed}, by its certified Jacobian."
        return Finding(True, shown | endemic.fullest[0].shown(), reason, lean)
    return Finding(None, reason="The equilibria could not all be certified.", lean=lean)
