"""Measure epiaudit beside its peers. book/performance.md gives the method.

The exit status is 1 if some work fails or two sides disagree.
"""

import json
import os
import platform
import sys
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import browser_page
import click
import commands
import groups
import project
import scaling
import sweeps
import symbolic
from processes import HERE, peer_versions
from rich.console import Console
from rich.table import Table
from rows import Row

JOBS = {
    "r0": symbolic.papers,
    "chain": symbolic.chains,
    "groups": groups.contact_matrix,
    "sweep": sweeps.sweeps,
    "commands": commands.start_up,
    "papers": project.papers,
    "scaling": scaling.tenfold,
    "browser": browser_page.first_verdicts,
    "notebooks": project.notebooks,
    "book": project.book,
    "test": project.tests,
}


@click.command(help=f"{__doc__}\nName some of {', '.join(JOBS)} to run only those.")
@click.argument("names", nargs=-1, type=click.Choice(list(JOBS)), metavar="[NAME]...")
@click.option("--record", is_flag=True, help="Replace results.json even if only some are run.")
@click.option("--against", metavar="COMMIT", help="Also time this commit in papers, book and test. Records nothing.")
@click.option("--also", type=click.Path(exists=True, path_type=Path), help="A folder of more model files for papers.")
def main(names: tuple[str, ...], record: bool, against: str | None, also: Path | None) -> None:
    project.OPTIONS.update(against=against, also=also)
    rows: list[Row] = []
    load = os.getloadavg()[0]
    for name in names or JOBS:
        click.echo(f"Measuring {name}", err=True)
        rows += JOBS[name]()
    _print(rows)
    if (record or not names) and not against and not also:
        results = {
            "machine": _machine() | {"load_at_start": round(load, 1)},
            "versions": {name: version(name) for name in ("epiaudit", "sympy", "numpy", "scipy")} | peer_versions(),
            "left_out": [name for name in JOBS if names and name not in names],
            "rows": [asdict(row) | {"measured": row.measured} for row in rows],
        }
        (HERE / "results.json").write_text(json.dumps(results, indent=1) + "\n", encoding="utf-8")
    sys.exit(any(row.figure is None for row in rows))


def _print(rows: list[Row]) -> None:
    table = Table("Work", "Measured", show_lines=True)
    for row in rows:
        table.add_row(f"{row.work}\n{row.detail}".strip(), row.measured)
    Console(markup=False, highlight=False).print(table)


def _machine() -> dict[str, object]:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return {
        "processor": models[0] if models else platform.machine(),
        "processors": len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count(),
        "system": platform.system(),
        "python": platform.python_version(),
    }


if __name__ == "__main__":
    main()
