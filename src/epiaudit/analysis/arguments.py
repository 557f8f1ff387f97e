"""Checks of the arguments that several methods take: seeds and ranges."""

import math

import sympy as sp

from epiaudit.errors import InputError
from epiaudit.model.formula import Value, constant

Span = tuple[float, float]


def require_seed(seed: int) -> None:
    """Refuse a seed that NumPy would."""
    if not isinstance(seed, int) or seed < 0:
        raise InputError("the seed must be a whole number, 0 or more.")


def float_range(name: str, ends: Span, positive: bool = False) -> Span:
    """The ends of a range as finite floats, the lower first."""
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = math.nan
    is_ordered = 0 < high - low < math.inf
    if not is_ordered or (positive and low <= 0):
        order = "0 < low < high" if positive else "low < high"
        raise InputError(f"the range of {name} must be (low, high), with {order}.")
    return low, high


def exact_range(name: str, ends: tuple[Value, Value]) -> tuple[sp.Rational, sp.Rational]:
    """The ends of a range as rationals, the lower first. They may be given as text, such as "1/70"."""
    if isinstance(ends, tuple | list):
        exact = [constant(end).expression for end in ends]
        if len(exact) == 2 and exact[0] < exact[1]:
            return exact[0], exact[1]
    raise InputError(f"the range of {name} must run from a lower value to a higher one.")
