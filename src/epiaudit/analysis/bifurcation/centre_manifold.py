"""The direction of the bifurcation at R0 = 1 (Castillo-Chavez and Song 2004, Theorem 4.1)."""

from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp
from flint import arb

from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator, as_float, value_at
from epiaudit.analysis.bifurcation.linearised import linearised, moving_parts, with_varying
from epiaudit.analysis.equilibria.implicit import acting_classes
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.analysis.reproduction.threshold import threshold
from epiaudit.errors import NotApplicable, require
from epiaudit.model.model import Model

TOLERANCE = 1e-9  # within which a reproduction number counts as 1
ERROR = 1e-11  # relative; the critical value and a numerical disease-free state are good to about 1e-14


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
    """Find the direction of the bifurcation at the nearest value of a parameter that makes R0 equal to 1.

    Parameters
    ----------
    model : Model
        A model with a value for each other parameter.
    parameter : str
        The bifurcation parameter.

    Returns
    -------
    CentreManifold
        The critical value, the null vectors, the coefficients a and b, and the direction.

    Notes
    -----
    Here a = sum v_k w_i w_j d2f_k/dx_i dx_j and b = v (dJ/dp) w, where the Jacobian J follows the disease-free state
    as that moves with p. Conserved totals are held fixed and tallies are left out. The result is local: a forward
    bifurcation does not rule out endemic states below the threshold. `NotApplicable` is raised, with the reason, where
    Theorem 4.1 of Castillo-Chavez and Song (2004) decides nothing.

    Examples
    --------
    >>> from epiaudit import load
    >>> centre_manifold(load("two_sex"), "beta1").direction
    'forward'
    """
    critical, part = at_threshold(with_varying(model, parameter), parameter)
    for hypothesis, is_met in reproduction_number(critical).matrices.hypotheses.items():
        require(is_met, f"at the threshold it is not true that {hypothesis}.")
    system, symbol = linearised(critical, at_values=True), sp.Symbol(parameter)
    free = system.free
    w, v, *coefficients = system.enclosed(with_errors(free, symbol), sp.Symbol(part.states[0]), symbol)
    a, b = map(as_float, coefficients)
    require(abs(a) > 0, "a is undefined, or zero within its error, so that terms of higher order decide the direction.")
    require(abs(b) > 0, f"b is zero or undefined: {part.name} does not cross 1 smoothly as {parameter} changes.")

    notices = list(dict.fromkeys((*disease_free_state(model).notices, *free.notices, *system.notices)))
    if b < 0:
        notices.append(f"{part.name} falls as {parameter} grows, so b is negative.")
    ends, value = critical.parameters[parameter].range, free.point[symbol]
    if ends and not ends[0] <= value <= ends[1]:
        notices.append(f"The critical value is outside the range given for {parameter}.")
    right = {state.name: as_float(w[state]) for state in w}
    left = {state.name: as_float(v.get(state, arb(0))) for state in w}
    return CentreManifold(parameter, float(value), right, left, a, b, part.name, critical, tuple(notices))


def with_errors(free: DiseaseFree, symbol: sp.Symbol) -> Point:
    """Widen into intervals what was found in floating point: the critical value, and any numerical class."""
    at, inexact = Evaluator(free.point), (free.state.keys() | {symbol}) & free.point.keys()
    return {**free.point, **{each: at.ball(each) * arb(1, ERROR) for each in inexact}}


def at_threshold(model: Model, parameter: str) -> tuple[Model, Part]:
    """Return the model at the critical value, where one part of R0 is 1 and every other is below 1."""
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
    """Say why the theorem does not apply at this critical value of the part `own`, or None if it does."""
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
        f"{rival.value:.6g}, so {fault}. Choose values that bring {rival.name} below 1."
    )


def _critical_value(model: Model, parameter: str, part: Part) -> float:
    """Find the value that makes the part 1, inside the parameter's range if possible.

    A range may give only the plausible values, so the search goes on outside it, unless it is that of a share.
    """
    try:
        return threshold(model, parameter, part)
    except NotApplicable:
        if model.parameters[parameter].range in (None, (0, 1)):
            raise
    unbounded = replace(model.parameters[parameter], range=None)
    return threshold(replace(model, parameters={**model.parameters, parameter: unbounded}), parameter, part)
