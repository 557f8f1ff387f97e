"""The equilibrium of one group of uninfected states in the absence of disease, chosen among its several."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import sympy as sp
from flint import acb_mat

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.evaluation import Evaluator, value_at
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.rational import is_zero
from epiaudit.algebra.solving import Solution, Solutions, solve
from epiaudit.errors import NoDiseaseFreeState, NotApplicable
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text


@dataclass(frozen=True)
class Rest:
    """A group at rest: its `formulas`, or `numbers` where it has no closed form. See `DiseaseFree` for the others."""

    formulas: Solution
    numbers: Point
    stable: bool
    notices: list[str]
    rivals: list[Solution]


class _Merit(NamedTuple):
    """What ranks the solutions, the weightiest first."""

    admissible: bool
    stable: bool
    occupied: int
    size: float

    @property
    def lasts(self) -> bool:
        return self.stable and self.occupied > 0


def group_at_rest(model: Model, field: Solution, group: list[sp.Symbol], given: Solution, counting: list[str]) -> Rest:
    """The non-negative, stable and fullest equilibrium of `field` in these states that agrees with the `given` ones."""
    counters = [symbol for symbol in group if symbol.name in counting and len(group) > 1]
    acting = {symbol: field[symbol] for symbol in group if symbol not in counters}
    solutions = _agreeing_solutions(model, acting, group, given)
    ranked = [(_merit(model, field, group, solution), solution) for solution in solutions.found]
    ranked.sort(key=lambda pair: pair[0], reverse=True)
    if not solutions.complete and not (ranked and ranked[0][0].stable):
        from epiaudit.analysis.reproduction.relaxation import relaxed  # needs scipy, which is slow to import

        notice = f"No closed form was found for {', '.join(map(str, group))}, so these are numerical."
        return Rest({}, relaxed(model, acting), True, [notice], [])
    if not ranked or not ranked[0][0].admissible:
        shown = ", ".join(f"{symbol}' = {as_text(field[symbol])}" for symbol in group if field[symbol] != 0)
        raise NoDiseaseFreeState(f"there is no disease-free state: {shown} has no non-negative equilibrium.")

    (best, solution), *others = ranked
    rivals, notices = [other for merit, other in others if merit.lasts], []
    if rivals:
        notices.append("Several disease-free states are stable; the fullest is taken. Give disease_free to choose.")
    if growing := [symbol for symbol in counters if not is_zero(Expansion(solution).value(field[symbol]))]:
        notices.append(f"{', '.join(map(str, growing))} only counts and never stops growing, so it is left out.")
    has_values = all(field[symbol].free_symbols <= {*group, *model.values} for symbol in group)
    return Rest(dict.fromkeys(growing, sp.S.Zero) | solution, {}, best.stable, notices, [] if has_values else rivals)


def _agreeing_solutions(model: Model, acting: Solution, group: list[sp.Symbol], given: Solution) -> Solutions:
    stated = {symbol: given[symbol] for symbol in group if symbol in given}
    gaps = [symbol - formula for symbol, formula in stated.items()]
    solutions = solve([*gaps, *acting.values()], group, model.domain)
    if solutions.found or not stated:
        return solutions
    # A stated number may be right at the parameters' values alone.
    solutions = solve([*acting.values()], group, model.domain)
    agreeing = [solution for solution in solutions.found if all(_agrees(gap, solution, model) for gap in gaps)]
    if not agreeing and solutions.complete:
        there = Expansion(stated)
        left = ", ".join(f"{s}' = {as_text(rest)}" for s, rate in acting.items() if (rest := there.value(rate)) != 0)
        raise NotApplicable(f"the state given under disease_free is not an equilibrium: there {left}.")
    return Solutions(agreeing, solutions.complete)


def _agrees(difference: sp.Expr, solution: Solution, model: Model) -> bool:
    sizes = [value_at(substituted(term, solution), model.values) for term in sp.Add.make_args(difference)]
    return None not in sizes and abs(sum(filter(None, sizes))) <= 1e-9 * sum(map(abs, filter(None, sizes)))


def _merit(model: Model, field: Solution, group: list[sp.Symbol], solution: Solution) -> _Merit:
    """Whether a solution is non-negative and stable, then how full it is. Without values, at its best sample."""
    expansion = Expansion(solution, group)
    jacobian = {(s, other): d for s in group for other, d in expansion.gradient(field[s]).items()}
    sizes = [solution.get(symbol, symbol) for symbol in group]
    open_symbols = set().union(*(e.free_symbols for e in [*sizes, *jacobian.values()])) - model.values.keys()
    merits = []
    for sample in [{}, *islice(model.domain.points(open_symbols), 30 if open_symbols else 0)]:
        evaluator = Evaluator(model.domain.typical(open_symbols) | sample)
        values = [evaluator.value(size) for size in sizes]
        admissible = all(value >= 0 for value in values)
        stable = admissible and _is_not_unstable(group, {key: evaluator.value(d) for key, d in jacobian.items()})
        merits.append(_Merit(admissible, stable, sum(value > 0 for value in values), sum(values) if admissible else 0))
        if stable and merits[-1].occupied == sum(s != 0 for s in sizes):  # not where a class happens to be empty
            break
    return max(merits)


def _is_not_unstable(group: list[sp.Symbol], jacobian: dict[tuple[sp.Symbol, sp.Symbol], float]) -> bool:
    if not all(map(math.isfinite, jacobian.values())):
        return False
    for block in strong_blocks(group, jacobian):
        matrix = [[jacobian.get((row, column), 0.0) for column in block] for row in block]
        if len(block) <= 12:
            eigenvalues = list(map(complex, acb_mat(matrix).eig(algorithm="approx"))) if block[1:] else matrix[0]
        else:
            import numpy as np  # only here, since most models never need it and `check` should start quickly

            eigenvalues = np.linalg.eigvals(matrix).tolist()
        if max(value.real for value in eigenvalues) > 1e-9 * max(map(abs, eigenvalues)):
            return False
    return True
