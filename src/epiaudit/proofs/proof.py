"""What all provers share. A prover proves or gives up, and never refutes: that takes a witness."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from epiaudit.algebra.rational import length
from epiaudit.model.printing import as_latex, as_text

LONGEST_SHOWN = 60  # symbols of a formula in a sentence

Side = Literal["<", "<=", ">", ">=", "=="]  # what a hypothesis says of R0 against 1


@dataclass(frozen=True)
class Proof:
    """The `steps` of a proof, a sentence each, or else what was `tried`.

    Dollar signs enclose LaTeX, and backticks a formula in the syntax of a model file.
    """

    proved: bool
    steps: tuple[str, ...] = ()
    tried: tuple[str, ...] = ()


def relation(left: sp.Expr, operator: str, right: sp.Expr = sp.S.Zero) -> sp.Rel:
    """A comparison that sympy does not try to decide."""
    return sp.Rel(left, right, operator, evaluate=False)


def listed(expressions: Collection[sp.Basic], conjunction: str = "and") -> str:
    """Formulas in a sentence: a, b and c."""
    *first, last = [f"${as_latex(expression)}$" for expression in expressions]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def as_factor(expression: sp.Expr) -> str:
    """LaTeX that can stand in a product: a sum gets brackets."""
    latex = as_latex(expression)
    return rf"\left({latex}\right)" if expression.is_Add else latex


def shown(expression: sp.Expr, otherwise: str) -> str:
    """A formula for a sentence, or some words if it is long."""
    return f"`{as_text(expression)}`" if length(expression) <= LONGEST_SHOWN else otherwise


def endemic_symbol(state: str) -> sp.Symbol:
    """The value of a state at an endemic equilibrium. No name in a model can hold the star."""
    return sp.Symbol(f"{state}*")
