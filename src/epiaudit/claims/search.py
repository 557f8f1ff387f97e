"""The search for a counterexample. Floating point guides it, and what it finds is certified."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.algebra.work import OutOfWork, budget
from epiaudit.claims.checkers import cost_of, examine, speaks_of_equilibria
from epiaudit.claims.endemic import endemic_at
from epiaudit.claims.nearby import moved, nearby
from epiaudit.claims.quantities.threshold import our_r0
from epiaudit.claims.question import Finding
from epiaudit.claims.space import Sample, Space
from epiaudit.claims.statements import Statement
from epiaudit.errors import InputError

# In the units of `cost_of`, of which a comparison at one point takes three.
FIRST_WORK, STATES_WORK, SAMPLING_WORK, CLIMBING_WORK = 18, 500, 3_000, 900
MISS, PATIENCE = 2, 200  # the work of a sample that breaks the hypothesis, and how much more is spent on such
MOST_WORK = 1_000_000  # in the units of `algebra.work`, for models whose single tests are dear
CERTIFICATIONS = 12


@dataclass(frozen=True)
class Counterexample:
    point: Point
    finding: Finding


class _Boundary(NamedTuple):
    """The `excess` turns positive on crossing it, and the `movers` are the symbols that change the excess."""

    excess: sp.Expr
    movers: list[sp.Symbol]


class _Tested(NamedTuple):
    lean: float
    sample: Sample


class Search:
    """Looks for a point of the space at which a statement is false. It is seeded, and its work is counted."""

    def __init__(self, space: Space, statement: Statement) -> None:
        self.space, self.statement = space, statement
        self.tested = 0  # points at which the hypothesis is true
        self.agreed = 0  # those at which the statement was seen to be true as well
        self._cost = cost_of(space.question, statement)
        self._certifications = 0
        self._generator = random.Random(0)
        self._history: list[_Tested] = []
        self._samples = self._outwards()
        self._states = [symbol for symbol in space.moving if symbol in space.question.setting.model.state_symbols]

    def first(self) -> Counterexample | None:
        """At the values to try, at the model's own, and at a few next to these."""
        for values in self.space.question.setting.tries:
            if found := self._certified({**self.space.centre, **values}):
                return found
        return self._among(self._samples, max(FIRST_WORK, 2 * self._cost))

    def thorough(self) -> Counterexample | None:
        """Further and further out, and then uphill from where the statement came nearest to failing.

        Other states come before other parameters, since a witness at the model's own values convinces most.
        """
        with suppress(OutOfWork), budget(MOST_WORK):
            if self._states and self._states != self.space.moving and self.tested:
                found = self._among(self._other_states(), STATES_WORK)
                found = found or self._among(self._uphill(self._states), STATES_WORK)
                if found:
                    return found
            found = self._among(self._samples, SAMPLING_WORK)
            return found or self._among(self._uphill(self.space.moving), CLIMBING_WORK)
        return None

    def _among(self, samples: Iterator[Sample], work: int) -> Counterexample | None:
        for sample in samples:
            finding = self._screened(sample)
            if finding is None:
                work -= MISS
                if work < -PATIENCE:
                    break
                continue
            work -= self._cost
            self.tested += 1
            self.agreed += finding.true is True
            self._history.append(_Tested(finding.lean, sample))
            if finding.true is False and self._certifications < CERTIFICATIONS:
                found = self._certified(sample)
                if found:
                    return self._certified(self._nearer(sample)) or found
            if work <= 0:
                break
        return None

    def _screened(self, sample: Sample) -> Finding | None:
        point = self.space.admitted(sample, certain=False)
        return None if point is None else examine(self.space.question, self.statement, point, certain=False)

    def _certified(self, sample: Sample) -> Counterexample | None:
        self._certifications += 1
        point = self.space.admitted(sample)
        if point is None:
            return None
        finding = examine(self.space.question, self.statement, point, certain=True)
        return Counterexample(point, finding) if finding.true is False else None

    def _outwards(self) -> Iterator[Sample]:
        """Samples ever further from the model's values, each with some beside a boundary that matters."""
        boundaries = self._boundaries()
        for number, sample in enumerate(nearby(self.space.domain, self.space.moving)):
            sample = self.space.centre | sample
            yield sample
            if number % 3 == 0 and boundaries:
                excess, symbols = boundaries[number // 3 % len(boundaries)]
                beside = list(self.space.near_boundary(sample, excess, self._generator.choice(symbols)))
                yield from beside if number < 6 else beside[:2] + beside[4:6]
            if number % 6 == 1 and len(boundaries) > 1:
                yield self._in_corner(sample, boundaries)
            if number % 8 == 0:
                yield from self.space.on_boundary(sample)

    def _in_corner(self, sample: Sample, boundaries: list[_Boundary]) -> Sample:
        """The sample moved just inside each boundary in turn."""
        for excess, symbols in self._generator.sample(boundaries, len(boundaries)):
            beside = self.space.near_boundary(sample, excess, self._generator.choice(symbols))
            inside = [each for each in beside if self.space.sign(excess, each) < 0]
            sample = self._generator.choice(inside[-2:] or [sample])
        return sample

    def _other_states(self) -> Iterator[Sample]:
        """The first admitted parameters, with the infected states scaled together, near any endemic state."""
        setting, first = self.space.question.setting, self._history[0].sample
        self._history = self._history[:1]
        point = self.space.point(first)
        if point and speaks_of_equilibria(self.space.question, self.statement):
            for state in endemic_at(setting, point, certain=False).fullest[:1]:
                sizes = {symbol: state.sizes.get(setting.endemic_symbols[symbol]) for symbol in self._states}
                first = first | {symbol: sp.Rational(float(size)) for symbol, size in sizes.items() if size}
        while True:
            shared, spread = 10 ** self._generator.uniform(-3, 3), self._generator.choice((0.02, 0.3, 1.5))
            sample = dict(first)
            for symbol in self._states:
                factor = 10 ** self._generator.gauss(0, spread)
                factor *= shared if symbol.name in setting.model.infected else 1
                sample[symbol] = moved(self.space.domain, symbol, first[symbol], factor)
            yield sample

    def _boundaries(self) -> list[_Boundary]:
        """Those of the hypothesis, and R0 = 1 where that matters."""
        question, setting = self.space.question, self.space.question.setting
        excesses = [each.lts - each.gts for each in question.relations if each.rel_op not in ("==", "!=")]
        if speaks_of_equilibria(question, self.statement) and question.stated_side is None:
            with suppress(InputError):
                excesses.append(our_r0(setting) - 1)
        boundaries = []
        for excess in excesses:
            symbols = question.solved(excess).free_symbols
            if not symbols <= set(self.space.moving):  # a quantity without a formula may depend on any parameter
                symbols |= set(setting.parameter_symbols)
            movers = [symbol for symbol in self.space.moving if symbol in symbols]
            if movers:
                boundaries.append(_Boundary(excess, movers))
        return boundaries

    def _uphill(self, symbols: list[sp.Symbol]) -> Iterator[Sample]:
        """Random steps in the symbols, from the best sample so far."""
        while symbols and self._history:
            lean, best = max(self._history, key=lambda tested: tested.lean)
            if not math.isfinite(lean):
                return
            self._history = [_Tested(lean, best)]
            stride = 10 ** self._generator.uniform(-1.5, 0)
            chosen = self._generator.sample(symbols, self._generator.randint(1, len(symbols)))
            factors = {symbol: 10 ** self._generator.gauss(0, stride / 2) for symbol in chosen}
            yield best | {s: moved(self.space.domain, s, best[s], factor, 3) for s, factor in factors.items()}

    def _nearer(self, sample: Sample) -> Sample:
        """A sample that is still a counterexample, with values as round and as near the model's own as we find."""
        for _ in range(2):
            for symbol in self.space.moving:
                for value in self._rounder(sample[symbol], self.space.centre[symbol], symbol):
                    finding = self._screened(sample | {symbol: value})
                    if finding is not None and finding.true is False:
                        sample = sample | {symbol: value}
                        break
        return sample

    def _rounder(self, value: sp.Rational, own: sp.Rational, symbol: sp.Symbol) -> Iterable[sp.Rational]:
        """Values that would be more convincing, the best first."""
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
