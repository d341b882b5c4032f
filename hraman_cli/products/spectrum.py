"""The spectrum that leaves a cloud, whose Raman scattering turns ultraviolet into optical light."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from hraman_cli.grids.grid import Bounds
from hraman_cli.grids.request import make_grid
from hraman_cli.messages import InputError, counted, notice, quoted
from hraman_cli.options.base import Option
from hraman_cli.options.cloud import ViewOptions
from hraman_cli.options.gas import GasOptions
from hraman_cli.options.kinds import Kind, Number, Text, UnitText, as_list
from hraman_cli.options.observer import FrameOptions, ResolutionOptions
from hraman_cli.options.spectral import Unit, Wavelength
from hraman_cli.options.wavelengths import TableInput, WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.phase import polarization_at_right_angle
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.physics.light.incident import GaussianLine, Light, PowerLaw, Sampled, Spectrum
from hraman_cli.physics.medium.cloud import Cloud
from hraman_cli.physics.medium.emergent import Emergent, parents
from hraman_cli.physics.medium.transfer import Geometry
from hraman_cli.products.assembly import grid_table, ratio, scan
from hraman_cli.products.columns import OBSERVED, REST, STOKES_RATIOS, wavelength_column
from hraman_cli.readers.meaning.choice import AxisRequest
from hraman_cli.readers.source import Readable, Selection
from hraman_cli.readers.spectra import FluxRequest, read_spectrum
from hraman_cli.table import Card, Chunk, Column, Table
from hraman_cli.units import FluxUnit, flux_unit

_FLUXES = {
    "incident": "Light that falls on the gas",
    "unconverted": "Incident light that isn't converted or absorbed",
    "raman_s": "Raman light of the s branch",
    "raman_d": "Raman light of the d branch",
    "raman": "Raman light of both branches",
    "total": "Unconverted and Raman light",
}
_POLARIZATION = Column(
    "polarization_raman",
    "Polarization of the Raman light alone: in the view, or by the paper's rule at 90 deg",
    "phys.polarization.linear",
)
_WIDEST_STEP = 0.8  # in FWHM: a sum over the grid is then within 1% of a Gaussian's flux


def _polarization(cloud: Cloud, raman: Array) -> Chunk:
    if cloud.view:
        q, u = ratio(raman[2:], raman[0] + raman[1])
        return {"q": q, "u": u, _POLARIZATION.name: np.hypot(q, u)}
    if cloud.geometry is Geometry.paper:
        return {_POLARIZATION.name: polarization_at_right_angle(*raman)}
    return {_POLARIZATION.name: np.full(raman.shape[1], np.nan if cloud.geometry is Geometry.slab else 0.0)}


def _rows(emergent: Emergent, stretch: float, wavelength: Array, resolution: Array | None = None) -> Chunk:
    rest = wavelength / stretch
    (incident, unconverted), raman = emergent.sharp(rest) if resolution is None else emergent.observed(rest, resolution)
    raman_s, raman_d = raman[:2]
    fluxes = incident, unconverted, raman_s, raman_d, raman_s + raman_d, unconverted + raman_s + raman_d
    return dict(zip(_FLUXES, fluxes, strict=True)) | _polarization(emergent.cloud, raman) | {REST.name: rest}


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


class Options(ViewOptions, ResolutionOptions, FrameOptions, WavelengthOptions, GasOptions):
    details = (
        "For one column density. Observers should take an exact --geometry. Light that is only Rayleigh scattered "
        "counts as unconverted: for the damping wing along a line of sight, use opacity."
    )
    examples = (
        "hraman spectrum --around H-alpha --span 20000 -N 1e22 --geometry sphere",
        "hraman spectrum --range 6780 6880 -N 1e23 --line 1031.912,1,150 --resolution 3000",
    )
    python_example = """
        >>> table = hraman_cli.spectrum(around="H-alpha", span=9000, points=3, column_density=1e22)
        >>> table["raman"].value.round(3).tolist()
        [0.002, 0.024, 0.003]"""
    samples = ({"wavelength": 1000, "log_n": 22, "redshift": 0, "geometry": "slab", "theta_out": 0},)
    files = ("input", "incident")

    line = Option(
        _Lines(), (), "A Gaussian line, FWHM in km/s; repeatable. Alone, it has no continuum.", "WAVELENGTH,FLUX,FWHM"
    )
    line.card("LINES", "wavelength,flux,FWHM of each line", _recorded_lines)
    alpha = Option(Number(-20, 20), -1.0, "A continuum f_nu ~ nu^A, and 1 at the Lyman limit.", "A", implied=True)
    alpha.card("ALPHA_NU", "slope of the incident f_nu", lambda of: of.alpha if of.power_law else None)
    incident = Option(
        TableInput(pairs=True), None, "The spectrum that falls on the gas; the output has its flux unit.", "FILE"
    )
    incident_column = Option(Text(), None, "That file's wavelength column.", "NAME")
    incident_unit = Option(Unit(), None, "Its wavelength unit, where it states none.", "U")
    flux_column = Option(Text(), None, "Its flux column.", "NAME")
    flux_unit = Option(
        UnitText(),
        None,
        "Its flux unit, where it states none; else the output's: FLAM, Jy, erg/s/cm2, PHOTLAM ...",
        "U",
    )

    @property
    def power_law(self) -> bool:
        return bool(self.given("alpha")) or (self.incident is None and not self.line)

    def check(self) -> None:
        super().check()
        if self.incident is None:
            reason = "can only be used with --incident FILE"
            self.refuse(reason, "incident_column", "incident_unit", "flux_column")
        else:
            self.refuse("can't be used with --incident, which is the continuum; drop one", "alpha")
        if self.incident == "-" == self.input:
            raise InputError("-i and --incident can't both read the pipe. Save one to a file.")


def _report_coverage(sampled: Sampled, rest: Iterable[Array], gas: Gas, source_stretch: float) -> None:
    uncovered, missing, bridged = 0, list[float](), list[float]()
    for wavelength in rest:
        uncovered += int((~sampled.covers(wavelength / source_stretch)).sum())
        for _, _, parent in parents(gas, wavelength):
            emitted = parent / source_stretch
            in_gaps = emitted[sampled.bridges(emitted)] if sampled.gaps.any() else emitted[:0]
            for ends, lacking in ((missing, emitted[~sampled.covers(emitted)]), (bridged, in_gaps)):
                ends[:] = [min([lacking.min(), *ends]), max([lacking.max(), *ends])] if len(lacking) else ends
    covered = f"--incident covers {sampled.wavelength[0]:.6g} to {sampled.wavelength[-1]:.6g} Angstrom"
    if missing:
        notice(
            f"Warning: {covered}, not all of the ultraviolet that these wavelengths come from. Light between "
            f"{missing[0]:.6g} and {missing[1]:.6g} Angstrom that it lacks counts as 0, so the Raman flux is too low "
            "there. The spectrum must be in the source's frame."
        )
    if bridged:
        notice(
            f"Warning: some of the Raman light comes from gaps in --incident, between {bridged[0]:.6g} and "
            f"{bridged[1]:.6g} Angstrom. The flux there is only interpolated."
        )
    if uncovered and not missing:
        complete = " The Raman light is complete." * (not bridged)
        notice(f"{covered}, so its own light counts as 0 at {counted(uncovered, 'wavelength')}.{complete}")


def _report_steps(options: Options, rest: Iterable[Array], gas: Gas) -> None:
    """Where the grid steps over a line, or over one of its Raman features."""
    atom, features = gas.levels, []
    for line in options.line:
        centre, width = np.array(line.centre * options.source_stretch), line.fwhm_km_s / C_KM_S
        levels = [level for level in range(2, gas.n_max + 1) if centre > atom.limit and atom.is_open(centre, level)]
        features += [(at, at * at / centre * width) for at in (centre, *atom.scattered(centre, np.array(levels)))]
    places, widths = np.transpose(features)
    below, above = np.full(len(places), -np.inf), np.full(len(places), np.inf)
    for wavelength in rest:
        padded = np.concatenate([[-np.inf], np.sort(wavelength), [np.inf]])
        index = np.searchsorted(padded, places)
        below, above = np.maximum(below, padded[index - 1]), np.minimum(above, padded[index])
    if (missed := np.isfinite(above - below) & (above - below > _WIDEST_STEP * widths)).any():
        place, width = np.array([places, widths])[:, missed.argmax()] * (1 + options.redshift)
        notice(
            f"Warning: the grid steps over {counted(missed.sum(), 'feature')} of --line, and so misses flux. The one "
            f"at {place:.7g} Angstrom is {width:.2g} Angstrom wide. Add --resolution R, or take a finer grid."
        )


def _incident(options: Options, source: Readable) -> tuple[Sampled, FluxUnit, list[Card]]:
    selection = options.selection(source) if options.input is None else Selection(source)
    axis = AxisRequest(options.incident_column, options.incident_unit, prefix="--incident-")
    return read_spectrum(selection, axis, FluxRequest(options.flux_column, options.flux_unit))


def build(options: Options) -> Table:
    gas, (column_density,) = options.gas(), options.column_densities(required=True, single=True)
    frame, stretch, observed = options.gas(options.redshift), 1 + options.redshift, bool(options.given("redshift"))
    grid = make_grid(options, frame)

    def at_rest() -> Iterable[Array]:
        return (wavelength / stretch for wavelength in scan(grid, frame))

    parts: list[Spectrum] = [*options.line]
    unit, cards = FluxUnit("ph / Angstrom", 0), list[Card]()
    if options.incident is not None:
        sampled, unit, cards = _incident(options, options.incident)
        _report_coverage(sampled, at_rest(), gas, options.source_stretch)
        parts.append(sampled)
    elif options.flux_unit is not None:
        unit = flux_unit(options.flux_unit)
        cards = [Card("FLUXUNIT", unit.name, "unit of the fluxes")]
    parts += [PowerLaw(options.alpha, gas.levels.limit, unit.photon_power)] * options.power_law
    if options.line and options.resolution is None and not options.wavelength:
        _report_steps(options, at_rest(), gas)
    emergent = Emergent(gas, options.cloud(column_density), Light(parts, unit.photon_power, options.source_stretch))
    fluxes = [Column(name, description, "phot.flux.density", unit.name) for name, description in _FLUXES.items()]
    return grid_table(
        options,
        grid,
        frame,
        [OBSERVED if observed else wavelength_column("wavelength", "Vacuum wavelength"), *fluxes, _POLARIZATION],
        [partial(_rows, emergent, stretch)],
        cards=cards,
        last=[REST] * observed + STOKES_RATIOS * bool(options.view),
        beside=options.resolving_powers(grid.size),
        answers=["raman", "total", "q", "u"],
    )
