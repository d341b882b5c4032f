"""An observed spectrum, and a model scaled to it."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, warning
from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.plot.labels import number
from hraman_cli.units import FluxUnit

_MOST_FITTED = 10**5
_PASSES = 40
_OUTLIER = 6.9  # in median residuals: Tukey's 4.685 σ
_EXACT = 1e-9  # of the greatest flux: a smaller misfit is rounding
_BRIGHT = 0.1  # of the model's peak
_MARGIN = 0.15
_NEAR = 0.3  # of the model's height


class Observed(NamedTuple):
    spectrum: Sampled
    unit: FluxUnit  # with no name where the file states none
    error: Array | None = None  # of each flux
    was_in_air: bool = False  # in its file. `spectrum` is in vacuum

    def between(self, low: float, high: float) -> tuple[Array, Array]:
        """The data's wavelengths and fluxes between two wavelengths in Å, with a NaN in each gap."""
        wavelength, flux = self.spectrum.wavelength, self.spectrum.flux
        if np.count_nonzero((wavelength >= low) & (wavelength <= high)) < 3:
            raise InputError(
                f"--data runs from {wavelength[0]:.6g} to {wavelength[-1]:.6g} Angstrom, and has fewer than 3 rows in "
                f"the model's {low:.6g} to {high:.6g}. Check the model's range and --redshift, and --data-unit."
            )
        gaps = np.flatnonzero(self.spectrum.gaps) + 1
        wavelength, flux = np.insert(wavelength, gaps, wavelength[gaps]), np.insert(flux, gaps, np.nan)
        inside = (wavelength >= low) & (wavelength <= high)
        return wavelength[inside], flux[inside]


def _weighted_fit(terms: Array, flux: Array, weights: Array) -> Array:
    """The factors that minimize Σ [weight × (flux − factors · terms)]². The terms may be of very different sizes."""
    sizes = np.abs(terms).max(axis=1)
    return np.linalg.lstsq((terms / sizes[:, None] * weights).T, flux * weights, rcond=None)[0] / sizes


def _misfits(terms: Array, flux: Array, factors: Array) -> tuple[Array, float]:
    """How far each pixel lies from a fit, and the median of that where the model, which is the first term, is bright.

    Elsewhere a black core would fit to the last digit, and make every other pixel an outlier.
    """
    least = _EXACT * np.abs(flux).max() + 1e-300  # so that no weight is infinite
    misfits = np.maximum(np.abs(flux - factors @ terms), least)
    is_bright = np.abs(terms[0]) > _BRIGHT * np.abs(terms[0]).max()
    return misfits, np.median(misfits[is_bright])


def robust_fit(terms: Array, flux: Array) -> Array:
    """The factor for each of some terms (terms, pixels) whose sum fits the flux, whatever its outliers.

    Both stages repeat a weighted fit, each time with weights from the misfits of the last.
    """
    weights = np.ones(len(flux))
    for _ in range(_PASSES):  # these weights lead to the least absolute deviations, which find the bulk of the pixels
        misfits, usual = _misfits(terms, flux, _weighted_fit(terms, flux, weights))
        weights = np.sqrt(usual / misfits)
    for _ in range(_PASSES):  # Tukey's biweight then drops the outliers altogether
        factors = _weighted_fit(terms, flux, weights)
        misfits, usual = _misfits(terms, flux, factors)
        weights = np.maximum(1 - (misfits / (_OUTLIER * usual)) ** 2, 0)
    return factors


def scaled(x: Array, model: Array, data: tuple[Array, Array], on_continuum: bool) -> tuple[Array, float, str]:
    """The model as fitted to the data, its factor, and the fit in words. A continuum is a straight line."""
    wavelength, flux = (values[:: len(values) // _MOST_FITTED + 1] for values in data)
    sampled = np.interp(wavelength, x, model)
    usable = np.isfinite(sampled + flux)
    middle = (x[0] + x[-1]) / 2
    terms = np.array([sampled, np.ones(len(sampled)), wavelength - middle] if on_continuum else [sampled])[:, usable]
    if usable.sum() < 3 or not (np.ptp(terms[0]) if on_continuum else terms[0].any()):
        raise InputError("The model is flat or empty where --data has rows. Choose other --columns or wavelengths.")
    scale, *continuum = robust_fit(terms, flux[usable]).tolist()
    if scale <= 0:
        warning("the model fits --data best when it is upside down, so it doesn't describe them.")
    if not on_continuum:
        return scale * model, scale, f"× {number(scale, 3)}"
    level, slope = continuum
    return scale * model + level + slope * (x - middle), scale, f"× {number(scale, 3)}\n+ a sloping continuum"


def extent(x: Array, model: Array, data: tuple[Array, Array]) -> tuple[float, float]:
    """The least and the greatest flux of a model and of the data near it. Other lines and bad pixels are left out."""
    wavelength, flux = data
    distance = np.abs(flux - np.interp(wavelength, x, model))
    low, high = np.nanmin(model), np.nanmax(model)
    near = flux[distance <= max(_OUTLIER * np.nanmedian(distance), _NEAR * (high - low))]
    return min(low, np.percentile(near, 1)), max(high, np.percentile(near, 99))


def limits(extents: list[tuple[float, float]]) -> tuple[float, float] | None:
    """The range of a vertical axis that holds some extents with a margin, or None if they have no height."""
    low, high = min(low for low, _ in extents), max(high for _, high in extents)
    margin = _MARGIN * (high - low)
    return (low - margin, high + margin) if margin else None
