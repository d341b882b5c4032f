"""The commands: for each, its help and its options."""

import inspect
from typing import Any

import click

from hraman_cli import __version__
from hraman_cli.cli.command import Command, TableCommand, notices
from hraman_cli.cli.options import (
    CONSTANTS,
    GAS,
    OUTPUT,
    QUIET,
    TOLERANCE,
    WAVELENGTHS,
    choice,
    column_density,
    file_option,
    option,
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="hraman %(version)s")
def hraman() -> None:
    """Exact tables of Rayleigh and Raman scattering by ground-state hydrogen, after Kokubo (2024).

    Wavelengths are in vacuum Angstrom unless they carry a unit (103.2nm, 12eV, 96908cm-1). A table goes to the
    screen, to a pipe as ECSV, or to a file with -o.

    \b
    Examples:
      hraman xsec 1031.912 --sigma-unit thomson
      hraman xsec --range 912 1300 --points 1e6 -o xsec.fits
    """


def _table(name: str, text: str, *parameters: click.Parameter) -> None:
    """A command that writes the table of products/<name>.py."""

    def run(**options: Any) -> None:
        from hraman_cli.cli.run import run_table

        run_table(name, **options)

    hraman.add_command(TableCommand(name, callback=run, params=[*parameters, *OUTPUT], help=inspect.cleandoc(text)))


_table(
    "xsec",
    """Cross-sections, in total and for each final state.

    \b
    Examples:
      hraman xsec 1031.912 1037.613 --sigma-unit thomson
      hraman xsec --range 920 1300 --tolerance 1e-3 -o xsec.fits
    """,
    *WAVELENGTHS,
    TOLERANCE,
    *GAS,
)
_table(
    "branching",
    """Branching ratios: where one scattering leaves the atom.

    \b
    Example:
      hraman branching --range 950 1050 --by branch
    """,
    choice("--by", choices="level channel branch", help="How to group the final states.  [default: level]"),
    *WAVELENGTHS,
    TOLERANCE,
    *GAS,
)
_table(
    "convert",
    """Where Raman scattering moves a line, or where it came from.

    Gives a row for each wavelength and open level, and keeps all the columns of an input file. Observers should add
    --constants measured: the paper's constants move a Raman feature by tenths of an Angstrom.

    \b
    Examples:
      hraman convert 1031.912 1037.613 -N 1e22 --constants measured
      hraman convert --inverse --air 6825 --constants measured
    """,
    option("--level", metavar="N", multiple=True, help="Only this final level; repeatable."),
    option("--inverse", help="The given wavelengths are observed: find their ultraviolet parents."),
    *column_density("Adds the efficiency."),
    *WAVELENGTHS,
    *GAS,
)
_table(
    "opacity",
    """Opacity, optical depth and transmission.

    Includes photoionization. With --redshift the wavelengths are the observer's, and a line named in --around is
    redshifted too.

    \b
    Examples:
      hraman opacity --range 900 1300 --tolerance 1e-3 --temperature 1e4 -o opacity.ecsv
      hraman opacity --around Ly-alpha --span 20000 --log-n 21.5 --redshift 6.3
    """,
    *column_density("Repeatable: one block of rows each."),
    option("--redshift", metavar="Z", help="Redshift of the gas."),
    *WAVELENGTHS,
    TOLERANCE,
    *GAS,
)
_table(
    "spectrum",
    """The Raman spectrum of a slab of hydrogen.

    The model of the paper's Section 3.2. Rayleigh scattering removes no light in it: for the damping wing along a
    line of sight, use `hraman opacity`.

    \b
    Examples:
      hraman spectrum --around H-alpha --span 20000 -N 1e22
      hraman spectrum --range 6780 6880 -N 1e23 --line 1031.912,1,150
    """,
    *column_density("Required."),
    option("--alpha", metavar="A", help="A continuum f_nu ~ nu^A, in photons per Angstrom.  [default: -1]"),
    option(
        "--line",
        metavar="WAVELENGTH,FLUX,FWHM",
        multiple=True,
        help="A Gaussian line, FWHM in km/s; repeatable. Alone, it has no continuum.",
    ),
    file_option("--incident", help="The spectrum that falls on the slab; the output has its flux unit."),
    option("--incident-column", metavar="NAME", help="That file's wavelength column."),
    option("--incident-unit", metavar="U", help="Its wavelength unit, where it states none."),
    option("--flux-column", metavar="NAME", help="Its flux column."),
    option(
        "--flux-unit",
        metavar="U",
        help="Its flux unit, where it states none: FLAM, Jy, erg/s/cm2, PHOTLAM ...",
    ),
    *WAVELENGTHS,
    *GAS,
)
_table(
    "widths",
    """Widths of the Lyman lines at tau = 1, and of Raman features.

    \b
    Example:
      hraman widths -N 1e21 -N 1e22
    """,
    *column_density("Required; repeatable."),
    option("--upper-max", metavar="N", help="Upper level of the last Lyman line, 2 to 100.  [default: 5]"),
    *GAS,
)
_table(
    "phase",
    """Phase functions, polarization and phase matrices.

    At scattering ANGLES in degrees, in the plane of scattering; or between meridian planes, for every combination
    of --theta-in, --theta-out and --delta-phi.

    \b
    Examples:
      hraman phase 0 45 90 --branch d
      hraman phase --wavelength 972.11 --level 3
      hraman phase --theta-in 30,60 --theta-out 45 --delta-phi 0,90 --basis chandrasekhar
    """,
    click.Argument(["angles"], nargs=-1),
    option("--points", metavar="N", help="Angles from 0 to 180 degrees.  [default: 181]"),
    choice("--branch", choices="s d", help="One branch; s includes Rayleigh scattering.  [default: s]"),
    option("--wavelength", metavar="W", help="The mix of the branches at this incident wavelength."),
    option("--level", metavar="N", help="Only this final level in the mix."),
    choice("--basis", choices="stokes chandrasekhar density", help="Basis of the matrix.  [default: stokes]"),
    option(
        "--theta-in",
        metavar="LIST",
        multiple=True,
        help="Polar angles of the incident light, between commas.",
    ),
    option("--theta-out", metavar="LIST", multiple=True, help="Polar angles of the scattered light."),
    option(
        "--delta-phi",
        metavar="LIST",
        multiple=True,
        help="Azimuth of the incident light less that of the scattered.",
    ),
    choice("--fourier", choices="0 1 2", help="Only this Fourier term in the azimuth."),
    *GAS,
)
_table(
    "rayleigh",
    """The exact Rayleigh cross-section beside five common fits.

    \b
    Example:
      hraman rayleigh 1300 1500 5000 --columns wavelength,ratio_peebles,ratio_lee
    """,
    *WAVELENGTHS,
    *GAS,
)
_table(
    "lyman",
    """Lyman lines: centres, oscillator strengths and decay rates.

    \b
    Example:
      hraman lyman --upper-max 31 --constants measured
    """,
    option("--upper-max", metavar="N", help="Upper level of the last line, 2 to 500.  [default: 12]"),
    CONSTANTS,
)
_table(
    "overlap",
    """Overlap integrals between an s or d STATE and p states N.

    \b
    Examples:
      hraman overlap 3d 2 3 4 5
      hraman overlap --free 1s 0.5 1 2
    """,
    click.Argument(["state"]),
    click.Argument(["n"], nargs=-1, metavar="N..."),
    option("--free", help="The p states are free, with energy 1/N^2 Rydbergs."),
    CONSTANTS,
)


@hraman.command(
    cls=Command,
    params=[
        click.Argument(["files"], nargs=-1, type=click.Path(readable=False, allow_dash=True), metavar="[FILE]..."),
        file_option("-o", "--output", help="Write .png, .pdf or .svg. Without it, a PNG goes to a pipe."),
        choice("--format", choices="png pdf svg", help="The format, whatever the suffix."),
        option("--columns", metavar="NAMES", multiple=True, help="Columns to draw, between commas."),
        QUIET,
    ],
)
def plot(quiet: bool, **options: Any) -> None:
    """Draw a table that hraman wrote, from a file or a pipe.

    Several tables make one figure: those of one command over the same range share their axes.

    \b
    Example:
      hraman spectrum --around H-alpha --span 20000 -N 1e22 | hraman plot -o halpha.png
    """
    from hraman_cli.plot.run import run_plot

    with notices(quiet):
        run_plot(**options)
