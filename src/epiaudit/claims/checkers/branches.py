"""Split a formula with min, max, abs or piecewise into smooth ones, each with the conditions under which it applies."""

from collections.abc import Iterator

import sympy as sp

from epiaudit.algebra.evaluation import BRANCHING
from epiaudit.algebra.rational import factored
from epiaudit.algebra.work import spend
from epiaudit.claims.problem import Problem
from epiaudit.claims.syntax.statements import OPPOSITES, Relation, negation

WORK = 5_000  # of making one branch, so that a formula with very many runs out of its budget


def branches(problem: Problem, expression: sp.Expr) -> Iterator[tuple[Problem, sp.Expr]]:
    """Yield each branch that is not proved empty. Together they cover every point of the problem."""
    kinks = [kink for kink in expression.atoms(*BRANCHING) if not _switch(kink).gap.has(*BRANCHING)]
    if not kinks:
        yield problem, expression
        return
    kink = min(kinks, key=sp.default_sort_key)
    for is_on in (True, False):
        spend(WORK)
        condition = _switch(kink) if is_on else negation(_switch(kink))
        assert isinstance(condition, Relation)
        is_formula = problem.is_formula(condition.symbols)
        if not (is_formula and problem.assumptions.proves(condition.gap, OPPOSITES[condition.sign])):
            yield from branches(problem.also(condition), expression.xreplace({kink: _side(kink, is_on)}))


def cases_of(problem: Problem, expression: sp.Expr) -> Iterator[Problem]:
    """Yield each branch, and each sign of each factor under a root, since sqrt(x^2) is abs(x)."""
    if expression.has(*BRANCHING):
        yield from (branch for branch, _ in branches(problem, expression))
    for power in sorted(expression.atoms(sp.Pow), key=sp.default_sort_key):
        if not power.exp.is_Integer and problem.is_formula(power.free_symbols):
            for factor in unsure_factors(problem, power.base):
                yield from (problem.also(Relation(factor, sign)) for sign in "<>")


def unsure_factors(problem: Problem, base: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Find the factors of a formula that may have either sign, each with its power."""
    known = problem.assumptions
    if all(known.proves(each, ">") for each in base.atoms(sp.Add, sp.Symbol)):
        return {}
    powers = dict(factor.as_base_exp() for factor in sp.Mul.make_args(factored(base, problem.domain)))
    return {factor: power for factor, power in powers.items() if known.signs(factor) >= {-1, 1}}


def _switch(kink: sp.Expr) -> Relation:
    """Find the first comparison that a kink makes."""
    if isinstance(kink, sp.Piecewise):
        first = _first_test(kink)
        return Relation(first.lhs, first.rel_op, first.rhs)
    if isinstance(kink, sp.Abs):
        return Relation(kink.args[0], ">=")
    return Relation(kink.args[0], ">=" if isinstance(kink, sp.Max) else "<=", kink.args[1])


def _side(kink: sp.Expr, is_on: bool) -> sp.Expr:
    """Simplify a kink, given the outcome of its first comparison."""
    if isinstance(kink, sp.Piecewise):
        return kink.xreplace({_first_test(kink): sp.true if is_on else sp.false})
    if isinstance(kink, sp.Abs):
        return kink.args[0] if is_on else -kink.args[0]
    return kink.func(kink.args[0 if is_on else 1], *kink.args[2:])


def _first_test(kink: sp.Piecewise) -> sp.Rel:
    return min(kink.args[0].cond.atoms(sp.Rel), key=sp.default_sort_key)
