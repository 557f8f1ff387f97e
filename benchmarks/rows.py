"""A measured figure with its target, and the check that two sides did the same work."""

from dataclasses import dataclass

import click
import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Row:
    """`figure` is None if the work failed. A row with no bound is there for comparison."""

    work: str
    figure: float | None
    unit: str
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool | None:
        if self.figure is None:
            return False
        if self.at_least is not None:
            return self.figure >= self.at_least
        return None if self.at_most is None else self.figure <= self.at_most

    @property
    def summary(self) -> dict[str, str]:
        """The row's cells, as the terminal and the book show them."""
        bounds = {"at least": self.at_least, "at most": self.at_most}
        return {
            "measured": "failed" if self.figure is None else amount(self.figure, self.unit),
            "target": "".join(f"{side} {amount(b, self.unit)}" for side, b in bounds.items() if b is not None),
            "result": {True: "met", False: "missed", None: ""}[self.met],
        }


def amount(number: float, unit: str) -> str:
    digits = np.format_float_positional(number, precision=3, fractional=False, trim="-")
    if unit == "lines":  # a count is exact
        digits = f"{number:,}"
    return f"{digits}{'' if unit in ('%', '×') else ' '}{unit}"


def duration(seconds: float) -> str:
    return amount(1000 * seconds, "ms") if seconds < 1 else amount(seconds, "s")


def require_agreement(what: str, ours: ArrayLike, theirs: ArrayLike, rtol: float, atol: float = 0) -> None:
    """Stop unless the answers agree: the time to a wrong answer is worth nothing."""
    left, right = np.array(ours, dtype=float), np.array(theirs, dtype=float)
    if not left.size or left.shape != right.shape or not np.allclose(left, right, rtol=rtol, atol=atol):
        raise click.ClickException(f"the two sides disagree on {what}.")
