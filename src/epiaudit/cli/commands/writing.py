"""The commands that write a file: `export` and `report`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from epiaudit.cli.model_options import takes_model
from epiaudit.cli.output import out_option, write_model

if TYPE_CHECKING:
    from epiaudit.model.model import Model


@click.command()
@takes_model
@out_option
def export(model: Model, out: Path) -> None:
    """Write the model as SBML (.xml, .sbml), YAML (.yaml, .yml), JSON (.json) or LaTeX (.tex)."""
    from epiaudit.formats.latex.writer import to_latex
    from epiaudit.formats.sbml.writer import to_sbml
    from epiaudit.formats.yaml_writer import commented_file, to_json

    writers = {".xml": to_sbml, ".sbml": to_sbml, ".yaml": commented_file, ".yml": commented_file, ".tex": to_latex}
    write_model(out, writers | {".json": to_json}, model)


@click.command()
@takes_model
@out_option
@click.option("--until", type=float, metavar="T", help="The end of the simulation; by default, when it has settled.")
def report(model: Model, out: Path, until: float | None) -> None:
    """Write the verdicts and the whole analysis as one HTML page that opens offline."""
    from epiaudit.claims.parallel import available_processes
    from epiaudit.display.report import report_page

    write_model(out, dict.fromkeys([".html", ".htm"], lambda each: report_page(each, until, available_processes())), model)
