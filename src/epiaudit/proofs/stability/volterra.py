"""Checking a printed Lyapunov function of Volterra's type, or its derivative, with no formula for the equilibrium."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.rational import TooLarge, factored, is_zero
from epiaudit.analysis.bookkeeping.classes import counters
from epiaudit.errors import InputError, require
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import Proof, Side, relation
from epiaudit.proofs.stability.entropy import H, Ratios, Shape, Sum, signed_terms, why_signed, written_sum
from epiaudit.proofs.stability.facts import Facts
from epiaudit.proofs.stability.system import linearised, share_bounds, taken_as_given

USING = "By the equations that a positive equilibrium satisfies,"
NOT_STRICT = "such a sum is zero at the equilibrium, so it has no strict sign."


def prove_sign_at_endemic(
    model: Model, expression: sp.Expr, sign: str, given: Sequence[sp.Rel] = (), side: Side | None = None
) -> Proof:
    """That `expression sign 0` for all positive states, where starred states are any positive equilibrium.

    Nothing is claimed of whether there is one.
    """
    if model.events or model.depends_on_time:
        return Proof(False, tried=("No method applies: time or events change the equations.",))
    conditions = [model.expression(condition) for condition in given]
    conditions = [condition for condition in conditions if condition.is_Relational]
    shares = share_bounds(model) if side else []
    remarks = [taken_as_given(shares)] if shares else []
    ratios = Ratios(model.state_symbols, Facts(model.domain.assuming(shares), given=conditions))
    counting = counters(model.rates, keep=model.infected)
    balances = [relation(ratios.at_rest(rate), "==") for state, rate in model.rates.items() if state not in counting]
    methods = {"A sum of terms in $h$": _as_entropies, "A sum of squares": _as_squares, "Its factors": _directly}
    tried = []
    for name, method in methods.items():
        try:
            return Proof(True, (*remarks, method(model.expression(expression), sign, ratios, balances)))
        except InputError as error:
            tried.append(f"{name}: {error}")
        except (TooLarge, ZeroDivisionError):
            tried.append(f"{name}: the formulas grow too large.")
    return Proof(False, tried=tuple(tried))


def _as_entropies(expression: sp.Expr, sign: str, ratios: Ratios, balances: list[sp.Rel]) -> str:
    """A term a*m is a*h(m) + a + a*ln(m). What is left beside the terms in h must cancel."""
    require(sign in ("<=", ">="), NOT_STRICT)
    balanced = _balancer(balances, ratios)
    whole, logarithms = Sum(), defaultdict(list)
    for carrier, coefficient in terms_in(expression, ratios.stars).items():
        if isinstance(carrier, sp.log):
            carrier, size = carrier.args[0], coefficient
        else:
            size = coefficient * ratios.at_rest(carrier)
            if not is_zero(balanced(size)):
                whole.add(size, carrier, ratios, is_loss=ratios.facts.always(size, "<="))
        for base, power in _powers(carrier, ratios).items():
            logarithms[base].append(power * size)
    leftovers = [ratios.at_rest(expression), *(sp.Add(*parts) for parts in logarithms.values())]
    require(all(is_zero(balanced(each)) for each in leftovers), "its constants and logarithms do not cancel.")
    written = whole.by_shape(ratios)
    rewritten = {shape: balanced(coefficient) for shape, coefficient in written.items()}
    return f"{_as_sum([written, rewritten], sign, ratios.facts, balances)} {H}"


def _as_squares(expression: sp.Expr, sign: str, ratios: Ratios, balances: list[sp.Rel]) -> str:
    """A quadratic in the states that is flat at the equilibrium, by completing the squares."""
    require(sign in ("<=", ">="), NOT_STRICT)
    balanced, states = _balancer(balances, ratios), list(ratios.stars)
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
        require(ratios.facts.holds(pivot, sign[0], balances), "completing the squares leaves a wrong sign.")
        base = (row / pivot).dot(gaps)
        squares[Shape(rf"\left({as_latex(base)}\right)^2", base)] = pivot
        form -= row.T * row / pivot
    return _as_sum([squares], sign, ratios.facts, balances)


def _directly(expression: sp.Expr, sign: str, ratios: Ratios, balances: list[sp.Rel]) -> str:
    if sign == "==":
        require(is_zero(_balancer(balances, ratios)(expression)), "it is not shown to vanish.")
        return f"{USING} it is identically zero."
    require(ratios.facts.holds(expression, sign, balances), "they are not shown to have this sign.")
    return f"{USING} it is a product of squares and of factors whose terms all have one sign."


def _as_sum(forms: list[dict[Shape, sp.Expr]], sign: str, facts: Facts, balances: list[sp.Rel]) -> str:
    terms = signed_terms(forms, facts, sign, balances)
    return f"{USING} it equals ${written_sum(terms, facts, sign)}$. {why_signed(terms, sign)}"


def _balancer(balances: list[sp.Rel], ratios: Ratios) -> Callable[[sp.Expr], sp.Expr]:
    """A function that simplifies a formula by the equilibrium equations.

    Each equation is solved for a parameter if it can be, and otherwise for a state.
    """
    solutions: dict[sp.Symbol, sp.Expr] = {}
    stars = set(ratios.stars.values())
    for balance in reversed(balances):
        gap = factored(substituted(balance.lhs, solutions))
        for symbol in sorted(gap.free_symbols, key=lambda each: (each in stars, each.name)):
            terms = terms_in(sp.numer(gap), [symbol])
            slope = terms.get(symbol, sp.S.Zero)
            is_signed = ratios.facts.always(slope, ">") or ratios.facts.always(slope, "<")
            if terms.keys() == {symbol, 1} and is_signed:
                step = {symbol: -terms[sp.S.One] / slope}
                solutions = {earlier: substituted(value, step) for earlier, value in solutions.items()} | step
                break
    return partial(substituted, replacements=solutions)


def _powers(carrier: sp.Expr, ratios: Ratios) -> dict[sp.Expr, sp.Expr]:
    """The positive factors of a carrier that hold a state, with their exponents."""
    powers = {}
    for factor in sp.Mul.make_args(carrier):
        base, power = factor.as_base_exp()
        is_plain = ratios.facts.always(base, ">") and not power.has(*ratios.stars)
        require(is_plain, "a term is not a product of positive factors.")
        if base.has(*ratios.stars):
            powers[base] = power
    return powers
