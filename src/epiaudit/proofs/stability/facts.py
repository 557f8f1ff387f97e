"""What a proof may rely on: the signs that follow from the ranges, the assumptions and a claim's hypothesis."""

from collections.abc import Sequence

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.domain import Domain
from epiaudit.algebra.graphs import matrix_blocks
from epiaudit.algebra.hurwitz import characteristic_polynomial, leading_minors, routh_hurwitz
from epiaudit.algebra.positivity import Prover
from epiaudit.algebra.signs import SIGNS


class Facts:
    """Proves signs for all positive states, and all parameters of the domain that meet the conditions.

    The `standing` conditions are those without which the model makes no sense, and `given` is the claim's own.
    """

    def __init__(self, domain: Domain, standing: Sequence[sp.Rel] = (), given: Sequence[sp.Rel] = ()) -> None:
        self.domain, self.standing, self.given = domain, tuple(standing), tuple(given)
        self._prover = Prover(domain)
        self._assumptions = Assumptions(domain, [*standing, *given])

    def always(self, expression: sp.Expr, sign: str) -> bool:
        """Whether `expression sign 0` follows from the ranges alone. This is quick."""
        return self._prover.signs(expression) <= SIGNS[sign]

    def holds(self, expression: sp.Expr, sign: str, where: Sequence[sp.Rel] = ()) -> bool:
        """Whether `expression sign 0` is proved, at the states that meet the conditions `where`."""
        return self._assumptions.also(*where).proves(expression, sign)

    def is_cooperative(self, matrix: sp.MatrixBase) -> bool:
        """Whether no entry off the diagonal is negative."""
        return all(self.holds(entry, ">=") for (i, j), entry in matrix.todok().items() if i != j)

    def is_stable(self, matrix: sp.MatrixBase) -> bool:
        """Whether every eigenvalue is proved to have a negative real part."""
        return all(self._is_stable_block(matrix.extract(block, block)) for block in matrix_blocks(matrix))

    def _is_stable_block(self, block: sp.MatrixBase) -> bool:
        if not self.is_cooperative(block):
            conditions = routh_hurwitz(characteristic_polynomial(block)).values()
            return all(self.holds(condition, ">") for condition in conditions)
        if all(self.always(sp.Add(*block.col(j)), "<") for j in range(block.cols)):
            return True
        return all(self.holds(minor, ">") for minor in leading_minors(-block))
