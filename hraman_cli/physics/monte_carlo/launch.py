"""Which wavelengths the source's photons get. See docs/simulate-method.md, "Where the photons are spent".

Most are drawn from the light that lands in the table as it is, or after Raman scattering. Flows and electrons carry
other light there too, so a long tail of them is drawn on both sides.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array, TooMuchWork
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.landmarks import line_features
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.monte_carlo.sampler import Sampler, brightness, fair_density, subdivided

MOST_SCATTERINGS = 2000  # that a photon may need on average
_TAIL = 100.0  # in drifts. The chance of going further falls exponentially, and is far below a double's last digit
_LIKELY_TAIL = 8.0
_LONGEST_TAIL = 4.0  # in ln λ
_LAST_CORE = 30  # the highest line whose core is sought out
_CORE_SHARE = 0.3
_WINDOW_NODES = 257
_FAINT_SHARE = 0.1
_DARK = 1e-12  # of the source's brightest light


class Window(NamedTuple):
    """In Å."""

    low: float
    high: float

    def distance(self, wavelength: Array) -> Array:
        """In ln λ, and 0 inside."""
        return np.maximum(np.maximum(np.log(self.low / wavelength), np.log(wavelength / self.high)), 0)

    def widened(self, distance: float) -> "Window":
        factor = float(np.exp(min(distance, _LONGEST_TAIL)))
        return Window(self.low / factor, self.high * factor)

    def nodes(self) -> Array:
        return np.geomspace(self.low, self.high, _WINDOW_NODES)


class Depths(NamedTuple):
    """Optical depths along a radius, at some wavelengths."""

    elastic: Array
    raman: Array
    ending: Array  # of all that ends a photon

    @property
    def scatterings(self) -> Array:
        """About how many a photon needs to escape or to end."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.fmin(self.elastic + self.elastic**2 / 2, self.elastic / self.ending)


@dataclass(frozen=True)
class Medium:
    """What the plan needs to know of the gas. The speeds are over c."""

    gas: Gas
    column_density: float
    dust_cm2: float
    electron_tau: float
    electron_speed: float
    flow_speed: float

    def depths(self, wavelength: Array) -> Depths:
        levels = self.gas.levels
        rayleigh, raman = (SIGMA_T_CM2 * self.column_density * sigma for sigma in self.gas.totals(wavelength))
        ending = raman + np.where(wavelength < levels.balmer_limit, self.dust_cm2 * self.column_density, 0)
        if self.column_density:
            ending = np.where(wavelength <= levels.limit, np.inf, ending)
        return Depths(rayleigh + self.electron_tau, raman, ending)

    def drift(self, scatterings: float) -> float:
        """About how far so many scatterings carry a photon, in ln λ."""
        steps = np.sqrt(1 + scatterings)
        electrons = np.sqrt(1 + self.electron_tau + self.electron_tau**2 / 2) if self.electron_tau else 0
        return float(abs(self.flow_speed) * (1 + steps) + self.gas.speed * steps + self.electron_speed * electrons)

    def most_scatterings(self, window: Window) -> float:
        nodes = np.union1d(window.nodes(), line_features(self.gas, np.arange(2, 8)))
        depths = self.depths(nodes[(nodes >= window.low) & (nodes <= window.high)])
        return min(depths.scatterings.max(), MOST_SCATTERINGS)


class Target(NamedTuple):
    """Light that can reach the table."""

    window: Window  # its wavelengths in the gas
    from_blue: float  # about how far it may have drifted from that side, in ln λ
    from_red: float
    level: int  # 1 if it stays unconverted

    def drift(self, wavelength: Array) -> Array:
        return np.where(wavelength < self.window.low, self.from_blue, self.from_red)

    def importance(self, wavelength: Array) -> Array:
        drifts = self.window.distance(wavelength) / np.maximum(self.drift(wavelength), 1e-100)
        return np.where(drifts < _TAIL, 1 / (1 + drifts**2), 0)


def _target(medium: Medium, window: Window, level: int) -> Target:
    """An outflow only reddens light, and an infall only blues it. Just the last scattering can shift it back."""
    scatterings = medium.most_scatterings(window)
    with_flow = medium.drift(scatterings)
    against_flow = replace(medium, flow_speed=0.0).drift(scatterings) + abs(medium.flow_speed) / 2
    if medium.flow_speed > 0:
        return Target(window, with_flow, against_flow, level)
    return Target(window, against_flow, with_flow, level)


def targets(medium: Medium, table: Window) -> list[Target]:
    """The table's own wavelengths, and their parents through each level that has some."""
    found = [_target(medium, table, 1)]
    levels = medium.gas.levels
    # Raman light meets only the flow and the electrons on its way out.
    leaving = medium.drift(medium.electron_tau**2 / 2 + medium.electron_tau)
    reach = table.widened(_TAIL * leaving if medium.electron_tau else _LIKELY_TAIL * leaving)
    for level in range(2, medium.gas.n_max + 1) if medium.column_density else ():
        if levels.parent(np.array(reach.high), level) <= levels.limit:
            break
        low, high = np.maximum(levels.parent(np.array(table), level), levels.limit).tolist()
        found.append(_target(medium, Window(low, high), level))
    return found


def _nodes(light: Light, wanted: list[Target], lines: Array) -> Array:
    """Rising wavelengths, between which the source and the importance change little. They include the `lines`."""
    parts = [light.features, lines]
    for window, from_blue, from_red, _ in wanted:
        blue, red = np.minimum(np.outer([from_blue, from_red], np.geomspace(0.1, _TAIL, 40)), _LONGEST_TAIL)
        parts += [window.nodes(), window.low * np.exp(-blue), window.high * np.exp(red)]
    nodes = np.unique(np.concatenate(parts))
    return subdivided(nodes[nodes > 0])


def _refuse_endless(middles: Array, lit: Array, endless: Array, wanted: list[Target]) -> None:
    """Where light that can reach the table would pass through wavelengths at which it scatters without end."""
    for target in wanted:
        near = endless & (target.window.distance(middles) <= _LIKELY_TAIL * target.drift(middles))
        if near.any():
            trap = Window(middles[near].min(), middles[near].max())
            if (lit & (trap.distance(middles) <= _LIKELY_TAIL * max(target.from_blue, target.from_red))).any():
                raise TooMuchWork(
                    f"This table needs the light from {trap.low:.6g} to {trap.high:.6g} Angstrom, which would scatter "
                    f"more than {MOST_SCATTERINGS:,} times, as it does in the core of Ly-alpha. That would take for "
                    "ever. Keep the wavelengths and their ultraviolet parents clear of it, or use spectrum."
                )


class Launch(NamedTuple):
    sampler: Sampler | None  # None if the source has no light that can reach the table
    levels: list[int]  # whose Raman light can reach it
    own_light: bool  # whether scattered light that was never converted can
    trap: Window | None  # the wavelengths at which a photon would scatter without end


def plan_launch(light: Light, medium: Medium, table: Window) -> Launch:
    wanted = targets(medium, table)
    first_shift = 1 + medium.flow_speed  # of the source's light, as gas at the flow's full speed sees it
    cores = line_features(medium.gas, np.arange(3, _LAST_CORE + 1)) / first_shift
    nodes = _nodes(light, wanted, np.union1d(line_features(medium.gas, np.array([2])), cores))
    middles = (nodes[1:] + nodes[:-1]) / 2
    bright = brightness(light, nodes)
    depths = medium.depths(middles)
    endless = depths.scatterings > MOST_SCATTERINGS
    _refuse_endless(middles, bright > _DARK, endless, wanted)

    def share(importance: Array, strength: float) -> Array:
        """A density for one kind of light. It gets few photons if it hardly scatters, or lies only in the tails."""
        density = np.where(endless, 0, bright * importance)
        photons = density * np.diff(nodes)
        if not photons.any():
            return density
        fair = fair_density(bright, np.where(endless, 0, importance), nodes, _FAINT_SHARE)
        return fair * strength * np.average(importance, weights=photons)

    own = wanted[0].importance(middles)
    of_own = share(own, float(np.sqrt(min(depths.elastic[own > 0.5].max(initial=0), 1))) + 1e-6)
    parents = {target.level: target.importance(middles) for target in wanted[1:]}
    levels = [level for level, importance in parents.items() if (importance * bright).any()]
    of_raman = np.zeros(len(middles))
    if levels:
        importance = np.max([parents[level] for level in levels], axis=0)
        of_raman = share(importance, 1.0)
        # In thin gas a continuum is converted mostly in the narrow cores of the lines, which need photons of their own.
        converting = of_raman * np.minimum(medium.depths(middles * first_shift).raman, 1)
        if converting.any():
            of_raman += converting * (_CORE_SHARE * (of_raman @ np.diff(nodes)) / (converting @ np.diff(nodes)))
    density = of_own + of_raman
    trap = Window(middles[endless].min(), middles[endless].max()) if endless.any() else None
    return Launch(Sampler(light, nodes, density) if density.any() else None, levels, bool(of_own.any()), trap)
