"""What a manuscript says that the names in a system stand for."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from epiaudit.errors import InputError, at
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.names import Lettered, full_name, split_call, whole_name
from epiaudit.formats.latex.passages import Passage
from epiaudit.formats.latex.rewriter import plain_from_tokens
from epiaudit.formats.latex.statements import Statement
from epiaudit.formats.latex.systems import System, is_name, names_in
from epiaudit.formats.latex.tokens import Tokens, text_of
from epiaudit.model.formula import formula

_NEARBY = 3_000  # tokens, about a page
_CONDITION = re.compile(r"(?i)\b(if|when|whenever|unless|case|suppose|limit|equilibri\w+|eigenvalues?)\b")
_INTRODUCTION = re.compile(r"(?i)\b(where|with|let|here|denot\w+|defin\w+|given by)\b")
_IN_STATES, _FUNCTION, _CONSTANT = range(3)
_IN_SYSTEM, _IN_PARAGRAPH, _IN_SECTION, _FAR = range(4)


class _Rank(NamedTuple):
    """Lower is better: formulas in the states come first, and among those of one kind the nearer ones."""

    kind: int
    nearness: int


@dataclass(frozen=True)
class Given:
    """A statement `name = right`, or `name(arguments) = right`."""

    letter: Lettered
    arguments: str
    right: Tokens
    statement: Statement
    passage: Passage

    @property
    def is_special_case(self) -> bool:
        words = self.passage.lead_in + self.statement.remark
        return bool(_CONDITION.search(words))


def givens_in(passages: list[Passage]) -> dict[str, list[Given]]:
    """Each statement that gives a name, by that name. In a = b = 1, both are given."""
    givens = defaultdict(list)
    for passage in passages:
        for statement in passage.statements:
            for left, right in _pairs(statement.equal_sides):
                head, arguments = split_call(left)
                letter = whole_name(head)
                is_power = letter and re.fullmatch("[2-9]", letter.label) and "(" not in (letter.raised or [])
                if letter and not is_power and re.fullmatch(r"[\w,]*", arguments):
                    givens[full_name(letter)].append(Given(letter, arguments, right, statement, passage))
    return givens


def _pairs(sides: list[Tokens]) -> list[tuple[Tokens, Tokens]]:
    """Each name among equal sides, with the side that gives it."""
    if len(sides) < 2:
        return []
    if not is_name(sides[0]) and is_name(sides[1]) and "+" in sides[0]:  # S + I + R = N
        return [(sides[1], sides[0])]
    names = 1
    while names < len(sides) - 1 and is_name(sides[names]):
        names += 1
    return [(left, sides[names]) for left in sides[:names]]


def plain_side(tokens: Tokens, statement: Statement, vocabulary: Vocabulary) -> str:
    """One side of a statement in the plain syntax."""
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
    """Finds the formula that a name has in one system, among all that the manuscript gives."""

    system: System
    systems: list[System]
    givens: dict[str, list[Given]]
    vocabulary: Vocabulary

    def of(self, name: str) -> str | None:
        """The name's formula, or None for a parameter. Two different formulas that are equally near are refused."""
        formulas = [given for given in self.givens.get(name, []) if self._is_formula(name, given)]
        ranked = defaultdict(list)
        for given in formulas:
            if rank := self._rank(name, given):
                ranked[rank].append(given)
        if not ranked:
            self._take_as_parameter(name, formulas)
            return None
        first, *others = ranked[min(ranked)]
        text = self._text(name, first)
        for other in others:
            other_text = self._text(name, other)
            if self._expression(other_text) != self._expression(text):
                raise InputError(
                    f"{name} is ambiguous: line {first.statement.line} gives {text[:80]}, and line "
                    f"{other.statement.line} gives {other_text[:80]}. Keep one near the system."
                )
        if not self.vocabulary.exported:
            self.vocabulary.notices.append(f"The formula for {name} is taken from line {first.statement.line}.")
        return text

    def _take_as_parameter(self, name: str, unused: list[Given]) -> None:
        """Say which formula is passed over. A function, or an N that may be a total, is refused."""
        if name in self.vocabulary.called:
            raise InputError(f"{name} is used as a function, but has no formula near the system. Put one after it.")
        sums = [given for given in unused if "+" in given.right]
        if sums and re.fullmatch(r"N(_\w+)?", name):
            raise InputError(
                f"{name} is ambiguous: it may be a constant, or a total as on line {sums[0].statement.line}. "
                f"Give {name} straight after the system."
            )
        if unused:
            self.vocabulary.notices.append(
                f"{name} is taken as a parameter, and its formula on line {unused[0].statement.line} is not used."
            )

    def _expression(self, text: str) -> sp.Expr:
        return formula(text, self.vocabulary.declared, self.system.equations, self.givens).expression

    def _is_formula(self, name: str, given: Given) -> bool:
        used = names_in(given.right)
        is_number = all(token.font == "prose" or not token[0].isalpha() or token == "e" for token in given.right)
        if given.arguments == "0" or (is_number and not self.vocabulary.exported):
            return False
        is_at_equilibrium = any(each.endswith("_star") and each not in self.system.equations for each in used)
        return name not in used and not (is_at_equilibrium and given.passage not in self.system.passages)

    def _rank(self, name: str, given: Given) -> _Rank | None:
        """How likely the formula is to be meant for this system, or None if it is too far away."""
        first, last, passage = self.system.passages[0], self.system.passages[-1], given.passage
        is_before = passage.start < first.start
        distance = first.start - passage.end if is_before else passage.start - last.end
        is_near = distance <= _NEARBY and not self._systems_between(passage)
        if distance < 0:
            nearness = _IN_SYSTEM
        elif is_near and not is_before and passage.paragraph == last.paragraph:
            nearness = _IN_PARAGRAPH
        elif is_near and first.section <= passage.section <= last.section:
            nearness = _IN_SECTION
        else:
            nearness = _FAR
        used = names_in(given.right)
        if self._varies(used):
            return _Rank(_IN_STATES, nearness) if nearness < _FAR or is_before or is_near else None
        if name in self.vocabulary.called or ("t" in used and nearness < _FAR):
            return _Rank(_FUNCTION, nearness)
        is_introduced = _INTRODUCTION.search(passage.lead_in) or not re.search("[a-z]{4}", passage.lead_in)
        if nearness == _IN_SYSTEM or (nearness < _FAR and is_introduced and not given.is_special_case):
            return _Rank(_CONSTANT, nearness)
        return None

    def _varies(self, used: set[str]) -> bool:
        heads = {state[0] for state in self.system.equations if re.match("[A-Z][A-Za-z0-9]", state)}  # S of Sh
        return bool(used & (self.system.equations.keys() | heads))

    def _systems_between(self, passage: Passage) -> list[System]:
        low, high = sorted((passage.start, self.system.passages[0].start))
        return [other for other in self.systems if other is not self.system and low <= other.passages[0].start <= high]

    def _text(self, name: str, given: Given) -> str:
        with at(f"line {given.statement.line}: definition {name}"):
            text = plain_side(given.right, given.statement, self.vocabulary)
            self._require_ours(name, given, text)
        return text

    def _require_ours(self, name: str, given: Given, text: str) -> None:
        """Refuse a formula that was written for another system, such as the total of a model with fewer classes."""
        states = self.system.equations.keys()
        if given.passage in self.system.passages:
            return
        terms = set(re.findall(r"\w+", text.replace("(t)", "")))
        is_total = re.fullmatch(r"[\w +]*", text.replace("(t)", ""))
        for other in self.systems:
            theirs = other.equations.keys()
            follows_other = other is self._system_before(given)
            is_theirs = bool(terms & (theirs - states)) or bool(is_total and terms == set(theirs) != set(states))
            if is_theirs and (follows_other or other in self._systems_between(given.passage)):
                raise InputError(
                    f"{name} = {text[:80]} is ambiguous: it may hold here too, or only for the system on line "
                    f"{other.line}. Give {name} straight after this system."
                )

    def _system_before(self, given: Given) -> System | None:
        """The last system that starts before the statement, if there is one."""
        earlier = [other for other in self.systems if other.passages[0].start <= given.passage.start]
        return max(earlier, key=lambda other: other.passages[0].start, default=None)
