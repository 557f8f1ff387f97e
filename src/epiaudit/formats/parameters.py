"""A parameter's entry in a model file, and warnings about the units of all of them."""

import re
from collections.abc import Collection
from typing import cast, get_args

import sympy as sp

from epiaudit.errors import InputError, unknown
from epiaudit.formats.entries import BLANK, Entry, fields_of, is_blank, items_of, text_of
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.model.formula import Formula, constant
from epiaudit.model.model import Model, Origin, Parameter
from epiaudit.model.notation import GREEK, NUMBER, plain
from epiaudit.model.units import is_duration, number_and_unit, time_in

_INFINITE = {"inf": sp.oo, "-inf": -sp.oo}


def fields_or_value(entry: Entry, what: str, keys: Collection[str]) -> dict[str, Entry]:
    """Return the fields of an entry that is either a mapping or a bare value."""
    if isinstance(entry.content, tuple):
        return fields_of(entry, what, keys)
    return {"value": entry}


def with_unit_apart(fields: dict[str, Entry], names: set[str]) -> dict[str, Entry]:
    """Return the fields with a value such as 0.01/day cut into its number and its unit."""
    value = fields.get("value", BLANK)
    number, unit = number_and_unit(text_of(value), names)
    stated = text_of(fields.get("unit", BLANK))
    if time_in(unit) and time_in(stated) and time_in(unit) != time_in(stated):
        raise InputError(f"the value is in '{unit}', but the unit is given as '{stated[:80]}'. Keep one.")
    return fields | {"value": value.holding(number), "unit": Entry(stated or unit)}


def refuse_stray_words(value: Formula, names: set[str]) -> None:
    """In 2 million or 0.5 (assumed), a word that the model does not use is no parameter."""
    if stray := re.match(r"[-+0-9./()*^e]+ \(?([A-Za-z]{3,})\b", value.text):
        word = stray[1]
        if word in value.names and word not in names and word not in GREEK.values():
            raise InputError(f"'{word[:80]}' is neither a known unit nor a name of the model. Remove it, or write *.")


def parameter_of(fields: dict[str, Entry]) -> Parameter:
    value, text = None, ""
    if not is_blank(fields["value"]):
        number = constant(plain_from_latex(text_of(fields["value"])))
        value, text = number.expression, number.text
    return Parameter(
        value=value,
        text=text,
        meaning=text_of(fields.get("meaning", BLANK)),
        unit=text_of(fields["unit"]),
        origin=origin_of(fields),
        range=_range(fields["range"]) if "range" in fields else None,
    )


def origin_of(fields: dict[str, Entry]) -> Origin | None:
    origin = text_of(fields.get("origin", BLANK)).lower()
    if origin and origin not in get_args(Origin):
        raise unknown("origin", origin, get_args(Origin))
    return cast("Origin", origin) or None


def _range(entry: Entry) -> tuple[sp.Expr, sp.Expr]:
    ends = [plain(plain_from_latex(text_of(item))).lower().replace(".inf", "inf") for item in items_of(entry)]
    if len(ends) != 2:
        raise InputError("a range is two numbers, such as [0, 1] or [1, inf]. A decimal comma is ambiguous here.")
    low, high = (_INFINITE.get(end) or constant(end).expression for end in ends)
    if low == high or float(low) > float(high):
        raise InputError("a range goes from a lower number to a higher one.")
    return low, high


def unit_warnings(model: Model) -> list[str]:
    """Warn of units of time that differ, and of a duration that stands where a rate belongs. Nothing is converted."""
    names_by_time: dict[str, list[str]] = {}
    units = {"time_unit": model.time_unit} | {name: each.unit for name, each in model.parameters.items() if each.unit}
    for name, unit in units.items():
        if time := time_in(unit):
            names_by_time.setdefault(time, []).append(name)
    warnings = []
    if len(names_by_time) > 1:
        listing = "; ".join(f"{time} for {_listed(names)}" for time, names in names_by_time.items())
        warnings.append(f"The units of time differ: {listing}. The values are used as they stand, not converted.")
    for name, parameter in model.parameters.items():
        is_fraction = parameter.text.startswith("1/")  # 1/5 days is how people write a rate
        if is_duration(parameter.unit) and not is_fraction and is_a_rate(name, model):
            warnings.append(
                f"{name} is given in {parameter.unit}, as a duration, but the equations use it as a rate. "
                "Its reciprocal may be meant."
            )
    for name, definition in model.definitions.items():
        quotient = re.fullmatch(rf"(?!1 ?/){NUMBER} ?/ ?(\w+)", definition.text)
        if quotient and is_duration(quotient[1]):
            warnings.append(f"In {name} = {definition.text}, {quotient[1]} is the model's own name, and not a unit.")
    return warnings


def _listed(names: list[str]) -> str:
    if len(names) > 6:
        return f"{', '.join(names[:5])} and {len(names) - 5} more"
    return ", ".join(names)


def is_a_rate(name: str, model: Model) -> bool:
    """Tell whether a name is a factor of some term of the equations, and not in a denominator or a function."""
    waiting = list(model.rates.values())
    while waiting:
        node = waiting.pop()
        if node == sp.Symbol(name):
            return True
        if node.is_Add or node.is_Mul:
            waiting += node.args
    return False
