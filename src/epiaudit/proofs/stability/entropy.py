"""Sums of terms a*h(m), where h(m) = m - 1 - ln m is positive unless m = 1.

Each m is a function of the states divided by its value at an equilibrium, so no formula for that is needed.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

import sympy as sp

from epiaudit.algebra.rational import factored, tidy
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import as_factor, endemic_symbol
from epiaudit.proofs.stability.facts import Facts

H = r"Here $h(m) = m - 1 - \ln m$, which is positive unless $m = 1$."


class Ratios:
    """Compares functions of the states with their values at a positive equilibrium."""

    def __init__(self, states: Iterable[sp.Symbol], facts: Facts) -> None:
        self.stars = {state: endemic_symbol(state.name) for state in states}
        self.facts = facts

    def at_rest(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self.stars)

    def of(self, carrier: sp.Expr) -> sp.Expr:
        return carrier / self.at_rest(carrier)

    def outrunning_state(self, carrier: sp.Expr) -> sp.Symbol | None:
        """A state x such that the carrier's ratio lies between 1 and x/x*, as that of x/(1 + a*x) does."""
        if not carrier.has(sp.Add):
            return None
        ratio = self.of(carrier)
        for state in self.stars:
            if carrier.has(state) and self.facts.always((ratio - 1) * (ratio - self.of(state)), "<="):
                return state
        return None


@dataclass(frozen=True)
class Shape:
    """A function that is never negative, and is zero only where `gap` is."""

    latex: str
    gap: sp.Expr
    is_difference: bool = False  # of two values of h


@dataclass
class Sum:
    """The sum of `terms[carrier]` times h of the carrier's ratio, and of `others[shape]` times the shape."""

    terms: dict[sp.Expr, sp.Expr] = field(default_factory=lambda: defaultdict(lambda: sp.S.Zero))
    others: dict[Shape, sp.Expr] = field(default_factory=lambda: defaultdict(lambda: sp.S.Zero))

    def add(self, coefficient: sp.Expr, carrier: sp.Expr, ratios: Ratios, is_loss: bool) -> None:
        """Add the coefficient times h of the carrier's ratio.

        For a square, or a saturating term that is no loss, that is written as h of its state's ratio and another shape.
        """
        if not carrier.has(*ratios.stars):
            return
        ratio = ratios.of(carrier)
        if carrier.is_Pow and carrier.exp == 2 and carrier.base in ratios.stars:
            gap = ratios.of(carrier.base) - 1
            self.terms[carrier.base] += 2 * coefficient
            self.others[Shape(rf"\left({as_latex(gap + 1)} - 1\right)^2", gap)] += coefficient
            return
        state = None if is_loss else ratios.outrunning_state(carrier)
        if state is None:
            self.terms[carrier] += coefficient
            return
        larger = ratios.of(state)
        difference = Shape(rf"\left[{_h(larger)} - {_h(ratio)}\right]", larger - ratio, is_difference=True)
        self.terms[state] += coefficient
        self.others[difference] -= coefficient

    def by_shape(self, ratios: Ratios) -> dict[Shape, sp.Expr]:
        """Every term's coefficient."""
        shapes: dict[Shape, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for carrier, coefficient in self.terms.items():
            shapes[Shape(_h(ratios.of(carrier)), ratios.of(carrier) - 1)] += coefficient
        return shapes | self.others


def signed_terms(
    forms: list[dict[Shape, sp.Expr]], facts: Facts, sign: str = "<=", where: Sequence[sp.Rel] = ()
) -> dict[Shape, sp.Expr]:
    """The terms that are not zero. Each coefficient must have the sign in one of some equal forms of the sum."""
    terms = {}
    for shape in dict.fromkeys(chain.from_iterable(forms)):
        options = list(dict.fromkeys(factored(form.get(shape, sp.S.Zero), facts.domain) for form in forms))
        if 0 not in options:
            coefficient = _first_with_sign(options, facts, sign, where)
            require(coefficient, f"the coefficient of ${shape.latex}$ is not shown to have the right sign.")
            terms[shape] = coefficient
    return terms


def _first_with_sign(options: list[sp.Expr], facts: Facts, sign: str, where: Sequence[sp.Rel]) -> sp.Expr | None:
    """The quick test is tried on every option before the slow one is on any."""
    for option in options:
        if facts.always(option, sign):
            return option
    for option in options:
        if facts.holds(option, sign, where):
            return option
    return None


def written_sum(terms: dict[Shape, sp.Expr], facts: Facts, sign: str = "<=") -> str:
    """The sum as LaTeX, with the sign that its coefficients share in front of each term."""
    operator, unit = ("-", -1) if sign == "<=" else ("+", 1)
    parts = []
    for shape, coefficient in terms.items():
        size = tidy(unit * coefficient, facts.domain)
        factor = "" if size == 1 else as_factor(size)
        parts.append(rf"{operator} {factor} \, {shape.latex}")
    return " ".join(parts).removeprefix("+ ") or "0"


def why_signed(shapes: Collection[Shape], sign: str = "<=") -> str:
    """The sentence that says why the sum has its sign."""
    bound = "most" if sign == "<=" else "least"
    if any(shape.is_difference for shape in shapes):
        return f"In a square bracket the second ratio lies between 1 and the first, so every term is at {bound} zero."
    return f"Every term is at {bound} zero."


def _h(ratio: sp.Expr) -> str:
    return rf"h\left({as_latex(ratio)}\right)"
