"""A model as it is analysed: at t = 0, and in the case that its switches choose."""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from epiaudit.formats.sbml.events import changed_by_events, opening_changes
from epiaudit.model.cycles import cycles_in, with_cycles_only
from epiaudit.model.formula import TIME, Formula, constant
from epiaudit.model.model import Model, Parameter
from epiaudit.model.printing import as_text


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
    notices: tuple[str, ...] = ()
    if model.events or (model.depends_on_time and with_cycles_only(rates) != rates):
        notices = ("Time or events change this model's parameters. The analysis holds at t = 0 only.",)
    model, about_events = _after_opening_events(model)
    model, about_drift = _without_drift(_at_start(_with_start_rules(model)))
    model, about_switches = _with_switches_fixed(model)
    return Scenario(model, notices + about_events + about_drift + about_switches)


def for_all_time(model: Model) -> Model:
    """Return an SBML model with the switches fixed that no event changes, if a notice beside R0 names them."""
    if not (model.analysed_at_start and model.infected):
        return model
    return _with_switches_fixed(model, spared=changed_by_events(model)).model


def switch_names(model: Model) -> list[str]:
    """Return the parameters that the analysis of an SBML model fixes, because they only choose between cases."""
    if not model.analysed_at_start:
        return []
    return [symbol.name for symbol in _switches(_at_start(model))]


def _at_start(model: Model) -> Model:
    """Return the model with the time at 0, except in the seasons. The date of a switch, being positive, lies ahead."""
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
    if ahead:
        model = model.with_time_changed(lambda formula: formula.xreplace(ahead))
    return model.autonomous()


def _after_opening_events(model: Model) -> Scenario:
    """Return the model with the values that its events assign at t = 0."""
    if not any(event.fires_at_start for event in model.events):
        return Scenario(model)
    after = replace(model, events=tuple(replace(event, fires_at_start=False) for event in model.events))
    changes = opening_changes(model)
    if not changes:
        return Scenario(after)
    notice = f"Events at t = 0 change {', '.join(changes)}, and the new values are taken."
    return Scenario(replace(after, start_rules={}).with_values(changes), (notice,))


def _with_start_rules(model: Model) -> Model:
    """Turn each start rule in parameters alone into a definition. A parameter with any other rule keeps its value."""
    known = set(map(sp.Symbol, model.parameters))
    rules = {name: rule for name, rule in model.start_rules.items() if model.expression(rule).free_symbols <= known}
    parameters = {name: parameter for name, parameter in model.parameters.items() if name not in rules}
    return replace(model, parameters=parameters, definitions={**model.definitions, **rules}, start_rules={})


def _without_drift(model: Model) -> Scenario:
    """Hold at its initial value each parameter whose rate rule takes no notice of the population."""
    held = [name for name in model.drifting if name not in model.infected]
    for _ in model.drifting:  # each round drops those that depend on one that was dropped before
        others = {state for state in model.state_symbols if state.name not in held}
        held = [name for name in held if others.isdisjoint(model.rates[name].free_symbols)]
    if not held:
        return Scenario(model)
    parameters, definitions = dict(model.parameters), dict(model.definitions)
    for name in held:
        start = model.starts.get(sp.Symbol(name), sp.S.Zero)
        if start.is_number:
            parameters[name] = _parameter(start)
        else:
            definitions[name] = Formula(as_text(start), start)
    equations = {state: written for state, written in model.equations.items() if state not in held}
    initial = {state: written for state, written in model.initial.items() if state not in held}
    frozen = replace(
        model, equations=equations, initial=initial, parameters=parameters, definitions=definitions, drifting=()
    )
    return Scenario(frozen, (f"Rate rules change {', '.join(held)} with time. The analysis holds at t = 0 only.",))


def _with_switches_fixed(model: Model, spared: Collection[str] = ()) -> Scenario:
    """Put in the switches' values. A number that they choose becomes a parameter, so that formulas keep its name."""
    switches = [symbol for symbol in _switches(model) if symbol.name not in spared]
    if not switches:
        return Scenario(model)
    fixed = model.with_constants({symbol.name: model.values[symbol] for symbol in switches})
    chosen = {}
    for name, written in model.definitions.items():
        value = fixed.meanings[sp.Symbol(name)]
        is_choice = "piecewise" in written.text or written.expression.free_symbols <= set(switches)
        if value.is_Rational and is_choice and model.meanings[sp.Symbol(name)].has(*switches):
            chosen[name] = _parameter(value)
    definitions = {name: written for name, written in fixed.definitions.items() if name not in chosen}
    notice = f"The formulas are those of the case that the given values of {', '.join(map(str, switches))} choose."
    return Scenario(replace(fixed, definitions=definitions, parameters={**fixed.parameters, **chosen}), (notice,))


def _switches(model: Model) -> list[sp.Symbol]:
    """Return the parameters that only choose a branch, as a season or a lockdown date does."""
    rates = sp.Tuple(*model.rates.values())
    tests = [test for test in rates.atoms(sp.Rel) if test.free_symbols <= model.values.keys()]
    in_use = rates.xreplace({test: test.xreplace(model.values) for test in tests}).free_symbols
    switches = _zero_amplitudes(model, rates)
    for test in tests:
        if in_use.isdisjoint(test.free_symbols):
            switches |= test.free_symbols
    return [symbol for symbol in model.values if symbol in switches]


def _zero_amplitudes(model: Model, rates: sp.Tuple) -> set[sp.Symbol]:
    """Return the parameters that turn the seasons off by being zero."""
    if not model.depends_on_time:
        return set()
    factors = set()
    for term in rates.atoms(sp.Mul):
        if term.has(TIME):
            factors.update(term.args)
    zeros = {symbol: value for symbol, value in model.values.items() if value == 0 and symbol in factors}
    return set() if rates.xreplace(zeros).has(TIME) else set(zeros)


def _parameter(value: sp.Expr) -> Parameter:
    return Parameter(constant(value).expression, str(value))
