"""The tables of models."""

import warnings

import numpy as np
from rich.console import Console
from rich.progress import track

import hraman_cli
from hraman_cli.nebula.settings import (
    FEWEST_PHOTONS,
    HE_II_1025,
    INNER_RADIUS,
    JOBS,
    LOG_N,
    MODEL_RANGE,
    MODEL_STEP,
    N_II_6548,
    OTHER_COVERINGS,
    OTHER_INNER_RADII,
    ROUGH_LOG_N,
    ROUGH_SHARE_OF_PHOTONS,
    ROUGH_SPEEDS,
    SATURATED,
    SPEEDS,
)


class Torus:
    """Smooth models over log N and the speed, for each photon of He II 1025."""

    def __init__(self, fwhm, resolution, covering, inner, photons, is_rough):
        table = hraman_cli.simulate(
            line=(HE_II_1025, 1, fwhm),
            range=MODEL_RANGE,
            step=MODEL_STEP,
            air=True,
            resolution=resolution,
            log_n=ROUGH_LOG_N if is_rough else LOG_N,
            expansion=ROUGH_SPEEDS if is_rough else SPEEDS,
            covering=covering,
            inner=inner,
            photons=max(round(photons * ROUGH_SHARE_OF_PHOTONS), FEWEST_PHOTONS) if is_rough else photons,
            jobs=JOBS,
        )
        # The feature's strength grows tenfold with N, while its shape hardly changes. Apart, each needs few models.
        table["shape"] = table["raman"] / table["efficiency"]
        table["shape_error"] = table["raman_error"] / table["efficiency"]
        table["log_efficiency"] = np.log10(table["efficiency"])
        # The shape may be a few per cent off in its worst pixel. That earns a warning, but hardly moves log N.
        with warnings.catch_warnings(action="ignore"):
            self._shape = hraman_cli.interpolator(table, "shape", air=True)
            self._log_efficiency = hraman_cli.interpolator(table, "log_efficiency", air=True)

    def efficiency(self, log_n, speed):
        any_wavelength = N_II_6548
        return 10 ** float(self._log_efficiency(any_wavelength, log_n=log_n, expansion=speed))

    def profile(self, wavelength, log_n, speed):
        return self.efficiency(log_n, speed) * self._shape(wavelength, log_n=log_n, expansion=speed)

    def saturation(self, speed):
        """The log N above which more gas makes next to no more light."""
        efficiencies = np.array([self.efficiency(log_n, speed) for log_n in TRIED_LOG_N])
        return TRIED_LOG_N[np.argmax(efficiencies >= SATURATED * efficiencies[-1])]


def compute_tori(fwhm, resolution, covering, photons):
    """The torus for each covering and inner radius, under that pair."""
    standard = (covering, INNER_RADIUS)
    shapes = [(covering, inner) for inner in OTHER_INNER_RADII]
    shapes += [(other, INNER_RADIUS) for other in OTHER_COVERINGS if other != covering]
    tori = {}
    for shape in track([*shapes, standard], "Simulating", console=Console(stderr=True), transient=True):
        tori[shape] = Torus(fwhm, resolution, *shape, photons, is_rough=shape != standard)
    return tori


# χ² is computed at the tried values, and interpolated between them to the fine ones: 0.001 dex and 0.1 km/s apart.
TRIED_LOG_N = np.linspace(LOG_N[0], LOG_N[-1], 64)
TRIED_SPEEDS = np.linspace(SPEEDS[0], SPEEDS[-1], 28)
FINE_LOG_N = np.linspace(LOG_N[0], LOG_N[-1], 3151)
FINE_SPEEDS = np.linspace(SPEEDS[0], SPEEDS[-1], 541)
