"""Inequalities and equations between quantities."""

import math
from dataclasses import replace
from itertools import product

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.expressions import is_square_root, operands
from epiaudit.algebra.rational import factored
from epiaudit.algebra.signs import RELATIONS, sign_at
from epiaudit.claims.endemic import closed_form, endemic_at, vanishes_at_endemic
from epiaudit.claims.formulas import compare_formulas, told_apart
from epiaudit.claims.question import Finding, Question
from epiaudit.model.printing import as_text
from epiaudit.proofs.proof import Proof
from epiaudit.proofs.stability.printed_derivative import prove_sign_at_endemic

LONGEST_NAME = 40  # characters of a side, beyond which a witness calls it the left or the right side
LONGEST_SHOWN = 200
SIDES = ("the left side", "the right side")


def test(question: Question, relation: sp.Rel, point: Point, certain: bool) -> Finding:
    """Where there are several endemic states, a comparison is true or false only if it is so at each."""
    setting = question.setting
    numerical = relation.free_symbols & setting.numerical.keys()
    setting.is_approximate |= certain and bool(numerical)
    point = {**point, **{symbol: setting.numerical[symbol](point) for symbol in numerical}}
    if not setting.mentions_endemic([relation]):
        return _at(question, relation, point, certain, is_exact=not numerical)
    states = endemic_at(setting, point, certain).fullest
    if not states:
        return Finding(None, reason="No endemic state was found at these values.")
    if relation.free_symbols & (set(setting.endemic_symbols.values()) - states[0].sizes.keys()):
        return Finding(None, reason="A state that no equation reads has no value at an equilibrium.")
    findings = []
    for state in states:
        finding = _at(question, relation, {**point, **state.sizes}, certain, is_exact=False)
        used = {str(symbol): float(size) for symbol, size in state.sizes.items() if relation.has(symbol)}
        findings.append(replace(finding, shown=used | finding.shown))
    agree = all(finding.true == findings[0].true for finding in findings)
    return findings[0] if agree else Finding(None)


def prove(question: Question, relation: sp.Rel) -> Proof:
    setting = question.setting
    if relation.has(*setting.numerical):
        return Proof(False, tried=("A quantity in it has no formula.",))
    left, right, sign = setting.pinned(relation.lhs), setting.pinned(relation.rhs), relation.rel_op
    if not setting.mentions_endemic([relation]):
        return _prove_formulas(question, left, right, sign)
    if question.side in ("<", "<=", "==") and not question.setting.saw_endemic:
        return Proof(False, tried=("No endemic state was found where the hypothesis is true.",))
    if sign == "==" and vanishes_at_endemic(question.model, left - right):
        return Proof(True, ("The difference of the two sides vanishes wherever the equilibrium equations hold.",))
    is_volterra = relation.has(*setting.model.state_symbols) and relation.has(sp.log)
    state = None if is_volterra else closed_form(question.model)
    if state is not None and not relation.has(*setting.model.state_symbols):
        proof = _prove_formulas(question, substituted(left, state), substituted(right, state), sign)
        if proof.proved:
            return Proof(True, ("Put in the formula for the endemic state.", *proof.steps))
    if sign == "!=":
        return Proof(False)
    return prove_sign_at_endemic(question.model, left - right, sign, question.given)


def _at(question: Question, relation: sp.Rel, point: Point, certain: bool, is_exact: bool) -> Finding:
    evaluator, difference = Evaluator(point), relation.lhs - relation.rhs
    sign = sign_at(difference, point, evaluator) if is_exact else evaluator.sign(difference)
    gap = evaluator.ball(difference)
    # Sides that merely overlap may differ by as much as the tolerance, which is no ground to call them equal.
    coincide = relation.has(*question.setting.numerical) and abs(gap.mid()) <= gap.rad() / 10
    within_tolerance = coincide or (relation.is_Equality and not certain)
    if sign is None or (sign == 0 and not is_exact and not within_tolerance):
        return Finding(None, reason="The two sides cannot be told apart at these values.")
    shown = {}
    if certain:
        left, right = evaluator.value(relation.lhs), evaluator.value(relation.rhs)
        shown = _sides(question, relation, left, right if sign else left)
    return Finding(sign in RELATIONS[relation.rel_op], shown, _in_words(shown), _lean(evaluator, relation))


def _lean(evaluator: Evaluator, relation: sp.Rel) -> float:
    """By how much the relation is false, as a share of the size of its terms."""
    terms = [*sp.Add.make_args(relation.lhs), *sp.Add.make_args(relation.rhs)]
    size = sum(abs(evaluator.value(term)) for term in terms)
    excess = (evaluator.value(relation.lhs) - evaluator.value(relation.rhs)) / (size or 1)
    if not math.isfinite(excess):
        return -math.inf
    return -excess if ">" in relation.rel_op else excess


def _in_words(sides: dict[str, str]) -> str:
    """A witness shows the same, but a claim that holds has none."""
    clauses = []
    for name, value in sides.items():
        clauses.append(f"{name} is {value}" if name in SIDES else f"`{name}` is {value}")
    return f"At these values {' and '.join(clauses)}." if clauses else ""


def _sides(question: Question, relation: sp.Rel, left: float, right: float) -> dict[str, str]:
    """The value of each side that is not a plain number, under the name that the claim gives it."""
    written = question.setting.written.get(relation)
    names = list(SIDES)
    if written is not None:
        for position, side in enumerate((written.left, written.right)):
            if side.formula.expression.is_Rational:
                names[position] = ""
            elif len(side.text) <= LONGEST_NAME:
                names[position] = side.text
    return {name: value for name, value in zip(names, told_apart(left, right), strict=True) if name}


def _prove_formulas(question: Question, left: sp.Expr, right: sp.Expr, sign: str) -> Proof:
    if sign == "==":
        same = compare_formulas(question.solved(left), question.solved(right), question.setting.domain)
        if same.holds and same.evidence == "exact":
            return Proof(True, ("The difference of the two sides cancels.",))
        return Proof(False, tried=("The difference of the two sides does not cancel.",))
    if sign == "!=":
        below = _prove_formulas(question, left, right, "<")
        return below if below.proved else _prove_formulas(question, left, right, ">")
    small, large = (left, right) if "<" in sign else (right, left)
    gap_sign = ">=" if "=" in sign else ">"
    steps = []
    for lower, upper in product(operands(small, sp.Max), operands(large, sp.Min)):
        step = _prove_gap(question, lower, upper, gap_sign)
        if step is None:
            return Proof(False, tried=("A certificate for the sign of the difference of the two sides.",))
        steps.append(step)
    return Proof(True, tuple(dict.fromkeys(steps)))


def _prove_gap(question: Question, small: sp.Expr, large: sp.Expr, sign: str) -> str | None:
    """A sentence on why large - small has the sign, if it is proved to."""
    for lower, upper in product(operands(small, sp.Min), operands(large, sp.Max)):
        gap = upper - lower
        has_root = any(is_square_root(power) for power in gap.atoms(sp.Pow))
        method = question.proves(gap, sign)
        if not method and has_root and question.proves(upper, ">"):
            gap = upper**2 - lower**2
            method = question.proves(gap, sign)
        if not method and sign == ">=":
            method = _in_two_parts(question, gap)
        if method:
            subject = f"`{as_text(gap)}`" if len(as_text(gap)) <= LONGEST_SHOWN else "The difference of the sides"
            predicate = "positive" if sign == ">" else "never negative"
            return f"{subject} is {predicate}: {method}."
    return None


def _in_two_parts(question: Question, gap: sp.Expr) -> str | None:
    """As for a Lyapunov function of the disease-free state: a square without infection, and a part with it."""
    infected = list(map(sp.Symbol, question.setting.model.infected))
    if not gap.has(*infected):
        return None
    uninfected = Expansion(dict.fromkeys(infected, sp.S.Zero)).value(gap)
    if uninfected in (0, sp.nan) or not question.proves(uninfected, ">="):
        return None
    if not question.proves(factored(gap - uninfected), ">="):
        return None
    return "so are its part without infection and the rest"
