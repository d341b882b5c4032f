"""Simulate Raman He II 6545 in the zones of a Cloudy model.

    python cloudy_cells.py model.rad model.ovr

Cloudy writes those two files if its input has these lines. made_up_data.py writes a pair to try.

    save radius "model.rad" last
    save overview "model.ovr" last
"""

import argparse
import sys
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import QTable

import hraman_cli

# Cloudy's gas is static, and the feature depends strongly on the speed. Take the speed from your nebula's lines.
OUTER_SPEED = 20 * u.km / u.s
SPEED_SLOPE = 1  # the speed goes as r to this power: 0 for one speed, and 1 for gas that was thrown off all at once

HE_II_1025 = (1025.28, 1, 35)  # the wavelength in Å, the flux, and the FWHM in km/s
RANGE = (6530, 6580)  # Å
PHOTONS = 5e4
CELLS_FILE, SPECTRUM_FILE = "cloudy_cells.ecsv", "cloudy_raman.ecsv"

PLANE_LAYER = 1000  # a shell whose radius is so many times its thickness is as good as plane
DEPTH_ROUNDING = 1e-3  # by which the two files may differ


def read_columns(path, names):
    """Some columns of a file that Cloudy saved. Its first line names them, and tabs part them."""
    header, *lines = Path(path).read_text().splitlines()
    all_names = [name.strip() for name in header.removeprefix("#").split("\t")]
    if not set(names) <= set(all_names):
        sys.exit(f"{path} lacks one of the columns {', '.join(names)}. Give the radius file first, then the overview.")
    # Without the keyword "last", Cloudy saves every iteration, and ends each with a line of #.
    iterations = [[]]
    for line in lines:
        if line.startswith("#"):
            iterations.append([])
        elif line.strip():
            iterations[-1].append(line)
    iterations = [rows for rows in iterations if rows]
    if not iterations:
        sys.exit(f"{path} has no zones. Check that Cloudy ran to its end.")
    columns = [all_names.index(name) for name in names]
    return np.loadtxt(iterations[-1], delimiter="\t", usecols=columns, ndmin=2, unpack=True)


def zone_centres(radius, depth, dr):
    """The radius of each zone's centre, in cm.

    Cloudy prints only six digits of a radius, which can't part the thin zones at an ionization front. Their widths do.
    """
    inner_radius = radius[0] - depth[0]
    # Cloudy puts a plane-parallel model at 1e30 cm, where not even double precision could hold its zones.
    inner_radius = min(inner_radius, PLANE_LAYER * dr.sum())
    return inner_radius + np.cumsum(dr) - dr / 2


def cloudy_cells(radius_file, overview_file):
    """The table of cells for `hraman simulate --cells`."""
    radius, depth, dr = read_columns(radius_file, ["radius", "depth", "dr"])
    overview_depth, hydrogen, neutral_fraction = read_columns(overview_file, ["depth", "hden", "HI"])
    if len(depth) != len(overview_depth) or not np.allclose(depth, overview_depth, rtol=DEPTH_ROUNDING, atol=0):
        sys.exit("The two files have different zones. Save both from one run.")
    if (neutral_fraction < 0).any():
        sys.exit("The overview holds logarithms, as old versions of Cloudy wrote. Undo those in cloudy_cells.")

    cells = QTable()
    cells["r"] = zone_centres(radius, depth, dr) * u.cm
    cells["dr"] = dr * u.cm  # the first zones grow fourfold, so their centres alone would not give their walls
    cells["n_hi"] = hydrogen * neutral_fraction * u.cm**-3  # hden counts all hydrogen, and only H I scatters
    cells["vr"] = OUTER_SPEED * (cells["r"] / cells["r"][-1]) ** SPEED_SLOPE
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("radius_file", nargs="?", default="model.rad")
    parser.add_argument("overview_file", nargs="?", default="model.ovr")
    arguments = parser.parse_args()
    try:
        cells = cloudy_cells(arguments.radius_file, arguments.overview_file)
        spectrum = hraman_cli.simulate(range=RANGE, line=HE_II_1025, cells=cells, photons=PHOTONS)
    except (OSError, ValueError) as error:
        sys.exit(f"Error: {error}")

    cells.write(CELLS_FILE, overwrite=True)
    spectrum.write(SPECTRUM_FILE, overwrite=True)
    column_density = np.sum(cells["n_hi"] * cells["dr"])
    print(f"{len(cells)} zones hold {column_density.value:.3g} cm-2 of H I.")
    print(f"They convert {spectrum.meta['EFFICIEN']:.3f} of He II 1025. See {CELLS_FILE} and {SPECTRUM_FILE}.")


if __name__ == "__main__":
    main()
