"""What a run says on stderr: its notices, and its progress."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

from hraman_cli.messages import Notice, escape

_LONG_RUN_CHUNKS = 32
_LONG_RUN_SECONDS = 0.5
_REDRAW_SECONDS = 0.1


@contextmanager
def notices(quiet: bool) -> Iterator[None]:
    """Hold notices back until the block has succeeded, so that a failure gives one message."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", Notice)
        yield
    for message in () if quiet else dict.fromkeys(str(warning.message) for warning in caught):
        with suppress(OSError):
            click.echo(escape(message if message.startswith("Warning") else f"Note: {message}"), err=True)


@contextmanager
def progress(command: str, chunks: int, wanted: bool) -> Iterator[Callable[[], None]]:
    """A function to call after each chunk. The bar appears once the run is clearly long."""
    start = drawn = time.monotonic()
    done, bar = 0, None

    def advance() -> None:
        nonlocal done, drawn, bar
        done, now = done + 1, time.monotonic()
        if bar is None and wanted and (chunks >= _LONG_RUN_CHUNKS or now - start > _LONG_RUN_SECONDS):
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
            bar.add_task(command, total=chunks, completed=done)
            stack.enter_context(bar)
        if bar is not None and now - drawn > _REDRAW_SECONDS:
            bar.update(bar.task_ids[0], completed=done, refresh=True)
            drawn = now

    with ExitStack() as stack:
        yield advance
