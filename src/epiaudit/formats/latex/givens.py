"""The statements of a manuscript that give a name a formula or a value."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from epiaudit.errors import InputError
from epiaudit.formats.latex.names import Symbol, is_name, names_in, symbol_of
from epiaudit.formats.latex.passages import Passage
from epiaudit.formats.latex.statements import Statement
from epiaudit.formats.latex.tokens import Token, Tokens, text_of
from epiaudit.model.units import number_and_unit

# A sentence with one of these speaks of a case or of a distribution. Such words only ever keep a statement out.
_CONDITION = re.compile(r"(?i)\b(if|when|whenever|unless|case|suppose|limit|equilibri\w+|eigenvalues?|priors?)\b")


@dataclass(frozen=True)
class Given:
    """A statement `name = right`, `name(arguments) = right` or `1/name = right`."""

    symbol: Symbol
    right: Tokens
    statement: Statement
    passage: Passage

    @cached_property
    def names(self) -> set[str]:
        """List the names on the right."""
        return names_in(self.right)

    @cached_property
    def unscripted_names(self) -> set[str]:
        return names_in([Token("0") if token.font == "script" else token for token in self.right])

    @property
    def is_sum(self) -> bool:
        """Tell whether the right side only adds names."""
        return self.right.count(Token("+")) >= len(self.names - {"t"}) - 1 > 0 and "-" not in self.right

    @property
    def is_special_case(self) -> bool:
        return bool(_CONDITION.search(self.passage.lead_in + self.statement.remark))

    @cached_property
    def is_formula(self) -> bool:
        """Tell a formula in other names from a number, an initial value and an equation that is to be solved."""
        with suppress(InputError):
            _, unit = number_and_unit(text_of(self.right))
            if unit and not re.fullmatch("per .", unit):  # the d of 1/d is a name
                return False
        return bool(self.names - {"e"}) and self.symbol.arguments != "0" and self.symbol.subject not in self.names


def givens_in(passages: list[Passage]) -> dict[str, list[Given]]:
    """Find each statement that gives a name. In a = b = 1, both are given."""
    givens = defaultdict(list)
    for passage in passages:
        for statement in passage.statements:
            for left, right in _pairs(statement.equal_sides):
                symbol = symbol_of(left)
                if symbol and not re.fullmatch("{?[2-9]}?", "".join(symbol.letter.raised or [])):  # S^2 is no name
                    givens[symbol.letter.full_name].append(Given(symbol, right, statement, passage))
    return dict(givens)


def _pairs(sides: list[Tokens]) -> list[tuple[Tokens, Tokens]]:
    """Pair each name among equal sides with the side that gives it."""
    if len(sides) < 2:
        return []
    if not is_name(sides[0]) and is_name(sides[1]) and "+" in sides[0]:  # S + I + R = N
        return [(sides[1], sides[0])]
    names = 1
    while names < len(sides) - 1 and (symbol := symbol_of(sides[names])) and not symbol.is_run:
        names += 1
    return [(left, sides[names]) for left in sides[:names]]
