"""A printed formula beside our R0, as functions of the parameters, and the points at which to compare them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from typing import Any, NamedTuple

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain, Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expressions import symbols_in, without_root
from epiaudit.algebra.signs import sign_at
from epiaudit.algebra.solving import solve
from epiaudit.analysis.reproduction.disease_free import DiseaseFree
from epiaudit.analysis.reproduction.number import Part, ReproductionNumber, reproduction_number
from epiaudit.claims.equations import Equations
from epiaudit.claims.formulas import SAMPLES, admissible_points
from epiaudit.claims.nearby import moved
from epiaudit.errors import InputError, NotApplicable
from epiaudit.model.model import Model

TOLERANCE = 1e-9
DEAR_SAMPLES = 30  # in place of SAMPLES, where each needs the model to be solved again
BISECTIONS = 48
DECADES = 6  # by which each parameter may be moved on the way to the threshold
MOST_SOLVED = 12  # parameters for which R0 = 1 is solved exactly
DIGITS = (1, 2, 3, 4, 6, 9, 12, 16, 24, 40)  # to which a point beside the threshold is rounded


class Values(NamedTuple):
    """The printed formula and each disease's reproduction number at a point, in floating point."""

    point: Point
    printed: float
    radii: list[float]

    @property
    def r0(self) -> float:
        return max(self.radii)


class _Move(NamedTuple):
    """A change of one symbol that makes a formula 1. The shortest sorts first."""

    distance: float
    name: str
    critical: sp.Expr


@dataclass(frozen=True)
class R0Pair:
    """The `printed` formula at the disease-free state, and the `parts` of R0 whose largest it claims to be."""

    r0: ReproductionNumber
    printed: sp.Expr
    parts: list[Part]
    model: Model

    @property
    def formulas(self) -> list[Any]:
        """Each part's formula, or None."""
        return [part.formula for part in self.parts]

    @property
    def free(self) -> DiseaseFree:
        return self.r0.matrices.disease_free

    @property
    def domain(self) -> Domain:
        return self.free.model.domain

    @cached_property
    def is_numerical(self) -> bool:
        """Whether the disease-free state has no closed form, and must be found anew at each point."""
        return any(symbol in self.free.state for symbol in self.free.point)

    @property
    def is_dear(self) -> bool:
        """Whether the model must be solved again at each point."""
        return self.is_numerical or bool(self.r0.period)

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        """Those that the points move, and that a witness shows."""
        return self._own_symbols | self._equations.symbols if self._equations else self._own_symbols

    @cached_property
    def _equations(self) -> Equations | None:
        """The assumptions that bear on the two, if any of them is an equation."""
        conditions = self.domain.conditions_on(self._own_symbols)
        if not any(condition.is_Equality for condition in conditions):
            return None
        return Equations(replace(self.domain, conditions=tuple(conditions)))

    @cached_property
    def _own_symbols(self) -> set[sp.Symbol]:
        if self.is_dear:
            return set(self.domain.values) | (self.printed.free_symbols - self.free.state.keys())
        if None in self.formulas:
            return self.printed.free_symbols | self.r0.matrices.symbols
        return symbols_in([self.printed, *self.formulas])

    def admits(self, point: Point) -> bool:
        return self.is_numerical or self.r0.matrices.admits(self._completed(point))

    def points(self) -> Iterator[Point]:
        """Admissible points, of which the first has the model's own values if those are admissible."""
        for sample in admissible_points(self.symbols, self.domain, None):
            point = self._admitted(sample)
            if point is not None:
                yield point

    def solved(self, formula: sp.Expr) -> sp.Expr:
        """The formula without the symbols that the assumptions give in terms of others."""
        return self._equations.solved(formula) if self._equations else formula

    def at(self, point: Point) -> Values:
        whole = self._completed(point)
        changes = {symbol: whole[symbol] for symbol in self.symbols if symbol.name in self.free.model.parameters}
        if self.is_numerical:  # the printed formula may name states, which move with the parameters
            try:
                there = self.model.with_values({symbol.name: value for symbol, value in changes.items()})
                whole = reproduction_number(there).matrices.disease_free.point
            except NotApplicable:
                return Values(point, math.nan, [math.nan])
        evaluator, radii = Evaluator(whole), []
        for part in self.parts:
            if part.formula is None:
                from epiaudit.analysis.reproduction.r0_values import r0_at  # needs numpy, which is slow to import

                radii.append(r0_at(self.model, changes, part))
            else:
                radii.append(evaluator.value(part.formula))
        return Values(point, evaluator.value(self.printed), radii)

    def samples(self) -> Iterator[Values]:
        """The values at those points where all are real."""
        count = DEAR_SAMPLES if self.is_dear else SAMPLES
        for point in islice(self.points(), count):
            values = self.at(point)
            if math.isfinite(values.printed + sum(values.radii)):
                yield values

    def sides_of_one(self, point: Point) -> tuple[int, int] | None:
        """The signs of the printed formula less 1 and of R0 less 1, if both are known.

        Where there are formulas no tolerance enters, so no factor is too near 1.
        """
        whole = self._completed(point)
        if self.is_numerical and self.printed.has(*self.free.state):
            theirs = _side_of_one(self.at(point).printed)
        else:
            theirs = sign_at(self.printed - 1, whole)
        if None in self.formulas:
            ours = [_side_of_one(self.at(point).r0)]
        else:
            ours = [sign_at(formula - 1, whole) for formula in self.formulas]
        known = [sign for sign in ours if sign is not None]
        if theirs is None or len(known) < len(ours):
            return None
        return theirs, max(known)

    def at_crossing(self, below: Point, above: Point) -> float:
        """The printed formula where R0 = 1 on a path between two points; nan if bisection finds no admissible place."""
        low, high = 0.0, 1.0
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            point = self._on_equations({s: _between(below[s], above[s], middle) for s in self.symbols})
            if point is None:
                return math.nan
            values = self.at(point)
            if values.r0 < 1:
                low = middle
            else:
                high = middle
        if abs(values.r0 - 1) <= TOLERANCE and self._admitted(values.point) is not None:
            return values.printed
        return math.nan

    def across_threshold(self, start: Point) -> tuple[Point, Point] | None:
        """Two points with R0 below and above 1, reached by moving the parameters in turn, each by a factor of ten."""
        here = self.at(start)
        direction = 1 if here.r0 < 1 else -1
        for _, symbol, factor in product(range(DECADES), sorted(self.symbols, key=str), (10, 0.1)):
            value = moved(self.domain, symbol, here.point[symbol], factor)
            point = self._admitted({**here.point, symbol: value})
            if point is None:
                continue
            there = self.at(point)
            if direction * (there.r0 - 1) > 0:
                return (here.point, point) if direction == 1 else (point, here.point)
            if direction * (there.r0 - here.r0) > 0:
                here = there
        return None

    def beside_threshold(self, formulas: Iterable[sp.Expr], start: Point, most: int | None) -> Iterator[Point]:
        """Round points ever nearer to where one of the formulas is 1, each with one parameter moved from the start.

        Only the `most` shortest moves are made.
        """
        moves: list[_Move] = []
        for formula in formulas:
            moves += _moves_to_one(without_root(self.solved(formula)), start)
        for move in sorted(moves)[:most]:
            symbol = sp.Symbol(move.name)
            low, high = self.domain.bounds_of(symbol)
            for digits, sign in product(DIGITS, (1, -1)):
                value = sp.Rational(str(sp.N(move.critical * (1 + sp.Rational(sign * 5, 10**digits)), digits)))
                point = self._admitted({**start, symbol: value}) if low < value < high else None
                if point is not None:
                    yield point

    def _admitted(self, sample: Point) -> Point | None:
        """The point of a sample, if it meets every assumption and the model makes sense there."""
        point = self._on_equations(sample)
        if point is not None and self.domain.meets(point) and self.admits(point):
            return point
        return None

    def _on_equations(self, sample: Point) -> Point | None:
        return self._equations.point(sample) if self._equations else sample

    def _completed(self, point: Point) -> Point:
        return {**self.domain.typical(self.r0.matrices.symbols), **point}


def _side_of_one(value: float) -> int | None:
    if value > 1 + TOLERANCE:
        return 1
    return -1 if value < 1 - TOLERANCE else None


def _moves_to_one(formula: sp.Expr, start: Point) -> Iterator[_Move]:
    """The values of single symbols, of the sign that they have at the start, at which the formula is 1."""
    for symbol in sorted(formula.free_symbols & start.keys(), key=str)[:MOST_SOLVED]:
        others = {other: value for other, value in start.items() if other != symbol}
        try:
            equation = substituted(formula, others) - 1
        except InputError:  # the exact numbers grow too large
            continue
        for solution in solve([equation], [symbol]).found:
            if symbol in solution and (solution[symbol] * start[symbol]).is_positive:
                yield _Move(abs(math.log(solution[symbol] / start[symbol])), symbol.name, solution[symbol])


def _between(start: sp.Rational, end: sp.Rational, share: float) -> sp.Rational:
    """The value this share of the way, on a logarithmic scale where there is one."""
    if start * end > 0:
        return sp.Rational(float(start) * float(end / start) ** share)
    return sp.Rational(float(start) + share * float(end - start))
