"""Whether solutions stay non-negative, stay in a region, or are drawn to one."""

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.rational import is_zero
from epiaudit.algebra.signs import sign_at
from epiaudit.analysis.bookkeeping.invariance import invariant_region
from epiaudit.claims.quantities.calculus import along_solutions
from epiaudit.claims.question import Finding, Question
from epiaudit.claims.statements import Property
from epiaudit.model.printing import as_text
from epiaudit.proofs.proof import Proof


def test_non_negative(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    for state, rate in question.setting.model.rates.items():
        emptied = {**point, sp.Symbol(state): sp.S.Zero}
        if sign_at(rate, emptied) == -1:
            shown = {state: 0, f"rate({state})": Evaluator(emptied).value(rate)}
            return Finding(False, shown, f"`{state}` is zero and still falling, so it turns negative.")
    return Finding(None)


def prove_non_negative(question: Question, statement: Property) -> Proof:
    if statement.negated:
        return Proof(False, tried=("The opposite of this is decided only at given values.",))
    if question.model.events:
        return Proof(False, tried=("Events may move the states, and are not examined.",))
    for state, rate in question.model.rates.items():
        when_empty = Expansion({sp.Symbol(state): sp.S.Zero}).value(rate)
        if when_empty is sp.nan or not question.on_parameters.proves(question.setting.pinned(when_empty), ">="):
            return Proof(False, tried=(f"The sign of the rate of `{state}` where that state is zero.",))
    return Proof(True, ("Where a state is zero and no other is negative, its rate of change is not negative.",))


def test_invariant(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    """Scale the point's states onto each face of the region, and look for a solution that leaves there."""
    excesses = _excesses(statement)
    for excess in excesses:
        face = _on_face(question, excess, point)
        if face is None or any(sign_at(other, face) not in (0, -1) for other in excesses):
            continue
        outwards = along_solutions(question.setting, excess)
        if sign_at(outwards, face) == 1:
            shown = {state.name: face[state] for state in question.setting.model.state_symbols}
            shown["speed outwards"] = Evaluator(face).value(outwards)
            return Finding(False, shown, "This state lies on the boundary of the region, and its solution leaves it.")
    return Finding(None)


def prove_invariant(question: Question, statement: Property) -> Proof:
    """On each face, solutions point inwards (Nagumo). A curved face must not be left from outside either."""
    positive = prove_non_negative(question, statement)
    if not positive.proved:
        return positive
    setting, steps = question.setting, list(positive.steps)
    excesses = [excess for excess in map(setting.pinned, _excesses(statement)) if not _is_orthant(question, excess)]
    for excess in excesses:
        outwards = setting.pinned(along_solutions(setting, excess))
        choices = [[sp.Ge(excess, 0, evaluate=False)]]
        if _is_flat(question, excess):
            face = sp.Eq(excess, 0, evaluate=False)
            others = [each for each in excesses if each not in (excess, -excess)]
            choices = [[face], [face, *(sp.Le(other, 0, evaluate=False) for other in others)]]
        is_inward = any(question.on_parameters.proves(outwards, "<=", conditions) for conditions in choices)
        if not is_inward and not _is_within_bound(question, excess, alone=True):
            return Proof(False, tried=(f"The sign of the rate of `{as_text(excess)}` on the boundary.",))
        steps.append(f"Where `{as_text(excess)}` is zero, its rate of change is not positive.")
    return Proof(True, tuple(steps))


def test_attracting(question: Question, statement: Property, point: Point, certain: bool) -> Finding:
    """An equilibrium outside the region refutes this."""
    free = question.setting.r0.matrices.disease_free
    if not free.at_rest or None in free.formulas.values():
        return Finding(None)
    for excess in _excesses(statement):
        if sign_at(free.at(excess), point) == 1:
            shown = {f"{name}^0": Evaluator(point).value(size) for name, size in free.formulas.items() if size != 0}
            return Finding(False, shown, "The disease-free state lies outside the region, and stays there.")
    return Finding(None)


def prove_attracting(question: Question, statement: Property) -> Proof:
    positive = prove_non_negative(question, statement)
    if not positive.proved:
        return positive
    steps = list(positive.steps)
    for excess in map(question.setting.pinned, _excesses(statement)):
        if _is_orthant(question, excess):
            continue
        if not _is_within_bound(question, excess, alone=False):
            return Proof(False, tried=(f"A comparison that brings `{as_text(excess)}` down to zero.",))
        steps.append(f"By comparison with an equation for its total alone, `{as_text(excess)}` tends to zero or less.")
    return Proof(True, tuple(steps))


def _excesses(statement: Property) -> list[sp.Expr]:
    """The expressions that are at most zero in the region."""
    excesses = []
    for side in statement.region:
        assert isinstance(side, sp.Rel)
        if ">" not in side.rel_op:
            excesses.append(side.lhs - side.rhs)
        if "<" not in side.rel_op:
            excesses.append(side.rhs - side.lhs)
    return excesses


def _is_flat(question: Question, excess: sp.Expr) -> bool:
    states = question.setting.model.state_symbols
    return not any(slope.has(*states) for slope in Expansion({}, states).gradient(excess).values())


def _is_orthant(question: Question, excess: sp.Expr) -> bool:
    """Whether a face only says that states are not negative."""
    return question.on_parameters.proves(excess, "<=") is not None


def _is_within_bound(question: Question, excess: sp.Expr, alone: bool) -> bool:
    """Whether the excess is a total less a level that is at least the bound which `invariant_region` gives it.

    That bound may hold only inside the regions of other totals, which is not enough if the total stands `alone`.
    """
    states = [state for state in question.model.state_symbols if excess.has(state)]
    level = substituted(-excess, dict.fromkeys(states, sp.S.Zero))
    if not states or not is_zero(excess + level - sp.Add(*states)):
        return False
    region = invariant_region(question.model, [state.name for state in states]).populations[0]
    if region.bound is None or (alone and "inside the region" in region.reason):
        return False
    bounds = [region.bound]
    if isinstance(region.rate, sp.Min):
        bounds = [region.recruitment / rate for rate in region.rate.args]
    margins = [level - bound for bound in bounds]
    return is_zero(level - region.bound) or all(question.on_parameters.proves(margin, ">=") for margin in margins)


def _on_face(question: Question, excess: sp.Expr, point: Point) -> Point | None:
    """The point with the states that raise a flat excess scaled until it is zero."""
    if not _is_flat(question, excess):
        return None
    slopes = Expansion({}, question.setting.model.state_symbols).gradient(excess)
    scaled = [state for state, slope in slopes.items() if sign_at(slope, point) == 1] or list(slopes)
    here = substituted(excess, point)
    emptied = substituted(excess, {**point, **dict.fromkeys(scaled, sp.S.Zero)})
    if emptied == here:
        return None
    factor = emptied / (emptied - here)
    if not (factor.is_Rational and factor >= 0):
        return None
    return {**point, **{state: factor * point[state] for state in scaled}}
