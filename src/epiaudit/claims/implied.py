"""What a model's equations imply of its parameters, where the file states no range."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.evaluation import value_at
from epiaudit.model.model import Model, Written
from epiaudit.model.printing import as_text


@lru_cache(maxsize=32)
def with_shares(model: Model) -> Model:
    """The model that also assumes each bracket such as 1 - p to be positive, as its authors surely do."""
    shares: dict[str, None] = {}
    for rate in model.rates.values():
        brackets = [bracket for bracket in rate.atoms(sp.Add) if _is_unstated_share(model, bracket)]
        for bracket in sorted(brackets, key=str):
            shares[f"{as_text(1 - bracket)} <= 1"] = None
    added = tuple(Written(share, "") for share in shares)
    return replace(model, assume=(*model.assume, *added)) if added else model


def _is_unstated_share(model: Model, bracket: sp.Add) -> bool:
    one, rest = bracket.as_coeff_Add()
    if one != 1 or not {symbol.name for symbol in rest.free_symbols} <= model.parameters.keys():
        return False
    if not all(_is_product_of_symbols(term) for term in sp.Add.make_args(-rest)):
        return False
    ends = {symbol: model.domain.bounds_of(symbol)[1] for symbol in rest.free_symbols}
    is_bounded = all(end.is_finite for end in ends.values()) and bracket.xreplace(ends) >= 0
    value = value_at(bracket, model.values)
    return not is_bounded and (value is None or value >= 0)


def _is_product_of_symbols(term: sp.Expr) -> bool:
    return all(factor.is_Symbol for factor in sp.Mul.make_args(term))
