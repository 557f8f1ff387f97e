"""A value, however it was given, as an exact number."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import sympy as sp

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.model.formula import Formula, formula
from epiaudit.model.notation import refuse_garbled_number

Value: TypeAlias = str | int | float | Fraction | sp.Expr


def constant(value: Value) -> Formula:
    """Give a number as an exact rational. A float means its shortest decimal; an irrational is rounded to 40 digits."""
    if isinstance(value, sp.Rational):
        return Formula(str(value), value)
    if isinstance(value, float) and 1e-100 < abs(value) < 1e100:  # a sweep sets thousands, which need no parser
        return Formula(str(value), sp.Rational(*Decimal(str(value)).as_integer_ratio()))
    read = Formula(str(value), value) if isinstance(value, sp.Expr) else formula(str(value))
    if not read.expression.is_number:
        raise InputError(f"'{str(value)[:80]}' is not a number.")
    if isinstance(value, str):
        refuse_garbled_number(value)
    if not math.isfinite(float(read.expression)):
        raise InputError(f"'{str(value)[:80]}' is past the limit of 1e{limits.DECIMAL_EXPONENT}.")
    if read.expression.is_Rational:
        return read
    rounded = str(read.expression.evalf(40))
    return formula(rounded) if isinstance(value, sp.Expr) else Formula(read.text, formula(rounded).expression)
