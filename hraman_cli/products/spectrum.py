"""The spectrum that leaves a cloud at rest, whose Raman scattering turns ultraviolet into optical light."""

from collections.abc import Iterable
from functools import partial

from hraman_cli.grids.request import make_grid
from hraman_cli.options.cloud import ViewOptions
from hraman_cli.options.gas import GasOptions
from hraman_cli.options.observer import FrameOptions, ResolutionOptions
from hraman_cli.options.source import SourceOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.physics.medium.emergent import Emergent
from hraman_cli.products.assembly import grid_table, ratio, scan, with_air_column
from hraman_cli.products.columns import OBSERVED, REST, STOKES_RATIOS, flux_columns, wavelength_column
from hraman_cli.products.source_notices import report_coverage, report_steps
from hraman_cli.table import Chunk, Column, Table

_POLARIZATION = Column(
    "polarization_raman",
    "Polarization of the Raman light alone: in the view, or by the paper's rule at 90 deg",
    "phys.polarization.linear",
)


class Options(SourceOptions, ViewOptions, ResolutionOptions, FrameOptions, WavelengthOptions, GasOptions):
    details = (
        "For one column density. Observers should take an exact --geometry. Light that is only Rayleigh scattered "
        "counts as unconverted: for the damping wing along a line of sight, use opacity."
    )
    unlisted = ("sigma_unit",)
    examples = (
        "hraman spectrum --around H-alpha --span 20000 -N 1e22 --geometry sphere",
        "hraman spectrum --range 6780 6880 -N 1e23 --line 1031.912,1,150 --resolution 3000",
    )
    python_example = """
        >>> table = hraman_cli.spectrum(around="H-alpha", span=9000, points=3, column_density=1e22)
        >>> table["raman"].value.round(3).tolist()
        [0.002, 0.024, 0.003]"""
    samples = ({"wavelength": 1000, "log_n": 22, "redshift": 0, "geometry": "slab", "theta_out": 0, "air": True},)


def _rows(emergent: Emergent, stretch: float, wavelength: Array, resolution: Array | None = None) -> Chunk:
    rest = wavelength / stretch
    fluxes = emergent.sharp(rest) if resolution is None else emergent.observed(rest, resolution)
    raman = fluxes.raman_s + fluxes.raman_d
    return {
        "incident": fluxes.incident,
        "unconverted": fluxes.unconverted,
        "raman_s": fluxes.raman_s,
        "raman_d": fluxes.raman_d,
        "raman": raman,
        "total": fluxes.unconverted + fluxes.raman_s + fluxes.raman_d,
        "polarization_raman": emergent.raman_polarization(fluxes),
        "wavelength_rest": rest,
        "q": ratio(fluxes.stokes_q, raman),
        "u": ratio(fluxes.stokes_u, raman),
    }


def build(options: Options) -> Table:
    (column_density,) = options.column_densities(required=True, single=True)
    gas = options.gas()
    frame = options.gas(options.redshift)  # of the table's wavelengths
    stretch = 1 + options.redshift
    grid = make_grid(options, frame)
    source = options.source(gas.levels)

    def at_rest() -> Iterable[Array]:
        return (wavelength / stretch for wavelength in scan(grid, frame))

    if isinstance(source.light.continuum, Sampled):
        report_coverage(source.light.continuum, at_rest(), gas, options.source_stretch)
    if source.lines and options.resolution is None and not options.wavelength:
        report_steps(source.lines, at_rest(), gas, options.source_stretch, stretch)

    redshifted = bool(options.given("redshift"))
    fluxes = flux_columns(source.unit.name, "incident", "unconverted", "raman_s", "raman_d", "raman", "total")
    last = [REST] if redshifted else []
    if options.view:
        last += STOKES_RATIOS
    table = grid_table(
        options,
        grid,
        frame,
        [OBSERVED if redshifted else wavelength_column("wavelength", "Vacuum wavelength"), *fluxes, _POLARIZATION],
        [partial(_rows, Emergent(gas, options.cloud(column_density), source.light), stretch)],
        cards=source.cards,
        last=last,
        beside=options.resolving_powers(grid),
        answers=["raman", "total", "q", "u"],
    )
    return with_air_column(table, options)
