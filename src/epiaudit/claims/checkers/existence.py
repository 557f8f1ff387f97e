"""Whether an equilibrium exists, and whether the endemic one is unique."""

from __future__ import annotations

import math
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.analysis.reproduction.disease_free import disease_free_state
from epiaudit.claims.endemic import Endemic, endemic_at, listed, most_stable, r0_shown
from epiaudit.claims.question import Finding, Question
from epiaudit.claims.statements import Property, Statement
from epiaudit.errors import InputError, NoDiseaseFreeState
from epiaudit.model.printing import as_text
from epiaudit.proofs.equilibria.counting import prove_count
from epiaudit.proofs.proof import Proof
from epiaudit.proofs.stability.theorems import prove_locally_stable

proof_of_local_stability = lru_cache(maxsize=32)(prove_locally_stable)  # several claims of a paper may need one

_INCOMPLETE = Finding(None, reason="The list of equilibria may not be complete.")


def test_exists(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    if statement.subject == "disease_free":
        return disease_free_exists(question, point)
    endemic, shown = endemic_at(question.setting, point, certain), r0_shown(question.setting, point, certain)
    kind, suitable, is_settled = "endemic state", endemic.states, endemic.complete
    if statement.subject == "stable_endemic":
        kind, suitable = "stable endemic state", [state for state in endemic.states if state.stable]
        is_settled &= all(state.stable is False for state in endemic.states)
    elif statement.subject == "coexistence":
        kind, suitable = "equilibrium with every infection present", endemic.full
    if suitable:
        best, words = most_stable(suitable)
        lean = -math.inf
        if statement.subject == "stable_endemic":
            lean = min(state.growth for state in endemic.states)
        return Finding(True, shown | best.shown(), f"There is {words}.", lean)
    if is_settled:
        shown |= {"endemic states": len(endemic.states)} | listed(endemic.states)
        return Finding(False, shown, f"There is no {kind}.")
    return _INCOMPLETE


def test_unique(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    """With several diseases, the states in which some are absent do not count against one that has them all."""
    endemic, shown = endemic_at(question.setting, point, certain), r0_shown(question.setting, point, certain)
    rivals = endemic.fullest if endemic.complete else endemic.full
    if len(rivals) > 1:
        return Finding(False, shown | listed(rivals), f"There are {len(rivals)} endemic states.")
    if not endemic.complete:
        return _INCOMPLETE
    if rivals:
        return Finding(True, shown | listed(rivals), "There is exactly one endemic state.")
    return without_endemic(question, statement, point, endemic)


def prove_exists(question: Question, statement: Property) -> Proof:
    if statement.subject == "disease_free":
        return _prove_disease_free(question, statement)
    if statement.negated:
        return prove_count(question.model, 0, 0, question.given)
    if statement.subject == "stable_endemic":
        return proof_of_local_stability(question.model, "endemic", question.given)
    if statement.subject == "coexistence":
        return Proof(False, tried=("Coexistence is proved only at given values.",))
    return prove_count(question.model, 1, None, question.given)


def prove_unique(question: Question, statement: Property) -> Proof:
    if not statement.negated:
        return prove_count(question.model, 1, 1, question.given)
    return prove_count(question.model, 0, 0, question.given)


def only_where_endemic(question: Question, statement: Statement) -> bool:
    """Whether a statement speaks of the endemic state with no word on a threshold for it.

    Such a statement is read as one on the endemic state wherever it exists, so its absence refutes nothing.
    """
    if isinstance(statement, Property):
        speaks = statement.subject == "endemic" and statement.name not in ("exists", "unique")
    else:
        speaks = isinstance(statement, sp.Rel) and question.setting.mentions_endemic([statement])
    return speaks and question.setting.has_free_parameter and not question.states_threshold


def without_endemic(question: Question, statement: Property, point: Point, endemic: Endemic) -> Finding:
    """What a property of the endemic state comes to at a point where none was found."""
    if not endemic.complete or only_where_endemic(question, statement):
        return Finding(None, reason="No endemic state was found.")
    shown = r0_shown(question.setting, point, certain=True) | {"endemic states": 0}
    return Finding(False, shown, "There is no endemic state.")


def disease_free_exists(question: Question, point: Point) -> Finding:
    setting = question.setting
    if not (setting.uses_r0 and setting.r0.matrices.disease_free.at_rest):
        try:
            disease_free_state(setting.model_at(point))
        except NoDiseaseFreeState as error:
            if not error.terms:
                raise
            inflows = {f"inflow to {state}": as_text(term) for state, term in error.terms.items()}
            return Finding(
                False, inflows, "There is no disease-free equilibrium: infection arises where there is none."
            )
    return Finding(True, reason="There is a disease-free equilibrium.")


def _prove_disease_free(question: Question, statement: Property) -> Proof:
    try:
        free = disease_free_state(question.model)
    except InputError as error:
        return Proof(False, tried=(str(error),))
    sizes = {name: size for name, size in free.formulas.items() if size != 0}
    if statement.negated or not all(size is not None and question.proves(size, ">=") for size in sizes.values()):
        return Proof(False, tried=("The signs of the disease-free state's formulas.",))
    state = ", ".join(f"`{name}` = `{as_text(size)}`" for name, size in sizes.items())
    return Proof(True, (f"Every equation vanishes at {state or 'zero'}, with the other states empty.",))
