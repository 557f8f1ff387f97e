"""A model's formulas multiplied out over parameters as well as states, so that like terms can be counted."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from itertools import chain, product
from math import prod

import sympy as sp

from epiaudit.algebra.rational import tidy
from epiaudit.analysis.bookkeeping.terms import Terms
from epiaudit.model.model import Model

Tally = dict[sp.Expr, sp.Rational]  # how many times each product occurs
MOST_MONOMIALS = 256  # a larger coefficient is kept whole


class Monomials(Terms):
    """Counts the products in a formula. Forces of infection keep their names; sums of rates are written out."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._domain, self._meanings = model.domain, model.meanings

    def tally(self, expression: sp.Expr) -> Tally:
        """The products that an expression sums, each with its numerical coefficient."""
        counts: Tally = defaultdict(lambda: sp.S.Zero)
        for coefficient, carrier in map(self.split, self.of(expression)):
            for summand in self.summands(coefficient):
                number, symbols = summand.as_coeff_Mul()
                counts[symbols * carrier] += number
        return {monomial: number for monomial, number in counts.items() if number}

    def summands(self, coefficient: sp.Expr, keep_shares: bool = False) -> list[sp.Expr]:
        """The terms of a coefficient. A share such as (1 - p) can be kept whole."""
        if coefficient in self._definitions:
            return self.summands(self._definitions[coefficient], keep_shares)
        if not (coefficient.is_Add or coefficient.is_Mul):
            return [coefficient]
        parts = [self.summands(part, keep_shares) for part in coefficient.args]
        if coefficient.is_Add:
            terms = list(chain.from_iterable(parts))
            if len(terms) > MOST_MONOMIALS or (keep_shares and self._is_share(terms)):
                return [coefficient]
            return terms
        if prod(map(len, parts)) > MOST_MONOMIALS:
            return [coefficient]
        for place, factor in enumerate(coefficient.args):
            if keep_shares and self._has_both_signs(parts[place]):
                parts[place] = [factor]
        return [sp.Mul(*factors) for factors in product(*parts)]

    def gathered(self, tally: Mapping[sp.Expr, sp.Rational]) -> sp.Expr:
        """The sum of a tally, with one term for each part that depends on the state."""
        coefficients = defaultdict(list)
        for monomial, number in tally.items():
            coefficient, carrier = self.split(monomial)
            coefficients[carrier].append(number * coefficient)
        return sp.Add(*(self._tidy(sp.Add(*parts)) * carrier for carrier, parts in coefficients.items()))

    def _terms(self, node: sp.Expr, keep_remainders: bool) -> list[sp.Expr]:
        coefficient, carrier = self.split(node)
        if coefficient.free_symbols and carrier in self._definitions:  # chi*lambda, or the crowding in (mu + k*N)*S
            is_total = self.states.issuperset(sp.Add.make_args(self._meanings[carrier]))
            if self.is_force(carrier, False) and (keep_remainders or not is_total):
                return [node]
        return super()._terms(node, keep_remainders)

    def _is_share(self, terms: list[sp.Expr]) -> bool:
        return self._has_both_signs(terms) and any(term.is_Rational for term in terms)

    def _has_both_signs(self, terms: list[sp.Expr]) -> bool:
        return len(set(map(self.is_loss, terms))) > 1

    def _tidy(self, coefficient: sp.Expr) -> sp.Expr:
        short = tidy(coefficient, self._domain)
        if short.is_Add and self.is_loss(short):
            return sp.Mul(-1, -short, evaluate=False)
        return short


@lru_cache(maxsize=32)
def monomials_of(model: Model) -> Monomials:
    """Share one `Monomials` among the analyses of a model."""
    return Monomials(model)


def combined(first: Tally, second: Tally, times: sp.Rational | int = 1) -> Tally:
    """The first tally plus a multiple of the second."""
    sums = dict(first)
    for key, number in second.items():
        sums[key] = sums.get(key, sp.S.Zero) + times * number
        if not sums[key]:
            del sums[key]
    return sums
