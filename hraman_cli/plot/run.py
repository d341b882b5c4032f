"""The plot command's road: tables, panels, a picture."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hraman_cli.messages import InputError, MissingInput, quoted
from hraman_cli.options import kinds as checks
from hraman_cli.plot.panels import make_panels
from hraman_cli.plot.tables import read_drawable
from hraman_cli.writers.destination import check_destination, destination, is_screen, is_stream, write_all

_FORMATS = ("png", "pdf", "svg")


def run_plot(files: tuple[str, ...], output: str | None, format: str | None, columns: Any) -> None:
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
    names = list(dict.fromkeys(checks.comma_list(columns)))
    panels = make_panels([read_drawable(path, names) for path in files or ("-",)])

    from hraman_cli.plot.draw import render

    picture = render(panels, format or (suffix if suffix in _FORMATS else "png"))
    with destination(output) as descriptor:
        write_all(descriptor, picture)
