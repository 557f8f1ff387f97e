"""Convert a certificate, or a list of them, to True, False or None.

`bool` would not do: Python takes any object for true, and would let a refuted certificate pass.
"""

from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from sympy.logic.boolalg import BooleanAtom

from epiaudit.algebra.verdicts import all_hold
from epiaudit.claims.claim import Claim
from epiaudit.errors import InputError


@runtime_checkable
class Result(Protocol):
    """A certificate, a balance or any other result that says whether it holds."""

    @property
    def holds(self) -> bool | None: ...


Truth: TypeAlias = "bool | Result | list[Truth] | tuple[Truth, ...] | None"


def truth_of(outcome: Truth) -> bool | None:
    """True, False, or None for undecided. Several are true if all are.

    An unproved claim is undecided if the gap is ours, and otherwise false.

    >>> truth_of([True, None]), truth_of([None, False])
    (None, False)
    """
    if outcome is None:
        return None
    if isinstance(outcome, bool | np.bool_ | BooleanAtom):
        return bool(outcome)
    if isinstance(outcome, Claim):
        is_undecided = outcome.verdict == "undecidable" or outcome.gap == "ours"
        return None if is_undecided else outcome.holds
    if isinstance(outcome, Result):
        return outcome.holds
    if not isinstance(outcome, list | tuple):
        raise InputError(f"a {type(outcome).__name__} is neither true nor false. Give a comparison or a certificate.")
    if not outcome:
        raise InputError("an empty list checks nothing.")
    return all_hold(map(truth_of, outcome))


def refutation(outcome: Truth) -> Mapping[Any, Any] | None:
    """The witness of the first result that is refuted, if it has one."""
    if isinstance(outcome, list | tuple):
        for result in outcome:
            if witness := refutation(result):
                return witness
        return None
    return getattr(outcome, "witness", None) if truth_of(outcome) is False else None
