"""Executing notebooks side by side with papermill. The first failure or an interrupt stops them all."""

import hashlib
import os
import signal
import subprocess
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path
from typing import IO, Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient.exceptions import CellTimeoutError
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from epiaudit.cli.runner.sources import Source
from epiaudit.errors import InputError

_ENVIRONMENT = {
    # Notebooks already run side by side, and threaded sums are not reproducible to the last bit.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "SYMPY_CACHE_SIZE": "100000",  # a chapter soon outgrows the default of 1,000 expressions
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or the debugger's advice opens every error output
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}
# A kernel passes its error output to the notebook through a thread, which dies with it. This sends it straight to us.
_STARTUP = "import os, sys; sys.stderr.echo = sys.__stderr__; os.dup2(sys.stderr.fileno(), 2)"
_STARTUP += "; import gc; gc.set_threshold(50_000)"  # formulas are many small objects, and hold few cycles
_STARTUP += "; import atexit; atexit.register(gc.freeze)"  # or the kernel spends a second on them as it ends
_OUTPUT_SECONDS = 120  # the wait for a finished cell's output; nbclient's own 4 are too few on a busy machine
_QUOTED_LINES = 6
_ERROR_LINES = 60


class Execution:
    """One run of one notebook."""

    def __init__(self, source: Source, values: Mapping[str, object]) -> None:
        self.source = source
        self.cells_done = 0
        self.cell: NotebookNode | None = None
        self._values = dict(values)
        self._stopped = False
        # With no folder to search, "python3" is this interpreter, whatever kernels the user has installed.
        self._manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

    def run(self) -> NotebookNode:
        """Return the executed notebook. The kernel is gone on return, whatever happened."""
        with tempfile.TemporaryFile() as errors:
            notebook = self._execute(errors)
        if any(cell.metadata.papermill.exception for cell in notebook.cells):
            errors_shown = [output for output in getattr(self.cell, "outputs", ()) if output.output_type == "error"]
            raise self._failure("".join(f"{error.ename}: {error.evalue}" for error in errors_shown[-1:]))
        self.cell = None
        return _with_inputs_folded(_without_traces(notebook))

    def _execute(self, errors: IO[bytes]) -> NotebookNode:
        # papermill's execute_notebook would also fail for the error of a cell that is tagged raises-exception.
        notebook = load_notebook_node(self.source.notebook)
        if self._values:
            notebook = parameterize_notebook(notebook, self._values)
        options = {"folder": self.source.path.parent, "errors": errors, "on_cell_start": self._enter_cell}
        try:
            return _OwnKernelEngine.execute_notebook(
                notebook, "python3", progress_bar=False, km=self._manager, **options
            )
        except CellTimeoutError:
            cause = f"The kernel stalled: the cell's output did not arrive within {_OUTPUT_SECONDS} seconds."
            raise self._failure(cause + _last_lines(errors)) from None
        except RuntimeError as error:  # the kernel died, or never answered
            raise self._failure(str(error) + _last_lines(errors)) from None

    def stop(self) -> None:
        """Make `run` fail soon, from any thread."""
        self._stopped = True
        if self._manager.provisioner is not None:
            run_sync(self._manager.provisioner.kill)()

    def place(self) -> str:
        """Return the cell being executed, by number and by its first lines."""
        if self.cell is None:
            return "before its first cell"
        lines = self.cell.source.splitlines()
        quoted = lines[:_QUOTED_LINES]
        if len(lines) > _QUOTED_LINES:
            quoted.append("...")
        return f"in cell {self.cells_done + 1}:" + "".join(f"\n    {line}" for line in quoted)

    def _enter_cell(self, cell: NotebookNode, cell_index: int) -> None:
        if self._stopped:  # the kernel had not been launched when `stop` was called
            raise RuntimeError("Stopped")
        if "injected-parameters" not in cell.metadata.tags:  # number the cells as the source does
            if self.cell is not None:
                self.cells_done += 1
            self.cell = cell

    def _failure(self, cause: str) -> InputError:
        return InputError(f"{self.source.name} failed {self.place()}\n{cause}\nNothing was written.")


def _last_lines(errors: IO[bytes]) -> str:
    errors.seek(0)
    lines = errors.read().decode(errors="replace").strip().splitlines()
    if not lines:
        return ""
    return "\nThe kernel's error output ends with:" + "".join(f"\n    {line[:500]}" for line in lines[-_ERROR_LINES:])


class _OwnKernelEngine(Engine):
    """papermill's default engine cannot set the kernel's environment, and changes the folder of every thread."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, *, folder: Path, **options: Any) -> None:
        client = PapermillNotebookClient(
            nb_man,
            km=options["km"],
            on_cell_start=options["on_cell_start"],
            coalesce_streams=True,
            record_timing=False,
            iopub_timeout=_OUTPUT_SECONDS,
            extra_arguments=[f"--IPKernelApp.exec_lines=exec({_STARTUP!r}, {{}})"],
        )
        # What a cell prints reaches the notebook; the kernel's own log would only break up the progress bars.
        streams = {"stdout": subprocess.DEVNULL, "stderr": options["errors"]}
        client.execute(cleanup_kc=True, cwd=str(folder), env=os.environ | _ENVIRONMENT, **streams)


def _without_traces(notebook: NotebookNode) -> NotebookNode:
    """Drop times, versions and random ids, so that equal results give equal bytes."""
    del notebook.metadata["papermill"]
    notebook.metadata.get("jupytext", {}).pop("text_representation", None)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        del cell.metadata["papermill"]
        if not cell.metadata.tags:
            del cell.metadata["tags"]
        seen[cell.source] += 1
        cell["id"] = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:12]
    return notebook


def _with_inputs_folded(notebook: NotebookNode) -> NotebookNode:
    """Have JupyterLab fold the code that the book hides, except for the parameters."""
    for cell in notebook.cells:
        tags = set(cell.metadata.get("tags", ()))
        if tags & {"hide-input", "remove-input", "remove-cell"} and "parameters" not in tags:
            cell.metadata["jupyter"] = {"source_hidden": True}
    return notebook


_REFRESH_SECONDS = 0.1


def execute_all(sources: Sequence[Source], values: Mapping[str, Mapping[str, object]]) -> dict[str, NotebookNode]:
    """Return the executed notebooks by name, in the order given."""
    executions = [Execution(source, values[source.name]) for source in sources]
    # Threads are enough: the work is done in the kernels' processes.
    pool = ThreadPoolExecutor(max_workers=_cores())
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _watch(executions, pool)
    except KeyboardInterrupt:
        places = [f"{each.source.name} was {each.place()}" for each in executions if each.cell is not None]
        raise KeyboardInterrupt(*places, "Nothing was written.") from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for execution in executions:
            execution.stop()
        pool.shutdown()
        signal.signal(signal.SIGTERM, on_terminate)


def _watch(executions: Sequence[Execution], pool: ThreadPoolExecutor) -> dict[str, NotebookNode]:
    console = Console(stderr=True, markup=False, highlight=False)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), "cells"
    longest_first = sorted(executions, key=lambda each: -len(each.source.notebook.cells))  # so that all end together
    futures = {pool.submit(execution.run): execution for execution in longest_first}
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bars = {each: progress.add_task(each.source.name, total=len(each.source.notebook.cells)) for each in executions}
        pending = set(futures)
        while pending:
            done, pending = wait(pending, timeout=_REFRESH_SECONDS, return_when=FIRST_COMPLETED)
            for future in done:
                future.result()
                progress.remove_task(bars.pop(futures[future]))
                console.print(f"Executed {futures[future].source.name} ({len(futures) - len(bars)} of {len(futures)})")
            for execution, bar in bars.items():
                progress.update(bar, completed=execution.cells_done)
    notebooks = {execution: future.result() for future, execution in futures.items()}
    return {execution.source.name: notebooks[execution] for execution in executions}


def _cores() -> int:
    # In a container os.cpu_count() counts the host's processors.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
