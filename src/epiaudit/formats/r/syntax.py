"""The syntax of R: statements with the blocks around them, vectors and calls. Nothing is evaluated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.formats.assignments import DEPTH_CHANGE, comma_separated

NAME = r"[^\W\d][\w.]{0,200}+"
ASSIGNMENT = re.compile(
    rf"(?P<key>(?:deriv|initial|update|dim)\([^()]*\)|{NAME}(?:\[[0-9]+\])?) ?(?:<<?-|=(?!=)) ?(.+)"
)
BY_POSITION = re.compile(rf"({NAME})\[\[?([0-9]{{1,4}})\]\]?")
_PIECE = re.compile(r"""#.*|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|[][(){};\n]|[^][(){};\n#"']+|["']""")
_CONTROL = re.compile(r"(?:if|else|for|while|repeat)\b")
_SOLVER = re.compile(r"(?<![\w.])(?:ode|lsod[ae]r?|lsodes|vode|rk4?|euler|radau)\(")
_IFELSE = re.compile(r"(?<![\w.])ifelse ?\(")
_VECTOR = re.compile(r"(?:(?<![\w.])(?:c|list)|\$new)\(")
_MOST_CALLS = 20  # of one kind that are looked into, in one statement
_BARE_HEADER = re.compile(r"else|(?:(?:else )?if|for|while|.*\bfunction) ?\((?:[^()]|\([^()]*\))*+\)")


@dataclass(frozen=True)
class Statement:
    text: str
    line: int
    headers: tuple[str, ...]  # what stands before each brace around it, outermost first

    @property
    def function(self) -> str:
        """The header of the function that holds the statement, or nothing."""
        for header in reversed(self.headers):
            if re.search(r"\bfunction ?\(", header):
                return header
        return ""

    @property
    def arguments(self) -> list[str]:
        """The arguments of the function that holds it: for deSolve, the time, the states and the parameters."""
        return re.findall(NAME, self.function.rpartition("function")[2].partition(")")[0])

    @property
    def is_conditional(self) -> bool:
        """Whether it may run never or many times."""
        return any(_CONTROL.match(text) for text in (*self.headers, self.text))


def statements_of(code: str) -> list[Statement]:
    """The statements, on one line each and without comments. As in R, a break ends one only where it is complete."""
    statements: list[Statement] = []
    headers: list[str] = []  # of the open braces
    outer_depths: list[int] = []  # how many brackets were open before each of them
    text, depth, line, first_line = "", 0, 1, 1
    for piece in _PIECE.findall(code):
        if not text:
            first_line = line
        if piece == "\n":
            line += 1
        if piece == "{":
            headers.append(text.strip())
            outer_depths.append(depth)
            text, depth = "", 0
        elif piece in ("}", ";") or (piece == "\n" and depth <= 0 and _is_complete(text.strip())):
            if text.strip(" )"):
                statements.append(Statement(text.strip(), first_line, tuple(headers)))
            text, depth = "", 0
            if piece == "}" and headers:
                headers.pop()
                depth = outer_depths.pop()
        elif not piece.startswith("#") and (text or piece.strip()):
            depth += DEPTH_CHANGE.get(piece, 0)
            spaced = re.sub(r"\s+", " ", piece)
            text += spaced.lstrip() if text.endswith(" ") else spaced
        _require_small(line, text, len(statements), len(headers))
    if text.strip(" )"):
        statements.append(Statement(text.strip(), first_line, tuple(headers)))
    return statements


def _is_complete(text: str) -> bool:
    is_header = len(text) < 300 and _BARE_HEADER.fullmatch(text)
    return not text.endswith(tuple("+-*/^=,&|<>%~")) and not is_header


def _require_small(line: int, text: str, statements: int, blocks: int) -> None:
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(f"line {line}: a statement passes the limit of {limits.FORMULA_CHARACTERS:,} characters.")
    if statements > limits.STATEMENTS:
        raise InputError(f"line {line}: there are more than the limit of {limits.STATEMENTS:,} statements.")
    if blocks > limits.BRACKET_NESTING:
        raise InputError(f"line {line}: brackets are nested deeper than the limit of {limits.BRACKET_NESTING}.")


def plain_name(name: str) -> str:
    """A name such as birth.rate or y[1] as birth_rate or y_1."""
    return re.sub(r"[.\[]", "_", name).removesuffix("]")


def unwrapped(text: str) -> str:
    """The text without an as.numeric() or unname() around it."""
    return re.sub(r"^(?:as\.numeric|unname)\((.*)\)$", r"\1", text)


def solver_arguments(text: str) -> dict[str, str]:
    """The arguments of a call such as ode(init, times, func = sir, parms = p), by their names."""
    call = _SOLVER.search(text)
    if not call:
        return {}
    named, unnamed = {}, []
    for argument in comma_separated(_bracketed(text, call.end())):
        if parts := re.fullmatch(r" ?(\w+) ?=(.*)", argument):
            name = "parms" if parts[1] in ("par", "parm") else parts[1]
            named[name] = parts[2].strip()
        else:
            unnamed.append(argument.strip())
    roles = [role for role in ("y", "times", "func", "parms") if role not in named]
    return named | dict(zip(roles, unnamed, strict=False))


def with_piecewise(text: str) -> str:
    """The text with each ifelse(test, yes, no) as piecewise(yes, test, no), the innermost first."""
    for call in list(_IFELSE.finditer(text))[:_MOST_CALLS][::-1]:
        inside = _bracketed(text, call.end())
        arguments = comma_separated(inside)
        if len(arguments) != 3:
            raise InputError("ifelse() takes a test and two values.")
        test, yes, no = arguments
        if "|" in test or "&" in test:
            test = _joined_test(test)
        text = f"{text[: call.start()]}piecewise({yes}, {test}, {no}{text[call.end() + len(inside) :]}"
    return text


def _joined_test(test: str) -> str:
    """A test such as a > 1 & a < 2, with and() and or() as functions."""
    if "(" in test:
        raise InputError("write a test that holds & or | without brackets.")
    cases = [f"and({re.sub('&+', ',', case)})" for case in re.split("[|]+", test)]
    return f"or({', '.join(cases)})"


def vectors_in(text: str) -> Iterator[list[str]]:
    """The entries of each c(), list() or odin's $new() in a statement."""
    for opening in list(_VECTOR.finditer(text))[:_MOST_CALLS]:
        yield [entry.strip() for entry in comma_separated(_bracketed(text, opening.end()))]


def _bracketed(text: str, start: int) -> str:
    """What stands between the bracket just before `start` and its partner."""
    depth = 1
    for bracket in re.finditer("[()]", text[start:]):
        depth += DEPTH_CHANGE[bracket[0]]
        if not depth:
            return text[start : start + bracket.start()]
    return text[start:]
