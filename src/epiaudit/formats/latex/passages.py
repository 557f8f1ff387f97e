"""The mathematics of a manuscript, passage by passage, with its place in the text and the words around it."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from epiaudit.errors import InputError
from epiaudit.formats.latex.statements import Statement, statements_in
from epiaudit.formats.latex.tokens import (
    PARAGRAPH,
    Token,
    Tokens,
    argument,
    bare,
    commands,
    enclosed,
    text_of,
    token_at,
)

_DISPLAY = re.compile(
    r"\\begin\{((equation|align|alignat|xalignat|flalign|eqnarray|gather|multline|displaymath|math|dmath|empheq"
    r"|IEEEeqnarray|numcases|subnumcases)|[dr]?cases|array|aligned|split|gathered)\*?\}"
)
_WITH_ARGUMENT = ("alignat", "xalignat", "IEEEeqnarray", "numcases", "subnumcases", "empheq")
_CLOSING = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
_SECTIONS = commands("chapter section")
_HEADINGS = _SECTIONS | commands("subsection subsubsection")
_TABLE = re.compile(r"\\begin\{(tabular[xy*]?|longtable|tabu|tblr)\}")
_FLOAT = re.compile(r"\\(begin|end)\{\w*(figure|table|tabular)")
# Authors leave blank lines around a display. Such a line ends no paragraph if the sentence goes on after it.
_GOES_ON = re.compile(
    rf"(?: |\\par|\\noindent)*(?:[a-z$]|Here|Where|\\\[|{_DISPLAY.pattern}"
    r"|\\(?:begin|end)\{(?:subequations|linenomath))"
)


@dataclass(frozen=True)
class Context:
    """Where something stands: in which section and paragraph, under which heading, and with which labels."""

    section: int = 0
    paragraph: int = 0
    heading: str = ""
    labels: tuple[str, ...] = ()
    caption: str = ""


@dataclass(eq=False)
class Passage:
    """A display or an inline formula, the `number`-th of the manuscript. Its `fault` says why it has no statements."""

    tokens: Tokens
    statements: list[Statement]
    fault: str
    opening: Token
    number: int
    context: Context
    lead_in: str  # the words of its sentence, up to here
    after: str  # how the text goes on

    @property
    def is_display(self) -> bool:
        return self.opening not in ("$", r"\(")


def contents(tokens: Tokens) -> tuple[list[Passage], list[tuple[Tokens, Context]]]:
    """List the passages and the tables in order. A text with no marks of mathematics is the inside of one display."""
    tokens = list(tokens)
    if not any(token in _CLOSING or _DISPLAY.fullmatch(token) for token in tokens):
        tokens = [Token(r"\[", tokens[0].place if tokens else ""), *_with_rows(tokens), Token(r"\]")]
    passages: list[Passage] = []
    tables = []
    position, context, sentence = 0, Context(), ""
    while position < len(tokens):
        token = tokens[position]
        if token in _CLOSING or _DISPLAY.fullmatch(token):
            content, position = _content(tokens, position)
            if token == "$" and re.match(r" ?= ?\$", "".join(tokens[position : position + 4])):  # $a$ = $b$
                right, position = _content(tokens, tokens.index(token, position))
                content += [Token("=", token.place), *right]
            own = replace(context, labels=context.labels + _arguments_of(r"\label", content))
            after = re.sub(r"\$|~|\\[, ]", " ", "".join(tokens[position : position + 40]))
            passages.append(Passage(content, *_statements(content), token, len(passages), own, sentence, after))
            continue
        if len(token) > 1:
            context = _context_after(tokens, position, context)
        if _TABLE.fullmatch(token):
            tables.append((_environment(tokens, position), context))
        words = " " if token in (PARAGRAPH, "~", r"\,", "\\ ") else token
        sentence = "" if token == "." or token in _HEADINGS else (sentence + words)[-300:]
        position += 1
    return passages, tables


def _context_after(tokens: Tokens, position: int, context: Context) -> Context:
    token = tokens[position]
    if token in _HEADINGS:
        title = [each for each in tokens[position : position + 200] if each != "*"]
        heading = re.sub(r"\\[a-z]+\{|[{}$]", "", "".join(_arguments_of(token, title)[:1]))
        return Context(context.section + (token in _SECTIONS), context.paragraph + 1, heading)
    if token.endswith("{subequations}"):
        return replace(context, labels=_arguments_of(r"\label", _environment(tokens, position)))
    if re.match(r"\\(begin|end)\{table", token):
        context = replace(context, caption="".join(_arguments_of(r"\caption", _environment(tokens, position))))
    is_break = token == PARAGRAPH and not _GOES_ON.match("".join(tokens[position : position + 30]))
    return replace(context, paragraph=context.paragraph + 1) if is_break or _FLOAT.match(token) else context


def _environment(tokens: Tokens, start: int) -> Tokens:
    r"""Take what lies between a \begin and its \end. Nothing does if the token at `start` is itself the \end."""
    with suppress(InputError):
        if tokens[start].startswith(r"\begin"):
            return enclosed(tokens, start, tokens[start].replace(r"\begin", r"\end"))[0]
    return []


def _arguments_of(command: str, tokens: Tokens) -> tuple[str, ...]:
    with suppress(InputError):
        return tuple(text_of(argument(tokens, n + 1)[0]) for n, token in enumerate(tokens) if token == command)
    return ()


def _with_rows(tokens: Tokens) -> Tokens:
    """Make each line a row, for equations that were pasted one to a line."""
    if r"\\" in tokens:
        return tokens
    rows: Tokens = []
    for token in tokens:
        if rows and token.place != rows[-1].place:
            rows.append(Token(r"\\", token.place))
        rows.append(token)
    return rows


def _content(tokens: Tokens, start: int) -> tuple[Tokens, int]:
    """Take what lies inside the mathematics that opens at `start`, and give the position after it."""
    opening = tokens[start]
    closing = _CLOSING.get(opening) or opening.replace(r"\begin", r"\end")
    stops = ("$", "$$", PARAGRAPH) if opening == "$" else (closing,)
    end = next((n for n in range(start + 1, len(tokens)) if tokens[n] in stops), len(tokens))
    content = [token for token in tokens[start + 1 : end] if token != "$"]
    if opening == "$" and token_at(tokens, end) == "$$":  # $a$$b$
        tokens[end] = Token("$", tokens[end].place)
        return content, end
    if token_at(tokens, end) != closing:
        return ([], start + 1) if opening == "$" else ([*content, Token(r"\unclosed")], end)
    environment = _DISPLAY.fullmatch(opening)
    name = environment[2] if environment else "display"
    if not name:  # such as cases or array, outside any display
        return [opening, *content, tokens[end]], end + 1
    if name == "empheq" and "]" in content[:60] and token_at(content, 0) == "[":
        content = content[content.index(Token("]")) + 1 :]
    if name in _WITH_ARGUMENT and "}" in content:
        content = [Token(r"\phantom"), *content]  # so that its first argument is dropped
    return content, end + 1


def _statements(content: Tokens) -> tuple[list[Statement], str]:
    if content[-1:] == [r"\unclosed"]:
        return [], "the mathematics that opens here is never closed. The file may have been cut short."
    try:
        return statements_in(_without_outer_braces(bare(content))), ""
    except InputError as error:
        return [], str(error)


def _without_outer_braces(tokens: Tokens) -> Tokens:
    r"""Remove braces around a whole equation, as in \displaystyle{a = b}."""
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
