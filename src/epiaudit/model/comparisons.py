"""Cutting a statement such as `0 < p < 1 and R0 > 1` into its parts. The formulas in it are left as text."""

import re

from epiaudit.errors import InputError

_SPELLINGS = {
    r"≤|⩽|≦|\\leq(?:slant)?(?![a-zA-Z])|\\le(?![a-zA-Z])": "<=",
    r"≥|⩾|≧|\\geq(?:slant)?(?![a-zA-Z])|\\ge(?![a-zA-Z])": ">=",
    r"≠|\\neq?(?![a-zA-Z])": "!=",
    r"\\lt(?![a-zA-Z])": "<",
    r"\\gt(?![a-zA-Z])": ">",
}
_RELATION = r"<=|>=|==|!=|<|>|="
AND, OR = r"(?i:\band\b)", r"(?i:\bor\b)"


def cut(text: str, separator: str) -> list[str]:
    """The pieces of the text and the separators between them, in turn. Nothing inside brackets is cut.

    >>> cut("max(a, b), c", ",")
    ['max(a, b)', ',', 'c']
    """
    pieces, start, depth = [], 0, 0
    for mark in re.finditer(rf"[][(){{}}]|{separator}", text):
        if mark[0] in ("(", "[", "{"):
            depth += 1
        elif mark[0] in (")", "]", "}"):
            depth -= 1
        elif depth == 0:
            pieces += [text[start : mark.start()].strip(), mark[0]]
            start = mark.end()
    return [*pieces, text[start:].strip()]


def comparisons(text: str) -> list[tuple[str, str, str]]:
    """Each link of a chain of comparisons, as its left side, its relation and its right side.

    >>> comparisons("0 < p ≤ 1")
    [('0', '<', 'p'), ('p', '<=', '1')]
    """
    if "=>" in text:
        raise InputError("'=>' may mean 'implies' or 'at least'. Write >=, or put the hypothesis under if.")
    text = text.replace("=<", "<=")
    if "\\" in text or not text.isascii():
        for spelling, relation in _SPELLINGS.items():
            text = re.sub(spelling, f" {relation} ", text)
    pieces = cut(text, _RELATION)
    links = []
    for position in range(1, len(pieces), 2):
        left, relation, right = pieces[position - 1 : position + 2]
        if relation == "=":
            relation = "=="
        links.append((left, relation, right))
    return links
