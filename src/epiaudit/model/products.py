"""Products that are written without signs, such as βSI or mS, told from names such as bI by the states."""

import re
from collections.abc import Callable, Collection, Mapping
from itertools import pairwise
from operator import le

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.model.grammar import is_function, signed_terms
from epiaudit.model.notation import GREEK, WORD, spelt

Factors = tuple[str, ...]
_LETTER = "|".join([*sorted(set(GREEK.values()), key=lambda name: (-len(name), name)), r"[^\W\d_]"])
_GREEK = f"[{''.join(GREEK)}]"
_LONGEST_PRODUCT = 30  # characters
_MOST_READINGS = 8  # kept for each beginning of a word


class TwoReadings(InputError):
    """A `word` that may be either of two products or names."""

    word = ""


def splits(word: str, is_factor: Callable[[str], object], *costs: Callable[[Factors], int]) -> list[Factors]:
    """List some ways to cut a word into factors: enough to show whether there are none, one or several.

    A way is left out if another beats it in one of the `costs`, and is no worse in the others.

    >>> splits("muSI", lambda piece: piece in ("m", "u", "mu", "S", "I"))
    [('mu', 'S', 'I'), ('m', 'u', 'S', 'I')]
    """
    if len(word) > _LONGEST_PRODUCT:
        return []
    up_to: list[list[Factors]] = [[()]]
    for end in range(1, len(word) + 1):
        starts = [start for start in range(end) if up_to[start] and is_factor(word[start:end])]
        ways = [(*head, word[start:end]) for start in starts for head in up_to[start]]
        prices = {way: tuple(cost(way) for cost in costs) for way in ways}
        distinct = set(prices.values())
        beaten = {price for price in distinct for other in distinct - {price} if all(map(le, other, price))}
        up_to.append([way for way in ways if prices[way] not in beaten][:_MOST_READINGS])
    return up_to[-1]


def products(
    equations: Mapping[str, str], others: list[str], declared: Collection[str], varying: Collection[str]
) -> dict[str, Factors]:
    """Give the undeclared words of a model's formulas that are products, with their factors.

    One word must show that the file leaves signs out: a Greek letter before a state, or a term such as - mS that
    would otherwise hold no state. Until one does, every word is a name. The `varying` are the states and definitions.

    >>> products({"S": "A - bSI - mS", "I": "bSI - (g + m)I"}, [], ["S", "I"], ["S", "I"])
    {'bSI': ('b', 'S', 'I'), 'mS': ('m', 'S')}
    >>> products({"S": "A - bI*S*I - dS*S", "I": "bI*S*I - g*I"}, [], ["S", "I"], ["S", "I"])
    {}
    """
    texts = [*equations.values(), *others]
    words = dict.fromkeys(WORD.findall(" ".join(texts)))
    undeclared = [word for word in words if word and spelt(word) not in declared and not is_function(word)]
    if all(len(word) == 1 or word in GREEK.values() for word in undeclared):
        return {}
    if "N" in undeclared:
        varying = {*varying, "N"}  # the total, which papers define in their prose
    reader = _Words(texts, undeclared, declared, varying)
    angles = re.findall(rf"(?:sin|cos|tan|exp) ?\([^()\n]{{0,40}}?({_GREEK}[0-9]*t)\b", "\n".join(texts))  # cos(ωt)
    frequencies = {word: (word[:-1], "t") for word in angles if word in reader.long and "t" not in declared}
    if not reader.omits_signs(equations):
        return reader.among_known([word for word in reader.long if re.search(f"[^_]{_GREEK}", word)]) | frequencies
    if len(reader.long) > limits.GLUED_WORDS:
        raise InputError(f"there are more than the limit of {limits.GLUED_WORDS} products without signs. Write *.")
    return reader.with_states() | reader.among_known(reader.long) | frequencies


class _Words:
    """The undeclared words of some formulas. A letter with a subscript is a `known` name; a `long` word may be none."""

    def __init__(self, texts: list[str], words: list[str], declared: Collection[str], varying: Collection[str]) -> None:
        subscripts = sorted({name[1:] for name in varying if re.fullmatch(r".[a-z]{1,2}", name)})
        self.one_name = re.compile(rf"(?:{_LETTER})(?:{'|'.join(['[0-9]+', '_[a-z0-9]+', '_[A-Z]', *subscripts])})?")
        self.known = {*declared, "pi", "t", *map(spelt, filter(self.one_name.fullmatch, words))}
        self.long = [word for word in words if not self.one_name.fullmatch(word) and len(word) <= _LONGEST_PRODUCT]
        self.terms = [term for text in texts for _, term in signed_terms(text)]
        self.varying = varying

    def omits_signs(self, equations: Mapping[str, str]) -> bool:
        """Tell whether some word shows that the file leaves signs out."""
        signs = {}  # of the words in terms that hold no other state
        for state, text in equations.items():
            for sign, term in signed_terms(text):
                for word in [] if self._states(WORD.findall(term)) else WORD.findall(term):
                    # An inflow may be named after its state, as LambdaV is in the equation of V.
                    is_inflow = word.endswith(state) and not word.removesuffix(state).endswith(tuple(equations))
                    if sign == "-" or not (is_inflow or word in signs):
                        signs[word] = sign
        for word in [word for word in self.long if word in signs or not word.isascii()][: limits.GLUED_WORDS]:
            for factors in self._readings(word):
                is_shown = re.fullmatch(f"{_GREEK}[0-9]*", factors[0]) and self._states(factors[1:2])
                if (is_shown or self._holds_its_state(factors, signs.get(word))) and not self._repeats(word, factors):
                    return True
        return False

    def _holds_its_state(self, factors: Factors, sign: str | None) -> bool:
        """Tell whether a word ends in the state that its term, with this sign, would otherwise lack."""
        if sign is None or not self._states(factors[-1:]):
            return False
        if self._has_loose_letter(factors):
            return sign == "-" and factors[-1][0].isupper()
        return sign == "-" or len(self._states(factors)) > 1 or not self._count_new(factors)

    def with_states(self) -> dict[str, Factors]:
        """Split the words that hold a state. The factors of the plain ones become known, and help with the others."""
        for word in self.long:
            readings = self._readings(word)
            if len(readings) == 1 and self._states(readings[0]) and not self._has_loose_letter(readings[0]):
                self.known.update(map(spelt, readings[0]))
        factors_of = {}
        for word in self.long:
            self._refuse_dropped_power(word)
            factors, *others = [factors for factors in self._readings(word) if self._states(factors)] or [()]
            if others:
                raise _two_readings(word, "*".join(factors), "*".join(others[0]))
            if self._has_loose_letter(factors) and self._states(factors[-1:]):
                cut = max(number for number, factor in enumerate(factors, start=1) if not self._states([factor]))
                raise _two_readings(word, "*".join(factors), "*".join(["".join(factors[:cut]), *factors[cut:]]))
            if factors and not self._has_loose_letter(factors):  # or it is a long name with a state's letter inside
                if self._repeats(word, factors):
                    raise _two_readings(word, "*".join(factors), "one name")
                factors_of[word] = factors
        return factors_of

    def among_known(self, words: list[str]) -> dict[str, Factors]:
        """Give the words, such as σβ, that split in one way into names that are all met elsewhere."""
        readings = {word: self._readings(word) for word in words[: limits.GLUED_WORDS]}
        return {word: ways[0] for word, ways in readings.items() if len(ways) == 1 and not self._count_new(ways[0])}

    def _readings(self, word: str) -> list[Factors]:
        """Give the word's best splits: those that no other beats both in factors and in new names."""
        ways = splits(
            word, lambda piece: spelt(piece) in self.known or self.one_name.fullmatch(piece), len, self._count_new
        )
        return [factors for factors in ways if len(factors) > 1]

    def _count_new(self, factors: Factors) -> int:
        return sum(spelt(factor) not in self.known for factor in factors)

    def _states(self, factors: Collection[str]) -> list[str]:
        return [spelt(factor) for factor in factors if spelt(factor) in self.varying]

    def _has_loose_letter(self, factors: Factors) -> bool:
        """Tell whether a letter that is met nowhere else may be part of the name before it, as the c of βcS."""
        later = [factor for before, factor in pairwise(factors) if not self._states([before])]
        return any(
            factor not in self.known and factor[0] not in GREEK and factor not in GREEK.values() for factor in later
        )

    def _repeats(self, word: str, factors: Factors) -> bool:
        """Tell whether a state would be a factor twice, as in βI*S*I or (dI + m)I, where it is likelier a subscript."""
        states = self._states(factors)
        numerators = [term.partition("/")[0] for term in self.terms if word in term]
        outside = [re.sub(r"[(\[][^][()]*(?:[)\]]|$)", " ", each) for each in numerators if word in WORD.findall(each)]
        return len(set(states)) < len(states) or bool(set(states) & set(self._states(WORD.findall(" ".join(outside)))))

    def _refuse_dropped_power(self, word: str) -> None:
        """A copy from a PDF gives aI2 for a times the square of I."""
        base = word.rstrip("123456789")
        if base != word and all(self._count_new(factors[-1:]) for factors in self._readings(word)):
            for factors in self._readings(base):
                if self._states(factors[-1:]):
                    raise _two_readings(word, f"{'*'.join(factors)}^{word[len(base) :]}", "one name")


def _two_readings(word: str, first: str, second: str) -> InputError:
    error = TwoReadings(
        f"'{word}' is ambiguous: it may be {first} or {second}. Write * between factors, or list a name of several "
        "letters under parameters."
    )
    error.word = word
    return error
