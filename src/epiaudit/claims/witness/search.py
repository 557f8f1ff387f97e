"""The search for a counterexample. Floating point guides it, and what it finds is certified."""

import math
import random
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.algebra.work import OutOfWork, budget
from epiaudit.claims.checkers import cost_of, examine
from epiaudit.claims.checkers.equilibria import states_at
from epiaudit.claims.problem import Observation, Problem
from epiaudit.claims.syntax.statements import Statement
from epiaudit.claims.witness.space import Sample, Space, moved, nearby

# In the units of `cost_of`, of which a comparison at one point takes three.
FIRST_WORK, STATES_WORK, SAMPLING_WORK, CLIMBING_WORK = 18, 500, 3_000, 900
MISS, PATIENCE = 2, 200  # the work of a sample that breaks the hypothesis, and how much more is spent on such
MOST_WORK = 1_000_000  # in the units of `algebra.work`, for models whose single tests are slow
CERTIFICATIONS = 12
CONSTRUCTED = 24
FAR_DECADES = (6, 12, 24, 48)


class Counterexample(NamedTuple):
    space: Space
    point: Point
    observation: Observation


class _Boundary(NamedTuple):
    """The `excess` turns positive on crossing it, and the `movers` are the symbols that change the excess."""

    excess: sp.Expr
    movers: list[sp.Symbol]


class _Tested(NamedTuple):
    strain: float
    sample: Sample


class Search:
    """Looks for a point of a problem at which a statement is false. It is seeded, and its work is counted.

    A witness that is a tie, or only partial, is kept under its mark as a `weak` one, and the search goes on.
    """

    def __init__(self, problem: Problem, statement: Statement) -> None:
        self.problem, self.statement = problem, statement
        self.space = Space(problem, problem.symbols_of(statement))
        self.marks: Counter[str] = Counter()  # of the observations at points that meet the hypothesis
        self.weak: dict[str, Counterexample] = {}
        self.example: Point = {}  # the first point that was tested
        self._cost = cost_of(problem, statement)
        self._certifications = 0
        self._generator = random.Random(0)
        self._history: list[_Tested] = []
        self._samples = self._outwards()
        self._states = [symbol for symbol in self.space.moving if symbol in problem.model.state_symbols]

    @property
    def tested(self) -> int:
        """The number of points that met the hypothesis, and had the equilibria that the statement speaks of."""
        return self.marks.total() - self.marks["absent"]

    def first(self) -> Counterexample | None:
        """Look at the values to try, at the model's own, and at a few next to these."""
        for values in filter(self.space.may_try, self.problem.tries):
            if found := self._certified({**self.space.centre, **values}):
                return found
        return self._among(self._samples, max(FIRST_WORK, 2 * self._cost))

    def by_construction(self) -> Counterexample | None:
        """Look at a few points that are made by solving the conditions."""
        return self._among(self.space.constructed(CONSTRUCTED // 4), SAMPLING_WORK)

    def thorough(self, until_tested: bool = False) -> Counterexample | None:
        """Look further and further out, and then uphill from where the statement came nearest to failing.

        Other states come before other parameters, since a witness at the model's own values convinces most. For a
        statement that is proved, it is enough to look `until_tested` at one point.
        """
        moving = self.space.moving
        stages = [(self._samples, SAMPLING_WORK), (self.space.constructed(CONSTRUCTED), SAMPLING_WORK)]
        if self._states and self._states != moving and self.tested:
            stages[:0] = [(self._other_states(), STATES_WORK), (self._uphill(self._states), STATES_WORK)]
        stages = stages[::-1] if until_tested else [*stages, (self._uphill(moving), CLIMBING_WORK)]
        with suppress(OutOfWork), budget(MOST_WORK):
            for samples, work in stages:
                found = self._among(samples, work, until_tested)
                if found or (until_tested and self.tested):
                    return found
        return None

    def far(self) -> Counterexample | None:
        """Look many orders of magnitude away, moving each symbol alone, all together, and each its own way."""
        space, samples = self.space, []
        for decades, way in product(FAR_DECADES, (1.0, -1.0)):
            powers = [{symbol: way} for symbol in space.moving] + [dict.fromkeys(space.moving, way)]
            powers += [{symbol: self._generator.uniform(-1, 1) for symbol in space.moving} for _ in range(2)]
            for power in powers:
                start = {symbol: self.example[symbol] for symbol in space.moving}
                far = {s: moved(space.domain, s, start[s], 10.0 ** (decades * each)) for s, each in power.items()}
                samples.append(start | far)
        return self._among(iter(samples), len(samples) * (self._cost + MISS))

    def _among(self, samples: Iterator[Sample], work: int, until_tested: bool = False) -> Counterexample | None:
        for sample in samples:
            screened = self._screened(sample)
            if screened is None:
                work -= MISS
                if work < -PATIENCE:
                    break
                continue
            work -= self._cost
            self.marks[screened.mark] += 1
            if not self.example and screened.mark != "absent":
                self.example = self.space.point(sample) or {}
            if screened.mark == "ambiguous":  # a verdict is then unlikely, so less work is spent
                work -= 4 * self._cost
            self._history.append(_Tested(screened.strain, sample))
            is_news = screened.true is False and screened.mark not in self.weak
            if is_news and self._certifications < CERTIFICATIONS and (found := self._certified(sample)):
                with suppress(OutOfWork), budget(MOST_WORK):
                    nearer = self._nearer(sample, screened.mark)
                    return found if nearer == sample else self._certified(nearer) or found
                return found
            if work <= 0 or (until_tested and self.tested):
                break
        return None

    def _screened(self, sample: Sample) -> Observation | None:
        point = self.space.admitted(sample, certain=False)
        return None if point is None else examine(self.problem, self.statement, point, certain=False)

    def _certified(self, sample: Sample) -> Counterexample | None:
        self._certifications += 1
        point = self.space.admitted(sample)
        if point is None:
            return None
        found = Counterexample(self.space, point, examine(self.problem, self.statement, point, certain=True))
        if found.observation.true is not False:
            return None
        if found.observation.mark not in ("tie", "partial"):
            return found
        self.weak.setdefault(found.observation.mark, found)
        return None

    def _outwards(self) -> Iterator[Sample]:
        """Yield samples ever further from the model's values, each with some beside a boundary that matters."""
        boundaries = self._boundaries()
        for number, sample in enumerate(nearby(self.space.domain, self.space.moving)):
            sample = self.space.centre | sample
            yield sample
            if number % 8 == 0:
                yield from self.space.on_boundary(sample)
            if number % 3 == 0 and boundaries:
                excess, symbols = boundaries[number // 3 % len(boundaries)]
                beside = list(self.space.near_boundary(sample, excess, self._generator.choice(symbols)))
                yield from beside if number < 6 else beside[:2] + beside[4:6]
            if number % 6 == 1 and len(boundaries) > 1:
                yield self._in_corner(sample, boundaries)

    def _in_corner(self, sample: Sample, boundaries: list[_Boundary]) -> Sample:
        """Move the sample just inside each boundary in turn."""
        for excess, symbols in self._generator.sample(boundaries, len(boundaries)):
            beside = self.space.near_boundary(sample, excess, self._generator.choice(symbols))
            inside = [each for each in beside if self.space.sign(excess, each) < 0]
            sample = self._generator.choice(inside[-2:] or [sample])
        return sample

    def _other_states(self) -> Iterator[Sample]:
        """Keep the first admitted parameters, and scale the infected states together, near any endemic state."""
        problem, first = self.problem, self._history[0].sample
        self._history = self._history[:1]
        point = self.space.point(first)
        if point and problem.speaks_of_equilibria(self.statement):
            for state in states_at(problem, "endemic", point, certain=False).states[-1:]:
                sizes = {symbol: state.enclosure.get(symbol) for symbol in self._states}
                first = first | {symbol: sp.Rational(float(size)) for symbol, size in sizes.items() if size}
        while True:
            shared, spread = 10 ** self._generator.uniform(-3, 3), self._generator.choice((0.02, 0.3, 1.5))
            sample = dict(first)
            for symbol in self._states:
                factor = 10 ** self._generator.gauss(0, spread)
                factor *= shared if symbol.name in problem.model.infected else 1
                sample[symbol] = moved(self.space.domain, symbol, first[symbol], factor)
            yield sample

    def _boundaries(self) -> list[_Boundary]:
        """List those of the hypothesis, and R0 = 1 where that matters."""
        problem = self.problem
        inequalities = [each for each in problem.relations if each.sign not in ("==", "!=")]
        excesses = [each.gap if "<" in each.sign else -each.gap for each in inequalities]
        if problem.r0 is not None and problem.speaks_of_equilibria(self.statement) and 1 - problem.r0 not in excesses:
            excesses.append(problem.r0 - 1)
        boundaries = []
        for excess in dict.fromkeys(excesses):
            symbols = problem.solved(excess).free_symbols
            if not problem.is_formula(symbols):  # such a quantity may depend on any parameter
                symbols |= problem.parameters
            if movers := [symbol for symbol in self.space.moving if symbol in symbols]:
                boundaries.append(_Boundary(excess, movers))
        return boundaries

    def _uphill(self, symbols: list[sp.Symbol]) -> Iterator[Sample]:
        """Take random steps in the symbols, from the best sample so far."""
        while symbols and self._history:
            strain, best = max(self._history, key=lambda tested: tested.strain)
            if not math.isfinite(strain):
                return
            self._history = [_Tested(strain, best)]
            stride = 10 ** self._generator.uniform(-1.5, 0)
            chosen = self._generator.sample(symbols, self._generator.randint(1, len(symbols)))
            factors = {symbol: 10 ** self._generator.gauss(0, stride / 2) for symbol in chosen}
            yield best | {s: moved(self.space.domain, s, best[s], factor, 3) for s, factor in factors.items()}

    def _nearer(self, sample: Sample, mark: str) -> Sample:
        """Find a sample that is still a counterexample of that kind, with round values near the model's own."""
        for _ in range(2):
            for symbol in self.space.moving:
                for value in self._rounder(sample[symbol], self.space.centre[symbol], symbol):
                    found = self._screened(sample | {symbol: value})
                    if found is not None and found.true is False and found.mark == mark:
                        sample = sample | {symbol: value}
                        break
        return sample

    def _rounder(self, value: sp.Rational, own: sp.Rational, symbol: sp.Symbol) -> Iterable[sp.Rational]:
        """List values that would be more convincing, the best first."""
        if value == own:
            return []
        places = [float(value)]
        if value * own > 0:
            places = [float(own) * float(value / own) ** share for share in (0.25, 0.5, 0.75, 1)]
        rounded = [sp.Rational(f"{place:.{digits}g}") for digits, place in product((1, 2), places)]
        low, high = self.space.domain.bounds_of(symbol)
        in_range = [each for each in rounded if low < each < high]
        ranked = list(dict.fromkeys([own, *in_range, value]))
        return ranked[: ranked.index(value)]
