"""A claim with `of` and `value`: a number at the model's values, against its printed digits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expressions import symbols_in
from epiaudit.claims.claim import Claim, prefaced
from epiaudit.claims.endemic import endemic_at
from epiaudit.claims.numbers import compare_numbers
from epiaudit.claims.quantities.shapes import Meaning, scalar
from epiaudit.claims.setting import Setting
from epiaudit.errors import NotApplicable


def compare_digits(setting: Setting, digits: Mapping[str, str], derived: Meaning, allowance: float = 0) -> Claim:
    """`digits` holds one number under "", or several by state. Where endemic states differ, any one may be meant."""
    if "" in digits:
        formulas = {"": scalar(derived)}
    elif isinstance(derived, dict) and digits.keys() <= derived.keys():
        formulas = {name: derived[name] for name in digits}
    else:
        raise NotApplicable("the numbers are given by names that the quantity does not have.")
    claims = [_at(point, digits, formulas, allowance) for point in _points(setting, list(formulas.values()))]
    if len(claims) == 1:
        return claims[0]
    for claim in claims:
        if claim.holds:
            return prefaced(claim, f"There are {len(claims)} endemic states, and one of them agrees.")
    return prefaced(claims[-1], f"There are {len(claims)} endemic states, and none agrees.")


def _points(setting: Setting, formulas: list[sp.Expr]) -> list[Evaluator]:
    """The model's values, with each endemic state in turn if the formulas use one."""
    point = dict(setting.fixed)
    point |= {symbol: setting.pinned(symbol) for symbol in setting.tied}
    symbols = symbols_in(setting.pinned(formula) for formula in formulas)
    is_endemic, numerical = setting.mentions_endemic(formulas), symbols & setting.numerical.keys()
    setting.consulted |= symbols_in(formulas)
    if is_endemic or numerical:
        setting.consulted |= setting.model.values.keys()
        setting.model.require_values()
    starred = set(setting.endemic_symbols.values())
    unknown = sorted(symbol.name for symbol in symbols - numerical - starred)
    if unknown:
        if unknown[0] in setting.model.states:
            raise NotApplicable(f"the number depends on the state {unknown[0]}. Add at: disease_free or at: endemic.")
        raise NotApplicable(f"no value is given for {', '.join(unknown)}. Add it to parameters, or under values.")
    point = setting.domain.typical(symbols_in(formulas)) | point
    point |= {symbol: setting.numerical[symbol](point).mid() for symbol in numerical}
    if not is_endemic:
        return [Evaluator(point)]
    endemic = endemic_at(setting, point, certain=True)
    if not endemic.states:
        absence = "there is no" if endemic.complete else "we found no"
        raise NotApplicable(f"{absence} endemic state at these values.")
    if symbols & (starred - endemic.states[0].sizes.keys()):
        raise NotApplicable("a state that no equation reads has no value at an equilibrium.")
    return [Evaluator(point | state.sizes) for state in endemic.states]


def _at(evaluator: Evaluator, digits: Mapping[str, str], formulas: Mapping[str, sp.Expr], allowance: float) -> Claim:
    claims = {}
    for name, formula in formulas.items():
        value = evaluator.value(formula)
        if not math.isfinite(value):
            raise NotApplicable("the quantity has no real value at these values.")
        claims[name] = compare_numbers(digits[name], value, allowance)
    if "" in claims:
        return claims[""]
    printed = "; ".join(f"{name}: {claim.printed}" for name, claim in claims.items())
    derived = "; ".join(f"{name}: {claim.derived}" for name, claim in claims.items())
    worst = min(claims, key=lambda name: claims[name].holds)
    outcome = replace(claims[worst], printed=printed, derived=derived)
    return replace(outcome, witness={"entry": worst, **outcome.witness}) if outcome.witness else outcome
