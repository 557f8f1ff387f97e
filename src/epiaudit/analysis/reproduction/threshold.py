"""The value of a parameter at which a reproduction number is 1."""

import math
from collections.abc import Callable
from functools import cache
from itertools import count, pairwise

import numpy as np
import sympy as sp

from epiaudit.analysis.reproduction.disease_free import unsolved_rates
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.analysis.reproduction.r0_values import must_be_derived_again, r0_at
from epiaudit.errors import NotApplicable, require_known
from epiaudit.model.model import Model

DECADES = np.concatenate([np.arange(0, 1, 0.125), np.arange(1, 3, 0.25), np.arange(3, 16)])
HALVINGS = 30  # towards a value past which the model makes no sense
MOST_SLOW_TRIES = 120
MOST_STEPS = 100  # towards one crossing


def threshold(model: Model, parameter: str, part: Part) -> float:
    """Find the value of a parameter at which one part of R0 is 1.

    Parameters
    ----------
    model : Model
        A model with values for its parameters.
    parameter : str
        The parameter to vary, within its range.
    part : Part
        One of the `parts` of the model's reproduction number.

    Returns
    -------
    float
        The crossing nearest to the present value, on a logarithmic grid.

    Raises
    ------
    NotApplicable
        If no crossing is found. Two that lie within one step of the grid can be missed.

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {I: b*I*(1 - I) - g*I}, infected: [I], new_infections: {I: b*I*(1 - I)}}")
    >>> sis = sis.with_values(b=3, g=2)
    >>> round(threshold(sis, "b", reproduction_number(sis).part("I")), 9)
    2.0
    """
    require_known("parameter", [parameter], model.parameters)
    symbol = sp.Symbol(parameter)
    model.require_values([symbol])
    tried = count(1)
    most_tries = MOST_SLOW_TRIES if _is_slow(model, symbol) else math.inf

    @cache
    def radius(value: float) -> float:
        if next(tried) > most_tries:
            raise NotApplicable(f"{part.name} was not found to cross 1 at {most_tries} values of {parameter}.")
        return r0_at(model, {symbol: sp.Rational(repr(float(value)))}, part)

    start = float(model.values[symbol])
    low, high = map(float, model.domain.bounds_of(symbol))
    grid = _grid(start, low, high)
    for ends in sorted(pairwise(grid), key=lambda ends: _distance(sum(ends) / 2, start)):
        if bracket := _bracket(radius, *ends):
            root = _crossing(radius, *bracket)
            if abs(radius(root) - 1) < 1e-5:  # and not a jump, from one disease-free state to another
                return root
    grid = [value for value in grid if not math.isnan(radius(value))]
    seen = list(map(radius, grid))
    if not seen:
        raise NotApplicable(f"{part.name} is undefined at every value of {parameter} that was tried.")
    if max(seen) - min(seen) <= 1e-9 * max(seen):
        raise NotApplicable(f"{part.name} does not depend on {parameter}.")
    raise NotApplicable(
        f"{part.name} was not found to cross 1: it stays between {min(seen):.4g} and {max(seen):.4g} "
        f"for the admissible {parameter} from {grid[0]:.3g} to {grid[-1]:.3g}."
    )


def _crossing(radius: Callable[[float], float], kept: float, latest: float) -> float:
    """Close in on the radius 1 between two values, by the Illinois form of false position."""
    kept_gap, latest_gap = radius(kept) - 1, radius(latest) - 1
    for _ in range(MOST_STEPS):
        new = latest - latest_gap * (latest - kept) / (latest_gap - kept_gap)
        gap = radius(new) - 1
        if not abs(gap) > 1e-15 or abs(new - latest) <= 1e-15 * abs(new):
            break
        kept, kept_gap = (latest, latest_gap) if gap * latest_gap < 0 else (kept, kept_gap / 2)
        latest, latest_gap = new, gap
    return new


def _grid(start: float, low: float, high: float) -> list[float]:
    """List values of either sign over many decades around the start, and even steps between bounds that are finite."""
    sizes = (abs(start) or 1) * 10 ** np.concatenate([DECADES, -DECADES])
    even = np.linspace(low, high, 17) if math.isfinite(high - low) else np.empty(0)
    return sorted({float(x) for x in (*sizes, *-sizes, *even, low, high) if low <= x <= high and math.isfinite(x)})


def _distance(value: float, start: float) -> float:
    """Measure on a logarithmic scale that passes through zero."""
    scale = abs(start) * 1e-15 or 1
    return abs(math.asinh(value / scale) - math.asinh(start / scale))


def _is_slow(model: Model, symbol: sp.Symbol) -> bool:
    """Test whether each value takes a new search for the disease-free state, or a new derivation."""
    unsolved = unsolved_rates(reproduction_number(model).matrices.disease_free)
    return must_be_derived_again(model, [symbol]) or any(rate.has(symbol) for rate in unsolved.values())


def _bracket(radius: Callable[[float], float], one: float, other: float) -> tuple[float, float] | None:
    """Find two values between these with the radius on either side of 1."""
    if math.isnan(radius(one)):
        one, other = other, one
    for _ in range(HALVINGS):
        if math.isnan(radius(one)) or not math.isnan(radius(other)):
            break
        middle = (one + other) / 2
        if (radius(one) - 1) * (radius(middle) - 1) > 0:
            one = middle
        else:
            other = middle
    crosses = (radius(one) - 1) * (radius(other) - 1) <= 0 and radius(one) != radius(other)
    return (one, other) if crosses else None
