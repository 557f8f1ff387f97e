"""Readings under which a printed side that differs from ours is right all the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.rational import is_zero
from epiaudit.claims.claim import Claim
from epiaudit.claims.entry import Entry
from epiaudit.claims.identity import compare, paired
from epiaudit.claims.quantities.shapes import Meaning, each_entry, entries, scalar
from epiaudit.claims.question import Question
from epiaudit.claims.setting import Setting
from epiaudit.claims.terms import Term
from epiaudit.claims.threshold import digits_of_square
from epiaudit.errors import NotApplicable

_PARTNERS = {"transmission_matrix": "transition_matrix", "new_infections": "transfers"}
_PARTNERS |= {second: first for first, second in _PARTNERS.items()}


def at_implied_state(setting: Setting, entry: Entry, printed: Meaning, derived: Meaning) -> Meaning:
    """The printed side with its states at the equilibrium that the derived side belongs to, as in F = beta*S."""
    states = setting.model.state_symbols
    if any(each.has(*states) for each in entries(derived).values()):
        return printed
    mentioned = symbols_in(entries(printed).values())
    named = ", ".join(f"`{state}`" for state in states if state in mentioned)
    if not named:
        return printed
    if setting.mentions_endemic(entries(derived).values()):
        setting.notices.append(f"In the printed side we take {named} at the endemic state.")
        return each_entry(printed, setting.at_endemic)
    at_threshold = {"R0", "disease_free", "transmission_matrix", "transition_matrix", "critical"}
    if isinstance(entry.of, Term) and at_threshold & set(entry.of.names()):
        setting.notices.append(f"In the printed side we take {named} at the disease-free state.")
        return each_entry(printed, setting.at_disease_free)
    return printed


def other_readings(question: Question, entry: Entry, others: Sequence[Entry], outcome: Claim) -> Claim:
    """The outcome, unless it fails only because the paper made another choice than we did."""
    if outcome.verdict != "fails":
        return outcome
    if entry.value is not None:
        if entry.quantity == "R0" and outcome.evidence == "numerical":
            return _as_square(question.setting, entry, others) or outcome
    elif entry.quantity == "characteristic_polynomial":
        return _with_other_sign(question, entry) or outcome
    elif entry.quantity == "disease_free" and entry.argument is None:
        return _as_other_disease_free_state(question, entry, outcome) or outcome
    elif entry.quantity in _PARTNERS and entry.argument is None:
        return _as_other_split(question, entry, entry.quantity, others, outcome) or outcome
    return outcome


def _as_square(setting: Setting, entry: Entry, others: Sequence[Entry]) -> Claim | None:
    """Where the paper prints no formula for R0, its number may be that of a whole cycle of two steps."""
    if any(other.quantity == "R0" and other.printed is not None for other in others):
        return None
    return digits_of_square(setting.r0, (entry.value or {}).get("", ""), entry.argument)


def _with_other_sign(question: Question, entry: Entry) -> Claim | None:
    assert entry.of is not None and entry.printed is not None
    setting = question.setting
    printed, derived = (setting.placed(setting.formula(side)) for side in (entry.printed, entry.of))
    claim = compare(question, printed, -scalar(derived))
    return replace(claim, detail="The paper's polynomial is minus ours, with the same roots.") if claim.holds else None


def _as_other_disease_free_state(question: Question, entry: Entry, outcome: Claim) -> Claim | None:
    """A closed population has many disease-free states, and the printed one may be another of them."""
    assert entry.of is not None and entry.printed is not None
    setting, model = question.setting, question.setting.model
    theirs, ours = paired(setting.meaning(entry.printed), setting.meaning(entry.of))
    state = {sp.Symbol(name): size for name, size in (ours | theirs).items()}
    is_free = all(state[sp.Symbol(name)] == 0 for name in model.infected) and any(state.values())
    rates = [Expansion(state).value(setting.r0.matrices.disease_free.smooth(rate)) for rate in model.rates.values()]
    if not is_free or sp.nan in rates or not all(is_zero(question.solved(rate)) for rate in rates):
        return None
    if not all(question.proves(size, ">=") for size in state.values()):
        return None
    detail = "This is not the disease-free state that we take, but it is one: every equation vanishes there."
    return replace(outcome, verdict="holds", witness=None, detail=detail)


def _as_other_split(
    question: Question, entry: Entry, name: str, others: Sequence[Entry], outcome: Claim
) -> Claim | None:
    """F and V may be split otherwise, provided that F is non-negative and that the two still differ by the same."""
    assert entry.of is not None
    setting = question.setting
    partners = [other for other in others if _is_partner(other, entry, _PARTNERS[name])]
    if not partners:
        _refuse_unknown_split(question, entry, name)
        return None
    of_gains, of_losses = entry, partners[0]
    if name in ("transition_matrix", "transfers"):
        of_gains, of_losses = of_losses, of_gains
    gains, our_gains = _sides(setting, of_gains)
    losses, our_losses = _sides(setting, of_losses)
    if gains.keys() != losses.keys():
        return None
    is_same = all(is_zero(question.solved(gains[k] - losses[k] - our_gains[k] + our_losses[k])) for k in gains)
    if not is_same or not all(question.proves(question.solved(gain), ">=") for gain in gains.values()):
        return None
    detail = "The paper counts other terms as new infections than we do. Its split is valid, with the same difference."
    return replace(outcome, verdict="holds", witness=None, detail=detail)


def _refuse_unknown_split(question: Question, entry: Entry, name: str) -> None:
    """With one half of a split alone, an entry that has moved to the other half may be no error."""
    setting = question.setting
    if not name.endswith("matrix") or setting.model.new_infections or setting.papers_r0(None) is None:
        return
    theirs, ours = _sides(setting, entry)
    matrices = setting.r0.matrices
    linear_part = entries(matrices.F - matrices.V)
    for key, printed in theirs.items():
        gain = printed if name == "transmission_matrix" else printed + linear_part[key]
        if not is_zero(printed - ours[key]) and not question.proves(question.solved(gain), ">="):
            return
    raise NotApplicable(
        "the paper's R0 comes from another split into F and V than ours, and so may this matrix. "
        "List both matrices as claims, or give the paper's new_infections."
    )


def _is_partner(other: Entry, entry: Entry, name: str) -> bool:
    is_whole_quantity = other.quantity == name and other.argument is None
    return is_whole_quantity and other.printed is not None and other.is_on_model_of(entry)


def _sides(setting: Setting, entry: Entry) -> tuple[dict[str, sp.Expr], dict[str, sp.Expr]]:
    assert entry.of is not None and entry.printed is not None
    derived = setting.meaning(entry.of)
    return paired(at_implied_state(setting, entry, setting.meaning(entry.printed), derived), derived)
