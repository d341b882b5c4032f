"""Measure the column density of H I from the shape of the Raman wings of H-alpha.

    python fit_wings.py SPECTRUM --redshift Z --resolution R [--plot FILE]

docs/recipes.md explains the method.
"""

import argparse
import sys
import warnings
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import binary_dilation, median_filter

import hraman_cli

GEOMETRY = "shell"  # it matters more than the noise, so try another
WINDOW, CORE = 230, 25  # Å at rest, to each side of H-alpha. The core holds H-alpha itself and [N II]
WIDER_THAN_A_LINE = 30  # Å at rest
LINE = 4  # a pixel that lies more standard deviations from the running median is in a narrow line
SIGNIFICANT = 3  # in standard deviations, by which the wings must stand above a curved continuum
LEAST_BULGE = 0.15  # of their peak, by which the wings must rise above a straight line from end to end
STRETCHES = 10, 40  # Å at rest, over which the residuals are summed to see whether they move together
POOR_FIT = 2  # in chi2 for each degree of freedom
FEWEST_PIXELS = 8  # on each side
COMPUTED_LOG_N, TRIED_LOG_N = np.linspace(20, 24, 81), np.linspace(20, 24, 801)
H_ALPHA = 6564.6


class NoWings(Exception):
    """There is nothing to measure. The message says why."""


class Pixels(NamedTuple):
    wavelength: np.ndarray
    offset: np.ndarray  # from H-alpha, in Å at rest
    flux: np.ndarray
    error: np.ndarray
    is_kept: np.ndarray


class Fit(NamedTuple):
    log_n: float
    log_n_error: float
    significance: float
    may_be_thin: bool  # whether the least log N fits too
    chi2: float  # for each degree of freedom
    shape: np.ndarray  # of the wings, with a peak of 1
    continuum: np.ndarray
    model: np.ndarray


def pixels_in_the_wings(spectrum, redshift):
    """The pixels on both sides of H-alpha. Those in and beside narrow lines aren't kept."""
    offset = spectrum["wavelength"].value / (1 + redshift) - H_ALPHA
    is_usable = (np.abs(offset) > CORE) & (np.abs(offset) < WINDOW) & np.isfinite(spectrum["error"])
    wavelength, flux, error = (np.asarray(spectrum[name])[is_usable] for name in ("wavelength", "flux", "error"))
    offset, is_kept = offset[is_usable], np.full(len(flux), True)
    if len(flux) >= 2 * FEWEST_PIXELS:
        size = max(round(WIDER_THAN_A_LINE / np.median(np.diff(offset))), FEWEST_PIXELS) // 2 * 2 + 1
        is_line = np.abs(flux - median_filter(flux, size=size, mode="mirror")) > LINE * error
        is_kept = ~binary_dilation(is_line, iterations=2) & (flux != 0)  # a flux of exactly 0 is a gap
    if min(np.sum(is_kept & (offset < 0)), np.sum(is_kept & (offset > 0))) < FEWEST_PIXELS:
        raise NoWings(
            f"it has too few usable pixels on one side of H-alpha, at {H_ALPHA * (1 + redshift):.0f} Angstrom"
        )
    return Pixels(wavelength, offset, flux, error, is_kept)


def wing_shapes(pixels, redshift, resolution, flux_unit):
    """The wings for each tried log N, as (log N, pixels). Their height is free, so each has a peak of 1."""
    gas = {"geometry": GEOMETRY, "constants": "measured"}
    seen = {"redshift": redshift, "resolution": resolution, "flux_unit": flux_unit or "FLAM"}
    tables = [hraman_cli.spectrum(pixels.wavelength, log_n=log_n, **gas, **seen) for log_n in COMPUTED_LOG_N]
    wings = np.array([table["raman"].value for table in tables])
    return CubicSpline(COMPUTED_LOG_N, wings / wings.max(axis=1, keepdims=True))(TRIED_LOG_N)


def linear_fit(pixels, terms):
    """The factors for some terms (terms, pixels) whose sum fits best, and the residuals of the pixels that are kept."""
    scaled_terms, scaled_flux = (terms / pixels.error).T[pixels.is_kept], (pixels.flux / pixels.error)[pixels.is_kept]
    factors = np.linalg.lstsq(scaled_terms, scaled_flux, rcond=None)[0]
    return factors, scaled_flux - scaled_terms @ factors


def chi2_of_stretches(pixels, residuals, width, parameters):
    """The chi2 for each degree of freedom, once the pixels are averaged over stretches of that width."""
    _, stretch = np.unique(pixels.offset[pixels.is_kept] // width, return_inverse=True)
    squares = np.bincount(stretch, residuals) ** 2 / np.bincount(stretch)
    return squares.sum() / max(len(squares) - parameters, 1)


def fit_wings(pixels, shapes, degree):
    """Try every log N on a continuum that is a polynomial, so that there is no first guess."""
    powers = np.array([(pixels.offset / WINDOW) ** power for power in range(degree + 1)])
    chi2_without_wings = np.sum(linear_fit(pixels, powers)[1] ** 2)
    fits = [linear_fit(pixels, np.vstack([shape, powers])) for shape in shapes]
    # Wings can only add light.
    chi2 = np.array([np.sum(residuals**2) if factors[0] > 0 else chi2_without_wings for factors, residuals in fits])
    best = chi2.argmin()
    (height, *coefficients), residuals = fits[best]

    # The variances are raised if the pixels scatter more than stated, or move together as in a lumpy continuum.
    parameters = len(powers) + 2  # with the height and log N
    raised = max(1, *(chi2_of_stretches(pixels, residuals, width, parameters) for width in STRETCHES))
    allowed = TRIED_LOG_N[chi2 < chi2[best] + raised]
    error = (np.ptp(allowed) + TRIED_LOG_N[1] - TRIED_LOG_N[0]) / 2
    significance = np.sqrt(max(chi2_without_wings - chi2[best], 0) / raised)
    may_be_thin = chi2[0] < chi2[best] + SIGNIFICANT**2 * raised
    reduced_chi2 = chi2[best] / (len(residuals) - parameters)
    continuum = coefficients @ powers
    model = continuum + height * shapes[best]
    return Fit(TRIED_LOG_N[best], error, significance, may_be_thin, reduced_chi2, shapes[best], continuum, model)


def check(pixels, straight, curved):
    """Refuse wings that a continuum could mimic."""
    significance = min(straight.significance, curved.significance)
    if significance < SIGNIFICANT:
        raise NoWings(f"no wings stand above a continuum that may curve. They have only {significance:.1f} sigma")
    if straight.log_n in TRIED_LOG_N[[0, -1]]:
        raise NoWings(f"the fit ends at a bound, with a logarithm of {straight.log_n:g}")
    # Of very wide wings only the flat top is seen. Made high enough, its slight bend fits any wave in the continuum.
    for fit in (straight, curved):
        chord = np.interp(pixels.offset, pixels.offset[[0, -1]], fit.shape[[0, -1]])
        if np.max(fit.shape - chord) < LEAST_BULGE:
            raise NoWings("the best wings are wider than the window, so they may be continuum. Try a greater WINDOW")


def report(pixels, straight, curved):
    share = pixels.is_kept.mean()
    result = f"log N = {straight.log_n:.2f} +- {max(straight.log_n_error, 0.01):.2f}"
    print(f"{result}, chi2 = {straight.chi2:.2f}, with {share:.0%} of the pixels kept")
    print(f"On a curved continuum the wings have {curved.significance:.0f} sigma, and give {curved.log_n:.2f}.")
    if straight.may_be_thin:
        print("Warning: any thinner gas has wings of nearly this shape, so log N may be far lower.", file=sys.stderr)
    if straight.chi2 > POOR_FIT:
        print("Warning: the fit is poor, so these may be no Raman wings. Look at it with --plot.", file=sys.stderr)
    if share < 0.5:
        print("Warning: the fit rests on under half of the pixels. Look at it with --plot.", file=sys.stderr)


def draw(spectrum, pixels, fit, path):
    import matplotlib.pyplot as plt  # only a figure needs it

    figure, axes = plt.subplots(figsize=(9, 4), layout="constrained")
    wavelength, flux, kept_flux = spectrum["wavelength"].value, spectrum["flux"].value, pixels.flux[pixels.is_kept]
    is_left_out = ~np.isin(wavelength, pixels.wavelength[pixels.is_kept])
    axes.plot(wavelength, flux, color="0.4", linewidth=0.5, label="data")
    axes.plot(wavelength[is_left_out], flux[is_left_out], ".", color="orange", markersize=3, label="left out")
    axes.plot(pixels.wavelength, fit.continuum, "--", color="tab:blue", label="continuum")
    axes.plot(pixels.wavelength, fit.model, color="tab:red", label="model")
    low, high = min(kept_flux.min(), fit.continuum.min()), kept_flux.max()
    axes.set(xlim=pixels.wavelength[[0, -1]], ylim=(low - 0.1 * (high - low), high + 0.3 * (high - low)))
    axes.set(xlabel="Vacuum wavelength (Å)", ylabel="Flux")
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=120)


def show_notice(message, *_where):
    print(message, file=sys.stderr)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("spectrum", help="a file that hraman_cli.read_spectrum reads")
    parser.add_argument("--redshift", type=float, required=True, metavar="Z")
    parser.add_argument("--resolution", type=float, required=True, metavar="R", help="the wavelength over the FWHM")
    parser.add_argument("--plot", metavar="FILE", help="draw the fit")
    arguments = parser.parse_args()
    if not arguments.redshift > -1:
        parser.error("--redshift must be above -1")
    warnings.showwarning = show_notice
    try:
        spectrum = hraman_cli.read_spectrum(arguments.spectrum, estimate_errors=True)
        pixels = pixels_in_the_wings(spectrum, arguments.redshift)
        shapes = wing_shapes(pixels, arguments.redshift, arguments.resolution, spectrum["flux"].unit)
        straight, curved = fit_wings(pixels, shapes, degree=1), fit_wings(pixels, shapes, degree=2)
        if arguments.plot:
            draw(spectrum, pixels, straight, arguments.plot)
        check(pixels, straight, curved)
        report(pixels, straight, curved)
    except NoWings as reason:
        sys.exit(f"Can't measure {arguments.spectrum}: {reason}.")
    except (OSError, ValueError) as error:  # hraman raises the second for bad input, with the cause and the fix
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
