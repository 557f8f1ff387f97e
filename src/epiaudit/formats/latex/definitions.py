"""The formulas that a manuscript gives for the names in one of its systems."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from epiaudit.errors import InputError, at
from epiaudit.formats.latex.givens import Given
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.passages import Passage
from epiaudit.formats.latex.rewriter import plain_from_tokens
from epiaudit.formats.latex.statements import Statement
from epiaudit.formats.latex.systems import System
from epiaudit.formats.latex.tokens import Tokens, text_of
from epiaudit.model.formula import formula

# How near a statement stands to the system.
_IN_DISPLAY, IN_PARAGRAPH, _UNDER_HEADING, _IN_SECTION, _EARLIER, _BORROWED, _LATER = range(7)


def plain_side(tokens: Tokens, statement: Statement, vocabulary: Vocabulary) -> str:
    """Rewrite one side of a statement in the plain syntax."""
    if statement.loose:
        raise InputError(
            f"'{text_of(statement.loose)[:60]}' follows after a break, which is ambiguous: it may be a factor, a term "
            "or a remark. Join it with one sign, or remove it."
        )
    if re.search(r"\b(if|when|otherwise)\b", statement.remark):
        raise InputError(r"the equation holds under a condition. Write it with \operatorname{piecewise}.")
    return plain_from_tokens(tokens, vocabulary)


@dataclass
class Definitions:
    """Finds the formula that a name has in one `system`, among all that the manuscript gives for all its `systems`.

    A formula in parameters alone counts only in the system's paragraph. One that varies counts further away too, since
    a force of infection that stayed a parameter would make another model.
    """

    system: System
    systems: list[System]
    givens: dict[str, list[Given]]
    vocabulary: Vocabulary
    tabulated: set[str]  # names to which a table gives a number

    def of(self, name: str, is_divisor: bool) -> str | None:
        """Give the name's formula, or None for a parameter. Different formulas that are equally near are refused."""
        ranked = defaultdict(list)
        for given in self.givens.get(name, []):
            if self._counts(name, given, is_divisor):
                ranked[not self._varies(given), self.distance(given.passage)].append(given)
        if not ranked:
            if not self.vocabulary.exported:
                self._require_constant(name)
            return None
        first, *others = ranked[min(ranked)]
        text = self._text(name, first)
        for other in others:
            other_text = self._text(name, other)
            if formula(other_text).expression != formula(text).expression:
                raise InputError(
                    f"{name} is ambiguous: {first.statement.place} gives {text[:80]}, and {other.statement.place} "
                    f"gives {other_text[:80]}. Put the one that is meant straight after the system."
                )
        if not self.vocabulary.exported:
            self.vocabulary.notices.append(f"The formula for {name} is taken from {first.statement.place}.")
        return text

    def distance(self, passage: Passage) -> int:
        """Rank a passage by its place. It belongs to the system before it in its paragraph, or else to the next."""
        if passage in self.system.passages:
            return _IN_DISPLAY
        context, ours = passage.context, self.system.context
        before = [each for each in self.systems if each.passages[0].number <= passage.number]
        after = self.systems[len(before) :]
        for neighbour in before[-1:] + after[:1]:
            if any(each.context.paragraph == context.paragraph for each in neighbour.passages):
                return IN_PARAGRAPH if neighbour is self.system else _BORROWED
        if context.section > self.system.passages[-1].context.section:
            return _LATER
        follows_other = before and before[-1].context.section == context.section
        if self.system not in before[-1:] and (self.system not in after[:1] or follows_other):
            return _BORROWED
        if context.section < ours.section:
            return _EARLIER
        return _UNDER_HEADING if context.heading == ours.heading else _IN_SECTION

    def is_constant(self, given: Given) -> bool:
        """Tell whether a statement gives a number, or a formula in parameters alone."""
        if given.symbol.arguments:
            return given.symbol.arguments == "0" and text_of(given.right)[:1].isdigit()
        return not given.is_formula or (self._is_general(given) and not self._varies(given))

    def is_held_constant(self, name: str) -> bool:
        """Tell whether the text gives a name a number or a formula in parameters, near the system or not."""
        givens = [each for each in self.givens.get(name, []) if not each.symbol.arguments and not each.is_sum]
        return name in self.tabulated or any(map(self.is_constant, givens))

    def _counts(self, name: str, given: Given, is_divisor: bool) -> bool:
        distance = self.distance(given.passage)
        if self.vocabulary.exported:
            return distance <= IN_PARAGRAPH
        if distance == _IN_DISPLAY or not self._is_general(given):
            return distance == _IN_DISPLAY and given.is_formula
        if distance == IN_PARAGRAPH:
            return self._varies(given) or not given.is_special_case
        if name in self.vocabulary.called:
            return bool(given.symbol.arguments) or self._varies(given)
        is_in_reach = (is_divisor and given.is_sum) or (distance < _LATER and not given.is_special_case)
        return is_in_reach and self._varies(given) and name not in self.tabulated

    def _is_general(self, given: Given) -> bool:
        """Tell a formula that holds at all times from one in the values at an equilibrium, such as S^* or S^0."""
        varying = given.names & {*self.system.equations, *self._totals}
        marked = {f"{name}_{mark}" for name in varying for mark in ("star", "starstar", "0")}
        return given.is_formula and not (marked & given.names) - self.system.equations.keys()

    def _varies(self, given: Given) -> bool:
        return bool(given.names & self._totals or self._states_in(given) or "t" in given.names - self.tabulated)

    def _states_in(self, given: Given) -> set[str]:
        is_script = any(equation.state.head.font == "script" for equation in self.system.equations.values())
        return self.system.states_among(given.names if is_script else given.unscripted_names)  # R_p may be both

    @cached_property
    def _totals(self) -> set[str]:
        """List the names that some statement gives as a sum of states, perhaps with weights."""
        sums = [each for givens in self.givens.values() for each in givens if not {"/", r"\frac"} & set(each.right)]
        return {each.symbol.subject for each in sums if len(self._states_in(each)) > 1} - self.tabulated

    def _require_constant(self, name: str) -> None:
        """Refuse to take for a parameter what a formula out of reach, or one with a running index, may define."""
        head, _, index = name.partition("_")
        subscripts = {equation.state.lowered for system in self.systems for equation in system.equations.values()}
        for given in (each for givens in self.givens.values() for each in givens if each.is_formula):
            letter, other = given.symbol.letter, given.symbol.subject
            # A formula with no name that is new to the equations only rearranges them, as at an equilibrium.
            is_own = other == name and self._states_in(given) and given.names - self.system.written_names
            is_running = len(letter.lowered) == 1 and letter.lowered not in subscripts  # the j of lambda_j
            is_family = index and letter.head == head and is_running and other not in self.system.written_names
            is_family = is_family and self._has_varying_family(given)
            if (is_own or is_family) and self._is_general(given) and name not in self.tabulated:
                raise InputError(
                    f"{name} is ambiguous: it may be a constant, or vary as {other} does on {given.statement.place}. "
                    f"Give {name} straight after the system."
                )

    def _has_varying_family(self, given: Given) -> bool:
        """Tell whether the subscript recurs on the right, beside a state's letter or a name that varies."""
        heads = {equation.state.head for equation in self.system.equations.values()}
        inner = [each for used in given.names for each in self.givens.get(used, [])]
        varies = heads & set(given.right) or any(map(self._varies, [given, *inner]))
        return bool(varies) and any(used.endswith(f"_{given.symbol.letter.lowered}") for used in given.names)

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
                        f"{other.place}. Give {name} straight after this system."
                    )
        return f"1/({text})" if given.symbol.is_reciprocal else text
