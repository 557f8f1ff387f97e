"""Run independent jobs side by side, in forked processes that inherit all the work done so far."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

_inherited: list[Callable[[int], Any]] = []  # a forked process finds its work here, so none of it is pickled


def available_processes() -> int:
    """Count the cores that this process may use. Forking is safe only on Linux, so elsewhere this is 1."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1


@contextmanager
def side_by_side(
    work: Callable[[Job], Result], jobs: Sequence[Job], processes: int
) -> Iterator[dict[Job, Callable[[], Result]]]:
    """Start the jobs in their order, and give for each a function that waits for its result.

    With one process, that function does the work itself. Leaving the block ends any process that is still working.

    >>> with side_by_side(abs, [-1, -2], processes=1) as results:
    ...     [result() for result in results.values()]
    [1, 2]
    """
    if min(processes, len(jobs)) < 2:
        yield {job: partial(work, job) for job in jobs}
        return
    import multiprocessing  # which a browser lacks
    import signal

    _inherited[:] = [lambda number: work(jobs[number])]
    leave_interrupts_to_parent = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    with multiprocessing.get_context("fork").Pool(min(processes, len(jobs)), leave_interrupts_to_parent) as pool:
        yield {job: pool.apply_async(_run, (number,)).get for number, job in enumerate(jobs)}


def _run(number: int) -> Any:
    return _inherited[0](number)
