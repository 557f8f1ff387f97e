"""The model that one claim speaks of, and what each formula of the claim means there."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import sympy as sp
from flint import arb

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain, Point
from epiaudit.analysis.reproduction.number import ReproductionNumber, reproduction_number
from epiaudit.claims.ends import End
from epiaudit.claims.quantities import QUANTITIES
from epiaudit.claims.quantities.shapes import Meaning, combined, each_entry, scalar
from epiaudit.claims.statements import Comparison, Joined, Property, Statement
from epiaudit.claims.terms import Table, Term, call_of, rows_of
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.proofs.proof import endemic_symbol

TOLERANCE = 1e-6  # relative, of a quantity that has no formula and is computed in floating point


@dataclass(eq=False)
class Setting:
    """`whole` is the model in the claim's variant and at its values, and `model` the submodel that it names.

    `fixed` holds the parameters that the claim pins to numbers, and `tied` those that follow from others. A quantity
    without a formula is a symbol, whose value at each point comes from its function in `numerical`. `papers_r0`
    gives the paper's own formula for the R0 of a state's disease, where that takes the place of ours.
    """

    whole: Model
    model: Model
    notation: Mapping[str, Table]
    domain: Domain
    fixed: dict[sp.Symbol, sp.Rational]
    at: Table | None = None
    papers_r0: Callable[[str | None], sp.Expr | None] = lambda state: None
    tied: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    numerical: dict[sp.Symbol, Callable[[Point], arb]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    written: dict[sp.Rel, Comparison] = field(default_factory=dict)  # what each derived relation was in the file
    tries: list[Point] = field(default_factory=list)  # values at which to look for a counterexample first
    assumed: list[Statement] = field(default_factory=list)  # the part of the hypothesis that is the file's `assume`
    ends: list[End] = field(default_factory=list)  # of ranges, which `if` or `assume` includes
    ours: set[sp.Symbol] = field(default_factory=set)  # parameters whose values we assumed
    consulted: set[sp.Symbol] = field(default_factory=set)  # all on which the verdict depends
    uses_r0: bool = False
    saw_endemic: bool = False  # at some point that was examined
    is_approximate: bool = False  # whether a numerical quantity was certified to be on one side of a comparison
    _abbreviations: dict[str, Meaning] = field(default_factory=dict)

    @cached_property
    def r0(self) -> ReproductionNumber:
        """R0 with its matrices and disease-free state. What that analysis assumes, the claim assumes too."""
        r0 = reproduction_number(self.model)
        analysed = r0.matrices.disease_free.model
        for name in self.model.parameters:
            if name not in analysed.parameters:
                self.tie(sp.Symbol(name), analysed.expression(sp.Symbol(name)))
        self.notices += r0.notices
        self.uses_r0 = True
        return r0

    @property
    def threshold(self) -> ReproductionNumber:
        """R0, provided that the hypotheses of the next-generation method are met."""
        if self.r0.matrices.unmet:
            raise NotApplicable(" ".join(self.r0.matrices.unmet))
        return self.r0

    @cached_property
    def parameter_symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(sp.Symbol(name) for name in self.model.parameters)

    @cached_property
    def endemic_symbols(self) -> dict[sp.Symbol, sp.Symbol]:
        return {sp.Symbol(state): endemic_symbol(state) for state in self.model.states}

    @property
    def has_free_parameter(self) -> bool:
        return not set(self.parameter_symbols) <= {*self.fixed, *self.tied}

    def meaning(self, table: Table) -> Meaning:
        """What a formula or a table of formulas means, in states and parameters."""
        if isinstance(table, dict):
            return {name: self.formula(entry) for name, entry in table.items()}
        if isinstance(table, list):
            return sp.ImmutableMatrix([[self.formula(entry) for entry in row] for row in rows_of(table)])
        expression = self.whole.expression(table.formula)
        meanings: dict[sp.Symbol, Meaning] = {}
        for symbol in sorted(expression.free_symbols, key=str):
            if symbol in table.calls:
                call = table.calls[symbol]
                meanings[symbol] = QUANTITIES[call.name].derive(self, *call.arguments)
            elif symbol.name in self.notation:
                meanings[symbol] = self._abbreviation(symbol.name)
            elif symbol.name in self.whole.equations and symbol.name not in self.model.equations:
                meanings[symbol] = sp.S.Zero
        return combined(expression, meanings)

    def formula(self, table: Table) -> sp.Expr:
        """The same, where a matrix would make no sense."""
        return scalar(self.meaning(table))

    def placed(self, meaning: Meaning) -> Meaning:
        """A meaning at the place that the claim names under `at`."""
        if self.at is None:
            return meaning
        if isinstance(self.at, dict):
            changes = {sp.Symbol(name): self.formula(entry) for name, entry in self.at.items()}
            return each_entry(meaning, lambda entry: substituted(entry, changes))
        return each_entry(meaning, self.at_endemic if self.place == "endemic" else self.at_disease_free)

    @cached_property
    def place(self) -> str:
        """The name of the quantity under `at`, if there is one."""
        call = call_of(self.at)
        return call.name if call else ""

    @property
    def critical_arguments(self) -> list[str]:
        """The parameter and any state under `at: critical(...)`. Empty for any other place."""
        call = call_of(self.at)
        return call.texts if call and call.name == "critical" else []

    def at_disease_free(self, expression: sp.Expr) -> sp.Expr:
        if not expression.has(*self.model.state_symbols):
            return expression
        free = self.r0.matrices.disease_free
        there = free.at(expression)
        if there is sp.nan:
            raise NotApplicable("a formula of this claim divides by zero at the disease-free state.")
        unsolved = sorted(there.free_symbols & free.point.keys() & free.state.keys(), key=str)
        sizes = {state: self.computed(f"{state}^0", partial(self._disease_free_size, state)) for state in unsolved}
        return substituted(there, sizes)

    def at_endemic(self, expression: sp.Expr) -> sp.Expr:
        return substituted(expression, self.endemic_symbols)

    def pinned(self, expression: sp.Expr) -> sp.Expr:
        """The expression without the parameters that are tied or fixed."""
        return substituted(substituted(expression, self.tied), self.fixed)

    def derived(self, statement: Statement) -> Statement:
        """The statement with each comparison turned into a sympy relation, in which no parameter is pinned yet."""
        if isinstance(statement, Joined):
            return replace(statement, parts=tuple(map(self.derived, statement.parts)))
        if isinstance(statement, Property):
            return replace(statement, region=tuple(map(self.derived, statement.region)))
        if isinstance(statement, Comparison):
            left, right = (scalar(self.placed(self.meaning(side))) for side in (statement.left, statement.right))
            relation = sp.Rel(left, right, statement.relation, evaluate=False)
            self.written[relation] = statement
            return relation
        return statement

    def tie(self, symbol: sp.Symbol, formula: sp.Expr) -> None:
        """Make a symbol follow from the others."""
        formula = substituted(formula, self.tied)
        self.tied = {other: substituted(each, {symbol: formula}) for other, each in self.tied.items()}
        self.tied[symbol] = formula
        self.fixed.pop(symbol, None)

    def computed(self, name: str, function: Callable[[Point], tuple[float, float]]) -> sp.Symbol:
        """A symbol for a quantity without a formula. The function gives its value, and the scale of its error."""
        known: dict[tuple[sp.Expr, ...], arb] = {}

        def enclosure(point: Point) -> arb:
            key = tuple(point[symbol] for symbol in self.parameter_symbols)
            if key not in known:
                value, scale = function(self.parameters_of(point))
                known[key] = arb(value, TOLERANCE * abs(scale)) if math.isfinite(value) else arb.nan()
            return known[key]

        self.numerical.setdefault(sp.Symbol(name), enclosure)
        return sp.Symbol(name)

    def parameters_of(self, point: Point) -> dict[sp.Symbol, sp.Rational]:
        """The model's own parameters at a point."""
        return {symbol: point[symbol] for symbol in self.parameter_symbols if symbol in point}

    def untied(self, point: Point) -> dict[sp.Symbol, sp.Rational]:
        """Those of them that the analysis of R0 leaves free. The others follow there as they do here."""
        free = self.r0.matrices.disease_free.model.parameters
        return {symbol: value for symbol, value in self.parameters_of(point).items() if symbol.name in free}

    def model_at(self, point: Point) -> Model:
        changes = {s.name: value for s, value in self.parameters_of(point).items() if value != self.model.values.get(s)}
        return replace(self.model, variants={}).with_values(changes) if changes else self.model

    def mentions_endemic(self, expressions: Iterable[sp.Basic]) -> bool:
        return any(expression.has(*self.endemic_symbols.values()) for expression in expressions)

    def _disease_free_size(self, state: sp.Symbol, point: Point) -> tuple[float, float]:
        size = float(reproduction_number(self.model_at(point)).matrices.disease_free.point.get(state, math.nan))
        return size, size

    def _abbreviation(self, name: str) -> Meaning:
        if name not in self._abbreviations:
            table = self.notation[name]
            is_free = isinstance(table, Term) and table.formula.expression == sp.Symbol(name)
            self._abbreviations[name] = sp.Symbol(name) if is_free else self.meaning(table)
        return self._abbreviations[name]
