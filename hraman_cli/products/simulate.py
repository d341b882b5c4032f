"""The spectrum that leaves gas which moves, or has a shape that `spectrum` can't solve, by Monte Carlo."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hraman_cli.grids.pixels import MOST_PIXELS, pixels_of, rising_wavelengths
from hraman_cli.grids.request import make_grid
from hraman_cli.messages import InputError, gathered
from hraman_cli.options.base import Option, declared
from hraman_cli.options.cells import CellOptions
from hraman_cli.options.cloud import DustOptions
from hraman_cli.options.gas import MAX_LEVEL, AtomOptions, ColumnOptions, MeasuredOptions, MotionOptions
from hraman_cli.options.kinds import Whole
from hraman_cli.options.lists import ListOptions
from hraman_cli.options.moving import MovingOptions
from hraman_cli.options.observer import FrameOptions, ResolutionOptions
from hraman_cli.options.source import LINE_WIDTH, Source, SourceOptions
from hraman_cli.options.table import JobOptions, TableOptions
from hraman_cli.options.views import SightOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array, TooMuchWork
from hraman_cli.physics.atom.channels import USUAL_N_MAX
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.physics.monte_carlo.batches import most_views
from hraman_cli.physics.monte_carlo.cell_model import CellModel
from hraman_cli.physics.monte_carlo.departures import System
from hraman_cli.physics.monte_carlo.drift import Mixture
from hraman_cli.physics.monte_carlo.model import Model
from hraman_cli.physics.monte_carlo.results import Results
from hraman_cli.physics.monte_carlo.tally import Detector
from hraman_cli.products.assembly import block_table, with_air_column
from hraman_cli.products.columns import REST
from hraman_cli.products.simulation_doubts import Doubts
from hraman_cli.products.simulation_rows import (
    EFFICIENCY,
    STOKES_U,
    VARIED_KEY,
    emitted_photons,
    parameter_column,
    spectrum_columns,
    spectrum_rows,
    summary_cards,
)
from hraman_cli.products.simulation_runs import Runs, results_of
from hraman_cli.products.source_notices import report_coverage
from hraman_cli.progress import progress
from hraman_cli.table import Card, Chunk, Table

_ATOM = MEASURED[Species.H]


class Options(
    MovingOptions,
    CellOptions,
    SourceOptions,
    ColumnOptions,
    ResolutionOptions,
    FrameOptions,
    WavelengthOptions,
    DustOptions,
    MeasuredOptions,
    MotionOptions,
    SightOptions,  # last of those with lists, so that the views of one gas follow each other
    ListOptions,
    TableOptions,
):
    details = (
        "The source lies at the centre of a shell or torus, or in a giant's wind. -N is the column along a radius. "
        "Each row is the mean over its pixel, and the constants are the measured ones. Lists, such as 10,20,30, give "
        "a block of rows for each combination. Never call it from a fitter, which its noise would trap at the first "
        "guess: make one table with lists, and fit that with hraman_cli.interpolator."
    )
    examples = (
        "hraman simulate --range 6540 6570 --line 1025.28,1,30 -N 1e20 --expansion 10,25 --photons 2e4",
        "hraman simulate --range 6810 6850 --line 1031.912,1,40 -N 1e23 --separation 5 --theta-out 90 --photons 5e4",
        "hraman simulate --around H-alpha --span 5000 --line 6564.6,1,300 --electron-tau 1 --photons 5e4",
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
            "phi_out": 0,
            "photons": 1000,
            "air": True,
        },
        {"wavelength": [5000, 5001], "line": "10,1,1", "log_n": [3, 4], "photons": 1000},
    )

    levels = _ATOM

    files = ("input", "incident", "cells")
    single = ("redshift", "span")
    shared_with_the_shell = (JobOptions,)

    fwhm = Option(LINE_WIDTH, None, "The width of every --line, in place of its own.", "V")
    fwhm.card("FWHM", "[km/s] width that every line was given")
    photons = Option(Whole(1000, 10**12), 500_000, "Four times as many halve the noise.", "N")
    photons.card("PHOTONS", "photons followed")
    seed = Option(Whole(0, 2**32 - 1), 0, "Of the random numbers.", "S")
    seed.card("SEED", "of the random numbers")
    points = Option(Whole(2, MOST_PIXELS), 200, "Pixels of a --range or --around.", "N", implied=True)

    def check(self) -> None:
        super().check()
        self.check_view(is_binary=bool(self.separation))
        if self.column_density:
            self.refuse("can't be used with -N, which says the same; drop one", "log_n")
        if not self.line:
            self.refuse("can only be used with --line", "fwhm")
        if self.cells is not None:
            of_shapes = [name for name in declared(MovingOptions) if name != "electron_temperature"]
            self.refuse(
                "can't be used with --cells, which gives the gas and its motion", *declared(ColumnOptions), *of_shapes
            )
            if "-" == self.cells in (self.input, self.incident):
                raise InputError("--cells and another file can't both read the pipe. Save one to a file.")
        elif not self.column_densities():
            if not self.electron_tau:
                raise InputError(
                    "There is no gas. Add a column density such as -N 1e22, --electron-tau T or --cells FILE."
                )
            self.refuse("can only be used with hydrogen: add -N 1e22", "dust", "temperature", "doppler")

    def check_against_cells(self, cells: CellModel) -> None:
        if not cells.column_density:
            self.refuse("can only be used with hydrogen, and --cells has no n_h", "dust", "temperature", "doppler")
        if not cells.electron_tau:
            self.refuse("can only be used with electrons, and --cells has no n_e", "electron_temperature")

    @property
    def has_own_shape(self) -> bool:
        return self.cells is None

    @property
    def has_electrons(self) -> bool:
        return bool(self._unit_columns()[1])

    def _unit_columns(self) -> tuple[float, float]:
        """The column density of the atoms and the Thomson depth of the electrons, in the gas's unit of column."""
        if self.users_gas is not None:
            return self.users_gas.model.column_density, self.users_gas.model.electron_tau
        return next(iter(self.column_densities()), 0.0), self.electron_tau

    def system(self) -> System:
        return super().system() if self.users_gas is None else self.users_gas.model.system

    @cached_property
    def with_u(self) -> bool:
        """Whether the table has Stokes U. A model that is symmetric about its axis has none in the usual view."""
        if self.view() is None:
            return False
        return bool(self.given("phi_out", "inclination")) or not all(one.system().is_symmetric for one in self.models())

    def parameters(self) -> dict[str, float]:
        """This model's value in the column of each option that has a list."""
        found: dict[str, float] = {}
        for name, value in self.varied().items():
            found |= {"log_n": math.log10(value)} if name == "column_density" else {name: value}
        return found

    @property
    def block_name(self) -> str:
        return " and ".join(f"{name} = {value:.6g}" for name, value in self.parameters().items())

    def mixture(self, reddest: float) -> Mixture:
        # Every level that has Raman light short of the table's red end must have its own channel.
        top_level = int(np.clip(math.sqrt(reddest / _ATOM.limit) + 1, USUAL_N_MAX, MAX_LEVEL))
        gas = Gas(_ATOM, top_level, doppler_km_s=self.doppler_km_s(_ATOM))
        column_density, electron_tau = self._unit_columns()
        return Mixture(gas, column_density, self.dust, electron_tau, self.electron_speed if electron_tau else 0.0)

    def quiet_source(self) -> Source:
        """Without the notices, which `_report_on_source` gives."""
        with gathered(warnings_too=True):
            return self.source(_ATOM, self.fwhm)


def parameter_names(header: Mapping[str, object], columns: Sequence[str]) -> list[str]:
    """The columns of a simulated table that tell its blocks apart. Without a header, their names give them away."""
    if VARIED_KEY in header:
        return str(header[VARIED_KEY]).split(",")
    if "COMMAND" in header:
        return []
    known = {parameter_column(option).name for option in Options.taking_lists()}
    return [name for name in columns if name in known]


@dataclass(frozen=True)
class _Models:
    """The models that are run, by their index. Each is one gas, with as many of its views as can share photons."""

    options: Options
    detector: Detector

    @property
    def _views_a_gas(self) -> int:
        return math.prod(len(listed) for name, listed in self.options.lists.items() if name in declared(SightOptions))

    @property
    def runs_a_gas(self) -> int:
        return math.ceil(self._views_a_gas / most_views(self.detector.bins.count))

    def __len__(self) -> int:
        return self.options.model_count // self._views_a_gas * self.runs_a_gas

    def blocks(self, index: int) -> range:
        """The indices of the table's blocks that a model gives."""
        gas, run = divmod(index, self.runs_a_gas)
        at_once = most_views(self.detector.bins.count)
        return range(gas * self._views_a_gas, (gas + 1) * self._views_a_gas)[run * at_once : (run + 1) * at_once]

    def __call__(self, index: int) -> Model:
        blocks = [self.options.model(block) for block in self.blocks(index)]
        gas = blocks[0]
        mixture = gas.mixture(reddest=self.detector.pixels.bands.span[1])
        views = [one.view() for one in blocks]
        return Model(gas.system(), mixture, gas.quiet_source().light, self.detector, views, self.options.with_u)


@contextmanager
def _naming(block: Options) -> Iterator[None]:
    """A refusal in this context says which block it is for."""
    try:
        yield
    except (InputError, TooMuchWork) as error:
        if not block.lists:
            raise
        raise InputError(f"The block with {block.block_name} is refused. {error}") from None


def _check_models(models: _Models) -> None:
    """Refuse any block of a table of many before the first is run."""
    for block in models.options.models():
        with _naming(block):
            block.check()
    with progress("planning", len(models)) as report:
        for index in range(0, len(models), models.runs_a_gas):
            with _naming(models.options.model(models.blocks(index)[0])):
                _ = models(index).launch
            report(index)


def _report_on_source(options: Options, rest: Array, reddest: float) -> None:
    """Give the notices of the first and the last block's source, which are the likeliest to differ."""
    for block in map(options.model, sorted({0, options.model_count - 1})):
        light, mixture = block.source(_ATOM, block.fwhm).light, block.mixture(reddest)
        if isinstance(light.continuum, Sampled):
            # With no hydrogen there is no Raman light, and so no need of the ultraviolet.
            needing = mixture.gas if mixture.column_density else Gas(_ATOM, n_max=1)
            report_coverage(light.continuum, [rest], needing, block.source_stretch)


class _Blocks:
    """The table's blocks, which are computed as they are asked for, in rising order."""

    def __init__(self, models: _Models, rest: Array, order: slice) -> None:
        self._options, self._pixels = models.options, models.detector.pixels
        self._rest, self._order = rest, order
        self._doubts = Doubts(self._options.photons, self._options.model_count)
        self._coming = results_of(Runs(models, len(models), self._options.photons, self._options.seed))
        self._index = -1

    def results(self, index: int) -> Results:
        while self._index < index:
            self._index += 1
            self._latest = next(self._coming)
            self._doubts.add(self._latest, self._options.model(self._index).block_name)
            if self._index == self._options.model_count - 1:
                self.close()
                self._doubts.report()
        return self._latest

    def close(self) -> None:
        self._coming.close()

    def __call__(self, index: int) -> Chunk:
        results, block = self.results(index), self._options.model(index)
        source = block.quiet_source()
        rows = spectrum_rows(results) | {"incident": self._pixels.mean_of(source.light)[0], REST.name: self._rest}
        constants = block.parameters()
        if emitted := emitted_photons(source):
            constants |= {
                one.name: value / emitted for one, value in zip(EFFICIENCY, results.raman_photons, strict=True)
            }
        rows |= {name: np.full(len(self._rest), value) for name, value in constants.items()}
        return {name: values[self._order] for name, values in rows.items()}


def build(options: Options) -> Table:
    frame = Gas(_ATOM.redshifted(options.redshift))  # of the table's wavelengths
    grid = make_grid(options, frame)
    observed, order = rising_wavelengths(grid, frame)
    rest = observed / (1 + options.redshift)
    resolution = options.resolving_powers(grid)
    pixels = pixels_of(observed, options.redshift, None if resolution is None else resolution(0, grid.size)[order])
    # These read any files, once for all the blocks.
    source, users_gas = options.source(_ATOM, options.fwhm), options.users_gas
    if users_gas is not None:
        options.check_against_cells(users_gas.model)
    _report_on_source(options, rest, pixels.bands.span[1])
    models = _Models(options, Detector(pixels, source.unit.photon_power))
    blocks = _Blocks(models, rest, order)

    cards = [*AtomOptions({"constants": "measured"}).cards(), *source.cards, *(users_gas.cards if users_gas else ())]
    parameters = [parameter_column(declared(Options)[name]) for name in options.lists]
    if parameters:
        _check_models(models)
        cards.append(Card(VARIED_KEY, ",".join(column.name for column in parameters), "the columns of the parameters"))
        has_raman_light = bool(models(0).launch.levels)
        newest = [*EFFICIENCY, *parameters] if emitted_photons(source) else parameters
    else:
        results = blocks.results(0)
        cards += summary_cards(results, source)
        has_raman_light = bool(results.raman.value.any())
        newest = []

    if options.with_u:
        newest = [*STOKES_U, *newest]
    columns = spectrum_columns(source.unit.name, bool(options.given("redshift")), options.view() is not None)
    last = [REST, *newest] if options.given("redshift") else newest
    answers = [column.name for column in parameters]
    answers += (
        ["raman", "raman_error", "q", "q_error", "u"] if has_raman_light else ["total", "unconverted_error", "q_total"]
    )
    table = block_table(options, grid, columns, blocks, options.model_count, cards, last, answers)
    return replace(with_air_column(table, options, before=len(newest)), computing=partial(closing, blocks))
