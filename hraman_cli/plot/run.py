"""The plot command's road: tables, panels, a picture."""

import os
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path

from hraman_cli.messages import InputError, MissingInput, quoted
from hraman_cli.options.base import Option
from hraman_cli.options.kinds import Choice, File, Several, Text
from hraman_cli.options.table import QuietOptions
from hraman_cli.plot.panels import make_panels
from hraman_cli.plot.tables import read_drawable
from hraman_cli.writers.destination import check_destination, destination, is_screen, is_stream, write_all

Picture = StrEnum("Picture", "png pdf svg")
_FORMATS = tuple(Picture)


class PlotOptions(QuietOptions):
    details = "Several tables make one figure: those of one command over the same range share their axes."
    examples = ("hraman spectrum --around H-alpha --span 20000 -N 1e22 | hraman plot -o halpha.png",)

    files = Option(Several(File(), commas=False), (), "Tables that hraman wrote.", "[FILE]...", argument=True)
    output = Option(File(), None, "Write .png, .pdf or .svg. Without it, a PNG goes to a pipe.", "FILE", short="-o")
    format = Option(Choice(Picture), None, "The format, whatever the suffix.")
    columns = Option(Several(Text()), (), "Columns to draw, between commas.", "NAMES")


def run_plot(options: PlotOptions) -> None:
    files, output, format = options.files, options.output, options.format
    if not files and os.isatty(0):
        raise MissingInput("Name a table that hraman wrote, or pipe one to this command.")
    if is_screen(output):
        raise InputError("A picture would garble the terminal. Add -o FILE, ending in .png, .pdf or .svg.")
    suffix = Path(output or "").suffix[1:].lower()
    if not (format or suffix in _FORMATS or is_stream(output)):
        raise InputError(f"The name {quoted(output)} doesn't say which format to draw. End it in .png, .pdf or .svg.")
    check_destination(output)
    if find_spec("matplotlib") is None:
        raise InputError(
            "plot needs matplotlib. "
            "Install it with `pip install matplotlib`, or `pip install '.[plot]'` in hraman's folder."
        )
    names = list(dict.fromkeys(options.columns))
    panels = make_panels([read_drawable(path, names) for path in files or ("-",)])

    from hraman_cli.plot.draw import render

    picture = render(panels, format or (suffix if suffix in _FORMATS else "png"))
    with destination(output) as descriptor:
        write_all(descriptor, picture)
