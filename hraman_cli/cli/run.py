"""The road that every table takes: options, a product, then a screen or a writer."""

import io
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from hraman_cli import products
from hraman_cli.cli.command import notices
from hraman_cli.messages import InputError, notice, quoted
from hraman_cli.options import kinds as checks
from hraman_cli.table import Card, Table
from hraman_cli.writers import FORMATS, writer_for
from hraman_cli.writers.destination import check_destination, destination, is_screen, is_stream, write_all
from hraman_cli.writers.stream import Stream, default_jobs, write_stream

_OTHER_SUFFIXES = {"fit": "fits", "xml": "vot", "votable": "vot", "dat": "txt"}
_MAX_JOBS = 256
_LONG_RUN_CHUNKS = 32
_LONG_RUN_SECONDS = 0.5
_REDRAW_SECONDS = 0.1


def _format(path: str | None, chosen: str | None) -> tuple[str, bool]:
    """The format, and whether to gzip it."""
    name = (path or "").lower()
    suffix = Path(name.removesuffix(".gz")).suffix[1:]
    by_suffix = suffix if suffix in FORMATS else _OTHER_SUFFIXES.get(suffix)
    if not (chosen or by_suffix or is_stream(path)):
        raise InputError(
            f"The name {quoted(path)} doesn't say which format to write. "
            f"End it in .{', .'.join(FORMATS)}, or add --format."
        )
    return chosen or by_suffix or ("table" if path is None and os.isatty(1) else "ecsv"), name.endswith(".gz")


def _jobs(table: Table, asked: int | None) -> int:
    if os.name != "posix":  # elsewhere workers can't share the output's descriptor
        return 1
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return asked or default_jobs(table, processors)


@contextmanager
def _progress(command: str, chunks: int, wanted: bool) -> Iterator[Callable[[], None]]:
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


def _rounded(table: Table, digits: int, format: str) -> Table:
    if format == "fits":
        notice("FITS holds whole doubles, so --digits has no effect on it.")
        return table
    for card in table.header:
        # The grid leaves a tenth of the tolerance spare.
        if card.key == "TOLERANC" and 5 * 10.0**-digits > float(card.value) / 10:
            notice(
                f"Warning: --digits {digits} rounds by more than --tolerance allows for. "
                "Use more digits to keep its promise."
            )
    return replace(table, header=[*table.header, Card("DIGITS", digits, "significant digits, but for wavelengths")])


def _show(table: Table, digits: int | None, descriptor: int) -> None:
    from rich.console import Console

    from hraman_cli.writers.terminal import show_table

    picture = io.BytesIO()
    screen = io.TextIOWrapper(picture, sys.stdout.encoding, "backslashreplace", write_through=True)
    show_table(table, digits, Console(file=screen, force_terminal=os.isatty(descriptor)))
    write_all(descriptor, picture.getvalue())


def run_table(
    command: str,
    *,
    output: str | None,
    format: str | None,
    columns: Any,
    digits: Any,
    jobs: Any,
    quiet: bool,
    **options: Any,
) -> None:
    check_destination(output)
    format, gzip = _format(output, format)
    digits = None if digits is None else checks.whole(digits, "--digits", 1, 17)
    jobs = None if jobs is None else checks.whole(jobs, "--jobs", 1, _MAX_JOBS)
    if format == "fits" and is_screen(output):
        raise InputError("FITS is binary and would garble the terminal. Add -o FILE, or a pipe.")
    with notices(quiet):
        given = {name: value for name, value in options.items() if value not in (None, (), False)}
        table = products.build(command, given).select(checks.comma_list(columns))
        table = _rounded(table, digits, format) if digits else table
        stream = None if format == "table" else Stream(table, writer_for(format, table, digits), gzip)
    with destination(output) as descriptor:
        if stream is None:
            _show(table, digits, descriptor)
            return
        with _progress(command, table.chunks, os.isatty(2) and not quiet and not os.isatty(descriptor)) as advance:
            write_stream(stream, descriptor, _jobs(table, jobs), advance)
