"""The mathematics of a manuscript, passage by passage, with the words around each."""

import re
from dataclasses import dataclass

from epiaudit.errors import InputError
from epiaudit.formats.latex.statements import Statement, statements_in
from epiaudit.formats.latex.tokens import PARAGRAPH, Token, Tokens, argument, bare, commands, token_at

_DISPLAY = re.compile(
    r"\\begin\{((equation|align|alignat|xalignat|flalign|eqnarray|gather|multline|displaymath|math|dmath|empheq"
    r"|IEEEeqnarray|numcases|subnumcases)|[dr]?cases|array|aligned|split|gathered)\*?\}"
)
_WITH_ARGUMENT = ("alignat", "xalignat", "IEEEeqnarray", "numcases", "subnumcases", "empheq")
_CLOSING = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
_HEADINGS = commands("chapter section subsection subsubsection")


@dataclass(eq=False)
class Passage:
    """A display or an inline formula. `start` and `end` count tokens, and `fault` says why it has no statements."""

    tokens: Tokens
    statements: list[Statement]
    fault: str
    is_display: bool
    line: int
    start: int
    end: int
    section: int
    paragraph: int
    lead_in: str  # the words of its sentence, up to here
    after: str = ""  # the words between it and the next passage
    following: str = ""  # how the next passage begins


def passages_in(tokens: Tokens) -> list[Passage]:
    """The passages in order. A text with no marks of mathematics is taken for the inside of one display."""
    tokens = list(tokens)
    if not any(token in _CLOSING or _DISPLAY.fullmatch(token) for token in tokens):
        tokens = [Token(r"\[", 1), *_with_rows(tokens), Token(r"\]")]
    passages: list[Passage] = []
    position = section = paragraph = 0
    sentence = ""
    while position < len(tokens):
        token = tokens[position]
        if token in _CLOSING or _DISPLAY.fullmatch(token):
            content, end = _content(tokens, position)
            statements, fault = _statements(content)
            is_display = token not in ("$", r"\(")
            if passages:
                passages[-1].following = "".join(content[:10])
            passages.append(
                Passage(content, statements, fault, is_display, token.line, position, end, section, paragraph, sentence)
            )
            position = end
            continue
        position += 1
        if token in _HEADINGS:
            section += 1
            paragraph += 1
        elif token == PARAGRAPH and not sentence.strip() and (not passages or passages[-1].after.strip()):
            paragraph += 1  # a blank line inside a sentence, or straight after mathematics, starts none
        words = " " if token in (PARAGRAPH, "~", r"\,", "\\ ") else token
        sentence = "" if token == "." or token in _HEADINGS else (sentence + words)[-300:]
        if passages and len(passages[-1].after) < 100 and not token.startswith(r"\end{"):
            passages[-1].after += words
    return passages


def _with_rows(tokens: Tokens) -> Tokens:
    """Lines as rows, for equations that were pasted one to a line."""
    if r"\\" in tokens:
        return tokens
    rows: Tokens = []
    for token in tokens:
        if rows and token.line > rows[-1].line:
            rows.append(Token(r"\\", token.line))
        rows.append(token)
    return rows


def _content(tokens: Tokens, start: int) -> tuple[Tokens, int]:
    """What lies inside the mathematics that opens at `start`, and the position after it."""
    opening = tokens[start]
    closing = _CLOSING.get(opening) or opening.replace(r"\begin", r"\end")
    end = start + 1
    while end < len(tokens) and tokens[end] != closing:
        if opening == "$" and tokens[end] == "$$":  # $a$$b$
            tokens[end] = Token("$", tokens[end].line)
            return tokens[start + 1 : end], end
        if opening == "$" and tokens[end] == PARAGRAPH:  # a stray dollar
            return [], start + 1
        end += 1
    content = [token for token in tokens[start + 1 : end] if token != "$"]
    if end == len(tokens) and opening == "$":
        return [], start + 1
    if end == len(tokens):
        return [*content, Token(r"\unclosed")], end
    environment = _DISPLAY.fullmatch(opening)
    if not environment:
        return content, end + 1
    name = environment[2]
    if not name:  # such as cases or array, outside any display
        return [opening, *content, tokens[end]], end + 1
    if name == "empheq" and "]" in content[:60] and token_at(content, 0) == "[":
        content = content[content.index(Token("]")) + 1 :]
    if name in _WITH_ARGUMENT and "}" in content:
        content = [Token(r"\label"), *content]  # so that its first argument is dropped
    return content, end + 1


def _statements(content: Tokens) -> tuple[list[Statement], str]:
    if content[-1:] == [r"\unclosed"]:
        return [], "the mathematics that opens here is never closed. The file may have been cut short."
    try:
        return statements_in(_without_outer_braces(bare(content))), ""
    except InputError as error:
        return [], str(error)


def _without_outer_braces(tokens: Tokens) -> Tokens:
    r"""The tokens without braces around a whole equation, as in \displaystyle{a = b}."""
    kept: Tokens = []
    position = 0
    while position < len(tokens):
        if tokens[position] == "{" and kept[-1:] not in (["_"], ["^"]):
            content, position = argument(tokens, position)
            is_equation = "=" in content or any(token.startswith(r"\begin{") for token in content)
            kept += _without_outer_braces(content) if is_equation else [Token("{"), *content, Token("}")]
        else:
            kept.append(tokens[position])
            position += 1
    return kept
