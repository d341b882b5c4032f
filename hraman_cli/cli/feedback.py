"""What a run says on stderr: its notices."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from hraman_cli.messages import Notice, escape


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
