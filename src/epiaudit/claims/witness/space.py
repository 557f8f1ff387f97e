"""The points at which a claim can be put to the test: those that are admissible and meet its hypothesis."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.signs import RELATIONS, sign_at
from epiaudit.claims.checkers import examine
from epiaudit.claims.problem import Problem
from epiaudit.claims.quantities.bifurcation import LEFT_SCALE, RIGHT_SCALE
from epiaudit.claims.syntax.statements import Relation
from epiaudit.claims.witness.sampling import centre, moved
from epiaudit.errors import InputError
from epiaudit.proofs.proof import relation

BISECTIONS = 12
DECADES = (0.5, 1, 2, 4, 7)  # how far one symbol is moved in search of a boundary
MARGINS = (2, 1.1, 1.01, 1.0005)  # the factors by which points lie either side of it

Sample = dict[sp.Symbol, sp.Rational]


class Space:
    """A sample gives values to the `moving` symbols. A point adds those that are fixed or that follow from them.

    A witness shows the `named` symbols.
    """

    def __init__(self, problem: Problem, symbols: Iterable[sp.Symbol]) -> None:
        self.problem, self.domain = problem, problem.domain
        named = set(symbols).union(*map(problem.symbols_of, problem.hypothesis))
        everything = named.union(problem.parameters, problem.model.state_symbols, symbols_in(problem.tied.values()))
        everything = everything.union(*map(problem.symbols_of, problem.region))
        bound = problem.tied.keys() | symbols_in(each for each in problem.conditions if each.is_Equality)
        solved = {symbol: problem.solved(symbol) for symbol in sorted(bound - problem.fixed.keys(), key=str)}
        self._implied = {symbol: formula for symbol, formula in solved.items() if formula != symbol}
        self.named = named | symbols_in(self._implied[symbol] for symbol in named & self._implied.keys())
        self.moving = sorted(self.named - self._implied.keys() - problem.fixed.keys(), key=str)
        self.named -= {LEFT_SCALE, RIGHT_SCALE} & self._implied.keys()
        self.centre = centre(self.domain, everything)

    def point(self, sample: Point) -> Sample | None:
        """Complete a sample, if that keeps every range, also of the parameters that it only implies."""
        sample = {**self.centre, **sample, **self.problem.fixed}
        try:
            implied = {symbol: substituted(formula, sample) for symbol, formula in self._implied.items()}
        except InputError:
            return None
        if all(value.is_real and self._in_range(symbol, value) for symbol, value in implied.items()):
            return sample | implied
        return None

    def admitted(self, sample: Point, certain: bool = True) -> Sample | None:
        """Complete a sample, if the hypothesis is true there and the reproduction number, if used, is defined."""
        point = self.point(sample)
        if point is None:
            return None
        evaluator = Evaluator(point)
        for part in self.problem.hypothesis:
            if isinstance(part, Relation) and self.problem.is_formula(part.symbols):
                is_true = sign_at(part.gap, point, evaluator) in RELATIONS[part.sign]
            else:
                is_true = bool(examine(self.problem, part, point, certain).true)
            if not is_true:
                return None
        return point if self._has_r0(point) else None

    def constructed(self, count: int) -> Iterator[Sample]:
        """Yield samples that are made by solving the conditions, for a set too thin to be met by chance."""
        box = self.domain
        for condition in self.problem.conditions:
            symbol, end = condition.args if condition.lhs.is_Symbol else condition.reversed.args
            if symbol.is_Symbol and end.is_Rational and box.bounds_of(symbol)[0] < end < box.bounds_of(symbol)[1]:
                box = box.assuming([condition])
        for point in Assumptions(box, self.problem.conditions).sample(self.moving, count):
            yield self.centre | {symbol: point[symbol] for symbol in self.moving}

    def near_boundary(self, sample: Sample, excess: sp.Expr, symbol: sp.Symbol) -> Iterator[Sample]:
        """Yield samples either side of where the excess changes sign, as one symbol moves."""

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
        """Move the sample exactly onto the boundary of each inequality that includes it, such as R0 <= 1."""
        for edge in self._edges:
            try:
                moved_onto = {symbol: substituted(edge.inside(symbol), sample) for symbol in self.moving}
            except InputError:
                continue
            if all(value.is_Rational and self._in_range(symbol, value) for symbol, value in moved_onto.items()):
                yield sample | moved_onto

    def sign(self, excess: sp.Expr, sample: Sample) -> int:
        """Find a sign in floating point. It is 0 if it is not known."""
        point = self.point(sample)
        if point is None:
            return 0
        if excess.free_symbols <= point.keys():
            return Evaluator(point).sign(excess) or 0
        above = examine(self.problem, Relation(excess, ">"), point, certain=False)
        if above.true is None or above.mark == "absent":
            return 0
        return 1 if above.true else -1

    @cached_property
    def _edges(self) -> list[Assumptions]:
        weak = [condition for condition in self.problem.conditions if condition.rel_op in ("<=", ">=")]
        equations = [relation(self.problem.solved(each.lhs), "==", self.problem.solved(each.rhs)) for each in weak]
        corner = [self.problem.ranges.also(*equations)] if len(equations) > 1 else []
        return [*map(self.problem.ranges.also, equations), *corner]

    def _in_range(self, symbol: sp.Symbol, value: sp.Rational) -> bool:
        low, high = self.domain.bounds_of(symbol)
        return bool(low < value < high or value == self.domain.values.get(symbol))

    def _has_r0(self, point: Point) -> bool:
        if not (self.problem.analysis and self.problem.needs_r0) or self.problem.r0 in self.problem.computed:
            return True
        matrices = self.problem.analysis.matrices
        free = matrices.disease_free
        is_numerical = bool(free.point.keys() & free.state.keys())
        return is_numerical or bool(matrices.unmet) or matrices.admits(point)
