"""Products that are written without signs, such as βSI or mS, told from names such as bI by the states."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise, takewhile

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.model.grammar import is_function, signed_terms
from epiaudit.model.notation import GREEK, WORD, spelt

Factors = tuple[str, ...]
_LETTER = "|".join([*sorted(set(GREEK.values()), key=lambda name: (-len(name), name)), r"[^\W\d_]"])
_GREEK_TIMES_T = re.compile(rf"(?:sin|cos|tan|exp) ?\([^()\n]{{0,40}}?([{''.join(GREEK)}][0-9]*)t\b")
_LONGEST_PRODUCT = 30  # characters
_MOST_READINGS = 8  # kept for each beginning of a word


def splits(
    word: str, is_factor: Callable[[str], object], best: Callable[[list[Factors]], list[Factors]] = list
) -> list[Factors]:
    """List some ways to cut a word into factors: enough to show whether there are none, one or several.

    `best` picks the ways that are worth keeping, among those of each beginning of the word.

    >>> splits("muSI", lambda piece: piece in ("m", "u", "mu", "S", "I"))
    [('mu', 'S', 'I'), ('m', 'u', 'S', 'I')]
    """
    if len(word) > _LONGEST_PRODUCT:
        return []
    up_to: list[list[Factors]] = [[()]]
    for end in range(1, len(word) + 1):
        starts = [start for start in range(end) if up_to[start] and is_factor(word[start:end])]
        ways = [(*head, word[start:end]) for start in starts for head in up_to[start]]
        up_to.append(best(ways)[:_MOST_READINGS])
    return up_to[-1]


@dataclass(frozen=True)
class _Vocabulary:
    known: set[str]
    varying: Collection[str]
    new_name: re.Pattern[str]  # what a factor that is met nowhere else may look like

    def readings(self, word: str) -> list[Factors]:
        """Give the word's best splits: those that no other beats both in factors and in new names."""
        return [factors for factors in splits(word, self._is_factor, self._unbeaten) if len(factors) > 1]

    def _is_factor(self, piece: str) -> bool:
        return spelt(piece) in self.known or bool(self.new_name.fullmatch(piece))

    def is_varying(self, factor: str) -> bool:
        return spelt(factor) in self.varying

    def new_names(self, factors: Factors) -> list[str]:
        return [factor for factor in factors if spelt(factor) not in self.known]

    def _unbeaten(self, ways: list[Factors]) -> list[Factors]:
        costs = {factors: (len(factors), len(self.new_names(factors))) for factors in ways}
        distinct = set(costs.values())

        def is_beaten(cost: tuple[int, int]) -> bool:
            return any(other[0] <= cost[0] and other[1] <= cost[1] for other in distinct - {cost})

        return [factors for factors in ways if not is_beaten(costs[factors])]

    def states_in(self, factors: Factors) -> list[str]:
        return [spelt(factor) for factor in factors if self.is_varying(factor)]

    def has_loose_letter(self, factors: Factors) -> bool:
        """Tell whether a letter that is met nowhere else may be part of the name before it, as the c of βcS."""
        for before, factor in pairwise(factors):
            is_greek = factor[0] in GREEK or factor in GREEK.values()
            if not is_greek and factor not in self.known and not self.is_varying(before):
                return True
        return False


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
    words = [word for word in _words(texts) if spelt(word) not in declared and not is_function(word)]
    if all(len(word) == 1 or word in GREEK.values() for word in words):
        return {}
    if "N" in words:
        varying = {*varying, "N"}  # the total, which papers define in their prose
    subscripts = sorted({name[1:] for name in varying if name[1:].isalpha() and name[1:].islower() and len(name) < 4})
    one_name = re.compile(rf"(?:{_LETTER})(?:{'|'.join(['[0-9]+', '_[a-z0-9]+', '_[A-Z]', *subscripts])})?")
    vocabulary = _Vocabulary({*declared, "pi", "t"}, varying, one_name)
    vocabulary.known.update(spelt(word) for word in words if one_name.fullmatch(word))
    candidates = [word for word in words if not one_name.fullmatch(word) and len(word) <= _LONGEST_PRODUCT]
    letters = [] if "t" in declared else _GREEK_TIMES_T.findall("\n".join(texts))  # the ω of cos(ωt)
    frequencies: dict[str, Factors] = {f"{letter}t": (letter, "t") for letter in letters if f"{letter}t" in candidates}
    terms = [term for text in texts for _, term in signed_terms(text)]
    stateless = _in_stateless_terms(equations, set(candidates), varying)
    greek = [word for word in candidates if not word.isascii()]
    if not _omits_signs(greek, stateless, terms, vocabulary):
        joined_letters = [word for word in greek if re.search(f"[^_][{''.join(GREEK)}]", word)]
        return _among_known(joined_letters, vocabulary) | frequencies
    if len(candidates) > limits.GLUED_WORDS:
        raise InputError(f"there are more than the limit of {limits.GLUED_WORDS} products without signs. Write *.")
    return _with_states(candidates, terms, vocabulary) | _among_known(candidates, vocabulary) | frequencies


def _words(texts: Iterable[str]) -> list[str]:
    return [word for word in dict.fromkeys(WORD.findall(" ".join(texts))) if word]


def _holds(text: str, names: Collection[str]) -> bool:
    return any(spelt(word) in names for word in WORD.findall(text))


def _in_stateless_terms(
    equations: Mapping[str, str], words: set[str], varying: Collection[str]
) -> list[tuple[str, str]]:
    """Give each of the words that stands in a term with no other state, with that term's sign."""

    def is_inflow(word: str, state: str) -> bool:  # as LambdaV in the equation of V may be
        return word.endswith(state) and not word.removesuffix(state).endswith(tuple(equations))

    signed_words = []
    for state, text in equations.items():
        for sign, term in signed_terms(text):
            if not _holds(term, varying):
                signed_words += [(sign, word) for word in _words([term]) if sign == "-" or not is_inflow(word, state)]
    return [(sign, word) for sign, word in dict.fromkeys(signed_words) if word in words]


def _omits_signs(greek: list[str], stateless: list[tuple[str, str]], terms: list[str], vocabulary: _Vocabulary) -> bool:
    """Tell whether some word shows that the file leaves signs out."""
    for word in greek[: limits.GLUED_WORDS]:
        for factors in vocabulary.readings(word):
            is_letter = factors[0].rstrip("0123456789") in GREEK
            if is_letter and vocabulary.is_varying(factors[1]) and not _repeats(word, factors, terms, vocabulary):
                return True
    for sign, word in stateless[: limits.GLUED_WORDS]:
        for factors in vocabulary.readings(word):
            if not vocabulary.is_varying(factors[-1]) or _repeats(word, factors, terms, vocabulary):
                continue
            if vocabulary.has_loose_letter(factors) and not (sign == "-" and factors[-1][0].isupper()):
                continue
            if sign == "-" or len(vocabulary.states_in(factors)) > 1 or not vocabulary.new_names(factors):
                return True
    return False


def _with_states(words: list[str], terms: list[str], vocabulary: _Vocabulary) -> dict[str, Factors]:
    """Split the words that hold a state. The factors of the plain ones become known, and help with the others."""
    for word in words:
        readings = vocabulary.readings(word)
        if len(readings) == 1 and vocabulary.states_in(readings[0]) and not vocabulary.has_loose_letter(readings[0]):
            vocabulary.known.update(map(spelt, readings[0]))
    factors_of = {}
    for word in words:
        readings = [factors for factors in vocabulary.readings(word) if vocabulary.states_in(factors)]
        _refuse_dropped_power(word, vocabulary)
        if not readings:
            continue
        factors = readings[0]
        if len(readings) > 1:
            raise _two_readings(word, "*".join(factors), "*".join(readings[1]))
        if vocabulary.has_loose_letter(factors):
            if not vocabulary.is_varying(factors[-1]):
                continue  # a long name with the letter of a state inside it
            raise _two_readings(word, "*".join(factors), _with_one_rate(factors, vocabulary))
        if _repeats(word, factors, terms, vocabulary):
            raise _two_readings(word, "*".join(factors), "one name")
        factors_of[word] = factors
    return factors_of


def _refuse_dropped_power(word: str, vocabulary: _Vocabulary) -> None:
    """Give a copy from a PDF gives aI2 for a times the square of I."""
    base = word.rstrip("123456789")
    if base == word or any(spelt(factors[-1]) in vocabulary.known for factors in vocabulary.readings(word)):
        return
    for factors in vocabulary.readings(base):
        if vocabulary.is_varying(factors[-1]):
            raise _two_readings(word, f"{'*'.join(factors)}^{word[len(base) :]}", "one name")


def _with_one_rate(factors: Factors, vocabulary: _Vocabulary) -> str:
    """Give the product in which all that comes before the final states is one name."""
    final_states = list(takewhile(vocabulary.is_varying, reversed(factors)))
    cut = len(factors) - len(final_states)
    return "*".join(["".join(factors[:cut]), *factors[cut:]])


def _among_known(words: list[str], vocabulary: _Vocabulary) -> dict[str, Factors]:
    """Give the words, such as σβ, that split in one way into names that are all met elsewhere."""
    factors_of = {}
    for word in words[: limits.GLUED_WORDS]:
        readings = vocabulary.readings(word)
        if len(readings) == 1 and not vocabulary.new_names(readings[0]):
            factors_of[word] = readings[0]
    return factors_of


def _repeats(word: str, factors: Factors, terms: list[str], vocabulary: _Vocabulary) -> bool:
    """Tell whether a state would be a factor twice, as in βI*S*I or (dI + m)I, where it is more likely a subscript."""
    states = vocabulary.states_in(factors)
    if len(set(states)) < len(states):
        return True
    for term in terms:
        numerator, _, _ = term.partition("/")
        if word in numerator and word in WORD.findall(numerator):
            outside = re.sub(r"[(\[][^][()]*(?:[)\]]|$)", " ", numerator)
            if _holds(outside, states):
                return True
    return False


class TwoReadings(InputError):
    """A `word` that may be either of two products or names."""

    word = ""


def _two_readings(word: str, first: str, second: str) -> InputError:
    error = TwoReadings(
        f"'{word}' is ambiguous: it may be {first} or {second}. Write * between factors, or list a name of several "
        "letters under parameters."
    )
    error.word = word
    return error
