"""The points at which a claim can be put to the test: those that are admissible and meet its hypothesis."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import product

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.region import Region
from epiaudit.algebra.signs import RELATIONS, sign_at
from epiaudit.claims.checkers import examine, symbols_of
from epiaudit.claims.nearby import centre, moved
from epiaudit.claims.quantities.bifurcation import LEFT_SCALE, RIGHT_SCALE
from epiaudit.claims.question import Question
from epiaudit.errors import InputError
from epiaudit.model.model import Model

BISECTIONS = 12
DECADES = (0.5, 1, 2, 4, 7)  # how far one symbol is moved in search of a boundary
MARGINS = (2, 1.1, 1.01, 1.0005)  # the factors by which points lie either side of it

Sample = dict[sp.Symbol, sp.Rational]


class Space:
    """A sample gives values to the `moving` symbols. A point adds those that are fixed or that follow from them."""

    def __init__(self, question: Question, symbols: Iterable[sp.Symbol]) -> None:
        self.question, self.domain = question, question.setting.domain
        setting = question.setting
        named = set(symbols).union(*(symbols_of(question, part) for part in question.hypothesis))
        everything = named.union(map(sp.Symbol, setting.whole.parameters), setting.model.state_symbols)
        everything |= symbols_in(setting.tied.values())
        self._implied = {}
        for symbol in sorted(everything - setting.fixed.keys(), key=str):
            formula = question.solved(symbol)
            if formula != symbol:
                self._implied[symbol] = formula
        self.named = named | symbols_in(self._implied[symbol] for symbol in named & self._implied.keys())
        self.named -= {LEFT_SCALE, RIGHT_SCALE} & self._implied.keys()
        setting.consulted |= self.named
        self.moving = sorted(symbols_in(question.solved(symbol) for symbol in named), key=str)
        self.centre = centre(self.domain, everything)

    def point(self, sample: Point) -> Sample | None:
        """The point of a sample, if it keeps every range, also of the parameters that it only implies."""
        sample = {**self.centre, **sample, **self.question.setting.fixed}
        try:
            implied = {symbol: substituted(formula, sample) for symbol, formula in self._implied.items()}
        except InputError:
            return None
        for symbol, value in implied.items():
            low, high = self.domain.bounds_of(symbol)
            if not (value.is_real and (low < value <= high or value == self.domain.values.get(symbol))):
                return None
        return sample | implied

    def admitted(self, sample: Point, certain: bool = True) -> Sample | None:
        """The point of a sample, if the model makes sense there and the hypothesis is true."""
        point = self.point(sample)
        if point is None:
            return None
        for part in self.question.hypothesis:
            if isinstance(part, sp.Rel) and part.free_symbols <= point.keys():
                is_true = sign_at(_difference(part), point) in RELATIONS[part.rel_op]
            else:
                is_true = bool(examine(self.question, part, point, certain).true)
            if not is_true:
                return None
        return point if self._makes_sense(point) else None

    def near_boundary(self, sample: Sample, excess: sp.Expr, symbol: sp.Symbol) -> Iterator[Sample]:
        """Samples either side of where the excess changes sign, as one symbol moves."""

        def sample_at(decades: float, digits: int) -> Sample:
            return sample | {symbol: moved(self.domain, symbol, sample[symbol], 10**decades, digits)}

        here = self.sign(excess, sample)
        if not here:
            return
        for decades, direction in product(DECADES, (1, -1)):
            far = direction * decades
            if self.sign(excess, sample_at(far, 3)) == -here:
                break
        else:
            return
        near = 0.0
        for _ in range(BISECTIONS):
            middle = (near + far) / 2
            if self.sign(excess, sample_at(middle, 8)) == here:
                near = middle
            else:
                far = middle
        crossing = sample_at((near + far) / 2, 8)[symbol]
        for digits, margin in enumerate(MARGINS, start=2):
            for factor in (margin, 1 / margin):
                yield sample | {symbol: moved(self.domain, symbol, crossing, factor, digits)}

    def on_boundary(self, sample: Sample) -> Iterator[Sample]:
        """The sample moved exactly onto the boundary of each inequality that includes it, such as R0 <= 1."""
        for edge in self._edges:
            try:
                moved_onto = {symbol: substituted(edge.inside(symbol), sample) for symbol in self.moving}
            except InputError:
                continue
            if all(value.is_Rational and self._in_range(symbol, value) for symbol, value in moved_onto.items()):
                yield sample | moved_onto

    @cached_property
    def _edges(self) -> list[Region]:
        weak = [relation for relation in self.question.given if relation.rel_op in ("<=", ">=")]
        equations = [sp.Eq(*map(self.question.solved, relation.args), evaluate=False) for relation in weak]
        return [Region(self.domain, [equation]) for equation in equations]

    def _in_range(self, symbol: sp.Symbol, value: sp.Rational) -> bool:
        low, high = self.domain.bounds_of(symbol)
        return bool(low < value < high or value == self.centre[symbol])

    def sign(self, excess: sp.Expr, sample: Sample) -> int:
        """In floating point, and 0 if it is not known."""
        point = self.point(sample)
        if point is None:
            return 0
        if excess.free_symbols <= point.keys():
            return Evaluator(point).sign(excess) or 0
        above = examine(self.question, sp.Gt(excess, 0, evaluate=False), point, certain=False).true
        if above is None:
            return 0
        return 1 if above else -1

    def _makes_sense(self, point: Point) -> bool:
        setting, evaluator = self.question.setting, Evaluator(point)
        if any(evaluator.sign(bracket) not in (0, sign) for bracket, sign in _brackets(setting.model).items()):
            return False
        if not setting.uses_r0:
            return True
        free = setting.r0.matrices.disease_free
        is_numerical = bool(free.point.keys() & free.state.keys())
        return is_numerical or setting.r0.matrices.admits(point)


@lru_cache(maxsize=64)
def _difference(relation: sp.Rel) -> sp.Expr:
    return relation.lhs - relation.rhs


@lru_cache(maxsize=32)
def _brackets(model: Model) -> dict[sp.Expr, int]:
    """The differences of parameters in the equations, such as a net rate of death, each with its sign in the file."""
    signs = {}
    for rate in model.rates.values():
        for bracket in rate.atoms(sp.Add):
            has_minus = any(term.could_extract_minus_sign() for term in bracket.args)
            if has_minus and bracket.free_symbols <= model.values.keys():
                signs[bracket] = Evaluator(model.values).sign(bracket)
    return {bracket: sign for bracket, sign in signs.items() if sign}
