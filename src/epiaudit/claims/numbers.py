"""A number against its printed digits."""

import math
import re
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from epiaudit.claims.claim import Claim
from epiaudit.errors import InputError
from epiaudit.model.notation import plain
from epiaudit.model.printing import rounded

_NUMBER = re.compile(
    r"(?P<digits>[-+]? ?(?:[0-9]+\.?[0-9]*|\.[0-9]+))"
    r"(?: ?(?:[eE]|(?:\*|x|\\times|\\cdot) ?10 ?(?:\^|\*\*) ?)[({]?(?P<power>[-+]?[0-9]{1,3})[)}]?)?"
    r" ?(?P<percent>\\?%)?"
)


def printed_number(text: str) -> str:
    """A number as a paper prints it, in the form that keeps its digits for `compare_numbers`.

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


def compare_numbers(printed: str, derived: float, allowance: float = 0) -> Claim:
    """Whether the derived value rounds to the printed digits, or lies within a stated `allowance`.

    Two or more significant digits may also have been cut off.

    >>> [compare_numbers(printed, 0.226667).verdict for printed in ("0.22", "0.23", "0.230")]
    ['holds', 'holds', 'fails']
    """
    try:
        _, digits, exponent = Decimal(printed).as_tuple()
        target, unit = Fraction(Decimal(printed)), Fraction(10) ** int(exponent)
    except (InvalidOperation, ValueError, OverflowError):
        raise InputError(f"'{printed}' is not a number as printed, such as '0.230' or '1.6e7'.") from None
    if not isinstance(printed, str) or not math.isfinite(derived):
        raise InputError("give the printed number as text, so that its digits are kept, and a finite derived one.")
    value = Fraction(f"{float(derived):.15g}")  # so that 0.3 does not truncate to 0.29
    gap = abs(value - target)
    is_rounded = gap <= unit / 2
    is_cut_off = len(digits) > 1 and math.trunc(value / unit) * unit == target  # nobody prints 1 for 1.9
    shown = rounded(derived, min(max(len(digits) + 2, 4), 12))
    tolerance = max(float(unit), allowance)
    agreed = Claim(verdict="holds", evidence="numerical", tolerance=tolerance, printed=printed, derived=shown)
    if is_rounded:
        return agreed
    if is_cut_off:
        return replace(agreed, detail="The printed digits are those of ours cut off, and not rounded.")
    if gap <= allowance:
        return replace(agreed, detail=f"The last digits differ, by less than our allowance of {rounded(allowance)}.")
    if value and target and gap > abs(value) / 20:
        detail = f"The printed number is {rounded(target / value)} times the derived one."
    else:
        detail = f"They differ by {rounded(gap, 2)}."
    return replace(agreed, verdict="fails", witness={"printed": printed, "derived": shown}, detail=detail)
