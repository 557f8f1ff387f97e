"""Find and read the notebooks to execute: jupytext scripts and .ipynb files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from epiaudit.errors import InputError, suggestion
from epiaudit.files import protect
from epiaudit.papers import PAPERS

_ADDED_BY_PAPERMILL = {"injected-parameters", "papermill-error-cell-tag"}


@dataclass(frozen=True)
class Source:
    """A notebook that has not been executed. It runs in the folder of `path`, as it would in JupyterLab."""

    name: str
    path: Path
    notebook: NotebookNode


def read_sources(arguments: Sequence[str]) -> list[Source]:
    """Return the notebooks that the arguments name, each once; all the papers if there is no argument."""
    paths: dict[str, Path] = {}
    for path in map(_locate, arguments or PAPERS):
        if paths.setdefault(path.stem, path) != path:
            raise InputError(f"{paths[path.stem]} and {path} would both be written to {path.stem}.ipynb. Rename one.")
    return [Source(name, path, _read(path)) for name, path in paths.items()]


def _locate(argument: str) -> Path:
    if argument in PAPERS:
        return _papers_folder() / f"{argument}.py"
    if argument.endswith((".py", ".ipynb")):
        return Path(argument).resolve()
    raise InputError(
        f"Unknown paper {argument!r}.{suggestion(Path(argument).stem, PAPERS)} "
        f"Give one of {', '.join(PAPERS)}, or the path of an .ipynb file or a jupytext .py notebook."
    )


def _papers_folder() -> Path:
    """Return the wheel carries the notebooks inside the package; a checkout has them beside src/."""
    package = Path(__file__).resolve().parents[2]
    shipped = package / "notebooks"
    return shipped if shipped.is_dir() else package.parents[1] / "notebooks"


def _read(path: Path) -> NotebookNode:
    protect(path)
    try:
        text = path.read_text(encoding="utf-8-sig")
        notebook: NotebookNode = _from_ipynb(text) if path.suffix == ".ipynb" else jupytext.reads(text, "py")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except Exception as error:  # jupytext passes on whatever its YAML, JSON and notebook readers raise
        kind = "Jupyter" if path.suffix == ".ipynb" else "jupytext"
        raise InputError(f"{path} is not a {kind} notebook in UTF-8: {str(error)[:200]}") from None
    if not any(cell.source.strip() for cell in notebook.cells):
        raise InputError(f"{path} is empty.")
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    if language.lower() != "python":
        raise InputError(f"{path} is a notebook in {language}, and only Python can be run.")
    notebook.metadata["kernelspec"] = {"display_name": "Python 3", "language": "python", "name": "python3"}
    return notebook


def _from_ipynb(text: str) -> NotebookNode:
    """Return the notebook without what an earlier run left in it, so that it starts from its own defaults."""
    notebook = nbformat.v4.upgrade(nbformat.reads(text, as_version=4))
    nbformat.validate(notebook, relax_add_props=True)
    notebook.metadata.pop("papermill", None)
    notebook.cells = [cell for cell in notebook.cells if not _ADDED_BY_PAPERMILL & set(cell.metadata.get("tags", ()))]
    return notebook
