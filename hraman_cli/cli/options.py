"""Groups of options that commands share. Values stay text: the products check them, for Python callers too."""

from collections.abc import Callable
from typing import Any

import click

from hraman_cli.messages import InputError

Options = list[click.Parameter]


def option(*names: str, metavar: str | None = None, help: str, **settings: Any) -> click.Option:
    """An option with a value if it has a metavar, and a flag if not."""
    return click.Option(names, metavar=metavar, help=help, is_flag=metavar is None or None, **settings)


def choice(*names: str, choices: str, help: str) -> click.Option:
    return click.Option(names, type=click.Choice(choices.split()), help=help)


def _only_once(_context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise InputError(f"{parameter.opts[0]} takes one file, and was given {len(values)}. Run the command for each.")
    return values[0] if values else None


def file_option(*names: str, help: str) -> click.Option:
    callback: Callable[..., Any] = _only_once
    return click.Option(
        names,
        type=click.Path(readable=False, allow_dash=True),
        metavar="FILE",
        multiple=True,
        callback=callback,
        help=help,
    )


WAVELENGTHS: Options = [
    click.Argument(["wavelength"], nargs=-1, metavar="[WAVELENGTHS]..."),
    option(
        "--range",
        metavar="LO HI",
        nargs=2,
        help="A grid from LO to HI, spaced in LO's unit. With -i: only the rows inside.",
    ),
    option("--points", metavar="N", help="Rows of the grid, such as 1e6.  [default: 1000]"),
    option("--step", metavar="D", help="Spacing of the grid, from LO, in place of --points."),
    option("--log", help="Space the grid in the logarithm."),
    option("--around", metavar="LINE", help="A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength."),
    option("--span", metavar="V", help="Half width of that grid, in km/s."),
    file_option("-i", "--input", help="Take the wavelengths from a table or spectrum; - reads a pipe."),
    option("--column", metavar="NAME", help="The file's wavelength column, by name or by number from 1."),
    option("--hdu", metavar="HDU", help="The FITS extension to read, by name or by number from 0."),
    option("--decimal", metavar=".|,", help="The file's decimal mark, where the file doesn't settle it."),
    option(
        "--keep",
        metavar="NAMES",
        multiple=True,
        help="Input columns to carry along, between commas, or all, or none.",
    ),
    option("--unit", metavar="U", help="Unit of values that state none.  [default: Angstrom]"),
    option("--air", help="The given wavelengths are in air, from 2000 Angstrom up."),
]
TOLERANCE = option(
    "--tolerance",
    metavar="T",
    help="Choose the grid so that linear interpolation is within T: 1e-6 (1e-4 with a temperature) to 0.1.",
)
CONSTANTS = choice(
    "--constants",
    choices="paper measured",
    help="Level energies. Use measured to compare with observations.  [default: paper]",
)
GAS: Options = [
    option("--n-max", metavar="N", help="Highest final level, 1 to 100.  [default: 12]"),
    CONSTANTS,
    option("--no-damping", help="The paper's bare poles, in place of natural line widths."),
    option("--temperature", metavar="K", help="Average over the atoms' motion, from 1 to 1e6 K."),
    option("--doppler", metavar="B", help="The same, by the Doppler parameter in km/s."),
    choice("--sigma-unit", choices="cm2 m2 thomson", help="Unit of cross-sections.  [default: cm2]"),
]


def column_density(note: str) -> Options:
    return [
        option(
            "-N",
            "--column-density",
            metavar="N",
            multiple=True,
            help=f"Column density of H I in cm-2. {note}",
        ),
        option("--log-n", metavar="X", multiple=True, help="The same as -N 1eX."),
    ]


QUIET = option("-q", "--quiet", help="No progress bar and no notices.")
OUTPUT: Options = [
    file_option("-o", "--output", help="Write .ecsv, .fits, .csv, .txt or .vot, each also with .gz."),
    choice(
        "--format",
        choices="ecsv fits csv txt vot table",
        help="The format, whatever the suffix or the terminal.",
    ),
    option("--columns", metavar="NAMES", multiple=True, help="Columns to write, in order, between commas."),
    option("--digits", metavar="N", help="Significant digits in text; wavelengths keep all.  [default: all]"),
    option("-j", "--jobs", metavar="N", help="Processes to use.  [default: by the table's size]"),
    QUIET,
]
