"""LaTeX as a list of tokens, and its mathematics without what only changes the look. Nothing here runs TeX."""

from __future__ import annotations

import re

from epiaudit import limits
from epiaudit.errors import InputError, place, require_shallow
from epiaudit.model.notation import GREEK, plain

PARAGRAPH = r"\par"
# A comment takes the end of its line with it, unless a blank line follows.
_TOKEN = re.compile(r"(?s)%[^\n]*(?:\n[ \t]*+(?!\s))?|\\(?:begin|end) *\{[\w*@ ]+\}|\\[A-Za-z@]+|\\.|\$\$|\s+|.")
_OPTION = re.compile(r" ?\[(?:[tcb]|-?[0-9.]* ?(?:pt|em|ex|mm|cm|in|\\[a-z]+) ?)\]")
BRACKETS = {"(": ")", "[": "]", r"\{": r"\}"}


def commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


_SIZES = commands(
    "left right middle mleft mright big bigl bigr bigm Big Bigl Bigr Bigm bigg biggl biggr biggm Bigg Biggl Biggr Biggm"
)
_SPACES = commands(", ; : ! > / thinspace medspace thickspace enspace xspace space") | {"\\ ", "\\\n", "~", PARAGRAPH}
_INVISIBLE = commands(
    "displaystyle textstyle scriptstyle nonumber notag limits nolimits allowbreak displaybreak small footnotesize "
    "scriptsize normalsize large Large hfill relax boxed lefteqn shoveleft shoveright mathop mathord "
    "smash protect mathstrut strut noindent centering smallskip medskip bigskip hline rm it bf sf"
)
_WITHOUT_ARGUMENT = commands("label tag hspace vspace phantom hphantom vphantom color textcolor noalign footnote")
_WITHOUT_ARGUMENT |= commands("cite citep citet cline rowcolor cellcolor")
_UPRIGHT = commands("mathrm text textrm textnormal textup mbox hbox operatorname mathsf textsf mathtt texttt textsc")
_FONTS = dict.fromkeys(_UPRIGHT, "upright") | dict.fromkeys(commands("mathit textit emph mathnormal"), "italic")
_FONTS |= dict.fromkeys(commands("mathbf textbf boldsymbol bm pmb"), "bold")
_FONTS |= dict.fromkeys(commands("mathcal mathscr mathfrak mathbb"), "script")
_TEXT = commands("text textrm textnormal textup mbox hbox textit textbf emph intertext shortintertext")
_SWITCHES = {r"\rm": r"\mathrm", r"\it": r"\mathit", r"\bf": r"\mathbf", r"\cal": r"\mathcal", r"\sf": r"\mathsf"}
_PROSE = re.compile(r"(?i)and|or|where|with|for|if|when|otherwise|(day|week|month|year|hour|yr)s?")
# The commands that mean the same as a plain token.
_SYNONYMS = {
    r"\frac": "dfrac tfrac cfrac nicefrac sfrac",
    "*": "cdot times ast star bullet centerdot cdotp",
    "/": "div slash",
    "<=": "le leq leqslant leqq",
    ">=": "ge geq geqslant geqq",
    "!=": "ne neq",
    "<": "lt",
    ">": "gt",
    "=": "equiv coloneqq triangleq doteq eqqcolon",
    "'": "prime",
    "|": "vert lvert rvert",
    "[": "lbrack",
    "]": "rbrack",
    r"\{": "lbrace",
    r"\}": "rbrace",
    r"\quad": "qquad",
    r"\\": "cr newline",
    "d": "dd dif",
    "R": "Re",
    "ell": "ell",
    r"\dot": "Dot",
}
_GREEK_NAMES = frozenset(GREEK.values())
_PLAIN_SPELLINGS = GREEK | {command: token for token, names in _SYNONYMS.items() for command in commands(names)}
_PLAIN_SPELLINGS |= {f"\\{shape}{name}": name for name in _GREEK_NAMES for shape in ("", "up")}
_PLAIN_SPELLINGS |= {f"\\var{name}": name for name in _GREEK_NAMES if name.istitle()}
_PLAIN_SPELLINGS |= dict.fromkeys(_SPACES, " ")


class Token(str):
    """A character, a command or a word, with its `place` in the files and the `font` in which it is set."""

    place: str
    font: str

    def __new__(cls, text: str, place: str = "", font: str = "") -> Token:
        token = super().__new__(cls, text)
        token.place, token.font = place, font
        return token


Tokens = list[Token]


def tokens_of(text: str, file: str = "") -> Tokens:
    r"""Cut a text into tokens, without its comments. Any run of white space is one token.

    >>> tokens_of(r"\begin{align}\mu  S % deaths")
    ['\\begin{align}', '\\mu', ' ', 'S', ' ']
    """
    tokens: Tokens = []
    line, where = 1, place(1, file=file)
    for written in _TOKEN.findall(text):
        if written.isspace():
            tokens.append(Token(PARAGRAPH if written.count("\n") > 1 else " ", where))
        elif written[0] != "%":
            tokens.append(Token(written if len(written) < 3 else "".join(written.split()), where))
        if "\n" in written:
            line += written.count("\n")
            where = place(line, file=file)
    return tokens


def text_of(tokens: Tokens) -> str:
    """Give the tokens as text, for a message."""
    return " ".join("".join(f"\\{token} " if token in _GREEK_NAMES else token for token in tokens).split())


def unknown_command(tokens: Tokens) -> str:
    """Say why the first token cannot be read, if it is a command that means nothing to us."""
    if tokens and tokens[0].font == "unexpanded":
        return f"the macro {tokens[0]} is too involved to be expanded without TeX. Write its meaning here."
    if tokens and re.fullmatch(r"\\[A-Za-z]+", tokens[0]) and tokens[0] != r"\frac":
        return f"{tokens[0][:40]} is not supported, and no macro of that name was found."
    return ""


def after_spaces(tokens: Tokens, position: int) -> int:
    while position < len(tokens) and tokens[position] == " ":
        position += 1
    return position


def after_option(tokens: Tokens, position: int) -> int:
    r"""Pass over an option of layout, such as the [4pt] of \\[4pt] or the [t] of an array."""
    is_option = _OPTION.match("".join(tokens[position : position + 20]))
    return tokens.index(Token("]"), position) + 1 if is_option else position


def token_at(tokens: Tokens, position: int) -> str:
    """Give the first token from this position that is not a space, or nothing at the end."""
    position = after_spaces(tokens, position)
    return tokens[position] if position < len(tokens) else ""


def enclosed(tokens: Tokens, start: int, closing: str) -> tuple[Tokens, int]:
    """Give what lies between the bracket at `start` and its partner, and the position after them."""
    depth = 1
    for position in range(start + 1, len(tokens)):
        if tokens[position] == closing:
            depth -= 1
        elif tokens[position] == tokens[start]:
            depth += 1
            require_shallow(depth)
        if depth == 0:
            return tokens[start + 1 : position], position + 1
    raise InputError(f"unclosed bracket '{tokens[start]}' in '{text_of(tokens[start : start + 30])}'. Add '{closing}'.")


def argument(tokens: Tokens, position: int) -> tuple[Tokens, int]:
    """Give a command's argument as TeX takes it, one token or a group in braces, and the position after it."""
    position = after_spaces(tokens, position)
    if position == len(tokens):
        raise InputError(f"the formula ends too soon, after '{text_of(tokens[-20:])}'.")
    if tokens[position] == "{":
        return enclosed(tokens, position, "}")
    return [tokens[position]], position + 1


def without_spaces(tokens: Tokens) -> Tokens:
    return [token for token in tokens if token != " "]


def bare(tokens: Tokens, depth: int = 0) -> Tokens:
    r"""Give mathematics without sizes, labels and colours. A name is one token, and so are words of prose.

    >>> bare(tokens_of(r"\left(\mathit{cfr}\cdot\mu\right)\label{a}\text{ for all }"))
    ['(', 'cfr', '*', 'mu', ')', 'for all']
    """
    if depth > limits.BRACKET_NESTING:
        raise InputError(f"fonts are nested deeper than the limit of {limits.BRACKET_NESTING}.")
    kept: Tokens = []
    position = 0
    while position < len(tokens):
        token = tokens[position]
        position += 1
        if token in _SIZES:
            if token_at(tokens, position) == ".":
                position = after_spaces(tokens, position) + 1
        elif token in _WITHOUT_ARGUMENT:
            if token_at(tokens, position) == "*":
                position += 1
            _, position = argument(tokens, position)
        elif token in (r"\overset", r"\stackrel"):
            above, position = argument(tokens, position)
            if "".join(bare(above, depth + 1)).strip() in (".", "*"):
                kept.append(Token(r"\dot", token.place))
            elif "=" not in tokens[position : position + 3]:  # words above an equals sign are dropped
                kept.append(token)
        elif token in (r"\multicolumn", r"\multirow"):
            content, position = argument(tokens, argument(tokens, argument(tokens, position)[1])[1])
            kept += bare(content, depth + 1)
        elif token in (r"\ensuremath", r"\num", r"\si"):
            content, position = argument(tokens, position)
            kept += bare(content, depth + 1)
        elif token in (r"\underbrace", r"\overbrace"):
            content, position = argument(tokens, position)
            kept += _in_braces(bare(content, depth + 1))
            if token_at(tokens, position) in ("_", "^"):
                _, position = argument(tokens, after_spaces(tokens, position) + 1)
        elif token in _FONTS or token in _TEXT:
            content, position = argument(tokens, position)
            kept += _in_font(token, bare(content, depth + 1))
        elif token == "{" and token_at(tokens, position) in _SWITCHES:
            font = _SWITCHES[token_at(tokens, position)]
            content, position = enclosed(tokens, position - 1, "}")
            content = content[after_spaces(content, 0) + 1 :]
            kept += _in_braces(_in_font(font, bare(content[after_spaces(content, 0) :], depth + 1)))
        elif token == "=" and kept and kept[-1] in ("<", ">", "!", ":", "="):
            kept[-1] = Token(kept[-1].strip(":=") + "=", token.place)
        elif token not in _INVISIBLE:
            kept += _plain_tokens(token)
    return kept


def _plain_tokens(token: Token) -> Tokens:
    if token in _PLAIN_SPELLINGS:
        return [Token(_PLAIN_SPELLINGS[token], token.place)]
    if token.isascii() or len(token) > 1:
        return [token]
    # Pasted signs: a minus, a raised digit, a styled letter.
    characters = re.findall(r"[<>]=|.", plain(token).replace("^(", "^{").replace(")", "}"))
    return [Token(GREEK.get(character, character), token.place) for character in characters]


def _in_braces(tokens: Tokens) -> Tokens:
    return [Token("{"), *tokens, Token("}")]


def _in_font(command: str, content: Tokens) -> Tokens:
    """Give one token for a word or for prose. Anything else keeps its tokens."""
    written = "".join(content).replace(r"\_", "_")
    letters = without_spaces(content)
    if not letters:
        return content
    where, font = letters[0].place, _FONTS.get(command, "upright")
    if len(letters) == 1 and letters[0].isidentifier():
        return [Token(letters[0], where, font)]
    is_spelt_out = all(len(token) == 1 or token == r"\_" for token in letters) and "_" not in letters
    if _PROSE.fullmatch(written.strip()) and command != r"\operatorname":
        return [Token(written.strip(), where, "prose")]
    if is_spelt_out and written.isidentifier() and "intertext" not in command:
        return [Token(written, where, font)]
    is_text = command in _TEXT and re.search(r"[^\W\d]", written)
    if is_text or (is_spelt_out and re.search("[a-z]{2} +[a-z]{2}", written)):
        return [Token(written.strip(), where, "prose")]
    return _in_braces(content)
