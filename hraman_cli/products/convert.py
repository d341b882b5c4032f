"""Raman conversion: where each ultraviolet wavelength reappears, or where an observed one came from."""

from dataclasses import dataclass

import numpy as np

from hraman_cli.grids.grid import Grid
from hraman_cli.grids.request import make_grid
from hraman_cli.messages import InputError, counted, notice
from hraman_cli.options.base import Option
from hraman_cli.options.gas import MAX_LEVEL, ColumnOptions, GasOptions
from hraman_cli.options.kinds import Flag, Several, Whole
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import by_level
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.physics.atom.phase import polarization_at_right_angle
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.physics.medium.air import vacuum_to_air
from hraman_cli.physics.medium.paper_rule import fate
from hraman_cli.products.assembly import SOURCE_ROW, grid_table, ratio, scan
from hraman_cli.products.columns import LEVEL, WAVELENGTH, line_column, share_column, velocity_column, wavelength_column
from hraman_cli.table import MAX_ROWS, Chunk, Column, Table

_EFFICIENCY = Column(
    "efficiency", "Share of the incident photons that the slab converts into this level", "stat.probability"
)


class Options(ColumnOptions, WavelengthOptions, GasOptions):
    details = (
        "Gives a row for each wavelength and open level, and keeps all the columns of an input file. A column density "
        "adds the efficiency. Observers should take the measured --constants: the paper's move a Raman feature by "
        "tenths of an Angstrom."
    )
    examples = (
        "hraman convert 1031.912 1037.613 -N 1e22 --constants measured",
        "hraman convert --inverse --air 6825 --constants measured",
    )
    python_example = """
        >>> table = hraman_cli.convert(1031.912, column_density=1e22, constants="measured")
        >>> print(f"{table['wavelength_out_air'][0]:.2f}")
        6824.74 Angstrom"""
    samples = ({"wavelength": 1000, "log_n": 22},)

    inverse = Option(Flag(), False, "The given wavelengths are observed: find their ultraviolet parents.")
    inverse.card("INVERSE", "whether the given wavelengths are scattered")
    level = Option(Several(Whole(2, MAX_LEVEL)), (), "Only this final level; repeatable.", "N")
    level.card("LEVELS", "final levels listed", lambda of: " ".join(map(str, sorted({*of.level}))) or "all")

    def check(self) -> None:
        super().check()
        if self.last_listed < 2:
            raise InputError("Raman levels start at 2, so convert needs --n-max 2 or more.")
        self.check_level(max(self.level, default=2))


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
            share = fate(sigma[0], sigma[1:].sum(axis=0), self.column_density, parents <= atom.limit).per_cross_section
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


def build(options: Options) -> Table:
    gas, column_density = options.gas(), next(iter(options.column_densities(single=True)), None)
    levels = np.unique(options.level or range(2, gas.n_max + 1))
    conversion = _Conversion(gas, levels, options.inverse, column_density, options.sigma_scale)
    grid = make_grid(options, gas, keep_all=True)
    columns = _columns(options) + [_EFFICIENCY] * bool(column_density)
    given, rows = "wavelength_out" if options.inverse else "wavelength", _count_rows(conversion, grid)
    return grid_table(options, grid, gas, columns, [conversion], given=given, rows=rows, fan_out=len(levels))
