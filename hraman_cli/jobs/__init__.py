"""Work in several processes: how many a step may use, and their results in order.

From Python there is one process, unless a function takes `jobs`.
"""

import os
import sys
from collections.abc import Callable, Generator
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")

ASKED: ContextVar[int | None] = ContextVar("jobs", default=1)  # the command line sets it: None leaves the choice to us
_MOST_BY_DEFAULT = 8


def job_count(worthwhile: int, pieces: int) -> int:
    """The number of processes for some work.

    The work comes in so many `pieces`, and is large enough to pay for `worthwhile` processes.
    """
    if os.name != "posix":  # elsewhere workers can't share the output's descriptor, or be shielded from signals
        return 1
    if "multiprocessing" in sys.modules and sys.modules["multiprocessing"].current_process().daemon:
        return 1  # a worker of the caller's own Pool may start none
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(ASKED.get() or min(worthwhile, processors, _MOST_BY_DEFAULT), pieces), 1)


def in_order(function: Callable[[int], Result], count: int, jobs: int) -> Generator[Result, None, None]:
    """The results of function(0), function(1) and so on, from this process or from workers."""
    if jobs > 1:
        from hraman_cli.jobs.processes import results_in_order  # multiprocessing is slow to import

        yield from results_in_order(function, count, jobs)
    else:
        yield from map(function, range(count))
