"""How soon the command line answers."""

import sys
import time
from pathlib import Path
from statistics import median

from processes import BIN, finished
from rows import Row, duration

from epiaudit import as_text, load, reproduction_number

PAPER = "two_sex"
ROUNDS = 9


def start_up() -> list[Row]:
    command = BIN / "epiaudit"
    trace = finished(sys.executable, "-X", "importtime", command, "--help").stderr
    imported = [line.rpartition("|")[2].strip() for line in trace.splitlines()]
    of_sympy = sum(module.partition(".")[0] == "sympy" for module in imported)
    formula = as_text(reproduction_number(load(PAPER)).formula)
    timed = [(command, "--help"), (command, "check", PAPER, "--r0", formula), (sys.executable, "-c", "import sympy")]
    rounds = [[_seconds(*each) for each in timed] for _ in range(ROUNDS)]
    helping, checking, importing = map(median, zip(*rounds, strict=True))
    return [
        Row("epiaudit --help: what it imports of sympy", of_sympy, "modules", f"done in {duration(helping)}"),
        Row(
            f"epiaudit check on {PAPER}: time over that of importing sympy",
            checking / importing,
            "×",
            f"{duration(checking)} against {duration(importing)}",
        ),
    ]


def _seconds(*command: str | Path) -> float:
    start = time.perf_counter()
    finished(*command)
    return time.perf_counter() - start
