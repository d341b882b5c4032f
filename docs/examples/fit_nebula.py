"""Measure the column density of H I in a planetary nebula, from its Raman He II 6545.

    python fit_nebula.py SPECTRUM --resolution R [--covering F] [-o result.ecsv] [--plot fit.png]

It calls `hraman_cli.fit_nebula`, which docs/fitting.md explains. The command `hraman fit-nebula` does the same for a
whole survey. If the spectrum is declined, this script says why and exits with the status 1.
"""

import argparse
import sys
import warnings

import numpy as np

import hraman_cli

JOBS = 2  # processes for the models


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("spectrum", help="a file that hraman_cli.read_spectrum reads")
    parser.add_argument("--resolution", type=float, required=True, metavar="R", help="the wavelength over the FWHM")
    parser.add_argument("--covering", type=float, default=0.6, metavar="F", help="default: %(default)s")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the result as one row of ECSV")
    parser.add_argument("--plot", metavar="FILE", help="draw the fit")
    parser.add_argument("--photons", type=float, metavar="N", help="for each model")
    for option in ("--column", "--unit", "--flux-column", "--hdu"):
        parser.add_argument(option, help="as in read_spectrum")
    arguments = parser.parse_args()
    if not (arguments.resolution > 0 and 0 < arguments.covering <= 1):
        parser.error("--resolution must be above 0, and --covering above 0 and at most 1")
    return arguments


def measure(arguments):
    """A table with one row."""
    return hraman_cli.fit_nebula(
        arguments.spectrum,
        resolution=arguments.resolution,
        covering=arguments.covering,
        photons=arguments.photons,
        plot=arguments.plot,
        data_column=arguments.column,
        data_unit=arguments.unit,
        flux_column=arguments.flux_column,
        hdu=arguments.hdu,
        jobs=JOBS,
    )


def report(row):
    if row["result"] == "detection":
        result = f"A detection: log N = {row['log_n']:.2f} +- {row['log_n_error']:.2f}"
    else:
        sign = "<" if row["result"] == "upper limit" else ">"
        result = f"The {row['result']} at 3 sigma: log N {sign} {row['log_n']:.2f}"
    print(f"{result}, for a covering of {row['covering']:g}.")
    if np.isfinite(row["expansion"]):
        print(f"The gas expands at {row['expansion'].value:.1f} +- {row['expansion_error'].value:.1f} km/s.")
    print(f"The best fit has an efficiency of {row['best_efficiency']:.3f} +- {row['best_efficiency_error']:.3f}.")
    print(f"chi2 is {row['chi2']:.2f} for each degree of freedom.")


def show_notice(message, *_where):
    print(message, file=sys.stderr)


def main():
    arguments = parse_arguments()
    warnings.showwarning = show_notice
    try:
        table = measure(arguments)
        (row,) = table
        if row["result"] == "declined":
            sys.exit(f"Can't measure {arguments.spectrum}: {row['reason']}.")
        report(row)
        if arguments.output:
            table.write(arguments.output, format="ascii.ecsv", overwrite=True)
    except (OSError, ValueError) as error:  # hraman raises the second for bad input, with the cause and the fix
        sys.exit(f"Error: {error}")


if __name__ == "__main__":  # each of the jobs may import this file
    main()
