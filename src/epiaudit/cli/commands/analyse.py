"""`epiaudit analyse`: the standard analysis of a model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from epiaudit.cli.model_options import takes_model
from epiaudit.cli.output import json_flag
from epiaudit.cli.terminal import print_analysis, print_json, print_notices

if TYPE_CHECKING:
    from epiaudit.model.model import Model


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
