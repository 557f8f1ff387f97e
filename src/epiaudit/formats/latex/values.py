"""The values of a system's parameters: from a table, or from its own paragraph. Any other is only a candidate."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast, get_args

from epiaudit.errors import InputError
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.formats.latex.givens import Given
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.rewriter import plain_from_tokens
from epiaudit.formats.latex.tables import Cell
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
_RANGE = re.compile(r"(?<=[0-9}]) ?[(\[][^][()]*[0-9}] ?(,|-+|–|to) ?[0-9][^][()]*[)\]]$")  # after a value: 3 (1-5)


@dataclass(frozen=True)
class Stated:
    """What the text says of a value, as `written`. Unless there is an `objection`, its plain `text` may be taken."""

    written: str
    place: str
    objection: str
    text: str = ""
    unit: str = ""
    origin: str = ""
    is_in_table: bool = False


def from_table(cell: Cell, is_ours: bool, vocabulary: Vocabulary) -> Stated:
    """Read a cell. Its table `is_ours` unless it stands in the section of another system."""
    written = text_of(cell.tokens)
    objection = "" if cell.is_value else "not one symbol under a heading such as Value"
    objection = objection if is_ours else "in the section of another system"
    units = [words for heading, words in cell.row.items() if re.match(r"(?i)(?!.*value).*\b(unit|dimension)", heading)]
    units += re.findall(r"\((.*)\)", cell.heading)
    unit = next((each for each in units if time_in(each)), "".join(units[:1]) if vocabulary.exported else "")
    place = next(token.place for token in cell.tokens if token.place)
    stated = Stated(written, place, objection, unit=unit, origin=cell.row.get("Origin", ""), is_in_table=True)
    if vocabulary.exported and cell.is_value:
        return replace(stated, text=plain_from_tokens(cell.tokens, vocabulary))
    is_percentage = "%" in cell.heading or any(re.search("%|percent", each) for each in units)
    return _read(stated, "" if is_percentage else _RANGE.sub("", written), cell.is_reciprocal)


def from_prose(given: Given, is_in_paragraph: bool) -> Stated:
    """Read a statement such as beta = 0.3, with the words that follow it."""
    statement, passage, written = given.statement, given.passage, text_of(given.right)
    after = statement.remark or (passage.after if statement is passage.statements[-1] else "")
    after = "" if passage.is_display and not statement.remark else after
    is_case = not given.arguments and (given.is_special_case or (written == "0" and not passage.is_display))
    objection = "a special case" if is_case else ""
    objection = objection if is_in_paragraph else "outside the system's paragraph"
    unit = _UNIT.match(after)
    stated = Stated(written, statement.place, objection, unit=unit[1].strip() if unit else "")
    return _read(stated, "" if statement.loose or _GOES_ON.match(after) else written, given.is_reciprocal)


def _read(stated: Stated, written: str, is_reciprocal: bool) -> Stated:
    """Add the number and its unit. A range, a list or a number with its error is no value."""
    if is_reciprocal:
        stated = replace(stated, written=f"the reciprocal of {stated.written}")
    written = re.sub(r"\\SI\{([^{}]*)\}\{([^{}]*)\}", r"\1 \2", written)
    with suppress(InputError):
        number, unit = number_and_unit(written, re.findall(r"/ ?([a-z])$", written))  # the d of 1/d is a name
        text, unit = constant(plain_from_latex(number)).text, unit or stated.unit
        if is_reciprocal:
            text = constant(f"1/{text}" if re.fullmatch(r"[0-9.]+", text) else f"1/({text})").text
        if not re.search(r"[0-9.)}] ?[-+]|[0-9] ?\(", text) and not (is_reciprocal and "per" in _worded(unit)):
            return replace(stated, text=text, unit=_worded(f"per {unit}" if is_reciprocal and time_in(unit) else unit))
    return replace(stated, objection=stated.objection or "no single number")


def _worded(unit: str) -> str:
    """Write day^{-1}, /day and their like as 'per day'."""
    is_rate = _UNIT.fullmatch(unit.removeprefix("1")) and not is_duration(unit)
    return f"per {time_in(unit)}" if is_rate else unit


def with_values(model: Model, stated: dict[str, list[Stated]], is_exported: bool) -> Model:
    """Give the model the values that are beyond doubt, and record every other as a candidate."""
    subjects = {name: name for name in model.parameters} | {f"{state}(0)": state for state in model.states}
    found = {subject: _agreed(stated.get(subject, [])) for subject in subjects}
    if not is_exported:
        found = _in_one_unit(found, model)
    parameters, initial, origins = dict(model.parameters), {}, {}
    candidates, in_tables = defaultdict(list), defaultdict(list)
    places = []
    for subject, name in subjects.items():
        taken = next((each for each in found[subject] if not each.objection), None)
        for each in found[subject]:
            if each.objection and not (taken and each.text == taken.text):
                candidates[name].append(f"{each.written[:80]} on {each.place}: {each.objection}")
                if each.is_in_table:
                    in_tables[subject].append(candidates[name][-1])
        if taken is None:
            continue
        places.append(f"{subject} from {taken.place}")
        origin = cast("Origin", taken.origin) if taken.origin in get_args(Origin) else None
        if name in parameters:
            parameters[name] = Parameter(constant(taken.text).expression, taken.text, unit=taken.unit, origin=origin)
        else:
            initial[name] = model.formula(taken.text, ["t"])
            origins |= {name: origin} if origin else {}
    notices = [f"Values are taken from the text: {', '.join(places)}."] if places and not is_exported else []
    notices += [f"Not taken for {subject}: {'; '.join(rows[:3])}." for subject, rows in in_tables.items()]
    if in_prose := ", ".join(
        subject for subject, name in subjects.items() if name in candidates and subject not in in_tables
    ):
        notices.append(f"The text has other values for {in_prose}. They are not taken, and export lists them.")
    listed = {name: tuple(others) for name, others in candidates.items()}
    changed = replace(model, parameters=parameters, initial=initial, initial_origins=origins, candidates=listed)
    return replace(changed, notices=(*model.notices, *notices))


def _agreed(stated: list[Stated]) -> list[Stated]:
    """Let tables come before the paragraph, and object to all values of one rank unless they agree."""
    if any(each.is_in_table and each.objection in ("", "no single number") for each in stated):
        stated = [each if each.is_in_table else _objected(each, "a table has this name") for each in stated]
    texts = {each.text for each in stated if not each.objection}
    if len(texts) > 1 and len({constant(text).expression for text in texts}) > 1:
        return [_objected(each, "one of several") for each in stated]
    return stated


def _in_one_unit(found: dict[str, list[Stated]], model: Model) -> dict[str, list[Stated]]:
    """Object to a duration where a rate belongs, and to values in another unit of time than most have."""
    times = Counter(time_in(each.unit) for stated in found.values() for each in stated if not each.objection)
    usual = next((time for time, _ in times.most_common() if time), None)

    def checked(name: str, stated: Stated) -> Stated:
        if is_duration(stated.unit) and not stated.text.startswith("1/") and is_a_rate(name, model):
            return _objected(stated, "a duration, where the equations need a rate")
        if time_in(stated.unit) not in (None, usual):
            return _objected(stated, f"timed in {time_in(stated.unit)}s, and most values in {usual}s")
        return stated

    return {name: [checked(name, each) for each in stated] for name, stated in found.items()}


def _objected(stated: Stated, objection: str) -> Stated:
    return replace(stated, objection=stated.objection or objection)
