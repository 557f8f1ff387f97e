"""`epiaudit simulate`: a solution as CSV or JSON."""

from __future__ import annotations

import csv
import sys
from typing import TYPE_CHECKING

import click

from epiaudit.cli.model_options import takes_model
from epiaudit.cli.terminal import print_json

if TYPE_CHECKING:
    from epiaudit.model.model import Model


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
