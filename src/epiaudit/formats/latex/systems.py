"""The systems of differential equations in a manuscript."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from epiaudit.formats.latex.names import Lettered, differentiated, full_name, lettered, split_call, whole_name
from epiaudit.formats.latex.passages import Passage
from epiaudit.formats.latex.statements import Statement, is_about_derivative
from epiaudit.formats.latex.tokens import Tokens, text_of, without_spaces

_SHORT_GAP = 300  # tokens of prose, about two sentences
_LONG_GAP = 2_000  # between equations that are introduced one by one
_DERIVED = re.compile(r"(?i)l[yi]apuno[vf]|derivative|differentiating|\badding|\bsumming")


@dataclass(frozen=True)
class Equation:
    """A state's equation: its `right` side, and the letter that it uses for `time`."""

    state: Lettered
    time: str
    right: Tokens
    statement: Statement


@dataclass(eq=False)
class System:
    """Equations that belong together. With a `fault`, they cannot be read."""

    passages: list[Passage]
    equations: dict[str, Equation] = field(default_factory=dict)
    fault: str = ""
    names: set[str] = field(default_factory=set)  # roughly, those that it uses, through definitions too
    unread: set[str] = field(default_factory=set)  # names in a derivative that could not be read

    @property
    def line(self) -> int:
        return self.passages[0].line


def systems_in(passages: list[Passage]) -> list[System]:
    """The systems in order, lone equations and those that cannot be read among them."""
    sides = _named_sides(passages)
    totals = set()
    for name, places in sides.items():
        if any("+" in side and "-" not in side for side in places.values()):
            totals.add(name)
    systems: list[System] = []
    for passage in passages:
        displayed = _system_of(passage)
        if displayed is None:
            continue
        displayed.names = _names_used(displayed, sides)
        if systems and _continues(systems[-1], displayed, totals):
            systems[-1].passages += displayed.passages
            systems[-1].equations |= displayed.equations
            systems[-1].names |= displayed.names
            systems[-1].fault = systems[-1].fault or displayed.fault
        else:
            systems.append(displayed)
    return systems


def candidates(systems: list[System]) -> list[System]:
    """The different systems that may be the model. Lone equations, as of a Lyapunov function, yield to larger ones."""
    larger = [system for system in systems if len(system.equations) > 1 or system.passages[0].fault]
    displayed = [system for system in systems if system.passages[0].is_display]
    different: dict[str, System] = {}
    for system in larger or displayed or systems:
        written = [f"{state}={text_of(equation.right)}" for state, equation in system.equations.items()]
        different.setdefault("".join(written).replace(" ", "") + system.fault, system)
    return list(different.values())


def names_in(tokens: Tokens) -> set[str]:
    """The names that the tokens seem to use, before it is known which letters make words."""
    names, position = set(), 0
    while position < len(tokens):
        letter = whole_name(tokens[position : position + 1])
        if letter is None:
            position += 1
            continue
        try:
            letter, position = lettered(tokens, position) or (letter, position + 1)
        except ValueError:
            position += 1
        names |= {letter.name, full_name(letter)}
    return names


def is_name(side: Tokens) -> bool:
    """Whether a side of an equation is one symbol, such as f_1 or f(S, I), and no product."""
    head, arguments = split_call(side)
    letter = whole_name(head)
    if letter is None or not re.fullmatch(r"[\w,]*", arguments):
        return False
    return letter.head in head


def _named_sides(passages: list[Passage]) -> dict[str, dict[int, Tokens]]:
    """For each name, what it is set equal to, by the place in the manuscript."""
    named: dict[str, dict[int, Tokens]] = defaultdict(dict)
    for passage in passages:
        for statement in passage.statements:
            if statement.relations[:1] != ["="]:
                continue
            left, right = statement.sides[:2]
            if letter := whole_name(split_call(left)[0]):
                named[full_name(letter)][passage.start] = right
            elif "+" in left and (letter := whole_name(split_call(right)[0])):
                named[full_name(letter)][passage.start] = left
    return named


def _names_used(system: System, sides: dict[str, dict[int, Tokens]]) -> set[str]:
    """The names in the equations, and in the nearest definition of each."""
    passage = system.passages[0]
    names: set[str] = set()
    waiting: list[str] = []
    for equation in system.equations.values():
        waiting += names_in(equation.right)
    while waiting:
        name = waiting.pop()
        if name in sides and name not in names and name not in system.equations:
            nearest = min(sides[name], key=lambda place: max(passage.start - place, place - passage.end))
            waiting += names_in(sides[name][nearest])
        names.add(name)
    return names


def _system_of(passage: Passage) -> System | None:
    """The differential equations of one passage, unless it has none or only sets them to 0 for an equilibrium."""
    system = System([passage])
    if passage.fault and passage.is_display and is_about_derivative(passage.tokens):
        system.fault = f"line {passage.line}: {passage.fault}"
    is_steady = False
    for statement in passage.statements:
        left, *others = statement.sides
        derivative = differentiated(left)
        if without_spaces(left) == ["t"] and statement.relations[:1] == ["!="]:
            system.fault = f"line {statement.line}: a system with pulses is not supported."
        if not is_about_derivative(left) or not (others or passage.is_display):
            continue
        shown = text_of(left)[:60]
        if derivative is None:
            system.unread |= names_in(left) - {"d", "t"}
            fault = f"'{shown}' is not the first derivative of one state. Write it as \\frac{{dS}}{{dt}}."
        elif statement.relations[:1] != ["="]:
            fault = f"'{shown}' is not followed by =."
        elif full_name(derivative[0]) in system.equations:
            fault = f"'{shown}' has two equations in one display, which is ambiguous. Keep one."
        else:
            equal = statement.equal_sides[1:]
            if len(equal) > 1 and "0" in map(text_of, equal):
                is_steady = True
            system.equations[full_name(derivative[0])] = Equation(*derivative, _right_side(equal), statement)
            continue
        system.fault = system.fault or f"line {statement.line}: {fault}"
    if system.equations and not system.fault:
        system.fault = _unknown_row(passage)
    if is_steady or not (system.equations or system.fault):
        return None
    return system


def _unknown_row(passage: Passage) -> str:
    """The fault of a row that opens with a command which we do not know, and which may set a derivative."""
    for statement in passage.statements:
        left = without_spaces(statement.sides[0])
        if statement.relations[:1] != ["="] or not left or is_name(left) or is_about_derivative(left):
            continue
        if re.fullmatch(r"\\[A-Za-z]+", left[0]) and left[0] != r"\frac":
            return f"line {statement.line}: {left[0]} is not known. If it is a macro, give its \\newcommand."
    return ""


def _right_side(sides: list[Tokens]) -> Tokens:
    """Of S' = f_1 = a - b, the first side that says what the rate is."""
    for side in sides:
        if not is_name(side) and not is_about_derivative(side):
            return side
    return sides[-1]


def _continues(system: System, more: System, totals: set[str]) -> bool:
    """Whether the next display holds more of one system, as when hosts and vectors are set apart."""
    last, passage = system.passages[-1], more.passages[0]
    if system.equations.keys() & more.equations.keys() or last.is_display != passage.is_display:
        return False
    if len(more.equations) == 1 and more.equations.keys() <= totals:
        return False  # the derivative of a total follows from a system, and is no part of it
    gap = passage.start - last.end
    is_near = gap <= _SHORT_GAP and passage.section == last.section
    if not more.equations:
        return is_near and _needs_unread(system, more)
    if not system.equations:
        return is_near and _needs_unread(more, system)
    is_needed = bool(system.names & more.equations.keys())
    uses_ours = bool(more.names & system.equations.keys())
    if is_needed and (is_near or uses_ours):
        return True
    in_lower_case = {name.lower() for name in system.equations}
    is_rescaled = any(name.lower() in in_lower_case for name in more.equations)
    if is_rescaled or _DERIVED.search(passage.lead_in):
        return False
    is_one_by_one = len(system.passages) == len(system.equations) and len(more.equations) == 1
    if is_one_by_one:
        return is_near or (uses_ours and gap <= _LONG_GAP)
    return is_near and uses_ours


def _needs_unread(system: System, faulty: System) -> bool:
    """Whether a derivative that could not be read is that of a name which the system uses and lacks."""
    return bool(faulty.unread & system.names) and not faulty.unread & system.equations.keys()
