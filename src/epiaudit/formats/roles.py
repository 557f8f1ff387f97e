"""The keys `tallies`, `equilibria` and `control`, which say what part some states and parameters play."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from epiaudit.errors import InputError, at, unknown
from epiaudit.formats.entries import BLANK, fields_of, is_blank, items_of, key_name, mapping_of, text_of
from epiaudit.formats.keys import CONTROL_KEYS
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.formats.yaml_tree import Entry
from epiaudit.model.model import Control, Model

ROLE_KEYS = ("tallies", "equilibria", "control")


def with_roles(model: Model, fields: Mapping[str, Entry]) -> Model:
    """Add the tallies, the named equilibria and the control problem to one reading of a model."""
    return replace(
        model,
        tallies=_tallies(model, fields.get("tallies", BLANK)),
        equilibria=_equilibria(model, fields.get("equilibria", BLANK)),
        control=_control(model, fields.get("control", BLANK)),
    )


def role_mapping(model: Model) -> dict[str, Any]:
    """Write the three keys as plain data."""
    equilibria = {name: dict.fromkeys(vanishing, "0") for name, vanishing in model.equilibria.items()}
    mapping: dict[str, Any] = {"tallies": list(model.tallies), "equilibria": equilibria}
    if model.control:
        mapping["control"] = {
            "controls": list(model.control.controls),
            "minimise": model.control.minimise.text,
            "costates": dict(model.control.costates),
        }
    return mapping


def _tallies(model: Model, entry: Entry) -> tuple[str, ...]:
    with at(entry.place("tallies")):
        tallies = _names_among(entry, model.equations, "state")
        for tally in tallies:
            if tally in model.infected:
                raise InputError(f"{tally} is listed as infected, so it is no tally.")
            for state, rate in model.rates.items():
                if state not in tallies and any(symbol.name == tally for symbol in rate.free_symbols):
                    raise InputError(f"{tally} is no tally, since the equation of {state} depends on it.")
    return tallies


def _equilibria(model: Model, entry: Entry) -> dict[str, tuple[str, ...]]:
    equilibria = {}
    for name, description in mapping_of(entry, "equilibria", key_name).items():
        vanishing = mapping_of(description, f"equilibrium {name}", key_name)
        with at(description.place(f"equilibrium {name}")):
            if name in model.names or name in ("endemic", "disease_free", "stable_endemic", "coexistence"):
                raise InputError(f"the name {name} is taken. Give the equilibrium another.")
            for state, value in vanishing.items():
                if state not in model.equations:
                    raise unknown("state", state, model.states)
                if model.expression(text_of(value)) != 0:
                    raise InputError(f"list only the states that vanish there, as in {{{state}: 0}}.")
        equilibria[name] = tuple(vanishing)
    return equilibria


def _control(model: Model, entry: Entry) -> Control | None:
    if is_blank(entry):
        return None
    fields = fields_of(entry, "control", CONTROL_KEYS)
    for key in CONTROL_KEYS:
        if is_blank(fields.get(key, BLANK)):
            raise InputError(f"'{key}' is missing.", entry.place("control"))
    with at(fields["controls"].place("controls")):
        controls = _names_among(fields["controls"], model.parameters, "parameter")
    with at(fields["minimise"].place("minimise")):
        cost = model.formula(plain_from_latex(text_of(fields["minimise"]), model.names, model.states))
    costates: dict[str, str] = {}
    for state, written in mapping_of(fields["costates"], "costates", key_name).items():
        with at(written.place(f"costate of {state}")):
            name = key_name(text_of(written))
            if state not in model.equations:
                raise unknown("state", state, model.states)
            if name in model.names or name in costates.values():
                raise InputError(f"the name {name} is taken. Give the costate another.")
        costates[state] = name
    return Control(controls, cost, costates)


def _names_among(entry: Entry, known: Mapping[str, object], what: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(key_name(text_of(item)) for item in items_of(entry)))
    for name in names:
        if name not in known:
            raise unknown(what, name, known)
    return names
