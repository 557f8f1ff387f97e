"""The command `epiaudit`, and its exit statuses."""

import atexit
import gc
import os
import sys
from typing import Any

import click

from epiaudit.cli.commands import analyse, bifurcation, check, export, report, run, simulate
from epiaudit.errors import InputError
from epiaudit.files import inputs_protected


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        sys.setrecursionlimit(10_000)  # sympy recurses over the formula of a long chain of stages
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # matrices are small, and idle threads keep a core busy
        os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")  # a paper soon outgrows the default of 1,000 expressions
        gc.set_threshold(1_000_000)  # formulas are many small objects that live long, and collecting them finds little
        atexit.register(gc.freeze)  # nor need they be collected one by one at the end
        try:
            with inputs_protected():
                return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt as interrupt:  # click would exit with 1, which means that a claim fails
            click.echo("\n".join(["Interrupted.", *interrupt.args]), err=True)
            ctx.exit(130)


@click.group(
    cls=_Group,
    commands=[analyse, bifurcation, check, export, report, run, simulate],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="epiaudit")
def main() -> None:
    """Re-derive and check the analysis of compartmental epidemic models.

    MODEL is a file of YAML, LaTeX, plain lines, R code or SBML, or the name of an audited paper.

    Exit status: 0 done; 1 a checked claim fails; 2 bad input, or the model has no such quantity; 130 interrupted.
    """
