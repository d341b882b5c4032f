"""What a run says on stderr: its notices and errors."""

import os
import shutil
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click

from hraman_cli.messages import Caution, Notice, escape


def wrapped(text: str) -> str:
    """A message wrapped between words, where a terminal would cut them. A log keeps a message on one line."""
    if not os.isatty(2):
        return text
    width = os.get_terminal_size(2).columns or shutil.get_terminal_size().columns
    return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)


def say(message: str) -> None:
    """Write a message to standard error."""
    with suppress(OSError):
        click.echo(wrapped(escape(message)), err=True)


@contextmanager
def notices(quiet: bool) -> Iterator[Callable[[], None]]:
    """Hold notices back until the block has succeeded, so that a failure gives one message.

    It yields a function that says at once those which are held so far.
    """
    with warnings.catch_warnings(record=True) as held:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", Notice)

        def say_held() -> None:
            lines = [str(one.message) if one.category is Caution else f"Note: {one.message}" for one in held]
            held.clear()
            if not quiet:
                for line in dict.fromkeys(lines):
                    say(line)

        yield say_held
        say_held()
