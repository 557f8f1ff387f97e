"""The errors that are meant for the user. The command line prints them and exits with 2."""

import difflib
from collections.abc import Collection, Iterable
from typing import Any

from epiaudit import limits


class InputError(ValueError):
    """The input is wrong. The message names the cause and the place."""


class NotApplicable(InputError):
    """The model is sound, but has no such quantity, or the method does not apply to it."""


class NoDiseaseFreeState(NotApplicable):
    """No equilibrium is free of infection. `terms` maps each infected state to the terms that keep feeding it."""

    def __init__(self, message: str, terms: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.terms = terms or {}


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that names the closest known name, or nothing.

    >>> suggestion("gama", ["beta", "gamma"])
    ' Did you mean gamma?'
    """
    by_lower_case = {other.lower(): other for other in sorted(known) if other != name}
    close = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]}?" if close else ""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    names = list(known)
    listing = ", ".join(names[:30])
    if len(names) > 30:
        listing += ", ..."
    choices = f" Choose from {listing}." if names else " There are none."
    advice = suggestion(name, names) or choices
    return InputError(f"unknown {kind} '{name[:80]}'.{advice}")


def require_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    """Refuse the first of the names that is not among the known ones."""
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)


def require_short(text: str) -> None:
    """Refuse a formula that has too many characters."""
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(f"the formula is longer than the limit of {limits.FORMULA_CHARACTERS:,} characters.")


def require_shallow(depth: int) -> None:
    """Refuse too many brackets inside one another."""
    if depth > limits.BRACKET_NESTING:
        raise InputError(f"brackets are nested deeper than the limit of {limits.BRACKET_NESTING}.")


class at:
    """Put the place in front of any input error raised inside.

    This is a class because `contextmanager` is slower, and every entry of a file is read inside one.
    """

    def __init__(self, place: str) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, InputError):
            message = f"{self._place}: {error}" if self._place else str(error)
            raise type(error)(message) from None


def require(is_met: object, otherwise: str) -> None:
    """Give up, with the reason, unless a hypothesis of the method is met."""
    if not is_met:
        raise NotApplicable(otherwise)
