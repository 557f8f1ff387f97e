"""A number as a paper prints it."""

import re
from decimal import Decimal

from epiaudit.errors import InputError
from epiaudit.model.notation import plain

_NUMBER = re.compile(
    r"(?P<digits>[-+]? ?(?:[0-9]+\.?[0-9]*|\.[0-9]+))"
    r"(?: ?(?:[eE]|(?:\*|x|\\times|\\cdot) ?10 ?(?:\^|\*\*) ?)[({]?(?P<power>[-+]?[0-9]{1,3})[)}]?)?"
    r" ?(?P<percent>\\?%)?"
)


def printed_number(text: str) -> str:
    """Write a printed number in a plain form that keeps its digits.

    >>> printed_number("−1.50 × 10⁻³"), printed_number("40%")
    ('-1.50e-3', '0.40')
    """
    number = _matched(text)
    if not number:
        advice = "Write decimals with a point, and thousands with no separator."
        raise InputError(f"'{text[:80]}' is not a number as printed, such as 0.230 or 1.6e7. {advice}")
    written = number["digits"].replace(" ", "")
    if number["power"]:
        written += f"e{number['power']}"
    return str(Decimal(written).scaleb(-2)) if number["percent"] else written


def is_number(text: str) -> bool:
    return _matched(text) is not None


def _matched(text: str) -> re.Match[str] | None:
    if len(text) > 200:
        return None
    return _NUMBER.fullmatch(plain(text).strip("$ "))
