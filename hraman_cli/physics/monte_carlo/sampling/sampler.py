"""Importance sampling of the source's wavelengths."""

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.monte_carlo.sampling.batches import Groups

_SUBDIVISIONS = 8
_MOST_NODES = 10**6
_FLATTENING = 1 / 8  # as a power of the brightness: it brings light that is 1e8 times fainter to within a factor of 10


def subdivided(nodes: Array) -> Array:
    """Rising wavelengths with some more between each two, so that the source is nearly constant in each interval."""
    pieces = min(_SUBDIVISIONS, max(_MOST_NODES // len(nodes), 1))
    return np.interp(np.arange((len(nodes) - 1) * pieces + 1) / pieces, np.arange(len(nodes)), nodes)


def _photons(light: Light, wavelength: Array) -> Array:
    """The source's photons per Å."""
    return light(wavelength) * wavelength**light.photon_power


def brightness(light: Light, nodes: Array) -> Array:
    """About the size of the source's photons per Å in each interval between the nodes, as a share of the greatest."""
    at_nodes = np.abs(_photons(light, nodes))
    found = at_nodes[1:] + at_nodes[:-1] + 2 * np.abs(_photons(light, (nodes[1:] + nodes[:-1]) / 2))
    return found / found.max() if found.any() else found


def _normalized(density: Array, nodes: Array) -> Array:
    """A density in the intervals between the nodes, scaled to an integral of 1. One that is all 0 stays so."""
    total = density @ np.diff(nodes)
    return density / total if total else density


def fair_density(bright: Array, importance: Array, nodes: Array, faint_share: float) -> Array:
    """A density of wavelengths to draw: most follow the light, and a share of them is spread far more evenly.

    Without that share, a continuum beside a bright line would get no photons, and would come out wrong with no error.
    """
    by_light = _normalized(bright * importance, nodes)
    evenly = _normalized(bright**_FLATTENING * importance, nodes)
    return (1 - faint_share) * by_light + faint_share * evenly


class Sampler:
    """A source of random wavelengths, whose density is constant between its nodes."""

    def __init__(self, light: Light, nodes: Array, density: Array) -> None:
        """Prepare the draw. `density` has a value for each interval, in any unit."""
        self._light = light
        self._nodes = nodes
        self._cumulative = np.append(0, np.cumsum(density * np.diff(nodes)))
        self._density = density / self._cumulative[-1]
        self._cumulative /= self._cumulative[-1]

    def draw(self, groups: Groups, random: Generator) -> tuple[Array, Array]:
        """Stratified wavelengths, and the source's photons that each stands for within its group."""
        uniform = groups.stratified(random)
        interval = np.searchsorted(self._cumulative, uniform, side="right") - 1
        density = self._density[interval]
        wavelength = self._nodes[interval] + (uniform - self._cumulative[interval]) / density
        return wavelength, _photons(self._light, wavelength) / (density * groups.size)
