"""Populations that last only because their given rates balance, as when births equal deaths."""

from dataclasses import replace

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.analysis.bookkeeping.classes import counters, without_infection
from epiaudit.analysis.bookkeeping.conservation import totals_of
from epiaudit.model.formula import Formula
from epiaudit.model.model import Model


def balanced(model: Model) -> tuple[Model, str] | None:
    """The model in which every total that is conserved at the given values, without infection, is so at all values.

    Rates that must be equal become one parameter. Under any other condition they are held fixed. The text says which.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: b*(S + I) - k*S*I - d*S, I: k*S*I - d*I}, infected: I}")
    >>> balanced(sis.with_values(b=2, d=2, k=2))[1]
    'This state needs b = d, so the formulas and elasticities keep them equal.'
    """
    healthy = without_infection(model)
    left_out = {*model.infected, *counters(model.rates)}
    field = {state: healthy.value(rate) for state, rate in model.rates.items() if state not in left_out}
    involved = set().union(*(rate.free_symbols for rate in field.values()))

    def count(values: Point) -> int:
        return len(totals_of(field, values))

    needed = {symbol: value for symbol, value in model.values.items() if value and symbol in involved}
    if (conserved := count(needed)) == count({}):
        return None
    for symbol in list(needed):
        if count(fewer := {other: value for other, value in needed.items() if other != symbol}) == conserved:
            needed = fewer
    # Of equal rates, keep one that the infected equations use, as a paper's R0 would.
    used = set().union(*(model.rates[state].free_symbols for state in model.infected))
    kept = {needed[symbol]: symbol for symbol in sorted(needed, key=used.__contains__)}
    ties = {symbol: kept[value] for symbol, value in needed.items() if kept[value] != symbol}
    if count(ties) < conserved:
        return held_fixed(model, [symbol.name for symbol in needed])
    equal = {symbol.name: Formula(other.name, other) for symbol, other in ties.items()}
    parameters = {name: parameter for name, parameter in model.parameters.items() if name not in equal}
    conditions = " and ".join(f"{symbol} = {other}" for symbol, other in ties.items())
    return (
        replace(model, parameters=parameters, definitions={**model.definitions, **equal}),
        f"This state needs {conditions}, so the formulas and elasticities keep them equal.",
    )


def held_fixed(model: Model, names: list[str]) -> tuple[Model, str]:
    """The model with these parameters as constants, and a notice that says so."""
    return (
        model.with_constants({name: model.values[sp.Symbol(name)] for name in names}),
        f"This state needs the given values of {', '.join(names)}, so the formulas hold them fixed.",
    )
