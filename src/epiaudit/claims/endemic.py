"""The endemic states that a claim speaks of: at one point, in closed form, or through their equations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy as sp
from flint import arb

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.rational import Ring, TooLarge
from epiaudit.analysis.reproduction.r0_values import r0_at
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.proofs.proof import endemic_symbol

if TYPE_CHECKING:
    from epiaudit.analysis.equilibria.endemic import EndemicFormulas
    from epiaudit.claims.setting import Setting

GROWTH = "largest real part of an eigenvalue"
ROUNDING = 1e-9  # relative, allowed for a state that was only screened


@dataclass(frozen=True)
class EndemicState:
    """`sizes` are intervals by the states' starred symbols. It `is_full` if no infected state is empty."""

    sizes: dict[sp.Symbol, arb]
    stable: bool | None
    leading: complex  # its rightmost eigenvalue, in floating point
    is_full: bool

    @property
    def growth(self) -> float:
        """Between -1 and 1, and positive if it is unstable."""
        return self.leading.real / abs(self.leading) if abs(self.leading) > 0 else -math.inf

    def shown(self) -> dict[str, Any]:
        sizes = {str(symbol): float(size) for symbol, size in self.sizes.items()}
        return sizes if math.isnan(abs(self.leading)) else sizes | {GROWTH: self.leading.real}


@dataclass(frozen=True)
class Endemic:
    """The endemic `states` at one point, and whether there is known to be no other."""

    states: list[EndemicState]
    complete: bool

    @property
    def full(self) -> list[EndemicState]:
        """Those with every infection present."""
        return [state for state in self.states if state.is_full]

    @property
    def fullest(self) -> list[EndemicState]:
        """The full ones, or else all."""
        return self.full or self.states


def endemic_at(setting: Setting, point: Point, certain: bool) -> Endemic:
    """Certified, or else screened in floating point, and then taken for complete."""
    endemic = _endemic_at(setting.model, tuple(setting.parameters_of(point).items()), certain)
    setting.saw_endemic |= bool(endemic.states)
    return endemic


def listed(states: Sequence[EndemicState]) -> dict[str, Any]:
    """Several states for a witness, each under its number and without its empty classes."""
    if len(states) == 1:
        return states[0].shown()
    shown: dict[str, Any] = {}
    for number, state in enumerate(states, start=1):
        shown |= {f"{name}, state {number}": size for name, size in state.shown().items() if size}
    return shown


def most_stable(states: Sequence[EndemicState]) -> tuple[EndemicState, str]:
    """The first state that is known to be stable, or else the first of all, with words for it."""
    for state in states:
        if state.stable:
            return state, "a stable endemic state"
    return states[0], "an endemic state"


def r0_shown(setting: Setting, point: Point, certain: bool) -> dict[str, Any]:
    """Our R0 for a witness, unless the claim means another formula by that name."""
    if not (certain and setting.uses_r0) or setting.r0.matrices.unmet:
        return {}
    if "R0" in setting.whole.names or setting.papers_r0(None) is not None:
        return {}
    value = r0_at(setting.model, setting.untied(point))
    return {"R0": value} if math.isfinite(value) else {}


def closed_form(model: Model) -> dict[sp.Symbol, sp.Expr] | None:
    """Each starred state in the parameters, if the endemic equation is linear."""
    formulas = _formulas(model)
    if formulas is None or formulas.root is None:
        return None
    return {endemic_symbol(state): size for state, size in formulas.state.items()}


def vanishes_at_endemic(model: Model, expression: sp.Expr) -> bool:
    """Whether a formula in the starred states is proved to be zero at every positive equilibrium."""
    starred = {sp.Symbol(state): endemic_symbol(state) for state in model.states}
    equations = [substituted(rate, starred) for rate in model.rates.values()]
    if any(_is_multiple(expression, equation) for equation in equations):
        return True
    formulas = _formulas(model)
    if formulas is None:
        return False
    root = {formulas.variable: sp.Dummy("root")}
    sizes = {endemic_symbol(state): substituted(size, root) for state, size in formulas.state.items()}
    return _is_multiple(substituted(expression, sizes), substituted(formulas.polynomial, root))


def _is_multiple(expression: sp.Expr, equation: sp.Expr) -> bool:
    """Whether each factor of the equation's numerator, other than a single symbol, divides the expression's."""
    try:
        ring = Ring([expression, equation])
        numerator, divisor = ring.fraction(expression)[0], ring.fraction(equation)[0]
        if numerator.is_zero() or divisor.is_zero():
            return bool(numerator.is_zero())
        factors = [factor for factor, _ in divisor.factor()[1] if len(factor) > 1]
    except (TooLarge, ZeroDivisionError):
        return False
    return bool(factors) and all(not numerator.gcd(factor).is_constant() for factor in factors)


@lru_cache(maxsize=32)
def _formulas(model: Model) -> EndemicFormulas | None:
    from epiaudit.analysis.equilibria.endemic import endemic_formulas

    try:
        return endemic_formulas(model)
    except InputError:
        return None


@lru_cache(maxsize=64)
def _endemic_at(model: Model, values: tuple[tuple[sp.Symbol, sp.Rational], ...], certain: bool) -> Endemic:
    from epiaudit.analysis.equilibria.at_point import certified_states, screened_states

    states = []
    if not certain:
        for each in screened_states(model, dict(values)):
            sizes = {name: arb(size, ROUNDING * abs(size)) for name, size in each.state.items()}
            states.append(_state(model, sizes, each.stable, each.leading))
        return Endemic(states, complete=True)
    certified = certified_states(model, dict(values))
    for found in certified.found:
        sizes = {symbol.name: size for symbol, size in found.enclosure.items()}
        states.append(_state(model, sizes, found.stable, _leading(model, dict(values), found.state)))
    return Endemic(states, certified.complete)


def _state(model: Model, sizes: dict[str, arb], stable: bool | None, leading: complex) -> EndemicState:
    is_full = all(arb(sizes.get(name, 1)) > 0 for name in model.infected)
    return EndemicState({endemic_symbol(name): arb(size) for name, size in sizes.items()}, stable, leading, is_full)


def _leading(model: Model, values: Point, state: dict[str, float]) -> complex:
    """The rightmost eigenvalue at a certified state, for a witness to show."""
    from epiaudit.analysis.equilibria.steady import steady
    from epiaudit.numerics.numeric import compiled

    system = steady(model)
    numbers = [float(values.get(sp.Symbol(name), math.nan)) for name in system.model.parameters]
    jacobian = compiled(system.model).jacobian([state.get(name, 0.0) for name in system.model.states], numbers)
    spectrum = system.spectrum(jacobian)
    return complex(spectrum[0] if len(spectrum) else math.nan)
