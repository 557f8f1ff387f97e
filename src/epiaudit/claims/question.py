"""What a checker is asked: the setting, and the hypothesis under which a claim is made."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.domain import Point
from epiaudit.algebra.expressions import without_root
from epiaudit.algebra.rational import is_zero
from epiaudit.algebra.region import Region
from epiaudit.claims.quantities.threshold import our_r0
from epiaudit.claims.setting import Setting
from epiaudit.claims.statements import Statement
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.proofs.proof import Side

_REVERSED: dict[str, Side] = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}


@dataclass(frozen=True)
class Finding:
    """Whether a statement is `true` at one point; None if that is not known.

    `shown` is what a witness lists beside the point, and `reason` says it in words. `lean` is larger the nearer the
    statement is to being false, and only guides the search.
    """

    true: bool | None
    shown: dict[str, Any] = field(default_factory=dict)
    reason: str = ""
    lean: float = -math.inf

    def negated(self) -> Finding:
        lean = -self.lean if math.isfinite(self.lean) else self.lean
        return replace(self, true=None if self.true is None else not self.true, lean=lean)


@dataclass(frozen=True, eq=False)
class Question:
    """The `hypothesis` is all that the claim's `if` and the file's `assume` require, with its quantities derived."""

    setting: Setting
    hypothesis: Sequence[Statement] = ()

    def also(self, *statements: Statement) -> Question:
        return Question(self.setting, [*self.hypothesis, *statements])

    def at(self, point: Point) -> Question:
        """The same setting with every parameter fixed, and no hypothesis."""
        return Question(replace(self.setting, fixed=self.setting.parameters_of(point), tied={}))

    @cached_property
    def on_parameters(self) -> Question:
        """Without what the hypothesis says of the states, for a property of all solutions."""
        states = self.setting.model.state_symbols
        return Question(self.setting, [relation for relation in self.relations if not relation.has(*states)])

    @cached_property
    def model(self) -> Model:
        """The model for a prover, in which the parameters that the claim fixes are numbers."""
        model = self.setting.model
        constants = {s.name: value for s, value in self.setting.fixed.items() if s.name in model.parameters}
        return model.with_constants(constants) if constants else model

    @cached_property
    def relations(self) -> list[sp.Rel]:
        """The comparisons of the hypothesis."""
        return [_squared(part) for part in self.hypothesis if isinstance(part, sp.Rel)]

    @cached_property
    def stated(self) -> list[sp.Rel]:
        """The comparisons of the claim's own `if`, as written."""
        return [part for part in self.hypothesis if part in self.setting.written and part not in self.setting.assumed]

    @cached_property
    def given(self) -> tuple[sp.Rel, ...]:
        """The comparisons that a proof can use: those in the states and the free parameters alone."""
        setting, given = self.setting, []
        for relation in self.relations:
            left, right = setting.pinned(relation.lhs), setting.pinned(relation.rhs)
            is_usable = not (setting.mentions_endemic([relation]) or relation.has(*setting.numerical))
            if is_usable and (left - right).free_symbols:
                given.append(sp.Rel(left, right, relation.rel_op, evaluate=False))
        return tuple(given)

    @cached_property
    def equations(self) -> Region:
        """The part of the domain that the equations of the hypothesis leave."""
        return Region(self.setting.domain, [relation for relation in self.given if relation.is_Equality])

    def solved(self, expression: sp.Expr) -> sp.Expr:
        """The expression without any symbol that is fixed, tied or given by an equation of the hypothesis."""
        return self.equations.inside(self.setting.pinned(expression))

    def proves(self, expression: sp.Expr, sign: str, also: Iterable[sp.Rel] = ()) -> str | None:
        """How `expression sign 0` follows from the hypothesis, if it is proved to."""
        return self._assumptions.also(*also).reason(expression, sign)

    @cached_property
    def _assumptions(self) -> Assumptions:
        return Assumptions(self.setting.domain, self.given)

    @cached_property
    def stated_side(self) -> Side | None:
        """What the hypothesis says outright of R0 against 1."""
        for relation in self.hypothesis:
            if not isinstance(relation, sp.Rel) or relation.rel_op == "!=" or 1 not in relation.args:
                continue
            other = relation.lhs if relation.rhs == 1 else relation.rhs
            if any(other == each or is_zero(other - each) for each in self._thresholds):
                return relation.rel_op if relation.rhs == 1 else _REVERSED[relation.rel_op]
        return None

    @cached_property
    def states_threshold(self) -> bool:
        """Whether the claim's own `if` compares something with 1, or bounds R0 from below."""
        for relation in self.stated:
            if 1 in relation.args or (relation.rel_op not in ("==", "!=") and relation.gts in self._thresholds):
                return True
        return False

    @cached_property
    def side(self) -> Side | None:
        """The side of 1 on which R0 lies, as the hypothesis states or implies it."""
        if self.stated_side or not self._thresholds or not self.given:
            return self.stated_side
        formulas = [part.formula for part in self.setting.r0.parts]
        if None in formulas:
            return None
        excesses = [self.setting.pinned(without_root(formula)) - 1 for formula in formulas]
        sides: tuple[Side, ...] = ("<", ">", "<=", ">=")
        for side in sides:
            proved = (self.proves(excess, side) for excess in excesses)
            is_proved = all(proved) if "<" in side else any(proved)  # R0 is the largest of its parts
            if is_proved:
                return side
        return None

    @cached_property
    def _thresholds(self) -> list[sp.Expr]:
        """Our R0, its square and the paper's own, which are all on one side of 1. None without an R0."""
        try:
            ours, theirs = our_r0(self.setting), self.setting.papers_r0(None)
        except InputError:
            return []
        thresholds = [ours, without_root(ours)]
        return thresholds if theirs is None else [*thresholds, theirs]


def _squared(relation: sp.Rel) -> sp.Rel:
    """sqrt(x) == 1 as x == 1, which can be solved."""
    is_root = relation.lhs.is_Pow and relation.lhs.exp == sp.S.Half
    if is_root and relation.rhs.is_positive:
        return sp.Rel(relation.lhs.base, relation.rhs**2, relation.rel_op, evaluate=False)
    return relation
