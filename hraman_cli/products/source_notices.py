"""What a user should know of how the source's light meets a table's wavelengths."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hraman_cli.messages import counted, notice, warning
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.physics.light.incident import GaussianLine, Sampled
from hraman_cli.physics.medium.emergent import parents

_WIDEST_STEP = 0.8  # in FWHM: a sum over the grid is then within 1% of a Gaussian's flux


@dataclass
class _Extent:
    """The range from the least to the greatest of the wavelengths met so far."""

    low: float = np.inf
    high: float = -np.inf

    def include(self, wavelength: Array) -> None:
        self.low = wavelength.min(initial=self.low)
        self.high = wavelength.max(initial=self.high)

    def __bool__(self) -> bool:
        return bool(self.low <= self.high)

    def __str__(self) -> str:
        return f"between {self.low:.6g} and {self.high:.6g} Angstrom"


def report_coverage(sampled: Sampled, rest: Iterable[Array], gas: Gas, source_stretch: float) -> None:
    """Where the incident spectrum lacks light that the table needs. `rest` is its wavelengths in the gas's frame."""
    uncovered, missing, bridged = 0, _Extent(), _Extent()
    for wavelength in rest:
        uncovered += int((~sampled.covers(wavelength / source_stretch)).sum())
        for _, _, parent in parents(gas, wavelength):
            emitted = parent / source_stretch
            missing.include(emitted[~sampled.covers(emitted)])
            if sampled.gaps.any():
                bridged.include(emitted[sampled.bridges(emitted)])
    covered = f"--incident covers {sampled.wavelength[0]:.6g} to {sampled.wavelength[-1]:.6g} Angstrom"
    if missing:
        warning(
            f"{covered}, not all of the ultraviolet that these wavelengths come from. Light {missing} that it "
            "lacks counts as 0, so the Raman flux is too low there. The spectrum must be in the source's frame."
        )
    if bridged:
        warning(
            f"some of the Raman light comes from gaps in --incident, {bridged}. The flux there is only interpolated."
        )
    if uncovered and not missing:
        complete = "" if bridged else " The Raman light is complete."
        notice(f"{covered}, so its own light counts as 0 at {counted(uncovered, 'wavelength')}.{complete}")


def _features(lines: list[GaussianLine], gas: Gas, source_stretch: float) -> tuple[Array, Array]:
    """The place and the FWHM of each line and of its Raman features, in Å in the gas's frame."""
    atom, places, widths = gas.levels, list[float](), list[float]()
    levels = np.arange(2, gas.n_max + 1)
    for line in lines:
        centre = np.array(line.centre * source_stretch)
        open_levels = levels[atom.is_open(centre, levels) & (centre > atom.limit)]
        for place in (centre, *atom.scattered(centre, open_levels)):
            places.append(float(place))
            widths.append(float(place * place / centre * line.fwhm_km_s / C_KM_S))
    return np.array(places), np.array(widths)


def report_steps(
    lines: list[GaussianLine], rest: Iterable[Array], gas: Gas, source_stretch: float, observer_stretch: float
) -> None:
    """Where the grid steps over a line, or over one of its Raman features."""
    places, widths = _features(lines, gas, source_stretch)
    below, above = np.full(len(places), -np.inf), np.full(len(places), np.inf)
    for wavelength in rest:
        padded = np.concatenate([[-np.inf], np.sort(wavelength), [np.inf]])
        index = np.searchsorted(padded, places)
        below = np.maximum(below, padded[index - 1])
        above = np.minimum(above, padded[index])
    step = above - below
    missed = np.isfinite(step) & (step > _WIDEST_STEP * widths)
    if missed.any():
        place, width = places[missed][0] * observer_stretch, widths[missed][0] * observer_stretch
        warning(
            f"the grid steps over {counted(missed.sum(), 'feature')} of --line, and so misses flux. The one "
            f"at {place:.7g} Angstrom is {width:.2g} Angstrom wide. Add --resolution R, or take a finer grid."
        )
