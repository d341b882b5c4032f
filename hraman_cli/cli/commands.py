"""The hraman command and its subcommands."""

from functools import partial

import click

from hraman_cli import about, products
from hraman_cli.cli.command import Command, Definition
from hraman_cli.cli.wrapping import WholeWordsContext

_HEADINGS = {
    "Main commands": ("xsec", "branching", "convert", "opacity"),
    "Models of spectra": ("spectrum", "simulate", "igm", "transfer", "plot"),
    "Measurements": ("fit-nebula",),
    "More about the atom": ("widths", "phase", "rayleigh", "lyman", "overlap"),
}


class _UnderHeadings(click.Group):
    context_class = WholeWordsContext

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _HEADINGS.values() for name in names]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))  # so that the summaries line up under all the headings
        for heading, names in _HEADINGS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), self.commands[name].short_help or "") for name in names])


@click.group(cls=_UnderHeadings, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(about.VERSION, message="hraman %(version)s")
def hraman() -> None:
    """Exact tables of Rayleigh and Raman scattering by ground-state hydrogen, after Kokubo (2024).

    Wavelengths are in vacuum Angstrom unless they carry a unit (103.2nm, 12eV, 96908cm-1). A table goes to the
    screen, to a pipe as ECSV, or to a file with -o.

    \b
    Examples:
      hraman xsec 1031.912 --sigma-unit thomson
      hraman xsec --range 912 1300 --points 1e6 -o xsec.fits
    """


def _table(name: str) -> Definition:
    from hraman_cli.cli.run import OutputOptions, run_table

    def list_columns(formatter: click.HelpFormatter) -> None:
        with formatter.section(products.COLUMNS_HEADING):
            formatter.write_dl([(column.name, column.meaning) for column in products.sample_columns(name)])

    return Definition([products.options_of(name), OutputOptions], partial(run_table, name), list_columns)


def _plot() -> Definition:
    from hraman_cli.plot.run import PlotOptions, run_plot

    return Definition([PlotOptions], lambda values, _say_held: run_plot(PlotOptions(values)))


for _name, _summary in about.TABLES.items():
    hraman.add_command(Command(_name, _summary, partial(_table, _name)))
hraman.add_command(Command("plot", "Draw a table that hraman wrote, from a file or a pipe.", _plot))
