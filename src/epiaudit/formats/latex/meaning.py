"""What a name in LaTeX means, given the names around it: a word or a product, a power or a label."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from epiaudit.errors import InputError
from epiaudit.formats.latex.names import Lettered
from epiaudit.formats.latex.tokens import text_of
from epiaudit.model.notation import GREEK
from epiaudit.model.products import Factors, splits

_AT_EQUILIBRIUM = {"star": "endemic", "starstar": "endemic", "0": "disease_free"}


@dataclass
class Vocabulary:
    """The names that a formula may use. It also gathers what was assumed while formulas were read."""

    declared: Collection[str] = ()
    states: Collection[str] = ()
    mentioned: Collection[str] = ()  # names that stand alone somewhere in the manuscript
    labelled: dict[str, str] = field(default_factory=dict)  # S_h: h, for a name that is introduced as S^h
    functions: dict[str, set[str]] = field(default_factory=dict)  # the arguments with which each is defined
    in_system: bool = False  # in a model's own equations, S^* is a name and not an equilibrium
    exported: bool = False  # our own export lists every name, and raises nothing but powers
    notices: list[str] = field(default_factory=list)
    called: set[str] = field(default_factory=set)  # names that were used as functions
    _exponents: set[str] = field(default_factory=set)
    _looks: dict[str, tuple[str, bool]] = field(default_factory=dict)

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        return {name.replace("_", ""): name for name in sorted(self.declared)}

    @cached_property
    def _heads(self) -> set[str]:
        return {name.split("_")[0] for name in self.declared}

    @property
    def state_heads(self) -> set[str]:
        """The states without their subscripts."""
        return {state.split("_")[0] for state in self.states}

    def is_known(self, name: str) -> bool:
        return name in self.declared or name in self.mentioned or name == "t"

    def spelling(self, name: str) -> str:
        """Give the declared name that prints like this one, such as beta1 for beta_1."""
        if name in self.declared:
            return name
        if name == "R_0" and not self.in_system:
            return "R0"
        other = self._by_letters.get(name.replace("_", ""), name)
        if self.exported or re.sub(r"_(?=\d)", "", other) == re.sub(r"_(?=\d)", "", name):
            return other
        return name

    def words(self, run: str, has_subscript: bool) -> list[str]:
        """Give the names in a run of letters and digits.

        TeX sets each letter as a factor, but authors also write Sh.
        """
        words = [run] if run in self._heads and len(run) > 20 else self._factors(run)
        if run in GREEK.values() and len(words) > 1 and not all(map(self.is_known, words)):
            if len(run) > 2:
                return [run]
            raise _word_or_product(run, words)
        plain_words = words[:-1] if has_subscript else words
        strangers = [word for word in plain_words if not self.is_known(word)]
        if len(words) == 1 or not strangers:
            return words
        has_long_states = any(re.match("[A-Za-z]{2}", state) and state not in GREEK.values() for state in self.states)
        capitals = [word for word in strangers if word.isupper()]
        is_acronym = len(capitals) > 1 or len(set(words)) < len(words)
        if len(strangers) > 2 or is_acronym or (has_long_states and not self._is_rate_times_state(words)):
            raise _word_or_product(run, words)
        if not self._is_rate_times_state(words):
            self.notices.append(f"{run} is read as the product {'*'.join(words)}.")
        return words

    def _is_rate_times_state(self, words: list[str]) -> bool:
        return self.state_heads.issuperset(words[1:])

    def _factors(self, run: str) -> list[str]:
        """Cut a run into the fewest declared words and single letters. A letter keeps its digits: k1 is one name."""
        ways = splits(run, lambda piece: piece in self._heads or re.fullmatch(r"\D\d*", piece), _fewest)
        if len(ways) != 1:
            raise _word_or_product(run, list(ways[0] if ways else run))
        for word in ways[0]:
            if len(word) > 1 and all(letter in self.declared for letter in word):
                raise _word_or_product(word, list(word))
        return list(ways[0])

    def name_of(self, letter: Lettered) -> tuple[str, bool]:
        """Give the plain text for a name, and whether what is raised after it is a power that is still to be
        applied.
        """
        name, label = self.spelling(letter.name), letter.label
        if "prime" in letter.accents and letter.name.removesuffix("_prime") in self.states:
            if self.in_system:
                raise InputError("a derivative stands on the right of the equation. Write it out.")
            return f"rate({letter.name.removesuffix('_prime')})", letter.raised is not None
        if not label or self.exported or not self._is_label(letter, name, label):
            self.require_one_look(name, letter, raised=False)
            return name, letter.raised is not None
        whole = self.spelling(f"{letter.name}_{label}")
        is_quantity = name in self.states or (name in self.declared and re.fullmatch("[A-Z]", letter.head))
        is_taken = label != "0" and whole in self.declared
        if is_quantity and label in _AT_EQUILIBRIUM and not self.in_system and not is_taken:
            return f"{_AT_EQUILIBRIUM[label]}({name})", False
        self.require_one_look(whole, letter, raised=True)
        return whole, False

    def _is_label(self, letter: Lettered, name: str, label: str) -> bool:
        """Tell whether what is raised is part of the name, and not a power. If it may be either, it is refused."""
        raised = [token for token in letter.raised or [] if token not in ("{", "}")]
        whole = f"{letter.name}_{label}"
        if label in _AT_EQUILIBRIUM or not raised[0].isalnum() or raised[0].font in ("upright", "prose"):
            return True
        if whole in self.labelled:
            if name in self.states and (label.isdigit() or self.is_known(label)):
                raise _power_or_label(letter, whole)
            return True
        if name in self.states and (len(raised) == 1 or raised[0].isdigit()) and label != "1":
            self._exponents.add(label)
            return False
        if label in self.labelled.values() and not label.isdigit():
            return True
        if label.isdigit():
            if label == "1" or label in self.labelled.values():
                raise _power_or_label(letter, whole)
            return False
        if label in self._exponents or (self.is_known(name) and all(self.is_known(t) or t.isdigit() for t in raised)):
            return False
        if whole in self.declared and name not in self.declared:
            return True
        raise _power_or_label(letter, whole)

    def require_one_look(self, name: str, letter: Lettered, raised: bool) -> None:
        """Fonts are dropped and labels lowered, which must not make one name of two."""
        font = letter.head.font if letter.head.font in ("script", "bold") else ""
        if self._looks.setdefault(name, (font, raised)) != (font, raised) and name != "R0":
            raise InputError(f"{name} is set in two ways, which is ambiguous: it may be one name or two. Rename one.")


def _fewest(ways: list[Factors]) -> list[Factors]:
    return [factors for factors in ways if len(factors) == min(map(len, ways))]


def _word_or_product(run: str, words: list[str]) -> InputError:
    return InputError(
        f"'{run[:40]}' is ambiguous: it may be one name or the product {'*'.join(words)[:80]}. "
        rf"Write \mathit{{{run[:40]}}}, or put spaces between the factors."
    )


def _power_or_label(letter: Lettered, whole: str) -> InputError:
    raised = text_of(letter.raised or [])
    return InputError(
        f"'{letter.name}^{{{raised}}}' is ambiguous: it may be a power or the name {whole}. "
        rf"Write ({letter.name})^{{{raised}}} for the power, or raise \mathrm{{{raised}}} for the name."
    )
