"""The spectrum that leaves gas which moves, or has a shape that `spectrum` can't solve, by Monte Carlo."""

import math
from functools import partial

import numpy as np

from hraman_cli.grids.grid import Grid
from hraman_cli.grids.request import bounds_for, make_grid
from hraman_cli.jobs import job_count
from hraman_cli.messages import InputError, counted, notice, short_exponents, warning
from hraman_cli.options.base import Option
from hraman_cli.options.cloud import POLAR_ANGLE, DustOptions
from hraman_cli.options.gas import MAX_LEVEL, AtomOptions, ColumnOptions, MotionOptions
from hraman_cli.options.kinds import Whole
from hraman_cli.options.moving import MovingOptions
from hraman_cli.options.observer import FrameOptions, ResolutionOptions
from hraman_cli.options.source import Source, SourceOptions
from hraman_cli.options.table import TableOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import USUAL_N_MAX
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.physics.monte_carlo.batches import divided
from hraman_cli.physics.monte_carlo.drift import Mixture
from hraman_cli.physics.monte_carlo.gaps import find_gaps, pixel_bounds
from hraman_cli.physics.monte_carlo.model import Model
from hraman_cli.physics.monte_carlo.pixels import Pixels
from hraman_cli.physics.monte_carlo.results import Counts, Results
from hraman_cli.products.assembly import computed_table, with_air_column
from hraman_cli.products.columns import OBSERVED, REST, flux_columns, wavelength_column
from hraman_cli.products.source_notices import report_coverage
from hraman_cli.progress import progress
from hraman_cli.table import Card, Chunk, Column, Table

_ATOM = MEASURED[Species.H]
_MOST_PIXELS = 10**5
_PHOTONS_WORTH_A_WORKER = 5 * 10**4
_MOSTLY_NOISE = 0.2
_WANTED_NOISE = 0.03
_WORTH_A_WARNING = 1e-3  # of the light missing
_STOKES_UCD = "phys.polarization.stokes;arith.ratio"
_POLARIZATION = [
    Column("q", "Stokes Q over I of the Raman light; positive along the projected axis", _STOKES_UCD),
    Column("q_error", "One standard deviation of the noise in q", f"stat.error;{_STOKES_UCD}"),
    Column("q_total", "Stokes Q over I of all the light", _STOKES_UCD),
    Column("q_total_error", "One standard deviation of the noise in q_total", f"stat.error;{_STOKES_UCD}"),
]


class Options(
    MovingOptions,
    SourceOptions,
    ColumnOptions,
    ResolutionOptions,
    FrameOptions,
    WavelengthOptions,
    DustOptions,
    MotionOptions,
    TableOptions,
):
    details = (
        "The source lies at the centre of a shell or torus, or in a giant's wind. -N is the column along a radius. "
        "Each row is the mean over its pixel, and the constants are the measured ones."
    )
    examples = (
        "hraman simulate --range 6540 6570 --line 1025.28,1,30 -N 1e20 --expansion 25 --photons 1e5",
        "hraman simulate --range 6810 6850 --line 1031.912,1,40 -N 1e23 --separation 5 --theta-out 90",
        "hraman simulate --around H-alpha --span 5000 --line 6564.6,1,300 --electron-tau 1",
    )
    python_example = """
        >>> options = {"line": "1031.912,1,150", "column_density": 1e23, "photons": 2e4}
        >>> round(hraman_cli.simulate(range=(6760, 6890), **options).meta["EFFICIEN"], 1)
        0.6"""
    samples = (
        {
            "wavelength": [5000, 5001],
            "line": "10,1,1",
            "electron_tau": 1e-9,
            "redshift": 0,
            "theta_out": 0,
            "photons": 1000,
            "air": True,
        },
    )

    levels = _ATOM

    theta_out = Option(POLAR_ANGLE, None, "See it from this angle to the axis, not from all sides.", "DEG")
    theta_out.card("THETAOUT", "[deg] angle of the view from the axis")
    photons = Option(Whole(1000, 10**12), 500_000, "Four times as many halve the noise.", "N")
    photons.card("PHOTONS", "photons followed")
    seed = Option(Whole(0, 2**32 - 1), 0, "Of the random numbers.", "S")
    seed.card("SEED", "of the random numbers")
    points = Option(Whole(2, _MOST_PIXELS), 200, "Pixels of a --range or --around.", "N", implied=True)

    def check(self) -> None:
        super().check()
        if not self.column_densities(single=True):
            if not self.electron_tau:
                raise InputError("There is no gas. Add a column density such as -N 1e22, or --electron-tau T.")
            self.refuse("can only be used with hydrogen: add -N 1e22", "dust", "temperature", "doppler")


def _rising_wavelengths(grid: Grid, frame: Gas) -> tuple[Array, slice]:
    """With the slice that turns the table's order into that one, and back."""
    if not 2 <= grid.size <= _MOST_PIXELS:
        raise InputError(
            f"Each row is the mean over a pixel, so simulate needs 2 to {_MOST_PIXELS:,} wavelengths, "
            f"not {grid.size:,}. Give a --range, or --around with --span."
        )
    wavelength = bounds_for(frame).require(grid.wavelengths(0, grid.size))
    order = slice(None) if wavelength[-1] > wavelength[0] else slice(None, None, -1)
    rising = wavelength[order]
    if len(turns := np.flatnonzero(np.diff(rising) <= 0)):
        raise InputError(
            f"The wavelengths turn back or repeat at {rising[turns[0]]:.10g} Angstrom, so they don't mark out pixels. "
            "Sort them, and give each once."
        )
    return rising, order


def _pixels(observed: Array, redshift: float, resolution: Array | None) -> Pixels:
    """In the gas's frame, from the rising wavelengths that the observer gave."""
    gaps = find_gaps(observed)
    low, high = pixel_bounds(observed, gaps)
    if low[0] <= 0:
        raise InputError("The first pixel is so wide that it would begin below 0 Angstrom. Take more wavelengths.")
    if gaps.any():
        first = int(gaps.argmax())
        notice(
            f"the wavelengths have {counted(gaps.sum(), 'gap')}, the first from {observed[first]:.7g} to "
            f"{observed[first + 1]:.7g} Angstrom. The pixels beside a gap keep the width of their neighbours."
        )
    return Pixels(low / (1 + redshift), high / (1 + redshift), resolution)


def _run(model: Model, photons: int, seed: int) -> Results:
    batches, groups = divided(photons, model.detector.bins.count)
    batch = partial(model.batch, groups, seed)
    jobs = job_count(photons // _PHOTONS_WORTH_A_WORKER, batches)
    results = Results(model.direct_light(photons, seed))
    with progress("simulate", batches) as report:

        def take(counts: Counts) -> None:
            results.add(counts)
            report(results.batches)

        if jobs > 1:
            from hraman_cli.processes import for_each_result

            for_each_result(batch, batches, jobs, take)
        else:
            for number in range(batches):
                take(batch(number))
    return results


def _report_doubts(results: Results, photons: int) -> None:
    if results.noise > _MOSTLY_NOISE:
        enough = short_exponents(f"{photons * (results.noise / _WANTED_NOISE) ** 2:.0e}")
        warning(
            f"the table is mostly noise: its errors are {results.noise:.0%} of its light. About --photons {enough} "
            f"would bring that to {_WANTED_NOISE:.0%}. Wider pixels help too."
        )
    if results.abandoned > _WORTH_A_WARNING:
        warning(
            f"up to about {100 * results.abandoned:.2g}% of the table's scattered light is missing. Its photons "
            "drifted to where they would scatter without end, as in the core of Ly-alpha, and were not followed."
        )


def _summary(results: Results, source: Source) -> list[Card]:
    def rounded(value: float) -> float:  # the later digits are noise, and may differ between processors
        return float(f"{value:.6g}")

    cards = [Card("NOISE", rounded(results.noise), "errors over fluxes, summed over the pixels")]
    emitted = sum(line.flux * line.centre**source.unit.photon_power for line in source.lines)
    if source.light.continuum is None and emitted > 0:
        photons, error = results.raman_photons
        cards.append(Card("EFFICIEN", rounded(photons / emitted), "Raman photons here for each of the lines'"))
        cards.append(Card("EFFICERR", rounded(error / emitted), "its standard deviation"))
    return cards


def _rows(model: Model, results: Results) -> Chunk:
    return {
        "incident": model.incident,
        "unconverted": results.unconverted.value,
        "raman": results.raman.value,
        "total": results.unconverted.value + results.raman.value,
        "unconverted_error": results.unconverted.error,
        "raman_error": results.raman.error,
        "q": results.raman_polarization.value,
        "q_error": results.raman_polarization.error,
        "q_total": results.total_polarization.value,
        "q_total_error": results.total_polarization.error,
    }


def _columns(options: Options, unit: str) -> list[Column]:
    columns = [OBSERVED if options.given("redshift") else wavelength_column("wavelength", "Vacuum wavelength")]
    columns += flux_columns(unit, "incident", "unconverted", "raman", "total")
    for name in ("unconverted", "raman"):
        words = f"One standard deviation of the noise in {name}"
        columns.append(Column(f"{name}_error", words, "stat.error;phot.flux.density", unit))
    return columns if options.theta_out is None else columns + _POLARIZATION


def _mixture(options: Options, reddest: float) -> Mixture:
    # Every level that has Raman light short of the table's red end must have its own channel.
    top_level = int(np.clip(math.sqrt(reddest / _ATOM.limit) + 1, USUAL_N_MAX, MAX_LEVEL))
    gas = Gas(_ATOM, top_level, doppler_km_s=options.doppler_km_s(_ATOM))
    column_density = next(iter(options.column_densities()), 0.0)
    electron_speed = options.electron_speed if options.electron_tau else 0.0
    return Mixture(gas, column_density, options.dust, options.electron_tau, electron_speed)


def build(options: Options) -> Table:
    frame = Gas(_ATOM.redshifted(options.redshift))  # of the table's wavelengths
    grid = make_grid(options, frame)
    observed, order = _rising_wavelengths(grid, frame)
    rest = observed / (1 + options.redshift)
    resolution = options.resolving_powers(grid)
    pixels = _pixels(observed, options.redshift, None if resolution is None else resolution(0, grid.size)[order])
    mixture = _mixture(options, pixels.bands.span[1])
    source = options.source(_ATOM.limit)
    if isinstance(source.light.continuum, Sampled):
        # With no hydrogen there is no Raman light, and so no need of the ultraviolet.
        needing = mixture.gas if mixture.column_density else Gas(_ATOM, n_max=1)
        report_coverage(source.light.continuum, [rest], needing, options.source_stretch)

    model = Model(options.shape(), mixture, source.light, pixels, options.theta_out)
    results = _run(model, options.photons, options.seed)
    _report_doubts(results, options.photons)
    rows = {name: values[order] for name, values in (_rows(model, results) | {REST.name: rest}).items()}
    cards = [*AtomOptions({"constants": "measured"}).cards(), *source.cards, *_summary(results, source)]
    answers = (
        ["raman", "raman_error", "q", "q_error"]
        if results.raman.value.any()
        else ["total", "unconverted_error", "q_total"]
    )
    last = [REST] if options.given("redshift") else []
    table = computed_table(options, grid, _columns(options, source.unit.name), rows, cards, last, answers)
    return with_air_column(table, options)
