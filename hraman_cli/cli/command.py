"""A click command made from groups of options, and what it does around its own work."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from hraman_cli.cli.feedback import notices, wrapped
from hraman_cli.cli.wrapping import WholeWordsContext
from hraman_cli.messages import InputError, MissingInput, notice, quoted

if TYPE_CHECKING:
    from hraman_cli.options.base import Option, Options

_CLOSED_PIPE_STATUS = 141  # as for any program that SIGPIPE ends


class Definition(NamedTuple):
    groups: Sequence[type["Options"]]  # the command's own first
    run: Callable[[dict[str, object], Callable[[], None]], None]  # of the values, and of `notices`' function
    epilogue: Callable[[click.HelpFormatter], None] | None = None


def _last_value(option: "Option[object]", values: Sequence[str | tuple[str, ...]]) -> object:
    """The value that counts, of an option that takes one. A value of two words is a pair."""
    last = values[-1]
    if len(values) > 1:
        if option.kind.names_a_file:
            flag = option.short or option.flag
            raise InputError(f"{flag} takes one file, and was given {len(values)}. Run the command for each.")
        typed = last if isinstance(last, str) else " ".join(last)
        notice(f"{option.flag} was given {len(values)} times, and only the last counts: {quoted(typed)}.")
    return last


def click_parameter(option: "Option[object]", hidden: bool = False) -> click.Parameter:
    """The parameter of click for an option. Values stay text, since the option checks them."""
    kind = option.kind
    accepted = click.Path(readable=False, allow_dash=True) if kind.names_a_file else None
    if option.argument:
        return click.Argument([option.name], nargs=-1 if kind.repeatable else 1, metavar=option.metavar, type=accepted)
    return click.Option(
        [*option.short.split(), option.flag],
        type=click.Choice(kind.choices) if kind.choices else accepted,
        metavar=option.metavar or None,
        help=option.full_help,
        hidden=hidden,
        is_flag=not kind.words or None,
        nargs=max(kind.words, 1),
        multiple=kind.words > 0,  # or click would drop all but the last in silence
    )


class Command(click.Command):
    context_class = WholeWordsContext

    def __init__(self, name: str, summary: str, define: Callable[[], Definition]) -> None:
        super().__init__(name, short_help=summary)
        self.define = define

    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        from hraman_cli.options.base import under_headings

        self.definition = self.define()
        own = self.definition.groups[0]
        declared = under_headings(*self.definition.groups)
        self.options = [option for options in declared.values() for option in options]
        self.sections = {
            heading: [click_parameter(option, option.name in own.unlisted) for option in options]
            for heading, options in declared.items()
        }
        short = click.Option(
            ["-h", "short_help"],
            is_flag=True,
            is_eager=True,
            expose_value=False,
            callback=self._show_short_help,
            help="A short help.",
        )
        list(self.sections.values())[-1].append(short)
        self.params = [parameter for section in self.sections.values() for parameter in section]
        examples = "".join(f"\n  {example}" for example in own.examples)
        self.help = "\n\n".join(filter(None, [self.short_help, own.details, f"\b\nExamples:{examples}"]))
        return super().make_context(*args, **kwargs)

    def _show_short_help(self, context: click.Context, _parameter: click.Parameter, wanted: bool) -> None:
        if wanted and not context.resilient_parsing:
            from hraman_cli.cli.short_help import short_help

            click.echo(short_help(context, self.definition.groups))
            context.exit()

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, parameters in self.sections.items():
            if heading == list(self.sections)[-1]:
                parameters = [*parameters, self.get_params(ctx)[-1]]  # --help
            if records := [one.get_help_record(ctx) for one in parameters if isinstance(one, click.Option)]:
                with formatter.section(heading):
                    formatter.write_dl(list(filter(None, records)), col_max=22)
        if self.definition.epilogue:
            self.definition.epilogue(formatter)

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

    def _given_values(self, ctx: click.Context) -> dict[str, object]:
        values = {name: value for name, value in ctx.params.items() if value != ()}
        for option in self.options:
            if option.name in values and option.kind.words and not (option.argument or option.kind.repeatable):
                values[option.name] = _last_value(option, values[option.name])
        return values

    def invoke(self, ctx: click.Context) -> None:
        try:
            with notices(quiet=ctx.params["quiet"]) as say_held:
                self.definition.run(self._given_values(ctx), say_held)
        except MissingInput as error:
            raise click.UsageError(wrapped(f"Error: {error}").removeprefix("Error: "), ctx) from None
        except BrokenPipeError:  # click would make this status 1
            ctx.exit(_CLOSED_PIPE_STATUS)
