"""Sign certificates: a proof that an expression keeps its sign, a point where it does not, or neither."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain, Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.positivity import ANY, NEGATIVE, POSITIVE, ZERO, Prover
from epiaudit.errors import InputError, unknown

SIGNS = {">": POSITIVE, ">=": POSITIVE | ZERO, "<": NEGATIVE, "<=": NEGATIVE | ZERO}
RELATIONS = SIGNS | {"==": ZERO, "!=": POSITIVE | NEGATIVE}
QUICK_SAMPLES, SAMPLES = 20, 400


@dataclass(frozen=True)
class Certificate:
    """Whether `expression sign 0` is `proved`, or false at the `witness`. If undecided, `proved` is None."""

    expression: sp.Expr
    sign: str
    proved: bool | None
    witness: dict[sp.Symbol, sp.Rational] | None
    method: str

    @property
    def holds(self) -> bool | None:
        """True if proved, False if refuted, None if undecided."""
        if self.proved:
            return True
        return None if self.witness is None else False


def certify_sign(expression: sp.Expr, sign: str, domain: Domain | None = None) -> Certificate:
    """Decide `expression sign 0`, for a sign >, >=, < or <=, wherever the expression is defined in a box.

    The box is open: each symbol lies strictly between its bounds, and is positive if it has none. (By continuity
    >= and <= carry over to its faces.) Each range is mapped to the half-line, where a polynomial whose coefficients
    have one sign has that sign. Failing that it is factored, and a factor may be multiplied by powers of the sum of
    its symbols (Polya's theorem). Roots and functions count as symbols with known ranges. This is sufficient and not
    necessary: what needs, say, the inequality of the means stays undecided. A witness is a seeded rational point at
    which the wrong sign is certain, by interval or exact arithmetic.

    >>> p, x = sp.symbols("p x")
    >>> certify_sign(1 + x - p * x, ">", Domain().with_bounds(p=(0, 1))).proved
    True
    >>> certify_sign(1 - p, ">").witness
    {p: 2}
    """
    domain = domain or Domain()
    if conditions := domain.conditions_on(expression.free_symbols):
        from epiaudit.algebra.region import Region  # which builds on this module

        return Region(replace(domain, conditions=()), conditions).certify(expression, sign)
    return decide(expression, sign, [expression], Prover(domain), domain.points(expression.free_symbols))


def decide(
    expression: sp.Expr, sign: str, forms: Iterable[sp.Expr], prover: Prover, points: Iterable[Point]
) -> Certificate:
    """Prove the sign of any one of the expression's `forms`, or refute it at one of the `points`. Cheap steps first."""
    if sign not in SIGNS:
        raise unknown("sign", sign, SIGNS)
    forms, points = list(forms), iter(points)
    if any(prover.evident(form) <= SIGNS[sign] for form in forms):
        method = "it is identically zero" if expression == 0 else "each of its terms has this sign"
        return Certificate(expression, sign, True, None, method)
    witness = _witness(expression, sign, islice(points, QUICK_SAMPLES))
    if witness is None:
        for form in forms:
            signs, method = prover.expanded(form)
            if signs & prover.evident(form) <= SIGNS[sign]:
                return Certificate(expression, sign, True, None, method)
        witness = _witness(expression, sign, islice(points, SAMPLES))
    if witness is None:
        return Certificate(expression, sign, None, None, "neither a proof nor a counterexample was found")
    return Certificate(expression, sign, False, witness, "it is false at a rational point")


def sign_at(expression: sp.Expr, point: Point, evaluator: Evaluator | None = None) -> int | None:
    """The sign at a point, or None if it is undefined or not certain. Zero is exactly zero."""
    # Intervals cannot tell zero from nearly zero, nor choose a branch at a tie.
    sign = (evaluator or Evaluator(point)).sign(expression)
    if sign is None or (sign != 0 and not expression.has(sp.Piecewise)):
        return sign
    try:
        exact = substituted(expression, point)
    except (InputError, TypeError):
        return None
    if exact == 0:
        return 0
    if exact.has(sp.Piecewise):
        return None
    return Evaluator({}).sign(exact) or None  # an interval around zero is not certain


def _witness(expression: sp.Expr, sign: str, points: Iterable[Point]) -> dict[sp.Symbol, sp.Rational] | None:
    wrong = ANY - SIGNS[sign]
    for point in points:
        evaluator = Evaluator(point)
        if evaluator.sign(expression) in wrong and sign_at(expression, point, evaluator) in wrong:
            return dict(point)
    return None
