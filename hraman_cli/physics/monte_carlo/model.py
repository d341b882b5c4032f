"""A whole simulation: its gas, its source and its pixels, and what one batch of photons finds.

See docs/simulate-method.md.
"""

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.monte_carlo.batches import Groups
from hraman_cli.physics.monte_carlo.flights import transmission
from hraman_cli.physics.monte_carlo.launch import Launch, Medium, Sampler, Window, direct_sampler, plan_launch
from hraman_cli.physics.monte_carlo.observer import Observer
from hraman_cli.physics.monte_carlo.opacity import Hydrogen, Opacity
from hraman_cli.physics.monte_carlo.pixels import Pixels
from hraman_cli.physics.monte_carlo.results import Counts
from hraman_cli.physics.monte_carlo.shapes import Shape
from hraman_cli.physics.monte_carlo.tally import Tally
from hraman_cli.physics.monte_carlo.vectors import in_meridian, random_across, random_turn, turned_about_axis
from hraman_cli.physics.monte_carlo.walk import Scene, Walk

_DIRECT_SHARE = 4  # one ray of direct light for so many photons
_PILOT_RAYS = 2**15


class Model:
    """All that a batch needs. Making one plans where to spend the photons, and refuses what would never end."""

    def __init__(self, shape: Shape, medium: Medium, light: Light, pixels: Pixels, theta_out: float | None) -> None:
        self.shape = shape
        self.light = light
        self.pixels = pixels
        self.observer = Observer(shape, theta_out, pixels.window)
        self.launch: Launch = plan_launch(light, medium, Window(*pixels.window))
        hydrogen = Hydrogen(medium.gas, medium.column_density, self.launch.levels) if medium.column_density else None
        self.opacity = Opacity(hydrogen, medium.electron_tau, medium.dust_cm2 * medium.column_density)
        self._scene = Scene(shape, self.opacity, medium.electron_speed, self.observer, self.launch.trap)
        self.incident = pixels.mean_of(light)
        self._direct: Sampler | None = direct_sampler(light, Window(*pixels.window))
        self._usual_transmission = self._pilot()

    def _transmission(self, wavelength: Array, groups: Groups, random: Generator) -> Array:
        """Of the source's own light: toward the view, or in directions that cover the sphere."""
        if self.observer.theta_out is None:
            direction = in_meridian(2 * groups.evenly_mixed(random) - 1)
        else:
            direction = np.repeat(self.observer.view().direction, len(wavelength), axis=1)
        position = self.shape.source_position(direction)
        return transmission(self.shape, self.opacity, position, direction, wavelength, random).share

    def _pilot(self) -> Array:
        """About the share of each pixel's direct light that gets out. Any value leaves the result unbiased."""
        if self._direct is None:
            return np.zeros(len(self.pixels))
        each = max(_PILOT_RAYS // len(self.pixels), 1)
        centres = (self.pixels.edges[1:] + self.pixels.edges[:-1]) / 2
        passed = self._transmission(np.repeat(centres, each), Groups(1, each * len(centres)), np.random.default_rng(0))
        return passed.reshape(-1, each).mean(axis=1)

    def _direct_light(self, groups: Groups, tally: Tally, random: Generator) -> Array:
        """The usual share of the incident flux is exact. Only each ray's departure from it goes into the tally."""
        if self._direct is not None:
            wavelength, photons = self._direct.draw(groups, random)
            recorded, weight = self.pixels.through_instrument(wavelength, random)
            usual = self._usual_transmission.take(self.pixels.index(recorded) - 1, mode="clip")
            departure = photons * (self._transmission(wavelength, groups, random) - usual)
            tally.add_recorded(groups.labels, recorded, [departure if weight is None else departure * weight])
        return self._usual_transmission * self.incident

    def batch(self, groups: Groups, seed: int, number: int) -> Counts:
        """Each batch has random numbers of its own, so it is the same whichever process runs it."""
        random = np.random.Generator(np.random.SFC64([seed, number]))
        unconverted, raman = (Tally(self.pixels, self.light.photon_power, groups.number) for _ in range(2))
        direct = self._direct_light(Groups(groups.number, max(groups.size // _DIRECT_SHARE, 1)), unconverted, random)
        abandoned = 0.0
        if self.launch.sampler is not None:
            wavelength, worth = self.launch.sampler.draw(groups, random)
            position, direction, share = self.shape.start(groups.evenly_mixed(random))
            if self.observer.theta_out is not None:
                turn = random_turn(random, groups.photons)
                position, direction = turned_about_axis(position, *turn), turned_about_axis(direction, *turn)
            worth = worth * share
            scattered = unconverted if self.launch.own_light else None
            walk = Walk(self._scene, worth, groups.labels, scattered, raman, random)
            abandoned = walk.follow(position, direction, random_across(random, direction), wavelength)
            abandoned /= max(np.abs(worth).sum(), 1e-300)
        flux = unconverted.flux
        flux[0] += direct
        return Counts(flux, raman.flux, raman.photons, abandoned)
