"""The values of a system's parameters: from a table, or from its own paragraph. Any other is only a candidate."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast, get_args

from epiaudit.errors import InputError
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.formats.latex.givens import Given
from epiaudit.formats.latex.tokens import text_of
from epiaudit.formats.parameters import is_a_rate
from epiaudit.model.constants import constant
from epiaudit.model.model import Model, Origin, Parameter
from epiaudit.model.units import is_duration, number_and_unit, time_in

_UNIT = re.compile(r"(?i) *((/ ?|per )?(day|week|month|year|hour|yr)s?(?![a-z]) *(\^ ?\{ ?- ?1 ?\})?)")
# Words after a number that would change it, or make it one end of a range.
_GOES_ON = re.compile(
    r"(?i) *(\\%|\\times|\\cdot|\\pm|-|–|(to|or|,|, and|and)? *[0-9](?!/\\?[a-z])"
    r"|per (?!day|week|month|year|hour)|percent|[mb]illion|thousand)"
)


@dataclass(frozen=True)
class Stated:
    """What the text says of a value, as `written`. Unless there is an `objection`, its plain `text` may be taken."""

    written: str
    place: str
    is_in_table: bool = False
    origin: str = ""
    text: str = ""
    unit: str = ""
    objection: str = ""

    def objected(self, objection: str) -> "Stated":
        return replace(self, objection=self.objection or objection)

    def holding(self, text: str, unit: str) -> "Stated":
        return replace(self, text=text, unit=unit)

    def read(self, written: str, unit: str, is_reciprocal: bool) -> "Stated":
        """Add the number and its unit. A range, a list or a number with its error is no value."""
        stated = replace(self, written=f"the reciprocal of {self.written}") if is_reciprocal else self
        written = re.sub(r"\\SI\{([^{}]*)\}\{([^{}]*)\}", r"\1 \2", written)
        with suppress(InputError):
            number, own_unit = number_and_unit(written, re.findall(r"/ ?([a-z])$", written))  # the d of 1/d is a name
            text, unit = constant(plain_from_latex(number)).text, own_unit or unit
            is_rate = time_in(unit) and not is_duration(unit)
            if is_reciprocal:
                text = constant(f"1/{text}" if re.fullmatch(r"[0-9.]+", text) else f"1/({text})").text
            if not re.search(r"[0-9.)}] ?[-+]|[0-9] ?\(", text) and not (is_reciprocal and is_rate):
                is_per_time = _UNIT.fullmatch(unit.removeprefix("1")) and (is_rate or is_reciprocal)
                return stated.holding(text, f"per {time_in(unit)}" if is_per_time else unit * bool(time_in(unit)))
        return stated.objected("no single number")

    def __str__(self) -> str:
        return f"{self.written[:80]} on {self.place}: {self.objection}"


def from_prose(given: Given, is_in_paragraph: bool) -> Stated:
    """Read a statement such as beta = 0.3, with the words that follow it."""
    statement, passage = given.statement, given.passage
    stated = Stated(text_of(given.right), statement.place)
    if not is_in_paragraph:
        stated = stated.objected("outside the system's paragraph")
    if not given.symbol.arguments and (given.is_special_case or (stated.written == "0" and not passage.is_display)):
        stated = stated.objected("a special case")
    ends_formula = statement is passage.statements[-1] and not passage.is_display
    after = statement.remark or (passage.after if ends_formula else "")
    unit = _UNIT.match(after)
    is_whole = not statement.loose and not _GOES_ON.match(after)
    return stated.read(stated.written if is_whole else "", unit[1].strip() if unit else "", given.symbol.is_reciprocal)


def with_values(model: Model, stated: dict[str, list[Stated]], is_exported: bool) -> Model:
    """Give the model the values that are beyond doubt, and record every other as a candidate."""
    found = {name: _agreed(stated.get(name, [])) for name in model.parameters}
    found |= {state: _agreed(stated.get(f"{state}(0)", [])) for state in model.states}
    if not is_exported:
        found = _in_one_unit(found, model)
    taken = {name: each for name, values in found.items() for each in values[::-1] if not each.objection}
    parameters, initial = dict(model.parameters), {}
    origins: dict[str, Origin] = {}
    for name, value in taken.items():
        origin = cast("Origin", value.origin) if value.origin in get_args(Origin) else None
        if name in parameters:
            parameters[name] = Parameter(constant(value.text).expression, value.text, unit=value.unit, origin=origin)
        else:
            initial[name] = model.formula(value.text, ["t"])
            origins |= {name: origin} if origin else {}
    left = {
        name: [each for each in found[name] if name not in taken or each.text != taken[name].text] for name in found
    }
    candidates = {name: tuple(map(str, values)) for name, values in left.items() if values}
    model = replace(model, parameters=parameters, initial=initial, initial_origins=origins, candidates=candidates)
    return model if is_exported else replace(model, notices=(*model.notices, *_notices(taken, left)))


def _notices(taken: dict[str, Stated], left: dict[str, list[Stated]]) -> Iterator[str]:
    """Say where each value comes from, and why a row of a table gave none."""
    if taken:
        places = ", ".join(f"{name} from {each.place}" for name, each in taken.items())
        yield f"Values are taken from the text: {places}."
    for name, values in left.items():
        if rows := [str(each) for each in values if each.is_in_table]:
            yield f"Not taken for {name}: {'; '.join(rows[:3])}."
    if names := [name for name, values in left.items() if not all(each.is_in_table for each in values)]:
        yield f"The prose has other values for {', '.join(names)}. They are not taken, and export lists them."


def _agreed(stated: list[Stated]) -> list[Stated]:
    """Let tables come before the paragraph, and object to all values of one rank unless they agree."""
    if any(each.is_in_table and each.objection in ("", "no single number") for each in stated):
        stated = [each if each.is_in_table else each.objected("a table has this name") for each in stated]
    texts = {each.text for each in stated if not each.objection}
    if len(texts) > 1 and len({constant(text).expression for text in texts}) > 1:
        return [each.objected("one of several") for each in stated]
    return stated


def _in_one_unit(found: dict[str, list[Stated]], model: Model) -> dict[str, list[Stated]]:
    """Object to a duration where a rate belongs, and to values in another unit of time than most have."""
    times = Counter(time_in(each.unit) for stated in found.values() for each in stated if not each.objection)
    usual = next((time for time, _ in times.most_common() if time), None)

    def checked(name: str, stated: Stated) -> Stated:
        if is_duration(stated.unit) and not stated.text.startswith("1/") and is_a_rate(name, model):
            return stated.objected("a duration, where the equations need a rate")
        if time_in(stated.unit) not in (None, usual):
            return stated.objected(f"timed in {time_in(stated.unit)}s, and most values in {usual}s")
        return stated

    return {name: [checked(name, each) for each in stated] for name, stated in found.items()}
