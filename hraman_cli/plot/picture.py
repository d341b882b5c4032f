"""The formats of a picture, and matplotlib, which is an extra."""

import os
from contextlib import chdir, nullcontext
from enum import StrEnum
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from hraman_cli.messages import InputError, is_called_from_python

Picture = StrEnum("Picture", "png pdf svg")
PICTURE_FORMATS = tuple(Picture)


def require_matplotlib(user: str) -> None:
    """Refuse to go on without matplotlib. `user` is the command or the option that needs it."""
    if find_spec("matplotlib") is None:
        raise InputError(
            f"{user} needs matplotlib. "
            "Install it with `pip install matplotlib`, or `pip install '.[plot]'` in hraman's folder."
        )


def import_matplotlib() -> None:
    """Import matplotlib without the user's settings. It fails on some, and no picture here depends on them."""
    if is_called_from_python():  # the caller's own figures need those settings
        return
    os.environ.pop("MPLBACKEND", None)
    os.environ["MATPLOTLIBRC"] = os.devnull
    with chdir(Path(__file__).parent) if Path("matplotlibrc").exists() else nullcontext():
        import_module("matplotlib")
