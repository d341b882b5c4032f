"""A grid as pixels, for a table whose rows are means over them."""

import numpy as np

from hraman_cli.grids.grid import Grid
from hraman_cli.grids.request import bounds_for
from hraman_cli.messages import InputError, counted, notice
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.light.gaps import find_gaps, pixel_bounds
from hraman_cli.physics.monte_carlo.scoring.pixels import Pixels

MOST_PIXELS = 10**5


def rising_wavelengths(grid: Grid, frame: Gas) -> tuple[Array, slice]:
    """The grid's wavelengths in rising order, with the slice that turns the table's order into that one, and back."""
    if not 2 <= grid.size <= MOST_PIXELS:
        raise InputError(
            f"Each row is the mean over a pixel, so simulate needs 2 to {MOST_PIXELS:,} wavelengths, "
            f"not {grid.size:,}. Give a --range, or --around with --span."
        )
    wavelength = bounds_for(frame).require(grid.wavelengths(0, grid.size))
    order = slice(None) if wavelength[-1] > wavelength[0] else slice(None, None, -1)
    rising = wavelength[order]
    if len(turns := np.flatnonzero(np.diff(rising) <= 0)):
        raise InputError(
            f"The wavelengths turn back or repeat at {rising[turns[0]]:.10g} Angstrom, so they don't mark out pixels. "
            "Sort them, and give each once."
        )
    return rising, order


def pixels_of(observed: Array, redshift: float, resolution: Array | None) -> Pixels:
    """The table's pixels in the gas's frame, from the rising wavelengths that the observer gave."""
    gaps = find_gaps(observed)
    low, high = pixel_bounds(observed, gaps)
    if low[0] <= 0:
        raise InputError("The first pixel is so wide that it would begin below 0 Angstrom. Take more wavelengths.")
    if gaps.any():
        first = int(gaps.argmax())
        notice(
            f"the wavelengths have {counted(gaps.sum(), 'gap')}, the first from {observed[first]:.7g} to "
            f"{observed[first + 1]:.7g} Angstrom. The pixels beside a gap keep the width of their neighbours."
        )
    return Pixels(low / (1 + redshift), high / (1 + redshift), resolution)
