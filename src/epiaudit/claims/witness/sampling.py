"""Round values near a model's own, so that its authors recognise their disease in a witness."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

import sympy as sp

from epiaudit.algebra.domain import Domain

WIDEST = 4  # decades


def centre(domain: Domain, symbols: Iterable[sp.Symbol]) -> dict[sp.Symbol, sp.Rational]:
    """Take the domain's values, and a simple one for each of the symbols that has none."""
    missing = [symbol for symbol in symbols if symbol not in domain.values]
    return {**next(replace(domain, conditions=()).points(missing)), **domain.values}


def nearby(domain: Domain, symbols: Iterable[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    """Yield seeded points without end, which move the symbols further and further from the centre."""
    ordered = sorted(symbols, key=str)
    middle, generator = centre(domain, ordered), random.Random(0)
    yield middle
    if not ordered:
        return
    simple = replace(domain, conditions=()).points([symbol for symbol in ordered if symbol not in domain.values])
    for number in count():
        decades = min(0.3 + number / 60, WIDEST) * generator.choice((1, 1, 0.3))
        how_many = generator.choice((1, 2, 3, len(ordered))) if number >= 8 else 1
        chosen = generator.sample(ordered, min(how_many, len(ordered)))
        steps = {symbol: 10 ** generator.uniform(-decades, decades) for symbol in chosen}
        point = middle | {symbol: moved(domain, symbol, middle[symbol], step) for symbol, step in steps.items()}
        point |= next(simple)  # a symbol without a value has nothing to be near
        for symbol in chosen:
            if domain.bounds_of(symbol) == (-sp.oo, sp.oo):
                point[symbol] *= generator.choice((1, -1))
        yield point


def moved(domain: Domain, symbol: sp.Symbol, value: sp.Rational, factor: float, digits: int = 2) -> sp.Rational:
    """Choose a round value inside the symbol's range, this many times as far from the end of it.

    In a range with two ends, the odds are multiplied.

    >>> p = sp.Symbol("p")
    >>> moved(Domain(), p, sp.Rational(3, 10), 2), moved(Domain().with_bounds(p=(0, 1)), p, sp.Rational(1, 2), 3)
    (3/5, 3/4)
    """
    low, high = map(float, domain.bounds_of(symbol))
    place = float(value)
    if low == high:
        return value
    if high - low < math.inf:
        odds = factor * ((place - low) or 0.1 * (high - low)) / ((high - place) or 0.1 * (high - low))
        target = low + (high - low) * odds / (1 + odds)
    elif low > -math.inf:
        target = low + factor * ((place - low) or 0.1)
    elif high < math.inf:
        target = high - factor * ((high - place) or 0.1)
    else:
        target = factor * (place or 0.1)
    for kept in range(digits, 16):
        if low < float(f"{target:.{kept}g}") < high:
            return sp.Rational(f"{target:.{kept}g}")
    return value
