"""Verdicts with three values: True if proved, False if refuted, and None if undecided."""

from collections.abc import Iterable


def all_hold(verdicts: Iterable[bool | None]) -> bool | None:
    """Return False if any is false, or else None if any is undecided."""
    distinct = set(verdicts)
    if False in distinct:
        return False
    return None if None in distinct else True
