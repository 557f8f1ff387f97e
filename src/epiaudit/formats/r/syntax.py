"""The grammar of R, as the R Language Definition gives it, parsed by the precedence of its operators."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from epiaudit import limits
from epiaudit.errors import InputError, require_shallow

_TOKEN = re.compile(
    r"""[^\S\n]+|\#.*
    |(?P<exotic>0[xX]\w+|[0-9.]++i|[rR]["']-*[({\[][\s\S]{0,9999}?[)}\]]-*["'])
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?:Inf|NaN|NA|NA_real_)(?![\w.]))L?
    |(?P<keyword>if|else|for|in|while|repeat|function|break|next)(?![\w.])
    |(?P<name>(?:[^\W\d]|\.)[\w.]*|`[^`\n]+`)
    |(?P<string>"(?:[^"\\]|\\[\s\S])*+"|'(?:[^'\\]|\\[\s\S])*+')
    |(?P<sign>%[^%\n]{0,40}%|<<?-|->>?|:::?|[<>=!:]=|&&|\|[|>]|\*\*|\[\[|[\s\S])""",
    re.VERBOSE,
)
_LEVELS = ["?", "=", "<- <<- :=", "-> ->>", "~", "| ||", "& &&", "!", "< <= > >= == !=", "+ -", "* /", "% |>", ":", "±"]
_POWER = {sign: level for level, signs in enumerate([*_LEVELS, "^ **"], start=1) for sign in signs.split()}
_PREFIXES = {"-": "±", "+": "±", "!": "!", "~": "~", "?": "?"}
_FROM_THE_RIGHT = ("=", "<-", "<<-", "^", "**")
_RESPELT = {"=": "<-", "**": "^", "%>%": "|>"}
_CHUNK = re.compile(r"(?ms)^[ \t]*```+ ?(\{[rR]\b[^\n]*|[rR] *)\n(.*?)^[ \t]*```")
_NOT_RUN = re.compile(r"\A.*\beval ?= ?F|(?m:^#\| *eval: *false)")


class Node(NamedTuple):
    """A piece of code. Its `kind` is number, string, name, empty, call, exotic (as 1i is), or a sign or keyword.

    A call, an index and a function have a name, often blank, for each of their `parts`. The first part is what is
    called, what is indexed, or the body.
    """

    kind: str
    line: int
    text: str = ""
    parts: tuple[Node, ...] = ()
    names: tuple[str, ...] = ()

    @property
    def called(self) -> str:
        """The name of the function, if this is a call."""
        return self.parts[0].text if self.kind == "call" else ""

    @property
    def arguments(self) -> list[tuple[str, Node]]:
        return list(zip(self.names[1:], self.parts[1:], strict=True))

    def walk(self, into_functions: bool = True) -> Iterator[Node]:
        """Yield this node and all that it holds."""
        yield self
        for part in self.parts if into_functions or self.kind != "function" else ():
            yield from part.walk(into_functions)

    def assigned(self, kinds: tuple[str, ...] = ("<-", "<<-", "for", "%<>%"), into_functions: bool = False) -> set[str]:
        """Find the variables that this code may change, in whole or in part."""
        return {node.parts[0].variable for node in self.walk(into_functions) if node.kind in kinds}

    @property
    def variable(self) -> str:
        """The variable that an assignment to this changes: x for x, x[1] and names(x)."""
        inner = self.parts[1:] if self.kind == "call" else self.parts
        return inner[0].variable if inner else self.text


def parsed(text: str) -> Node:
    """Parse a script, or the R chunks of an R Markdown or Quarto document, as one block."""
    return _Parser(_code_in(text)).block("end", line=1)


def _code_in(text: str) -> str:
    """Keep the chunks that are run, each on its own lines. If there is none, keep all the fenced code."""
    fences = list(_CHUNK.finditer(text))
    code, position = "", 0
    run = [fence for fence in fences if fence[1].startswith("{") and not _NOT_RUN.search(fence[0])]
    for chunk in run or fences:
        code += "\n" * text.count("\n", position, chunk.start(2)) + chunk[2]
        position = chunk.end(2)
    return code if fences else text


def _tokens(code: str) -> Iterator[Node]:
    line = 1
    for match in _TOKEN.finditer(code):
        if match.lastgroup in ("sign", "keyword"):
            yield Node(match[0], line)
        elif match.lastgroup:
            text = match[match.lastgroup]
            yield Node(match.lastgroup, line, text[1:-1] if text[0] in "`'\"" else text)
        line += match[0].count("\n")
    while True:
        yield Node("end", line)


class _Parser:
    def __init__(self, code: str) -> None:
        self._tokens = _tokens(code)
        self._ahead = [next(self._tokens)]
        self._open = ["{"]  # the brackets around this point; a line ends a statement only directly inside a brace
        self._statements = 0

    def _peek(self, past_lines: bool = False) -> Node:
        while self._ahead[-1].kind == "\n":
            self._ahead[1:] = [next(self._tokens)]
        return self._ahead[-1 if past_lines or self._open[-1] != "{" else 0]

    def _take(self, *kinds: str) -> Node:
        """Take the next token, on this line or a later one."""
        token = self._peek(past_lines=True)
        if kinds and token.kind not in kinds:
            raise _unexpected(token)
        self._ahead = [next(self._tokens)]
        return token

    def _enter(self, bracket: str) -> None:
        require_shallow(len(self._open))
        self._open.append(bracket)

    def _leave(self, bracket: str) -> None:
        self._take(bracket)
        self._open.pop()

    def block(self, end: str, line: int) -> Node:
        statements: list[Node] = []
        while (first := self._peek(past_lines=True)).kind != end:
            if first.kind == ";":
                self._take()
                continue
            statement = self._expression()
            if self._peek().kind not in ("\n", ";", end):
                raise _unexpected(self._peek())
            is_stray = first.kind in ("+", "-") and self._peek(past_lines=True).kind != "}"
            if is_stray and statements and statements[-1].kind == "<-":
                statement = statements.pop()
                statement = statement._replace(parts=(statement.parts[0], Node("stray sign", first.line)))
            statements.append(statement)
            self._statements += 1
            if self._statements > limits.STATEMENTS:
                raise InputError(f"there are more than the limit of {limits.STATEMENTS:,} statements.", first.line)
        return Node("{", line, parts=tuple(statements))

    def _expression(self, least_power: int = 0) -> Node:
        left = self._operand()
        while True:
            sign = self._peek().kind
            power = _POWER.get("%" if sign[0] == "%" else sign, -1)
            if sign in ("(", "[", "[["):
                self._take()
                left = self._with_arguments(sign, left)
            elif sign in ("$", "@", "::", ":::"):
                self._take()
                name = self._take("name", "string")
                is_entry = sign in ("$", "@")
                left = Node(sign, left.line, parts=(left, name)) if is_entry else name._replace(kind="::")
            elif power >= least_power and sign not in ("!", "±"):
                self._take()
                left = _joined(sign, left, self._expression(power + (sign not in _FROM_THE_RIGHT)))
            else:
                return left

    def _operand(self) -> Node:
        token = self._take()
        match token.kind:
            case "number" | "string" | "name" | "exotic" | "break" | "next":
                return token
            case sign if sign in _PREFIXES:
                return token._replace(parts=(self._expression(_POWER[_PREFIXES[sign]]),))
            case "(":
                return self._bracketed()
            case "{":
                self._enter("{")
                block = self.block("}", token.line)
                self._leave("}")
                return block
            case "function" | "\\":
                self._take("(")
                head = self._with_arguments("(", token)
                formals = [(name, part) if name else (part.text, Node("empty", 0)) for name, part in head.arguments]
                names, parts = zip(("", self._expression()), *formals, strict=True)
                return Node("function", token.line, "", parts, names)
            case "if" | "while":
                self._take("(")
                parts = self._bracketed(), self._expression()
                if token.kind == "if" and self._peek(past_lines=True).kind == "else":
                    self._take()
                    parts += (self._expression(),)
                return token._replace(parts=parts)
            case "for":
                _, variable, _ = self._take("("), self._take("name"), self._take("in")
                return token._replace(parts=(variable, self._bracketed(), self._expression()))
            case "repeat":
                return token._replace(parts=(self._expression(),))
        raise _unexpected(token)

    def _bracketed(self) -> Node:
        self._enter("(")
        inside = self._expression()
        self._leave(")")
        return inside

    def _with_arguments(self, bracket: str, head: Node) -> Node:
        self._enter(bracket)
        closing = ")" if bracket == "(" else "]"
        arguments = [] if self._peek().kind == closing else [self._argument(closing)]
        while self._peek().kind == ",":
            self._take()
            arguments.append(self._argument(closing))
        if bracket == "[[":
            self._take("]")
        self._leave(closing)
        names, parts = zip(("", head), *arguments, strict=True)
        return Node("call" if bracket == "(" else bracket, head.line, "", parts, names)

    def _argument(self, closing: str) -> tuple[str, Node]:
        if self._peek().kind in (",", closing):
            return "", Node("empty", self._peek().line)
        first = self._expression(_POWER["<-"])
        if self._peek().kind != "=":
            return "", first
        self._take()
        return first.text, self._argument(closing)[1]


def _joined(sign: str, left: Node, right: Node) -> Node:
    """Join two operands, with one spelling for each operator. A pipe is the call that it stands for."""
    sign = _RESPELT.get(sign, sign)
    if sign in ("->", "->>"):
        return Node("<-" if sign == "->" else "<<-", left.line, parts=(right, left))
    if sign == "|>" and right.kind == "call" and not any(part.text in (".", "_") for part in right.parts):
        return right._replace(parts=(right.parts[0], left, *right.parts[1:]), names=("", *right.names))
    return Node(sign, left.line, parts=(left, right))


def _unexpected(token: Node) -> InputError:
    what = "end of the code" if token.kind == "end" else f"'{(token.text or token.kind)[:40]}'"
    return InputError(f"this is not valid R: unexpected {what}. Check the brackets and commas before it.", token.line)
