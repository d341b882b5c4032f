"""The road that every table takes: options, a product, then a screen or a writer."""

import io
import os
import sys
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from pathlib import Path

from hraman_cli import products
from hraman_cli.jobs import ASKED, job_count
from hraman_cli.messages import InputError, notice, quoted, warning
from hraman_cli.options.base import Option
from hraman_cli.options.kinds import Choice, File, Whole
from hraman_cli.options.table import JobOptions, QuietOptions
from hraman_cli.physics import TooMuchWork
from hraman_cli.progress import WANTED, progress
from hraman_cli.table import Table
from hraman_cli.writers import FORMATS, Format
from hraman_cli.writers.choice import writer_for
from hraman_cli.writers.destination import (
    check_destination,
    destination,
    is_screen,
    is_stream,
    refuse_to_replace,
    write_all,
)
from hraman_cli.writers.stream import Stream, write_alone, write_stream

_OTHER_SUFFIXES = {"fit": "fits", "xml": "vot", "votable": "vot", "dat": "txt"}
# With less work than this, starting processes costs more than they save.
_CELLS_WORTH_A_WORKER = 4 * 10**6
_LONG_RUN_CHUNKS = 32


class OutputOptions(QuietOptions, JobOptions):
    heading = "Output"
    output = Option(File(), None, "Write .ecsv, .fits, .csv, .txt or .vot, each also with .gz.", "FILE", short="-o")
    format = Option(Choice(Format), None, "The format, whatever the suffix or the terminal.")
    digits = Option(Whole(1, 17), None, "Significant digits in text, in place of all. Wavelengths keep all.", "N")
    digits.card("DIGITS", "significant digits, but for wavelengths")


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


def _rounded(table: Table, options: OutputOptions, format: str) -> Table:
    if (digits := options.digits) is None:
        return table
    if format == "fits":
        notice("FITS holds whole doubles, so --digits has no effect on it.")
        return table
    for card in table.header:
        # The grid leaves a tenth of the tolerance spare.
        if card.key == "TOLERANC" and 5 * 10.0**-digits > float(card.value) / 10:
            warning(
                f"--digits {digits} rounds by more than --tolerance allows for. Use more digits to keep its promise."
            )
    return replace(table, header=[*table.header, *options.cards()])


def _show(table: Table, digits: int | None, descriptor: int) -> None:
    from rich.console import Console

    from hraman_cli.writers.terminal import show_table

    picture = io.BytesIO()
    screen = io.TextIOWrapper(picture, getattr(sys.stdout, "encoding", "utf-8"), "backslashreplace", write_through=True)
    show_table(table, digits, Console(file=screen, force_terminal=True))
    write_all(descriptor, picture.getvalue())


def run_table(command: str, values: dict[str, object], say_notices: Callable[[], None]) -> None:
    """Make a command's table from the shell's values, and write it or show it."""
    try:
        copy_context().run(_run_table, command, values, say_notices)  # the bar and the jobs are for this run alone
    except TooMuchWork as error:
        raise InputError(str(error)) from None


def _run_table(command: str, values: dict[str, object], say_notices: Callable[[], None]) -> None:
    options = OutputOptions(values)
    check_destination(options.output)
    for name in products.options_of(command).not_to_be_replaced:
        files = values.get(name)
        refuse_to_replace(options.output, "-o", files if isinstance(files, tuple) else [files])
    format, gzip = _format(options.output, options.format)
    if format == "fits" and is_screen(options.output):
        raise InputError("FITS is binary and would garble the terminal. Add -o FILE, or a pipe.")
    WANTED.set(os.isatty(2) and not options.quiet)
    ASKED.set(options.jobs)
    table = _rounded(products.build(command, values), options, format)
    screenful = format == "table" and options.output in (None, "-") and os.isatty(1)
    stream = None if screenful else Stream(table, writer_for(format, table, options.digits), gzip)
    say_notices()
    report = table.in_words if os.isatty(1) and not options.format else None
    if report is None or stream is not None:
        _deliver(command, table, stream, options)
    if report is not None and (stream is None or not (options.quiet or is_stream(options.output))):
        write_all(1, f"{report()}\n".encode(getattr(sys.stdout, "encoding", "utf-8"), "backslashreplace"))


def _deliver(command: str, table: Table, stream: Stream | None, options: OutputOptions) -> None:
    """Write a table's stream, or with none show the table on the screen."""
    with destination(options.output) as descriptor, table.computing():
        if stream is None:
            _show(table, options.digits, descriptor)
            return
        WANTED.set(WANTED.get() and not os.isatty(descriptor))
        if table.runs_itself:
            write_stream(stream, descriptor, partial(write_alone, report=lambda _done: None))
        else:
            _write(command, stream, descriptor)


def _write(command: str, stream: Stream, descriptor: int) -> None:
    table = stream.table
    with progress(command, table.chunks, surely_long=table.chunks >= _LONG_RUN_CHUNKS) as report:
        write_chunks = partial(write_alone, report=report)
        jobs = job_count(table.rows * len(table.columns) // _CELLS_WORTH_A_WORKER, table.chunks)
        if jobs > 1:
            from hraman_cli.writers.workers import write_in_turns

            write_chunks = partial(write_in_turns, report=report, jobs=jobs)
        write_stream(stream, descriptor, write_chunks)
