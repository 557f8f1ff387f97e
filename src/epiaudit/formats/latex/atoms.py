"""Mathematics as TeX holds it: a list of atoms, each a symbol with its scripts, or a fraction or bracket of more atoms.

What only changes the look is dropped here, so that the rest of the reader meets each notation in one form.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile

from epiaudit.errors import InputError, require_shallow
from epiaudit.formats.latex.tokens import PARAGRAPH, Stream, Token, Tokens, tokens_of
from epiaudit.model.grammar import FUNCTION_NAMES
from epiaudit.model.notation import GREEK, plain

BRACKETS = ("()", "[]", r"\{\}", "||", "{}")  # the texts of atoms that are pairs
UNPAIRED = ("(", ")", "[", "]", r"\{", r"\}", "|")
BREAKS = ("&", r"\\")
SIGNS = ("+", "-", "*", "/")
RELATIONS = ("=", "<", ">", "<=", ">=", "!=", r"\approx", r"\in", r"\sim", r"\simeq", r"\to")
LAYOUT_OPTION = re.compile(r" ?\[(?:[tcb]|-?[0-9.]* ?(?:pt|em|ex|mm|cm|in|\\[a-z]+) ?)\]")  # as the [4pt] of \\[4pt]


def _commands(meanings: dict[str, str]) -> dict[str, str]:
    """Turn a table of meanings, each with the names of its commands, into the meaning of each command."""
    return {f"\\{name}": meaning for meaning, names in meanings.items() for name in names.split()}


_GREEK = {f"\\{shape}{name}": name for name in GREEK.values() for shape in ("", "up")}
_GREEK |= {f"\\var{name}": name for name in GREEK.values() if name.istitle()} | {r"\ell": "ell"}
_SYNONYMS = {
    "": "displaystyle textstyle scriptstyle nonumber notag limits nolimits allowbreak displaybreak small footnotesize "
    "tiny scriptsize normalsize large Large hfill relax boxed lefteqn shoveleft shoveright mathop mathord smash qty "
    "protect mathstrut strut noindent centering smallskip medskip bigskip ensuremath expandafter num si SI ( )",
    " ": ", ; : ! > / thinspace medspace thickspace enspace xspace space hline toprule midrule bottomrule endhead "
    "endfirsthead addlinespace",
    r"\big": "left right middle mleft mright bigl bigr bigm Big Bigl Bigr Bigm bigg biggl biggr Bigg Biggl Biggr",
    r"\label": "tag hspace vspace phantom hphantom vphantom color textcolor noalign footnote cite citep citet cline "
    "rowcolor cellcolor",
    r"\frac": "dfrac tfrac cfrac nicefrac sfrac",
    r"\dv": "od odv pdv diff deriv derivative",
    "*": "cdot times ast star bullet centerdot cdotp",
    "/": "div slash",
    "<=": "le leq leqslant leqq",
    ">=": "ge geq geqslant geqq",
    "!=": "ne neq",
    "=": "equiv coloneqq triangleq doteq eqqcolon",
    "|": "vert lvert rvert",
    "&": "quad qquad",
    r"\\": "cr newline",
    "d": "dd dif",
}
_SPELLINGS = _commands(_SYNONYMS) | _GREEK | GREEK | dict.fromkeys(("\\ ", "~", "$", PARAGRAPH), " ")
_SPELLINGS |= _commands({"<": "lt", ">": "gt", "'": "prime", "R": "Re", r"\to": "rightarrow", r"\land": "wedge"})
_SPELLINGS |= _commands({"[": "lbrack", "]": "rbrack", r"\{": "lbrace", r"\}": "rbrace"})
_ACCENTS = _commands({"bar": "bar overline", "hat": "hat widehat", "tilde": "tilde widetilde", "dot": "dot Dot"})
_ACCENTS |= {f"\\{accent}": accent for accent in ("check", "breve", "underline", "ddot")}
_FONTS = _commands({"upright": "mathrm rm operatorname mathsf sf mathtt", "prose": "intertext shortintertext"})
_FONTS |= _commands({"upright": "text textrm textnormal textup textsc textsf texttt mbox hbox"})
_FONTS |= _commands({"italic": "mathit it textit emph mathnormal", "bold": "mathbf bf textbf boldsymbol bm pmb"})
_FONTS |= _commands({"script": "mathcal cal mathscr mathfrak mathbb"})
_MARKS = {"*": "star", "**": "starstar", "+": "plus", "-": "minus", r"\dagger": "dagger", r"\infty": "inf"}
_MARKS |= {r"\max": "max", r"\min": "min"}
_IN_SUBSCRIPTS = _MARKS | {",": "_", r"\_": "_", r"\to": "_to_", "1/2": "half"}
_NUMBER = r"[0-9]*\.?[0-9]+(,[0-9.]*[0-9])*(e[-+]?[0-9]+|E[-+]?[0-9]++(?! ?\w))?"  # 2E+3I is a sum
_WORD = re.compile(rf"[A-Za-z][A-Za-z0-9]*|{_NUMBER}|[<>!:=]=")
_ROWS = re.compile(r"\\begin\{(align(ed)?(at)?|split|gather(ed)?|multlined|eqnarray|equation|tabular)\*?\}")
_CASES = re.compile(r"\\begin\{([dr]?cases|array|matrix)\*?\}")  # these set rows too, unless they stand in a formula


@dataclass
class Atom:
    """A word, number, sign or command. A fraction, a pair of brackets and an environment hold their `parts`.

    What is `raised` may be a power or part of a name. The `font` is also "greek", "prose", "unit" or "unexpanded".
    """

    text: str
    place: str = ""
    font: str = ""
    parts: list[Atoms] = field(default_factory=list)
    lowered: str = ""
    raised: Atoms = field(default_factory=list)
    accents: tuple[str, ...] = ()
    is_spaced: bool = False  # from the atom before

    @property
    def is_name(self) -> bool:
        return self.text.isidentifier() and self.font not in ("prose", "unit")

    @property
    def is_run(self) -> bool:
        """Whether it is letters side by side, which may be one name or a product."""
        return self.is_name and len(self.text) > 1 and not self.font

    @property
    def name(self) -> str:
        return "_".join(filter(None, [self.text, self.lowered, *self.accents]))

    @property
    def label(self) -> str:
        """What is raised, as it would end a name. Empty if it can only be a power."""
        raised = printed(self.raised)
        return _MARKS.get(raised) or (raised.strip("()") if re.fullmatch(r"[^\W_]+|\([^\W_]+\)", raised) else "")

    @property
    def full_name(self) -> str:
        return f"{self.name}_{self.label}" if self.label else self.name


Atoms = list[Atom]


def atoms_of(tokens: Tokens) -> Atoms:
    r"""Read the tokens of some mathematics.

    >>> [atom.full_name for atom in atoms_of(tokens_of(r"\mathit{cfr}\cdot\bar\mu_1^*\label{a} bS_h"))]
    ['cfr', '*', 'mu_1_bar_star', 'bS_h']
    """
    spelt = [Token(_SPELLINGS[token], token.place) if token in _SPELLINGS else token for token in tokens]
    return _Parser([token for token in spelt if token]).closed_by("")


def written(atoms: Atoms) -> str:
    """Give atoms as LaTeX again."""
    pieces = []
    for atom in atoms:
        text = f"\\{atom.text}" if atom.font == "greek" else atom.text
        if text in BRACKETS:
            text = text[: len(text) // 2] + written(atom.parts[0]) + text[len(text) // 2 :]
        else:
            text += "".join(f"{{{written(part)}}}" for part in atom.parts)
        for accent in atom.accents:
            text = f"{text}'" if accent == "prime" else f"\\{accent}{{{text}}}"
        text += f"_{{{atom.lowered}}}" * bool(atom.lowered) + f"^{{{written(atom.raised)}}}" * bool(atom.raised)
        pieces += [" " * atom.is_spaced, text, " " * (text[1:].isalpha() and text[0] == "\\")]
    return " ".join("".join(pieces).split())


def printed(atoms: Atoms) -> str:
    """Give atoms in a form that can be compared: with no braces or spaces, and with Greek letters by their names."""
    return re.sub(r"(\\[A-Za-z]+)|[{} ]", lambda piece: _GREEK.get(piece[0], piece[1] or ""), written(atoms))


def texts(atoms: Atoms) -> list[str]:
    return [atom.text for atom in atoms]


class _Parser(Stream):
    depth = 0

    def closed_by(self, closing: str) -> Atoms:
        found = self._list()
        if (token := self.take()) != closing:
            raise InputError(f"an unclosed or unopened '{closing or token}' follows '{written(found[-9:])[:60]}'.")
        return found

    def _list(self) -> Atoms:
        """Read up to the end of the present group or environment."""
        found: Atoms = []
        while (token := self.peek()) not in ("", "}") and not token.startswith(r"\end{"):
            is_spaced = self.waiting[-1] == " "
            if token in ("_", "^", "'"):
                self._script(found)
            elif token.startswith(r"\begin{"):
                self._environment(found)
            elif token == r"\over" and self.take():
                return [Atom(r"\frac", parts=[found, self._nested(self._list)])]
            elif new := self._word() or self._nested(self._element):
                new[0].is_spaced |= is_spaced
                found += new
                self._pair_brackets(found)
        return found

    def _nested(self, read: Callable[[], Atoms]) -> Atoms:
        self.depth += 1
        require_shallow(self.depth // 2)
        found = read()
        self.depth -= 1
        return found

    def _word(self) -> Atoms:
        """Take the letters or the number that come next, or a relation of two characters."""
        first = self.take()
        self.waiting.append(first)  # without the spaces before it
        word = _WORD.match("".join(takewhile(lambda token: len(token) == 1, self.waiting[:-200:-1])))
        if not word:
            return []
        del self.waiting[-word.end() :]
        return [Atom("=" if word[0] in (":=", "==") else word[0], first.place)]

    def _operand(self) -> Atoms:
        """Take a command's argument as TeX does: a group in braces, or one token."""
        if self.peek() in ("", "}"):
            raise InputError("the formula ends too soon: a command or a script lacks its argument.")
        return self._nested(lambda: self.closed_by("}") if self.skip("{") else self._element())

    def _element(self) -> Atoms:
        """Take one token, with any arguments."""
        token = self.take()
        match token:
            case "{":
                return self._grouped(self.closed_by("}"))
            case r"\frac" | r"\dv":
                differential = [Atom("d")] if token == r"\dv" else []
                return [Atom(r"\frac", token.place, parts=[differential + self._operand() for _ in range(2)])]
            case _ if token == r"\sqrt" or (token[1:] in FUNCTION_NAMES and self.peek() == "{"):
                degree = self.optional()
                return [Atom(token, token.place, parts=[*([atoms_of(degree[:50])] if degree else []), self._operand()])]
            case r"\underbrace" | r"\overbrace":
                content = self._operand()
                if self.skip("_") or self.skip("^"):
                    self._operand()
                return self._grouped(content)
            case r"\overset" | r"\stackrel":
                above, below = self._operand(), self._operand()
                return _accented(Token(r"\dot") if printed(above) in (".", "*") else token, below)
            case r"\rm" | r"\it" | r"\bf" | r"\sf" | r"\cal":
                return _in_font(token, self._list())
        if token in _FONTS:
            return self._grouped(_in_font(token, self._operand()))
        return _accented(token, self._operand()) if token in _ACCENTS else self._symbol(token)

    def _symbol(self, token: Token) -> Atoms:
        """Give a token as an atom, unless it only changes the look or is pasted, as a raised digit may be."""
        if token == r"\big":
            self.skip(".")
        elif token in (r"\label", r"\multicolumn", r"\multirow"):
            self.skip("*")
            self.optional()
            for _ in range(1 if token == r"\label" else 2):
                self.argument()
        elif len(token) == 1 and token not in GREEK.values() and plain(token) != token:
            pieces = tokens_of(plain(token).replace("^(", "^{").replace(")", "}"))
            self.waiting += [Token(GREEK.get(piece, piece), token.place) for piece in reversed(pieces)]
        elif token == r"\\" and LAYOUT_OPTION.match("".join(self.waiting[:-20:-1])):
            self.optional()
            return [Atom(token)]
        else:
            return [Atom(str(token), token.place, "greek" if token in _GREEK.values() else token.kind)]
        return []

    def _grouped(self, content: Atoms) -> Atoms:
        """Drop braces, which print nothing, unless they may have been meant as brackets."""
        is_raised = self.peek() == "^" and any(atom.raised or atom.is_run for atom in content)  # {S^*}^2, {ab}^2
        is_one = len(content) < 2 and not is_raised
        if is_one or content[0].text in ("+", "-") or "=" in texts(content) or self.peek() == "_":
            return content
        return [Atom("{}", content[0].place, parts=[content])]

    def _script(self, found: Atoms) -> None:
        """Attach a subscript, a superscript or a prime to the last atom."""
        mark = self.take()
        is_bearer = found and (re.match(r"\\?\w", found[-1].text) or found[-1].parts)
        if not is_bearer or (mark != "^" and (found[-1].parts or found[-1].text[0].isdigit())):
            found.append(Atom(mark, mark.place))  # which no formula can hold
            if mark == "'":
                return
        atom = found[-1]
        if mark == "^" and self.skip("("):  # S^(1/2), as plain text has it
            self.waiting += [Token("}"), *reversed(self.until(")")), Token("{")]
        script = [Atom("'")] if mark == "'" else self._operand()
        if set(texts(script)) == {"'"}:
            atom.accents += ("prime",) * len(script)
        elif mark == "_":
            atom.lowered = "_".join(filter(None, [atom.lowered, _subscript(script)]))
        elif atom.raised:
            raise InputError(f"{atom.name} has two superscripts, which is ambiguous. Add braces.")
        else:
            atom.raised = script

    def _environment(self, found: Atoms) -> None:
        """Add the rows of an environment that only lays equations out. Any other is one atom."""
        token = self.take()
        if re.match(r" ?\[[tcb]\]", "".join(self.waiting[:-5:-1])):
            self.optional()
        if re.search(r"array|at\}|tabular", token) and "eqn" not in token:
            self.argument()
        rows = self._nested(lambda: self.closed_by(token.replace("begin", "end", 1)))
        if texts(found[-1:]) == [r"\{"]:
            found.pop()
        before = next((atom.text for atom in reversed(found) if atom.text != "&"), "")
        if _ROWS.match(token) or (_CASES.match(token) and before not in (*RELATIONS, *SIGNS, "(", "[")):
            found += [Atom(r"\\"), *rows, Atom(r"\\")]
        else:
            found.append(Atom(r"\cases" if _CASES.match(token) else token, token.place, parts=[rows]))

    def _pair_brackets(self, found: Atoms) -> None:
        """Make one atom of a pair of brackets that has just closed. Brackets around whole equations stay apart."""
        self.depth += found[-1].text in ("(", "[", r"\{")
        if found[-1].text not in (")", "]", r"\}", "|"):
            return
        start = next((n for n in range(len(found) - 2, -1, -1) if found[n].text in UNPAIRED), -1)
        pair, inside = found[start].text + found[-1].text, found[start + 1 : -1]
        holds_equations = "=" in texts(inside) and (pair == r"\{\}" or r"\\" in texts(inside))
        if start >= 0 and pair in BRACKETS and not holds_equations:
            found[start:] = [Atom(pair, found[start].place, parts=[inside], is_spaced=found[start].is_spaced)]
            self.depth -= pair != "||"


def _subscript(script: Atoms) -> str:
    """Spell a subscript as part of a name. One such as the i - 1 of a running index keeps its signs."""
    text = printed(script)
    if re.search(r"\w[-+]\w", text):
        return text
    return re.sub(r"\\(to|[a-z]+|_)|\*\*|1/2|\W", lambda piece: _IN_SUBSCRIPTS.get(piece[0], piece[0]), text)


def _accented(accent: Token, content: Atoms) -> Atoms:
    """Put an accent on a name. Words over an equals sign are dropped."""
    if accent in _ACCENTS and content and content[0].is_name and printed(content[1:]) in ("", "(t)"):
        content[0].accents += (_ACCENTS[accent],)
        content[0].font = content[0].font or "italic"
    elif texts(content) != ["="]:
        return [Atom(accent, accent.place, parts=[content])]
    return content


def _in_font(command: Token, content: Atoms) -> Atoms:
    """Give one atom for a word or for prose. Anything else keeps its atoms."""
    words, font = written(content).replace(r"\_", "_"), _FONTS[command]
    is_text = re.search("text|box|emph", command) and re.search(r"[^\W\d]", words)
    if re.fullmatch(r"(?i)(day|week|month|year|hour|yr)s?", words):
        font = "unit"
    elif re.fullmatch(r"(?i)and|or|where|with|for|if|when|else|otherwise|[a-z]{2,}( [a-z]{2,})+", words):
        font = font if command == r"\operatorname" else "prose"
    elif len(content) == 1 and font != "prose" and (len(content[0].text) == 1 or content[0].font):
        content[0].font = font if font in ("bold", "script") else content[0].font or font
        return content
    elif not words.isidentifier():
        return [Atom(words, command.place, "prose")] if is_text else content
    return [Atom(words, command.place, font)]
