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
from epiaudit.formats.latex.tokens import Token, Tokens, text_of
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

    def of(self, name: str) -> str | None:
        """Give the name's formula, or None for a parameter. Different formulas that are equally near are refused."""
        ranked = defaultdict(list)
        for given in self.givens.get(name, []):
            if self._counts(name, given):
                ranked[not self._varies(given), self.distance(given.passage)].append(given)
        if not ranked:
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
        after = [each for each in self.systems if each not in before]
        for neighbour in before[-1:] + after[:1]:
            if any(each.context.paragraph == context.paragraph for each in neighbour.passages):
                return IN_PARAGRAPH if neighbour is self.system else _BORROWED
        if context.section > self.system.passages[-1].context.section:
            return _LATER
        follows_other = before and before[-1].context.section == context.section
        if self.system in before[-1:] or (self.system in after[:1] and not follows_other):
            if context.section < ours.section:
                return _EARLIER
            return _UNDER_HEADING if context.heading == ours.heading else _IN_SECTION
        return _BORROWED

    def is_given(self, name: str) -> bool:
        """Tell whether the text gives a name any value or formula, near the system or not."""
        return bool(self.givens.get(name)) or name in self.tabulated or self.vocabulary.exported

    def is_constant(self, given: Given) -> bool:
        """Tell whether a statement gives a number, or a formula in parameters alone."""
        if given.symbol.arguments:
            return text_of(given.right)[:1].isdigit()
        return not given.is_formula or (self._is_general(given) and not self._varies(given))

    def _counts(self, name: str, given: Given) -> bool:
        distance = self.distance(given.passage)
        if self.vocabulary.exported or distance == _IN_DISPLAY:
            return distance <= IN_PARAGRAPH and (given.is_formula or self.vocabulary.exported)
        if not self._is_general(given):
            return False
        if distance == IN_PARAGRAPH:
            return self._varies(given) or not given.is_special_case
        if name in self.vocabulary.called:
            return bool(given.symbol.arguments) or self._varies(given)
        return distance < _LATER and self._varies(given) and not given.is_special_case and name not in self.tabulated

    def _is_general(self, given: Given) -> bool:
        """Tell a formula that holds at all times from one in the values at an equilibrium, such as S^* or S^0."""
        varying = {*self.system.equations, *self._totals}
        marked = [re.fullmatch(r"(\w+)_(?:(?:star)+|0)", name) for name in given.names - self.system.equations.keys()]
        return given.is_formula and not any(name and name[1] in given.names and name[1] in varying for name in marked)

    def _varies(self, given: Given) -> bool:
        return bool(given.names & self._totals or self._states_in(given) or "t" in given.names - self.tabulated)

    def _states_in(self, given: Given) -> set[str]:
        is_script = any(equation.state.head.font == "script" for equation in self.system.equations.values())
        return self.system.states_among(given.names if is_script else given.unscripted_names)  # R_p may be both

    @cached_property
    def _totals(self) -> set[str]:
        """List the names that some statement gives as a sum of states, perhaps with weights."""
        sums = [each for givens in self.givens.values() for each in givens if not {"/", r"\frac"} & set(each.right)]
        return {each.symbol.letter.full_name for each in sums if len(self._states_in(each)) > 1} - self.tabulated

    def _require_constant(self, name: str) -> None:
        """Refuse to take for a parameter what the text treats as a function or a total, or gives by a running index."""
        head, _, index = name.partition("_")
        if name in self.vocabulary.called and head != "N":
            raise InputError(
                f"{name} is written as a function, but the text gives no formula for it. Put one after the system, "
                f"or write {name} without its argument for a constant.",
                self.system.place,
            )
        subscripts = {equation.state.lowered for system in self.systems for equation in system.equations.values()}
        for other, givens in self.givens.items():
            for given in givens:
                running = given.symbol.letter.lowered if given.symbol.letter.head == head and index else ""
                is_family = len(running) == 1 and running not in subscripts and other not in self.system.names
                is_family = is_family and any(used.endswith(f"_{running}") for used in given.names)  # lambda_i
                is_total = other == name and _is_sum(given) and (head == "N" or self._varies(given))
                if (is_total or is_family) and self._may_vary(name, given):
                    raise InputError(
                        f"{name} is ambiguous: it may be a constant, or vary as {other} does on "
                        f"{given.statement.place}. Give {name} straight after the system."
                    )

    def _may_vary(self, name: str, given: Given) -> bool:
        heads = {equation.state.head for equation in self.system.equations.values()}
        holds_state = _is_sum(given) or self._varies(given) or heads & set(given.right)
        holds_state = holds_state or any(
            map(self._varies, (g for used in given.names for g in self.givens.get(used, [])))
        )
        return bool(holds_state) and self._is_general(given) and name not in self.tabulated

    def _text(self, name: str, given: Given) -> str:
        with at(given.statement.place), at(f"definition {name}"):
            text = plain_side(given.right, given.statement, self.vocabulary)
            if self.distance(given.passage) >= _BORROWED:
                self._require_ours(name, given, text)
        return f"1/({text})" if given.symbol.is_reciprocal else text

    def _require_ours(self, name: str, given: Given, text: str) -> None:
        """Refuse a formula that was written for another system, such as the total of a model with fewer classes."""
        states = self.system.equations.keys()
        for other in self.systems:
            theirs = other.states_among(given.names)
            is_their_total = _is_sum(given) and theirs >= self._states_in(given) and states - other.equations.keys()
            if theirs - states or is_their_total:
                raise InputError(
                    f"{name} = {text[:80]} is ambiguous: it may hold here too, or only for the system on "
                    f"{other.place}. Give {name} straight after this system."
                )


def _is_sum(given: Given) -> bool:
    """Tell whether the right side only adds names."""
    return given.right.count(Token("+")) >= len(given.names - {"t"}) - 1 > 0 and "-" not in given.right
