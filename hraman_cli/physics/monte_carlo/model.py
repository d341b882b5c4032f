"""A whole simulation: its gas, its source and its views, and what one batch of photons finds.

See docs/simulate-method.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.monte_carlo.gas.opacity import Hydrogen, Opacity
from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sampling.drift import Mixture
from hraman_cli.physics.monte_carlo.sampling.launch import Launch, plan_launch
from hraman_cli.physics.monte_carlo.sampling.sampler import Sampler
from hraman_cli.physics.monte_carlo.scoring.direct import DirectLight
from hraman_cli.physics.monte_carlo.scoring.peel_off import Observer, View
from hraman_cli.physics.monte_carlo.scoring.results import Counts, Results
from hraman_cli.physics.monte_carlo.scoring.tally import Detector, Tally
from hraman_cli.physics.monte_carlo.system import System
from hraman_cli.physics.monte_carlo.transport.converted import Packets
from hraman_cli.physics.monte_carlo.transport.walk import Scene, Walk
from hraman_cli.physics.monte_carlo.vectors import random_across

_NEGLIGIBLE = 1e-9  # of the light that is launched


@dataclass(frozen=True)
class Model:
    """One gas and one source, seen from some views that share their photons."""

    system: System
    mixture: Mixture
    light: Light
    detector: Detector
    views: Sequence[View | None]  # None is the sum over all directions
    with_u: bool  # whether Stokes U is wanted

    @cached_property
    def launch(self) -> Launch:
        """Where to spend the photons. Planning that refuses what would never end."""
        return plan_launch(self.light, self.mixture, self.system.surroundings(), self.detector.pixels.bands)

    def _opacity(self, levels: list[int]) -> Opacity:
        """The gas's opacity, with the Raman light of these levels."""
        gas, column_density = self.mixture.gas, self.mixture.column_density
        hydrogen = Hydrogen(gas, column_density, levels) if column_density else None
        return Opacity(hydrogen, self.mixture.electron_tau, self.mixture.dust_cm2 * column_density)

    @cached_property
    def _scene(self) -> Scene:
        observer = Observer(
            self.system.region, self.views, self.detector.pixels.bands.span, self.system.is_symmetric, self.with_u
        )
        return Scene(
            self.system.region, self._opacity(self.launch.levels), self.mixture.electron_speed, observer, self.launch
        )

    @cached_property
    def _direct(self) -> DirectLight:
        return DirectLight(self.system, self._opacity([]), self.light, self.detector.pixels)

    def first_results(self, photons: int, seed: int) -> list[Results]:
        """The results of each view before any batch. They hold the direct light that can be integrated."""
        return [Results(self._direct.integrated(view, photons, np.random.default_rng(seed))) for view in self.views]

    def _packets(self, sampler: Sampler, groups: Groups, random: Generator) -> Packets:
        """The photons of one batch, as they leave the source toward the gas."""
        wavelength, photons = sampler.draw(groups, random)
        position, direction, share, shift = self.system.toward_the_gas(
            groups, random, has_view=self.views[0] is not None
        )
        return Packets(
            groups.labels,
            photons * share,
            position,
            direction,
            random_across(random, direction),
            wavelength / (1 + shift),
        )

    def batch(self, groups: Groups, seed: int, number: int) -> list[Counts]:
        """What one batch finds in each view. It has its own random numbers, so it is the same in any process."""
        random = np.random.Generator(np.random.SFC64([seed, number]))
        unconverted, raman = ([Tally(self.detector, groups.number) for _ in self.views] for _ in range(2))
        for view, tally in zip(self.views, unconverted, strict=True):
            self._direct.sample(view, groups, tally, random)
        missing = negligible = 0.0
        if self.launch.sampler is not None:
            packets = self._packets(self.launch.sampler, groups, random)
            scattered = unconverted if self.launch.own_light else None
            missing = Walk(self._scene, packets, scattered, raman, random).follow()
            negligible = _NEGLIGIBLE * np.abs(packets.photons).sum()
        return [_counts(*tallies, missing, negligible) for tallies in zip(unconverted, raman, strict=True)]


def _counts(unconverted: Tally, raman: Tally, missing: float, negligible: float) -> Counts:
    """What a batch has found in one view.

    Photons that are missing count beside those which the table got, unless the table is as good as dark.
    """
    recorded = np.abs(unconverted.photons).sum() + np.abs(raman.photons).sum()
    missing_share = missing / (missing + recorded + negligible) if missing else 0.0
    return Counts(unconverted.flux, raman.flux, raman.photons, missing_share)
