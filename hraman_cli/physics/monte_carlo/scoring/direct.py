"""The source's light that leaves without scattering. See docs/simulate-method.md, "The direct light".

Nearly all of it is integrated: over the length of each ray, and over each pixel. That needs a cross-section which is
smooth over the Doppler shifts that a ray meets. In the narrow bands around the lines where it isn't, rays are sampled.
So are the lines of a source that moves.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.atom.landmarks import line_features
from hraman_cli.physics.light.bands import Bands, union
from hraman_cli.physics.light.incident import Light, Lines, PowerLaw
from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.gas.region import Path
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sampling.sampler import Sampler, brightness, fair_density, subdivided
from hraman_cli.physics.monte_carlo.scoring.peel_off import View
from hraman_cli.physics.monte_carlo.scoring.pixels import Filter, Pixels
from hraman_cli.physics.monte_carlo.scoring.results import Estimate, Scatter
from hraman_cli.physics.monte_carlo.scoring.tally import Tally
from hraman_cli.physics.monte_carlo.system import Departures, System

_LINES = np.arange(2, 31)  # the higher ones are too many to integrate, so all their light is sampled
_SHIFT_NODES = 12  # a polynomial through so many follows a line's wing to 1e-6, from twice the shifts' half range on
_DOPPLER_CORE = 5.0  # in Doppler widths
_RAY_GROUPS = 16
_PHOTONS_A_SKY = 2**15  # each so many add a set of the region's rays, so that more photons make this error smaller too
_RAYS_A_GROUP = (16, 1024)
_MOST_DEPTHS = 2**25  # rays times pixels
_DEPTHS_AT_ONCE = 2**19
_FAINT_SHARE = 0.5
_PHOTONS_A_ROUGH_RAY = 8
_PHOTONS_A_SHIFTED_RAY = 2
_WINDOW_NODES = 257


def _split(light: Light, source_speed: float) -> tuple[Light | None, Light | None]:
    """The part of the light that is integrated, and the part that is all sampled because its emitters shift it.

    A shift only scales a power law. One with absorption lines is sampled whole, so that no sum can be negative.
    """
    if not source_speed:
        return light, None
    if not isinstance(light.continuum, PowerLaw) or (light.lines.flux < 0).any():
        return None, light
    return replace(light, lines=Lines([])), replace(light, continuum=None) if len(light.lines.flux) else None


def _gain(light: Light, shift: Array | float) -> Array | float:
    """The factor by which its emitter's Doppler shift changes a power law, at any one wavelength."""
    return (1 + shift) ** -light.continuum.alpha if isinstance(light.continuum, PowerLaw) else 1.0


class DirectLight:
    """A `view` of None in its methods is the mean over all directions."""

    def __init__(self, system: System, opacity: Opacity, light: Light, pixels: Pixels) -> None:
        self._system = system
        self._region = system.region
        self._opacity = opacity
        self._pixels = pixels
        least, greatest = system.region.source_shifts
        self._mean_shift, self._half_range = (least + greatest) / 2, (greatest - least) / 2
        self._sampled_bands = self._rough_bands()
        self._seen = pixels.bands.widened(system.emitter.top_speed)  # in the emitters' frames
        self._steady, self._shifted = _split(light, system.emitter.top_speed)
        self._rough_sampler = self._sampler(self._steady, self._sampled_bands.widened(system.emitter.top_speed))
        self._shifted_sampler = self._sampler(self._shifted, self._seen)
        self._is_dark = self._sampler(self._steady, self._seen) is None
        assert self._shifted is None or not system.region.clear_share

    def _sampler(self, light: Light | None, bands: Bands) -> Sampler | None:
        """The sampler for the light that lies in some bands and can reach the pixels. None if there is none."""
        if light is None:
            return None
        parts = [light.features, np.geomspace(*self._seen.span, _WINDOW_NODES), self._seen.edges, bands.edges]
        nodes = subdivided(np.unique(np.clip(np.concatenate(parts), *self._seen.span)))
        middles = (nodes[1:] + nodes[:-1]) / 2
        density = fair_density(
            brightness(light, nodes), self._seen.holds(middles) & bands.holds(middles), nodes, _FAINT_SHARE
        )
        return Sampler(light, nodes, density) if density.any() else None

    def _before_the_flow(self, wavelength: Array) -> Array:
        return wavelength / (1 + self._mean_shift)

    def _rough_bands(self) -> Bands:
        """The wavelengths that some of the gas on a ray sees in a line's core, or at an edge of the absorption."""
        if (hydrogen := self._opacity.hydrogen) is None:
            return Bands(np.empty(0), np.empty(0))
        lines = hydrogen.gas.levels.line(_LINES)
        low, high, width = np.array([hydrogen.gas.levels.limit]), lines[-1:], 0.0
        if self._half_range:
            sharp = np.append(lines, self._opacity.edges)
            low, high = np.append(low, sharp), np.append(high, sharp)
            width = 2 * self._half_range + _DOPPLER_CORE * hydrogen.gas.speed
        return union(self._before_the_flow(low) * (1 - width), self._before_the_flow(high) * (1 + width))

    def _rays(self, view: View | None, groups: Groups, uniform: Array, random: Generator) -> Departures:
        if view is None:
            return self._system.ways_out(groups, uniform, random)
        return self._system.toward(view.direction, groups, random)

    def _columns_by_shift(self, path: Path, rays: int) -> tuple[Array, Array]:
        """A few Doppler shifts, and the column of atoms (rays, shifts) that each stands for on each ray.

        The optical depth of a ray is then the sum of these columns times the opacities at these shifts. They are the
        weights that integrate the Chebyshev polynomial through those opacities.
        """
        if not self._half_range or self._opacity.hydrogen is None:
            return np.array([self._mean_shift]), np.bincount(path.ray, path.atoms, rays)[:, None].astype(float)
        place = (path.shift - self._mean_shift) / self._half_range
        moments, term, before = [], path.atoms, path.atoms * place
        for _ in range(_SHIFT_NODES):  # the column times each Chebyshev polynomial, by their recurrence
            moments.append(np.bincount(path.ray, term, rays))
            term, before = 2 * place * term - before, term
        nodes = chebyshev.chebpts1(_SHIFT_NODES)
        columns = np.transpose(moments) @ np.linalg.inv(chebyshev.chebvander(nodes, _SHIFT_NODES - 1))
        return self._mean_shift + self._half_range * nodes, columns

    def _filter(self, light: Light, view: View | None, rays: Departures, groups: Groups) -> Filter:
        """The share of the light that each group of rays lets out, but for what `sample` adds."""
        path = self._region.path(rays.position, rays.direction)
        shifts, columns = self._columns_by_shift(path, groups.photons)
        weights = np.broadcast_to(rays.share * _gain(light, rays.shift), groups.photons) / groups.size
        weights = weights * np.exp(-self._opacity.electron_tau * np.bincount(path.ray, path.electrons, groups.photons))
        if all(np.allclose(one, one[0], rtol=1e-9, atol=0) for one in (columns, weights)):  # as in any shell
            columns, weights, groups = columns[:1], weights[:1] * groups.size, Groups(1, 1)
        clear = self._region.clear_share if view is None else 0.0
        at_once = max(_DEPTHS_AT_ONCE // groups.photons, 1)

        def share(wavelength: Array) -> Array:
            passed = np.full((groups.number, len(wavelength)), clear)
            smooth = np.flatnonzero(~self._sampled_bands.holds(wavelength))
            for start in range(0, len(smooth), at_once):
                part = smooth[start : start + at_once]
                depth = columns @ self._opacity.exact_of_atoms(
                    np.outer(1 + shifts, wavelength[part])
                )  # (rays, wavelengths)
                passed[:, part] += (weights[:, None] * np.exp(-depth)).reshape(*groups, -1).sum(axis=1)
            return passed

        if (hydrogen := self._opacity.hydrogen) is None:
            return Filter(share, np.empty(0), np.empty(0))
        edges = np.append(self._sampled_bands.edges, self._before_the_flow(self._opacity.edges))
        cores = self._before_the_flow(line_features(hydrogen.gas, _LINES))
        lines = self._before_the_flow(hydrogen.gas.levels.line(_LINES))
        return Filter(share, np.union1d(edges, cores), np.append(edges, lines))

    def integrated(self, view: View | None, photons: int, random: Generator) -> Estimate:
        """Each pixel's flux, but for what `sample` adds. Only the choice of the rays' directions gives it noise."""
        nothing = np.zeros(len(self._pixels))
        if self._steady is None or self._is_dark:
            return Estimate(nothing, nothing)
        groups = Groups(1, 1)
        if view is None or not self._system.emitter.is_still_point:
            wanted_rays = self._region.sky_rays * (1 + photons // _PHOTONS_A_SKY)
            affordable_rays = _MOST_DEPTHS // len(self._pixels)
            groups = Groups(_RAY_GROUPS, int(np.clip(min(wanted_rays, affordable_rays) // _RAY_GROUPS, *_RAYS_A_GROUP)))
        rays = self._rays(view, groups, groups.stratified(random), random)
        fluxes = self._pixels.mean_of(self._steady, self._filter(self._steady, view, rays, groups))
        if len(fluxes) == 1:
            return Estimate(fluxes[0], nothing)
        scatter = Scatter()
        scatter.add(fluxes[None])
        return scatter.intensity

    def _passed(self, sampler: Sampler, view: View | None, groups: Groups, random: Generator) -> tuple[Array, Array]:
        """The wavelengths of some sampled rays, and the source's photons that get out along each."""
        emitted, photons = sampler.draw(groups, random)
        position, direction, share, shift = self._rays(view, groups, groups.evenly_mixed(random), random)
        wavelength = emitted / (1 + shift)
        rays = Rays.starting(position, direction, wavelength)
        return wavelength, photons * share * self._region.transmission(rays, self._opacity, random, careful=True).share

    def sample(self, view: View | None, groups: Groups, tally: Tally, random: Generator) -> None:
        """Add to the tally the light that was not integrated, for a batch of these groups of photons."""
        if self._rough_sampler is not None:
            fewer = groups.thinned(_PHOTONS_A_ROUGH_RAY)
            wavelength, photons = self._passed(self._rough_sampler, view, fewer, random)
            tally.add(fewer.labels, wavelength, [np.where(self._sampled_bands.holds(wavelength), photons, 0)])
        if self._shifted_sampler is not None:
            fewer = groups.thinned(_PHOTONS_A_SHIFTED_RAY)
            wavelength, photons = self._passed(self._shifted_sampler, view, fewer, random)
            tally.add(fewer.labels, wavelength, [photons])
