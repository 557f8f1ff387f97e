"""A box cut down by equations and inequalities, written as the image of another box."""

import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice, product, tee
from typing import NamedTuple

import sympy as sp
from flint import fmpq_mpoly

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain, Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expressions import has_root_factor, symbols_in
from epiaudit.algebra.positivity import NEGATIVE, POSITIVE, RELATIONS, Prover, sign_at
from epiaudit.algebra.rational import Ring, TooLarge, coefficients_in, factored, length
from epiaudit.errors import InputError

PLAIN_SAMPLES, SAMPLES = 30, 400
PROBES = 6  # points at which a sign is tested before any algebra is spent on it

Substitution = dict[sp.Symbol, sp.Expr]


class _Inequality(NamedTuple):
    small: sp.Expr
    large: sp.Expr
    allows_equality: bool


class _Probe(dict[sp.Symbol, sp.Rational]):
    """A point that draws a value for any further symbol when it is first asked for one."""

    def __init__(self, point: Point, domain: Domain, number: int) -> None:
        super().__init__(point)
        self._domain, self._number = domain, number

    def __missing__(self, symbol: sp.Symbol) -> sp.Rational:
        return _draws(symbol, self._domain.bounds_of(symbol))[self._number]


class Region:
    """The points of a box (a domain without conditions) that meet some conditions, which are sympy relations.

    A condition a < b becomes the equation a (1 + s) = b, or a + s = b, in a new positive symbol s. Each equation is
    solved for a symbol that it is linear in, with a slope that cannot vanish. What is left is a box that covers the
    region, so a proof on it is sound. A condition that cannot be solved so helps no proof, but witnesses still meet it.

    >>> a, b = sp.symbols("a b")
    >>> Region(Domain(), [sp.Eq(a, 2 * b)]).inside(a / b)
    2
    """

    def __init__(self, domain: Domain, conditions: Sequence[sp.Rel]) -> None:
        self._domain, self._conditions = domain, conditions
        self._symbols = sorted(symbols_in(conditions), key=str)
        self._slacks = _inequalities_by_slack(conditions)
        self.prover = Prover(domain, closed=[slack for slack, each in self._slacks.items() if each.allows_equality])
        self._solved: Substitution = {}
        self._candidates = self._draw_candidates()
        self._admitted: dict[int, Point | None] = {}

    def inside(self, expression: sp.Expr) -> sp.Expr:
        """Put in the solved conditions, which changes no value on the region."""
        return substituted(expression, self._stages[-1])

    def forms(self, expression: sp.Expr) -> Iterator[sp.Expr]:
        """Write the expression with more or fewer of the conditions put in. A sign of any on the box is a proof."""
        seen = {expression}
        for stage in self._stages:
            with suppress(InputError):  # undefined all over the region
                form = substituted(expression, stage)
                if form not in seen:
                    seen.add(form)
                    yield form

    @cached_property
    def probes(self) -> list[Evaluator]:
        """A few points of the region, at which any expression can be tested. Each remembers what it has evaluated."""
        points = list(islice(self.points((), solving=False), PROBES))
        if len(points) < 2:
            points = list(islice(self.points(()), PROBES))
        return [Evaluator(_Probe(point, self._domain, number)) for number, point in enumerate(points)]

    def points(self, symbols: Iterable[sp.Symbol], solving: bool = True) -> Iterator[Point]:
        """Generate seeded rational points of the region, which also give these symbols.

        Without `solving`, they are only those that happen to meet the conditions.
        """
        others = self._domain.points(set(symbols).difference(self._symbols), seed=2 if self._conditions else 0)
        self._candidates, candidates = tee(self._candidates)  # all questions share one search
        for number, (sample, is_moved) in enumerate(candidates):
            if is_moved and not solving:
                return
            if number not in self._admitted:
                self._admitted[number] = self._admit(sample, self._stages[-1] if is_moved else {})
            if (point := self._admitted[number]) is not None:
                yield {**point, **next(others)}

    def _draw_candidates(self) -> Iterator[tuple[Point, bool]]:
        """Draw simple points that may happen to lie inside, and then points for the solved conditions to move there."""
        equations = sum(condition.is_Equality for condition in self._conditions)
        for sample in islice(self._domain.points(self._symbols), PLAIN_SAMPLES if equations < 2 else 0):
            yield sample, False
        samples = SAMPLES // (1 + len(self._conditions))  # each condition costs an exact substitution
        for sample in islice(self._domain.points([*self._symbols, *self._slacks], seed=1), samples):
            yield sample, True

    def _admit(self, sample: Point, solved: Substitution) -> Point | None:
        done: dict[sp.Basic, sp.Basic] = {}
        try:
            point = {symbol: substituted(solved.get(symbol, symbol), sample, done) for symbol in self._symbols}
        except InputError:
            return None
        return point if self._is_in_box(point, solved) and self._meets(point) else None

    def _meets(self, point: Point) -> bool:
        evaluator = Evaluator(point)
        return all(sign_at(c.lhs - c.rhs, point, evaluator) in RELATIONS[c.rel_op] for c in self._conditions)

    def _is_in_box(self, point: Point, solved: Substitution) -> bool:
        """Test whether all values are rational, and those that were computed and not sampled lie in their ranges."""
        for symbol, value in point.items():
            low, high = self._domain.bounds_of(symbol)
            if not value.is_Rational or (symbol in solved and not low < value < high):
                return False
        return True

    def _solve_equations(self, equations: list[sp.Expr]) -> None:
        """Solve for the rarest symbols, which keeps the formulas small, or if that loses a range, by the shortest."""
        uses = Counter(node for equation in equations for node in sp.preorder_traversal(equation) if node.is_Symbol)
        for preference in (uses, None):
            self._solved = {}
            in_range = [
                self._eliminate(substituted(e, self._solved), preference) for e in sorted(equations, key=length)
            ]
            if all(in_range):
                return

    @cached_property
    def _stages(self) -> list[Substitution]:
        """The conditions solved: the equations, and then the inequalities singly, backwards and forwards.

        Every stage is kept, since solving one inequality can spoil what another gave.
        """
        equations = [each.lhs - each.rhs for each in self._conditions if each.is_Equality]
        self._solve_equations(equations)
        start, slacks = self._solved, tuple(self._slacks)
        stages = [start]
        middle = [(slack,) for slack in slacks[1:-1]]  # the first and the last are solved alone in any case
        for order in dict.fromkeys([*middle, slacks[::-1], slacks]):
            self._solved = start
            for slack in order:
                small, large, _ = self._slacks[slack]
                small, large = substituted(small, self._solved), substituted(large, self._solved)
                self._eliminate(self._with_slack(small, large, slack), keep=slack)
                stages.append(self._solved)
        # b^2 = 4ac may be linear in no symbol until a condition b < 0 has made b a symbol of its own.
        unsolved = [gap for gap in equations if slacks and factored(substituted(gap, start)) != 0]
        for slack in slacks if len(unsolved) == 1 else ():
            self._solved, (small, large, _) = start, self._slacks[slack]
            self._eliminate(substituted(large - small, start) - slack, keep=slack)
            self._eliminate(substituted(unsolved[0], self._solved))
            if factored(substituted(unsolved[0], self._solved)) == 0:
                return [*stages, self._solved]
        return stages

    def _with_slack(self, small: sp.Expr, large: sp.Expr, slack: sp.Symbol) -> sp.Expr:
        """Make an expression that vanishes, for some positive slack, wherever small < large."""
        signs = self.prover.signs
        if not signs(small) == signs(large) == POSITIVE:
            gap = self._without_signed_factors(large - small)
            large = sp.Add(*(term for term in sp.Add.make_args(gap) if signs(term) == POSITIVE))
            small = large - gap
            if not signs(small) == signs(large) == POSITIVE:
                return gap - slack
        if has_root_factor(small / large):
            small, large = small**2, large**2
        return small * (1 + slack) - large

    def _without_signed_factors(self, expression: sp.Expr) -> sp.Expr:
        """Make an expression of the same sign, in which each factor of known sign has become 1 or -1."""
        kept = []
        for factor in sp.Mul.make_args(factored(expression, self._domain)):
            if self.prover.signs(factor) != POSITIVE:
                kept.append(-1 if self.prover.signs(factor) == NEGATIVE else factor)
        return sp.Mul(*kept)

    def _eliminate(
        self, equation: sp.Expr, uses: Counter[sp.Expr] | None = None, keep: sp.Symbol | None = None
    ) -> bool:
        """Solve for a symbol that stays in its range: by the simplest slope, and then the least used or shortest.

        Returns False if something is lost, such as a range.
        """
        ring = Ring([equation], most_terms=1_000)
        try:
            polynomial, _ = ring.fraction(equation)
        except (TooLarge, ZeroDivisionError):
            return False
        linear = [symbol for symbol in _linear_symbols(ring, polynomial) if symbol != keep]
        parts = {symbol: coefficients_in(ring, polynomial, symbol) for symbol in linear}

        def cost(symbol: sp.Symbol) -> tuple[int, int, str]:
            rest, slope = parts[symbol]
            size = uses[symbol] if uses else length(ring.expression(rest) / ring.expression(slope))
            return len(slope), size, symbol.name

        out_of_range: list[Substitution] = []
        for symbol in sorted(linear, key=cost):
            rest, slope = map(ring.expression, parts[symbol])
            if 0 in self.prover.signs(slope):
                continue
            if self._stays_in_range(symbol, -rest / slope):
                self._substitute({symbol: factored(-rest / slope, self._domain)})
                return True
            out_of_range.append({symbol: -rest / slope})
        if not out_of_range:
            return bool(polynomial.is_zero())
        shares = self._shares(ring.expression(polynomial), linear)
        self._substitute(shares or {symbol: factored(value, self._domain) for symbol, value in out_of_range[0].items()})
        return bool(shares)

    def _stays_in_range(self, symbol: sp.Symbol, value: sp.Expr) -> bool:
        low, high = self._domain.bounds_of(symbol)
        if low.is_finite and self.prover.signs(value - low) != POSITIVE:
            return False
        return not high.is_finite or self.prover.signs(high - value) == POSITIVE

    def _substitute(self, step: Substitution) -> None:
        """Add a step to what is solved, and put it into the earlier formulas."""
        solved = step | self._solved
        for symbol, value in self._solved.items():
            if value.has(*step):
                solved[symbol] = factored(substituted(value, step), self._domain)
        self._solved = solved

    def _shares(self, equation: sp.Expr, linear: list[sp.Symbol]) -> Substitution:
        """Under S + I = 1, put S/(S + I) for S and I/(S + I) for I. Unlike S = 1 - I, this keeps both positive."""
        gains = sp.Add(*(term for term in sp.Add.make_args(equation) if not term.could_extract_minus_sign()))
        for total, size in ((gains, gains - equation), (gains - equation, gains)):
            parts = [s for s in linear if not size.has(s) and self._domain.bounds_of(s) == (0, sp.oo)]
            is_sum = all(sum(map(term.has, parts)) == 1 for term in sp.Add.make_args(total))
            if is_sum and self.prover.signs(total) == self.prover.signs(size) == POSITIVE:
                return {part: part * size / total for part in parts}
        return {}


@lru_cache(maxsize=4096)
def _draws(symbol: sp.Symbol, bounds: tuple[sp.Expr, sp.Expr]) -> list[sp.Rational]:
    """Draw one value for each probe. The first samples of a domain are passed over, since they are much alike."""
    samples = Domain({symbol: bounds}).points([symbol], seed=zlib.crc32(symbol.name.encode()))
    return [sample[symbol] for sample in islice(samples, 8, 8 + PROBES)]


def _inequalities_by_slack(conditions: Sequence[sp.Rel]) -> dict[sp.Symbol, _Inequality]:
    """List the inequalities among the conditions, each under a new symbol. max(a, b) < c counts as two."""
    inequalities: dict[sp.Symbol, _Inequality] = {}
    for condition in conditions:
        if condition.rel_op in ("==", "!="):
            continue
        smaller = condition.lts.args if isinstance(condition.lts, sp.Max) else [condition.lts]
        larger = condition.gts.args if isinstance(condition.gts, sp.Min) else [condition.gts]
        for small, large in product(smaller, larger):
            slack = sp.Symbol(f"slack {len(inequalities)}")  # no model can have such a name
            inequalities[slack] = _Inequality(small, large, allows_equality="=" in condition.rel_op)
    return inequalities


def _linear_symbols(ring: Ring, polynomial: fmpq_mpoly) -> list[sp.Symbol]:
    """List the symbols of degree one that do not also stand inside a root or function."""
    hidden = set().union(*(part.free_symbols for part in ring.generators if not part.is_Symbol))
    degrees = polynomial.degrees()
    return [s for s, index in ring.index.items() if s.is_Symbol and s not in hidden and degrees[index] == 1]
