"""Simulate Raman He II 6545 in the zones of a Cloudy model.

    python cloudy_cells.py model.rad model.ovr [model.phy]

Cloudy writes those files if its input has these lines. The third is needed only if the model has a filling factor.
made_up_data.py writes a set to try.

    save radius "model.rad" last
    save overview "model.ovr" last
    save physical conditions "model.phy" last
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

HE_II_1025 = (1025.27, 1, 35)  # the wavelength in Å, the flux, and the FWHM in km/s
RANGE = (6530, 6580)  # Å
PHOTONS = 5e4
CELLS_FILE, SPECTRUM_FILE = "cloudy_cells.ecsv", "cloudy_raman.ecsv"

PLANE_LAYER = 1000  # a shell whose radius is so many times its thickness is as good as plane
DEPTH_ROUNDING = 1e-3  # by which the files may differ


def read_columns(path, names):
    """Some columns of a file that Cloudy saved. Its first line names them, and tabs part them."""
    header, _, body = Path(path).read_text().partition("\n")
    all_names = [name.strip() for name in header.removeprefix("#").removeprefix("PhyC").split("\t")]
    if not set(names) <= set(all_names):
        sys.exit(
            f"{path} lacks one of the columns {', '.join(names)}. "
            "Give the radius file first, then the overview, and then any physical conditions."
        )
    # In a grid, a line with GRID_DELIMIT ends each model. Other lines of # end an iteration.
    models = [[]]
    for line in body.splitlines():
        if "GRID_DELIMIT" in line:
            models.append([])
        elif line.strip() and not line.startswith("#"):
            models[-1].append(line)
    models = [rows for rows in models if rows]
    if not models:
        sys.exit(f"{path} has no zones. Check that Cloudy ran to its end.")
    if len(models) > 1:
        sys.exit(
            f"{path} holds a grid of {len(models)} models. Run one of them alone, or add the keyword separate to "
            "each save command, which then writes a file for each model."
        )
    columns = [all_names.index(name) for name in names]
    return np.loadtxt(models[0], delimiter="\t", usecols=columns, ndmin=2, unpack=True)


def last_iteration(radius_file):
    """The radius, the depth and the width of each zone, in cm."""
    zone_number, *lengths = read_columns(radius_file, ["NZONE", "radius", "depth", "dr"])
    # Without the keyword "last", Cloudy saves every iteration, and counts the zones anew in each.
    first_row = np.flatnonzero(zone_number == zone_number[0])[-1]
    return [column[first_row:] for column in lengths]


def in_the_same_zones(path, names, depth):
    """Some columns of another file, whose last rows must be the zones at these depths."""
    own_depth, *columns = read_columns(path, ["depth", *names])[:, -len(depth) :]
    if len(own_depth) != len(depth) or not np.allclose(own_depth, depth, rtol=DEPTH_ROUNDING, atol=0):
        sys.exit(f"{path} has other zones than the radius file. Save both from one run.")
    return columns


def zone_centres(radius, depth, dr):
    """The radius of each zone's centre, in cm.

    Cloudy prints only six digits of a radius, which can't part the thin zones at an ionization front. Their widths do.
    """
    inner_radius = radius[0] - depth[0]
    # Cloudy puts a plane-parallel model at 1e30 cm, where not even double precision could hold its zones.
    inner_radius = min(inner_radius, PLANE_LAYER * dr.sum())
    return inner_radius + np.cumsum(dr) - dr / 2


def cloudy_cells(radius_file, overview_file, conditions_file=None):
    """The table of cells for `hraman simulate --cells`."""
    radius, depth, dr = last_iteration(radius_file)
    hydrogen, neutral_fraction = in_the_same_zones(overview_file, ["hden", "HI"], depth)
    if (neutral_fraction < 0).any():
        sys.exit("The overview holds logarithms, as old versions of Cloudy wrote. Undo those in cloudy_cells.")
    if conditions_file is None:
        print("A filling factor of 1 is assumed. For another, give the file of `save physical conditions` too.")
        filling_factor = 1
    else:
        (filling_factor,) = in_the_same_zones(conditions_file, ["fillfac"], depth)

    cells = QTable()
    cells["r"] = zone_centres(radius, depth, dr) * u.cm
    cells["dr"] = dr * u.cm  # the first zones grow fourfold, so their centres alone would not give their walls
    # hden counts all hydrogen within the clumps. Only H I scatters, and its density is averaged over the whole zone.
    cells["n_hi"] = hydrogen * neutral_fraction * filling_factor * u.cm**-3
    cells["vr"] = OUTER_SPEED * (cells["r"] / cells["r"][-1]) ** SPEED_SLOPE
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("radius_file", nargs="?", default="model.rad")
    parser.add_argument("overview_file", nargs="?", default="model.ovr")
    parser.add_argument("conditions_file", nargs="?", help="the file of `save physical conditions`")
    arguments = parser.parse_args()
    try:
        cells = cloudy_cells(arguments.radius_file, arguments.overview_file, arguments.conditions_file)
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
