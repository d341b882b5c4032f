"""The spectrum that leaves a slab of hydrogen, whose Raman scattering turns ultraviolet into optical light."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hraman_cli.grids.grid import Bounds, Grid
from hraman_cli.grids.request import WavelengthOptions
from hraman_cli.messages import InputError, counted, notice, quoted
from hraman_cli.options import kinds as checks
from hraman_cli.options.gas import GasOptions, SlabOptions
from hraman_cli.options.spectral import parse_values
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.phase import polarization_at_right_angle
from hraman_cli.physics.medium.incident import GaussianLine, PowerLaw, Sampled, Spectrum, combined
from hraman_cli.physics.medium.paper_rule import parents, raman_spectrum, unconverted_share
from hraman_cli.products.assembly import grid_table, scan
from hraman_cli.products.columns import wavelength_column
from hraman_cli.readers.axis import FileOptions
from hraman_cli.readers.spectra import read_spectrum
from hraman_cli.table import Card, Chunk, Column, Table
from hraman_cli.units import ANGSTROM

SAMPLE_CALLS = [{"wavelength": 1000, "log_n": 22}]
_FLUXES = {
    "incident": "Light that falls on the slab",
    "unconverted": "Incident light that isn't converted or absorbed",
    "raman_s": "Raman light of the s branch",
    "raman_d": "Raman light of the d branch",
    "raman": "Raman light of both branches",
    "total": "Unconverted and Raman light",
}
_POLARIZATION = Column(
    "polarization_raman", "Polarization of the Raman light alone, at 90 deg", "phys.polarization.linear"
)


def _rows(gas: Gas, column_density: float, light: Spectrum, photon_power: int, wavelength: Array) -> Chunk:
    incident = light(wavelength)
    unconverted = incident * unconverted_share(gas, wavelength, column_density)
    raman_s, raman_d = raman_spectrum(gas, wavelength, column_density, light, photon_power)
    fluxes = incident, unconverted, raman_s, raman_d, raman_s + raman_d, unconverted + raman_s + raman_d
    return dict(zip(_FLUXES, fluxes, strict=True)) | {_POLARIZATION.name: polarization_at_right_angle(raman_s, raman_d)}


def _lines(line: Any) -> list[GaussianLine]:
    entries = checks.several(line)
    if entries and not all("," in entry if isinstance(entry, str) else np.iterable(entry) for entry in entries):
        entries = [entries]  # one line, as three values
    lines = []
    for entry in entries:
        if len(parts := checks.comma_list(entry)) != 3:
            raise InputError(
                f"--line takes WAVELENGTH,FLUX,FWHM, such as 1031.912,1,150, not {quoted(','.join(map(str, parts)))}."
            )
        centre = Bounds().require(parse_values(parts[0], ANGSTROM, air=False), "--line:").item()
        flux, fwhm = (
            checks.number(parts[1], "--line: FLUX", 1e-200, 1e200),
            checks.number(parts[2], "--line: FWHM", 1e-3, 1e5, "km/s"),
        )
        lines.append(GaussianLine(centre, flux, fwhm))
    return lines


def _report_coverage(sampled: Sampled, grid: Grid, gas: Gas) -> None:
    uncovered = 0
    missing: list[float] = []
    for wavelength in scan(grid, gas):
        uncovered += int((~sampled.covers(wavelength)).sum())
        for level in range(2, gas.n_max + 1):
            _, parent = parents(gas, wavelength, level)
            if len(lacking := parent[~sampled.covers(parent)]):
                missing = [min([lacking.min(), *missing]), max([lacking.max(), *missing])]
    covered = f"--incident covers {sampled.wavelength[0]:.6g} to {sampled.wavelength[-1]:.6g} Angstrom"
    if missing:
        notice(
            f"Warning: {covered}, not all of the ultraviolet that these wavelengths come from. Light between "
            f"{missing[0]:.6g} and {missing[1]:.6g} Angstrom that it lacks counts as 0, so the Raman flux is too low "
            "there."
        )
    elif uncovered:
        notice(
            f"{covered}, so its own light counts as 0 at {counted(uncovered, 'wavelength')}. "
            "The Raman light is complete."
        )


def build(
    wavelengths: WavelengthOptions,
    slab: SlabOptions,
    options: GasOptions,
    *,
    alpha: Any = None,
    line: Any = None,
    incident: Any = None,
    incident_column: Any = None,
    incident_unit: Any = None,
    flux_column: Any = None,
    flux_unit: Any = None,
) -> Table:
    gas, column_density = options.gas(), slab.single(required=True)
    assert column_density is not None
    lines = _lines(line)
    parts: list[Spectrum] = [*lines]
    settings = [*options.cards(), *slab.cards()]
    if lines:
        text = " ".join(f"{line.centre!r},{line.flux!r},{line.fwhm_km_s!r}" for line in lines)
        settings.append(Card("LINES", text, "wavelength,flux,FWHM of each line"))
    unit, photon_power = "ph / Angstrom", 0
    if incident is None:
        file_options = {
            "incident_column": incident_column,
            "incident_unit": incident_unit,
            "flux_column": flux_column,
        }
        checks.refuse("can only be used with --incident FILE", **file_options, flux_unit=flux_unit)
        grid = wavelengths.grid(gas)
        if alpha is not None or not lines:
            slope = checks.number(-1 if alpha is None else alpha, "--alpha", -20, 20)
            parts.append(PowerLaw(slope, gas.levels.limit))
            settings.append(Card("ALPHA_NU", slope, "slope of the incident f_nu"))
    else:
        checks.refuse("can't be used with --incident, which is the continuum; drop one", alpha=alpha)
        if incident == "-" == wavelengths.input:
            raise InputError("-i and --incident can't both read the pipe. Save one to a file.")
        source = FileOptions(incident, incident_column, incident_unit, prefix="--incident-")
        if wavelengths.input is None:  # no other file claims --hdu and --decimal
            source = replace(source, hdu=wavelengths.hdu, decimal=wavelengths.decimal)
            wavelengths = replace(wavelengths, hdu=None, decimal=None)
        grid = wavelengths.grid(gas)
        sampled, (unit, photon_power), cards = read_spectrum(source, flux_column, flux_unit)
        _report_coverage(sampled, grid, gas)
        parts.append(sampled)
        settings += cards
    fluxes = [Column(name, description, "phot.flux.density", unit) for name, description in _FLUXES.items()]
    columns = [wavelength_column("wavelength", "Vacuum wavelength"), *fluxes, _POLARIZATION]
    formula = partial(_rows, gas, column_density, partial(combined, parts), photon_power)
    return grid_table("spectrum", grid, gas, columns, [formula], settings)
