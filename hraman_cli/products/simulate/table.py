"""The spectrum that leaves gas which moves, or has a shape that `spectrum` can't solve, by Monte Carlo."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hraman_cli.grids.pixels import pixels_of, rising_wavelengths
from hraman_cli.grids.request import make_grid
from hraman_cli.jobs import in_order, job_count
from hraman_cli.messages import InputError
from hraman_cli.options.base import declared
from hraman_cli.options.gas import AtomOptions
from hraman_cli.physics import Array, TooMuchWork
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.physics.monte_carlo.model import Model
from hraman_cli.physics.monte_carlo.sampling.batches import most_views
from hraman_cli.physics.monte_carlo.scoring.results import Results
from hraman_cli.physics.monte_carlo.scoring.tally import Detector
from hraman_cli.products.assembly import block_table, with_air_column
from hraman_cli.products.columns import REST
from hraman_cli.products.simulate.doubts import Doubts
from hraman_cli.products.simulate.model_table import VARIED_KEY
from hraman_cli.products.simulate.options import ATOM, Options
from hraman_cli.products.simulate.rows import (
    EFFICIENCY,
    STOKES_U,
    emitted_photons,
    parameter_column,
    spectrum_columns,
    spectrum_rows,
    summary_cards,
)
from hraman_cli.products.simulate.runs import Runs, results_of
from hraman_cli.products.simulate.view_options import SightOptions
from hraman_cli.products.source_notices import report_coverage
from hraman_cli.progress import progress
from hraman_cli.table import Card, Chunk, Table

_PLANS_WORTH_A_WORKER = 8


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
        blocks_of_the_gas = range(gas * self._views_a_gas, (gas + 1) * self._views_a_gas)
        return blocks_of_the_gas[run * at_once : (run + 1) * at_once]

    def __call__(self, index: int) -> Model:
        blocks = [self.options.model(block) for block in self.blocks(index)]
        gas = blocks[0]
        mixture = gas.mixture(reddest=self.detector.pixels.bands.span[1])
        views = [one.view() for one in blocks]
        return Model(gas.system(), mixture, gas.quiet_source().light, self.detector, views, self.options.with_u)


@contextmanager
def _naming(block: Options) -> Iterator[None]:
    """A context in which any refusal says which block it is for."""
    try:
        yield
    except (InputError, TooMuchWork) as error:
        if not block.lists:
            raise
        raise InputError(f"The block with {block.block_name} is refused. {error}") from None


def _planned_levels(models: _Models, gas: int) -> list[int]:
    """The levels whose Raman light can reach the table from one of the gases. Planning that may refuse it."""
    index = gas * models.runs_a_gas
    with _naming(models.options.model(models.blocks(index)[0])):
        return models(index).launch.levels


def _plan_all(models: _Models) -> list[list[int]]:
    """The `_planned_levels` of each gas. So any block of a table of many is refused before the first is run."""
    for block in models.options.models():
        with _naming(block):
            block.check()
    gases = len(models) // models.runs_a_gas
    plans = in_order(partial(_planned_levels, models), gases, job_count(gases // _PLANS_WORTH_A_WORKER, gases))
    levels_by_gas = []
    with progress("planning", gases) as report, closing(plans):
        for levels in plans:
            levels_by_gas.append(levels)
            report(len(levels_by_gas))
    return levels_by_gas


def _report_on_source(options: Options, rest: Array, reddest: float) -> None:
    """Give the notices of the first and the last block's source, which are the likeliest to differ."""
    for block in map(options.model, sorted({0, options.model_count - 1})):
        light, mixture = block.source(ATOM, block.fwhm).light, block.mixture(reddest)
        if isinstance(light.continuum, Sampled):
            # With no hydrogen there is no Raman light, and so no need of the ultraviolet.
            needing = mixture.gas if mixture.column_density else Gas(ATOM, n_max=1)
            report_coverage(light.continuum, [rest], needing, block.source_stretch)


class _BlockRows:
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
    frame = Gas(ATOM.redshifted(options.redshift))  # of the table's wavelengths
    grid = make_grid(options, frame)
    observed, order = rising_wavelengths(grid, frame)
    rest = observed / (1 + options.redshift)
    resolution = options.resolving_powers(grid)
    pixels = pixels_of(observed, options.redshift, None if resolution is None else resolution(0, grid.size)[order])
    # These read any files, once for all the blocks.
    source, cell_cards = options.source(ATOM, options.fwhm), options.cell_cards()
    _report_on_source(options, rest, pixels.bands.span[1])
    models = _Models(options, Detector(pixels, source.unit.photon_power))
    blocks = _BlockRows(models, rest, order)

    cards = [*AtomOptions({"constants": "measured"}).cards(), *source.cards, *cell_cards]
    parameters = [parameter_column(declared(Options)[name]) for name in options.lists]
    if parameters:
        levels_by_gas = _plan_all(models)
        cards.append(Card(VARIED_KEY, ",".join(column.name for column in parameters), "the columns of the parameters"))
        has_raman_light = bool(levels_by_gas[0])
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
