"""Which assignments of R code are derivatives, and of which states."""

import re
from typing import NamedTuple

from epiaudit.errors import InputError
from epiaudit.formats.r.syntax import (
    ASSIGNMENT,
    BY_POSITION,
    NAME,
    Statement,
    plain_name,
    solver_arguments,
    unwrapped,
    vectors_in,
)
from epiaudit.formats.spelling import is_likely_state, state_in
from epiaudit.model.notation import WORD

_WHOLE_VECTOR = re.compile(r"(?:c|list|numeric|vector|rep)\(")


class _Sides(NamedTuple):
    key: str
    text: str


Assigned = dict[Statement, _Sides]


def derivatives_in(statements: list[Statement]) -> dict[Statement, str]:
    """The statements that assign a derivative, with their states, in the order of the states."""
    assigned = {}
    for statement in statements:
        if parts := ASSIGNMENT.fullmatch(statement.text):
            assigned[statement] = _Sides(parts[1], parts[2])
    return _odin_derivatives(assigned) or _desolve_derivatives(statements, assigned)


def _odin_derivatives(assigned: Assigned) -> dict[Statement, str]:
    derivatives = {}
    for statement, (key, _) in assigned.items():
        if key.startswith("deriv("):
            derivatives[statement] = key.removeprefix("deriv(").removesuffix(")").strip()
    return derivatives


def _desolve_derivatives(statements: list[Statement], assigned: Assigned) -> dict[Statement, str]:
    likely = _by_name(assigned)
    functions = {each.function: each.line for each in likely}
    if len(functions.keys() - {""}) > 1:
        lines = ", ".join(map(str, functions.values()))
        raise InputError(f"there are several models, near lines {lines}. Keep one to a file.")
    function = max(functions, default="")  # a function, if there is one, and not the top level
    likely = {each: state for each, state in likely.items() if each.function == function}
    named = {assigned[each].key: state for each, state in likely.items()}
    body = [each for each in statements if each.function == function]
    keys = _returned(body, assigned, set(named))
    if not keys:
        return likely
    states = _paired(keys, named, _places(statements, assigned, next(iter(likely))))
    inside = [each for each in body if each in assigned]
    derivatives: dict[Statement, str] = {}
    for key in keys:
        derivatives |= {each: states[key] for each in inside if assigned[each].key == key}
    return derivatives


def _by_name(assigned: Assigned) -> dict[Statement, str]:
    """The assignments to such as dS, dSdt and dy[1], where a formula uses the state or it looks like one."""
    used: set[str] = set()
    for _, text in assigned.values():
        used.update(WORD.findall(text.replace(".", "_")))
    # As dInfected does, which makes a derivative of dRecovered though no formula uses Recovered.
    has_long_names = any(key[0] == "d" and len(key) > 4 and key[1:] in used for key, _ in assigned.values())
    derivatives = {}
    for each, (key, text) in assigned.items():
        name, _, index = key.removesuffix("]").partition("[")
        state = state_in(plain_name(name))
        if not state or _WHOLE_VECTOR.match(text) or re.search(r"\bfunction\b|^[\"']", text):
            continue
        is_formula = any(WORD.findall(text)) or bool(each.function)
        is_likely = is_likely_state(state, used) or (index and each.function) or (has_long_names and state[0].isupper())
        if is_formula and is_likely and (each.function or state in used or plain_name(key) not in used):
            derivatives[each] = f"{state}_{index}" if index else state
    return derivatives


def _returned(body: list[Statement], assigned: Assigned, keys: set[str]) -> list[str]:
    """The keys of the derivatives in the order in which the function returns them, if it shows one."""
    if keys and all(BY_POSITION.fullmatch(key) for key in keys):
        return sorted(keys, key=lambda key: int(key[:-1].partition("[")[2]))
    local = {assigned[each].key for each in body if each in assigned}
    for statement in body:
        for entries in vectors_in(statement.text):
            values = [entry.rpartition("=")[2].strip() for entry in entries]
            if keys.intersection(values) and "(" not in values[0]:
                if not local.issuperset(values) or len(set(values)) < len(values):
                    raise InputError(f"line {statement.line}: return each derivative once, as it stands.")
                return values
    return []


def _places(statements: list[Statement], assigned: Assigned, derivative: Statement) -> dict[int, str]:
    """The states by position: from lines such as S <- y[1], or else from the names in the vector of initial values."""
    places = {}
    for each, (key, text) in assigned.items():
        unpacked = BY_POSITION.fullmatch(unwrapped(text))
        if unpacked and each.function == derivative.function and unpacked[1] in derivative.arguments[1:2]:
            places[int(unpacked[2])] = plain_name(key)
    if places:
        return places
    calls = [solver_arguments(each.text) for each in statements]
    starts = [passed["y"] for passed in calls if "y" in passed]
    starts = [text for key, text in assigned.values() if key in starts] or starts
    for entries in vectors_in("".join(starts[:1])):
        for position, entry in enumerate(entries, start=1):
            if named := re.match(rf"""["']?({NAME})["']? ?=""", entry):
                places[position] = plain_name(named[1])
    return places


def _paired(keys: list[str], named: dict[str, str], places: dict[int, str]) -> dict[str, str]:
    """The state of each derivative. deSolve pairs them by position, so a name that says otherwise is a mistake."""
    states = {}
    for position, key in enumerate(keys, start=1):
        by_name = named.get(key) or state_in(plain_name(key)) or ""
        state = places.get(position, by_name)
        if not state:
            raise InputError(f"{key} is returned, but names no state. Call the derivative of S dS.")
        if by_name in places.values() and places.get(position) != by_name:
            raise InputError(
                f"{key} is returned in place {position}, but {by_name} has another place among the states. deSolve "
                "pairs them by position. Use one order."
            )
        states[key] = state
    return states
