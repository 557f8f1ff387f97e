"""Endemic equilibria in closed form, or as the roots of one polynomial."""

from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.elimination import Chain, has_one_sign
from epiaudit.algebra.rational import Ring, TooLarge, factored, length
from epiaudit.algebra.solving import coefficients_in
from epiaudit.analysis.equilibria.exact import MOST_STATES, MOST_TERMS, Equations
from epiaudit.analysis.equilibria.steady import steady
from epiaudit.errors import InputError, NotApplicable, unknown
from epiaudit.model.model import Model


@dataclass(frozen=True)
class EndemicFormulas:
    """The equilibria at which every state is positive, for generic positive parameters.

    At each, `variable` is a root of the polynomial with these `coefficients`, the highest power first, and `state`
    gives the states through it. If the polynomial is linear, `state` is in the parameters alone. A root is an
    equilibrium of the model only where it makes every state positive.
    """

    variable: sp.Symbol
    coefficients: tuple[sp.Expr, ...]
    state: dict[str, sp.Expr]
    notices: tuple[str, ...] = ()

    @property
    def polynomial(self) -> sp.Expr:
        return sp.Add(*(c * self.variable**power for power, c in enumerate(reversed(self.coefficients))))

    @property
    def root(self) -> sp.Expr | None:
        """The variable in closed form, if the polynomial is linear."""
        return -self.coefficients[1] / self.coefficients[0] if len(self.coefficients) == 2 else None


def endemic_formulas(model: Model, variable: str | None = None) -> EndemicFormulas:
    """The endemic equilibrium in closed form, or one polynomial for it in a state or a force of infection.

    Without a `variable`, the first that works is taken: forces of infection, then the infected states that drive a
    nonlinear term. For one disease among several, `restrict` the model first.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: mu - b*S*I + g*I - mu*S, I: b*S*I - (g + mu)*I}, infected: [I]}")
    >>> endemic_formulas(sis).state
    {'S': (g + mu)/b, 'I': (b - g - mu)/b}
    """
    system = steady(model)
    model, advice = system.model, "Restrict the model to one disease, or find its equilibria numerically."
    if len(model.states) > MOST_STATES:
        raise NotApplicable(f"closed forms are tried for at most {MOST_STATES} states. {advice}")
    # Elimination takes every symbol to be positive, so a parameter that may be negative keeps its value.
    signed = {s: value for s, value in model.values.items() if model.domain.bounds_of(s)[0] < 0}
    held = tuple(f"{symbol} may be negative, so the formulas hold it at {value}." for symbol, value in signed.items())
    try:
        plain = Equations(model, system.gaps, signed)
    except (TooLarge, ZeroDivisionError):
        raise NotApplicable(f"closed forms need rational equations of practical size. {advice}") from None
    if variable is not None and sp.Symbol(variable) not in plain.unknowns:
        raise unknown("state or force of infection", variable, [symbol.name for symbol in plain.unknowns])
    choices = [sp.Symbol(variable)] if variable else plain.variables()
    for kept, by_totals in product(choices, (False, True)):
        found = _reductions(plain, kept, by_totals)
        if found == []:
            raise NotApplicable("for generic parameters there is no equilibrium at which every state is positive.")
        if found is None or len(found) > 1:
            continue
        # Brackets such as (mu + gamma) kept whole read far better, unless they hide a cancellation.
        bracketed = _reductions(Equations(model, system.gaps, signed, _brackets(model)), kept, by_totals) or []
        if len(bracketed) == 1 and len(bracketed[0].coefficients) == len(found[0].coefficients):
            found += bracketed
        shortest = min(found, key=lambda each: sum(map(length, each.state.values())))
        return replace(shortest, notices=system.notices + held)
    raise NotApplicable(f"the equilibrium equations do not reduce to one polynomial of practical size. {advice}")


def _brackets(model: Model) -> set[sp.Expr]:
    """The written sums of parameters that are certainly positive."""
    sums = sp.Tuple(*model.rates.values()).atoms(sp.Add)
    shares = {1 - symbol for symbol, (_, high) in model.domain.bounds.items() if high <= 1}
    brackets = set()
    for node in sums:
        if node.has(*model.state_symbols):
            continue
        if node in shares or all(number > 0 for number in node.atoms(sp.Number)):
            brackets.add(node)
    return brackets


def _reductions(equations: Equations, kept: sp.Symbol, by_totals: bool) -> list[EndemicFormulas] | None:
    """One reduction for each family of equilibria that may be positive. None if some family has none."""
    try:
        chains, _ = equations.eliminated(kept, by_totals)
        if any(len(chain.unknowns) > 1 or not chain.left for chain in chains):
            return None
        # Two different irreducible polynomials in one unknown share no root.
        families = [_formulas(equations, chain, kept) for chain in chains if len(chain.left) == 1]
        return [family for family in families if family]
    except (TooLarge, ZeroDivisionError, InputError):
        return None


def _formulas(equations: Equations, chain: Chain, kept: sp.Symbol) -> EndemicFormulas | None:
    """Substitute back. None if that makes a state certainly negative."""
    ring, model = equations.ring, equations.model

    def short(expression: sp.Expr) -> sp.Expr:
        return _unsigned(factored(expression, model.domain, equations.brackets, MOST_TERMS))

    coefficients = [short(ring.expression(c)) for c in reversed(coefficients_in(ring, chain.left[0], kept))]
    if coefficients[0].as_coeff_Mul()[0] < 0:
        coefficients = [-c for c in coefficients]
    known = {kept: short(-coefficients[1] / coefficients[0])} if len(coefficients) == 2 else {}
    for symbol, constant, slope in reversed(chain.steps):
        known[symbol] = short(substituted(-ring.expression(constant) / ring.expression(slope), known))
    formulas_ring = Ring(known.values(), equations.brackets)
    for formula in known.values():
        above, below = formulas_ring.fraction(formula)
        if has_one_sign(above) and has_one_sign(below) and above.coeffs()[0] * below.coeffs()[0] < 0:
            return None
    return EndemicFormulas(kept, tuple(coefficients), {s.name: known.get(s, s) for s in model.state_symbols})


def _unsigned(whole: sp.Expr) -> sp.Expr:
    """The product with a leading minus sign moved into a difference, so that -(1 - r)/b reads (r - 1)/b."""
    number, factors = whole.as_coeff_mul()
    if not (whole.is_Mul and number < 0):
        return whole
    for factor in factors:
        if factor.is_Add and any(term.could_extract_minus_sign() for term in factor.args):
            return sp.Mul(-number, -factor, *(other for other in factors if other != factor))
    return whole
