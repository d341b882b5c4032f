"""Raman conversion: where each ultraviolet wavelength reappears, or where an observed one came from."""

from dataclasses import dataclass, replace

import numpy as np

from hraman_cli.grids.grid import Grid
from hraman_cli.grids.request import make_grid
from hraman_cli.messages import InputError, counted, notice
from hraman_cli.options.base import Option
from hraman_cli.options.cloud import ViewOptions
from hraman_cli.options.gas import MAX_LEVEL, GasOptions
from hraman_cli.options.kinds import Flag, Several, Whole
from hraman_cli.options.observer import FrameOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import by_level
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.physics.atom.phase import polarization_at_right_angle
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.physics.light.air import vacuum_to_air
from hraman_cli.physics.medium.cloud import Cloud
from hraman_cli.products.assembly import SOURCE_ROW, FanOut, grid_table, ratio, scan
from hraman_cli.products.columns import (
    COLUMN_DENSITY,
    LEVEL,
    STOKES_RATIOS,
    WAVELENGTH,
    line_column,
    share_column,
    velocity_column,
    wavelength_column,
)
from hraman_cli.table import MAX_ROWS, Chunk, Column, Table

_EFFICIENCY = Column(
    "efficiency", "Share of the incident photons that the cloud converts into this level", "stat.probability"
)


class Options(ViewOptions, FrameOptions, WavelengthOptions, GasOptions):
    details = (
        "Gives a row for each wavelength and open level, and keeps all the columns of an input file. A column density "
        "adds the efficiency, and several give a block of rows each. Observers should take an exact --geometry, and "
        "the measured --constants: the paper's move a Raman feature by tenths of an Angstrom."
    )
    examples = (
        "hraman convert 1031.912 1037.613 -N 1e22 --geometry sphere --constants measured",
        "hraman convert --inverse --air 6825 --constants measured",
    )
    python_example = """
        >>> table = hraman_cli.convert(1031.912, column_density=1e22, constants="measured")
        >>> print(f"{table['wavelength_out_air'][0]:.2f}")
        6824.74 Angstrom"""
    samples = ({"wavelength": 1000, "log_n": [22, 23], "geometry": "slab", "theta_out": 0},)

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
    cloud: Cloud | None
    scale: float
    source_stretch: float  # from the source's frame to the gas's
    observer_stretch: float  # from the gas's frame to the observer's

    def open_levels(self, given: Array) -> Array:
        """Which levels (columns) give a row for each wavelength (rows)."""
        atom = self.gas.levels
        if not self.inverse:
            return atom.is_open(given[:, None] * self.source_stretch, self.levels)
        parent = atom.parent(given[:, None] / self.observer_stretch, self.levels)
        return atom.is_open(parent, self.levels) & (parent > atom.limit)

    def count(self, given: Array) -> int:
        return int(self.open_levels(given).sum())

    def _wavelength_columns(self, parent: Array, scattered: Array, level: Array) -> Chunk:
        """The columns of the wavelengths, from wavelengths in the gas's frame."""
        upper, observed = self.gas.levels.nearest_upper(scattered, level), scattered * self.observer_stretch
        return {
            "wavelength": parent / self.source_stretch,
            "level": level,
            "wavelength_out": observed,
            "wavelength_out_air": vacuum_to_air(observed),
            "broadening": scattered / parent,
            "nearest_line": _line_names(upper, level),
            "velocity": C_KM_S * (scattered / self.gas.levels.line(upper, level) - 1),
        }

    def _scattering_columns(self, parents: Array, row: Array, level: Array) -> Chunk:
        """The columns that describe each scattering. `row` gives each result's parent."""
        sigma = self.gas.scattering(parents)
        sigma_s, sigma_d = (branch[level - 1, row] for branch in by_level(sigma))
        split = by_level(self.gas.interference(parents)) if self.gas.fine_structure else ()
        chunk = {
            "sigma_s": sigma_s * self.scale,
            "sigma_d": sigma_d * self.scale,
            "branching": ratio(sigma_s + sigma_d, sigma.sum(axis=0)[row]),
            "polarization": polarization_at_right_angle(sigma_s, sigma_d, *(x[level - 1, row] for x in split)),
        }
        if self.cloud:
            fate = self.cloud.fate(self.gas, parents, (sigma[0], sigma[1:].sum(axis=0))).at(row)
            light = fate.raman_light(sigma_s, sigma_d)
            efficiency = light.s + light.d
            chunk["efficiency"] = efficiency
            chunk["column_density"] = np.full(len(row), self.cloud.column_density)
            if light.q is not None and light.u is not None:
                chunk |= {"q": ratio(light.q, efficiency), "u": ratio(light.u, efficiency)}
        return chunk

    def __call__(self, given: Array) -> Chunk:
        source, index = np.nonzero(self.open_levels(given))
        atom, level = self.gas.levels, self.levels[index]
        if self.inverse:
            scattered = given[source] / self.observer_stretch
            parents, row = atom.parent(scattered, level), np.arange(len(source))
        else:
            parents, row = given * self.source_stretch, source
            with np.errstate(divide="ignore"):  # a rounding step from the threshold
                scattered = atom.scattered(parents[row], level)
        wavelengths = self._wavelength_columns(parents[row], scattered, level)
        return {SOURCE_ROW: source} | wavelengths | self._scattering_columns(parents, row, level)


def _count_rows(conversion: _Conversion, grid: Grid, frame: Gas) -> int:
    rows = barren = 0
    for wavelength in scan(grid, frame, 2**18 // len(conversion.levels)):
        counts = conversion.open_levels(wavelength).sum(axis=1)
        rows, barren = rows + int(counts.sum()), barren + int((counts == 0).sum())
        if rows > MAX_ROWS:
            break
    if barren:
        atom, lowest = frame.levels, conversion.levels[0]
        if conversion.inverse:
            reason = f"a parent longward of the Lyman limit needs more than {atom.line(np.inf, lowest):.2f} Angstrom"
        else:
            threshold = atom.line(lowest) / conversion.source_stretch
            reason = f"level {lowest} opens below {threshold:.3f} Angstrom; for observed wavelengths use --inverse"
        notice(f"No row for {counted(barren, 'wavelength')} with no open level: {reason}.")
    return rows


def build(options: Options) -> Table:
    gas = options.gas()
    clouds = [options.cloud(column_density) for column_density in options.column_densities()]
    levels = np.unique(options.level or range(2, gas.n_max + 1))
    conversion = _Conversion(
        gas,
        levels,
        options.inverse,
        None,
        options.sigma_scale,
        options.source_stretch,
        1 + options.redshift,
    )
    frame = options.gas(options.redshift) if options.inverse else gas  # of the given wavelengths
    grid = make_grid(options, frame, keep_all=True)
    columns = _columns(options)
    if clouds:
        columns.append(_EFFICIENCY)
    last = [*STOKES_RATIOS] if options.view else []
    if len(clouds) > 1:
        last.append(COLUMN_DENSITY)
    blocks = [replace(conversion, cloud=cloud) for cloud in clouds] or [conversion]
    return grid_table(
        options,
        grid,
        frame,
        columns,
        blocks,
        given="wavelength_out" if options.inverse else "wavelength",
        fan_out=FanOut(len(levels), _count_rows(conversion, grid, frame) * len(blocks), conversion.count),
        last=last,
        answers=["level", "wavelength_out", "efficiency", "column_density", "q", "u"],
    )
