"""The plot command's road: tables, panels, a picture."""

import os
from enum import StrEnum
from pathlib import Path

from hraman_cli.messages import InputError, MissingInput, quoted
from hraman_cli.options.base import Option, declared
from hraman_cli.options.kinds import Choice, File, Interval, Number, Several, Text
from hraman_cli.options.observation import DataOptions
from hraman_cli.options.table import QuietOptions
from hraman_cli.plot.observed import Observed
from hraman_cli.plot.panels import make_panels
from hraman_cli.plot.picture import PICTURE_FORMATS, Picture, import_matplotlib, require_matplotlib
from hraman_cli.plot.tables import read_drawable
from hraman_cli.readers.meaning.request import OF_DATA
from hraman_cli.writers.destination import check_destination, destination, is_screen, is_stream, write_all

Scale = StrEnum("Scale", "linear log")


class PlotOptions(DataOptions, QuietOptions):
    details = "Several tables make one figure: like tables over the same range share their axes."
    examples = (
        "hraman spectrum --around H-alpha --span 20000 -N 1e22 | hraman plot -o halpha.png",
        "hraman opacity --range 3900 4150 --redshift 2.3 --log-n 21.4 | hraman plot --data quasar.fits -o dla.png",
    )

    files = Option(Several(File(), commas=False), (), "Tables that hraman wrote.", "[FILE]...", argument=True)
    output = Option(File(), None, "Write .png, .pdf or .svg. Without it, a PNG goes to a pipe.", "FILE", short="-o")
    format = Option(Choice(Picture), None, "The format, whatever the suffix.")
    columns = Option(Several(Text()), (), "Columns to draw, between commas.", "NAMES")
    ylim = Option(Interval(Number(-1e300, 1e300)), None, "The range of each panel's vertical axis.", "LO HI")
    yscale = Option(Choice(Scale), None, "The scale of the vertical axes. Polarization stays linear.")
    data = Option(File(), None, "An observed spectrum to draw under the model, which is scaled to it.", "FILE")

    def check(self) -> None:
        super().check()
        if self.yscale == Scale.log and self.ylim and self.ylim[0] <= 0:
            raise InputError("--yscale log can't reach 0. Give --ylim a lower end above 0.")
        if self.data is None:
            self.refuse_if_given("can only be used with --data FILE", *declared(DataOptions))
        elif self.data == "-" and "-" in (self.files or ["-"]):
            raise InputError("The model and --data can't both come from the pipe. Save one to a file.")

    def observed(self) -> Observed | None:
        if self.data is None:
            return None
        spectrum = self.observation(self.data, OF_DATA, self.data_column, self.data_unit)
        return Observed(spectrum.sampled, spectrum.unit, spectrum.error, spectrum.was_in_air)


def run_plot(options: PlotOptions) -> None:
    """Read the tables that the options name, and write their picture."""
    files, output, format = options.files, options.output, options.format
    if not files and os.isatty(0):
        raise MissingInput("Name a table that hraman wrote, or pipe one to this command.")
    if is_screen(output):
        raise InputError("A picture would garble the terminal. Add -o FILE, ending in .png, .pdf or .svg.")
    suffix = Path(output or "").suffix[1:].lower()
    if not (format or suffix in PICTURE_FORMATS or is_stream(output)):
        raise InputError(f"The name {quoted(output)} doesn't say which format to draw. End it in .png, .pdf or .svg.")
    check_destination(output)
    require_matplotlib("plot")
    names = list(dict.fromkeys(options.columns))
    tables = [read_drawable(path, names, options.data is not None) for path in files or ("-",)]
    panels = make_panels(tables, options.observed())
    for panel in panels:
        panel.y_range = options.ylim
        if options.yscale:
            panel.kind = panel.kind.with_scale("log" if options.yscale == Scale.log else "linear")
    import_matplotlib()

    from hraman_cli.plot.draw import render

    picture = render(panels, format or (suffix if suffix in PICTURE_FORMATS else "png"))
    with destination(output) as descriptor:
        write_all(descriptor, picture)
