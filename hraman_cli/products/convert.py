"""Raman conversion: where each ultraviolet wavelength reappears, or where an observed one came from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hraman_cli.grids.grid import Grid
from hraman_cli.grids.request import WavelengthOptions
from hraman_cli.messages import InputError, counted, notice
from hraman_cli.options import kinds as checks
from hraman_cli.options.gas import GasOptions, SlabOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import by_level
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.physics.atom.phase import polarization_at_right_angle
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.physics.medium.air import vacuum_to_air
from hraman_cli.physics.medium.paper_rule import fate
from hraman_cli.products.assembly import SOURCE_ROW, grid_table, ratio, scan
from hraman_cli.products.columns import (
    LEVEL,
    WAVELENGTH,
    line_column,
    share_column,
    velocity_column,
    wavelength_column,
)
from hraman_cli.table import MAX_ROWS, Card, Chunk, Column, Table

SAMPLE_CALLS = [{"wavelength": 1000, "log_n": 22}]
_EFFICIENCY = Column(
    "efficiency", "Share of the incident photons that the slab converts into this level", "stat.probability"
)


def _columns(options: GasOptions) -> list[Column]:
    return [
        WAVELENGTH,
        LEVEL,
        wavelength_column("wavelength_out", "Vacuum wavelength of the scattered light"),
        wavelength_column("wavelength_out_air", "The same in air, from 2000 Angstrom up", "em.wl;obs.atmos"),
        Column("broadening", "Factor by which velocity widths grow", "arith.factor"),
        line_column("nearest_line", "Nearest line of the level's series"),
        velocity_column("velocity", "Velocity of the scattered light from that line"),
        options.sigma_column("sigma_s", "Cross-section into the level's s state"),
        options.sigma_column("sigma_d", "Cross-section into the level's d state"),
        share_column("branching", "Share of scatterings into this level"),
        Column(
            "polarization",
            "Polarization of unpolarized light scattered once through 90 deg",
            "phys.polarization.linear",
        ),
    ]


def _line_names(upper: Array, level: Array) -> Array:
    lines, index = np.unique(upper + 1j * level, return_inverse=True)
    return np.array([line_name(line.real, int(line.imag)) for line in lines], object)[index]


@dataclass(frozen=True)
class _Conversion:
    gas: Gas
    levels: Array
    inverse: bool
    column_density: float | None
    scale: float

    def open_levels(self, given: Array) -> Array:
        """Which levels (columns) give a row for each wavelength (rows)."""
        atom = self.gas.levels
        if not self.inverse:
            return atom.is_open(given[:, None], self.levels)
        parent = atom.parent(given[:, None], self.levels)
        return atom.is_open(parent, self.levels) & (parent > atom.limit)

    def __call__(self, given: Array) -> Chunk:
        atom = self.gas.levels
        source, index = np.nonzero(self.open_levels(given))
        level = self.levels[index]
        if self.inverse:
            scattered = given[source]
            parents, parent_row = atom.parent(scattered, level), np.arange(len(source))
        else:
            with np.errstate(divide="ignore"):  # a rounding step from the threshold
                scattered = atom.scattered(given[source], level)
            parents, parent_row = given, source
        sigma = self.gas.scattering(parents)
        sigma_s, sigma_d = (branch[level - 1, parent_row] for branch in by_level(sigma))
        upper = atom.nearest_upper(scattered, level)
        chunk = {
            SOURCE_ROW: source,
            "wavelength": parents[parent_row],
            "level": level,
            "wavelength_out": scattered,
            "wavelength_out_air": vacuum_to_air(scattered),
            "broadening": scattered / parents[parent_row],
            "nearest_line": _line_names(upper, level),
            "velocity": C_KM_S * (scattered / atom.line(upper, level) - 1),
            "sigma_s": sigma_s * self.scale,
            "sigma_d": sigma_d * self.scale,
            "branching": ratio(sigma_s + sigma_d, sigma.sum(axis=0)[parent_row]),
            "polarization": polarization_at_right_angle(sigma_s, sigma_d),
        }
        if self.column_density:
            share = fate(sigma, self.column_density, parents <= atom.limit).per_cross_section
            with np.errstate(invalid="ignore"):  # on a bare pole
                chunk["efficiency"] = share[parent_row] * (sigma_s + sigma_d)
        return chunk


def _count_rows(conversion: _Conversion, grid: Grid) -> int:
    rows = barren = 0
    for wavelength in scan(grid, conversion.gas, 2**18 // len(conversion.levels)):
        counts = conversion.open_levels(wavelength).sum(axis=1)
        rows, barren = rows + int(counts.sum()), barren + int((counts == 0).sum())
        if rows > MAX_ROWS:
            break
    if barren:
        atom, lowest = conversion.gas.levels, conversion.levels[0]
        if conversion.inverse:
            reason = f"a parent longward of the Lyman limit needs more than {atom.line(np.inf, lowest):.2f} Angstrom"
        else:
            reason = (
                f"level {lowest} opens below {atom.line(lowest):.3f} Angstrom; for observed wavelengths use --inverse"
            )
        notice(f"No row for {counted(barren, 'wavelength')} with no open level: {reason}.")
    return rows


def build(
    wavelengths: WavelengthOptions,
    slab: SlabOptions,
    options: GasOptions,
    *,
    level: Any = None,
    inverse: bool = False,
) -> Table:
    gas, column_density = options.gas(), slab.single()
    if gas.n_max < 2:
        raise InputError("Raman levels start at 2, so convert needs --n-max 2 or more.")
    chosen = {checks.whole(value, "--level, which --n-max bounds,", 2, gas.n_max) for value in checks.comma_list(level)}
    levels = np.array(sorted(chosen) or range(2, gas.n_max + 1))
    conversion = _Conversion(gas, levels, bool(inverse), column_density, options.sigma_scale)
    grid = wavelengths.grid(gas, keep_all=True)
    settings = [
        *options.cards(),
        *slab.cards(),
        Card("INVERSE", bool(inverse), "whether the given wavelengths are scattered"),
        Card("LEVELS", " ".join(map(str, levels)) if chosen else "all", "final levels listed"),
    ]
    columns = _columns(options) + [_EFFICIENCY] * bool(column_density)
    given, rows = "wavelength_out" if inverse else "wavelength", _count_rows(conversion, grid)
    return grid_table(
        "convert", grid, gas, columns, [conversion], settings, given=given, rows=rows, fan_out=len(levels)
    )
