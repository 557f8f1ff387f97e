"""The one way to ask for a sign: does it follow from the ranges of the symbols and from some conditions?"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import sympy as sp

from epiaudit.algebra.domain import Domain, Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.positivity import ANY, NEGATIVE, POSITIVE, RELATIONS, ZERO, Prover, Signs, product_of, sign_at
from epiaudit.algebra.rational import Ring, TooLarge
from epiaudit.algebra.region import PROBES, SAMPLES, Region
from epiaudit.errors import unknown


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
        return self.proved


class Assumptions:
    """The points of a domain that meet some conditions, which are SymPy relations.

    A symbol lies strictly between its bounds, and is positive if it has none. A sign is tried in this order:

    1. It may be evident from the signs of the terms, or be one of the conditions as it stands.
    2. It may be false at one of a few sample points, and then no algebra is spent on it.
    3. The expression may be a product of conditions and of factors whose signs follow from the ranges.
    4. The conditions are solved for symbols, as `Region` describes, and `Prover` looks at the coefficients.

    Solving one condition can spoil another, so steps 2 to 4 are first tried with only those that `also` added last.

    This is sufficient and not necessary: what needs, say, the inequality of the means is not proved. Step 4
    waits until a point has been found that meets the conditions.

    >>> a, b, c = sp.symbols("a b c")
    >>> Assumptions(Domain(), [a / b < 1]).proves(b**2 - a**2, ">")
    True
    >>> Assumptions(Domain(), [b**2 > 4 * a * c]).proves((4 * a * c - b**2) / (a + b), "<")
    True
    >>> Assumptions(Domain()).certify(1 - a, ">").witness
    {a: 2}
    """

    def __init__(self, domain: Domain, conditions: Iterable[sp.Rel] = ()) -> None:
        self.domain = domain
        self.conditions = tuple(dict.fromkeys(conditions))
        self._box = replace(domain, conditions=())
        self._all = replace(domain, conditions=tuple(dict.fromkeys([*self.conditions, *domain.conditions])))
        self._latest = self._all
        self._prover = Prover(self._box)
        self._regions: dict[tuple[sp.Rel, ...], Region] = {}
        self._reasons: dict[tuple[sp.Expr, str], str | None] = {}
        self._stronger: dict[tuple[sp.Rel, ...], Assumptions] = {(): self}

    def also(self, *conditions: sp.Rel) -> "Assumptions":
        """Add conditions. What has been worked out so far is shared with the result."""
        if conditions not in self._stronger:
            stronger = Assumptions(self.domain, [*self.conditions, *conditions])
            stronger._prover, stronger._regions = self._prover, self._regions
            stronger._latest = replace(self.domain, conditions=(*conditions, *self.domain.conditions))
            self._stronger[conditions] = stronger
        return self._stronger[conditions]

    def proves(self, expression: sp.Expr, sign: str) -> bool:
        """Try to prove `expression sign 0` wherever the expression is defined. The sign is >, >=, <, <=, == or !=."""
        return self.reason(expression, sign) is not None

    def reason(self, expression: sp.Expr, sign: str) -> str | None:
        """Say how `expression sign 0` is proved, or return None if it is not."""
        if sign not in RELATIONS:
            raise unknown("sign", sign, RELATIONS)
        if (expression, sign) not in self._reasons:
            self._reasons[expression, sign] = self._prove(expression, RELATIONS[sign])
        return self._reasons[expression, sign]

    def signs(self, expression: sp.Expr) -> Signs:
        """List the signs, of -1, 0 and 1, that are not ruled out."""
        for weak, strict, opposite in ((">=", ">", "<="), ("<=", "<", ">=")):
            if self.proves(expression, weak):
                if self.proves(expression, strict):
                    return RELATIONS[strict]
                return ZERO if self.proves(expression, opposite) else RELATIONS[weak]
        return ANY

    def certify(self, expression: sp.Expr, sign: str) -> Certificate:
        """Prove the sign, or else look for a seeded rational point at which it is certainly wrong."""
        reason = self.reason(expression, sign)
        if not self.sample((), 1):
            return Certificate(expression, sign, None, None, "no point was found that meets the conditions")
        if reason:
            return Certificate(expression, sign, True, None, reason)
        wrong = ANY - RELATIONS[sign]
        for point in islice(self._region(self._all.conditions).points(expression.free_symbols), SAMPLES):
            evaluator = Evaluator(point)
            if evaluator.sign(expression) in wrong and sign_at(expression, point, evaluator) in wrong:
                return Certificate(expression, sign, False, dict(point), "it is false at a rational point")
        return Certificate(expression, sign, None, None, "neither a proof nor a counterexample was found")

    def inside(self, expression: sp.Expr) -> sp.Expr:
        """Put in the equations among the conditions, each solved for one symbol."""
        equations = [condition for condition in self._all.conditions if condition.is_Equality]
        return self._region(equations).inside(expression)

    def sample(self, symbols: Iterable[sp.Symbol], count: int = PROBES) -> list[Point]:
        """Find up to `count` seeded rational points that give these symbols and meet all the conditions."""
        return list(islice(self._region(self._all.conditions).points(symbols), count))

    def _region(self, conditions: Iterable[sp.Rel]) -> Region:
        key = tuple(conditions)
        if key not in self._regions:
            self._regions[key] = Region(self._box, key)
        return self._regions[key]

    def _prove(self, expression: sp.Expr, wanted: Signs) -> str | None:
        if expression.has(sp.nan, sp.zoo):
            return None
        evident = self._prover.evident(expression)
        if evident <= wanted:
            return "it is identically zero" if expression == 0 else "each of its terms has this sign"
        if evident.isdisjoint(wanted):
            return None
        if reason := self._by_ranges(self._prover, expression, wanted):
            return reason
        for domain in (self._latest, self._all):
            conditions = domain.conditions_on(expression.free_symbols)
            if conditions and (reason := self._by_conditions(conditions, expression, wanted)):
                return reason
            if domain.conditions == self._all.conditions:
                break
        return None

    def _by_conditions(self, conditions: list[sp.Rel], expression: sp.Expr, wanted: Signs) -> str | None:
        stated = _as_stated(expression, conditions)
        if stated <= wanted:
            return "it is a condition of the hypothesis"
        if stated != ANY and (len(conditions) == 1 or stated.isdisjoint(wanted)):
            return None
        region = self._region(conditions)
        if _fails_at(region.probes, expression, wanted):
            return None
        if self._as_product(expression, conditions) <= wanted:
            return "it is a condition of the hypothesis, times factors of known sign"
        for form in region.forms(expression) if region.probes else ():
            if reason := self._by_ranges(region.prover, form, wanted):
                return reason
        return None

    def _by_ranges(self, prover: Prover, form: sp.Expr, wanted: Signs) -> str | None:
        """Prove a sign from the ranges alone, unless a probe shows that they do not give it."""
        evident = prover.evident(form)
        if evident <= wanted:
            return "with the hypothesis put in, each of its terms has this sign"
        if _fails_at(self._region(()).probes, form, wanted):
            return None
        signs, reason = prover.expanded(form)
        return reason if signs & evident <= wanted else None

    def _as_product(self, expression: sp.Expr, conditions: list[sp.Rel]) -> Signs:
        """Divide out each condition that is a factor, and judge the rest by the ranges."""
        gaps = [condition.lhs - condition.rhs for condition in conditions]
        ring = Ring([expression, *gaps], most_terms=20_000)
        found = []
        try:
            rest = ring.times(*ring.fraction(expression))  # a fraction has the sign of this product
            for gap, condition in zip(gaps, conditions, strict=True):
                known = ring.times(*ring.fraction(gap))
                common = rest.gcd(known)
                if common.is_constant():
                    continue
                cofactor, _ = self._prover.of_polynomial(ring, known / common)
                if cofactor in (POSITIVE, NEGATIVE):
                    found += [cofactor, RELATIONS[condition.rel_op]]
                    rest /= common
            return product_of([self._prover.of_polynomial(ring, rest)[0], *found]) if found else ANY
        except (TooLarge, ZeroDivisionError):
            return ANY


def _as_stated(expression: sp.Expr, conditions: list[sp.Rel]) -> Signs:
    """Read off the signs of an expression that is one side of a condition less the other."""
    signs = ANY
    for condition in conditions:
        for way, factor in ((1, POSITIVE), (-1, NEGATIVE)):
            if expression == way * (condition.lhs - condition.rhs):
                signs &= product_of([factor, RELATIONS[condition.rel_op]])
    return signs or ANY


def _fails_at(probes: list[Evaluator], expression: sp.Expr, wanted: Signs) -> bool:
    return any(probe.sign(expression) in ANY - wanted - ZERO for probe in probes)


def all_hold(verdicts: Iterable[bool | None]) -> bool | None:
    """Return False if any is false, or else None if any is undecided."""
    distinct = set(verdicts)
    if False in distinct:
        return False
    return None if None in distinct else True
