"""The direction of the bifurcation at R0 = 1: proved for all parameters, or certified at some values."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq_poly

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.evaluation import PRECISION, Evaluator, as_float
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.rational import Ring, TooLarge, coefficients_in, factored
from epiaudit.analysis.bifurcation.centre_manifold import centre_manifold, moving_parts, with_varying
from epiaudit.analysis.bifurcation.centre_manifold_formulas import Linearised, linearised
from epiaudit.analysis.equilibria.cases import smooth_cases
from epiaudit.analysis.equilibria.enclosure import infection_decays
from epiaudit.analysis.equilibria.implicit import Field
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.errors import InputError, NotApplicable
from epiaudit.model.model import Model
from epiaudit.numerics.newton import isolated_root
from epiaudit.proofs.equilibria.hypothesis import Hypothesis, hypothesis_of
from epiaudit.proofs.proof import Proof, relation, shown

MOST_COUPLED = 3  # infected states that receive new infections, for null vectors in closed form
MOST_PARAMETERS = 25  # for formulas that serve at all values

Direction = Literal["forward", "backward"]


@dataclass(frozen=True)
class CertifiedDirection:
    """The `direction` at the `critical_value`, proved in interval arithmetic, or None with the `reason`.

    `critical` is an interval around that value. `a` and `b` are scaled as by `centre_manifold`.
    """

    direction: Direction | None
    critical: arb | None = None
    a: float | None = None
    b: float | None = None
    reason: str = ""

    @property
    def critical_value(self) -> float | None:
        return None if self.critical is None else float(self.critical)


@dataclass(frozen=True)
class _Coefficients:
    """Where the `residuals` vanish and a `part` of R0 is 1, `w` and `v` are null vectors, which give `a` and `b`."""

    part: Part
    w: Field
    v: Field
    a: sp.Expr
    b: sp.Expr
    residuals: tuple[sp.Expr, ...]


class _Crossing(NamedTuple):
    """A `critical` value of the parameter, its `distance` from the given one, and an evaluator `at` it."""

    distance: float
    critical: arb
    coefficients: _Coefficients
    at: Evaluator


def prove_direction(model: Model, parameter: str, direction: Direction, given: Sequence[sp.Rel] = ()) -> Proof:
    """Prove the direction wherever the parameters meet the conditions and a part of R0 that `parameter` moves is 1.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {I: b*I*(1 + k*I)*(1 - I) - I}, infected: [I]}")
    >>> [prove_direction(sis, "b", way, [sp.Symbol("k") > 1]).proved for way in ("forward", "backward")]
    [False, True]
    """
    steps: list[str] = []
    try:
        varying = with_varying(model, parameter)
        if varying.parameters.keys() != model.parameters.keys():
            steps += reproduction_number(model).notices
        hypothesis = hypothesis_of(varying, given)
        for part in moving_parts(varying, parameter):
            steps += _proof_for(hypothesis, parameter, part, direction)
    except InputError as error:
        return Proof(False, tried=(f"The centre manifold: {str(error).rstrip('.')}.",))
    except (TooLarge, ZeroDivisionError):
        return Proof(False, tried=("The centre manifold: the formulas grow too large.",))
    return Proof(True, (*steps, f"By Theorem 4.1 of Castillo-Chavez and Song (2004), the bifurcation is {direction}."))


def certified_direction(model: Model, parameter: str, values: Mapping[Any, Any]) -> CertifiedDirection:
    """The direction at exact values of the other parameters, where `parameter` moves to the nearest critical value.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {I: b*I*(1 + k*I)*(1 - I) - 2*I}, infected: [I]}")
    >>> certified_direction(sis, "b", {"k": 3}).direction, certified_direction(sis, "b", {"k": 1}).direction
    ('backward', None)
    """
    symbol = sp.Symbol(parameter)
    try:
        there = model.with_values({str(name): value for name, value in values.items()})
        point = {**there.domain.typical([symbol]), **there.values}
        there.with_values({parameter: point[symbol]}).require_values()
        if _serves_all_values(model, parameter):
            with suppress(InputError, TooLarge):
                return _certified(model, symbol, point)
        others = {s.name: value for s, value in there.values.items() if s != symbol}
        return _certified(there.with_constants(others), symbol, point)
    except InputError as error:
        return CertifiedDirection(None, reason=str(error))
    except (TooLarge, ZeroDivisionError):
        return CertifiedDirection(None, reason="the formulas grow too large.")


def _proof_for(hypothesis: Hypothesis, parameter: str, part: Part, direction: Direction) -> list[str]:
    model, symbol = hypothesis.model, sp.Symbol(parameter)
    free = hypothesis.disease_free()
    sign, word = ("<", "negative") if direction == "forward" else (">", "positive")
    if not all(reproduction_number(model).matrices.hypotheses.values()):
        raise NotApplicable("the hypotheses of the next-generation method are not met")
    exists = [relation(size, ">") for size in free.state.values() if size != 0]
    hypothesis = hypothesis.within(*(each for each in exists if not hypothesis.proves(each.lhs, ">")))
    for coefficients, region, where in _thresholds(hypothesis, symbol, part):
        if region.proves(coefficients.a, sign) and region.is_nonzero(coefficients.b):
            return [
                f"{where} the Jacobian at the disease-free state has null vectors $w$ and $v$, which are positive in "
                f"the infected states of `{part.name}`. Take both to be 1 at `{part.states[0]}`.",
                f"The coefficient $b$, {shown(coefficients.b, 'a long formula')}, is not zero.",
                f"The coefficient $a$, {shown(coefficients.a, 'a long formula')}, is {word}.",
            ]
    raise NotApplicable(f"a {sign} 0 and b != 0 are not proved wherever {part.name} is 1")


def _thresholds(
    hypothesis: Hypothesis, symbol: sp.Symbol, part: Part
) -> Iterator[tuple[_Coefficients, Hypothesis, str]]:
    """Ways to write the coefficients, each with a region that covers the threshold, the plainest first."""
    model, anywhere = hypothesis.model, f"Where `{part.name}` is 1,"
    explicit = None
    if _is_small(model, part):
        with suppress(NotApplicable):
            explicit = _coefficients(model, symbol, part.states[0], in_closed_form=True)
    if explicit:
        critical = _linear_root(explicit.residuals[0], symbol, hypothesis)
        if critical is not None:
            a = factored(substituted(explicit.a, {symbol: critical}), model.domain)
            b = factored(substituted(explicit.b, {symbol: critical}), model.domain)
            where = f"`{part.name}` is 1 where `{symbol}` is {shown(critical, 'at its critical value')}. There"
            yield replace(explicit, a=a, b=b), _at_critical(hypothesis, symbol, critical), where
        yield explicit, hypothesis.within(relation(explicit.residuals[0], "==")), anywhere
    implicit = _coefficients(model, symbol, part.states[0], in_closed_form=False)
    yield implicit, hypothesis, anywhere
    yield implicit, hypothesis.within(*(relation(each, "==") for each in implicit.residuals)), anywhere


@lru_cache(maxsize=64)
def _coefficients(model: Model, symbol: sp.Symbol, anchor: str, in_closed_form: bool) -> _Coefficients:
    """Without closed forms, the part's entries of w and v are unknown positive numbers (Perron and Frobenius)."""
    part, system = reproduction_number(model).part(anchor), linearised(model)
    states = list(map(sp.Symbol, [anchor] if in_closed_form else part.states))
    w = system.right_vector(_entries("w", states, model))
    v = system.left_vector(_entries("v", states, model))
    residuals = tuple(system.row_times(state, w) for state in states)
    return _Coefficients(part, w, v, system.a(v, w), system.b(v, w, symbol), residuals)


def _is_small(model: Model, part: Part) -> bool:
    """Whether the part's null vectors are practical in closed form."""
    receiving = {row for row, _ in reproduction_number(model).matrices.gains if row in part.states}
    return len(receiving) <= MOST_COUPLED


def _entries(letter: str, states: Sequence[sp.Symbol], model: Model) -> Field:
    """A null vector's entries at these states: 1 at the first, and a new symbol at each other."""
    while any(f"{letter}_{state}" in model.names for state in states):
        letter += letter[0]
    return {state: sp.Symbol(f"{letter}_{state}") for state in states} | {states[0]: sp.S.One}


def _linear_root(residual: sp.Expr, symbol: sp.Symbol, hypothesis: Hypothesis) -> sp.Expr | None:
    """The value of the symbol at every zero of the residual, if that is linear in it."""
    ring = Ring([residual, symbol])
    numerator, _ = ring.fraction(residual)
    coefficients = [ring.expression(each) for each in coefficients_in(ring, numerator, symbol)]
    if len(coefficients) != 2 or any(each.has(symbol) for each in coefficients):
        return None
    constant, slope = coefficients
    if not (hypothesis.is_nonzero(slope) or hypothesis.is_nonzero(constant)):
        return None
    return factored(-constant / slope, hypothesis.model.domain)


def _at_critical(hypothesis: Hypothesis, symbol: sp.Symbol, critical: sp.Expr) -> Hypothesis:
    """The hypothesis on the other parameters, with the critical value inside its range."""
    model, conditions = hypothesis.model, []
    low, high = model.domain.bounds_of(symbol)
    for side, end in ((1, low), (-1, high)):
        if end.is_finite and not hypothesis.proves(side * (critical - end), ">"):
            conditions.append(relation(side * (critical - end), ">"))
    for condition in (*hypothesis.conditions, *model.domain.conditions):
        left, right = (substituted(each, {symbol: critical}) for each in condition.args)
        if factored(left - right).free_symbols:  # what is left of R0 < 1 says nothing
            conditions.append(condition.func(left, right, evaluate=False))
    return Hypothesis(model, dict.fromkeys(conditions))


@lru_cache(maxsize=32)
def _serves_all_values(model: Model, parameter: str) -> bool:
    """Whether formulas in all the parameters are practical and general. They make each further point quick."""
    if len(model.parameters) > MOST_PARAMETERS:
        return False
    try:
        hypothesis_of(model, ()).disease_free()
        for part in moving_parts(model, parameter):
            _coefficients(model, sp.Symbol(parameter), part.states[0], in_closed_form=_is_small(model, part))
    except (InputError, TooLarge, ZeroDivisionError):
        return False
    return True


def _certified(model: Model, symbol: sp.Symbol, point: Field) -> CertifiedDirection:
    model = with_varying(model, symbol.name)
    system = linearised(model)
    low, high = map(float, model.domain.bounds_of(symbol))
    crossings = []
    for part in moving_parts(model, symbol.name):
        coefficients = _coefficients(model, symbol, part.states[0], in_closed_form=_is_small(model, part))
        for root in _roots(model, coefficients, symbol, point):
            if low <= root[symbol] <= high and _is_threshold(system, coefficients, point | root):
                distance = abs(float(root[symbol]) - float(point[symbol]))
                crossings.append(_Crossing(distance, root[symbol], coefficients, Evaluator(point | root)))
    if not crossings:
        return CertifiedDirection(None, reason=f"no admissible {symbol} was proved to make R0 cross 1.")
    _, critical, coefficients, at = min(crossings, key=lambda crossing: crossing.distance)
    infected = list(map(sp.Symbol, model.infected))
    size = at.ball(sp.Add(*(coefficients.w.get(state, 0) for state in infected)))
    product = at.ball(sp.Add(*(coefficients.w.get(state, 0) * coefficients.v.get(state, 0) for state in infected)))
    a, b = as_float(at.ball(coefficients.a) / (size * product)), as_float(at.ball(coefficients.b) / product)
    if not (abs(a) > 0 and abs(b) > 0):
        return CertifiedDirection(None, critical, a, b, "a or b is zero, so terms of higher order decide.")
    return CertifiedDirection("backward" if a > 0 else "forward", critical, a, b)


def _roots(model: Model, coefficients: _Coefficients, symbol: sp.Symbol, point: Field) -> list[dict[sp.Symbol, arb]]:
    """Enclosures of the parameter, and of any unknown entries of w and v, at which the Jacobian is singular."""
    fixed = {s: value for s, value in point.items() if s != symbol}
    residual = Expansion(fixed).value(coefficients.residuals[0])
    ring = Ring([residual, symbol])
    if len(coefficients.residuals) == 1 and ring.generators == [symbol]:
        numerator, _ = ring.fraction(residual)
        numbers = [sum(each.coeffs()) for each in coefficients_in(ring, numerator, symbol)]
        with ctx.workprec(PRECISION):
            roots: list[Any] = fmpq_poly(numbers).complex_roots()
        return [{symbol: root.real} for root, _ in roots if root.imag.is_zero()]
    values = {key.name: value for key, value in point.items() if key.name in model.names}
    near = centre_manifold(model.with_values(values), symbol.name)
    anchor, *others = coefficients.part.states[: len(coefficients.residuals)]
    start, equations = {symbol: near.critical_value}, list(coefficients.residuals)
    for state in map(sp.Symbol, others):
        start[coefficients.w[state]] = near.w[state.name] / near.w[anchor]
        start[coefficients.v[state]] = near.v[state.name] / near.v[anchor]
        equations.append(linearised(model).column_times(state, coefficients.v))
    root = isolated_root(equations, start, fixed)
    return [root] if root else []


def _is_threshold(system: Linearised, coefficients: _Coefficients, point: Field) -> bool:
    """Whether zero is the leading eigenvalue, of this part alone, at a disease-free state that makes sense."""
    r0, at = reproduction_number(system.free.model), Evaluator(point)
    if not (r0.matrices.admits(point) and system.free.stable):
        return False
    if not any(case.holds_around(system.free.state | point) for case in smooth_cases(system.free.model)):
        return False
    if not all(at.sign(coefficients.w.get(sp.Symbol(state), sp.S.Zero)) == 1 for state in coefficients.part.states):
        return False
    rivals = [other for other in r0.parts if other.states != coefficients.part.states]
    return all(infection_decays(r0.matrices, rival.states, at) for rival in rivals)
