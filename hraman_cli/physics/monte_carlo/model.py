"""A whole simulation: its gas, its source and its pixels, and what one batch of photons finds.

See docs/simulate-method.md.
"""

import numpy as np

from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.monte_carlo.batches import Groups
from hraman_cli.physics.monte_carlo.converted import Packets
from hraman_cli.physics.monte_carlo.direct import DirectLight
from hraman_cli.physics.monte_carlo.drift import Mixture
from hraman_cli.physics.monte_carlo.launch import plan_launch
from hraman_cli.physics.monte_carlo.observer import Observer
from hraman_cli.physics.monte_carlo.opacity import Hydrogen, Opacity
from hraman_cli.physics.monte_carlo.pixels import Pixels
from hraman_cli.physics.monte_carlo.results import Counts, Estimate
from hraman_cli.physics.monte_carlo.shapes import Shape
from hraman_cli.physics.monte_carlo.tally import Detector, Tally
from hraman_cli.physics.monte_carlo.vectors import random_across, random_turn, turned_about_axis
from hraman_cli.physics.monte_carlo.walk import Scene, Walk

_NEGLIGIBLE = 1e-9  # of the light that is launched
_DIRECT_SHARE = 8  # one sampled ray of direct light for so many photons


class Model:
    """All that a batch needs. Making one plans where to spend the photons, and refuses what would never end."""

    def __init__(self, shape: Shape, mixture: Mixture, light: Light, pixels: Pixels, theta_out: float | None) -> None:
        self.shape = shape
        self.detector = Detector(pixels, light.photon_power)
        self.pixels = pixels
        self.observer = Observer(shape, theta_out, pixels.bands.span)
        self.launch = plan_launch(light, mixture, shape.surroundings(), pixels.bands)
        hydrogen = Hydrogen(mixture.gas, mixture.column_density, self.launch.levels) if mixture.column_density else None
        self.opacity = Opacity(hydrogen, mixture.electron_tau, mixture.dust_cm2 * mixture.column_density)
        self._scene = Scene(shape, self.opacity, mixture.electron_speed, self.observer, self.launch)
        self.incident = pixels.mean_of(light)[0]
        view = None if theta_out is None else self.observer.view().direction
        self._direct = DirectLight(shape, self.opacity, light, pixels, view)

    def direct_light(self, photons: int, seed: int) -> Estimate:
        """The part of the unconverted light that is integrated. The batches find the rest."""
        return self._direct.integrated(photons, np.random.default_rng(seed))

    def batch(self, groups: Groups, seed: int, number: int) -> Counts:
        """Each batch has random numbers of its own, so it is the same whichever process runs it."""
        random = np.random.Generator(np.random.SFC64([seed, number]))
        unconverted, raman = (Tally(self.detector, groups.number) for _ in range(2))
        self._direct.sample(Groups(groups.number, max(groups.size // _DIRECT_SHARE, 1)), unconverted, random)
        abandoned = 0.0
        if self.launch.sampler is not None:
            wavelength, worth = self.launch.sampler.draw(groups, random)
            position, direction, share = self.shape.start(groups.evenly_mixed(random))
            if self.observer.theta_out is not None:
                turn = random_turn(random, groups.photons)
                position, direction = turned_about_axis(position, *turn), turned_about_axis(direction, *turn)
            worth = worth * share
            scattered = unconverted if self.launch.own_light else None
            packets = Packets(groups.labels, worth, position, direction, random_across(random, direction), wavelength)
            abandoned = Walk(self._scene, packets, scattered, raman, random).follow()
            # Light that is lost matters beside that which the table got, unless the table is as good as dark.
            recorded = np.abs(unconverted.photons).sum() + np.abs(raman.photons).sum()
            abandoned /= abandoned + recorded + _NEGLIGIBLE * np.abs(worth).sum() + 1e-300
        return Counts(unconverted.flux, raman.flux, raman.photons, abandoned)
