"""Names in LaTeX: letters with their accents, subscripts and raised labels, and the derivatives of names."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.formats.latex.tokens import Token, Tokens, after_spaces, argument, commands, token_at, without_spaces
from epiaudit.model.notation import GREEK

_ACCENTS = {f"\\{accent}": accent for accent in ("bar", "hat", "tilde", "check", "breve", "underline")}
_ACCENTS |= {r"\overline": "bar", r"\widehat": "hat", r"\widetilde": "tilde"}
_DERIVATIVE_COMMANDS = commands("dv od odv pdv diff deriv derivative")
_IN_SUBSCRIPTS = {",": "_", r"\_": "_", r"\to": "_to_", r"\rightarrow": "_to_", "{": "", "}": "", " ": ""}
_MARKS = {"*": "star", "**": "starstar", "+": "plus", "-": "minus", r"\dagger": "dagger"}
_MARKS |= {r"\infty": "inf", r"\max": "max", r"\min": "min"}


@dataclass(frozen=True)
class Lettered:
    """A letter or word with what is attached to it. What is `raised` may be a power or part of the name."""

    head: Token
    lowered: str = ""
    accents: tuple[str, ...] = ()
    raised: Tokens | None = None

    @property
    def name(self) -> str:
        return _joined(self.head, self.lowered, *self.accents)

    @property
    def full_name(self) -> str:
        """The name with any raised label as its last part."""
        return _joined(self.name, self.label)

    @property
    def label(self) -> str:
        """What is raised, as it would end a name. Empty if it can only be a power."""
        written = _printed(self.raised or [])
        if written in _MARKS:
            return _MARKS[written]
        if re.fullmatch(r"[^\W_]+|\([^\W_]+\)", written):
            return written.strip("()")
        return ""


@dataclass(frozen=True)
class Symbol:
    """A name as it stands alone, with any `arguments`. A run of letters such as Sh may also be a product."""

    letter: Lettered
    arguments: str
    is_reciprocal: bool
    is_run: bool

    @property
    def subject(self) -> str:
        """The name, or S(0) for an initial value."""
        return self.letter.full_name + "(0)" * (self.arguments == "0")


def lettered(tokens: Tokens, position: int, depth: int = 0) -> tuple[Lettered, int] | None:
    """Give the name that starts at this position and the position after it, if one does."""
    position = after_spaces(tokens, position)
    if position == len(tokens) or depth > limits.BRACKET_NESTING:
        return None
    token = tokens[position]
    if token[0].isalpha() and token.isidentifier() and token.font != "prose":
        return with_scripts(Lettered(token), tokens, position + 1)
    if token != "{" and token not in _ACCENTS:
        return None
    if token in _ACCENTS:
        position += 1
    content, position = argument(tokens, position)
    inner = lettered(content, 0, depth + 1)
    if inner is None:
        return None
    letter, end = inner
    if token_at(content, end):
        return None
    if token in _ACCENTS:
        letter = replace(letter, accents=(*letter.accents, _ACCENTS[token]))
    elif letter.raised is not None and token_at(tokens, position) == "^":
        return None  # {S^*}^2 is a power of a group
    return with_scripts(letter, tokens, position)


def with_scripts(letter: Lettered, tokens: Tokens, position: int) -> tuple[Lettered, int]:
    """Give the letter with the subscript, superscript and primes that follow it, in any order."""
    while (mark := token_at(tokens, position)) in ("_", "^", "'"):
        position = after_spaces(tokens, position) + 1
        if mark == "^" and token_at(tokens, position) == "(":
            return letter, position - 1  # S^(1/2), as plain text has it
        content = [Token(mark)]
        if mark != "'":
            content, position = argument(tokens, position)
        if without_spaces(content) == ["'"]:
            letter = replace(letter, accents=(*letter.accents, "prime"))
        elif mark == "_":
            letter = replace(letter, lowered=_joined(letter.lowered, _subscript(content)))
        elif letter.raised is not None:
            raise InputError(f"{letter.name} has two superscripts, which is ambiguous. Add braces.")
        elif without_spaces(content):
            letter = replace(letter, raised=without_spaces(content))
    return letter, position


def _joined(*parts: str) -> str:
    return "_".join(part for part in parts if part)


def _subscript(tokens: Tokens) -> str:
    written = "".join((_IN_SUBSCRIPTS | _MARKS).get(token, token) for token in tokens).replace("1/2", "half")
    if re.search(r"\W", written) or re.search(r"\w[-+]\w", _printed(tokens)):  # the i - 1 of a running index
        raise InputError(f"the subscript '{_printed(tokens)[:40]}' cannot be part of a name. Write each equation out.")
    return written


def symbol_of(tokens: Tokens) -> Symbol | None:
    r"""Read the tokens as one symbol, such as f_1, f(S, I) or 1/\mu. Letters side by side are taken for a word."""
    inverted = _reciprocal_of(without_spaces(tokens))
    tokens = _ungrouped(inverted or without_spaces(tokens))
    word = "".join(takewhile(lambda token: len(token) == 1 and token.isalnum(), tokens))
    if len(word) > 1:
        tokens = [Token(word, tokens[0].place), *tokens[len(word) :]]
    with suppress(InputError):
        if found := lettered(tokens, 0):
            letter, end = found
            arguments = re.fullmatch(r"(?:\(([\w,]+)\))?", re.sub(r"(?<=.)\(t\)", "", _printed(tokens[end:])))
            if arguments and (letter.label or not letter.raised):
                return Symbol(letter, arguments[1] or "", bool(inverted), is_run=len(word) > 1)
    return None


def is_name(side: Tokens) -> bool:
    """Tell whether a side of an equation is one symbol, and no product or quotient."""
    symbol = symbol_of(side)
    return bool(symbol and not symbol.is_run and not symbol.is_reciprocal)


def names_in(tokens: Tokens) -> set[str]:
    """List the names that the tokens seem to use, before it is known which letters make words."""
    names, position = set(), 0
    while position < len(tokens):
        found = None
        with suppress(InputError):
            found = lettered(tokens, position)
        letter, position = found or (None, position + 1)
        if letter:
            names |= {letter.name, letter.full_name}
    return names


def _reciprocal_of(tokens: Tokens) -> Tokens:
    r"""Take x from 1/x, \frac{1}{x} or x^{-1}. Any other form gives nothing."""
    if tokens[-5:] == list("^{-1}"):
        return tokens[:-5]
    starts = (["1", "/"], [r"\frac", *"{1}"], [r"\frac", "1"])
    return next((tokens[len(start) :] for start in starts if tokens[: len(start)] == start), [])


def arguments_of(tokens: Tokens) -> str:
    """Give what stands in a function's brackets, in a form that can be compared."""
    return _printed(tokens).replace("(t)", "")


def _printed(tokens: Tokens) -> str:
    """Give the tokens as text, without the braces and spaces that TeX does not print."""
    return "".join(token for token in tokens if token not in ("{", "}", " "))


def differentiated(tokens: Tokens) -> tuple[Lettered, str] | None:
    """Give the name of which the tokens are the first derivative in time, and the letter for time."""
    with suppress(InputError):
        operand, time = _operand(_ungrouped(without_spaces(tokens)))
        if operand and (operand[0], operand[-1]) in (("(", ")"), ("[", "]")):
            operand = operand[1:-1]
        symbol = symbol_of(operand)
        is_state = symbol and not symbol.is_reciprocal and "prime" not in symbol.letter.accents
        if symbol and is_state and time in ("t", "tau") and symbol.arguments in ("", time):
            return symbol.letter, time
    return None


def _operand(tokens: Tokens) -> tuple[Tokens, str]:
    """Say what is differentiated and by which variable. There is no variable unless the tokens are a derivative."""
    if tokens and tokens[0] in (r"\frac", *_DERIVATIVE_COMMANDS):
        above, position = argument(tokens, 1)
        below, position = argument(tokens, position)
        if tokens[0] != r"\frac":
            return above + tokens[position:], _printed(below)
        return _quotient(above + tokens[position:], below)
    for position, token in enumerate(tokens):
        if token in ("/", r"\over"):
            return _quotient(tokens[:position], tokens[position + 1 :])
    if tokens[:2] in ([r"\partial", "_"], ["D", "_"]) and "'" not in tokens:
        time, position = argument(tokens, 2)
        return tokens[position:], _printed(time)
    for mark in ([r"\dot"], list("^{'}"), list("^'"), ["'"]):
        for position in range(len(tokens)):
            if tokens[position : position + len(mark)] == mark:
                return tokens[:position] + tokens[position + len(mark) :], "t"
    return tokens, ""


def _quotient(above: Tokens, below: Tokens) -> tuple[Tokens, str]:
    r"""Take the d off both parts of a quotient, however it is set: dS, {d}S, {dS}_u or \mathrm{dS}."""
    time = re.fullmatch(r"(?:d|\\partial)(\w+)", _printed(below))
    first = len(list(takewhile("{".__eq__, above)))
    differential = re.fullmatch(r"(?:d|\\partial)(\w*)", token_at(above, first))
    if not time or not differential or above[first] in GREEK.values():
        return above, ""
    rest = [Token(differential[1])] if differential[1] else []
    return above[:first] + rest + above[first + 1 :], time[1]


def _ungrouped(tokens: Tokens) -> Tokens:
    """Give the tokens without braces that stand around all of them, or around a leading fraction."""
    while tokens[:1] == ["{"] and tokens.count(Token("{")) == tokens.count(Token("}")):
        content, end = argument(tokens, 0)
        if end < len(tokens) and content[:1] not in ([r"\frac"], []):
            break
        tokens = content + tokens[end:]
    return tokens
