"""Measure epiaudit beside its peers. book/performance.md gives the method.

Exit status: 0 if every target is met, 1 if one is missed or two sides disagree.
"""

import json
import os
import platform
import sys
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import click
import commands
import groups
import project
import size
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
    "notebooks": project.notebooks,
    "book": project.book,
    "test": project.tests,
    "size": size.lines_of_code,
}


@click.command(help=f"{__doc__}\nName some of {', '.join(JOBS)} to run only those.")
@click.argument("names", nargs=-1, type=click.Choice(list(JOBS)), metavar="[NAME]...")
@click.option("--record", is_flag=True, help="Replace results.json even if only some are run.")
def main(names: tuple[str, ...], record: bool) -> None:
    rows: list[Row] = []
    load = os.getloadavg()[0]
    for name in names or JOBS:
        click.echo(f"Measuring {name}", err=True)
        rows += JOBS[name]()
    _print(rows)
    if record or not names:
        results = {
            "machine": _machine() | {"load_at_start": round(load, 1)},
            "versions": {name: version(name) for name in ("epiaudit", "sympy", "numpy", "scipy")} | peer_versions(),
            "left_out": [name for name in JOBS if names and name not in names],
            "rows": [asdict(row) | row.summary for row in rows],
        }
        (HERE / "results.json").write_text(json.dumps(results, indent=1) + "\n", encoding="utf-8")
    sys.exit(any(row.met is False for row in rows))


def _print(rows: list[Row]) -> None:
    table = Table("Work", "Measured", "Target", "Result", show_lines=True)
    for row in rows:
        table.add_row(f"{row.work}\n{row.detail}".strip(), *row.summary.values())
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
