"""The command `epiaudit run`."""

from pathlib import Path

import click

from epiaudit.files import require_no_input


@click.command()
@click.argument("papers", nargs=-1, metavar="[PAPER]...")
@click.option(
    "-p",
    "--parameter",
    "settings",
    type=(str, str),
    multiple=True,
    metavar="NAME VALUE",
    help="Set a name of the parameters cell, in every notebook that has it. May be repeated.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="_build",
    show_default=True,
    metavar="DIR",
    help="Folder for the executed notebooks and claims.json.",
)
def run(papers: tuple[str, ...], settings: tuple[tuple[str, str], ...], out: Path) -> None:
    """Execute the audit notebooks and print their verdicts.

    PAPER is a paper's name, an .ipynb file or a jupytext .py notebook; without one, all the papers are run. Nothing is
    written unless every notebook succeeds, and the claims of other papers already in DIR are kept.
    """
    # Imported here so that `epiaudit --help` stays quick.
    from epiaudit.cli.runner import ledger, parameters, sources

    notebooks = sources.read_sources(papers)
    for notebook in notebooks:
        require_no_input(out / f"{notebook.name}.ipynb")
    values = parameters.assign(dict(settings), notebooks)
    previous = ledger.read_ledger(out)

    # Imported only now so that bad input is refused at once.
    from epiaudit.cli.runner import execution, verdicts

    executed = execution.execute_all(notebooks, values)
    claims = ledger.collect_claims(executed.values())
    ledger.write_results(out, executed, ledger.merge(previous, claims, rerun=executed))
    verdicts.print_verdicts(claims)
    click.echo(f"Wrote {', '.join(f'{name}.ipynb' for name in executed)} and {ledger.FILE_NAME} to {out}")
