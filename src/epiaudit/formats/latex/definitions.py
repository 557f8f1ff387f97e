"""The formulas that a manuscript gives for the names in one of its systems."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from string import ascii_letters

from epiaudit.errors import InputError, at
from epiaudit.formats.latex.atoms import Atoms, printed
from epiaudit.formats.latex.formula import plain_of
from epiaudit.formats.latex.names import Vocabulary, names_in
from epiaudit.formats.latex.passages import Given, Passage, Statement
from epiaudit.formats.latex.systems import Givens, System
from epiaudit.model.formula import formula

# How near a statement stands to the system. It is borrowed if it belongs to another, and far if it is out of reach.
_IN_DISPLAY, IN_PARAGRAPH, _UNDER_HEADING, _IN_SECTION, _EARLIER, _BORROWED, _FAR = range(7)


def plain_side(side: Atoms, statement: Statement, vocabulary: Vocabulary) -> str:
    """Rewrite one side of a statement in the plain syntax."""
    if re.search(r"\b(if|when|otherwise)\b", statement.remark):
        raise InputError("the equation holds under a condition. Write it with cases.")
    return plain_of(side, vocabulary)


@dataclass
class Definitions:
    """Finds the formula that a name has in one `system`, among all that the manuscript gives for all its `systems`.

    A formula in parameters alone counts only in the system's paragraph. One in the states counts further away
    too, since a force of infection that stayed a parameter would make another model. What may or may not hold for the
    system, such as a seasonal rate in a later paragraph, is refused.
    """

    system: System
    systems: list[System]
    strangers: list[System]  # lone equations too, in none of its states
    foreign_sections: set[int]
    givens: Givens
    vocabulary: Vocabulary
    tabulated: set[str]  # names to which a table gives a number

    def of(self, name: str, is_divisor: bool) -> str | None:
        """Give the name's formula, or None for a parameter. Different formulas that are equally near are refused."""
        ranked = defaultdict(list)
        for given in self._formulas(name):
            if self._counts(name, given, is_divisor):
                ranked[not self._varies(given), self.distance(given.passage)].append(given)
        if not ranked:
            self._require_constant(name)
            return None
        (text, place), *others = [(self._text(name, given), given.statement.place) for given in ranked[min(ranked)]]
        for other, other_place in others:
            if formula(other).expression != formula(text).expression:
                raise InputError(
                    f"{name} is ambiguous: {place} gives {text[:80]}, and {other_place} gives {other[:80]}. "
                    "Put the one that is meant straight after the system."
                )
        self.vocabulary.notices.append(f"The formula for {name} is taken from {place}.")
        return text

    def distance(self, passage: Passage) -> int:
        """Rank a passage by its place. It belongs to the system before it in its paragraph, or else to the next."""
        if passage in self.system.passages:
            return _IN_DISPLAY
        before = self._before(passage)
        after = [each for each in self.systems if each.start.number > passage.number][:1]
        for neighbour in before + after:
            if any(each.paragraph == passage.paragraph for each in neighbour.passages):
                return IN_PARAGRAPH if neighbour is self.system else _BORROWED
        since = before[0].start.number if before else 0
        strangers = [each.start for each in self.strangers if since <= each.start.number <= passage.number]
        if passage.section > self.system.passages[-1].section or passage.section in [s.section for s in strangers]:
            return _FAR
        owners = before if before and before[0].start.section == passage.section else before + after
        if self.system not in owners:
            return _BORROWED
        if passage.section < self.system.start.section:
            return _EARLIER
        return _UNDER_HEADING if passage.heading == self.system.start.heading else _IN_SECTION

    def _before(self, passage: Passage) -> list[System]:
        """List the last system before a passage, if there is one."""
        return [each for each in self.systems if each.start.number <= passage.number][-1:]

    def is_constant(self, given: Given) -> bool:
        """Tell whether a statement gives a number, or a formula in parameters alone."""
        if given.symbol.arguments:
            return given.symbol.arguments == "0" and printed(given.right)[:1].isdigit()
        return not given.is_formula or (self._is_general(given) and not self._varies(given))

    def is_held_constant(self, name: str) -> bool:
        """Tell whether a name is marked as a limit or a start, or has a number or a formula in parameters anywhere."""
        givens = self.givens.get(name, [])
        numbers = [each for each in givens if self.is_constant(each) and not each.symbol.arguments]
        is_fixed = not all(map(self._is_foreign, numbers)) and not any(each.is_sum for each in givens)
        return is_fixed or name in self.tabulated or name.endswith(("_inf", "_0"))

    def _formulas(self, name: str) -> list[Given]:
        """List a name's formulas that are set with the system, or that hold at all times and for no other model."""
        givens = self.givens.get(name, [])
        general = [each for each in givens if self._is_general(each) and not self._is_foreign(each)]
        own = [each for each in givens if each.is_formula and each.passage in self.system.passages]
        return givens if self.vocabulary.exported else own or general

    def _counts(self, name: str, given: Given, is_divisor: bool) -> bool:
        distance = self.distance(given.passage)
        if distance <= IN_PARAGRAPH:
            return distance == _IN_DISPLAY or self._varies(given) or not given.is_special_case
        if name in self.vocabulary.called:
            return self._varies(given) or (bool(given.symbol.arguments) and not given.is_special_case)
        if name in self.tabulated or not (self._states_in(given) or given.names & self._totals):
            return False
        is_in_reach = distance < _FAR and not given.is_special_case
        return (is_in_reach or is_divisor) if given.is_sum else (is_in_reach and self._adds_a_name(given))

    def _is_foreign(self, given: Given) -> bool:
        """Tell whether a statement is for another model alone. An earlier model's formula may hold for this one too."""
        is_inherited = given.passage.section < self.system.start.section and not given.is_sum
        return given.passage.section in self.foreign_sections and not is_inherited

    def _adds_a_name(self, given: Given) -> bool:
        """Tell a definition from a formula that may only rearrange the equations, as at an equilibrium."""
        return bool(given.names - self.system.written_names)

    def _is_general(self, given: Given) -> bool:
        """Tell a formula that holds at all times from one in the values at one time, such as S^*, S^0 or S(0)."""
        varying = given.names & {*self.system.equations, *self._totals}
        plain = [name for name in varying if f"{name}_star" not in self.system.equations]  # T^* may be a state
        is_marked = any(f"{name}_{mark}" in given.names for name in plain for mark in ("star", "starstar"))
        is_at_one_time = is_marked or (varying and re.search(r"\^0|\w\([0-9]+\)", printed(given.right)))
        return given.is_formula and not is_at_one_time

    def _varies(self, given: Given) -> bool:
        return bool(given.names & self._totals or self._states_in(given) or "t" in given.names - self.tabulated)

    def _states_in(self, given: Given) -> set[str]:
        is_script = any(equation.state.font == "script" for equation in self.system.equations.values())
        return self.system.states_among(given.names if is_script else names_in(given.right, "script"))  # as R_p is

    @cached_property
    def _totals(self) -> set[str]:
        """List the names that some statement gives as a sum of states, perhaps with weights."""
        sums = [each for givens in self.givens.values() for each in givens if len(self._states_in(each)) > 1]
        return {each.symbol.subject for each in sums if not re.search("/|frac", printed(each.right))} - self.tabulated

    def _require_constant(self, name: str) -> None:
        """Refuse to take for a parameter what a formula out of reach, or one with a running index, may define."""
        doubts = []
        for given in self._formulas(name):
            is_near = self.distance(given.passage) < _BORROWED or name.endswith("_t")  # R_t may be a time series
            is_timed = given.symbol.arguments == "t" and self.system in self._before(given.passage)
            is_ours = is_timed or (is_near and self._varies(given))
            if (is_ours and not given.is_special_case) or (self._states_in(given) and self._adds_a_name(given)):
                doubts.append(given)
        head, _, subscript = name.partition("_")
        fixed = {equation.state.lowered for system in self.systems for equation in system.equations.values()}
        for index in sorted(set(ascii_letters) - fixed) if subscript else []:  # the j of lambda_j, for lambda_1
            if f"{head}_{index}" not in self.system.written_names:
                doubts += [each for each in self._formulas(f"{head}_{index}") if self._has_varying_family(each, index)]
        for given in doubts if name not in self.tabulated else []:
            problem = f"it may be a constant, or vary as {given.symbol.subject} does on {given.statement.place}"
            raise InputError(f"{name} is ambiguous: {problem}. Give {name} straight after the system.")

    def _has_varying_family(self, given: Given, index: str) -> bool:
        """Tell whether the index recurs on the right, beside a state's letter or a name that varies."""
        inner = [each for used in given.names for each in self.givens.get(used, [])]
        has_state = any(self.vocabulary.is_state_letter(used.split("_")[0]) for used in given.names)
        recurs = any(used.endswith(f"_{index}") for used in given.names)
        return recurs and (has_state or any(map(self._varies, [given, *inner])))

    def _text(self, name: str, given: Given) -> str:
        """Rewrite a formula, unless it was written for another system, as the total of fewer classes may be."""
        states = self.system.equations.keys()
        with at(given.statement.place), at(f"definition {name}"):
            text = plain_side(given.right, given.statement, self.vocabulary)
            for other in self.systems if self.distance(given.passage) >= _BORROWED else []:
                theirs = other.states_among(given.names)
                is_their_total = given.is_sum and theirs >= self._states_in(given) and states - other.equations.keys()
                if theirs - states or is_their_total:
                    raise InputError(
                        f"{name} = {text[:80]} is ambiguous: it may hold here too, or only for the system on "
                        f"{other.start.place}. Give {name} straight after this system."
                    )
        return f"1/({text})" if given.symbol.is_reciprocal else text
