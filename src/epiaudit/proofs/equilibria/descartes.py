"""Bounds on the number of endemic equilibria, from the signs of their polynomial's coefficients."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.positivity import ANY, NEGATIVE, POSITIVE, ZERO, Signs
from epiaudit.algebra.rational import Ring, factored, length
from epiaudit.algebra.solving import coefficients_in
from epiaudit.analysis.equilibria.families import Family, Piece, Reduction
from epiaudit.proofs.equilibria.hypothesis import Hypothesis, denominators
from epiaudit.proofs.proof import shown

LONGEST_NEED = 300  # symbols of a state whose sign is used to narrow the range of a root
SHOWN_SIGNS = {
    POSITIVE: "+",
    NEGATIVE: "−",
    ZERO: "0",
    POSITIVE | ZERO: "+ or 0",
    NEGATIVE | ZERO: "− or 0",
    ANY: "any",
}


@dataclass(frozen=True)
class Count:
    """There are from `least` to `most` equilibria, by these `steps`. The signs of the `unsure` formulas would help."""

    least: int = 0
    most: float = math.inf
    steps: tuple[str, ...] = ()
    unsure: tuple[sp.Expr, ...] = field(default=(), compare=False)

    def __add__(self, other: "Count") -> "Count":
        """The count of two sets of equilibria that have none in common."""
        least, most = self.least + other.least, self.most + other.most
        return Count(least, most, self.steps + other.steps, self.unsure + other.unsure)

    def sharpened(self, other: "Count") -> "Count":
        """What two counts of the same equilibria say together, with no more steps than that needs."""
        least, most, unsure = max(self.least, other.least), min(self.most, other.most), self.unsure + other.unsure
        for enough in (self, other):
            if (enough.least, enough.most) == (least, most) and enough.steps:
                return Count(least, most, enough.steps, unsure)
        return Count(least, most, tuple(dict.fromkeys(self.steps + other.steps)), unsure)


def count_piece(piece: Piece, reduced: Reduction, hypothesis: Hypothesis) -> Count:
    """How many equilibria a piece has. Families may share a root, so only their upper bounds add up."""
    equations = reduced.equations
    if not all(hypothesis.proves(value, ">") for value in equations.defined.values()):
        return Count()
    counts = [_Roots(piece, reduced, family, hypothesis).count() for family in reduced.families]
    may_vanish = tuple(formula for formula in reduced.generic if not hypothesis.is_nonzero(formula))
    total = sum(counts, Count(0, 0))
    least = max((count.least for count in counts), default=0)
    most = math.inf if may_vanish else total.most
    steps = total.steps
    if not counts:
        steps = (f"{_place(piece)}, the equilibrium equations have no positive solution: one has terms of one sign.",)
    return Count(least, most, steps, total.unsure + may_vanish)


class _Roots:
    """The roots of one family that are equilibria."""

    def __init__(self, piece: Piece, reduced: Reduction, family: Family, hypothesis: Hypothesis) -> None:
        self.piece, self.equations, self.family, self.hypothesis = piece, reduced.equations, family, hypothesis
        self.x = family.variable
        self.polynomial = sp.Add(*(c * self.x**power for power, c in enumerate(family.coefficients)))
        # What must be positive at a root, and whether zero will do too.
        self.needs = [(size, False) for size in family.unknowns.values()] + list(family.margins)

    def count(self) -> Count:
        degree = len(self.family.coefficients) - 1
        equation = shown(self.polynomial, f"a polynomial of degree {degree} in `{self.x}`")
        opening = f"{_place(self.piece)}, elimination gives every state through `{self.x}`, a root of {equation}."
        best = Count()
        for count in self._counts():
            best = best.sharpened(count)
            if best.least == best.most:
                break
        return Count(best.least, best.most, (opening, *best.steps), best.unsure)

    def _counts(self) -> Iterator[Count]:
        if len(self.family.coefficients) == 2 and self.hypothesis.is_nonzero(self.family.coefficients[1]):
            yield self._by_formula()
        yield self._by_signs(self.x, "for positive values")
        for formula, weak in self.needs:
            if length(formula) > LONGEST_NEED:
                continue
            if self._fails(formula, weak):
                yield Count(0, 0, (f"An equilibrium needs {shown(formula, 'a state')} to be positive, and it is not.",))
            elif cut := self._sign_change(formula):
                end, is_upper = cut
                # The new x runs over all positive numbers, and is zero at the end of the old one's range.
                if is_upper:
                    mapped, side = end / (1 + self.x), "below"
                else:
                    mapped, side = end + self.x, "above"
                bound, needed = shown(end, "a bound"), shown(formula, "every state")
                reason = f"{side} {bound}, as it must be for {needed} to be positive"
                yield self._by_signs(mapped, f"with `{self.x}` {reason}, and mapped to the half-line", closed=weak)

    def _by_formula(self) -> Count:
        constant, slope = self.family.coefficients
        root = self._short(-constant / slope)
        at_root = [(self._at(formula, root), weak) for formula, weak in self.needs]
        if self._is_equilibrium(root):
            return Count(1, 1, (f"Its one root, {shown(root, 'in closed form')}, makes every state positive.",))
        for formula, weak in at_root:
            if self._fails(formula, weak):
                return Count(0, 0, (f"Its one root needs {shown(formula, 'a state')} to be positive, and it is not.",))
        unsure = tuple(formula for formula, _ in at_root if self.hypothesis.signs(formula) == ANY)
        return Count(0, 1, ("It is linear, and so has one root.",), unsure)

    def _by_signs(self, mapped: sp.Expr, place: str, closed: bool = False) -> Count:
        """Descartes' rule, for the roots that are images of positive numbers, and of zero too if `closed`."""
        coefficients = self._coefficients_after(mapped)
        signs = [self.hypothesis.signs(coefficient) for coefficient in coefficients]
        listed = ", ".join(SHOWN_SIGNS[each] for each in reversed(signs))
        if all(0 in each for each in signs):  # the polynomial may vanish everywhere
            most = math.inf
        elif closed and 0 in signs[0]:  # a root at zero counts too
            most = _most_changes([ANY, *signs[1:]])
        else:
            most = _most_changes(signs)
        nonzero = [each for each in signs if each != ZERO]
        ends_differ = bool(nonzero) and {nonzero[0], nonzero[-1]} == {POSITIVE, NEGATIVE}
        least = 1 if ends_differ else 0
        unsure = [c for c, each in zip(coefficients, signs, strict=True) if len(each) > 1]
        steps = [f"Taken {place}, its coefficients have the signs {listed}, from the highest power down."]
        if len(signs) == 3 and most == 2 and 0 not in signs[2]:
            discriminant = self._short(coefficients[1] ** 2 - 4 * coefficients[0] * coefficients[2])
            spread = self.hypothesis.signs(discriminant)
            most = max(spread) + 1
            if signs in ([POSITIVE, NEGATIVE, POSITIVE], [NEGATIVE, POSITIVE, NEGATIVE]):
                least = min(spread) + 1
            steps.append(f"Its discriminant has the sign {SHOWN_SIGNS[spread]}.")
        steps.append(f"By Descartes' rule of signs it has {in_words(least, most)} there.")
        if least and self._is_equilibrium(mapped):
            steps.append("At such a root every state is positive.")
        else:
            least = 0
        return Count(least, most, tuple(steps), tuple(unsure))

    def _is_equilibrium(self, place: sp.Expr) -> bool:
        """Whether any root of the form `place` makes every state positive and no denominator zero."""
        family, hypothesis = self.family, self.hypothesis
        on_face = Expansion(dict.fromkeys(self.piece.empty, sp.S.Zero))
        positive = {s for s, size in family.unknowns.items() if hypothesis.proves(self._at(size, place), ">")}
        if not (family.whole and self._all_follow_from(positive)):
            return False
        for margin, weak in family.margins:
            if not hypothesis.proves(self._at(margin, place), ">=" if weak else ">"):
                return False
        if not all(hypothesis.is_nonzero(self._at(slope, place)) for slope in family.slopes):
            return False
        return all(hypothesis.is_nonzero(on_face.value(each)) for each in denominators(self.piece.case.model))

    def _all_follow_from(self, positive: set[sp.Symbol]) -> bool:
        """Whether the equations make the other unknowns positive in turn, as inflow - outflow*S = 0 does S."""
        ring, waiting = self.equations.ring, set(self.family.unknowns) - positive
        rounds = len(waiting)  # each settles at least one unknown, or no later one can
        for side in list(self.equations.sides.values()) * rounds:
            above = ring.fraction(side)[0]
            present = [symbol for symbol in waiting if above.degrees()[ring.index[symbol]] > 0]
            if len(present) == 1 and above.degrees()[ring.index[present[0]]] == 1:
                constant, slope = map(ring.expression, coefficients_in(ring, above, present[0]))
                if self.hypothesis.proves(constant * slope, "<"):
                    waiting.remove(present[0])
        return not waiting

    def _sign_change(self, formula: sp.Expr) -> tuple[sp.Expr, bool] | None:
        """The one value of x at which a formula changes sign, and whether it is positive below that value."""
        factors = sp.Mul.make_args(formula)
        changing = [factor for factor in factors if factor.has(self.x) and not self.hypothesis.is_nonzero(factor)]
        if len(changing) != 1:
            return None
        line, power = changing[0].as_base_exp()
        slope = line.diff(self.x)
        if abs(power) != 1 or slope.has(self.x):
            return None
        end = self._short(-line.xreplace({self.x: sp.S.Zero}) / slope)
        rise = self.hypothesis.signs(formula / changing[0] * slope)
        if rise not in (POSITIVE, NEGATIVE) or not self.hypothesis.proves(end, ">"):
            return None
        return end, rise == NEGATIVE

    def _coefficients_after(self, mapped: sp.Expr) -> Sequence[sp.Expr]:
        if mapped == self.x:
            return self.family.coefficients
        _, below = mapped.as_independent(self.x, as_Add=False)[1].as_numer_denom()
        denominator = 1 + self.x if below.has(self.x) else sp.S.One
        clearing = denominator ** (len(self.family.coefficients) - 1)
        polynomial = substituted(self.polynomial, {self.x: mapped}) * clearing
        ring = Ring([polynomial, self.x])
        above, below = ring.fraction(polynomial)
        return [self._short(ring.expression(c) / ring.expression(below)) for c in coefficients_in(ring, above, self.x)]

    def _fails(self, formula: sp.Expr, weak: bool) -> bool:
        return self.hypothesis.proves(formula, "<" if weak else "<=")

    def _at(self, formula: sp.Expr, place: sp.Expr) -> sp.Expr:
        return formula if place == self.x else self._short(Expansion({self.x: place}).value(formula))

    def _short(self, formula: sp.Expr) -> sp.Expr:
        return factored(formula, self.hypothesis.model.domain, most_terms=5_000)


def in_words(least: int, most: float, noun: str = "root") -> str:
    """A range of counts for a sentence.

    >>> in_words(1, 1), in_words(0, 2), in_words(1, math.inf)
    ('exactly 1 root', 'at most 2 roots', 'at least 1 root')
    """
    if most == 0:
        return f"no {noun}"
    if most == math.inf:
        words = f"at least {least}" if least else "an unknown number of"
    elif least == most:
        words = f"exactly {least}"
    else:
        words = f"from {least} to {most}" if least else f"at most {most}"
    return f"{words} {noun}" if words.endswith(" 1") else f"{words} {noun}s"


def _most_changes(signs: Sequence[Signs]) -> float:
    """The most changes of sign in any sequence that takes each entry from its set."""
    changes = {0: 0}  # by the last sign that was not zero
    for options in signs:
        after: dict[int, int] = {}
        for last, count in changes.items():
            for sign in options:
                latest = sign or last
                reached = count + 1 if sign * last < 0 else count
                after[latest] = max(after.get(latest, 0), reached)
        changes = after
    return max(changes.values())


def _place(piece: Piece) -> str:
    empty = ", ".join(f"`{state}`" for state in piece.empty)
    verb = "is" if len(piece.empty) == 1 else "are"
    parts = [f"just {empty} {verb} zero" if empty else "every state is positive"]
    for margin, weak in piece.case.margins:
        sign = "not negative" if weak else "positive"
        parts.append(f"{shown(margin, 'the margin of a switch')} is {sign}")
    return f"Where {' and '.join(parts)}"
