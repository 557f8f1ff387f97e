"""A model with min, max, abs or piecewise as several smooth models, each with the conditions under which it applies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.evaluation import BRANCHING, Evaluator
from epiaudit.algebra.rational import TooLarge
from epiaudit.model.formula import Formula
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text

MOST_CASES = 16

Margin = tuple[sp.Expr, bool]  # a formula that must be positive, and whether zero will do too


@dataclass(frozen=True, eq=False)
class Case:
    """A smooth `model` that equals the original one where its `margins` are met. Each state is in just one case."""

    model: Model
    margins: tuple[Margin, ...] = ()

    def may_hold(self, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
        """Tell whether the point is in this case, if a margin whose interval holds zero is zero."""
        evaluator = Evaluator(point)
        for margin, weak in self.margins:
            allowed = (0, 1) if weak else (1,)
            if evaluator.sign(margin) not in allowed:
                return False
        return True

    def holds_around(self, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
        """Tell whether the point is certainly inside this case, and not on its edge."""
        evaluator = Evaluator(point)
        return all(evaluator.sign(margin) == 1 for margin, _ in self.margins)


@lru_cache(maxsize=32)
def smooth_cases(model: Model) -> tuple[Case, ...]:
    """List the cases. Raises `TooLarge` if they are many, or if a condition is more than one inequality.

    >>> from epiaudit import from_yaml
    >>> [(case.model.rates, case.margins) for case in smooth_cases(from_yaml("equations: {I: 'min(I, 1)'}"))]
    [({'I': 1}, ((I - 1, True),)), ({'I': I}, ((1 - I, False),))]
    """
    waiting, cases = [Case(model)], []
    while waiting:
        case = waiting.pop(0)
        node = _innermost_branching(case.model)
        if node is None:
            cases.append(case)
            continue
        for value, margins in _branches(node):
            written_out = tuple((case.model.expression(margin), weak) for margin, weak in margins)
            waiting.append(Case(_replaced(case.model, node, value), case.margins + written_out))
        if len(waiting) + len(cases) > MOST_CASES:
            raise TooLarge
    return tuple(cases)


def _innermost_branching(model: Model) -> sp.Expr | None:
    if not any(rate.has(*BRANCHING) for rate in model.rates.values()):
        return None
    used = [*model.equations.values()]
    for written in used:  # which grows meanwhile
        for node in sp.postorder_traversal(written.expression):
            if isinstance(node, BRANCHING) and not any(model.expression(a).has(*BRANCHING) for a in node.args):
                return node
            if node.is_Symbol and node.name in model.definitions and model.definitions[node.name] not in used:
                used.append(model.definitions[node.name])
    raise TooLarge


def _branches(node: sp.Expr) -> Iterator[tuple[sp.Expr, list[Margin]]]:
    """Yield each value that the node can take, and where. A tie goes to the first."""
    if isinstance(node, sp.Piecewise):
        passed: list[Margin] = []
        for value, condition in node.args:
            if condition == sp.true:
                yield value, passed
                return
            if getattr(condition, "rel_op", None) not in ("<", "<=", ">", ">="):
                raise TooLarge
            margin, weak = condition.gts - condition.lts, "=" in condition.rel_op
            yield value, [*passed, (margin, weak)]
            passed = [*passed, (-margin, not weak)]
        return
    options = (node.args[0], -node.args[0]) if isinstance(node, sp.Abs) else node.args
    side = -1 if isinstance(node, sp.Min) else 1
    for own, value in enumerate(options):
        yield value, [(side * (value - other), own < place) for place, other in enumerate(options) if place != own]


def _replaced(model: Model, node: sp.Expr, value: sp.Expr) -> Model:
    def changed(formulas: Mapping[str, Formula]) -> dict[str, Formula]:
        new = dict(formulas)
        for name, written in formulas.items():
            if written.expression.has(node):
                expression = written.expression.xreplace({node: value})
                new[name] = Formula(as_text(expression), expression)
        return new

    return replace(model, equations=changed(model.equations), definitions=changed(model.definitions))
