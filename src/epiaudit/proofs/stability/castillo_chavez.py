"""The conditions of Castillo-Chavez, Feng and Huang (2002) for global stability of the disease-free state."""

from dataclasses import dataclass

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions, Certificate
from epiaudit.algebra.evaluation import BRANCHING
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.hurwitz import characteristic_polynomial, routh_hurwitz
from epiaudit.algebra.rational import factored, is_zero, tidy
from epiaudit.algebra.verdicts import all_hold
from epiaudit.analysis.bookkeeping.classes import without_infection
from epiaudit.analysis.bookkeeping.conservation import totals_of
from epiaudit.analysis.bookkeeping.invariance import invariant_region
from epiaudit.analysis.bookkeeping.terms import Terms
from epiaudit.analysis.local_stability import jacobian, on_level
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.numerics.totals import Totals
from epiaudit.proofs.proof import relation
from epiaudit.proofs.stability.certificates import Conditions, existence, relations
from epiaudit.proofs.stability.matrices import linearised


@dataclass(frozen=True)
class CastilloChavez:
    """For X' = F(X, I) and I' = G(X, I) = A I - G-hat, with A the derivative of G in I at the disease-free state.

    H1: the disease-free state attracts all positive solutions of X' = F(X, 0). H2: A is Metzler and G-hat >= 0 on the
    `region`. Each is True if proved for all admissible parameters, False if refuted for some, and otherwise None.
    A share that has no `range` may exceed 1 in a witness, so read the witness before blaming the model.
    `g_hat` keeps the model's definitions. `rows` certifies its entries, and `metzler` those of A off the diagonal.
    """

    h1: bool | None
    h1_reason: str
    A: sp.ImmutableMatrix
    g_hat: dict[str, sp.Expr]
    rows: dict[str, Certificate]
    metzler: dict[tuple[str, str], Certificate]
    region: tuple[sp.Rel, ...]

    @property
    def h2(self) -> bool | None:
        return all_hold(certificate.holds for certificate in [*self.rows.values(), *self.metzler.values()])

    @property
    def holds(self) -> bool | None:
        """True if both are proved, and otherwise None: they are only sufficient, so to miss them refutes nothing."""
        return True if self.h1 and self.h2 else None


def castillo_chavez_conditions(model: Model, given: Conditions = ()) -> CastilloChavez:
    """Check H1 and H2, under which the disease-free state is globally asymptotically stable when R0 < 1.

    The region is the one that `invariant_region` proves, with a conserved total at its disease-free value. Conditions
    in `given`, such as "S <= Lambda/mu", narrow it; that it is then still invariant is not checked. H1 is decided when
    the uninfected equations are linear, apart from states that follow a scalar equation of their own.

    >>> from epiaudit import load
    >>> found = castillo_chavez_conditions(load("two_sex"))
    >>> found.h1, found.h2, found.g_hat["x3"]
    (True, True, beta1*c1*eta1*theta1*x4*(-x1 + xi1/mu))
    """
    free = disease_free_state(model)
    stated = [free.model.expression(condition) for condition in relations(model, given)]
    model = free.model
    if None in free.formulas.values():
        raise NotApplicable("H1 and H2 need the disease-free state in closed form. Give disease_free or initial.")
    if any(rate.has(*BRANCHING) for rate in model.rates.values()):
        raise NotApplicable("H1 and H2 need smooth equations, without min, max or piecewise.")
    conditions = [*existence(model, free), *_invariant_bounds(free), *stated]
    region = Assumptions(model.domain, conditions)
    parameters = Assumptions(model.domain, [condition for condition in conditions if not condition.has(*free.state)])

    names = model.infected
    positions = [model.states.index(name) for name in names]
    A = jacobian(model, free).extract(positions, positions).applyfunc(lambda entry: tidy(entry, model.domain))
    metzler = {}
    for (row, column), entry in sorted(A.todok().items()):
        if row != column:
            metzler[names[row], names[column]] = parameters.certify(entry, ">=")
    g_hat, rows = {}, {}
    for state in names:
        g_hat[state] = _g_hat(free, state)
        rows[state] = region.certify(model.expression(g_hat[state]), ">=")
    h1, reason = _h1(free, parameters)
    return CastilloChavez(h1, reason, A, g_hat, rows, metzler, tuple(conditions))


def _invariant_bounds(free: DiseaseFree) -> list[sp.Rel]:
    bounds = []
    for population in invariant_region(free.model).populations:
        total = sp.Add(*map(sp.Symbol, population.states))
        if population.bound is not None:
            bounds.append(relation(total, "<=", population.bound))
        elif population.bounded:  # it never increases, so every level bounds an invariant region
            sign = "==" if population.conserved else "<="
            bounds.append(relation(total, sign, free.at(total)))
    return bounds


def _g_hat(free: DiseaseFree, state: str) -> sp.Expr:
    """Each written term's linearisation less the term itself, so that linear terms drop out."""
    model, parts = free.model, []
    infected = list(map(sp.Symbol, model.infected))
    expansion = Expansion(free.state, infected)
    for term in Terms(model).of(model.equations[state].expression):
        slopes = expansion.gradient(model.expression(term))
        linear = sp.Add(*(tidy(slope, model.domain) * symbol for symbol, slope in slopes.items()))
        if not is_zero(linear - model.expression(term), model.values):
            parts.append(tidy(linear, model.domain) - term)
    return sp.factor_terms(sp.Add(*parts), fraction=False, clear=False)


def _h1(free: DiseaseFree, parameters: Assumptions) -> tuple[bool | None, str]:
    """Whether the disease-free state attracts without infection, and why."""
    model, healthy = free.model, without_infection(free.model)
    states = [symbol for symbol in model.state_symbols if symbol.name not in model.infected]
    linear, reasons = {}, []
    for state in states:
        rate = factored(healthy.value(model.rates[state.name]), model.domain)
        slopes = Expansion({}, states).gradient(rate)
        if not any(factored(slope).has(*states) for slope in slopes.values()):
            linear[state] = rate
            continue
        pull = factored(rate / (state - free.state[state]), model.domain)
        is_scalar = slopes.keys() == {state}
        if is_scalar and parameters.certify(pull, "<=").holds is False:
            return False, f"without infection {state} can move away from its disease-free value"
        if not is_scalar or not parameters.certify(pull, "<").proved:
            return None, f"without infection the equation of {state} is nonlinear, and is not shown to converge"
        reasons.append(f"{state} always moves towards its disease-free value")
    names = [state.name for state in linear]
    try:
        totals = Totals.among(names, totals_of(model.rates, {}))
        polynomial = characteristic_polynomial(on_level(linearised(linear, {}).applyfunc(factored), totals))
        holds = all_hold(parameters.certify(quantity, ">").holds for quantity in routh_hurwitz(polynomial).values())
    except NotApplicable as error:
        return None, str(error)
    if linear:
        outcome = {True: "meet", False: "can fail", None: "are not shown to meet"}[holds]
        reasons.append(f"the linear equations of {', '.join(names)} {outcome} Routh-Hurwitz")
    return holds, f"without infection {', and '.join(reasons)}"
