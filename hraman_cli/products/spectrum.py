"""The spectrum that leaves a slab of hydrogen, whose Raman scattering turns ultraviolet into optical light."""

from functools import partial

import numpy as np

from hraman_cli.grids.grid import Bounds, Grid
from hraman_cli.grids.request import make_grid
from hraman_cli.messages import InputError, counted, notice, quoted
from hraman_cli.options.base import Option
from hraman_cli.options.gas import ColumnOptions, GasOptions
from hraman_cli.options.kinds import File, Kind, Number, Text, UnitText, as_list
from hraman_cli.options.spectral import Unit, Wavelength
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.phase import polarization_at_right_angle
from hraman_cli.physics.medium.incident import GaussianLine, PowerLaw, Sampled, Spectrum, combined
from hraman_cli.physics.medium.paper_rule import parents, raman_spectrum, unconverted_share
from hraman_cli.products.assembly import grid_table, scan
from hraman_cli.products.columns import wavelength_column
from hraman_cli.readers.choice import AxisRequest
from hraman_cli.readers.source import Selection
from hraman_cli.readers.spectra import FluxRequest, read_spectrum
from hraman_cli.table import Card, Chunk, Column, Table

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


class _Lines(Kind[tuple[GaussianLine, ...]]):
    python, repeatable = f"str | Iterable[{Kind.python} | Iterable[{Kind.python}]]", True

    def parse(self, value: object, label: str) -> tuple[GaussianLine, ...]:
        entries = as_list(value)
        if not all("," in entry if isinstance(entry, str) else np.iterable(entry) for entry in entries):
            entries = [entries]  # one line, as three values
        return tuple(self._line(as_list(entry, commas=True), label) for entry in entries)

    def _line(self, parts: list[object], label: str) -> GaussianLine:
        if len(parts) != 3:
            typed = quoted(",".join(map(str, parts)))
            raise InputError(f"{label} takes WAVELENGTH,FLUX,FWHM, such as 1031.912,1,150, not {typed}.")
        return GaussianLine(
            Bounds().require(Wavelength().parse(parts[0], f"{label}: WAVELENGTH").vacuum(), f"{label}:").item(),
            Number(1e-200, 1e200).parse(parts[1], f"{label}: FLUX"),
            Number(1e-3, 1e5, "km/s").parse(parts[2], f"{label}: FWHM"),
        )


def _recorded_lines(options: "Options") -> str | None:
    return " ".join(f"{line.centre!r},{line.flux!r},{line.fwhm_km_s!r}" for line in options.line) or None


class Options(ColumnOptions, WavelengthOptions, GasOptions):
    details = (
        "The model of the paper's Section 3.2, for one column density. Rayleigh scattering removes no light in it: "
        "for the damping wing along a line of sight, use opacity."
    )
    examples = (
        "hraman spectrum --around H-alpha --span 20000 -N 1e22",
        "hraman spectrum --range 6780 6880 -N 1e23 --line 1031.912,1,150",
    )
    python_example = """
        >>> table = hraman_cli.spectrum(around="H-alpha", span=9000, points=3, column_density=1e22)
        >>> table["raman"].value.round(3).tolist()
        [0.002, 0.024, 0.003]"""
    samples = ({"wavelength": 1000, "log_n": 22},)
    files = ("input", "incident")

    line = Option(
        _Lines(), (), "A Gaussian line, FWHM in km/s; repeatable. Alone, it has no continuum.", "WAVELENGTH,FLUX,FWHM"
    )
    line.card("LINES", "wavelength,flux,FWHM of each line", _recorded_lines)
    alpha = Option(Number(-20, 20), -1.0, "A continuum f_nu ~ nu^A, in photons per Angstrom.", "A", implied=True)
    alpha.card("ALPHA_NU", "slope of the incident f_nu", lambda of: of.alpha if of.power_law else None)
    incident = Option(File(), None, "The spectrum that falls on the gas; the output has its flux unit.", "FILE")
    incident_column = Option(Text(), None, "That file's wavelength column.", "NAME")
    incident_unit = Option(Unit(), None, "Its wavelength unit, where it states none.", "U")
    flux_column = Option(Text(), None, "Its flux column.", "NAME")
    flux_unit = Option(UnitText(), None, "Its flux unit, where it states none: FLAM, Jy, erg/s/cm2, PHOTLAM ...", "U")

    @property
    def power_law(self) -> bool:
        return bool(self.given("alpha")) or (self.incident is None and not self.line)

    def check(self) -> None:
        super().check()
        if self.incident is None:
            reason = "can only be used with --incident FILE"
            self.refuse(reason, "incident_column", "incident_unit", "flux_column", "flux_unit")
        else:
            self.refuse("can't be used with --incident, which is the continuum; drop one", "alpha")
        if self.incident == "-" == self.input:
            raise InputError("-i and --incident can't both read the pipe. Save one to a file.")


def _report_coverage(sampled: Sampled, grid: Grid, gas: Gas) -> None:
    uncovered, missing, bridged = 0, list[float](), list[float]()
    for wavelength in scan(grid, gas):
        uncovered += int((~sampled.covers(wavelength)).sum())
        for level in range(2, gas.n_max + 1):
            _, parent = parents(gas, wavelength, level)
            for ends, lacking in (
                (missing, parent[~sampled.covers(parent)]),
                (bridged, parent[sampled.bridges(parent)]),
            ):
                ends[:] = [min([lacking.min(), *ends]), max([lacking.max(), *ends])] if len(lacking) else ends
    covered = f"--incident covers {sampled.wavelength[0]:.6g} to {sampled.wavelength[-1]:.6g} Angstrom"
    if missing:
        notice(
            f"Warning: {covered}, not all of the ultraviolet that these wavelengths come from. Light between "
            f"{missing[0]:.6g} and {missing[1]:.6g} Angstrom that it lacks counts as 0, so the Raman flux is too low "
            "there."
        )
    if bridged:
        notice(
            f"Warning: some of the Raman light comes from gaps in --incident, between {bridged[0]:.6g} and "
            f"{bridged[1]:.6g} Angstrom. The flux there is only interpolated."
        )
    if uncovered and not missing:
        complete = " The Raman light is complete." * (not bridged)
        notice(f"{covered}, so its own light counts as 0 at {counted(uncovered, 'wavelength')}.{complete}")


def build(options: Options) -> Table:
    gas, (column_density,) = options.gas(), options.column_densities(required=True, single=True)
    grid = make_grid(options, gas)
    parts: list[Spectrum] = [*options.line, *[PowerLaw(options.alpha, gas.levels.limit)] * options.power_law]
    unit, photon_power, cards = "ph / Angstrom", 0, list[Card]()
    if options.incident is not None:
        selection = options.selection(options.incident) if options.input is None else Selection(options.incident)
        axis = AxisRequest(options.incident_column, options.incident_unit, prefix="--incident-")
        sampled, (unit, photon_power), cards = read_spectrum(
            selection, axis, FluxRequest(options.flux_column, options.flux_unit)
        )
        _report_coverage(sampled, grid, gas)
        parts.append(sampled)
    fluxes = [Column(name, description, "phot.flux.density", unit) for name, description in _FLUXES.items()]
    columns = [wavelength_column("wavelength", "Vacuum wavelength"), *fluxes, _POLARIZATION]
    formula = partial(_rows, gas, column_density, partial(combined, parts), photon_power)
    return grid_table(options, grid, gas, columns, [formula], cards=cards)
