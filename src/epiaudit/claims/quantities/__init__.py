"""What each formula of a claim means. Each quantity is a function of the scope and of its arguments' meanings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import sympy as sp

from epiaudit.claims.quantities import calculus, equilibria, matrices, reproduction, solution
from epiaudit.claims.quantities.reproduction import Moved
from epiaudit.claims.quantities.scope import Scope
from epiaudit.claims.quantities.shapes import Meaning, combined, scalar
from epiaudit.claims.syntax.terms import Call, Table, Term, rows_of
from epiaudit.claims.syntax.vocabulary import OF_ONE_SOLUTION, OF_THE_SPLIT

DERIVATIONS: dict[str, Callable[..., Meaning]] = {
    "disease_free": equilibria.disease_free,
    "count": equilibria.count,
    "fold": equilibria.fold,
    "new_infections": reproduction.new_infections,
    "transfers": reproduction.transfers,
    "transmission_matrix": reproduction.transmission_matrix,
    "transition_matrix": reproduction.transition_matrix,
    "rate": calculus.rate,
    "derivative": calculus.derivative,
    "elasticity": calculus.elasticity,
    "jacobian": calculus.jacobian,
    "hamiltonian": calculus.hamiltonian,
    "optimal": calculus.optimal,
    "identity": matrices.identity,
    "entry": matrices.entry,
    "product": matrices.product,
    "transpose": matrices.transpose,
    "inverse": matrices.inverse,
    "trace": matrices.trace,
    "determinant": matrices.determinant,
    "characteristic_polynomial": matrices.characteristic,
    "eigenvalues": matrices.eigenvalues,
    "critical": reproduction.critical,
    "right_null": reproduction.right_null,
    "left_null": reproduction.left_null,
    "coefficient_a": reproduction.coefficient_a,
    "coefficient_b": reproduction.coefficient_b,
    **{name: partial(solution.measure, name) for name in OF_ONE_SOLUTION},
}


@dataclass(frozen=True, eq=False)
class Reader:
    """Derives formulas in one scope, for one meaning of R0.

    R0 and R0(STATE) are keyed by None and by the state. Each is the paper's formula if `formulas` has one, and
    otherwise the spectral radius in its split among the `splits`. F and V are in the `split_of_matrices`.
    """

    scope: Scope
    notation: Mapping[str, Table]
    splits: Mapping[str | None, Moved] = field(default_factory=dict)
    formulas: Mapping[str | None, Table] = field(default_factory=dict)
    split_of_matrices: Moved = ()
    _abbreviations: dict[str, Meaning] = field(default_factory=dict)

    def meaning(self, table: Table) -> Meaning:
        """Derive a formula or a table of formulas, in states and parameters."""
        if isinstance(table, dict):
            return {name: scalar(self.meaning(entry)) for name, entry in table.items()}
        if isinstance(table, list):
            return sp.ImmutableMatrix([[scalar(self.meaning(entry)) for entry in row] for row in rows_of(table)])
        whole = self.scope.whole
        expression = whole.expression(table.formula)
        meanings: dict[sp.Symbol, Meaning] = {}
        for symbol in sorted(expression.free_symbols, key=str):
            if symbol in table.calls:
                meanings[symbol] = self._quantity(table.calls[symbol])
            elif symbol.name in self.notation:
                if symbol.name not in self._abbreviations:
                    self._abbreviations[symbol.name] = self.meaning(self.notation[symbol.name])
                meanings[symbol] = self._abbreviations[symbol.name]
            elif symbol.name in whole.equations and symbol.name not in self.scope.model.equations:
                meanings[symbol] = sp.S.Zero
        return combined(expression, meanings)

    def placed(self, table: Table) -> Meaning:
        """Derive it, at the place that the claim names under `at`."""
        return self.scope.placed(self.meaning(table))

    def _quantity(self, call: Call) -> Meaning:
        if call.name == "R0":
            return self._r0(call.argument)
        arguments = [self.meaning(each) if isinstance(each, Term) else each for each in call.arguments]
        if call.name in OF_THE_SPLIT:
            return DERIVATIONS[call.name](self.scope, self.split_of_matrices, *arguments)
        if call.name == "endemic" or call.name in self.scope.whole.equilibria:
            return equilibria.at_equilibrium(self.scope, call.name, *arguments)
        return DERIVATIONS[call.name](self.scope, *arguments)

    def _r0(self, state: str | None) -> sp.Expr:
        if state not in self.formulas:
            return reproduction.r0(self.scope, self.splits.get(state, ()), state)
        others = {key: formula for key, formula in self.formulas.items() if key != state}
        inner = Reader(self.scope, self.notation, self.splits, others)
        return self.scope.at_disease_free(scalar(inner.meaning(self.formulas[state])))
