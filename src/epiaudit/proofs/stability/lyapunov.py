"""Checking a candidate Lyapunov function."""

from dataclasses import dataclass

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions, Certificate
from epiaudit.algebra.evaluation import BRANCHING
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.rational import factored, is_zero, tidy
from epiaudit.analysis.bookkeeping.classes import without_infection
from epiaudit.analysis.local_stability import State, coordinates, model_and_rates
from epiaudit.analysis.reproduction.disease_free import disease_free_state
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.proofs.stability.certificates import Conditions, existence, relations, with_r0


@dataclass(frozen=True)
class Lyapunov:
    """A `function` V, its `derivative` along the flow, and the certificate that this is <= 0.

    `definite_in` lists states such that V is proved zero when they all take their equilibrium values, and positive
    otherwise. `flat_in` lists those that V does not notice when they alone move. `positive_definite` is True if the
    first are all the states, False if there is a flat one or V is not zero at the equilibrium, and otherwise None.
    A function of the infected states alone is never definite: it needs LaSalle's principle, which is not checked here.
    """

    function: sp.Expr
    derivative: sp.Expr
    non_increasing: Certificate
    positive_definite: bool | None
    definite_in: tuple[str, ...]
    flat_in: tuple[str, ...]


def lyapunov(model: Model, function: str | sp.Expr, given: Conditions = (), at: State | None = None) -> Lyapunov:
    """Examine V for the equilibrium `at`, by default the disease-free one, under conditions as in `sign_certificate`.

    Definiteness is proved for a sum of functions of one state each, whose slopes have the sign of x - x*. That covers
    linear functions, sums of squares of single states, and Volterra's x - x* - x* log(x/x*).

    >>> from epiaudit import from_yaml
    >>> sir = from_yaml("{equations: {S: b - beta*S*I - mu*S, I: beta*S*I - (gamma + mu)*I}, infected: [I]}")
    >>> found = lyapunov(sir, "S - b/mu - b/mu*log(S*mu/b) + I", given="R0 <= 1")
    >>> found.non_increasing.proved, found.positive_definite
    (True, True)
    """
    at = disease_free_state(model) if at is None else at
    candidate, conditions = with_r0(model, function), relations(model, given, function)
    model, _ = model_and_rates(model, at)
    conditions = [*existence(model, at), *conditions]
    candidate, centre = model.expression(candidate), coordinates(model, at)
    if any(part.has(*centre) for part in candidate.atoms(*BRANCHING)):
        raise NotApplicable("the function must be smooth: it cannot take a min, max, abs or piecewise of the states.")
    slopes = Expansion({}, model.state_symbols).gradient(candidate)
    change = sp.Add(*(slopes.get(sp.Symbol(state), 0) * rate for state, rate in model.rates.items()))
    derivative = tidy(change, model.domain)
    region = Assumptions(model.domain, conditions)
    decreasing = region.certify(derivative, "<=")
    if decreasing.holds is None:
        decreasing = _by_parts(derivative, model, region) or decreasing

    parameters = Assumptions(model.domain, [condition for condition in conditions if not condition.has(*centre)])
    height = Expansion(centre).value(candidate)
    definite: tuple[str, ...] = ()
    if is_zero(height, model.values) and all(_rises_away(x, slopes[x], centre, parameters) for x in slopes):
        definite = tuple(state.name for state in centre if state in slopes)
    flat = tuple(state.name for state in centre if _is_flat(candidate, state, centre, model))
    is_definite = None
    if definite == model.states:
        is_definite = True
    elif flat or _can_be_nonzero(height, parameters):
        is_definite = False
    return Lyapunov(candidate, derivative, decreasing, is_definite, definite, flat)


def _is_flat(function: sp.Expr, state: sp.Symbol, centre: dict[sp.Symbol, sp.Expr], model: Model) -> bool:
    """Whether the function stays zero when this state alone leaves the centre."""
    others = {other: value for other, value in centre.items() if other != state}
    return bool(is_zero(Expansion(others).value(function), model.values))


def _rises_away(state: sp.Symbol, slope: sp.Expr, centre: dict[sp.Symbol, sp.Expr], parameters: Assumptions) -> bool:
    """Whether a slope depends on no other state, and has the sign of the state's distance from the centre."""
    ratio = factored(slope / (state - centre[state]))
    return not ratio.has(*(centre.keys() - {state})) and bool(parameters.certify(ratio, ">").proved)


def _can_be_nonzero(height: sp.Expr, parameters: Assumptions) -> bool:
    return height is not sp.nan and any(parameters.certify(height, sign).holds is False for sign in (">=", "<="))


def _by_parts(derivative: sp.Expr, model: Model, region: Assumptions) -> Certificate | None:
    """A proof for the part without infection and the rest separately: the first is often a square."""
    healthy = without_infection(model).value(derivative)
    if healthy is sp.nan or not all(region.certify(part, "<=").proved for part in (healthy, derivative - healthy)):
        return None
    return Certificate(derivative, "<=", True, None, "its part without infection has this sign, and so has the rest")
