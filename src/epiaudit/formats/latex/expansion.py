r"""A manuscript's tokens with its own simple macros expanded, and the files of its \input put in."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.files import decoded, file_beside, read_bytes
from epiaudit.formats.latex.tokens import Token, Tokens, commands, tokens_of, without_spaces

_DEFINERS = commands("newcommand renewcommand providecommand DeclareRobustCommand DeclareMathOperator")
_PROGRAM = re.compile(r"\\(if(?!f$)|@|csname|futurelet|the$|mathchoice|[egx]?def$|let$)")
_NOT_SET = re.compile(
    r"(?ms)^[^%\n]*?\\begin\{(verbatim|Verbatim|lstlisting|minted|comment|tikzpicture)\}.*?(?:\\end\{\1\}|\Z)"
)


@dataclass(frozen=True)
class _Macro:
    body: Tokens
    arguments: int = 0
    default: Tokens | None = None  # of the first argument, which is then optional


def expanded(text: str, folder: Path | None) -> tuple[Tokens, list[str]]:
    r"""Give the tokens that TeX would set, and a notice for each file that was not read.

    >>> "".join(expanded(r"\newcommand{\half}[1]{\frac{#1}{2}}\half{x}", None)[0])
    '\\frac{x}{2}'
    """
    expansion = _Expansion(folder)
    expansion.push(_source_tokens(text), depth=0)
    return expansion.run(), expansion.notices


def _source_tokens(text: str, file: str = "") -> Tokens:
    return tokens_of(_NOT_SET.sub(lambda code: "%\n" * code[0].count("\n"), text), file)


@dataclass
class _Expansion:
    folder: Path | None
    waiting: list[tuple[Token, int]] = field(default_factory=list)  # last first, each with its depth of expansion
    macros: dict[str, _Macro | None] = field(default_factory=dict)  # None for one that we cannot expand
    notices: list[str] = field(default_factory=list)
    pushed: int = 0
    files: int = 0

    def push(self, tokens: Tokens, depth: int) -> None:
        self.pushed += len(tokens) + 1
        if self.pushed > limits.LATEX_TOKENS:
            raise InputError(f"with its macros expanded, the text passes the limit of {limits.LATEX_TOKENS:,} tokens.")
        self.waiting += [(token, depth) for token in reversed(tokens)]

    def run(self) -> Tokens:
        done: Tokens = []
        while self.waiting:
            token, depth = self.waiting.pop()
            if token == r"\end{document}" and depth == 0:  # that of a \subfile ends nothing
                break
            if token == r"\begin{document}" and token not in done[:1]:
                done = [token]
            elif token in _DEFINERS:
                self._new_command(token)
            elif token in (r"\def", r"\gdef"):
                self._def()
            elif token == r"\let":
                self._let()
            elif token == r"\iffalse":
                self._skip_false_branch()
            elif token in self.macros and token.font != "built in":
                done += self._expand(token, depth)
            elif token in (r"\input", r"\include", r"\subfile", r"\usepackage"):
                self._input(token, depth)
            else:
                done.append(token)
        return done

    def _next(self) -> str:
        """Drop any spaces, and show the token that then comes next, or nothing at the end."""
        while self.waiting:
            token, _ = self.waiting[-1]
            if token != " ":
                return token
            self.waiting.pop()
        return ""

    def _until(self, closing: str) -> Tokens:
        """Give the tokens up to a closing one that is outside all braces. That one is dropped."""
        taken: Tokens = []
        braces = 0
        while self.waiting:
            token, _ = self.waiting.pop()
            if token == closing and braces <= 0:
                break
            if token == "{":
                braces += 1
            elif token == "}":
                braces -= 1
            taken.append(token)
        return taken

    def _argument(self) -> Tokens:
        if not self._next():
            return []
        token, _ = self.waiting.pop()
        return self._until("}") if token == "{" else [token]

    def _optional(self) -> Tokens | None:
        if self._next() != "[":
            return None
        self.waiting.pop()
        return self._until("]")

    def _new_command(self, definer: Token) -> None:
        if self._next() == "*":
            self.waiting.pop()
        name = "".join(without_spaces(self._argument()))
        count = "".join(without_spaces(self._optional() or []))
        default = self._optional()
        body = self._argument()
        if definer == r"\DeclareMathOperator":
            body = [Token(r"\operatorname"), Token("{"), *body, Token("}")]
        if definer != r"\providecommand" or name not in self.macros:
            self._define(name, _Macro(body, int(count) if re.fullmatch("[1-9]", count) else 0, default))

    def _define(self, name: str, macro: _Macro, is_simple: bool = True) -> None:
        r"""Keep the branch of an \ifmmode that is for mathematics. Any other programming makes a macro too involved."""
        body = [token for token in macro.body if token != r"\expandafter"]
        if body.count(Token(r"\ifmmode")) == body.count(Token(r"\else")) == body.count(Token(r"\fi")) == 1:
            del body[body.index(Token(r"\else")) : body.index(Token(r"\fi")) + 1]
            body = [token for token in body if token != r"\ifmmode"]
        if name.startswith("\\"):
            self.macros[name] = replace(macro, body=body) if is_simple and not any(map(_PROGRAM.match, body)) else None

    def _def(self) -> None:
        name = "".join(self._argument())
        pattern = "".join(without_spaces(self._until("{")))
        body = self._until("}")
        self._define(name, _Macro(body, len(pattern) // 2), is_simple="#1#2#3#4#5#6#7#8#9".startswith(pattern))

    def _let(self) -> None:
        name = "".join(self._argument())
        if self._next() == "=":
            self.waiting.pop()
        meaning = "".join(self._argument())
        if name.startswith("\\"):
            self.macros[name] = self.macros.get(meaning, _Macro([Token(meaning, font="built in")]))

    def _skip_false_branch(self) -> None:
        depth = 1
        while self.waiting and depth:
            token, _ = self.waiting.pop()
            if token == r"\fi" or (token == r"\else" and depth == 1):
                depth -= 1
            elif token.startswith(r"\if") and token not in (r"\iff", r"\ifthenelse"):
                depth += 1

    def _expand(self, name: Token, depth: int) -> Tokens:
        """Put a macro's meaning next in line. One that cannot be expanded is given back, and matters only if used."""
        if depth > limits.LATEX_MACRO_NESTING:  # as when it calls itself
            self.macros[name] = None
        macro = self.macros[name]
        if macro is None:
            return [Token(name, name.place, "unexpanded")]
        given = {}
        for number in range(1, macro.arguments + 1):
            if number == 1 and macro.default is not None:
                optional = self._optional()
                given["1"] = macro.default if optional is None else optional
            else:
                given[str(number)] = self._argument()
        body: Tokens = []
        for token in macro.body:
            if body[-1:] == ["#"] and token in given:
                body[-1:] = given[token]
            else:
                body.append(Token(token, name.place, token.font))
            if len(body) > limits.LATEX_TOKENS:
                break
        self.push(body, depth + 1)
        return []

    def _input(self, command: Token, depth: int) -> None:
        """Put another file next in line. A package is read only if it lies beside the manuscript."""
        self._optional()
        written = self._argument() if self._next() == "{" else self._until(" ")
        ending = ".sty" if command == r"\usepackage" else ".tex"
        name = "".join(written).removesuffix(r"\par").strip().removesuffix(ending) + ending
        try:
            if "\0" in name or len(name) > 200:
                raise InputError("this is not a file's name.")
            path = file_beside(name, self.folder)
            if not path.is_file():
                raise InputError("there is no such file.")
            text = decoded(read_bytes(path, limits.YAML_BYTES))
        except InputError as error:
            if ending == ".tex":
                self.notices.append(f"{name[:80]}, which {command.place} brings in, was not read: {error}")
            return
        self.files += 1
        if self.files > limits.LATEX_FILES or depth > limits.LATEX_MACRO_NESTING:
            limit = f"the limit of {limits.LATEX_FILES} files"
            raise InputError(f"a file brings itself in, or there are more than {limit}.", command.place)
        self.push(_source_tokens(text, name), depth + 1)
