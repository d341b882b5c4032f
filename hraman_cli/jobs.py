"""How many processes a step may use. From Python it is one, unless a function takes `jobs`."""

import os
from contextvars import ContextVar

ASKED: ContextVar[int | None] = ContextVar("jobs", default=1)  # the command line sets it: None leaves the choice to us
_MOST_BY_DEFAULT = 8


def job_count(worthwhile: int, pieces: int) -> int:
    """For work that comes in so many pieces, and is large enough to pay for starting so many processes."""
    if os.name != "posix":  # elsewhere workers can't share the output's descriptor, or be shielded from signals
        return 1
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(ASKED.get() or min(worthwhile, processors, _MOST_BY_DEFAULT), pieces), 1)
