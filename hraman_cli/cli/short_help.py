"""What -h shows of a command: its own options, how to give wavelengths, its examples, and its other flags."""

from collections.abc import Sequence

import click

from hraman_cli.options.base import OWN_HEADING, Option, Options, under_headings

_WAVELENGTHS = (
    "Type them (1032 103.2nm 12eV Ly-beta), or give --range LO HI, --around LINE --span V, or -i FILE. "
    "They are in vacuum Angstrom unless you add --air or a unit."
)
_FOR_FILES = ("Input file", "The incident file")  # the headings that only --help has


def _typed(option: Option[object]) -> str:
    flags = ", ".join([*option.short.split(), option.flag])
    return f"{flags} {option.metavar or '|'.join(option.kind.choices)}".strip()


def _with_unit(option: Option[object]) -> str:
    return f"{option.help} [{option.kind.unit}]" if option.kind.unit else option.help


def short_help(context: click.Context, groups: Sequence[type[Options]]) -> str:
    command, own = context.command, groups[0]
    sections = {
        heading: [option for option in options if not option.argument and option.name not in own.unlisted]
        for heading, options in under_headings(*groups).items()
    }
    formatter = context.make_formatter()
    command.format_usage(context, formatter)
    formatter.write_text(command.short_help or "")
    if options := sections.pop(OWN_HEADING, []):
        with formatter.section(OWN_HEADING):
            formatter.write_dl([(_typed(option), _with_unit(option)) for option in options], col_max=22, col_spacing=1)
    if sections.pop("Wavelengths", None):
        with formatter.section("Wavelengths"):
            formatter.write_text(_WAVELENGTHS)
    with formatter.section("Examples"):
        for example in own.examples:
            formatter.write(f"  {example}\n")
    others = [
        (heading, " ".join(option.flag for option in options))
        for heading, options in sections.items()
        if options and heading not in _FOR_FILES
    ]
    with formatter.section("--help explains these too"):
        formatter.write_dl(others, col_max=26, col_spacing=1)
    return formatter.getvalue().rstrip()
