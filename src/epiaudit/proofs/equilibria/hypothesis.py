"""A theorem's hypothesis as a region of parameters, and what follows from it with a bounded number of certificates."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import count

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.positivity import ANY, NEGATIVE, POSITIVE, ZERO, Prover, Signs
from epiaudit.algebra.rational import factored
from epiaudit.algebra.signs import SIGNS
from epiaudit.analysis.bookkeeping.conservation import totals_of
from epiaudit.analysis.equilibria.cases import smooth_cases
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state
from epiaudit.errors import InputError, NotApplicable
from epiaudit.model.model import Model

MOST_CERTIFICATES = 400  # in one proof
MOST_TERMS = 3_000

Names = dict[sp.Expr, sp.Expr]  # what replaces a square root, and then what replaces one parameter


class Hypothesis:
    """The admissible parameters that meet some conditions. Any other symbol stands for a positive number."""

    def __init__(self, model: Model, conditions: Iterable[sp.Rel]) -> None:
        self.model = model
        self.conditions = tuple(conditions)
        self._certificates = count(1)
        self._known: dict[tuple[sp.Expr, str], bool] = {}

    @classmethod
    def on_parameters(cls, model: Model, given: Iterable[sp.Rel]) -> "Hypothesis":
        """Without the conditions on states. Leaving a condition out only makes a proof harder."""
        parameters = set(map(sp.Symbol, model.parameters))
        written_out = map(model.expression, given)
        return cls(model, [each for each in written_out if each.is_Relational and each.free_symbols <= parameters])

    def within(self, *conditions: sp.Rel) -> "Hypothesis":
        """A stronger hypothesis, which draws on the same budget."""
        stronger = Hypothesis(self.model, (*self.conditions, *conditions))
        stronger._certificates = self._certificates
        return stronger

    def proves(self, expression: sp.Expr, sign: str) -> bool:
        if expression.has(sp.nan, sp.zoo):
            return False
        if (expression, sign) not in self._known:
            if next(self._certificates) > MOST_CERTIFICATES:
                raise NotApplicable(f"the budget of {MOST_CERTIFICATES} sign certificates ran out")
            self._known[expression, sign] = any(
                region.proves(_renamed(expression, names), sign) for names, region in self._regions
            )
        return self._known[expression, sign]

    def signs(self, expression: sp.Expr) -> Signs:
        """The signs that are not ruled out."""
        if expression == 0:
            return ZERO
        for weak, strict, opposite in ((">=", ">", "<="), ("<=", "<", ">=")):
            if self.proves(expression, weak):
                if self.proves(expression, strict):
                    return SIGNS[strict]
                return ZERO if self.proves(expression, opposite) else SIGNS[weak]
        return ANY

    def is_nonzero(self, expression: sp.Expr) -> bool:
        return self.signs(expression) in (POSITIVE, NEGATIVE)

    def never_vanishes(self, expression: sp.Expr, variables: Iterable[sp.Symbol]) -> bool:
        """Whether a polynomial keeps its sign where the variables are positive or zero."""
        least = expression.xreplace(dict.fromkeys(variables, sp.S.Zero))
        return self.is_nonzero(least) and self.signs(expression - least) <= self.signs(least) | ZERO

    def disease_free(self) -> DiseaseFree:
        """The disease-free state, if its formulas hold under the whole hypothesis and not only at the given values."""
        free = disease_free_state(self.model)
        if free.model.parameters.keys() != self.model.parameters.keys() or free.rivals:
            raise NotApplicable("the formulas of the disease-free state hold for some values of the parameters only")
        smooth = {state: free.smooth(rate) for state, rate in free.model.rates.items()}
        for case in smooth_cases(free.model):
            if case.model.rates == smooth and all(self.proves(free.at(m), ">") for m, _ in case.margins):
                return free
        raise NotApplicable("a min, max or piecewise may switch at the disease-free state")

    @cached_property
    def _regions(self) -> list[tuple[Names, Assumptions]]:
        """The region as it is, or else in each way of writing it without the root of a disease-free class."""
        powers = sp.Tuple(*self.conditions).atoms(sp.Pow)
        has_root = any(power.exp.is_Rational and power.exp.q == 2 for power in powers)
        ways = _without_root(self.model) if has_root else []
        regions = []
        for names in ways or [{}]:
            conditions = []
            for condition in self.conditions:
                sides = [_renamed(side, names) for side in condition.args]
                conditions.append(condition.func(*sides, evaluate=False))
            regions.append((names, Assumptions(self.model.domain, conditions)))
        return regions


@lru_cache(maxsize=32)
def _without_root(model: Model) -> list[Names]:
    """Ways to make a disease-free class that solves a quadratic, as under logistic growth, a positive parameter.

    Its equation then gives one of the old parameters, whose range is forgotten.
    """
    try:
        free = disease_free_state(model)
    except InputError:
        return []
    size = sp.Symbol("disease-free size")  # no model can have such a name
    ways: list[Names] = []
    for state, formula in free.state.items():
        roots = [power for power in formula.atoms(sp.Pow) if power.exp == sp.S.Half]
        if len(roots) != 1 or ways:
            continue
        rise = formula.xreplace({roots[0]: size}).diff(size)
        if rise.has(size):
            continue
        root = (size - formula.xreplace({roots[0]: sp.S.Zero})) / rise
        balance = Expansion(free.state | {state: size}).value(free.smooth(model.rates[state.name]))
        for parameter in sorted(balance.free_symbols - {size}, key=str):
            slope = balance.diff(parameter)
            if not slope.has(parameter, roots[0]) and 0 not in Prover(model.domain).signs(slope):
                solved = {parameter: factored(parameter - balance / slope)}
                ways.append({roots[0]: substituted(root, solved), **solved})
    return ways


def _renamed(expression: sp.Expr, names: Names) -> sp.Expr:
    if not names:
        return expression
    (root, value), _ = names.items()
    powers = {p: value ** (2 * p.exp) for p in expression.atoms(sp.Pow) if p.base == root.base and (2 * p.exp).is_odd}
    return factored(expression.xreplace(names | powers), most_terms=MOST_TERMS)


def model_of_r0(model: Model) -> tuple[Model, tuple[str, ...]]:
    """The model that R0 belongs to, with notices if its disease-free state needs some parameters held fixed."""
    with suppress(InputError):
        free = disease_free_state(model)
        if free.model.parameters.keys() != model.parameters.keys() and not (model.events or model.depends_on_time):
            return free.model, free.notices
    return model, ()


def require_general(model: Model) -> None:
    """Refuse a model whose equilibria are found through something that holds at its given values only."""
    if model.events or model.depends_on_time:
        raise NotApplicable("time or events change this model")
    if model.values and totals_of(model.rates, model.values) != totals_of(model.rates, {}):
        raise NotApplicable("a total is conserved at the given values, but not at others")


def denominators(model: Model) -> list[sp.Expr]:
    """All that the equations divide by."""
    powers = sp.Tuple(*model.rates.values()).atoms(sp.Pow)
    return sorted({power.base for power in powers if power.exp.is_negative}, key=str)
