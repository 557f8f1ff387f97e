"""The systems of differential equations in a manuscript, and the choice of one."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from epiaudit.errors import InputError
from epiaudit.formats.latex.atoms import Atom, Atoms, printed, written
from epiaudit.formats.latex.formula import unreadable
from epiaudit.formats.latex.names import differentiated, is_about_derivative, is_name, names_in
from epiaudit.formats.latex.passages import Given, Manuscript, Passage, Statement

Givens = dict[str, list[Given]]


class Equation(NamedTuple):
    """A state's equation: the letter that it uses for `time`, and its `right` side."""

    state: Atom
    time: str
    right: Atoms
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
    def start(self) -> Passage:
        return self.passages[0]

    @property
    def labels(self) -> list[str]:
        return [label for passage in self.passages for label in passage.labels]

    def states_among(self, names: set[str]) -> set[str]:
        """Pick out the states that some rough names speak of. Those hold Sh as the letters S and h."""
        return {state for state in self.equations if state in names or set(re.findall(r"\D\d*", state)) <= names}

    def __str__(self) -> str:
        where = [self.start.place, self.start.heading and f"section '{self.start.heading[:60]}'"]
        where += [f"label {label}" for label in self.labels[:1] if not label.isdigit()]
        remark = " (some rows cannot be read)" if self.faults else ""
        return f"{', '.join(filter(None, where))}: {', '.join(self.equations)[:200]}{remark}"


def systems_in(manuscript: Manuscript) -> list[System]:
    """List the systems in order, with lone equations and those that cannot be read."""
    systems: list[System] = []
    for passage in manuscript.passages:
        more = _system_of(passage)
        sides = [side for equation in more.equations.values() for side in equation.statement.sides]
        is_derived = len(more.equations) == 1 and sum(map(is_about_derivative, sides)) > 1  # as N' = S' + I' is
        if is_derived or not (more.equations or more.faults):
            continue
        more.names = _names_used(more, manuscript.givens)
        if systems and _continues(systems[-1], more, manuscript.givens):
            systems[-1].passages += more.passages
            systems[-1].equations |= more.equations
            systems[-1].written_names |= more.written_names
            systems[-1].names |= more.names
            systems[-1].faults += more.faults
        else:
            systems.append(more)
    return systems


def closed_among(systems: list[System], givens: Givens) -> list[System]:
    """Keep the different closed systems.

    Lone equations, as of a Lyapunov function, yield to larger systems, and so do equations that are set to 0. A system
    that cannot be read stays, so that a simpler one is never taken in its place.
    """
    kept = [system for system in systems if system.faults or system.states_among(system.names)] or systems
    kept = [system for system in kept if len(system.equations) + len(system.faults) > 1] or kept
    kept = [system for system in kept if not system.is_steady] or kept
    kept = [system for system in kept if system.start.is_display] or kept
    different: dict[frozenset[str], System] = {}
    for system in kept:
        rows = _rows(system, givens)
        if not _is_part(system, kept, givens) and not any(rows <= earlier for earlier in different):
            different[rows] = system
    return list(different.values())


def chosen(closed: list[System], systems: list[System], choice: int | str | None) -> System:
    """Take the only closed system, the one with this number, or any system with this label."""
    options = {label: system for system in systems[::-1] for label in system.labels if not label.isdigit()}
    options |= {str(number): system for number, system in enumerate(closed, start=1)}
    if found := options.get("1" if choice is None and len(closed) == 1 else str(choice)):
        return found
    lines = [f"  {number}. {system}" for number, system in enumerate(closed[:50], start=1)]
    problem = f"there are {len(closed)} systems" if choice is None else f"there is no system {choice}"
    raise InputError("\n".join([f"{problem}. Choose one by its number or its label, with --system:", *lines]))


def foreign_sections(system: System, systems: list[System]) -> set[int]:
    """List the sections that hold other models alone. A system that shares two thirds of its names is a version."""
    names = system.written_names
    versions = [each for each in systems if len(names & each.written_names) >= 2 * len(names ^ each.written_names)]
    return {other.start.section for other in systems} - {version.start.section for version in versions}


def _system_of(passage: Passage) -> System:
    """Read the differential equations of one passage. A step of a proof is none, and no fault."""
    system = System([passage])
    if passage.fault and passage.is_display:
        system.faults = [InputError(passage.fault, passage.place)] * 2  # it may hold any number of equations
    for statement in passage.statements:
        left, *others = [side for side in statement.equal_sides if printed(side) != "0"] or [[]]
        derivative = differentiated(left)
        if derivative and len(statement.equal_sides) > 1 and derivative[0].full_name not in system.equations:
            # Of S' = f_1 = a - b, the first side that says what the rate is.
            rates = [side for side in others if not is_name(side) and not is_about_derivative(side)]
            right = rates[0] if rates else statement.equal_sides[-1]
            system.equations[derivative[0].full_name] = Equation(*derivative, right, statement)
            system.written_names |= names_in(right)
            system.is_steady |= len(system.equations) == 1 and 0 < len(others) < len(statement.equal_sides) - 1
        elif left and (fault := _fault_of(statement, left, system)):
            system.faults.append(InputError(fault, statement.place))
            system.unread |= {re.sub("_(d?dot|prime)", "", name) for name in names_in(left) - {"d", "t"}}
    return system


def _fault_of(statement: Statement, left: Atoms, system: System) -> str:
    """Say why a row that is no equation of a state spoils its system, if it does."""
    is_equation, shown = statement.relations[:1] == ["="], written(left)[:60]
    is_command = left[0].text[0:1] == "\\" and not left[0].parts and not is_about_derivative(left)
    if is_equation and (left[0].font == "unexpanded" or (is_command and system.equations)):
        return unreadable(left[0])  # the command may set a derivative
    if shown == "t" and statement.relations[:1] == ["!="] and system.equations:
        return "a system with pulses is not supported."
    if not is_about_derivative(left) or not (statement.relations or system.start.is_display):
        return ""
    if not system.equations and (not is_equation or left[0].text in ("()", r"\int", r"\lim")):
        return ""
    if not differentiated(left):
        return f"'{shown}' is not the first derivative of one state. Vectors and other orders are not supported."
    return (
        f"'{shown}' has two equations in one display. Keep one." if is_equation else f"'{shown}' is not followed by =."
    )


def _names_used(system: System, givens: Givens) -> set[str]:
    """Gather the names in the equations, and in the nearest formula for each."""
    names = sorted(system.written_names)
    for name in names:  # the list grows
        formulas = [each for each in givens.get(name, []) if each.is_formula and not each.is_special_case]
        if formulas and name not in system.equations:
            nearest = min(formulas, key=lambda each: abs(each.passage.number - system.start.number))
            names += [] if any("_star" in used for used in nearest.names) else nearest.names.difference(names)
    return set(names)


def _continues(system: System, more: System, givens: Givens) -> bool:
    """Tell whether the next display holds more of one system, as when hosts and vectors are set apart."""
    last, passage = system.passages[-1], more.start
    if system.equations.keys() & more.equations.keys() or last.is_display != passage.is_display:
        return False
    is_in_section = passage.section == last.section
    is_near = is_in_section and passage.paragraph - last.paragraph <= 1
    if not system.equations or not more.equations:
        faulty, sound = (more, system) if system.equations else (system, more)
        is_needed = bool(faulty.unread & sound.names) and not faulty.unread & sound.equations.keys()
        return is_near and (is_needed or not sound.equations)
    formulas = [each for name in more.equations for each in givens.get(name, []) if system.states_among(each.names)]
    is_derived = any(each.is_sum or last.number < each.passage.number <= passage.number for each in formulas)
    if len(more.equations) == 1 and (is_derived or "punov" in passage.lead_in):
        return False  # the derivative of a total or of a Lyapunov function follows from a system, and is no part of it
    is_needed, uses_ours = bool(more.states_among(system.names)), bool(system.states_among(more.names))
    if len(system.equations) == 1 < len(more.equations):  # one equation may only lead up to a system
        return is_needed and uses_ours
    is_one_by_one = len(system.passages) == len(system.equations) and len(more.equations) == 1
    return is_needed + uses_ours + is_near > 1 or (is_one_by_one and (is_near or (uses_ours and is_in_section)))


def _is_part(system: System, systems: list[System], givens: Givens) -> bool:
    """Tell whether a system needs the states of a larger one, as an infected subsystem or the costates do."""
    states = system.equations.keys()
    undefined = system.written_names - states
    undefined -= {name for name in undefined for each in givens.get(name, []) if system.states_among(each.names)}
    for other in systems:
        lacking = undefined & other.equations.keys()
        if (lacking and states < other.equations.keys()) or (len(lacking) > 1 and len(states) <= len(other.equations)):
            return True
    return False


def _rows(system: System, givens: Givens) -> frozenset[str]:
    """Spell out the equations, and the formulas in the states that their paragraph adds, to tell a mere repetition."""
    rows = [(f"{state}'", equation.right) for state, equation in system.equations.items()]
    for name in system.names & givens.keys():
        near = [each for each in givens[name] if each.passage.paragraph == system.start.paragraph]
        rows += [(name, each.right) for each in near if system.states_among(each.names)]
    spelt = {re.sub(r" |\(t\)|\\\\", "", f"{left}={written(right)}") for left, right in rows}
    return frozenset({*spelt, *map(str, system.faults), str(sorted(system.equations))})
