"""Where the eigenvalues of a symbolic matrix lie, for all parameters that meet some assumptions."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.graphs import matrix_blocks
from epiaudit.algebra.hurwitz import characteristic_polynomial, leading_minors, routh_hurwitz
from epiaudit.algebra.rational import length, tidy
from epiaudit.errors import require
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import LONGEST_SHOWN, free_letter, listed


class Criterion(NamedTuple):
    """Quantities that are all `positive` if some eigenvalues have negative real parts, and the test they come from."""

    test: Literal["column sums", "leading minors", "Routh-Hurwitz"]
    positive: dict[str, sp.Expr]


def linearised(field: Mapping[sp.Symbol, sp.Expr], point: Mapping[sp.Symbol, sp.Expr]) -> sp.Matrix:
    """Differentiate some states' rates in those states, at a point that may be partial."""
    expansion = Expansion(point, list(field))
    gradients = map(expansion.gradient, field.values())
    matrix = sp.Matrix([[gradient.get(state, sp.S.Zero) for state in field] for gradient in gradients])
    require(not matrix.has(sp.nan), "the equations have no derivative at the equilibrium.")
    return matrix


def is_cooperative(facts: Assumptions, matrix: sp.MatrixBase) -> bool:
    """Try to prove that no entry off the diagonal is negative."""
    return all(facts.proves(entry, ">=") for (i, j), entry in matrix.todok().items() if i != j)


def criteria(facts: Assumptions, matrix: sp.MatrixBase) -> Iterator[Criterion]:
    """Choose the simplest test of stability for each strongly connected block."""
    for places in matrix_blocks(matrix):
        block = matrix.extract(places, places)
        losses = {f"column {j}": -sp.Add(*block.col(j)) for j in range(block.cols)}
        if block.rows == 1:
            yield Criterion("Routh-Hurwitz", {"a1": -block[0, 0]})
        elif not is_cooperative(facts, block):
            for factor in characteristic_polynomial(block).factors:
                yield Criterion("Routh-Hurwitz", routh_hurwitz(factor))
        elif all(facts.proves(loss, ">") for loss in losses.values()):
            yield Criterion("column sums", losses)
        else:
            minors = leading_minors(-block)
            yield Criterion("leading minors", {f"minor {size}": minor for size, minor in enumerate(minors)})


def met_criteria(facts: Assumptions, matrix: sp.MatrixBase) -> list[Criterion]:
    """Prove that every eigenvalue has a negative real part, and list the tests. There are none if that fails."""
    met = []
    for criterion in criteria(facts, matrix):
        if not all(facts.proves(quantity, ">") for quantity in criterion.positive.values()):
            return []
        met.append(criterion)
    return met


def is_stable(facts: Assumptions, matrix: sp.MatrixBase) -> bool:
    """Try to prove that every eigenvalue has a negative real part."""
    return not matrix.rows or bool(met_criteria(facts, matrix))


def negative_quantity(facts: Assumptions, matrix: sp.MatrixBase) -> sp.Expr | None:
    """Find a Hurwitz quantity or a leading minor that is negative, so that an eigenvalue has a positive real part."""
    for criterion in criteria(facts, matrix):
        for quantity in criterion.positive.values():
            if facts.proves(quantity, "<"):
                return quantity
    return None


def why_stable(met: list[Criterion], model: Model, meanings: Mapping[sp.Symbol, sp.Expr] | None = None) -> list[str]:
    """Show the quantities that decide, in one step for the simple eigenvalues and one for each other test."""
    eigenvalues, steps = [], []
    for test, positive in met:
        quantities = [_readable(quantity, model, meanings or {}) for quantity in positive.values()]
        is_short = sum(map(length, quantities)) <= 2 * LONGEST_SHOWN
        if len(positive) == 1 and is_short:
            eigenvalues.append(-quantities[0])
        elif test == "Routh-Hurwitz":
            steps.append(_hurwitz_step(dict(zip(positive, quantities, strict=True)), model))
        else:
            values = f", {listed(quantities)}," if is_short else ""
            steps.append(
                f"A block of {len(positive)} states has no negative entry off its diagonal. With its signs reversed, "
                f"its {test}{values} are positive. So it is an M-matrix, and the block is stable."
            )
    if eigenvalues:
        steps.insert(0, f"These eigenvalues can be read off, and are negative: {listed(dict.fromkeys(eigenvalues))}.")
    return steps


def _readable(quantity: sp.Expr, model: Model, meanings: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    return quantity if length(quantity) > 4 * LONGEST_SHOWN else tidy(quantity.xreplace(meanings), model.domain)


def _hurwitz_step(quantities: dict[str, sp.Expr], model: Model) -> str:
    """Word the conditions of Liénard and Chipart. `routh_hurwitz` names the coefficients a1, a2 and so on."""
    z, a = free_letter(model, "zsuy"), free_letter(model, "abpqk")
    degree = sum(name.startswith("a") for name in quantities)
    coefficients = [sp.S.One, *sp.symbols(f"{a}_1:{degree + 1}")]
    terms = [coefficient * sp.Symbol(z) ** (degree - k) for k, coefficient in enumerate(coefficients)]
    conditions = []
    for name, generic in routh_hurwitz(coefficients).items():
        is_shown = generic.is_Symbol and length(quantities[name]) <= LONGEST_SHOWN
        value = f" = {as_latex(quantities[name])}" if is_shown else ""
        is_short = length(generic) <= 8
        conditions.append(
            f"${as_latex(generic)}{value}$" if is_short else f"the Hurwitz determinant of order {name[1:]}"
        )
    return (
        f"The characteristic polynomial has the factor ${' + '.join(map(as_latex, terms))}$. The Routh-Hurwitz "
        f"conditions ask that these be positive: {'; '.join(conditions)}. Each is, as exact expansion shows, so the "
        "roots have negative real parts."
    )
