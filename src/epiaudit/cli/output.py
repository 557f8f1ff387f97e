"""The options that say where a command's result goes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from epiaudit.errors import InputError
from epiaudit.files import require_no_input, write_whole

if TYPE_CHECKING:
    from epiaudit.model.model import Model

json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
out_option = click.option(
    "--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The file to write."
)


def write_model(out: Path, writers: Mapping[str, Callable[[Model], str]], model: Model) -> None:
    """Write the model with the writer for the name's ending, and never over a file that it was read from."""
    if out.suffix.lower() not in writers:
        raise InputError(f"--out {out}: the name must end in {', '.join(writers)}.")
    require_no_input(out)
    write_whole(out, writers[out.suffix.lower()](model))
    click.echo(f"Wrote {out}")
