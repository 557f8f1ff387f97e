"""All the positive solutions of polynomial equations, by linear steps and then a resultant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq_mpoly, fmpq_poly

from epiaudit.algebra.domain import Domain
from epiaudit.algebra.positivity import NEGATIVE, POSITIVE, Prover, common_sign
from epiaudit.algebra.rational import Ring, TooLarge
from epiaudit.algebra.solving import coefficients_in, eliminate
from epiaudit.algebra.work import spend

MOST_STEPS = 300
LARGEST_DEGREE = 150  # of a resultant
MOST_TERMS_TO_SIGN = 200
PRECISION = 512  # bits

Step = tuple[sp.Symbol, fmpq_mpoly, fmpq_mpoly]  # unknown, constant, slope: constant + slope*unknown = 0
Equation = tuple[sp.Symbol, fmpq_mpoly]  # the unknown that it is best solved for, and the polynomial that vanishes


class NotIsolated(Exception):
    """The solutions may form a continuum, or the sign of one could not be told."""


@dataclass(frozen=True)
class Chain:
    """Equations `left` in a few `unknowns`. The `steps`, read backwards, give the others."""

    steps: list[Step]
    left: list[fmpq_mpoly]
    unknowns: list[sp.Symbol]


class _Pivot(NamedTuple):
    """An equation (`row`) linear in an unknown (`column`). The least is best, so the worst flaw is first."""

    slope_may_vanish: bool
    is_risky: bool
    waits_for_linear: bool
    is_late: bool
    is_for_another_unknown: bool
    slope_terms: int
    row: int
    column: int


def has_one_sign(polynomial: fmpq_mpoly) -> bool:
    """Whether all coefficients share a sign, so that there is no positive root."""
    return common_sign(polynomial) != 0


def fixed_sign(ring: Ring, polynomial: fmpq_mpoly, domain: Domain) -> int:
    """1 or -1 if the polynomial is seen to keep that sign all over the domain's box, and otherwise 0."""
    degrees = polynomial.degrees()
    ranged = [symbol for symbol in domain.bounds if symbol in ring.index and degrees[ring.index[symbol]] > 0]
    sign = common_sign(polynomial)
    if sign and all(domain.bounds[symbol][0] >= 0 for symbol in ranged):
        return sign
    if not ranged or len(polynomial) > MOST_TERMS_TO_SIGN:
        return 0
    signs = Prover(domain).signs(ring.expression(polynomial))
    return {POSITIVE: 1, NEGATIVE: -1}.get(signs, 0)


class Elimination:
    """Splits equations into chains that hold all their positive solutions, for parameters in the `domain`'s box.

    On the way, `generic` collects polynomials in the parameters. Solutions may be missed where one of these vanishes.

    The unknowns in `late` go after the others, and `kept` never goes. With `linear_first`, equations that are linear
    in all the unknowns are used before any other. Raises `TooLarge` past a bound on the work.
    """

    def __init__(
        self, ring: Ring, domain: Domain, late: Sequence[sp.Symbol], kept: sp.Symbol | None, linear_first: bool
    ) -> None:
        self.ring, self.late, self.kept, self.linear_first = ring, late, kept, linear_first
        self.domain = domain
        self.generic: list[fmpq_mpoly] = []
        self.budget = MOST_STEPS

    def chains(
        self,
        equations: list[Equation],
        unknowns: list[sp.Symbol],
        nonzero: list[fmpq_mpoly],
        steps: Sequence[Step] = (),
    ) -> Iterator[Chain]:
        """Branch on the factors of the equations. Solutions at which a `nonzero` polynomial vanishes are not wanted."""
        self.budget -= 1
        if self.budget < 0:
            raise TooLarge
        if any(each.is_zero() for each in nonzero):
            return
        equations = [(own, polynomial) for own, polynomial in equations if not polynomial.is_zero()]
        options = [self._factors(polynomial, unknowns, nonzero) for _, polynomial in equations]
        if prod(map(len, options)) > self.budget:
            raise TooLarge
        for choice in product(*options):
            chosen: list[Equation] = []
            for (own, _), factor in zip(equations, choice, strict=True):
                if all(factor != earlier for _, earlier in chosen):
                    chosen.append((own, factor))
            yield from self._stepped(chosen, unknowns, nonzero, steps)

    def _factors(self, whole: fmpq_mpoly, unknowns: list[sp.Symbol], nonzero: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """The irreducible factors that can vanish."""
        if whole.total_degree() > LARGEST_DEGREE:
            raise TooLarge
        spend(len(whole) * whole.total_degree() // 4)
        factors = []
        _, irreducibles = whole.factor()
        for factor, _ in irreducibles:
            if self._keeps_sign(factor) or any((each % factor).is_zero() for each in nonzero):
                continue
            if self.ring.occurring(unknowns, factor):
                factors.append(factor)
            else:
                self.generic.append(factor)
        return factors

    def _stepped(
        self,
        equations: list[Equation],
        unknowns: list[sp.Symbol],
        nonzero: list[fmpq_mpoly],
        steps: Sequence[Step],
    ) -> Iterator[Chain]:
        """Use the best linear equation to remove one unknown, and go on. If there is none, the chain ends."""
        pivots = self._pivots(equations, unknowns)
        if not pivots:
            yield Chain(list(steps), [polynomial for _, polynomial in equations], unknowns)
            return
        pivot = min(pivots)
        others, remaining = list(equations), list(unknowns)
        _, polynomial = others.pop(pivot.row)
        unknown = remaining.pop(pivot.column)
        constant, slope = coefficients_in(self.ring, polynomial, unknown)
        if not pivot.slope_may_vanish and self._is_risky(polynomial, unknown):
            self.generic.append(slope)
        step = (unknown, constant, slope)
        reduced = [(own, eliminate(self.ring, other, *step)) for own, other in others]
        still_nonzero = [eliminate(self.ring, p, *step) for p in (*nonzero, constant, slope) if not has_one_sign(p)]
        yield from self.chains(reduced, remaining, still_nonzero, [*steps, step])
        if pivot.slope_may_vanish:
            yield from self.chains([(unknown, slope), (unknown, constant), *others], unknowns, nonzero, steps)

    def _pivots(self, equations: list[Equation], unknowns: list[sp.Symbol]) -> list[_Pivot]:
        pivots = []
        for row, (own, polynomial) in enumerate(equations):
            degrees = polynomial.degrees()
            waits = self.linear_first and not self._is_linear(polynomial, unknowns)
            for column, unknown in enumerate(unknowns):
                if unknown == self.kept or degrees[self.ring.index[unknown]] != 1:
                    continue
                slope = polynomial.derivative(self.ring.index[unknown])
                pivot = _Pivot(
                    slope_may_vanish=bool(self.ring.occurring(unknowns, slope)) and not self._keeps_sign(slope),
                    is_risky=self._is_risky(polynomial, unknown),
                    waits_for_linear=waits,
                    is_late=unknown in self.late,
                    is_for_another_unknown=unknown != own,
                    slope_terms=len(slope),
                    row=row,
                    column=column,
                )
                pivots.append(pivot)
        return pivots

    def _is_linear(self, polynomial: fmpq_mpoly, unknowns: list[sp.Symbol]) -> bool:
        slopes = (polynomial.derivative(self.ring.index[unknown]) for unknown in unknowns)
        return not any(self.ring.occurring(unknowns, slope) for slope in slopes)

    def _is_risky(self, polynomial: fmpq_mpoly, unknown: sp.Symbol) -> bool:
        """Whether both coefficients of a linear equation might vanish, and so leave the unknown free."""
        constant, slope = coefficients_in(self.ring, polynomial, unknown)
        return not (self._keeps_sign(slope) or self._keeps_sign(constant))

    def _keeps_sign(self, polynomial: fmpq_mpoly) -> bool:
        return fixed_sign(self.ring, polynomial, self.domain) != 0


def positive_points(ring: Ring, chain: Chain) -> list[dict[sp.Symbol, arb]]:
    """The positive solutions of a chain without parameters. FLINT isolates the roots, so none is missed."""
    if len(chain.left) < len(chain.unknowns):
        raise NotIsolated
    if len(chain.unknowns) > 2:
        raise TooLarge
    points, indices = [], [ring.index[unknown] for unknown in chain.unknowns]
    with ctx.workprec(PRECISION):
        candidates = [_coordinates(chain.left, index, indices) for index in indices]
        for roots in product(*candidates):
            point = dict(zip(indices, roots, strict=True))
            if not all(_enclosed(polynomial, point).contains(0) for polynomial in chain.left):
                continue
            for unknown, constant, slope in reversed(chain.steps):
                point[ring.index[unknown]] = -_enclosed(constant, point) / _enclosed(slope, point)
            if all(value > 0 for value in point.values()):
                points.append({ring.generators[index]: value for index, value in point.items()})
            elif not any(value <= 0 for value in point.values()):
                raise NotIsolated
    return points


def _coordinates(polynomials: list[fmpq_mpoly], index: int, indices: list[int]) -> list[arb]:
    """Intervals that hold every positive value of one unknown at a common root."""
    polynomial = polynomials[0]
    for other in set(indices) - {index}:
        if polynomial.total_degree() * polynomials[1].total_degree() > LARGEST_DEGREE:
            raise TooLarge
        free = [p for p in polynomials if p.degrees()[other] == 0]
        polynomial = free[0] if free else polynomial.resultant(polynomials[1], other)
    if polynomial.is_zero():
        raise NotIsolated
    terms = {powers[index]: coefficient for powers, coefficient in polynomial.terms()}
    in_one = fmpq_poly([terms.get(power, 0) for power in range(max(terms) + 1)])
    roots: list[Any] = in_one.complex_roots()  # pairs of a root and its multiplicity
    return [root.real for root, _ in roots if root.imag.contains(0) and not root.real <= 0]


def _enclosed(polynomial: fmpq_mpoly, point: dict[int, arb]) -> arb:
    """An interval that holds the polynomial's value."""
    total = arb(0)
    for powers, coefficient in polynomial.terms():
        total += coefficient * prod((point[i] ** n for i, n in enumerate(powers) if n), start=arb(1))
    return total
