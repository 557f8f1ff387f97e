"""The rates as forces that act on the states, the form in which a solver gets them fastest.

Each term of a rate is a constant, times a force such as I/N, times a state. A force in turn is a function of a few
weighted sums of the states, such as I and N. Products with matrices give the sums and add up the terms, which is most
of a model's arithmetic. Python is left with the forces alone.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from epiaudit.model.formula import TIME
from epiaudit.model.model import Model
from epiaudit.numerics.numeric import Array, VectorField
from epiaudit.numerics.program import Program

MOST_STATES = 200  # past which the zeros of the matrices cost more than they save
_MOST_ZEROS = 200  # for each coefficient, for the same reason

Weights = dict[int, sp.Expr]  # by column: one for each state, and a last one that stands for the number 1


class FastRates(NamedTuple):
    """The rates of one run. `matrix` takes the states and a 1 to what each force acts on, and then to the sums.

    `fill` works out the forces from the sums. There is no safety net: where a rate is undefined, it may raise one of
    `FLOAT_ERRORS` or spoil all.
    """

    matrix: Array
    force_count: int
    fill: Callable[[list[float], float, list[float], Array | memoryview], None]
    constants: list[float]


class Factored:
    """A model's forces, of which the first is 1, their sums, and the coefficients of both.

    The `swept` parameters, which differ from run to run, stay in the forces, so that the matrices serve all runs.
    """

    def __init__(self, model: Model, swept: tuple[str, ...]) -> None:
        time = sp.Dummy() if "t" in model.names else TIME
        self._size = len(model.states)
        self._columns = {state: column for column, state in enumerate(model.state_symbols)}
        self._varying = {*model.state_symbols, time, *map(sp.Symbol, swept)}
        self._weights = cache(self._collected)  # definitions may nest, and share their parts

        # The matrix has a block of rows for each force, with a row for each equation, and then a row for each sum.
        entries: dict[tuple[int, int], sp.Expr] = defaultdict(lambda: sp.S.Zero)
        forces = {sp.S.One: 0}
        for equation, rate in enumerate(model.rates.values()):
            for term in sp.Add.make_args(rate):
                coefficient, force, column = self._split(term)
                block = forces.setdefault(force, len(forces))
                entries[block * self._size + equation, column] += coefficient
        sums = self._sums_in(list(forces))
        for row, weights in enumerate(sums.values(), len(forces) * self._size):
            for column, weight in weights.items():
                entries[row, column] = weight

        parameters = list(map(sp.Symbol, model.parameters))
        self._force_count, self._sum_count = len(forces), len(sums)
        self._places = np.array(list(entries))
        self._coefficients = Program(list(entries.values()), [], parameters)
        self._forces = Program(list(forces), [*sums, time], parameters)

    def for_one_run(self, values: Array) -> FastRates | None:
        """The rates in the form that a solver can evaluate with the least work, unless it is mostly zeros."""
        if self._force_count * self._size**2 > _MOST_ZEROS * len(self._places):
            return None
        matrix = np.zeros((self._force_count * self._size + self._sum_count, self._size + 1), order="F")
        matrix[tuple(self._places.T)] = self._entries(values)
        return FastRates(matrix, self._force_count, self._forces.on_floats, self._forces.constants(values))

    def for_many_runs(self, values: Array) -> VectorField:
        """The rates of runs whose states lie one run after another. `values` has a column for each run."""
        runs, constants = values.shape[1], self._forces.constants(values)
        pairs, of_terms, of_sums = self._by_term(values[:, 0])
        terms = np.ones((len(pairs), runs))
        states = terms[: self._size + 1]
        forces, sums = np.empty((self._force_count, runs)), np.empty((self._sum_count, runs))
        products = []
        for place, (force, column) in enumerate(pairs):
            if place >= len(states):
                products.append((forces[force], states[column], terms[place]))

        def rates(t: float, x: Array) -> Array:
            states[:-1] = x.reshape(runs, -1).T
            np.dot(of_sums, states, out=sums)
            self._forces.fill(forces, [*sums, np.float64(t)], constants)
            for force, state, term in products:
                np.multiply(force, state, out=term)
            return (terms.T @ of_terms.T).ravel()

        return rates

    def _by_term(self, values: Array) -> tuple[list[tuple[int, int]], Array, Array]:
        """Each force with a column that it acts on, the matrix that adds up these terms, and that of the sums.

        With many runs the zeros of `for_one_run` would cost too much. The first terms are the states and the 1.
        """
        first_sum = self._force_count * self._size
        terms = {(0, column): np.zeros(self._size) for column in range(self._size + 1)}
        of_sums = np.zeros((self._sum_count, self._size + 1))
        for (row, column), entry in zip(self._places.tolist(), self._entries(values), strict=True):
            if row >= first_sum:
                of_sums[row - first_sum, column] = entry
            else:
                force, equation = divmod(row, self._size)
                terms.setdefault((force, column), np.zeros(self._size))[equation] = entry
        return list(terms), np.column_stack(list(terms.values())), of_sums

    def _entries(self, values: Array) -> Array:
        return self._coefficients.on_arrays([], self._coefficients.constants(values), ())

    def _split(self, term: sp.Expr) -> tuple[sp.Expr, sp.Expr, int]:
        """A term's coefficient, its force, and the column that the force acts on."""
        coefficient, moving = self._apart(term)
        for factor in moving:
            if factor in self._columns:
                moving.remove(factor)
                return coefficient, sp.Mul(*moving), self._columns[factor]
        return coefficient, sp.Mul(*moving), self._size

    def _apart(self, product: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
        """The constant part of a product, and its other factors."""
        fixed, moving = sp.sift(sp.Mul.make_args(product), self._is_fixed, binary=True)
        return sp.Mul(*fixed), moving

    def _is_fixed(self, node: sp.Basic) -> bool:
        return self._varying.isdisjoint(node.free_symbols)

    def _sums_in(self, forces: list[sp.Basic]) -> dict[sp.Basic, Weights]:
        """The largest parts of the forces that are weighted sums of the states. A state alone is one too."""
        sums, seen, waiting = {}, set(), list(forces)
        while waiting:
            node = waiting.pop()
            if node in seen or self._is_fixed(node):
                continue
            seen.add(node)
            if weights := self._weights(node):
                sums[node] = weights
            else:
                waiting += node.args
        return sums

    def _collected(self, node: sp.Basic) -> Weights | None:
        """None if the formula is not a weighted sum of the states and 1."""
        if node in self._columns:
            return {self._columns[node]: sp.S.One}
        if not node.is_Add:
            return None
        total: Weights = defaultdict(lambda: sp.S.Zero)
        for term in node.args:
            coefficient, moving = self._apart(term)
            inner = self._weights(moving[0]) if moving else {self._size: sp.S.One}
            if len(moving) > 1 or inner is None:
                return None
            for column, weight in inner.items():
                total[column] += coefficient * weight
        return total


@lru_cache(maxsize=64)
def factored(model: Model, swept: tuple[str, ...] = ()) -> Factored:
    """Give it a model `without_values`, and all runs of a sweep share the work."""
    return Factored(model, swept)
