"""The results of `analyse` and `bifurcation`, for the terminal."""

from collections.abc import Iterable
from itertools import islice

import click
import sympy as sp

from epiaudit.algebra.rational import length
from epiaudit.analysis.bifurcation.centre_manifold import CentreManifold
from epiaudit.analysis.equilibria.endemic import EndemicFormulas
from epiaudit.analysis.reproduction.number import ReproductionNumber
from epiaudit.display.findings import (
    STABILITY,
    bifurcation_sentences,
    bookkeeping_sentences,
    completeness_sentences,
    endemic_in_r0,
    equilibrium_name,
    theorem_sentences,
    unrest_sentences,
)
from epiaudit.display.overview import Overview
from epiaudit.display.shorthand import Shorthand, at_start, shorthand, with_recurring_sums
from epiaudit.model.printing import as_text, rounded

MOST_ENTRIES = 400  # of a matrix in the terminal
LONGEST = 150  # symbols of an endemic formula there


def print_overview(overview: Overview, r0: ReproductionNumber) -> None:
    matrices, model, short = r0.matrices, overview.model, shorthand(r0)
    click.secho(f"{model.name}: {len(model.states)} states, of which infected: {', '.join(model.infected)}", bold=True)
    assumed = [name for name, parameter in model.parameters.items() if parameter.origin == "assumed"]
    if assumed:
        click.echo(f"Assumed or set values: {', '.join(assumed)}")
    _section("Reproduction number", _reproduction(r0, short))
    _section("Disease-free state", _disease_free(r0))
    _section("New infections", [f"{state}: {as_text(term)}" for state, term in matrices.new_infections.items()])
    _section("F and V, without their zeros", _matrices(r0, short))
    _section("Endemic state", _endemic(endemic_in_r0(overview), short), overview.skipped.get("endemic"))
    _section("Theorems", theorem_sentences(overview.theorems or ()), overview.skipped.get("theorems"))
    _section("Bookkeeping", bookkeeping_sentences(overview))
    _section("Elasticities of R0", _elasticities(overview.elasticities or {}), overview.skipped.get("elasticities"))
    bifurcation = bifurcation_sentences(overview.bifurcation) if overview.bifurcation else []
    _section("Bifurcation", bifurcation, overview.skipped.get("bifurcation"))
    _section("Equilibria", _equilibria(overview), overview.skipped.get("equilibria"))


def print_bifurcation(manifold: CentreManifold) -> None:
    _section("Bifurcation", bifurcation_sentences(manifold))
    vectors = [f"{state}: w = {rounded(manifold.w[state])}, v = {rounded(manifold.v[state])}" for state in manifold.w]
    _section("Null vectors", vectors)


def _reproduction(r0: ReproductionNumber, short: Shorthand) -> list[str]:
    lines = [_equation(part.name, short.parts[part.name], part.value) for part in r0.parts]
    if len(lines) != 1:
        names = ", ".join(part.name for part in r0.parts) or "0"
        lines.insert(0, f"R_0 = max({names}){_value(r0.value)}")
    if r0.averaged:
        lines.append(_equation("with averaged coefficients, R_0", r0.averaged.formula, r0.averaged.value))
    lines += [f"where {name} = {as_text(total)}" for name, total in short.sums.items()]
    return lines + [f"Notice: {notice}" for notice in r0.notices]


def _disease_free(r0: ReproductionNumber) -> list[str]:
    free, lines = r0.matrices.disease_free, []
    values = free.values
    for state, formula in free.formulas.items():
        if formula != 0:
            lines.append(_equation(at_start(state).name, formula, values[state]))
    return [*lines, "others 0"]


def _matrices(r0: ReproductionNumber, short: Shorthand) -> list[str]:
    lines = []
    for name, matrix in (("F", short.gains), ("V", short.transitions)):
        for (row, column), entry in islice(matrix.items(), MOST_ENTRIES):
            lines.append(f"{name}[{row}, {column}] = {as_text(entry)}")
        if len(matrix) > MOST_ENTRIES:
            lines.append(f"and {len(matrix) - MOST_ENTRIES:,} more entries of {name}, which --json gives")
    for hypothesis, is_met in r0.matrices.hypotheses.items():
        lines.append(f"met: {hypothesis}" if is_met else f"NOT MET: {hypothesis}")
    return lines


def _endemic(diseases: dict[str, EndemicFormulas], short: Shorthand) -> list[str]:
    lines = []
    for part, endemic in diseases.items():
        if part:
            lines.append(f"With the disease of {part} alone:")
        formulas = {name: size for name, size in endemic.state.items() if size != sp.Symbol(name)}
        if endemic.root is None:
            powers = range(len(endemic.coefficients) - 1, -1, -1)
            terms = [f"a[{power}]*{as_text(endemic.variable**power)}".removesuffix("*1") for power in powers]
            lines.append(f"{endemic.variable} solves {' + '.join(terms)} = 0, with")
            formulas = {
                f"a[{power}]": each for power, each in zip(powers, endemic.coefficients, strict=True)
            } | formulas
        formulas, sums = with_recurring_sums({name: short.of(formula) for name, formula in formulas.items()})
        lines += [f"{name} = {_readable(formula)}" for name, formula in formulas.items()]
        lines += [f"where {name} = {_readable(total)}" for name, total in sums.items()]
        lines += ["It is an equilibrium where every state is positive.", *endemic.notices]
    return lines


def _readable(formula: sp.Expr) -> str:
    size = length(formula)
    return as_text(formula) if size <= LONGEST else f"a formula of {size:,} symbols, which --json gives"


def _elasticities(indices: dict[str, float]) -> list[str]:
    ranked = sorted(indices, key=lambda name: -round(abs(indices[name]), 9))
    width = max(map(len, ranked), default=0)
    lines = [f"{name:{width}}  {indices[name]:+.4g}" for name in ranked if indices[name]]
    zero = [name for name in ranked if not indices[name]]
    if zero:
        lines.append(f"zero: {', '.join(zero)}")
    return lines


def _equilibria(overview: Overview) -> list[str]:
    if overview.equilibria is None:
        return []
    lines = [] if overview.equilibria.found else ["None was found."]
    for point in overview.equilibria:
        sizes = ", ".join(f"{state} = {rounded(value)}" for state, value in point.state.items() if value)
        lines.append(f"{equilibrium_name(point)}, {STABILITY[point.stable]}: {sizes or 'every state is 0'}")
    return lines + completeness_sentences(overview.equilibria) + unrest_sentences(overview)


def _section(title: str, lines: Iterable[str], why_skipped: str | None = None) -> None:
    click.secho(f"\n{title}", bold=True)
    if why_skipped:
        lines = [f"Not done: {why_skipped}"]
    for line in lines:
        click.echo(f"  {line.replace('`', '')}")


def _equation(name: str, formula: sp.Expr | None, value: float | None) -> str:
    if formula is None or formula.is_Rational:
        return f"{name}{_value(value) or ' is left open'}"
    return f"{name} = {as_text(formula)}{_value(value)}"


def _value(value: float | None) -> str:
    return "" if value is None else f" = {rounded(value, 7)}"
