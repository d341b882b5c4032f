"""Measure the column density of H I in a planetary nebula, from its Raman He II 6545.

    python fit_nebula.py SPECTRUM --resolution R [--covering F] [-o result.ecsv] [--plot fit.png]

The spectrum must cover 6535 to 6564 Å at rest. It may be in air or vacuum and in any unit of flux, and needs no errors.
docs/fitting.md explains the method.
"""

import argparse
import sys
import warnings

from astropy.table import Table

from hraman_cli.nebula.figure import draw
from hraman_cli.nebula.measurement import measure
from hraman_cli.nebula.report import report
from hraman_cli.nebula.settings import (
    COVERING,
    PHOTONS,
)
from hraman_cli.nebula.spectrum import CannotMeasure, read


def write_row(measurement, spectrum_name, path):
    table = Table([measurement.row | {"spectrum": spectrum_name}])
    table["expansion"].unit = table["expansion_error"].unit = "km/s"
    table.write(path, format="ascii.ecsv", overwrite=True)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("spectrum", help="a file that hraman_cli.read_spectrum reads")
    parser.add_argument("--resolution", type=float, required=True, metavar="R", help="the wavelength over the FWHM")
    parser.add_argument("--covering", type=float, default=COVERING, metavar="F", help="default: %(default)s")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the result as one row of ECSV")
    parser.add_argument("--plot", metavar="FILE", help="draw the fit")
    parser.add_argument("--photons", type=float, default=PHOTONS, metavar="N", help="for each model")
    for option in ("--column", "--unit", "--flux-column", "--hdu"):
        parser.add_argument(option, help="as in read_spectrum")
    arguments = parser.parse_args()
    if not (arguments.resolution > 0 and 0 < arguments.covering <= 1):
        parser.error("--resolution must be above 0, and --covering above 0 and at most 1")
    return arguments


def show_notice(message, *_where):
    print(message, file=sys.stderr)


def main():
    arguments = parse_arguments()
    warnings.showwarning = show_notice
    how = {name: getattr(arguments, name) for name in ("column", "unit", "flux_column", "hdu")}
    try:
        spectrum, has_errors = read(arguments.spectrum, **how)
        measurement = measure(spectrum, has_errors, arguments.resolution, arguments.covering, arguments.photons)
        report(measurement)
        if arguments.output:
            write_row(measurement, arguments.spectrum, arguments.output)
        if arguments.plot:
            draw(measurement, arguments.plot)
    except CannotMeasure as reason:
        sys.exit(f"Can't measure {arguments.spectrum}: {reason}.")
    except (OSError, ValueError) as error:  # hraman raises the second for bad input, with the cause and the fix
        sys.exit(f"Error: {error}")


if __name__ == "__main__":  # each of the jobs may import this file
    main()
