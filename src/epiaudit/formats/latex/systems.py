"""The systems of differential equations in a manuscript, and the choice of one."""

import re
from dataclasses import dataclass, field

from epiaudit.errors import InputError
from epiaudit.formats.latex.givens import Given
from epiaudit.formats.latex.names import Lettered, differentiated, is_name, names_in
from epiaudit.formats.latex.passages import Context, Passage
from epiaudit.formats.latex.statements import Statement, is_about_derivative
from epiaudit.formats.latex.tokens import Tokens, text_of, token_at, unknown_command, without_spaces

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
    """Equations that belong together. With `faults`, they cannot be read."""

    passages: list[Passage]
    equations: dict[str, Equation] = field(default_factory=dict)
    faults: list[InputError] = field(default_factory=list)
    written_names: set[str] = field(default_factory=set)  # roughly, those in its equations
    names: set[str] = field(default_factory=set)  # with those in the nearest formula for each
    unread: set[str] = field(default_factory=set)  # the names in each derivative that could not be read
    is_steady: bool = False  # whether it is also set to 0, as for an equilibrium

    @property
    def place(self) -> str:
        return self.passages[0].opening.place

    @property
    def context(self) -> Context:
        return self.passages[0].context

    @property
    def labels(self) -> list[str]:
        return [label for passage in self.passages for label in passage.context.labels]

    def states_among(self, names: set[str]) -> set[str]:
        """Pick out the states that some rough names speak of. Those hold Sh as the letters S and h."""
        spelt_out = {state for state in self.equations if state.isalnum() and set(re.sub(r"\d", "", state)) <= names}
        return spelt_out | (self.equations.keys() & names)

    def __str__(self) -> str:
        where = [self.place, self.context.heading and f"section '{self.context.heading[:60]}'"]
        where += [f"label {label}" for label in self.labels[:1] if not label.isdigit()]
        remark = " (some rows cannot be read)" if self.faults else ""
        return f"{', '.join(filter(None, where))}: {', '.join(self.equations)[:200]}{remark}"


def systems_in(passages: list[Passage], givens: dict[str, list[Given]]) -> list[System]:
    """List the systems in order, with lone equations and those that cannot be read."""
    systems: list[System] = []
    for passage in passages:
        more = _system_of(passage)
        others = [side for equation in more.equations.values() for side in equation.statement.sides]
        is_derived = len(more.equations) == 1 and sum(map(is_about_derivative, others)) > 1
        if is_derived or not (more.equations or more.faults):  # as N' = S' + I' is
            continue
        more.names = _names_used(more, givens)
        if systems and _continues(systems[-1], more, givens):
            systems[-1].passages += more.passages
            systems[-1].equations |= more.equations
            systems[-1].written_names |= more.written_names
            systems[-1].names |= more.names
            systems[-1].faults += more.faults
        else:
            systems.append(more)
    return systems


def candidates(systems: list[System], givens: dict[str, list[Given]], choice: int | str | None) -> list[System]:
    """Keep the different closed systems, and any that is chosen by its label.

    Lone equations, as of a Lyapunov function, yield to larger systems, and so do equations that are set to 0. A system
    that cannot be read stays, so that a simpler one is never taken in its place.
    """
    kept = [system for system in systems if system.faults or system.states_among(system.names)] or systems
    kept = [system for system in kept if len(system.equations) + len(system.faults) > 1] or kept
    kept = [system for system in kept if not system.is_steady] or kept
    kept = [system for system in kept if system.passages[0].is_display] or kept
    different: dict[frozenset[str], System] = {}
    for system in kept:
        if not _is_part(system, kept, givens):
            written = _written(system, givens)
            if not any(written <= earlier for earlier in different):
                different[written] = system
    is_label = not str(choice).isdigit()
    return [each for each in systems if each in different.values() or (is_label and choice in each.labels)]


def chosen(systems: list[System], choice: int | str | None) -> System:
    """Take the system with this number or label, or the only one."""
    by_label = {label: each for each in systems[::-1] for label in each.labels}
    by_number = {str(number): system for number, system in enumerate(systems, start=1)}
    if choice is None and len(systems) == 1:
        return systems[0]
    if found := (by_label | by_number).get(str(choice)):
        return found
    lines = [f"  {number}. {system}" for number, system in enumerate(systems[:50], start=1)]
    problem = f"there are {len(systems)} systems" if choice is None else f"there is no system {choice}"
    raise InputError("\n".join([f"{problem}. Choose one by its number or its label, with --system:", *lines]))


def foreign_sections(system: System, systems: list[System]) -> set[int]:
    """List the sections that hold other models alone. A system that shares two thirds of its names is a version."""
    names = system.written_names
    versions = [each for each in systems if len(names & each.written_names) >= 2 * len(names ^ each.written_names)]
    return {other.context.section for other in systems} - {version.context.section for version in versions}


def _is_part(system: System, systems: list[System], givens: dict[str, list[Given]]) -> bool:
    """Tell whether a system needs the states of a larger one, as an infected subsystem or the costates do."""
    states = system.equations.keys()
    undefined = system.written_names - states
    undefined -= {name for name in undefined for each in givens.get(name, []) if system.states_among(each.names)}
    for other in systems:
        lacking = undefined & other.equations.keys()
        if (lacking and states < other.equations.keys()) or (len(lacking) > 1 and len(states) <= len(other.equations)):
            return True
    return False


def _written(system: System, givens: dict[str, list[Given]]) -> frozenset[str]:
    """Spell out the equations, and the formulas in the states that their paragraph adds, to tell a mere repetition."""
    rows = [(f"{state}'", equation.right) for state, equation in system.equations.items()]
    for name in system.names & givens.keys():
        near = [each for each in givens[name] if each.passage.context.paragraph == system.context.paragraph]
        rows += [(name, each.right) for each in near if system.states_among(each.names)]
    texts = {re.sub(r"[ {}]|\(t\)", "", f"{left}={text_of(right)}") for left, right in rows}
    return frozenset({*texts, *map(str, system.faults), str(sorted(system.equations))})


def _names_used(system: System, givens: dict[str, list[Given]]) -> set[str]:
    """Gather the names in the equations, and in the nearest formula for each."""
    names: set[str] = set()
    waiting = sorted(system.written_names)
    while waiting:
        name = waiting.pop()
        formulas = [each for each in givens.get(name, []) if each.is_formula and not each.is_special_case]
        if formulas and name not in names and name not in system.equations:
            nearest = min(formulas, key=lambda each: abs(each.passage.number - system.passages[0].number))
            waiting += [] if any("_star" in used for used in nearest.names) else nearest.names
        names.add(name)
    return names


def _system_of(passage: Passage) -> System:
    """Read the differential equations of one passage."""
    system = System([passage])
    if passage.fault and passage.is_display and is_about_derivative(passage.tokens):
        system.faults = [InputError(passage.fault, system.place)] * 2  # it may hold any number of equations
    doubts = []
    for statement in passage.statements:
        sides = [side for side in statement.equal_sides if text_of(side) != "0"]
        left = sides[0] if sides else []
        if fault := _fault_of(statement, left, system):
            system.faults.append(InputError(fault, statement.place))
            system.unread |= names_in(left) - {"d", "t"}
        elif (derivative := differentiated(left)) and len(statement.equal_sides) > 1:
            state, time = derivative
            system.equations[state.full_name] = Equation(state, time, _right_side(sides[1:], statement), statement)
            system.written_names |= names_in(system.equations[state.full_name].right)
            system.is_steady |= len(system.equations) == 1 and 1 < len(sides) < len(statement.equal_sides)
        elif len(sides) > 1 and not is_name(left) and (reason := unknown_command(without_spaces(left)[:1])):
            doubts.append(InputError(reason, statement.place))  # the command may set a derivative
        elif text_of(left) == "t" and statement.relations[:1] == ["!="]:
            doubts.append(InputError("a system with pulses is not supported.", statement.place))
    if system.equations or any(token.font == "unexpanded" for row in passage.statements for token in row.tokens[:2]):
        system.faults += doubts
    return system


def _fault_of(statement: Statement, left: Tokens, system: System) -> str:
    """Say why a row that opens with a derivative is no equation of a state. A step of a proof is none, and no fault."""
    if not is_about_derivative(left) or not (statement.relations or system.passages[0].is_display):
        return ""
    derivative, shown = differentiated(left), text_of(left)[:60]
    if derivative and len(statement.equal_sides) > 1:
        is_repeated = derivative[0].full_name in system.equations
        return f"'{shown}' has two equations in one display, which is ambiguous. Keep one." if is_repeated else ""
    if not system.equations and (statement.relations[:1] != ["="] or token_at(left, 0) in ("(", r"\int", r"\lim")):
        return ""
    if derivative:
        return f"'{shown}' is not followed by =."
    return unknown_command([token for token in left if token.font == "unexpanded"]) or (
        f"'{shown}' is not the first derivative of one state. Vectors and other orders are not supported."
    )


def _right_side(sides: list[Tokens], statement: Statement) -> Tokens:
    """Pick from S' = f_1 = a - b the first side that says what the rate is."""
    rates = [side for side in sides if not is_name(side) and not is_about_derivative(side)]
    return rates[0] if rates else statement.equal_sides[-1]


def _continues(system: System, more: System, givens: dict[str, list[Given]]) -> bool:
    """Tell whether the next display holds more of one system, as when hosts and vectors are set apart."""
    last, passage = system.passages[-1], more.passages[0]
    if system.equations.keys() & more.equations.keys() or last.is_display != passage.is_display:
        return False
    formulas = [given for name in more.equations for given in givens.get(name, [])]
    if len(more.equations) == 1 and any("+" in each.right and system.states_among(each.names) for each in formulas):
        return False  # the derivative of a total follows from a system, and is no part of it
    is_in_section = passage.context.section == last.context.section
    is_near = is_in_section and passage.context.paragraph - last.context.paragraph <= 1
    if not system.equations or not more.equations:
        faulty, sound = (more, system) if system.equations else (system, more)
        is_needed = bool(faulty.unread & sound.names) and not faulty.unread & sound.equations.keys()
        return is_near and (is_needed or not sound.equations)
    is_needed, uses_ours = bool(more.states_among(system.names)), bool(system.states_among(more.names))
    is_aside = len(system.equations) == 1 < len(more.equations)  # one equation that leads up to a system
    if is_needed and (uses_ours or (is_near and not is_aside)):
        return True
    if is_aside or _DERIVED.search(passage.lead_in):
        return False
    is_one_by_one = len(system.passages) == len(system.equations) and len(more.equations) == 1
    return (is_near and uses_ours) or (is_one_by_one and (is_near or (uses_ours and is_in_section)))
