"""docs/reference.md, made from the commands' help and the declared columns: `make docs`."""

import sys
from pathlib import Path

import click

import hraman_cli
from hraman_cli import products
from hraman_cli.cli import options
from hraman_cli.cli.commands import hraman

GROUPS = {"Wavelengths": options.WAVELENGTHS, "The gas": options.GAS, "Output": options.OUTPUT}
INTRODUCTION = """\
# Commands and columns

`make docs` writes this page from the help. [Using hraman](usage.md) explains the rules that the commands share.
Columns for levels are shown up to level 3 and go on to `--n-max`. `xsec`, `branching`, `opacity`, `spectrum` and
`rayleigh` gain `velocity` with `--around`.
"""


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def option_table(parameters):
    records = filter(
        None,
        (
            parameter.get_help_record(click.Context(hraman))
            for parameter in parameters
            if isinstance(parameter, click.Option)
        ),
    )
    rows = [(f"`{flags}`", " ".join(text.split())) for flags, text in records]
    return table(["option", "meaning"], rows) if rows else ""


def command_section(name, command):
    shared = {title: group for title, group in GROUPS.items() if set(group) <= set(command.params)}
    own = [parameter for parameter in command.params if not any(parameter in group for group in shared.values())]
    text, _, examples = command.help.partition("\b")
    parts = [
        f"## {name}\n",
        f"`hraman {name} {' '.join(command.collect_usage_pieces(click.Context(command)))}`\n",
        "\n".join(line.strip() for line in text.strip().splitlines()) + "\n",
        "```sh\n" + "".join(f"{line.strip()}\n" for line in examples.strip().splitlines()[1:]) + "```\n",
        option_table(own),
    ]
    if shared:
        links = ", ".join(f"[{title.lower()}](#{title.lower().replace(' ', '-')})" for title in shared)
        parts.append(f"It also takes the options for {links}.\n")
    if name in hraman_cli.__all__:
        rows = [(f"`{column.name}`", column.unit, column.description) for column in products.sample_columns(name)]
        parts.append(table(["column", "unit", "meaning"], rows))
    return "\n".join(filter(None, parts))


def page():
    commands = [command_section(name, command) for name, command in hraman.commands.items()]
    return "\n".join(
        [INTRODUCTION, *commands, *(f"## {title}\n\n{option_table(group)}" for title, group in GROUPS.items())]
    )


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8")
