"""The one way to remove conserved totals, each of which gives every equilibrium a zero eigenvalue.

Each total determines one state, its pivot. In an equation for the equilibrium, the total stands in for the pivot's
rate, which the other rates imply. In a Jacobian, the pivot is eliminated.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Totals:
    """Weighted sums of the `states`, by their pivots. A pivot has weight 1 in its own total, and is in no other.

    >>> totals = Totals.among(["S", "I"], [{"S": 1, "I": 1}])
    >>> totals.sums, totals.on_level(np.array([[-2.0, 0.0], [2.0, 0.0]])).tolist()
    ({'S': I + S}, [[-2.0]])
    """

    states: tuple[str, ...]
    weights: dict[str, dict[str, sp.Rational]]

    @classmethod
    def among(
        cls, states: Sequence[str], found: Iterable[Mapping[str, sp.Rational]], last: Sequence[str] = ()
    ) -> "Totals":
        """What some totals say of these states. Those in `last` become pivots only if no other state can."""
        order = sorted(states, key=lambda state: state in last)
        rows = [[total.get(state, 0) for state in order] for total in found]
        echelon, pivots = sp.Matrix(rows).rref()
        weights = {}
        for row, pivot in enumerate(pivots):
            weights[order[pivot]] = {s: weight for s, weight in zip(order, echelon.row(row), strict=True) if weight}
        return cls(tuple(states), weights)

    @cached_property
    def sums(self) -> dict[str, sp.Expr]:
        """Each total as a formula."""
        sums = {}
        for pivot, total in self.weights.items():
            sums[pivot] = sp.Add(*(weight * sp.Symbol(state) for state, weight in total.items()))
        return sums

    def on_level(self, jacobian: NDArray[Any]) -> NDArray[Any]:
        """A Jacobian of numbers or formulas, among states with the same totals. The pivots' rows play no part."""
        if not self.weights:
            return jacobian
        kept = [place for place, state in enumerate(self.states) if state not in self.weights]
        pivots = [self.states.index(pivot) for pivot in self.weights]
        shares = [[total.get(self.states[place], 0) for place in kept] for total in self.weights.values()]
        return jacobian[np.ix_(kept, kept)] - jacobian[np.ix_(kept, pivots)] @ np.array(shares, dtype=jacobian.dtype)
