"""The direction of the bifurcation at R0 = 1 (Castillo-Chavez and Song 2004, Theorem 4.1)."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import sympy as sp
from flint import arb, ctx
from scipy.linalg import null_space

from epiaudit.algebra.adjoint import Slopes, as_rational, gradient_at
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import PRECISION, Evaluator, as_float, value_at
from epiaudit.analysis.bookkeeping.conservation import total_text
from epiaudit.analysis.equilibria.implicit import (
    Field,
    Rows,
    acting_classes,
    along_disease_free,
    jacobian_rows,
    linear_solution,
    reduced_equations,
    with_free_parameter,
)
from epiaudit.analysis.equilibria.steady import tally_hint
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.analysis.reproduction.threshold import threshold
from epiaudit.analysis.sensitivity.elasticities import elasticities
from epiaudit.errors import NotApplicable, require, unknown
from epiaudit.formats.scenario import scenario_of, switch_names
from epiaudit.model.model import Model
from epiaudit.numerics.totals import Totals

TOLERANCE = 1e-9  # relative; the critical value and a numerical disease-free state are good to about 1e-14
STEP = sp.Rational(1, 2**120)  # of a difference quotient in 256-bit arithmetic

Vector = dict[sp.Symbol, arb]


@dataclass(frozen=True)
class CentreManifold:
    """Near the threshold the state is x0 + z w, with z' = a z^2 / 2 + b (parameter - critical_value) z.

    `w` and `v` are the right and left null vectors of the Jacobian, with v.w = 1 and the infected entries of w
    summing to 1. `part` names the reproduction number that is 1, and `model` has the critical value.
    """

    parameter: str
    critical_value: float
    w: dict[str, float]
    v: dict[str, float]
    a: float
    b: float
    part: str
    model: Model
    notices: tuple[str, ...]

    @property
    def direction(self) -> Literal["forward", "backward"]:
        """Backward if the small endemic states lie on the side R0 < 1. The sign of b says which side that is."""
        return "backward" if self.a > 0 else "forward"

    @property
    def slope(self) -> float:
        """The derivative of the number infected in the parameter, along the endemic branch at the threshold."""
        return -2 * self.b / self.a


def centre_manifold(model: Model, parameter: str) -> CentreManifold:
    """The bifurcation at the nearest value of `parameter` that makes R0 equal to 1.

    Here a = sum v_k w_i w_j d2f_k/dx_i dx_j and b = v (dJ/dp) w, where the Jacobian J follows the disease-free state
    as that moves with p. Conserved totals are held fixed and pure counters are left out. The result is local: a
    forward bifurcation does not rule out endemic states below the threshold. Raises `NotApplicable`, with the
    reason, where the theorem of Castillo-Chavez and Song (2004) decides nothing.

    >>> from epiaudit import load
    >>> centre_manifold(load("two_sex"), "beta1").direction
    'forward'
    """
    critical, part = _at_threshold(with_varying(model, parameter), parameter)
    r0 = reproduction_number(critical)
    free, symbol = r0.matrices.disease_free, sp.Symbol(parameter)
    for hypothesis, is_met in r0.matrices.hypotheses.items():
        require(is_met, f"at the threshold it is not true that {hypothesis}.")
    rates = {state: free.smooth(rate) for state, rate in free.model.rates.items()}
    system, totals = reduced_equations(model, rates, free.model.values)
    with ctx.workprec(PRECISION):
        w, v = _null_vectors(system, free, part)
        a, b = _coefficients(system, free, w, v, symbol)
    if not abs(b) > 0:
        raise NotApplicable(f"b is zero or undefined: {part.name} does not cross 1 smoothly as {parameter} changes.")

    notices = list(dict.fromkeys((*disease_free_state(model).notices, *free.notices)))
    notices += reduction_notices(model, totals)
    if b < 0:
        notices.append(f"{part.name} falls as {parameter} grows, so b is negative.")
    ends, value = critical.parameters[parameter].range, free.point[symbol]
    if ends and not ends[0] <= value <= ends[1]:
        notices.append(f"The critical value is outside the range given for {parameter}.")
    right = {state.name: as_float(w[state]) for state in w}
    left = {state.name: as_float(v.get(state, arb(0))) for state in w}
    return CentreManifold(parameter, float(value), right, left, a, b, part.name, critical, tuple(notices))


def with_varying(model: Model, parameter: str) -> Model:
    """The model as analysed, with the parameter free to vary. Raises an `InputError` if it cannot."""
    if parameter in switch_names(model):
        raise NotApplicable(f"{parameter} only chooses between cases, so it cannot vary. Use --set to choose another.")
    model = scenario_of(model).model
    if parameter in model.definitions:
        value = value_at(model.expression(parameter), model.values)
        if value is not None:
            model = model.with_values({parameter: value})
    if parameter not in model.parameters:
        raise unknown("parameter", parameter, model.parameters)
    varying = with_free_parameter(model, parameter)
    if varying is None:
        raise NotApplicable(f"the disease-free state exists only at the given value of {parameter}, so it cannot vary.")
    return varying


def moving_parts(model: Model, parameter: str) -> list[Part]:
    """The parts of R0 that may depend on the parameter."""
    r0 = reproduction_number(model)
    parts = [part for part in r0.parts if part.formula is None or part.formula.has(sp.Symbol(parameter))]
    if not parts:
        raise NotApplicable(f"R0 does not depend on {parameter}.")
    return parts


def reduction_notices(model: Model, totals: Totals) -> list[str]:
    """Say what was done to remove the zero eigenvalues that have nothing to do with the disease."""
    held = [f"The conserved total {total_text(total)} is held fixed." for total in totals.sums.values()]
    return held + [f"The tally {state} is left out." for state in model.tallies]


def _at_threshold(model: Model, parameter: str) -> tuple[Model, Part]:
    """The model at the critical value, where one part of R0 is 1 and every other is below 1."""
    symbol = sp.Symbol(parameter)
    if not model.values.get(symbol):  # at zero, whole routes of infection may be missing
        model = model.with_values({parameter: model.domain.generic([symbol])[symbol]})
    free = disease_free_state(model)
    classes = acting_classes(free)
    model.require_values([*(model.rates[state.name] for state in classes), *classes.values()])
    left_open = [state for state, size in classes.items() if value_at(size, free.point) is None]
    if left_open:
        raise NotApplicable(f"the equations leave {left_open[0]} open. Give initial values or disease_free to fix it.")
    refusals, crossings = [], []
    for part in moving_parts(model, parameter):
        try:
            crossings.append((model.with_values({parameter: _critical_value(model, parameter, part)}), part))
        except NotApplicable as refusal:
            refusals.append(str(refusal))
    for critical, part in crossings:
        r0 = reproduction_number(critical)
        own = r0.part(part.states[0])
        rivals = [other for other in r0.parts if other is not own]
        objection = _objection(critical, symbol, own, rivals)
        if objection is None:
            return critical, own
        refusals.insert(0, objection)
    raise NotApplicable(refusals[0])


def _objection(critical: Model, symbol: sp.Symbol, own: Part, rivals: list[Part]) -> str | None:
    """Why the theorem does not apply at this critical value of the part `own`, or None if it does."""
    place = f"at {symbol} = {float(critical.values[symbol]):.6g}"
    if abs((own.value or 0) - 1) > TOLERANCE:
        return f"{own.name} jumps {place}, or the disease-free state is another one there."
    rival = max(rivals, key=lambda part: part.value or 0, default=None)
    if rival is None or (rival.value or 0) < 1 - TOLERANCE:
        return None
    is_tied = (rival.value or 0) < 1 + TOLERANCE
    fault = "the zero eigenvalue is not simple" if is_tied else "the disease-free state is already unstable"
    return (
        f"{own.name} is 1 {place}, but there {rival.name} (of {', '.join(rival.states)}) is "
        f"{rival.value:.6g}, so {fault}. {_advice(critical, own, rival)}"
    )


def _critical_value(model: Model, parameter: str, part: Part) -> float:
    """The value that makes the part 1, inside the parameter's range if possible.

    A range may give only the plausible values, so the search goes on outside it, unless it is that of a share.
    """
    try:
        return threshold(model, parameter, part)
    except NotApplicable:
        if model.parameters[parameter].range in (None, (0, 1)):
            raise
    unbounded = replace(model.parameters[parameter], range=None)
    return threshold(replace(model, parameters={**model.parameters, parameter: unbounded}), parameter, part)


def _advice(model: Model, own: Part, rival: Part) -> str:
    """How to bring the rival below 1, by the parameter with most effect on it among those with none on `own`."""
    with suppress(NotApplicable):
        ours, theirs = elasticities(model, own), elasticities(model, rival)
        levers = [name for name in theirs if theirs[name] and not ours.get(name)]
        if levers:
            name = max(levers, key=lambda name: round(theirs[name], 6))
            side = "below" if theirs[name] * model.values[sp.Symbol(name)] > 0 else "above"
            return f"Set {name} {side} {threshold(model, name, rival):.6g} to bring {rival.name} below 1."
    return f"Choose values that bring {rival.name} below 1."


def _null_vectors(system: Field, free: DiseaseFree, part: Part) -> tuple[Vector, Vector]:
    """The null vectors w and v. With one infected state's entry set to 1, the other equations determine the rest."""
    jacobian = jacobian_rows(system, Evaluator({**free.state, **free.point}))
    for row in jacobian.values():
        is_finite = all(row[state].is_finite() for state in jacobian)
        require(is_finite, "the equations have no derivative at the disease-free state.")
    anchor, infected = sp.Symbol(part.states[0]), list(map(sp.Symbol, free.model.infected))
    pinned = {anchor: {anchor: arb(1)}}
    columns = {column: {row: jacobian[row][column] for row in infected} for column in infected}
    v, w = linear_solution(columns | pinned, pinned[anchor]), linear_solution(jacobian | pinned, pinned[anchor])
    if v is None or w is None:
        raise NotApplicable(f"{_why_singular(jacobian, infected)} {tally_hint(free.model)}".strip())
    size = sum(w[state] for state in infected)
    product = sum(v[state] * w[state] for state in infected) / size
    right = {state: entry / size for state, entry in w.items()}
    left = {state: entry / product for state, entry in v.items()}
    return right, left


def _why_singular(jacobian: Rows, infected: list[sp.Symbol]) -> str:
    """The reason to give when there is no single null vector. An endemic branch needs one with infected entries."""
    matrix = np.array([[as_float(row[state]) for state in jacobian] for row in jacobian.values()])
    matrix /= np.abs(matrix).max() or 1
    mask = np.array([state in infected for state in jacobian])
    if np.abs(null_space(matrix, rcond=1e-12)[mask]).max(initial=0) < 1e-6:
        return (
            "no endemic branch leaves the disease-free state: infection moves individuals for good, and nothing "
            "replaces them. The zero eigenvalue is not simple."
        )
    return "the zero eigenvalue is not simple, even with the conserved totals held fixed."


def _coefficients(system: Field, free: DiseaseFree, w: Vector, v: Vector, symbol: sp.Symbol) -> tuple[float, float]:
    """The coefficients a and b. Raises `NotApplicable` unless the sign of a can be trusted."""

    def terms_of_a(curvature: Slopes) -> list[float]:
        return [as_float(curvature[state] * w[state]) for state in w]

    curvature = _curvature(system, free, w, v, STEP)
    terms = terms_of_a(curvature)
    a, error = sum(terms), TOLERANCE * sum(map(abs, terms))
    b = as_float(along_disease_free(curvature, free)[symbol])
    # Another step shows a missing second derivative; another value shows a sign that hangs on the last digits.
    nudged = {symbol: free.point[symbol] * (1 + sp.Rational(TOLERANCE))}
    again = sum(terms_of_a(_curvature(system, free, w, v, 16 * STEP)))
    nearby = sum(terms_of_a(_curvature(system, free, w, v, 16 * STEP, nudged)))
    if not abs(a - again) <= error and not abs(again) > 3 * abs(a):
        raise NotApplicable("the equations have no second derivative at the disease-free state.")
    if abs(a) <= error + abs(a - nearby):
        raise NotApplicable("a is zero within its error, so terms of higher order decide the direction.")
    return a, b


def _curvature(
    system: Field, free: DiseaseFree, w: Vector, v: Vector, step: sp.Rational, change: Point | None = None
) -> Slopes:
    """The gradient of v.J w in the states and parameters, from that of v.f here and a tiny step along w."""
    point = {**free.state, **free.point, **(change or {})}
    weighted = [(weight, system[state]) for state, weight in v.items()]
    here = Evaluator(point)
    moved = {state: as_rational(here.ball(state)) + step * as_rational(entry) for state, entry in w.items()}
    before, after = gradient_at(weighted, here), gradient_at(weighted, Evaluator(point | moved))
    return defaultdict(arb, {symbol: (after[symbol] - before[symbol]) * step.q / step.p for symbol in after | before})
