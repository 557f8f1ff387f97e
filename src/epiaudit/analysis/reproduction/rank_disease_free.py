"""How well a solution serves as the disease-free state. Every one is put to this test, however it was found."""

import math
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import sympy as sp
from flint import acb_mat

from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.solving import Solution
from epiaudit.model.model import Model

SAMPLES = 30  # of the parameters that have no value

Jacobian = dict[tuple[sp.Symbol, sp.Symbol], float]


class Merit(NamedTuple):
    """What ranks the solutions, the weightiest first. An `admissible` one is an equilibrium with no negative class."""

    admissible: bool
    stable: bool
    occupied: int
    size: float


def best_merit(model: Model, field: Solution, solution: Solution) -> Merit:
    """The merit at the parameters' values. Without values, at the best sample."""
    classes = sum(solution.get(state, state) != 0 for state in field)
    seen = []
    for merit in merits(model, field, solution):
        seen.append(merit)
        if merit.stable and merit.occupied == classes:  # not where a class happens to be empty
            break
    return max(seen)


def merits(model: Model, field: Solution, solution: Solution) -> Iterator[Merit]:
    """The merit at the parameters' values, and then at samples of those that have none."""
    expansion = Expansion(solution, field)
    jacobian = {}
    for state, rate in field.items():
        for other, slope in expansion.gradient(rate).items():
            jacobian[state, other] = slope
    sizes = {state: solution.get(state, state) for state in field}
    symbols = symbols_in([*sizes.values(), *field.values()])
    left_open = symbols - model.values.keys() - {state for state in field if sizes[state] != state}
    typical = model.domain.typical(left_open)
    samples = islice(model.domain.points(left_open), SAMPLES if left_open else 0)
    for sample in chain([{}], samples):
        evaluator = Evaluator(typical | sample)
        values = {state: evaluator.value(size) for state, size in sizes.items()}
        slopes = {key: evaluator.value(slope) for key, slope in jacobian.items()}
        there = Evaluator(typical | sample | {state: evaluator.ball(size) for state, size in sizes.items()})
        rates = {state: there.value(rate) for state, rate in field.items()}
        if all(value >= 0 for value in values.values()) and _is_at_rest(rates, slopes, values):
            occupied = sum(value > 0 for value in values.values())
            # Where a rate is 0/0, slopes that were simplified for other values mean nothing.
            stable = all(map(math.isfinite, rates.values())) and _is_not_unstable(list(field), slopes)
            yield Merit(admissible=True, stable=stable, occupied=occupied, size=sum(values.values()))
        else:
            yield Merit(admissible=False, stable=False, occupied=0, size=0)


def _is_at_rest(rates: dict[sp.Symbol, float], slopes: Jacobian, values: dict[sp.Symbol, float]) -> bool:
    """Whether each rate is zero, but for the rounding of a state that was found numerically."""
    scales = dict.fromkeys(rates, 0.0)
    for (state, other), slope in slopes.items():
        scales[state] += abs(slope * values[other])
    return not any(abs(rate) > 1e-7 * scales[state] for state, rate in rates.items())


def _is_not_unstable(states: list[sp.Symbol], jacobian: Jacobian) -> bool:
    if not all(map(math.isfinite, jacobian.values())):
        return False
    for block in strong_blocks(states, jacobian):
        eigenvalues = _eigenvalues([[jacobian.get((row, column), 0.0) for column in block] for row in block])
        if max(value.real for value in eigenvalues) > 1e-9 * max(map(abs, eigenvalues)):
            return False
    return True


def _eigenvalues(matrix: list[list[float]]) -> list[complex]:
    if len(matrix) == 1:
        return [matrix[0][0]]
    if len(matrix) <= 12:
        return list(map(complex, acb_mat(matrix).eig(algorithm="approx")))
    import numpy as np  # only here, since most models never need it and `check` should start quickly

    return list(map(complex, np.linalg.eigvals(matrix)))
