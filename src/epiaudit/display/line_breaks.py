"""Where a formula may break. Neither MathJax nor MathML wraps, so a long formula is set as pieces that do."""

import re
from functools import lru_cache

PIECE = 13  # ems: terms share a piece up to this width
LINE = 19  # ems: a line on a phone
PHONE = 26  # ems: the widest piece that stays legible when it shrinks to fit a phone
_SYMBOL = 3  # ems: a name with its scripts

_TOKEN = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right)(?![a-zA-Z])\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\?.", re.S
)
_OPENING = re.compile(r"\{|\\begin\{|\\left(?![a-zA-Z])")
_CLOSING = re.compile(r"\}|\\end\{|\\right(?![a-zA-Z])")
_SIGN = re.compile(r"[-+=<>]|\\(leq?|geq?|neq?|approx|pm|implies|iff|Rightarrow|Longrightarrow|land|wedge|q?quad)")
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac")
_FONT = re.compile(r"\\(math[a-z]+|text[a-z]*|operatorname|displaystyle|bar|hat|tilde|dot|[,;!])| ")
_MATRIX = re.compile(r"(?:\\left[(\[]\s*)?\\begin\{([pb]?matrix)\}(.*)\\end\{\1\}\s*(?:\\right[)\]])?", re.S)
_ALIGNED = re.compile(r"\\begin\{(aligned|gathered)\}(.*)\\end\{\1\}", re.S)
_WORDS = re.compile(r"\\text\{([^{}$\\]+)\}")


@lru_cache(maxsize=4096)
def pieces(latex: str) -> list[str]:
    """Cut a formula between its terms and words, and inside any fraction, root or bracket too wide for a phone.

    >>> pieces("a + b"), len(pieces(" + ".join("abcdefghijklmnop")))
    (['a + b'], 3)
    """
    if width(latex) <= PIECE:
        return [latex]
    cut = [""]
    for term in _terms(_WORDS.sub(_word_by_word, latex)):
        if cut[-1].strip() and width(cut[-1] + term) > PIECE:
            cut.append("{}")  # so that a leading sign keeps the space of a sum
        cut[-1] += term
    return cut


@lru_cache(maxsize=4096)
def width(latex: str) -> float:
    """Estimate the width of a formula in ems."""
    total = 0.0
    for factor in _factors(latex):
        head, *arguments = _atoms(factor)
        if head in _FRACTIONS:
            total += 0.4 + max(map(width, arguments[:2]), default=0) + width("".join(arguments[2:]))
        elif rows := matrix_entries(head):
            total += 1 + sum(1 + max(map(width, column)) for column in zip(*rows, strict=False))
        elif words := _WORDS.fullmatch(factor):
            total += 0.5 * len(words[1])
        else:
            total += _atom_width(head) + _width_after(arguments)
    return total


def before_block(latex: str) -> tuple[str, str]:
    """Split off a closing matrix or block of lines. Without one, the whole formula is returned as the second part."""
    *before, last = _atoms(latex.strip()) or [""]
    if _MATRIX.fullmatch(last) or _ALIGNED.fullmatch(last):
        return "".join(before).strip(), last
    return "", latex


def matrix_entries(latex: str) -> list[list[str]]:
    """List the rows of a formula that is one matrix, or none."""
    return _cells(_MATRIX, latex.strip())


def aligned_lines(latex: str) -> list[str]:
    """List the lines of a formula that is one block of aligned lines, or none."""
    rows = _cells(_ALIGNED, latex.strip().replace("&:", r":\;"))
    return [re.sub(r"^\[[\d.]+em\]", "", r"\ ".join(filter(str.strip, row))) for row in rows]


def _cells(environment: re.Pattern[str], latex: str) -> list[list[str]]:
    block = environment.fullmatch(latex)
    if not block or len(_atoms(latex)) > 1:
        return []
    rows = [[""]]
    for atom in _atoms(block[2]):
        if atom == r"\\":
            rows.append([""])
        elif atom == "&":
            rows[-1].append("")
        else:
            rows[-1][-1] += atom
    return rows


def _word_by_word(text: re.Match[str]) -> str:
    return "".join(rf"\text{{{word}}}" for word in re.split(r"(?<=\S )(?=\S)", text[1]))


def _width_after(atoms: list[str]) -> float:
    """Add up the width of a command's arguments, and of the smaller scripts after them."""
    total, scale = 0.0, 1.0
    for atom in atoms:
        if atom in "_^":
            scale = 0.75
        else:
            total += scale * _atom_width(atom)
    return total


def _atom_width(atom: str) -> float:
    if _OPENING.match(atom):
        brackets = 0 if atom[0] == "{" else 1
        return width(_inside(atom)) + brackets
    if _SIGN.fullmatch(atom):
        return 1.35
    if _FONT.fullmatch(atom):
        return 0
    return 0.85 if atom.isupper() or atom == r"\sqrt" else 0.6


def _terms(latex: str) -> list[str]:
    """List the stretches between the places where a line may break."""
    terms = []
    for factors in _factors_by_term(latex):
        if width("".join(factors)) <= LINE:
            terms.append("".join(factors))
            continue
        for place, factor in enumerate(factors):
            parts = _opened(factor)
            is_followed = "".join(factors[place + 1 :]).strip(" ,.")
            if factor.startswith(_FRACTIONS) and len(parts) > 1 and is_followed:
                parts[-1] += r" \cdot "  # or the next factor would seem to be part of the divisor
            terms += parts
    return terms


def _factors_by_term(latex: str) -> list[list[str]]:
    """Start a new term at a sign, at a word, and after a comma."""
    terms: list[list[str]] = [[]]
    for factor in _factors(latex):
        so_far = "".join(terms[-1]).strip()
        is_break = _SIGN.fullmatch(factor) or factor.startswith(r"\text{") or re.search(r"(?<!\\),$", so_far)
        if is_break and so_far and not _SIGN.fullmatch(so_far):
            terms.append([])
        terms[-1].append(factor)
    return terms


def _opened(factor: str) -> list[str]:
    """Rewrite a wide fraction, root or bracket on the line so that it can break."""
    head, *rest = _atoms(factor)
    is_stacked = head in (*_FRACTIONS, r"\sqrt")  # and so worth shrinking
    widest = PHONE - 2 if is_stacked else PIECE
    if width(factor) <= widest or matrix_entries(head):
        return [factor]
    if head in _FRACTIONS and len(rest) == 2:
        numerator, divisor = rest
        if len(_factors(_inside(divisor))) == 1 and width(divisor) <= _SYMBOL:
            return _bracketed(numerator, "[", rf"]\,/\,{divisor}")
        return [*_bracketed(numerator, "[", "]"), *_bracketed(divisor, r"\,/\,[", "]")]
    if head == r"\sqrt" and len(rest) == 1:
        return _bracketed(rest[0], "[", "]^{1/2}")
    if head.startswith((r"\left(", r"\left[")) and head.endswith((")", "]")):
        return _bracketed(head, head[5], head[-1] + "".join(rest))
    if head.startswith("{") and len(_atoms(_inside(head))) == 1:  # the base of a power
        return _opened(_inside(head) + "".join(rest))
    return [factor]


def _bracketed(group: str, opening: str, closing: str) -> list[str]:
    terms = _terms(_inside(group))
    terms[0] = opening + terms[0]
    terms[-1] += closing
    return terms


def _inside(group: str) -> str:
    tokens = _TOKEN.findall(group)
    return "".join(tokens[1:-1]) if _OPENING.match(group) else group


def _factors(latex: str) -> list[str]:
    """List each symbol, command or group, with its arguments and its scripts."""
    factors: list[str] = []
    previous = ""
    for atom in _atoms(latex):
        is_argument = atom[0] == "{" and previous.startswith(("\\", "{"))
        if factors and (atom in "_^" or previous in ("_", "^") or is_argument):
            factors[-1] += atom
        else:
            factors.append(atom)
        previous = atom
    return factors


@lru_cache(maxsize=4096)
def _atoms(latex: str) -> tuple[str, ...]:
    """List the tokens, with each group in braces or brackets as one."""
    atoms: list[str] = []
    depth = 0
    for token in _TOKEN.findall(latex):
        if depth:
            atoms[-1] += token
        else:
            atoms.append(token)
        if _OPENING.match(token):
            depth += 1
        elif _CLOSING.match(token):
            depth = max(depth - 1, 0)
    return tuple(atoms)
