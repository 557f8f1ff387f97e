"""A formula as it was written, and the sympy expression that it means."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp
from lark import Token

from epiaudit.errors import InputError
from epiaudit.model.expressions import number_valued, truth_valued
from epiaudit.model.grammar import FUNCTION_NAMES, is_function, signed_terms, syntax_tree
from epiaudit.model.indices import respelt, twin, without_indices
from epiaudit.model.notation import GREEK, NUMBER, plain, spelt
from epiaudit.model.products import splits

TIME = sp.Symbol("t")

_BARE_NUMBER = re.compile(NUMBER)
_UNSUPPORTED = re.compile(r"(?i)log10|log2|(a|arc)(sin|cos|tan)h?|sinh|cosh|erf|heaviside|sign|sgn|round|ceiling")
# A name, with what may be meant as its argument: S(t), S(t - 5), S(0) or beta(I).
_NAME_IN_USE = re.compile(r"(?P<name>[^\W\d]\w*)(?: ?\( ?(?P<argument>\w+) ?(?P<lag>-[^()]*)?\)(?=(?P<next>\w?)))?")
_CALL = re.compile(r"\w ?\(")
# What a paste from a paper leaves at the end: mu S (2.1), 0.02 [12] or 0.021(3).
_TRAILING_LABEL = re.compile(r"(?:(?<![\w.])(?P<word>[\w.]++) |[)\]}] |^[0-9.]++)(?P<label>[(\[][0-9][0-9.]*+[)\]])$")

# sympy imports part of itself on the first sum. Do that with the other imports.
sp.Add(TIME, 1)


@dataclass(frozen=True)
class Formula:
    """A formula: its `text` in plain characters, and its `expression`, in which definitions are still symbols."""

    text: str
    expression: sp.Expr

    @cached_property
    def names(self) -> list[str]:
        """The names that the text uses, in order, even those that cancel."""
        tree = syntax_tree(self.text)
        tokens = [tree] if isinstance(tree, Token) else tree.scan_values(lambda _: True)
        return list(dict.fromkeys(str(token) for token in tokens if token.type == "NAME"))


def formula(
    text: str, declared: Collection[str] = (), states: Collection[str] = (), defined: Collection[str] = ()
) -> Formula:
    """Read a formula. `declared` names help to read βSI as a product; `states` and `defined` ones may be written S(t).

    >>> formula("β S I/N − γ(1 + k) I").expression
    -I*gamma*(k + 1) + I*S*beta/N
    """
    if _BARE_NUMBER.fullmatch(text):
        return _read(text)
    if "\\" in text:
        raise InputError(f"'{text[:80]}' is in LaTeX. Here, use the plain syntax of a model file, as in beta*S*I/N.")
    text = without_indices(plain(text), declared, states)
    if not text.isascii():
        text = re.sub(r"[^\W\d]\w*", lambda word: _unglued(word[0], declared), text)
    text = respelt(text, declared)
    if _CALL.search(text):
        text = _without_arguments(text, declared, states, defined)
    _refuse_trailing_label(text)
    if "E" in states or "E" in defined:
        _refuse_doubtful_exponent(text)
    return _read(text)


def condition(text: str) -> Formula:
    """Read a comparison, or several joined by and(), or() and not()."""
    text = spelt(plain(text))
    return Formula(text, truth_valued(syntax_tree(text)))


@lru_cache(maxsize=4096)  # each variant of a model repeats nearly all of its formulas
def _read(text: str) -> Formula:
    return Formula(text, number_valued(syntax_tree(text)))


def _unglued(word: str, declared: Collection[str]) -> str:
    """Spell out a word's Greek letters. A word such as βSI is a product if it splits into declared names in one way."""

    def is_declared(piece: str) -> bool:
        return spelt(piece) in declared or twin(spelt(piece)) in declared

    if is_declared(word) or GREEK.keys().isdisjoint(word):
        return spelt(word)
    readings = splits(word, is_declared)
    if len(readings) == 1:
        return spelt(" ".join(readings[0]))
    if readings or (word[0] in GREEK and word[1:].lstrip("0123456789")[:1] in declared):
        product = "*".join(readings[0] if readings else re.findall(r"^.[0-9]*|.+", word))
        raise InputError(f"'{word}' is ambiguous: it may be one name or a product, {product}. Write * between factors.")
    return spelt(word)


def _without_arguments(text: str, declared: Collection[str], states: Collection[str], defined: Collection[str]) -> str:
    """Give the text with S for S(t) and mu*(S) for mu(S). What may be a function of time or of a state is refused."""

    def varies(name: str) -> bool:
        return name in states or name in defined

    def with_times_sign(use: re.Match[str]) -> str:
        name, argument, lag, _ = use.groups()
        if varies(argument) and not lag and not is_function(name):
            return use[0].replace("(", "*(", 1)
        return use[0]

    text = _NAME_IN_USE.sub(lambda use: _without_time(use, declared, varies), text)
    if not any(varies(use["argument"]) for use in _NAME_IN_USE.finditer(text)):
        return text
    for _, term in signed_terms(text):
        _refuse_function_of_state(term, declared, states, defined)
    _read(text)  # refuses a/mu(S) now, since the added * would hide that it is ambiguous
    return _NAME_IN_USE.sub(with_times_sign, text)


def _without_time(use: re.Match[str], declared: Collection[str], varies: Callable[[str], bool]) -> str:
    """S for S(t). Anything else that looks like a function of time is refused, and not read as a product."""
    name, argument, lag, following = use.groups()
    if name not in declared and _UNSUPPORTED.fullmatch(name) and use.string.startswith("(", use.end("name")):
        raise InputError(f"{name}() is not supported. The functions are {', '.join(FUNCTION_NAMES)} and piecewise.")
    is_time = argument == "t" and "t" not in declared
    if is_function(name):
        return use[0]
    if is_time and varies(name):
        if lag:
            raise InputError(f"'{use[0]}' looks like a delay, which is not supported. For a product, write *.")
        return f"{name} " if following else name
    if not lag and argument == "0":
        raise InputError(f"'{use[0]}' is ambiguous: it would be read as {name} times 0. Write {name} alone.")
    if not lag and is_time:
        raise InputError(f"'{use[0]}' is ambiguous. Write {name}*t, or give {name} a formula under definitions.")
    return use[0]


def _refuse_function_of_state(
    term: str, declared: Collection[str], states: Collection[str], defined: Collection[str]
) -> None:
    """Let mu(S), beta(S)(I) and beta S(I) stand as products. In beta(I) S I, beta may be a rate that varies with I."""
    unbracketed = re.sub(r"\( ?\w+ ?\)", " ", term)
    multiplies_a_state = any(name in states for name in re.findall(r"[^\W\d]\w*", unbracketed))
    for use in _NAME_IN_USE.finditer(term):
        name, argument, lag, _ = use.groups()
        if lag or name in states or is_function(name):
            continue
        may_be_function = name in defined or name not in declared or multiplies_a_state
        if may_be_function and (argument in states or argument in defined):
            advice = f"write {name} alone" if name in defined else f"give {name} a formula under definitions"
            raise InputError(f"'{use[0]}' is ambiguous. Write {name}*{argument}, or {advice}.")


def _refuse_trailing_label(text: str) -> None:
    ending = _TRAILING_LABEL.search(text)
    if ending and not is_function(ending["word"] or ""):
        raise InputError(
            f"the final '{ending['label'][:30]}' is ambiguous: it may be a factor, or an equation's number, a citation "
            "or a margin of error. Remove it, or write * before it."
        )


def _refuse_doubtful_exponent(text: str) -> None:
    """Where E is a state, 2E-3I may be 2*E - 3*I."""
    if number := re.search(r"(?<![\w.])[0-9.]++E[-+][0-9]++[^\W\d]", text):
        raise InputError(f"'{number[0]}' is ambiguous: E may be the state or a power of ten. Write * between factors.")
