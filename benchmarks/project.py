"""The notebooks, the book and the tests, in a copy of the repository."""

import atexit
import shutil
from functools import cache
from pathlib import Path
from statistics import median
from tempfile import mkdtemp

from processes import BIN, ROOT, Usage, finished, watched
from rows import Row, duration

RELEASE = "4f9c2c0"
ROUNDS = 3


def notebooks() -> list[Row]:
    rows = []
    for script in sorted(_copy().glob("notebooks/*.py")):
        usage = watched(BIN / "epiaudit", "run", script, "--out", "_build/timed", inside=_copy())
        rows.append(Row(f"Notebook {script.stem}: time", usage.seconds, "s", at_most=30))
        rows.append(Row(f"Notebook {script.stem}: peak memory", usage.megabytes, "MB", at_most=1000))
    return rows


def book() -> list[Row]:
    our_times, released_times = [], []
    for _ in range(ROUNDS):
        _make("clean")
        our_times.append(_make("book").seconds)
        released_times.append(_make("book", _released()).seconds)
    ours, released = _median(our_times), _median(released_times)
    both = f"{duration(ours)} against {duration(released)}" if ours and released else ""
    work = f"make book, from scratch: time over that of the release, {RELEASE}"
    return [
        Row(work, ours and released and ours / released, "×", both, at_most=1),
        Row("make book, with nothing changed", _make("book").seconds, "s", at_most=5),
    ]


def tests() -> list[Row]:
    return [Row("make test", _make("test").seconds, "s", at_most=300)]


def _median(seconds: list[float | None]) -> float | None:
    return None if None in seconds else median(seconds)


def _make(target: str, folder: Path | None = None) -> Usage:
    # With no INSTALLED there is no rule to install, which would point the environment at the copy.
    return watched("make", target, f"BIN={BIN}", "INSTALLED=", inside=folder or _copy())


def _released() -> Path:
    folder = Path(mkdtemp())
    atexit.register(shutil.rmtree, folder)
    finished("git", "-C", ROOT, "archive", "--output", folder / "release.tar", RELEASE)
    finished("tar", "-C", folder, "-xf", folder / "release.tar")
    # Its Makefile replaces PYTHONPATH with this folder, and would then find today's package.
    (folder / "book/_ext/epiaudit").symlink_to(folder / "src/epiaudit")
    return folder


@cache
def _copy() -> Path:
    folder = mkdtemp()
    atexit.register(shutil.rmtree, folder)
    generated = [line.strip("/") for line in (ROOT / ".gitignore").read_text().splitlines()]
    return shutil.copytree(ROOT, Path(folder, "epiaudit"), ignore=shutil.ignore_patterns(*generated))
