"""A measured figure, and the check that two sides did the same work."""

from dataclasses import dataclass

import click
import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Row:
    """`figure` is None if the work failed."""

    work: str
    figure: float | None
    unit: str
    detail: str = ""

    @property
    def measured(self) -> str:
        """The figure as the terminal and the book show it."""
        return "failed" if self.figure is None else amount(self.figure, self.unit)


def amount(number: float, unit: str) -> str:
    digits = np.format_float_positional(number, precision=3, fractional=False, trim="-")
    return f"{digits}{'' if unit in ('%', '×') else ' '}{unit}"


def duration(seconds: float) -> str:
    return amount(1000 * seconds, "ms") if seconds < 1 else amount(seconds, "s")


def require_agreement(what: str, ours: ArrayLike, theirs: ArrayLike, rtol: float, atol: float = 0) -> None:
    """Stop unless the answers agree: the time to a wrong answer is worth nothing."""
    left, right = np.array(ours, dtype=float), np.array(theirs, dtype=float)
    if not left.size or left.shape != right.shape or not np.allclose(left, right, rtol=rtol, atol=atol):
        raise click.ClickException(f"the two sides disagree on {what}.")
