"""The commands that print an analysis: `analyse`, `simulate` and `bifurcation`."""

from __future__ import annotations

import csv
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from epiaudit.cli.model_options import takes_model
from epiaudit.cli.output import json_flag
from epiaudit.cli.terminal import print_analysis, print_bifurcation, print_json, print_notices
from epiaudit.errors import InputError

if TYPE_CHECKING:
    from epiaudit.analysis.bifurcation.continuation import Branch
    from epiaudit.model.model import Model

_THRESHOLD_KEYS = ("critical_value", "a", "b", "direction", "w", "v")


@click.command()
@takes_model
@json_flag
def analyse(model: Model, as_json: bool) -> None:
    """Derive the disease-free state, R0 and all else that is quick."""
    from epiaudit.analysis.reproduction.number import reproduction_number

    r0 = reproduction_number(model)  # first, so that a model without one is told at once

    from epiaudit.cli.analysis_json import analysis_json

    if as_json:
        print_json(analysis_json(model, r0))
        print_notices(r0.notices)
    else:
        print_analysis(model)


@click.command()
@takes_model
@click.option("--until", required=True, type=float, metavar="T", help="The time of the last row.")
@click.option("--points", default=201, show_default=True, help="The number of rows.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with a list for each column.")
def simulate(model: Model, until: float, points: int, as_json: bool) -> None:
    """Solve the equations from the initial values, and print CSV."""
    from epiaudit.analysis.simulation import trajectories

    trajectory = trajectories.simulate(model, until, points)
    reported = trajectory.columns
    names = ["t", *reported]
    columns = [column.tolist() for column in (trajectory.t, *reported.values())]
    if as_json:
        print_json(dict(zip(names, columns, strict=True)))
        return
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)  # each starts with a letter or _, so no spreadsheet takes it for a formula
    writer.writerows(zip(*columns, strict=True))


@click.command()
@takes_model
@click.option("--parameter", required=True, metavar="NAME", help="The parameter that moves R0 through 1.")
@click.option("--between", nargs=2, metavar="LOW HIGH", help="Also find the Hopf points and folds in this range.")
@json_flag
def bifurcation(model: Model, parameter: str, between: tuple[str, str] | None, as_json: bool) -> None:
    """Find the direction of the bifurcation at R0 = 1, and the Hopf points and folds in a range."""
    from epiaudit.analysis.bifurcation.centre_manifold import centre_manifold
    from epiaudit.cli.analysis_json import bifurcation_json
    from epiaudit.model.notation import name_of

    parameter = name_of(parameter)
    along = _along_range(model, parameter, between) if between else {}
    try:
        manifold = centre_manifold(model, parameter)
        at_threshold = bifurcation_json(manifold)
    except InputError as error:
        if not between:
            raise
        manifold, notice = None, f"No bifurcation at R0 = 1 is given: {error}"
        at_threshold = {"parameter": parameter, **dict.fromkeys(_THRESHOLD_KEYS), "notices": [notice]}
    if as_json:
        print_json(at_threshold | along)
        return
    if manifold:
        print_bifurcation(manifold)
    else:
        click.echo(notice)
    if between:
        click.secho(f"\nEquilibria for {parameter} from {between[0]} to {between[1]}", bold=True)
        for line in _lines(parameter, along):
            click.echo(f"  {line}")


def _along_range(model: Model, parameter: str, between: tuple[str, str]) -> dict[str, Any]:
    from epiaudit.analysis.bifurcation.continuation import continuation
    from epiaudit.analysis.equilibria.steady import steady

    branches = continuation(model, parameter, *between)
    hopf, folds = [], []
    for branch in branches:
        hopf += [asdict(point) for point in branch.hopf]
        folds += [_fold(branch, value) for value in branch.folds]
    notices = list(steady(model.with_values({parameter: float(branches[0].values.mean())})).notices)
    if not all(branch.whole for branch in branches):
        notices.append("A branch could not be followed to its end, so there may be further points.")
    return {
        "hopf": sorted(hopf, key=lambda point: point["value"]),
        "folds": sorted(folds, key=lambda point: point["value"]),
        "range_notices": notices,
    }


def _fold(branch: Branch, value: float) -> dict[str, Any]:
    index = branch.values.tolist().index(value)
    return {"value": value, "state": {name: float(column[index]) for name, column in branch.states.items()}}


def _lines(parameter: str, along: dict[str, Any]) -> list[str]:
    lines = []
    for point in along["hopf"]:
        lines.append(f"Hopf point at {parameter} = {point['value']:.6g}, with period {point['period']:.4g} at onset.")
        if not point["changes_stability"]:
            lines[-1] += " The equilibrium is unstable on both sides."
    if not along["hopf"]:
        lines.append("No Hopf point was found.")
    for point in along["folds"]:
        lines.append(f"Fold at {parameter} = {point['value']:.6g}, where two equilibria meet.")
    if not along["folds"]:
        lines.append("No fold was found.")
    return lines + [f"Notice: {notice}" for notice in along["range_notices"]]
