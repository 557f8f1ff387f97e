"""Names in LaTeX: letters with their accents, subscripts and raised labels, and the derivatives of names."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.formats.latex.tokens import (
    Token,
    Tokens,
    after_spaces,
    argument,
    commands,
    is_word,
    text_of,
    token_at,
    without_spaces,
)

_ACCENTS = {f"\\{accent}": accent for accent in ("bar", "hat", "tilde", "check", "breve", "underline")}
_ACCENTS |= {r"\overline": "bar", r"\widehat": "hat", r"\widetilde": "tilde"}
_DIFFERENTIALS = ("d", r"\partial")
_DERIVATIVE_COMMANDS = commands("dv odv pdv diff deriv derivative")
_TIMES = ("t", "tau")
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


def lettered(tokens: Tokens, position: int, depth: int = 0) -> tuple[Lettered, int] | None:
    """The name that starts at this position and the position after it, if one does."""
    position = after_spaces(tokens, position)
    if position == len(tokens) or depth > limits.BRACKET_NESTING:
        return None
    token = tokens[position]
    if is_word(token) and token.font != "prose":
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
    """The letter with the subscript, superscript and primes that follow it, in any order."""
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
        raise InputError(f"the subscript '{text_of(tokens)[:40]}' cannot be part of a name. Write each equation out.")
    return written


def whole_name(tokens: Tokens) -> Lettered | None:
    """The tokens as one name, as on the left of an equation, where letters side by side are a word."""
    tokens = _ungrouped(without_spaces(tokens))
    length = 0
    while length < len(tokens) and len(tokens[length]) == 1 and tokens[length].isalnum():
        length += 1
    if length > 1:
        tokens = [Token("".join(tokens[:length]), tokens[0].place), *tokens[length:]]
    try:
        found = lettered(tokens, 0)
    except InputError:
        return None
    if found is None:
        return None
    letter, end = found
    is_power = letter.raised and not letter.label
    return None if end < len(tokens) or is_power else letter


def is_name(side: Tokens) -> bool:
    """Tell whether a side of an equation is one symbol, such as f_1 or f(S, I), and no product."""
    head, arguments = split_call(side)
    letter = whole_name(head)
    return bool(letter and re.fullmatch(r"[\w,]*", arguments) and letter.head in head)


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


def reciprocal_of(tokens: Tokens) -> Tokens:
    r"""Take x from 1/x, \frac{1}{x} or x^{-1}. Any other form gives nothing."""
    tokens = without_spaces(tokens)
    if tokens[-5:] == list("^{-1}"):
        return tokens[:-5]
    for start in (["1", "/"], [r"\frac", *"{1}"], [r"\frac", "1"]):
        if tokens[: len(start)] == start and is_name(tokens[len(start) :]):
            return tokens[len(start) :]
    return []


def split_call(tokens: Tokens) -> tuple[Tokens, str]:
    """Split f(S, I) into the tokens of f and the text 'S,I'. The text is empty if no bracket ends the tokens."""
    tokens = _ungrouped(without_spaces(tokens))
    if tokens[-1:] != [")"] or "(" not in tokens[1:]:
        return tokens, ""
    start = tokens.index(Token("("), 1)
    if tokens[start - 2 : start] == ["^", "{"] and "(" in tokens[start + 1 :]:  # S^{(1)}(t)
        start = tokens.index(Token("("), start + 1)
    return tokens[:start], arguments_of(tokens[start + 1 : -1])


def arguments_of(tokens: Tokens) -> str:
    """What stands in a function's brackets, in a form that can be compared."""
    return _printed(tokens).replace("(t)", "")


def _printed(tokens: Tokens) -> str:
    """The tokens as text, without the braces and spaces that TeX does not print."""
    return "".join(token for token in tokens if token not in ("{", "}", " "))


def differentiated(tokens: Tokens) -> tuple[Lettered, str] | None:
    r"""The name of which the tokens are the first derivative in time, and the letter for time."""
    try:
        found = _operand(_ungrouped(without_spaces(tokens)))
    except InputError:
        return None
    if found is None:
        return None
    operand, time = found
    if time not in _TIMES:
        return None
    if operand and (operand[0], operand[-1]) in (("(", ")"), ("[", "]")):
        operand = operand[1:-1]
    operand, arguments = split_call(operand)
    letter = whole_name(operand)
    if letter is None or arguments not in ("", time) or "prime" in letter.accents:
        return None
    return letter, time


def _operand(tokens: Tokens) -> tuple[Tokens, str] | None:
    """What is differentiated and by which variable, if the tokens are written as a derivative."""
    if tokens[:1] == [r"\frac"] or (tokens and tokens[0] in _DERIVATIVE_COMMANDS):
        above, position = argument(tokens, 1)
        below, position = argument(tokens, position)
        if tokens[0] != r"\frac":
            return above + tokens[position:], arguments_of(below)
        return _quotient(above, below, tokens[position:])
    for bar in ("/", r"\over"):
        if bar in tokens:
            cut = tokens.index(Token(bar))
            return _quotient(tokens[:cut], tokens[cut + 1 :], [])
    if tokens[:3] == [r"\partial", "_", "t"]:
        return tokens[3:], "t"
    marks = [position for position, token in enumerate(tokens) if token in (r"\dot", "'")]
    if len(marks) != 1:
        return None
    start, end = marks[0], marks[0] + 1
    if tokens[start] == "'" and tokens[start - 2 : end + 1] == ["^", "{", "'", "}"]:
        start, end = start - 2, end + 1
    elif tokens[start] == "'" and tokens[start - 1 : start] == ["^"]:
        start -= 1
    return tokens[:start] + tokens[end:], "t"


def _quotient(above: Tokens, below: Tokens, rest: Tokens) -> tuple[Tokens, str] | None:
    above, below = _after_differential(above), _after_differential(below)
    if above[:1] != ["d"] or below[:1] != ["d"]:
        return None
    return above[1:] + rest, arguments_of(below[1:])


def _after_differential(tokens: Tokens) -> Tokens:
    """The tokens with a leading d, however it was set, as a token of its own."""
    tokens = _ungrouped(tokens)
    if tokens[:2] == ["{", "d"] and "}" in tokens:  # {d}S or {dS}_u
        content, end = argument(tokens, 0)
        return content + tokens[end:]
    if tokens and tokens[0] in _DIFFERENTIALS:
        return [Token("d"), *tokens[1:]]
    if tokens and tokens[0].font and tokens[0].startswith("d"):  # \mathrm{dt}
        return [Token("d"), Token(tokens[0][1:], tokens[0].place), *tokens[1:]]
    return tokens


def _ungrouped(tokens: Tokens) -> Tokens:
    """The tokens without braces that stand around all of them, or around a leading fraction."""
    while tokens[:1] == ["{"] and tokens.count(Token("{")) == tokens.count(Token("}")):
        content, end = argument(tokens, 0)
        if end < len(tokens) and content[:1] not in ([r"\frac"], []):
            break
        tokens = content + tokens[end:]
    return tokens
