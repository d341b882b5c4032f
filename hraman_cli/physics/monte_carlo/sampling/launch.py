"""Which wavelengths the source's photons get. See docs/simulate-method.md, "Where the photons are spent".

Most are drawn from the light that lands in the table as it is, or after Raman scattering. Flows and electrons carry
other light there too, so a long tail of them is drawn on both sides.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array, TooMuchWork
from hraman_cli.physics.atom.landmarks import line_features
from hraman_cli.physics.light.bands import Bands, union
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.monte_carlo.sampling.drift import (
    MOST_SCATTERINGS,
    OUT_OF_REACH,
    Drift,
    Mixture,
    Surroundings,
    drifts,
)
from hraman_cli.physics.monte_carlo.sampling.sampler import Sampler, brightness, fair_density, subdivided

_LIKELY = 4.0  # in drifts: one photon in fifty goes further
_LONGEST_TAIL = 4.0  # in ln λ
_CORES = np.arange(3, 31)  # the lines whose cores are sought out, where they convert light
_CORE_SHARE = 0.3
_FAINT_SHARE = 0.1
_SPAN_NODES = 257
_TAIL_NODES = 50  # on each side of a band
_MOST_TAIL_NODES = 4000  # of all the bands of one kind of light
_DARK = 1e-12  # of the source's brightest light


class Launch(NamedTuple):
    """The plan of a simulation."""

    sampler: Sampler | None  # None if the source has no light that can reach the table
    levels: list[int]  # whose Raman light can reach it
    own_light: bool  # whether scattered light that was never converted can
    trap: Bands  # the wavelengths at which a photon would scatter without end
    nodes: Array  # rising wavelengths
    distance: Array  # in drifts, from each interval between the nodes to the nearest light that the table needs

    @property
    def reach(self) -> tuple[float, float]:
        """The wavelengths outside which no photon can get to the table any more."""
        near = np.flatnonzero(self.distance < OUT_OF_REACH)
        return float(self.nodes[near[0]]), float(self.nodes[near[-1] + 1])

    def chance(self, wavelength: Array) -> Array:
        """About the chance that a photon of each wavelength would still have reached the table."""
        return np.exp(-self.distance[np.searchsorted(self.nodes[1:-1], wavelength)])


def _parents(mixture: Mixture, around: Surroundings, table: Bands) -> dict[int, Bands]:
    """For each level that has some, the ultraviolet that it converts into the table's wavelengths."""
    if not mixture.column_density:
        return {}
    levels = mixture.gas.levels
    # Raman light meets only the flow and the electrons on its way out, and they may bring it from a little further.
    leaving = float(np.max(drifts(mixture, around, np.zeros(1))))
    reddest = table.span[1] * np.exp(min(OUT_OF_REACH * leaving, _LONGEST_TAIL))
    return {
        level: union(*np.maximum(levels.parent(np.array(table), level), levels.limit))
        for level in range(2, mixture.gas.n_max + 1)
        if levels.parent(np.array(reddest), level) > levels.limit
    }


def _nodes(light: Light, mixture: Mixture, around: Surroundings, wanted: list[Bands]) -> Array:
    """Rising wavelengths, between which the source, the opacity and the distance from the bands change little."""
    parts = [light.features]
    if mixture.column_density:
        parts += [line_features(mixture.gas, np.array([2])), line_features(mixture.gas, _CORES) / around.first_shift]
    possible = np.array(drifts(mixture, around, np.array([0, MOST_SCATTERINGS])))
    nearest = max(possible.min() / 10, 1e-12)
    furthest = np.clip(2 * OUT_OF_REACH * possible.max(), nearest, _LONGEST_TAIL)
    for bands in wanted:
        count = np.clip(_MOST_TAIL_NODES // len(bands.edges), 2, _TAIL_NODES)
        tail = np.exp(np.geomspace(nearest, furthest, count))[:, None]
        parts += [np.geomspace(*bands.span, _SPAN_NODES), bands.edges, bands.low / tail, bands.high * tail]
    nodes = np.unique(np.concatenate(parts, axis=None))
    return subdivided(nodes[nodes > 0])


def _refuse_endless(trap: Bands, from_source: Array, to_table: Array) -> None:
    """Refuse if the source's light is likely to enter the trap, and then to come from there into the table.

    The two arrays are distances in drifts: of the source's light from the trap, and of the trap from the table.
    """
    if from_source.min(initial=np.inf) + to_table.min(initial=np.inf) < _LIKELY:
        low, high = trap.span
        raise TooMuchWork(
            f"This table needs the light from {low:.6g} to {high:.6g} Angstrom, which would scatter more than "
            f"{MOST_SCATTERINGS:,} times, as it does in the core of Ly-alpha. That would take for ever. "
            "Keep the wavelengths and their ultraviolet parents clear of it, or use spectrum."
        )


def _refuse_thick_electrons(mixture: Mixture, around: Surroundings) -> None:
    """Refuse electrons so thick that they would trap light of any wavelength, even after it has been converted."""
    if around.scatterings(replace(mixture, column_density=0.0).depths(np.ones(1))).item() > MOST_SCATTERINGS:
        raise TooMuchWork(
            f"The electrons have a Thomson depth of about {mixture.electron_tau * around.mean_column:.2g}, so light "
            f"would scatter more than {MOST_SCATTERINGS:,} times. That would take for ever. Check their density's unit."
        )


def _importance(distance: Array) -> Array:
    """How much light at some distance from the table deserves to be drawn.

    It falls as the square of the distance, far more slowly than a photon's chance of getting to the table. So no photon
    that gets there has a large weight, even where the drift was badly judged.
    """
    return np.where(distance < OUT_OF_REACH, 1 / (1 + np.minimum(distance, OUT_OF_REACH) ** 2), 0)


def _nearness(bright: Array, importance: Array, nodes: Array) -> float:
    """The mean importance of one kind of light. One that lies only in the tails deserves few of the photons."""
    photons = bright * importance * np.diff(nodes)
    return float(np.average(importance, weights=photons)) if photons.any() else 0.0


def _own_light_density(bright: Array, importance: Array, nodes: Array, depth: float) -> Array:
    """The density in wavelength of the photons that are drawn for light that is only scattered.

    `depth` is the gas's optical depth for scattering.
    """
    strength = np.sqrt(min(depth, 1)) + 1e-6  # in thin gas it is faint beside the direct light, but never left out
    return fair_density(bright, importance, nodes, _FAINT_SHARE) * _nearness(bright, importance, nodes) * strength


def _raman_light_density(bright: Array, importance: Array, nodes: Array, depth: Array) -> Array:
    """The density in wavelength of the photons that are drawn for Raman light.

    `depth` is the gas's optical depth for conversion, in each interval.
    """
    everywhere = fair_density(bright, importance, nodes, _FAINT_SHARE)
    # Thin gas converts a continuum mostly in the narrow cores of the lines, which need photons of their own.
    converting = fair_density(bright, importance * np.minimum(depth, 1), nodes, _FAINT_SHARE)
    return (everywhere + _CORE_SHARE * converting) * _nearness(bright, importance, nodes)


def plan_launch(light: Light, mixture: Mixture, around: Surroundings, table: Bands) -> Launch:
    """Decide which photons to draw for a table that sees these wavelengths, or refuse it."""
    _refuse_thick_electrons(mixture, around)
    # A moving source shifts its light before the gas sees it.
    parents = {level: bands.widened(around.source_speed) for level, bands in _parents(mixture, around, table).items()}
    table = table.widened(around.source_speed)
    nodes = _nodes(light, mixture, around, [table, *parents.values()])
    middles = (nodes[1:] + nodes[:-1]) / 2
    bright = brightness(light, nodes)
    depths = mixture.depths(middles)
    drift = Drift(nodes, *drifts(mixture, around, around.deep_scatterings(depths)))

    to_own_light = drift.distance_to(table)
    to_raman_light = np.full(len(middles), np.inf)
    levels = []
    for level, bands in parents.items():
        if bright[(distance := drift.distance_to(bands)) < OUT_OF_REACH].any():
            levels.append(level)
            to_raman_light = np.minimum(to_raman_light, distance)
    to_table = np.minimum(to_own_light, to_raman_light)

    endless = around.scatterings(depths) > MOST_SCATTERINGS
    trap = union(nodes[:-1][endless], nodes[1:][endless])
    _refuse_endless(trap, drift.distance_to(trap.widened(around.source_speed))[bright > _DARK], to_table[endless])

    scattering_depth = around.mean_column * depths.elastic[to_own_light < 1].max()
    converting_depth = around.mean_column * np.interp(middles * around.first_shift, middles, depths.raman)
    of_own_light = _own_light_density(bright, _importance(to_own_light), nodes, scattering_depth)
    density = of_own_light + _raman_light_density(bright, _importance(to_raman_light), nodes, converting_depth)
    sampler = Sampler(light, nodes, density) if density.any() else None
    return Launch(sampler, levels, bool(of_own_light.any()), trap, nodes, to_table)
