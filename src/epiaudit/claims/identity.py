"""A claim with `of` and `printed`: a formula, a matrix or some named formulas, against what the model gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.rational import is_zero, length, tidy
from epiaudit.claims.checkers import symbols_of
from epiaudit.claims.checkers.comparison import SIDES
from epiaudit.claims.claim import Claim, side_of
from epiaudit.claims.deciding import refuted
from epiaudit.claims.endemic import closed_form, vanishes_at_endemic
from epiaudit.claims.entrywise import combined_entries
from epiaudit.claims.formulas import compare_formulas, equal_sides
from epiaudit.claims.nearby import nearby
from epiaudit.claims.quantities.bifurcation import LEFT_SCALE, RIGHT_SCALE
from epiaudit.claims.quantities.shapes import Meaning, entries, is_scalar, matrix
from epiaudit.claims.question import Question
from epiaudit.claims.search import Search
from epiaudit.claims.setting import TOLERANCE
from epiaudit.claims.space import Space
from epiaudit.errors import NotApplicable
from epiaudit.model.printing import as_latex, as_text

AGREEMENTS = 12  # points at which two sides that cannot be proved equal must be seen to agree
SHORT = 30  # symbols by which a derived side may pass the printed one before a shorter form is sought


def compare(question: Question, printed: Meaning, derived: Meaning) -> Claim:
    """Whether the two sides agree wherever the hypothesis is met. Named formulas may be some of those derived."""
    theirs, ours = paired(printed, derived)
    if is_scalar(printed):
        (side,), (own,) = theirs.values(), ours.values()
        if side == own:
            return compare_formulas(printed, printed)
        return compare_sides(question, side, own, shown=True)
    unlike = [name for name in theirs if theirs[name] != ours[name]]
    comparisons = {name: compare_sides(question, theirs[name], ours[name]) for name in unlike}
    readable = {name: _readable(ours[name], theirs[name], comparisons[name]) for name in unlike}
    return combined_entries(theirs, ours | readable, comparisons)


def paired(printed: Meaning, derived: Meaning) -> tuple[dict[str, sp.Expr], dict[str, sp.Expr]]:
    """The entries of the two sides under the same names."""
    if isinstance(printed, dict):
        if not isinstance(derived, dict) or not printed.keys() <= derived.keys():
            known = ", ".join(derived) if isinstance(derived, dict) else "none"
            raise NotApplicable(f"the printed side names entries that the quantity does not have. It has {known}.")
        return printed, derived
    theirs, ours = entries(matrix(printed)), entries(matrix(derived))
    if theirs.keys() != ours.keys():
        sizes = [" by ".join(map(str, matrix(side).shape)) for side in (printed, derived)]
        raise NotApplicable(f"the printed side is {sizes[0]} and ours is {sizes[1]}. Check the states and their order.")
    if isinstance(derived, dict):
        return dict(zip(derived, theirs.values(), strict=True)), derived
    return theirs, ours


def compare_sides(question: Question, printed: sp.Expr, derived: sp.Expr, shown: bool = False) -> Claim:
    """The comparison of two formulas. The derived one is tidied only if it is to be `shown`."""
    setting = question.setting
    relation = sp.Eq(printed, derived, evaluate=False)
    if relation.has(*setting.numerical):
        return _at_points(question, relation)
    positive: Sequence[sp.Expr] = ()
    printed_as_written = printed
    if setting.mentions_endemic([relation]):
        state = closed_form(setting.model)
        if state is None:
            is_proved = vanishes_at_endemic(question.model, question.solved(printed - derived))
            return equal_sides(printed, derived) if is_proved else _at_points(question, relation)
        printed, derived, positive = substituted(printed, state), substituted(derived, state), list(state.values())
    space = Space(question, symbols_in([printed, derived, *positive]))

    def admits(sample: Point) -> bool:
        point = space.admitted(sample)
        return point is not None and all(Evaluator(point).sign(size) == 1 for size in positive)

    sides = question.solved(printed), question.solved(derived)
    start = next((values for values in setting.tries if admits(values)), {})
    domain = replace(setting.domain, values={**setting.domain.values, **start})
    claim = compare_formulas(*sides, domain, admits, varying=space.moving)
    if question.hypothesis and not any(map(admits, islice(nearby(domain, space.moving), 2_000))):
        raise NotApplicable("no admissible values were found that meet the hypothesis.")
    if claim.witness:
        claim = replace(claim, witness=_with_implied(space, claim.witness))
    return _with_tidy_derived(question, claim, printed_as_written, derived) if shown else claim


def _with_tidy_derived(question: Question, claim: Claim, printed: sp.Expr, derived: sp.Expr) -> Claim:
    setting = question.setting
    scales = {scale: question.solved(scale) for scale in (LEFT_SCALE, RIGHT_SCALE)}
    shortest = tidy(setting.pinned(substituted(derived, scales)), setting.domain)
    shortest = _readable(shortest, printed, claim)
    shortest = shortest.xreplace({each: sp.Float(each, 6) for each in shortest.atoms(sp.Rational) if each.q > 1000})
    return replace(claim, derived=as_text(shortest), derived_latex=as_latex(shortest))


def compare_eigenvalues(question: Question, printed: Meaning, derived: Meaning) -> Claim:
    """Whether each printed value is an eigenvalue, as often as it is listed. The list need not be complete."""
    theirs, unmatched = entries(matrix(printed)), list(matrix(derived))
    ours = {}
    for name, value in theirs.items():
        for root in unmatched:
            if is_zero(question.solved(value - root)):
                ours[name] = root
                unmatched.remove(root)
                break
    comparisons = {}
    for name in [name for name in theirs if name not in ours]:
        ours[name], comparisons[name] = _best_match(question, theirs[name], unmatched)
    return combined_entries(theirs, ours, comparisons)


def _best_match(question: Question, printed: sp.Expr, roots: Sequence[sp.Expr]) -> tuple[sp.Expr, Claim]:
    """The first root from which the printed value is not shown to differ, or else the first of all."""
    if not roots:
        raise NotApplicable("a printed value is none of the eigenvalues that have a formula.")
    claims = [compare_sides(question, printed, root) for root in roots]
    for root, claim in zip(roots, claims, strict=True):
        if claim.verdict != "fails":
            return root, claim
    return roots[0], claims[0]


def _at_points(question: Question, relation: sp.Eq) -> Claim:
    """The comparison of sides that cannot be written in the parameters alone."""
    space = Space(question, symbols_of(question, relation))
    search = Search(space, relation)
    counterexample = search.first() or search.thorough()
    if counterexample:
        failed = refuted(space, counterexample)
        names = dict(zip(SIDES, ("printed", "derived"), strict=True))
        witness = {names.get(name, name): value for name, value in (failed.witness or {}).items()}
        sides = equal_sides(*relation.args)
        return replace(sides, verdict="fails", witness=witness, evidence=failed.evidence, tolerance=failed.tolerance)
    if search.agreed < min(AGREEMENTS, 1 + AGREEMENTS * len(space.moving)):
        raise NotApplicable("too few admissible points were found at which to compare the two sides.")
    detail = f"No proof was found, but the two sides agree at {search.agreed} points."
    return replace(equal_sides(*relation.args), evidence="numerical", tolerance=TOLERANCE, detail=detail)


def _readable(derived: sp.Expr, printed: sp.Expr, claim: Claim) -> sp.Expr:
    """A long derived side in a shorter form: the printed one if that is proved equal, or it and the difference."""
    if length(derived) <= SHORT + length(printed):
        return derived
    if claim.holds and claim.evidence == "exact":
        return printed
    return min(derived, printed + tidy(derived - printed), key=length)


def _with_implied(space: Space, witness: Mapping[str, str]) -> dict[str, str]:
    """The witness with the values that it only implies, such as a critical one."""
    sample = {symbol: sp.Rational(witness[symbol.name]) for symbol in space.moving if symbol.name in witness}
    point = space.point(sample) or {}
    implied = {}
    for symbol in sorted(space.named & point.keys(), key=str):
        value = point[symbol]
        implied[symbol.name] = side_of(value if value.is_Rational else float(value))
    return implied | dict(witness)
