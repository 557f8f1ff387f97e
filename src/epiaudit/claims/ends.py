"""The ends of a range that an assumption such as p <= 1 includes. Proofs and searches cover only its inside."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

import sympy as sp

from epiaudit.algebra.domain import Domain

End = tuple[sp.Symbol, sp.Rational]


def included_ends(domain: Domain, assumptions: Sequence[sp.Rel]) -> list[End]:
    """The ends that a weak inequality names and no other assumption rules out. A parameter is never taken to be 0."""
    ends = []
    for assumption in assumptions:
        symbol, end = assumption.reversed.args if assumption.lhs.is_number else assumption.args
        if not symbol.is_Symbol or end == 0 or end not in domain.bounds_of(symbol):
            continue
        if all(each.xreplace({symbol: end}) is not sp.false for each in assumptions):
            ends.append((symbol, end))
    return list(dict.fromkeys(ends))


def faces(ends: Sequence[End], moving: Collection[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Rational]]:
    """Each way to put some of the moving symbols at an end, the fewest first."""
    ends = [(symbol, end) for symbol, end in ends if symbol in moving]
    for count in range(1, len(dict(ends)) + 1):
        for chosen in combinations(ends, count):
            if len(dict(chosen)) == count:  # or else it holds both ends of one range
                yield dict(chosen)
