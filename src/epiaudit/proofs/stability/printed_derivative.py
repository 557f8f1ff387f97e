"""Checking a printed Lyapunov function of Volterra's type, or its derivative, with no formula for the equilibrium."""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.rational import TooLarge, factored, is_zero
from epiaudit.errors import InputError, require
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import Proof, relation
from epiaudit.proofs.stability.entropy import (
    Ratios,
    Shape,
    Sum,
    balancer,
    meaning_of_h,
    signed_terms,
    why_signed,
    written_sum,
)
from epiaudit.proofs.stability.matrices import linearised
from epiaudit.proofs.threshold import assumptions_of

USING = "By the equations that a positive equilibrium satisfies,"
NOT_STRICT = "such a sum is zero at the equilibrium, so it has no strict sign."


def prove_sign_at_endemic(model: Model, expression: sp.Expr, sign: str, given: Sequence[sp.Rel] = ()) -> Proof:
    """Prove `expression sign 0` for all positive states, where starred states are any positive equilibrium.

    Nothing is claimed of whether there is one.
    """
    if model.events or model.depends_on_time:
        return Proof(False, tried=("No method applies: time or events change the equations.",))
    conditions = [model.expression(condition) for condition in given]
    conditions = [condition for condition in conditions if condition.is_Relational]
    ratios = Ratios(model.state_symbols, assumptions_of(model, tuple(conditions)))
    rates = [rate for state, rate in model.rates.items() if state not in model.tallies]
    balances = [relation(ratios.at_rest(rate), "==") for rate in rates]
    methods = {"A sum of Volterra terms": _as_entropies, "A sum of squares": _as_squares, "Its factors": _directly}
    tried = []
    for name, method in methods.items():
        try:
            step = method(model.expression(expression), sign, ratios, balances)
            return Proof(True, (step, meaning_of_h(model)) if method is _as_entropies else (step,))
        except InputError as error:
            tried.append(f"{name}: {error}")
        except (TooLarge, ZeroDivisionError):
            tried.append(f"{name}: the formulas grow too large.")
    return Proof(False, tried=tuple(tried))


def _as_entropies(expression: sp.Expr, sign: str, ratios: Ratios, balances: list[sp.Rel]) -> str:
    """Write each term a*m as a*h(m) + a + a*ln(m). What is left beside the terms in h must cancel."""
    require(sign in ("<=", ">="), NOT_STRICT)
    balanced = balancer(balances, ratios)
    whole, logarithms = Sum(), defaultdict(list)
    for monomial, coefficient in terms_in(expression, ratios.stars).items():
        if isinstance(monomial, sp.log):
            monomial, size = monomial.args[0], coefficient
        else:
            size = coefficient * ratios.at_rest(monomial)
            if not is_zero(balanced(size)):
                whole.add(size, monomial, ratios, is_loss=ratios.facts.proves(size, "<="))
        for base, power in _powers(monomial, ratios).items():
            logarithms[base].append(power * size)
    leftovers = [ratios.at_rest(expression), *(sp.Add(*parts) for parts in logarithms.values())]
    require(all(is_zero(balanced(each)) for each in leftovers), "its constants and logarithms do not cancel.")
    return _as_sum(whole.by_shape(ratios), sign, ratios, balances)


def _as_squares(expression: sp.Expr, sign: str, ratios: Ratios, balances: list[sp.Rel]) -> str:
    """Complete the squares of a quadratic in the states that is flat at the equilibrium."""
    require(sign in ("<=", ">="), NOT_STRICT)
    balanced, states = balancer(balances, ratios), list(ratios.stars)
    polynomial = factored(balanced(expression))
    slopes = Expansion({}, states).gradient(polynomial)
    curvature = linearised({state: slopes.get(state, sp.S.Zero) for state in states}, {})
    require(not curvature.has(*states), "it is not a quadratic in the states.")
    lower_terms = [ratios.at_rest(each) for each in [polynomial, *slopes.values()]]
    require(all(is_zero(balanced(each)) for each in lower_terms), "it is not flat at the equilibrium.")
    form, squares = curvature / 2, {}
    gaps = sp.Matrix([state - star for state, star in ratios.stars.items()])
    for index in range(len(states)):
        row, pivot = form.row(index).applyfunc(factored), factored(form[index, index])
        if not any(row):
            continue
        require(ratios.facts.also(*balances).proves(pivot, sign[0]), "completing the squares leaves a wrong sign.")
        base = (row / pivot).dot(gaps)
        squares[Shape(rf"\left({as_latex(base)}\right)^2", base)] = pivot
        form -= row.T * row / pivot
    return _as_sum(squares, sign, ratios, balances)


def _directly(expression: sp.Expr, sign: str, ratios: Ratios, balances: list[sp.Rel]) -> str:
    if sign == "==":
        require(is_zero(balancer(balances, ratios)(expression)), "it is not shown to vanish.")
        return f"{USING} it is identically zero."
    require(ratios.facts.also(*balances).proves(expression, sign), "they are not shown to have this sign.")
    return f"{USING} it is a product of squares and of factors whose terms all have one sign."


def _as_sum(written: dict[Shape, sp.Expr], sign: str, ratios: Ratios, balances: list[sp.Rel]) -> str:
    terms = signed_terms([written], ratios.facts.also(*balances), balancer(balances, ratios), sign)
    return f"{USING} it equals ${written_sum(terms, ratios.facts, sign)}$. {why_signed(terms, sign)}"


def _powers(monomial: sp.Expr, ratios: Ratios) -> dict[sp.Expr, sp.Expr]:
    """List the positive factors of a monomial that hold a state, with their exponents."""
    powers = {}
    for factor in sp.Mul.make_args(monomial):
        base, power = factor.as_base_exp()
        is_plain = ratios.facts.proves(base, ">") and not power.has(*ratios.stars)
        require(is_plain, "a term is not a product of positive factors.")
        if base.has(*ratios.stars):
            powers[base] = power
    return powers
