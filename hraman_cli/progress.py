"""A progress bar on stderr for any long step, where the command line has asked for one."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

WANTED = ContextVar("progress_wanted", default=False)
_LONG_SECONDS = 0.5
_REDRAW_SECONDS = 0.1


@contextmanager
def progress(task: str, total: float | None, surely_long: bool = False) -> Iterator[Callable[[float], None]]:
    """A function to call with how much is done. The bar appears once the step is clearly long, and leaves no trace."""
    start = drawn = time.monotonic()
    bar = None

    def report(done: float) -> None:
        nonlocal drawn, bar
        now = time.monotonic()
        if bar is None and WANTED.get() and (surely_long or now - start > _LONG_SECONDS):
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
            bar.add_task(task, total=total, completed=int(done))
            stack.enter_context(bar)
        if bar is not None and now - drawn > _REDRAW_SECONDS:
            bar.update(bar.task_ids[0], completed=done, refresh=True)
            drawn = now

    with ExitStack() as stack:
        yield report
