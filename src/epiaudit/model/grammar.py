"""The grammar of a formula: from text to a syntax tree. Nothing here evaluates anything."""

import re
from collections.abc import Iterator
from functools import lru_cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from epiaudit.errors import InputError, require_shallow, require_short

Node = Tree[Token] | Token

FUNCTION_NAMES = ("sqrt", "exp", "log", "ln", "min", "max", "abs", "sin", "cos", "tan", "tanh", "floor", "ceil")
CONDITIONAL_NAMES = ("piecewise", "and", "or", "not")

_PARSER = Lark(
    rf"""
    ?start: sum | comparison
    comparison: sum RELATION sum
    ?sum: SIGN? product (SIGN SIGN? product)*
    ?product: power (OPERATOR signed | power)*
    ?signed: SIGN? power
    ?power: atom (_RAISED signed)?
    ?atom: NUMBER | NAME | call | "(" sum ")" -> round | "[" sum "]" -> square | "{{" sum "}}" -> curly
    call: FUNCTION ("(" _arguments ")" | "[" _arguments "]" | "{{" _arguments "}}")
    _arguments: start ("," start)*

    FUNCTION.2: /(?i:{"|".join(FUNCTION_NAMES + CONDITIONAL_NAMES)})(?= ?[(\[{{])/
    NAME: /[^\W\d]\w*/
    NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
    SIGN: "+" | "-"
    OPERATOR: "*" | "/"
    _RAISED.2: "^" | "**"
    RELATION: "<=" | ">=" | "==" | "!=" | "<" | ">"
    %ignore " "
    """,
    parser="lalr",
    lexer="basic",
)
_BRACKET_OR_SIGN = re.compile(r"[][(){}]|(?<![*/^])(?<![*/^] )(?<![0-9.][eE])[-+]")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


@lru_cache(maxsize=4096)
def syntax_tree(text: str) -> Node:
    """Give the tree of a formula that is already in plain characters."""
    if not text:
        raise InputError("the formula is empty.")
    require_short(text)
    check_brackets(text)
    try:
        return _PARSER.parse(text)
    except UnexpectedCharacters as error:
        raise _unexpected(text, error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise InputError(f"the formula ends too soon, after '{text[-20:]}'.") from None
        raise _unexpected(text, error.token.start_pos or 0) from None


def kind_of(node: Node) -> str:
    """Give the grammar's name for a node, such as NUMBER or product."""
    return node.type if isinstance(node, Token) else node.data


def is_function(name: str) -> bool:
    return name.lower() in (*FUNCTION_NAMES, *CONDITIONAL_NAMES)


def signed_terms(text: str) -> Iterator[tuple[str, str]]:
    """Give the sign and the text of each term outside all brackets. The text need not be a valid formula."""
    start, depth, sign = 0, 0, "+"
    for mark in _BRACKET_OR_SIGN.finditer(text):
        if mark[0] in "([{":
            depth += 1
        elif mark[0] in ")]}":
            depth -= 1
        elif depth == 0:
            yield sign, text[start : mark.start()]
            start, sign = mark.end(), mark[0]
    yield sign, text[start:]


def decimal_comma(text: str) -> InputError:
    return InputError(
        f"the comma in '{text}' is ambiguous: it may be a decimal comma or separate thousands. "
        "Write decimals with a point, as in 0.5, and thousands with no separator."
    )


def check_brackets(text: str) -> None:
    """Refuse a bracket that lacks its partner, and name it."""
    opened: list[int] = []
    for bracket in re.finditer(r"[][(){}]", text):
        if bracket[0] in _CLOSING:
            opened.append(bracket.start())
            require_shallow(len(opened))
        elif not opened or _CLOSING[text[opened.pop()]] != bracket[0]:
            raise InputError(
                f"the bracket '{bracket[0]}' in '{_around(text, bracket.start())}' matches no opening one. "
                "Remove it, or add its partner."
            )
    if opened:
        bracket_left = text[opened[-1]]
        raise InputError(
            f"unclosed bracket '{bracket_left}' in '{_around(text, opened[-1])}'. Add '{_CLOSING[bracket_left]}'."
        )


def _unexpected(text: str, position: int) -> InputError:
    if re.fullmatch(r"\d,\d", text[max(position - 1, 0) : position + 2]):
        return decimal_comma(_around(text, position))
    advice = {"=": " Write the right-hand side alone.", "%": " Write 5% as 0.05."}
    return InputError(f"unexpected '{text[position]}' in '{_around(text, position)}'.{advice.get(text[position], '')}")


def _around(text: str, position: int) -> str:
    return text[max(position - 25, 0) : position + 25]
