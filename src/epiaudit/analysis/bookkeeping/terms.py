"""An equation as a sum of gains and losses."""

from functools import lru_cache
from itertools import product
from math import prod

import sympy as sp

from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model

MOST_TERMS = 20_000


class Terms:
    """Multiplies a model's formulas out over their states, keeping its definitions and brackets where it can."""

    def __init__(self, model: Model) -> None:
        self.states = set(model.state_symbols)
        self._varying: dict[sp.Expr, bool] = dict.fromkeys(self.states, True)
        self._definitions = {sp.Symbol(name): written.expression for name, written in model.definitions.items()}
        self._known: dict[tuple[sp.Expr, bool], list[sp.Expr]] = {}

    def varies(self, node: sp.Expr) -> bool:
        """Whether the expression depends on the state, directly or through a definition."""
        if node not in self._varying:
            inner = (self._definitions[node],) if node in self._definitions else node.args
            self._varying[node] = any(map(self.varies, inner))
        return self._varying[node]

    def split(self, term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """A term's coefficient, and the part of it that depends on the state."""
        factors = sp.Mul.make_args(term)
        constant = [factor for factor in factors if not self.varies(factor)]
        varying = [factor for factor in factors if self.varies(factor)]
        return sp.Mul(*constant), sp.Mul(*varying)

    def is_loss(self, term: sp.Expr) -> bool:
        """Whether a term was written with a minus sign."""
        is_negative = False
        for factor in sp.Mul.make_args(term):
            if (factor.is_Add and all(map(self.is_loss, factor.args))) or (factor.is_Rational and factor.p < 0):
                is_negative = not is_negative
        return is_negative

    def is_force(self, node: sp.Expr, keep_remainders: bool) -> bool:
        """Test whether every term is a gain that depends on the state. The usual forms are not multiplied out."""
        return self._is_plain_force(node) or all(
            self.varies(term) and not self.is_loss(term) for term in self.of(node, keep_remainders)
        )

    def _is_plain_force(self, node: sp.Expr) -> bool:
        if node in self._definitions:
            return self._is_plain_force(self._definitions[node])
        if not (node.is_Add or node.is_Mul):
            return self.varies(node)
        parts = node.args if node.is_Add else list(filter(self.varies, node.args))
        return bool(parts) and not self.is_loss(node) and all(map(self._is_plain_force, parts))

    def of(self, node: sp.Expr, keep_remainders: bool = False) -> list[sp.Expr]:
        """The terms of an expression. A remainder such as (N - I - R), which stands for a class, can be kept whole."""
        key = (node, keep_remainders)
        if key not in self._known:
            self._known[key] = self._terms(node, keep_remainders)
        return self._known[key]

    def _terms(self, node: sp.Expr, keep_remainders: bool) -> list[sp.Expr]:
        if node in self._definitions and self.varies(node):
            return self.of(self._definitions[node], keep_remainders)
        if node.is_Add and self.varies(node):
            terms = []
            for part in node.args:
                terms += self.of(part, keep_remainders)
            return terms
        if not node.is_Mul:
            return [node]
        nonlinear = sum(map(self.varies, node.args)) > 1
        choices = []
        for factor in node.args:
            if nonlinear and factor.is_Symbol and self.is_force(factor, keep_remainders):
                choices.append([factor])
                continue
            terms = self.of(factor, keep_remainders)
            whole = nonlinear and keep_remainders and not self.is_loss(node) and self._is_remainder(terms)
            choices.append([factor] if whole else terms)
        if prod(map(len, choices)) > MOST_TERMS:
            raise NotApplicable(f"a product multiplies out to more than {MOST_TERMS:,} terms.")
        return [sp.Mul(*factors) for factors in product(*choices)]

    def _is_remainder(self, terms: list[sp.Expr]) -> bool:
        """Whether these are a total or a constant, less terms that depend on the state."""
        losses = [term for term in terms if self.is_loss(term)]
        if not losses or not all(map(self.varies, losses)):
            return False
        return all(term in self.states or not self.varies(term) for term in terms if term not in losses)


@lru_cache(maxsize=32)
def terms_of(model: Model) -> Terms:
    """Share one `Terms`, and so all that it has multiplied out, among the analyses of a model."""
    return Terms(model)
