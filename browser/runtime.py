"""Fetch Pyodide and the wheels, and pack them for the browser: python browser/runtime.py FOLDER"""

import io
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from fnmatch import fnmatch
from pathlib import Path

HERE = Path(__file__).parent
PYODIDE = "pyodide@314.0.8"
FOR_PYODIDE = ["--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14"]
NEVER_IMPORTED = [
    "tests",
    "test",
    "benchmarks",
    "f2py",
    "include",
    "*.pxd",
    "examples",
    "*.a",
    "*_tests.*",
    "_simd.*",
    "_pyrepl",
    "pydoc_data",
    "*-linux-*.so",
    "*-darwin.so",
]
PHYSICS = ["biomechanics", "continuum_mechanics", "control", "mechanics", "optics", "quantum", "vector"]
UNUSED_SYMPY = ["parsing/autolev", "parsing/latex", "stats", *(f"physics/{field}" for field in PHYSICS)]


def pip(*arguments: object) -> None:
    subprocess.run(
        [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *map(str, arguments)], check=True
    )


def precompile(pyodide: Path, *folders: Path) -> None:
    """Turn the sources into bytecode, which spares the reader's browser most of its start."""
    subprocess.run(["node", HERE / "precompile.mjs", pyodide.resolve(), *folders], check=True)


def unpack(archives: list[Path], folder: Path) -> None:
    for path in archives:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder, filter(is_needed, archive.namelist()))


def is_needed(name: str) -> bool:
    is_stub = name.endswith(".pyi") and not name.startswith("epiaudit/")  # ours lists the public names
    return not is_stub and not any(fnmatch(part, pattern) for part in name.split("/") for pattern in NEVER_IMPORTED)


def pack(folder: Path, out: Path) -> None:
    """Compress an archive as a whole. That is smaller than file by file, and the browser itself can undo it."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder))
    (out / f"{folder.name}.deflate").write_bytes(zlib.compress(content.getvalue(), 9))


def fetch_pyodide(scratch: Path) -> Path:
    subprocess.run(["npm", "pack", "--silent", PYODIDE], cwd=scratch, check=True, stdout=subprocess.DEVNULL)
    shutil.unpack_archive(next(scratch.glob("*.tgz")), scratch, filter="data")
    return scratch / "package"


def fetch_wheels(folder: Path) -> list[Path]:
    locked = {line.split("==")[0]: line for line in (HERE.parent / "requirements.txt").read_text().splitlines()}
    names = [line for line in (HERE / "pins.txt").read_text().splitlines() if not line.startswith("#")]
    download = ["download", "--no-deps", "--only-binary=:all:", "--dest", folder]
    pip(*download, *FOR_PYODIDE, *(name if "==" in name else locked[name] for name in names))
    pip(*download, locked["markupsafe"])  # it has no wheel for Pyodide, but works without its compiled part
    return sorted(folder.glob("*.whl"))


def pack_runtime(out: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        pyodide = fetch_pyodide(scratch)
        folders = standard, libraries, sympy = [scratch / each for each in ("python_stdlib", "libraries", "sympy")]
        unpack([pyodide / "python_stdlib.zip"], standard)
        unpack(fetch_wheels(scratch / "wheels"), libraries)
        for package in ("sympy", "mpmath"):
            shutil.move(libraries / package, sympy / package)
        for part in UNUSED_SYMPY:
            shutil.rmtree(sympy / "sympy" / part)
        precompile(pyodide, *folders)
        shutil.copytree(pyodide, out / "pyodide", dirs_exist_ok=True)
        for folder in folders:
            pack(folder, out)


if __name__ == "__main__":
    pack_runtime(Path(sys.argv[1]))
