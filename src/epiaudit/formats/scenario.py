"""A model as it is analysed: at t = 0, and in the case that its switches choose."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from epiaudit.formats.sbml.events import opening_changes
from epiaudit.model.constants import constant
from epiaudit.model.cycles import cycles_in, with_cycles_only
from epiaudit.model.formula import TIME, Formula
from epiaudit.model.model import Model, Parameter
from epiaudit.model.printing import as_text

# Curators weigh one set of values for each country or stage by 0 or 1, and name the weights so.
_SWITCH = re.compile("(trigger|switch|dummy|flag)(?![a-z]|.rate)", re.IGNORECASE)


class Scenario(NamedTuple):
    """A model at t = 0 with its switches fixed, and notices of what was done. Seasons are left running."""

    model: Model
    notices: tuple[str, ...] = ()


@lru_cache(maxsize=32)
def scenario_of(model: Model) -> Scenario:
    """Settled once for each model, and shared by all its analyses. Only a simulation needs the model as it was read."""
    if not (model.analysed_at_start or model.depends_on_time):
        return Scenario(model)
    rates = sp.Tuple(*model.rates.values())
    changes = model.events or (model.depends_on_time and with_cycles_only(rates) != rates)
    later = "Time or events change this model's parameters. The analysis holds at t = 0 only." if changes else ""
    model, opened = _after_opening_events(model)
    model, held = _without_drift(_at_start(_with_start_rules(model)))
    model, chosen = _with_switches_fixed(model)
    return Scenario(model, tuple(filter(None, [later, opened, held, chosen])))


def for_all_time(model: Model) -> Model:
    """An SBML model with the switches fixed that no event changes, provided that a notice beside R0 names them."""
    jumping = {name for event in model.events for name in event.assignments}
    return _with_switches_fixed(model, jumping)[0] if model.analysed_at_start and model.infected else model


def switch_names(model: Model) -> list[str]:
    """The parameters that the analysis of an SBML model fixes, because they only choose between cases."""
    return [symbol.name for symbol in _switches(_at_start(model))] if model.analysed_at_start else []


def _at_start(model: Model) -> Model:
    """The model with the time at 0, except in the seasons. The date of a switch, being positive, lies ahead."""
    if not model.depends_on_time:
        return model
    rates = sp.Tuple(*model.rates.values())
    dates = {date for date in map(sp.Symbol, model.parameters) if model.domain.bounds_of(date)[0] >= 0}
    # In SBML, a date that has a value is left to be fixed as a switch.
    dates -= {symbol for symbol, value in model.values.items() if model.analysed_at_start or value == 0}
    ahead = {}
    for test in rates.atoms(sp.Rel):
        if TIME in test.args and not dates.isdisjoint(test.args):
            ahead[test] = test.xreplace(dict.fromkeys(dates, sp.S.One) | {TIME: sp.S.Zero})
    if cycles_in(rates):
        return model.with_time_changed(lambda formula: with_cycles_only(formula.xreplace(ahead)))
    return (model.with_time_changed(lambda formula: formula.xreplace(ahead)) if ahead else model).autonomous()


def _after_opening_events(model: Model) -> tuple[Model, str]:
    if not any(event.fires_at_start for event in model.events):
        return model, ""
    opened = replace(model, events=tuple(replace(event, fires_at_start=False) for event in model.events))
    if not (changes := opening_changes(model)):
        return opened, ""
    notice = f"Events at t = 0 change {', '.join(changes)}, and the new values are taken."
    return replace(opened, start_rules={}).with_values(changes), notice


def _with_start_rules(model: Model) -> Model:
    """At t = 0, a start rule in parameters alone is a definition. After any other, the parameter varies alone."""
    known = set(map(sp.Symbol, model.parameters))
    rules = {name: rule for name, rule in model.start_rules.items() if model.expression(rule).free_symbols <= known}
    parameters = {name: parameter for name, parameter in model.parameters.items() if name not in rules}
    return replace(model, parameters=parameters, definitions={**model.definitions, **rules}, start_rules={})


def _without_drift(model: Model) -> tuple[Model, str]:
    """A parameter whose rate rule takes no notice of the population is a function of time."""
    held = [name for name in model.drifting if name not in model.infected]
    for _ in model.drifting:
        others = {state for state in model.state_symbols if state.name not in held}
        held = [name for name in held if others.isdisjoint(model.rates[name].free_symbols)]
    if not held:
        return model, ""
    starts = {name: model.starts.get(sp.Symbol(name), sp.S.Zero) for name in held}
    numbers = {name: _parameter(start) for name, start in starts.items() if start.is_number}
    formulas = {name: Formula(as_text(start), start) for name, start in starts.items() if name not in numbers}
    frozen = replace(
        model,
        equations={state: written for state, written in model.equations.items() if state not in held},
        initial={state: written for state, written in model.initial.items() if state not in held},
        parameters={**model.parameters, **numbers},
        definitions={**model.definitions, **formulas},
        drifting=(),
    )
    return frozen, f"Rate rules change {', '.join(held)} with time. The analysis holds at t = 0 only."


def _with_switches_fixed(model: Model, spared: Collection[str] = ()) -> tuple[Model, str]:
    """A number that the switches chose becomes a parameter, so that formulas still hold its name."""
    switches = [symbol for symbol in _switches(model) if symbol.name not in spared]
    if not switches:
        return model, ""
    fixed = model.with_constants({symbol.name: model.values[symbol] for symbol in switches})
    chosen = {
        name: _parameter(value)
        for name, written in model.definitions.items()
        if (value := fixed.meanings[sp.Symbol(name)]).is_Rational
        and model.meanings[sp.Symbol(name)].has(*switches)
        and ("piecewise" in written.text or written.expression.free_symbols <= set(switches))
    }
    definitions = {name: written for name, written in fixed.definitions.items() if name not in chosen}
    notice = f"The formulas are those of the case that the given values of {', '.join(map(str, switches))} choose."
    return replace(fixed, definitions=definitions, parameters={**fixed.parameters, **chosen}), notice


def _switches(model: Model) -> list[sp.Symbol]:
    """The parameters that only choose a branch, as a season or a lockdown date does, and those named as switches."""
    rates = sp.Tuple(*model.rates.values())
    tests = [test for test in rates.atoms(sp.Rel) if test.free_symbols <= model.values.keys()]
    in_use = rates.xreplace({test: test.xreplace(model.values) for test in tests}).free_symbols
    choosing = set().union(*(test.free_symbols for test in tests if in_use.isdisjoint(test.free_symbols)))
    binary = [s for s in rates.free_symbols if model.analysed_at_start and model.values.get(s) in (0, 1)]
    named = {s for s in binary if _SWITCH.search(f"{s} {model.parameters[s.name].meaning}")}
    switches = choosing | named | _zero_amplitudes(model, rates)
    return [symbol for symbol in model.values if symbol in switches]


def _zero_amplitudes(model: Model, rates: sp.Tuple) -> set[sp.Symbol]:
    """The parameters that turn the seasons off by being zero."""
    if not model.depends_on_time:
        return set()
    factors = {factor for term in rates.atoms(sp.Mul) if term.has(TIME) for factor in term.args}
    zeros = {symbol: value for symbol, value in model.values.items() if value == 0 and symbol in factors}
    return set() if rates.xreplace(zeros).has(TIME) else set(zeros)


def _parameter(value: sp.Expr) -> Parameter:
    return Parameter(constant(value).expression, str(value))
