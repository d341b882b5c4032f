"""The tables of models. The H I is a torus of even density, which expands at one speed."""

import copy
import math
from collections.abc import Callable
from contextvars import copy_context
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from hraman_cli import products
from hraman_cli.interpolation.splines import cubic_through
from hraman_cli.messages import gathered
from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S, FWHM_PER_SIGMA
from hraman_cli.progress import WANTED

HE_II_1025 = 1025.27  # Å in vacuum: the mean of 2p–6d and 2s–6p
_RAMAN_HE_II = 6546.0  # where that line reappears
LOG_N_RANGE = (18.4, 21.55)
SPEED_RANGE = (-6.0, 48.0)  # km/s

_WAVELENGTHS = np.linspace(6520, 6596, 191)  # in air. They hold all the Raman light
_SATURATED = 0.95  # of the greatest efficiency. Above this, more gas makes next to no more light
_WIDTH_STEP = 1.2  # from one width of He II for which there are models to the next
_USUAL_WIDTH = 35.0  # km/s
_FEWEST_PHOTONS = 1000  # that simulate takes


class Effort(NamedTuple):
    """How many models a table has, and what share of the photons that were asked for each gets."""

    columns: int
    speeds: int
    share_of_photons: float

    @property
    def models(self) -> int:
        return self.columns * self.speeds


FULL = Effort(8, 10, 1.0)
ROUGH = Effort(6, 7, 0.25)  # for other radii and coverings, which only show a trend


class TorusShape(NamedTuple):
    covering: float  # the share of the sky that the torus covers, as seen from the star
    inner: float  # its inner radius over its outer one


class Setup(NamedTuple):
    """What all the models of a run share."""

    resolution: float
    photons: int
    seed: int


def shared_width(fwhm_km_s: float) -> float:
    """The width of He II whose models serve for this one. It is from a fixed list, so other spectra don't change it."""
    return _USUAL_WIDTH * _WIDTH_STEP ** round(math.log(fwhm_km_s / _USUAL_WIDTH, _WIDTH_STEP))


def _simulated(values: dict[str, object], after_each_model: Callable[[], None]) -> dict[str, Array]:
    """The columns of a table of `simulate` that a torus needs, each as (models, wavelengths)."""
    WANTED.set(False)  # the survey has a progress bar of its own
    names, blocks = ("raman", "efficiency", "efficiency_error"), []
    with gathered(warnings_too=True):  # the fit counts the models' noise in its errors
        table = products.build("simulate", values)
        with table.computing():
            for index in range(table.chunks):
                block = table.chunk(index)
                blocks.append([block[name] for name in names])
                after_each_model()
    return dict(zip(names, np.swapaxes(blocks, 0, 1), strict=True))


class Torus:
    """Smooth models of the feature over log N and the speed, for each photon of He II 1025."""

    def __init__(
        self, fwhm_km_s: float, geometry: TorusShape, effort: Effort, setup: Setup, after_each_model: Callable[[], None]
    ) -> None:
        self._fwhm_km_s = fwhm_km_s
        self._log_n, self._speeds = np.linspace(*LOG_N_RANGE, effort.columns), np.linspace(*SPEED_RANGE, effort.speeds)
        photons = max(round(setup.photons * effort.share_of_photons), _FEWEST_PHOTONS)
        values: dict[str, object] = {"wavelength": _WAVELENGTHS, "air": True, "resolution": setup.resolution}
        values |= {"line": (HE_II_1025, 1, fwhm_km_s), "log_n": self._log_n, "expansion": self._speeds}
        values |= {"covering": geometry.covering, "inner": geometry.inner, "photons": photons, "seed": setup.seed}
        columns = copy_context().run(_simulated, values, after_each_model)
        raman, efficiency, error = (one.reshape(effort.columns, effort.speeds, -1) for one in columns.values())
        # The feature's strength grows tenfold with N, while its shape hardly changes. Apart, each needs few models.
        self._shape = raman / efficiency  # (log N, speeds, wavelengths)
        self._log_efficiency = np.log10(efficiency[..., 0])  # (log N, speeds)
        self.relative_noise = float(np.median(error / efficiency))  # of a model's strength

    def for_width(self, fwhm_km_s: float) -> "Torus":
        """The models for a slightly different width of He II.

        Raman scattering keeps a difference of frequency, so it multiplies one of wavelength by the square of the ratio
        of the wavelengths. A broader line then blurs the feature, and a narrower one changes it as much the other way.
        """
        sigma_for_unit_fwhm = HE_II_1025 / C_KM_S / FWHM_PER_SIGMA * (_RAMAN_HE_II / HE_II_1025) ** 2  # Å for each km/s
        variance = (fwhm_km_s**2 - self._fwhm_km_s**2) * sigma_for_unit_fwhm**2
        # The change is in proportion to the variance. A blur of 1 Å shows it, and is wide enough for the table's steps.
        blurred = gaussian_filter1d(self._shape, 1 / (_WAVELENGTHS[1] - _WAVELENGTHS[0]), axis=2)
        torus = copy.copy(self)
        torus._fwhm_km_s, torus._shape = fwhm_km_s, self._shape + variance * (blurred - self._shape)
        return torus

    def _between_the_models(self, values: Array, log_n: Array, speeds: Array) -> Array:
        """Values (log N, speeds, ...) of the table, interpolated to every pair of some other log N and speeds."""
        at_log_n = cubic_through(self._log_n, values, axis=0)(log_n)
        return cubic_through(self._speeds, at_log_n, axis=1)(speeds)

    def efficiencies(self, log_n: Array, speeds: Array) -> Array:
        """The Raman photons for each photon of He II 1025, as (log N, speeds)."""
        return 10 ** self._between_the_models(self._log_efficiency, log_n, speeds)

    def efficiency(self, log_n: float, speed: float) -> float:
        return self.efficiencies(np.array([log_n]), np.array([speed])).item()

    def profiles(self, log_n: Array, speeds: Array, wavelength: Array) -> Array:
        """The Raman photons for each Å, as (log N, speeds, wavelengths)."""
        shapes = cubic_through(_WAVELENGTHS, self._shape, axis=2)(wavelength)
        return self.efficiencies(log_n, speeds)[..., None] * self._between_the_models(shapes, log_n, speeds)

    def saturation(self, speed: float) -> float:
        """The log N above which more gas makes next to no more light."""
        log_n = np.linspace(*LOG_N_RANGE, 64)
        efficiencies = self.efficiencies(log_n, np.array([speed]))[:, 0]
        return float(log_n[np.argmax(efficiencies >= _SATURATED * efficiencies[-1])])
