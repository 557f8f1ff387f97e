"""Sums of terms a*h(m), where h(m) = m - 1 - ln m is positive unless m = 1.

Each m is a function of the states divided by its value at an equilibrium, so no formula for that is needed.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.expansion import terms_in
from epiaudit.algebra.rational import factored, length, tidy
from epiaudit.errors import require
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import as_factor, endemic_symbol, free_letter


class Ratios:
    """Compares functions of the states with their values at a positive equilibrium."""

    def __init__(self, states: Iterable[sp.Symbol], facts: Assumptions) -> None:
        self.stars = {state: endemic_symbol(state.name) for state in states}
        self.facts = facts

    def at_rest(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self.stars)

    def of(self, monomial: sp.Expr) -> sp.Expr:
        return monomial / self.at_rest(monomial)

    def saturating_state(self, monomial: sp.Expr) -> sp.Symbol | None:
        """Find a state x such that the monomial's ratio lies between 1 and x/x*, as that of x/(1 + a*x) does."""
        if not monomial.has(sp.Add):
            return None
        ratio = self.of(monomial)
        for state in self.stars:
            if monomial.has(state) and self.facts.proves((ratio - 1) * (ratio - self.of(state)), "<="):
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
    """The sum of `terms[monomial]` times h of the monomial's ratio, and of `others[shape]` times the shape."""

    terms: dict[sp.Expr, sp.Expr] = field(default_factory=lambda: defaultdict(lambda: sp.S.Zero))
    others: dict[Shape, sp.Expr] = field(default_factory=lambda: defaultdict(lambda: sp.S.Zero))

    def add(self, coefficient: sp.Expr, monomial: sp.Expr, ratios: Ratios, is_loss: bool) -> None:
        """Add the coefficient times h of the monomial's ratio.

        For a square, or a saturating term that is no loss, that is written as h of its state's ratio and another shape.
        """
        if not monomial.has(*ratios.stars):
            return
        ratio = ratios.of(monomial)
        if monomial.is_Pow and monomial.exp == 2 and monomial.base in ratios.stars:
            gap = ratios.of(monomial.base) - 1
            self.terms[monomial.base] += 2 * coefficient
            self.others[Shape(rf"\left({as_latex(gap + 1)} - 1\right)^2", gap)] += coefficient
            return
        state = None if is_loss else ratios.saturating_state(monomial)
        if state is None:
            self.terms[monomial] += coefficient
            return
        larger = ratios.of(state)
        difference = Shape(rf"\left[{h_latex(larger)} - {h_latex(ratio)}\right]", larger - ratio, is_difference=True)
        self.terms[state] += coefficient
        self.others[difference] -= coefficient

    def by_shape(self, ratios: Ratios) -> dict[Shape, sp.Expr]:
        """Give every term's coefficient."""
        shapes: dict[Shape, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for monomial, coefficient in self.terms.items():
            shapes[Shape(h_latex(ratios.of(monomial)), ratios.of(monomial) - 1)] += coefficient
        return shapes | self.others


def balancer(balances: Sequence[sp.Rel], ratios: Ratios) -> Callable[[sp.Expr], sp.Expr]:
    """Make a function that simplifies a formula by the equilibrium equations.

    Each equation is solved for a parameter if it can be, and otherwise for a state.
    """
    solutions: dict[sp.Symbol, sp.Expr] = {}
    stars = set(ratios.stars.values())
    for balance in reversed(balances):
        gap = factored(substituted(balance.lhs, solutions))
        for symbol in sorted(gap.free_symbols, key=lambda each: (each in stars, each.name)):
            terms = terms_in(sp.numer(gap), [symbol])
            slope = terms.get(symbol, sp.S.Zero)
            is_signed = ratios.facts.proves(slope, ">") or ratios.facts.proves(slope, "<")
            if terms.keys() == {symbol, 1} and is_signed:
                step = {symbol: -terms[sp.S.One] / slope}
                solutions = {earlier: substituted(value, step) for earlier, value in solutions.items()} | step
                break
    return partial(substituted, replacements=solutions)


def signed_terms(
    forms: list[dict[Shape, sp.Expr]], facts: Assumptions, balanced: Callable[[sp.Expr], sp.Expr], sign: str = "<="
) -> dict[Shape, sp.Expr]:
    """Collect the terms that are not zero.

    Each coefficient must have the sign in one of some equal forms of the sum, or once it is `balanced` by the
    equilibrium equations.
    """
    terms = {}
    for shape in dict.fromkeys(chain.from_iterable(forms)):
        options = [factored(form.get(shape, sp.S.Zero), facts.domain) for form in forms]
        options.sort(key=lambda option: (option != 0, length(option)))
        rewritten = (factored(balanced(option), facts.domain) for option in options[:1])
        signed = next((option for option in chain(options, rewritten) if facts.proves(option, sign)), None)
        require(signed is not None, "its derivative has a term that is not shown to have the right sign.")
        if signed != 0:
            terms[shape] = signed
    return terms


def written_sum(terms: dict[Shape, sp.Expr], facts: Assumptions, sign: str = "<=") -> str:
    """Write the sum as LaTeX, with the sign that its coefficients share in front of each term."""
    operator, unit = ("-", -1) if sign == "<=" else ("+", 1)
    parts = []
    for shape, coefficient in terms.items():
        size = tidy(unit * coefficient, facts.domain)
        factor = "" if size == 1 else as_factor(size)
        parts.append(rf"{operator} {factor} \, {shape.latex}")
    return " ".join(parts).removeprefix("+ ") or "0"


def why_signed(shapes: Collection[Shape], sign: str = "<=") -> str:
    """Say why the sum has its sign."""
    bound = "most" if sign == "<=" else "least"
    if any(shape.is_difference for shape in shapes):
        return f"In a square bracket the second ratio lies between 1 and the first, so every term is at {bound} zero."
    return f"Every term is at {bound} zero."


def meaning_of_h(model: Model) -> str:
    u = as_latex(sp.Symbol(free_letter(model, "uzym")))
    return rf"Here $\mathcal{{H}}({u}) = {u} - 1 - \ln {u}$, which is positive unless ${u} = 1$."


def h_latex(ratio: sp.Expr) -> str:
    return rf"\mathcal{{H}}\left({as_latex(ratio)}\right)"
