"""An instrument's resolving power against the observed wavelength, from a user's table."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, listed, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.meaning.reading import Reading, read_axis
from hraman_cli.readers.meaning.request import AxisRequest, Flags
from hraman_cli.readers.meaning.tables import Axis
from hraman_cli.readers.opening import read_and_tell
from hraman_cli.readers.source import Readable, Selection

_NAMES = ("r", "resolution")
# This file has no options of its own, so only its column's name can overrule what is read.
_REMEDIES = Flags("--resolution", "the name wavelength", "a name like wavelength_um", "the name wavelength_air", "")


class ResolutionCurve(NamedTuple):
    wavelength: Array  # rising, in vacuum Å
    power: Array


def _read(axes: list[Axis], request: AxisRequest) -> tuple[list[Reading], ResolutionCurve]:
    names = axes[0].source.names
    candidates = [index for index, name in enumerate(names) if name.casefold() in _NAMES]
    if len(candidates) != 1:
        raise InputError(f"--resolution needs one column named R or resolution, and it has {listed(names)}.")
    reading, columns = read_axis(axes[0], request, candidates)
    filled = ~np.isnan(reading.wavelength)
    order = np.argsort(reading.wavelength[filled])
    curve = ResolutionCurve(reading.wavelength[filled][order], columns.numbers[0][filled][order])
    if len(order) < 2 or not np.diff(curve.wavelength).all():
        raise InputError("--resolution needs two wavelengths or more, and each of them once.")
    if not np.isfinite(curve.power).all():
        place = curve.wavelength[~np.isfinite(curve.power)][0]
        raise InputError(f"its {quoted(names[candidates[0]])} has no value at {place:.6g} Angstrom. Remove that row.")
    return [reading], curve


def read_resolution(path: Readable) -> ResolutionCurve:
    """A resolving power that varies with the wavelength, from a user's file."""
    # Air would move the curve by 0.03%, which no resolving power notices.
    return read_and_tell(Selection(path), AxisRequest(_REMEDIES, air=False), _read)
