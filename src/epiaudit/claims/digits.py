"""A claim with `of` and `value`: a number at the model's values, against its printed digits."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import sympy as sp
from flint import arb

from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator, as_float
from epiaudit.algebra.expressions import symbols_in
from epiaudit.claims.checkers.comparison import completions
from epiaudit.claims.checkers.equilibria import by_face, in_words, states_meant
from epiaudit.claims.claim import Claim, prefaced, undecidable, undecided
from epiaudit.claims.deciding import AMBIGUOUS
from epiaudit.claims.problem import Problem
from epiaudit.claims.syntax.statements import Relation
from epiaudit.errors import NotApplicable
from epiaudit.model.printing import rounded


def compare_digits(problem: Problem, digits: Mapping[str, str], allowance: float = 0) -> Claim:
    """Compare one number, under "", or several by name. Of equilibria on one face, any one may be meant."""
    assert problem.identity is not None
    derived = problem.identity.derived
    if "" in digits and len(derived) > 1:
        raise NotApplicable("a matrix or a vector stands where one number belongs. Name one entry, as in endemic(I).")
    if "" not in digits and not digits.keys() <= derived.keys():
        raise NotApplicable("the numbers are given by names that the quantity does not have.")
    formulas = {name: derived[name] if name else next(iter(derived.values())) for name in digits}
    verdicts = []
    for points in _readings(problem, symbols_in(formulas.values())):
        claims = [_at(Evaluator(point), digits, formulas, allowance) for point in points]
        if not claims:
            raise NotApplicable("the quantity has no value at these values.")
        best = max(reversed(claims), key=lambda claim: (claim.holds, claim.verdict != "fails"))
        remark = f"The quantity has {len(claims)} values here, and {'one' if best.holds else 'none'} agrees."
        verdicts.append(prefaced(best, remark) if len(claims) > 1 else best)
    if len({claim.verdict for claim in verdicts}) > 1:
        raise NotApplicable(AMBIGUOUS)
    return verdicts[0]


def compare_number(printed: str, derived: arb, allowance: float = 0) -> Claim:
    """Decide whether every number in an interval rounds to the printed digits, or lies within a stated `allowance`.

    Two or more significant digits may also have been cut off. The trailing zeros of a whole number need not be
    significant, but one digit alone must be within a tenth of the true value.

    >>> [compare_number(printed, arb(0.226667)).verdict for printed in ("0.22", "0.23", "0.230")]
    ['holds', 'holds', 'fails']
    >>> [compare_number(printed, arb(24175)).verdict for printed in ("24200", "24000", "20000")]
    ['holds', 'holds', 'fails']
    >>> compare_number("6.02e-297", arb(0, 1e-290)).outcome
    'undecided by us'
    """
    value = as_float(derived)
    if not math.isfinite(value):
        return undecidable("No verdict: no real value of the quantity is known at these values.")
    written = Decimal(printed).as_tuple()
    shown = rounded(value, min(max(len(written.digits) + 2, 4), 12))
    tolerance = max(10.0 ** int(written.exponent), allowance)
    agreed = Claim(verdict="holds", evidence="numerical", tolerance=tolerance, printed=printed, derived=shown)
    size = max(abs(value), abs(float(printed))) or 1
    error = float(derived.rad()) if derived.rad() / size > 1e-40 else 0  # exact formulas are evaluated to 77 digits
    reasons = [_agreement(printed, value + offset, allowance) for offset in (0, -error, error)]
    if None not in reasons:
        return replace(agreed, detail=reasons[0] or "")
    if any(reason is not None for reason in reasons) or abs(value - float(printed)) <= error:
        doubt = undecided(f"We find {shown}, but its error of {rounded(error, 2)} is too large to judge these digits.")
        return replace(doubt, printed=printed, derived=shown)
    witness = {"printed": printed, "derived": shown}
    return replace(agreed, verdict="fails", witness=witness, sides=tuple(witness))


def precisions(printed: str) -> Iterator[tuple[int, Fraction]]:
    """Yield each number of digits that may be significant, with the unit of the last, the most first."""
    _, digits, exponent = Decimal(printed).as_tuple()
    zeros = len(printed) - len(printed.rstrip("0")) if _is_whole(printed) else 0
    for dropped in range(min(zeros, len(digits) - 1) + 1):
        yield len(digits) - dropped, Fraction(10) ** (int(exponent) + dropped)


def _is_whole(printed: str) -> bool:
    return printed.lstrip("+-").isdigit()


def _agreement(printed: str, derived: float, allowance: float) -> str | None:
    """Say what is to be remarked on an agreement, if anything. None if the two do not agree."""
    target, value = Fraction(Decimal(printed)), Fraction(f"{derived:.15g}")  # so that 0.3 does not truncate to 0.29
    gap = abs(value - target)
    for significant, unit in precisions(printed):
        is_too_coarse = significant == 1 and _is_whole(printed) and gap > abs(value) / 10
        if gap <= unit / 2 and not is_too_coarse:
            return "" if unit <= 1 or not _is_whole(printed) else f"We take {significant} of its digits as significant."
        if significant > 1 and math.trunc(value / unit) * unit == target:
            return "The printed digits are those of ours cut off, and not rounded."
    return f"The last digits differ, by less than our allowance of {rounded(allowance)}." if gap <= allowance else None


def _readings(problem: Problem, symbols: set[sp.Symbol]) -> Iterator[list[Point]]:
    """Yield the points at which to evaluate, once for each face on which bare `endemic` may lie."""
    if not problem.is_formula(symbols):
        problem.model.require_values()
    loose = symbols_in(map(problem.pinned, symbols)) - problem.computed.keys() - problem.at_rest.keys()
    if states := sorted(symbol.name for symbol in loose if symbol.name in problem.model.states):
        raise NotApplicable(f"the number depends on the state {states[0]}. Add at: disease_free or at: endemic.")
    if loose:
        names = ", ".join(sorted(map(str, loose)))
        raise NotApplicable(f"no value is given for {names}. Add it to parameters, or under values.")
    point = {**problem.fixed, **{symbol: problem.pinned(symbol) for symbol in problem.dependent}}
    equilibria = {}
    for kind in problem.kinds_in(Relation(sp.Add(*symbols), "==")):
        equilibria[kind], complete = states_meant(problem, kind, point, certain=True)
        if not equilibria[kind]:
            raise NotApplicable(f"{'there is no' if complete else 'we found no'} {in_words(kind)} at these values.")
    faces = by_face(equilibria.get("endemic", []))
    for chosen in [equilibria | {"endemic": group} for group in faces.values()] or [equilibria]:
        yield list(completions(problem, symbols, point, chosen))


def _at(evaluator: Evaluator, digits: Mapping[str, str], formulas: Mapping[str, sp.Expr], allowance: float) -> Claim:
    claims = {name: compare_number(digits[name], evaluator.ball(each), allowance) for name, each in formulas.items()}
    if "" in claims:
        return claims[""]
    printed = "; ".join(f"{name}: {claim.printed}" for name, claim in claims.items())
    derived = "; ".join(f"{name}: {claim.derived}" for name, claim in claims.items())
    worst = min(claims, key=lambda name: (claims[name].holds, claims[name].verdict != "fails"))
    claim = replace(claims[worst], printed=printed, derived=derived)
    return replace(claim, witness={"entry": worst, **claim.witness}) if claim.witness else claim
