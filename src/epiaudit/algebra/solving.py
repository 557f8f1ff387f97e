"""Closed-form solutions of rational equations, by factoring and substitution. It gives up; it never hangs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from epiaudit.algebra.domain import Domain
from epiaudit.algebra.elimination import BackSubstitution, Elimination, Equation
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.rational import Ring, TooLarge, coefficients_in, factored
from epiaudit.errors import InputError

Solution = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Solutions:
    """What was `found` for generic parameters. An unknown absent from a solution is free in it."""

    found: list[Solution]
    complete: bool


def solve(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain | None = None) -> Solutions:
    """Find the solutions that linear and quadratic steps reach, and a logarithm, as for Ricker births.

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
    elimination = Elimination(ring, None, delay={unknown: -place for place, unknown in enumerate(unknowns)})
    found: list[Solution] = []
    complete = True
    try:
        numerators = [Equation(ring.fraction(equation)[0]) for equation in equations]
        for solution in _solutions(elimination, numerators, list(unknowns), domain):
            if solution is None:
                complete = False
            # This drops roots that are not real, and those that clearing a denominator brought in.
            elif solution not in found and not any(
                sign != 0 for sign in map(Evaluator(point | solution).sign, equations)
            ):
                found.append(solution)
    except (TooLarge, ZeroDivisionError):
        complete = False
    return Solutions(found, complete)


def _solutions(
    elimination: Elimination, equations: list[Equation], unknowns: list[sp.Symbol], domain: Domain
) -> Iterator[Solution | None]:
    """Solve each chain, by the formula for a quadratic where it needs one. None stands for a chain that has neither."""
    ring = elimination.ring
    for chain in elimination.chains(equations, unknowns):
        ends: list[Solution | None] = [None] if chain.left else [{}]
        for place, polynomial in enumerate(chain.left):
            unknown, *more = ring.occurring(chain.unknowns, polynomial)
            coefficients = coefficients_in(ring, polynomial, unknown)
            if len(coefficients) == 3 and not more:
                c, b, a = map(ring.expression, coefficients)
                roots = [factored((sign * sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a), domain) for sign in (1, -1)]
                # To the other equations, the root is one more parameter.
                others = [Equation(each) for each in chain.left[:place] + chain.left[place + 1 :]]
                rests = list(_solutions(elimination, others, [x for x in chain.unknowns if x != unknown], domain))
                ends = [
                    rest if rest is None else _at_root(rest, unknown, root, domain) for root in roots for rest in rests
                ]
                break
        for end in ends:
            with suppress(InputError):  # a division by zero
                yield (
                    end
                    if end is None
                    else dict(reversed(BackSubstitution(ring, chain.steps, end, domain).known.items()))
                )


def _at_root(solution: Solution, unknown: sp.Symbol, root: sp.Expr, domain: Domain) -> Solution:
    return {unknown: root} | {x: factored(value.xreplace({unknown: root}), domain) for x, value in solution.items()}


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
