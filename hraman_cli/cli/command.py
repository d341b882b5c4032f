"""What every hraman command does around its own work."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from hraman_cli import products
from hraman_cli.messages import InputError, MissingInput, Notice, escape, quoted

_CLOSED_PIPE_STATUS = 141  # as for any program that SIGPIPE ends


class Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        typed = list(args)
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            # click takes a negative value for an option.
            values = [arg for arg in typed if arg.startswith(error.option_name) and re.match(r"-(\.?\d|inf|nan)", arg)]
            if values:
                raise InputError(
                    f"{quoted(values[0])} is negative. Wavelengths, angles and levels can't be below 0."
                ) from None
            raise

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except MissingInput as error:
            raise click.UsageError(str(error), ctx) from None
        except BrokenPipeError:  # click would make this status 1
            ctx.exit(_CLOSED_PIPE_STATUS)


class TableCommand(Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Columns (some need an option, and those for levels go on)"):
            columns = products.sample_columns(str(self.name))
            formatter.write_dl(
                [(column.name, column.description + f" [{column.unit}]" * bool(column.unit)) for column in columns]
            )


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
