"""The files that follow from the declared options and columns: `make docs` writes them, and a test holds them."""

import inspect
import textwrap
from pathlib import Path

import click

import hraman_cli
from hraman_cli import about, products
from hraman_cli.cli.command import click_parameter
from hraman_cli.cli.commands import hraman
from hraman_cli.messages import python_spelling
from hraman_cli.options.base import declared, under_headings

ROOT = Path(__file__).resolve().parents[1]
INTRODUCTION = """\
# Commands and columns

`make docs` writes this page from the declared options. [Using hraman](usage.md) explains the rules that the commands
share. Columns for levels are shown up to level 3 and go on to `--n-max`. A table over wavelengths gains `velocity` with
`--around`.
"""
STUB_HEAD = """\
# Written by `make docs` from the declared options. Don't edit it.
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Literal, Protocol, SupportsFloat

from astropy.cosmology import Cosmology
from astropy.table import QTable, Table
from astropy.units import UnitBase
from numpy.typing import ArrayLike

from hraman_cli.fitting import igm_optical_depth as igm_optical_depth
from hraman_cli.fitting import optical_depth as optical_depth
from hraman_cli.interpolation.model import interpolator as interpolator
from hraman_cli.observations import read_spectrum as read_spectrum

class _Spectrum(Protocol):
    @property
    def spectral_axis(self) -> ArrayLike: ...
    @property
    def flux(self) -> ArrayLike: ...

__version__: str
"""


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def typed(option):
    if option.argument:
        return option.metavar
    return click_parameter(option).get_help_record(click.Context(hraman))[0]


def option_table(options):
    return table(["option", "meaning"], [(f"`{typed(one)}`", " ".join(one.full_help.split())) for one in options])


def shared_sections():
    """Each heading's options that several commands take."""
    users = {}
    for command in hraman.commands.values():
        for heading, options in list(under_headings(*command.define().groups).items()):
            for option in options if heading != "Options" else ():
                users.setdefault((heading, id(option)), [option, 0])[1] += 1
    sections = {}
    for (heading, _), (option, count) in users.items():
        if count > 1:
            sections.setdefault(heading, []).append(option)
    return sections


def command_section(name, command, shared):
    groups = command.define().groups
    options = [option for section in under_headings(*groups).values() for option in section]
    links = []
    for heading, section in shared.items():
        if all(any(one is option for option in options) for one in section):
            options = [option for option in options if not any(one is option for one in section)]
            links.append(f"[{heading.lower()}](#{heading.lower().replace(' ', '-')})")
    described = {option.name for option in options}
    unused = [f"`--{option.replace('_', '-')}`" for option in groups[0].unlisted if option not in described]
    parts = [
        f"## {name}\n",
        textwrap.fill(f"{command.short_help} {groups[0].details}", 120, break_on_hyphens=False) + "\n",
        "```sh\n" + "".join(f"{line}\n" for line in groups[0].examples) + "```\n",
        option_table(options) * bool(options),
        f"It takes the options for {', '.join(links)}.\n" * bool(links),
        f"Of those, it has no use for {' or '.join(unused)}.\n" * bool(unused),
    ]
    if name in about.TABLES:
        rows = [(f"`{column.name}`", column.unit, column.description) for column in products.sample_columns(name)]
        parts.append(table(["column", "unit", "meaning"], rows))
    return "\n".join(filter(None, parts))


def reference_page():
    shared = shared_sections()
    commands = [command_section(name, command, shared) for name, command in hraman.commands.items()]
    return "\n".join([INTRODUCTION, *commands, *(f"## {title}\n\n{option_table(of)}" for title, of in shared.items())])


def docstring(command, names):
    def wrapped(text, indent=""):
        return textwrap.fill(
            " ".join(python_spelling(text).split()), 108, initial_indent=indent, subsequent_indent=indent
        )

    group = products.options_of(command)
    options = {name: one for each in (group, *group.shared_with_the_shell) for name, one in declared(each).items()}
    parameters = [f"{name}\n{wrapped(options[name].full_help, '    ')}" for name in names]
    columns = [wrapped(f"- {column.name}: {column.meaning}", "    ") for column in products.sample_columns(command)]
    parts = [
        about.TABLES[command],
        wrapped(group.details),
        "\n".join(["Parameters\n----------", *parameters]),
        "\n".join(["Returns\n-------\nastropy.table.QTable", f"    {products.COLUMNS_HEADING}:\n", *columns]),
        "Examples\n--------\n>>> import hraman_cli\n" + inspect.cleandoc(group.python_example),
    ]
    return "\n\n".join(filter(None, parts))


def broken_if_long(parameter):
    """A parameter as ruff lays it out: if it is too long, each type of its union gets a line."""
    if len(f"    {parameter},") <= 120:
        return parameter
    whole_types = []
    for part in parameter.split(" | "):
        if whole_types and whole_types[-1].count("[") > whole_types[-1].count("]"):
            whole_types[-1] += f" | {part}"
        else:
            whole_types.append(part)
    return "\n    | ".join(whole_types)


def definition(function):
    command = about.FUNCTIONS[function]
    parameters, lines = inspect.signature(getattr(hraman_cli, function)).parameters, []
    for name, parameter in parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in lines:
            lines.append("*")
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}".replace("'", '"')
        lines.append(broken_if_long(f"{name}: {parameter.annotation}{default}"))
    text = textwrap.indent(f'"""{docstring(command, parameters)}\n"""', "    ")
    return f"def {function}(\n" + "".join(f"    {line},\n" for line in lines) + f") -> QTable:\n{text}\n"


def stub():
    names = "__all__ = [\n" + "".join(f'    "{name}",\n' for name in hraman_cli.__all__) + "]\n"
    return "\n".join([STUB_HEAD + names, *map(definition, about.FUNCTIONS)])


FILES = {ROOT / "docs" / "reference.md": reference_page, ROOT / "hraman_cli" / "__init__.pyi": stub}

if __name__ == "__main__":
    for path, make in FILES.items():
        path.write_text(make(), encoding="utf-8")
