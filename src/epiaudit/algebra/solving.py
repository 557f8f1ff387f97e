"""Closed-form solutions of rational equations, by factoring and substitution. It gives up; it never hangs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp
from flint import fmpq_mpoly

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.rational import Ring, TooLarge, factored
from epiaudit.errors import InputError

MOST_BRANCHES = 200
LINEAR, QUADRATIC, VARYING_SLOPE, UNSOLVABLE = range(4)  # the cost of solving a factor for an unknown

Solution = dict[sp.Symbol, sp.Expr]
_Steps = list[tuple[sp.Symbol, sp.Expr]]


@dataclass(frozen=True)
class Solutions:
    """What was `found` for generic parameters. An unknown absent from a solution is free in it."""

    found: list[Solution]
    complete: bool


def solve(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain | None = None) -> Solutions:
    """The solutions that linear and quadratic steps reach, and a logarithm, as for Ricker births.

    Where there is a choice, earlier unknowns stay free.

    >>> x, y, k = sp.symbols("x y k")
    >>> solve([x * (k - x), x - 2 * y], [x, y]).found
    [{y: 0, x: 0}, {y: k/2, x: k}]
    """
    domain = domain or Domain()
    ring = Ring([*equations, *unknowns], most_terms=2_000)
    irrational = [part for part in ring.generators if not part.is_Symbol and part.free_symbols & set(unknowns)]
    if len(irrational) == 1 and isinstance(irrational[0], sp.exp):
        return _through_exponential(equations, unknowns, domain, irrational[0])
    if irrational:
        return Solutions([], complete=False)
    symbols = set(unknowns).union(*(equation.free_symbols for equation in equations))
    domain = replace(domain, values={symbol: domain.values[symbol] for symbol in symbols if symbol in domain.values})
    point = domain.generic(symbols)
    solver = _Solver(ring, unknowns)
    found: list[Solution] = []
    try:
        numerators = [ring.fraction(equation)[0] for equation in equations]
        for steps in solver.branches(numerators, list(unknowns), []):
            solution = _back_substituted(steps, domain)
            if solution is None or solution in found:
                continue
            # This drops roots that are not real, and those that clearing a denominator brought in.
            evaluator = Evaluator({**point, **solution})
            if all(evaluator.sign(equation) == 0 for equation in equations):
                found.append(solution)
    except (TooLarge, ZeroDivisionError):
        return Solutions(found, complete=False)
    return Solutions(found, solver.complete)


def _through_exponential(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain, power: sp.exp
) -> Solutions:
    """Solve for the exponential as one more unknown and, if that comes out as a constant, for its exponent."""
    level = sp.Symbol("exponential level")  # no model can use this name
    first = solve([equation.xreplace({power: level}) for equation in equations], [*unknowns, level], domain)
    found, complete = [], first.complete
    for solution in first.found:
        height = solution.get(level)
        known = {unknown: value for unknown, value in solution.items() if unknown != level}
        if any(value.has(level) for value in known.values()) or (height is not None and height.has(*unknowns)):
            return Solutions([], complete=False)
        if height is None:
            found.append(known)
        elif Evaluator(domain.generic(height.free_symbols)).sign(height) == 1:
            steps = [unknown - value for unknown, value in known.items()]
            sign = -1 if power.args[0].could_extract_minus_sign() else 1  # log(B/d) reads better than -log(d/B)
            rest = solve([*steps, sign * power.args[0] - sp.log(height**sign)], unknowns, domain)
            found, complete = found + rest.found, complete and rest.complete
        elif not height.is_number:  # it may be positive for other parameters
            complete = False
    return Solutions(found, complete)


def coefficients_in(ring: Ring, polynomial: fmpq_mpoly, unknown: sp.Symbol) -> list[fmpq_mpoly]:
    """The coefficients of the powers of one unknown, the constant first."""
    index, coefficients = ring.index[unknown], []
    for _ in range(max(polynomial.degrees()[index], 0) + 1):
        polynomial, remainder = divmod(polynomial, ring.context.gen(index))
        coefficients.append(remainder)
    return coefficients


def eliminate(
    ring: Ring, polynomial: fmpq_mpoly, unknown: sp.Symbol, constant: fmpq_mpoly, slope: fmpq_mpoly
) -> fmpq_mpoly:
    """The numerator of a polynomial at unknown = -constant/slope."""
    *lower, total = coefficients_in(ring, polynomial, unknown)
    for power, term in enumerate(reversed(lower), start=1):
        total = ring.times(total, -constant) + ring.times(term, ring.power(slope, power))
    return total


def _back_substituted(steps: _Steps, domain: Domain) -> Solution | None:
    solution: Solution = {}
    for unknown, value in reversed(steps):
        try:
            solution[unknown] = factored(substituted(value, solution), domain)
        except InputError:  # a division by zero
            return None
    return dict(reversed(solution.items()))


class _Move(NamedTuple):
    """Solving a factor for an unknown."""

    cost: int
    factor: fmpq_mpoly
    unknown: sp.Symbol | None


class _Solver:
    def __init__(self, ring: Ring, unknowns: Sequence[sp.Symbol]) -> None:
        self.ring = ring
        self.complete = True
        self.budget = MOST_BRANCHES + len(unknowns)

    def branches(self, polynomials: list[fmpq_mpoly], unknowns: list[sp.Symbol], steps: _Steps) -> Iterator[_Steps]:
        self.budget -= 1
        if self.budget < 0:
            raise TooLarge
        # Equations without unknowns are left to the final check.
        polynomials = sorted((p for p in polynomials if self.ring.occurring(unknowns, p)), key=len)
        if not polynomials:
            yield steps
            return
        position, moves = self._easiest(polynomials, unknowns)
        others = polynomials[:position] + polynomials[position + 1 :]
        for move in moves:
            if move.unknown is None:
                self.complete = False
            else:
                yield from self._eliminated(move.factor, move.unknown, others, unknowns, steps)

    def _easiest(self, polynomials: list[fmpq_mpoly], unknowns: list[sp.Symbol]) -> tuple[int, list[_Move]]:
        """The position of the polynomial whose hardest factor costs least, and the move for each of its factors."""
        options, difficulties = [], []
        for polynomial in polynomials:
            _, factors = polynomial.factor()
            moves = [self._best_move(f, unknowns) for f, _ in factors if self.ring.occurring(unknowns, f)]
            cost = max(move.cost for move in moves)
            options.append(moves)
            difficulties.append((cost, len(moves)))
            if cost == LINEAR and len(moves) == 1:  # nothing is easier
                break
        position = difficulties.index(min(difficulties))
        return position, options[position]

    def _eliminated(
        self, factor: fmpq_mpoly, unknown: sp.Symbol, others: list[fmpq_mpoly], unknowns: list[sp.Symbol], steps: _Steps
    ) -> Iterator[_Steps]:
        ring, rest = self.ring, [other for other in unknowns if other != unknown]
        coefficients = coefficients_in(ring, factor, unknown)
        if len(coefficients) == 3:  # from here on the root counts as one more parameter
            c, b, a = map(ring.expression, coefficients)
            for sign in (1, -1):
                root = (sign * sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
                yield from self.branches(others, rest, [*steps, (unknown, root)])
            return
        constant, slope = coefficients
        value = -ring.expression(constant) / ring.expression(slope)
        reduced = [eliminate(ring, other, unknown, constant, slope) for other in others]
        yield from self.branches(reduced, rest, [*steps, (unknown, value)])
        if ring.occurring(unknowns, slope) and ring.occurring(unknowns, constant):  # both may vanish
            yield from self.branches([slope, constant, *others], unknowns, steps)

    def _best_move(self, factor: fmpq_mpoly, unknowns: list[sp.Symbol]) -> _Move:
        ring = self.ring
        present, degrees = ring.occurring(unknowns, factor), factor.degrees()
        linear = [unknown for unknown in reversed(present) if degrees[ring.index[unknown]] == 1]
        for unknown in linear:
            if not ring.occurring(unknowns, factor.derivative(ring.index[unknown])):
                return _Move(LINEAR, factor, unknown)
        if len(present) == 1 and degrees[ring.index[present[0]]] == 2:
            return _Move(QUADRATIC, factor, present[0])
        if linear:
            return _Move(VARYING_SLOPE, factor, linear[0])
        return _Move(UNSOLVABLE, factor, None)
