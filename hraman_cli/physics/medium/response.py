"""What a gas does to light of each wavelength, made fit for the instrument to integrate.

Cold lines crowd without end toward the Lyman limit. Where no instrument could part them, their mean stands in.
See docs/observer-method.md, "The instrument".
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.doppler import line_with_spacing
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.landmarks import line_features
from hraman_cli.physics.constants import FWHM_PER_SIGMA
from hraman_cli.physics.light.quadrature import Named, Sharp, cell_moments

_UNRESOLVED_SPACING = 0.02  # in the instrument's σ: lines as close as this are seen only as their mean
_FEWEST_LINES = 50
_SAMPLE_STEPS = 1.25 ** np.arange(10)  # the lines at which that mean is taken, over the first unresolved one


@dataclass(frozen=True)
class Response:
    gas: Gas
    exact: Sharp  # shares of the light, from 0 to about 1
    resolution: float

    @property
    def _last_line(self) -> int:
        """The highest that is integrated by itself."""
        if self.gas.speed:
            spacing = self.gas.speed / 2  # closer lines have merged
        else:
            spacing = _UNRESOLVED_SPACING / (FWHM_PER_SIGMA * self.resolution)
        return max(int(line_with_spacing(spacing)), 2 * self.gas.n_max, _FEWEST_LINES)

    @property
    def _sampled_lines(self) -> Array:
        """The lines that are sampled, in the order of rising wavelength."""
        return np.rint((self._last_line + 1) * _SAMPLE_STEPS)[::-1]

    @cached_property
    def features(self) -> Array:
        """Rising wavelengths that close in on each line, with the corners of the mean and the dust's edge."""
        levels = self.gas.levels
        corners = levels.line(np.append(self._sampled_lines, [self._last_line + 0.5, np.inf]))
        lines = line_features(self.gas, np.arange(2, self._last_line + 1))
        return np.union1d(lines, np.append(corners, levels.balmer_limit))

    @cached_property
    def _means(self) -> Named:
        """The means of the response over the whole period of each sampled line."""
        lines = self._sampled_lines
        left, right = self.gas.levels.line(lines + 0.5), self.gas.levels.line(lines - 0.5)
        moments = cell_moments(self.exact, left, right, line_features(self.gas, lines), floor=0)
        return {name: values[:, 0] / np.log(right / left) for name, values in moments.items()}

    def __call__(self, wavelength: Array) -> Named:
        levels = self.gas.levels
        found = self.exact(wavelength)
        crowded = (wavelength > levels.limit) & (wavelength < levels.line(self._last_line + 0.5))
        if not self.gas.speed and crowded.any():
            for name, mean in self._means.items():
                found[name][crowded] = np.interp(wavelength[crowded], levels.line(self._sampled_lines), mean)
        return found
