"""Measure the column density of a damped Ly-alpha absorber.

    python fit_absorber.py SPECTRUM --redshift Z [--plot FILE]

The redshift is a first guess, as from the metal lines. docs/recipes.md explains the method.
"""

import argparse
import sys
import warnings
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation, binary_opening
from scipy.optimize import least_squares

from hraman_cli import optical_depth, read_spectrum

WINDOW = 40  # Å at rest, to each side of Ly-alpha
OTHER_WINDOWS = (30, 55)
Z_RANGE = 0.02  # to each side of the first guess
LEAST_LOG_N, FIRST_LOG_N, GREATEST_LOG_N = 19, 21, 23
DOPPLER = 20  # km/s. It hardly matters for a damped line
FOREST, EMISSION = -2.5, 4  # a pixel that lies more standard deviations below or above the model is left out
PASSES = 16
POOR_FIT = 2  # in chi2 for each degree of freedom
FEWEST_PIXELS = 20
BLACK, CORE, WINGS = 0.1, 0.2, 0.8  # the transmission under which a pixel lies in each part of the line
LEAST_SHARE = 0.1  # of the core and of the wings, that must be kept
SIGNIFICANT = 5  # in standard deviations, by which the core must be dark
LYMAN_ALPHA = 1215.67


class NoAbsorber(Exception):
    """There is nothing to measure. The message says why."""


class Fit(NamedTuple):
    wavelength: np.ndarray
    flux: np.ndarray  # in units of a typical flux, as are the next three
    error: np.ndarray
    continuum: np.ndarray
    model: np.ndarray
    is_kept: np.ndarray
    log_n: float
    redshift: float
    at_a_bound: bool


def pixels_around(spectrum, centre, half_width):
    """The wavelengths, the fluxes and the errors near Ly-alpha, and which of the pixels were measured."""
    near = spectrum[np.abs(spectrum["wavelength"].value - centre) < half_width]
    wavelength, flux, error = (np.asarray(near[name]) for name in ("wavelength", "flux", "error"))
    # A run of zeros is a gap, which would pass for a black core.
    is_measured = np.isfinite(error) & ~binary_opening(flux == 0, np.ones(2))
    if is_measured.sum() < FEWEST_PIXELS:
        raise NoAbsorber(f"it has {is_measured.sum()} usable pixels within {half_width:.0f} Angstrom of {centre:.0f}")
    # Fitters stop at their first guess, and report success, if the fluxes are near 1e-17.
    typical = np.percentile(np.abs(flux[is_measured]), 90)
    return wavelength, flux / typical, error / typical, is_measured


def fit_absorber(spectrum, redshift, window):
    """Fit, leave out the pixels that lie far from the model, and fit again."""
    centre, half_width = LYMAN_ALPHA * (1 + redshift), window * (1 + redshift)
    wavelength, flux, error, is_measured = pixels_around(spectrum, centre, half_width)

    def continuum_and_transmission(values):
        log_n, z, level, slope = values
        tau = optical_depth(wavelength, 10**log_n, z, doppler=DOPPLER)
        return level + slope * (wavelength - centre) / half_width, np.exp(-tau)

    def residuals(values, pixels):
        continuum, transmission = continuum_and_transmission(values)
        return ((flux - continuum * transmission) / error)[pixels]

    values, is_kept = [FIRST_LOG_N, redshift, 1, 0], is_measured
    bounds = ([LEAST_LOG_N, redshift - Z_RANGE, 0, -np.inf], [GREATEST_LOG_N, redshift + Z_RANGE, np.inf, np.inf])
    for done in range(PASSES):
        loss = "soft_l1" if done == 0 else "linear"  # so that no bright line pulls the first fit
        fit = least_squares(residuals, values, bounds=bounds, x_scale="jac", loss=loss, args=[is_kept])
        values = fit.x
        continuum, transmission = continuum_and_transmission(values)
        excess = residuals(values, slice(None))
        # At first the forest holds the continuum down, so only light in the core is sure to be emission.
        may_be_emission = (transmission < BLACK) | (done >= PASSES // 2)
        is_emission = binary_dilation(may_be_emission & (excess > EMISSION), iterations=2)
        is_kept = is_measured & (excess > FOREST) & ~is_emission
        if is_kept.sum() < FEWEST_PIXELS:
            raise NoAbsorber(f"only {is_kept.sum()} pixels are like an absorber on a straight continuum")
    log_n, z, _level, _slope = values
    # The fitter stops just short of a bound.
    margin_in_log_n, margin_in_z = 0.01, Z_RANGE / 100
    log_n_is_inside = LEAST_LOG_N + margin_in_log_n < log_n < GREATEST_LOG_N - margin_in_log_n
    z_is_inside = abs(z - redshift) < Z_RANGE - margin_in_z
    at_a_bound = not (log_n_is_inside and z_is_inside)
    return Fit(wavelength, flux, error, continuum, continuum * transmission, is_kept, log_n, z, at_a_bound)


def check(fit):
    """Refuse a fit that ends at a bound, or whose pixels show no absorber."""
    if fit.at_a_bound:
        raise NoAbsorber(
            f"the fit ends at a bound, with a logarithm of {fit.log_n:.1f} at z = {fit.redshift:.3f}. "
            "Either there is no damped absorber, or the redshift is wrong"
        )
    in_core = fit.model < CORE * fit.continuum
    in_wings = ~in_core & (fit.model < WINGS * fit.continuum)
    for part, name in ((in_core, "dark core"), (in_wings, "damping wings")):
        if np.sum(part & fit.is_kept) <= LEAST_SHARE * part.sum():
            raise NoAbsorber(f"too few of its pixels show the {name} of an absorber")
    depth = ((fit.continuum - fit.flux) / fit.error)[in_core & fit.is_kept]
    if depth.sum() < SIGNIFICANT * np.sqrt(len(depth)):
        raise NoAbsorber("no dark core stands out from the noise")


def report(fit):
    free_values, share = 4, fit.is_kept.mean()
    chi2 = np.sum(((fit.flux - fit.model) / fit.error)[fit.is_kept] ** 2) / (fit.is_kept.sum() - free_values)
    print(f"log N = {fit.log_n:.2f}, z = {fit.redshift:.4f}, chi2 = {chi2:.2f}, with {share:.0%} of the pixels kept")
    if chi2 > POOR_FIT:
        print("Warning: the fit is poor. Look at it with --plot.", file=sys.stderr)
    if share < 0.5:
        print("Warning: the fit rests on under half of the pixels. Look at it with --plot.", file=sys.stderr)


def report_other_windows(spectrum, fit, redshift):
    """The continuum and the forest limit the result far more than the noise does, and this shows by how much."""
    for window in OTHER_WINDOWS:
        try:
            other = fit_absorber(spectrum, redshift, window)
            check(other)
            change = other.log_n - fit.log_n
            print(f"A window of {window} Angstrom at rest, and not {WINDOW}, moves it by {change:+z.2f}.")
        except NoAbsorber as reason:
            print(f"A window of {window} Angstrom at rest gives nothing, since {reason}.")


def draw(fit, path):
    import matplotlib.pyplot as plt  # only a figure needs it

    figure, axes = plt.subplots(figsize=(9, 4), layout="constrained")
    axes.plot(fit.wavelength, fit.flux, color="0.4", linewidth=0.5, label="data")
    axes.plot(fit.wavelength[~fit.is_kept], fit.flux[~fit.is_kept], ".", color="orange", markersize=3, label="left out")
    axes.plot(fit.wavelength, fit.continuum, "--", color="tab:blue", label="continuum")
    axes.plot(fit.wavelength, fit.model, color="tab:red", label="model")
    axes.set(xlabel="Vacuum wavelength (Å)", ylabel="Flux / typical flux", ylim=(-0.3, 1.8))
    axes.legend(loc="upper center", ncols=4)
    figure.savefig(path, dpi=120)


def show_notice(message, *_where):
    print(message, file=sys.stderr)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("spectrum", help="a file that hraman_cli.read_spectrum reads")
    parser.add_argument("--redshift", type=float, required=True, metavar="Z")
    parser.add_argument("--plot", metavar="FILE", help="draw the fit")
    arguments = parser.parse_args()
    warnings.showwarning = show_notice
    try:
        spectrum = read_spectrum(arguments.spectrum, estimate_errors=True)
        fit = fit_absorber(spectrum, arguments.redshift, WINDOW)
        if arguments.plot:
            draw(fit, arguments.plot)
        check(fit)
        report(fit)
        report_other_windows(spectrum, fit, arguments.redshift)
    except NoAbsorber as reason:
        sys.exit(f"Can't measure {arguments.spectrum}: {reason}.")
    except (OSError, ValueError) as error:  # hraman raises the second for bad input, with the cause and the fix
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
