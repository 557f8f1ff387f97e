"""One stretch of mathematics cut into its statements, whatever the rows and columns in which it is set."""

import re
from dataclasses import dataclass, field
from itertools import islice, pairwise, takewhile

from epiaudit.formats.latex.names import differentiated
from epiaudit.formats.latex.tokens import Token, Tokens, after_option, argument, text_of, token_at, without_spaces

_UNIT = re.compile(r"(?i)(day|week|month|year|hour|yr)s?")
_RELATIONS = ("=", "<", ">", "<=", ">=", "!=", r"\approx", r"\in", r"\sim", r"\simeq", r"\to", r"\rightarrow")
_SIGNS = ("+", "-", "*", "/")
_LAYOUT = re.compile(
    r"\\(begin|end)\{([dr]?cases|array|aligned(at)?|split|gathered|matrix|tabular|multlined|eqnarray|align|equation|gather)\*?\}"
)
_DEPTH_CHANGE = {"(": 1, "[": 1, r"\{": 1, ")": -1, "]": -1, r"\}": -1}
_SOFT_BREAKS = ("&", r"\\", r"\quad")
_HARD_BREAKS = (",", ";", ".", ":", r"\forall", r"\Rightarrow", r"\implies", r"\iff", r"\Leftrightarrow")
_NUMBERING = re.compile(r"(\\[lc]?dots)*\([0-9][0-9.]*[a-z]?\)|\\[{}]")


@dataclass
class Statement:
    """An equation or an inequality, with any words that follow it. What is `loose` follows with no sign before it."""

    tokens: Tokens
    remark: str = ""
    loose: Tokens = field(default_factory=list)

    @property
    def place(self) -> str:
        return next((token.place for token in self.tokens if token.place and token != " "), "")

    @property
    def relations(self) -> list[str]:
        return [self.tokens[position] for position in _relations_in(self.tokens)]

    @property
    def sides(self) -> list[Tokens]:
        cuts = [-1, *_relations_in(self.tokens), len(self.tokens)]
        return [self.tokens[before + 1 : after] for before, after in pairwise(cuts)]

    @property
    def equal_sides(self) -> list[Tokens]:
        """The first side and those that are set equal to it: a, b and c in a = b = c < d."""
        return self.sides[: len(list(takewhile("=".__eq__, self.relations))) + 1]


def statements_in(tokens: Tokens) -> list[Statement]:
    """Give the statements in bare tokens. A row that begins with a sign, or follows one, goes on from the row above."""
    pieces = _pieces(_unwrapped(tokens))
    statements: list[Statement] = []
    for piece, next_piece in pairwise([*pieces, []]):
        written = without_spaces(piece)
        following = token_at(next_piece, 0)
        last = statements[-1] if statements else None
        if len(written) == 1 and _is_prose(written[0]):
            if last and (following in ("*", "/") or _is_unfinished(last)):
                last.tokens += written  # words in the place of a term, which the formula's reader refuses
            elif last:
                last.remark += f" {written[0]}"
        elif last is None:
            statements.append(Statement(piece))
        elif _goes_on(last, piece, following):
            if _ending(last)[-1] == written[0] == "-":
                last.loose += piece  # some journals repeat the sign at a break
            last.tokens += [Token(" "), *piece]
        elif _relations_in(piece) or following in _RELATIONS or not _has_relation(last):
            statements.append(Statement(piece))
        elif _NUMBERING.fullmatch("".join(written)):
            continue
        elif len(written) == 1 and len(written[0]) > 3 and written[0].font:
            last.remark += f" {written[0]}"
        else:
            last.loose += piece
    return statements


def _goes_on(last: Statement, piece: Tokens, following: str) -> bool:
    """Tell whether a piece continues the last statement. `following` is the token after the piece."""
    first = token_at(piece, 0)
    if first in _RELATIONS:
        return True
    starts_equation = _relations_in(piece) or following in _RELATIONS
    if starts_equation and is_about_derivative(Statement(piece).sides[0]) and _has_relation(last):
        return False
    if _is_unfinished(last):
        return True
    return first in (*_SIGNS, ")", "]", "^") and not last.loose


def _has_relation(statement: Statement) -> bool:
    return any(token in _RELATIONS for token in statement.tokens)


def _ending(statement: Statement) -> Tokens:
    """Give its last two tokens."""
    backwards = (token for token in reversed(statement.tokens) if token != " ")
    return list(islice(backwards, 2))[::-1]


def _is_unfinished(statement: Statement) -> bool:
    """Tell whether it ends in a sign that waits for more. The star of T^* does not."""
    ending = _ending(statement)
    return ending[-1] in (*_SIGNS, *_RELATIONS, "(", "[") and ending[0] not in ("^", "_")


def is_about_derivative(tokens: Tokens) -> bool:
    """Tell whether the tokens hold a derivative of any kind, such as one of second or fractional order."""
    written = re.sub(r"[{} ]", "", text_of(tokens).replace(r"\tau", "t"))
    is_marked = re.search(
        r"\\d?dot(?![a-z]*s)|(\\frac|/).{0,200}(d|\\partial)t|\\partial_t|D(_t)?\^|\^C_?0?D|''|^\w'[\w()]*\+\w'",
        written,
    )
    return bool(is_marked or differentiated(tokens))


def _is_prose(token: Token) -> bool:
    return token.font == "prose" and not _UNIT.fullmatch(token)


def _relations_in(tokens: Tokens) -> list[int]:
    is_nested = nested(tokens)
    return [position for position, token in enumerate(tokens) if token in _RELATIONS and not is_nested[position]]


def nested(tokens: Tokens) -> list[bool]:
    """Tell of each token whether it lies in braces, in an environment or in the brackets of piecewise()."""
    marks = []
    groups = brackets = 0
    previous = ""
    for token in tokens:
        if token == "{" or token.startswith(r"\begin{"):
            groups += 1
        elif token == "}" or token.startswith(r"\end{"):
            groups -= 1
        elif token in ("(", ")") and (brackets or previous == "piecewise"):
            brackets += _DEPTH_CHANGE[token]
        marks.append(groups > 0 or brackets > 0)
        previous = token
    return marks


def _unwrapped(tokens: Tokens) -> Tokens:
    """Give the tokens with each environment that only lays equations out turned into a break between rows."""
    kept: Tokens = []
    is_layout: list[bool] = []
    position = 0
    while position < len(tokens):
        token = tokens[position]
        position += 1
        layout = _LAYOUT.fullmatch(token)
        if layout and layout[1] == "begin":
            before = without_spaces(kept[-20:])
            if before[-1:] == [r"\{"]:
                before.pop()
            is_layout.append(not before or before[-1] not in (*_RELATIONS, *_SIGNS, "(", "["))
            if is_layout[-1]:
                while kept[-1:] in ([" "], [r"\{"]):
                    kept.pop()
                position = after_option(tokens, position)
                if layout[2] in ("array", "alignedat", "tabular"):
                    _, position = argument(tokens, position)
                token = Token(r"\\")
        elif layout and is_layout and is_layout.pop():
            token = Token(r"\\")
        elif token == r"\\":
            position = after_option(tokens, position)
        elif token == "}" and kept[-1:] == ["{"] and kept[-2:-1] not in (["^"], ["_"], ["}"], [r"\frac"]):
            kept.pop()  # {} only adjusts spacing
            continue
        kept.append(token)
    if token_at(kept, 0) == r"\{" and r"\}" not in kept:
        return kept[kept.index(Token(r"\{")) + 1 :]
    return kept


def _pieces(tokens: Tokens) -> list[Tokens]:
    """Give the tokens cut at rows, columns, wide spaces, punctuation and words."""
    pieces: list[Tokens] = [[]]
    brackets = 0
    for position, is_nested in enumerate(nested(tokens)):
        token = tokens[position]
        brackets += _DEPTH_CHANGE.get(token, 0)
        if token in _RELATIONS and not is_nested:
            brackets = 0  # so that one unclosed bracket spoils one equation
        if is_nested:
            pieces[-1].append(token)
        elif _is_prose(token):
            pieces += [[token], []]
        elif token in _SOFT_BREAKS or (brackets <= 0 and _is_hard_break(tokens, position)):
            pieces.append([])
        else:
            pieces[-1].append(token)
    return [piece for piece in pieces if token_at(piece, 0)]


def _is_hard_break(tokens: Tokens, position: int) -> bool:
    is_in_number = tokens[position] in ".," and "".join(tokens[position + 1 : position + 2]).isdigit()
    return tokens[position] in _HARD_BREAKS and not is_in_number
