"""Names that a file uses and does not declare: the constant pi, a population's size, free parameters, or mistakes."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.rational import is_zero
from epiaudit.errors import InputError, NotApplicable, at, suggestion
from epiaudit.model.formula import Formula, formula
from epiaudit.model.grammar import FUNCTION_NAMES
from epiaudit.model.model import Model
from epiaudit.model.products import splits

_HINTS = {
    "e": " For the exponential, write exp().",
    "pi": " pi is the constant only where it reaches nothing but sin, cos or tan. Give it a value.",
}
_TRIGONOMETRIC = (sp.sin, sp.cos, sp.tan)


def with_undeclared(model: Model, places: Mapping[Formula, str], declared: Mapping[str, str]) -> Model:
    """Settle each undeclared name, which the model holds so far as a parameter without a value."""
    has_values = bool(model.values)
    if _has_constant_pi(model):
        model = _defined(model, "pi", repr(math.pi), "pi is taken to be the constant, since it has no value.")
    first_uses = {}
    for written in reversed(list(places)):
        first_uses.update(dict.fromkeys(written.names, written))
    undeclared = [name for name in model.parameters if name not in declared]
    sizes = _sizes(model) if undeclared else set()
    for name in undeclared:
        with at(places[first_uses[name]]):
            if sp.Symbol(name) in sizes:
                model = _with_size(model, name, has_values)
            else:
                _refuse_mistake(name, places, declared, has_values)
    return model


def _defined(model: Model, name: str, text: str, notice: str) -> Model:
    parameters = {other: parameter for other, parameter in model.parameters.items() if other != name}
    definitions = {**model.definitions, name: formula(text)}
    return replace(model, parameters=parameters, definitions=definitions, notices=(*model.notices, notice))


def _has_constant_pi(model: Model) -> bool:
    if "pi" not in model.parameters or model.parameters["pi"].value is not None:
        return False
    pi = sp.Symbol("pi")
    uses = [*model.rates.values(), *map(model.expression, model.initial.values())]
    is_used = any(use.has(pi) for use in uses)
    return is_used and not any(_is_outside_angles(pi, use) for use in uses)


def _is_outside_angles(symbol: sp.Symbol, expression: sp.Basic) -> bool:
    if isinstance(expression, _TRIGONOMETRIC):
        return False
    return expression == symbol or any(_is_outside_angles(symbol, part) for part in expression.args)


def _sizes(model: Model) -> set[sp.Symbol]:
    """Find each N that serves only as in births of mu*N, and in a contact b*S*I/N that is in several equations."""
    states = set(model.state_symbols)
    if not any(power.exp == -1 for rate in model.rates.values() for power in rate.atoms(sp.Pow)):
        return set()
    terms: list[tuple[sp.Expr, sp.Expr]] = []
    for rate in model.rates.values():
        with suppress(NotApplicable):  # a rate that is too large to multiply out must not stop the reading
            terms += terms_in(rate, states).items()
    equations_with = Counter(carrier for carrier, _ in terms)
    sizes: set[sp.Expr] = set()
    others: set[sp.Symbol] = set()
    for carrier, coefficient in terms:
        above, below = sp.fraction(carrier * coefficient)
        if len(above.free_symbols & states) < 2:
            others |= set() if carrier == 1 else coefficient.free_symbols
        elif equations_with[carrier] > 1 and above.free_symbols - states:  # in S*I/T, the T is a time
            for factor in sp.Mul.make_args(below):
                added = [part for part in sp.Add.make_args(factor) if -part not in states]  # as in N - Q
                sizes.update(added if len(added) == 1 else ())
    return sizes - others


def _with_size(model: Model, name: str, has_values: bool) -> Model:
    """Settle an undeclared N if the equations make it the same whether it is the total or a constant. If not, ask."""
    size, total = sp.Symbol(name), " + ".join(model.states)
    if not has_values and _stays_at(model, size):
        notice = f"{name} is not defined, and is taken to be a constant: the size of the population."
        return replace(model, notices=(*model.notices, notice))
    ends = [state for state in model.state_symbols if not model.rates[state.name].has(state)]  # the dead may not count
    if len(ends) <= 1 and is_zero(sp.Add(*model.rates.values()).xreplace({size: sp.Add(*model.state_symbols)})):
        return _defined(model, name, total, f"{name} is not defined, and is taken to be the total {total}.")
    raise InputError(
        f"{name} divides an incidence and is not defined. It may be a total or a constant. "
        "Define it as the sum of the states that it counts, or declare it as a parameter."
    )


def _stays_at(model: Model, size: sp.Symbol) -> bool:
    """Test whether N people stay N people: if births of mu*N make up for deaths, or if nobody is born or dies."""
    if any(size.name in written.names for written in (*model.initial.values(), *model.disease_free.values())):
        return True
    empty = dict.fromkeys(model.state_symbols, sp.S.Zero)
    arrivals = {state: Expansion(empty).value(model.rates[state.name]) for state in empty}
    born_into = [state for state, rate in arrivals.items() if rate.has(size)]
    if not born_into and any(rate != 0 for rate in arrivals.values()):
        return False
    hosts = born_into or [state for state in empty if model.rates[state.name].has(size)]
    change = sp.Add(*(model.rates[state.name] - (0 if state in born_into else arrivals[state]) for state in empty))
    return any(is_zero(Expansion(empty | {host: size}).value(change)) for host in hosts)


def _refuse_mistake(name: str, formulas: Collection[Formula], declared: Mapping[str, str], has_values: bool) -> None:
    """Refuse an undeclared name if others have values, or if it looks like something other than a parameter."""
    if name in FUNCTION_NAMES:
        raise InputError(f"{name} needs brackets, as in {name}(x).")
    if name == "dt" and any(re.search(r"/ ?dt\b", written.text) for written in formulas):
        raise InputError("a derivative cannot stand on the right. Write it out, or list dt under parameters.")
    if has_values:
        raise InputError(f"unknown name '{name[:80]}'.{_advice(name, declared)}")
    if name == "e" and any(re.search(r"\be ?(\^|\*\*)", written.text) for written in formulas):
        raise InputError("a power of e is ambiguous. Write exp(), or list e under parameters.")
    parts = _glued(name, declared)
    if parts and declared[parts[0]] == "equations":
        raise InputError(f"'{name}' is ambiguous. Write {'*'.join(parts)}, or list {name} under parameters.")
    for other in (name.replace("_", ""), f"{name[0]}_{name[1:]}"):
        if declared.get(other) == "equations":
            raise InputError(f"'{name}' is ambiguous. Write the state {other}, or list {name} under parameters.")


def _glued(name: str, declared: Mapping[str, str]) -> tuple[str, ...]:
    """Find the declared name and the state that make up a word such as muS or SI."""
    pairs = [parts for parts in splits(name, declared.get) if len(parts) == 2 and declared[parts[1]] == "equations"]
    return pairs[0] if pairs else ()


def _advice(name: str, declared: Mapping[str, str]) -> str:
    if parts := _glued(name, declared):
        return f" Did you mean {'*'.join(parts)}?"
    return _HINTS.get(name) or suggestion(name, declared) or " Add it to parameters, or correct it."
