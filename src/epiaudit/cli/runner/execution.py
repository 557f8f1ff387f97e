"""Execute notebooks side by side, with progress. The first failure or an interrupt stops them all."""

import os
import signal
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from nbformat import NotebookNode
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from epiaudit.cli.runner.kernel import Execution
from epiaudit.cli.runner.sources import Source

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
