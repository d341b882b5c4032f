"""Running the models of a table: their batches go to the workers, and their results come back in order."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import NamedTuple

from hraman_cli.jobs import in_order, job_count
from hraman_cli.physics.monte_carlo.model import Model
from hraman_cli.physics.monte_carlo.sampling.batches import Groups, divided
from hraman_cli.physics.monte_carlo.scoring.results import Counts, Results
from hraman_cli.progress import progress

_PHOTONS_WORTH_A_WORKER = 5 * 10**4


class Runs(NamedTuple):
    """Some models, each with the same photons and seed. None has more views than the first."""

    model: Callable[[int], Model]  # by its index. It must pickle
    number: int
    photons: int
    seed: int


class _Batches:
    """The batches of all the runs, numbered one after the other. Each process keeps only the model that it is at."""

    def __init__(self, runs: Runs, batches: int, groups: Groups) -> None:
        self._runs = runs
        self._batches = batches
        self._groups = groups
        self._current: dict[int, Model] = {}

    def model(self, run: int) -> Model:
        if run not in self._current:
            self._current = {run: self._runs.model(run)}
        return self._current[run]

    def __call__(self, number: int) -> list[Counts]:
        run, batch = divmod(number, self._batches)
        return self.model(run).batch(self._groups, self._runs.seed, batch)


def results_of(runs: Runs) -> Generator[Results, None, None]:
    """The results of each view of each model, as soon as that model has been run."""
    first = runs.model(0)
    batches, groups = divided(runs.photons, first.detector.bins.count * len(first.views))
    batch, total = _Batches(runs, batches, groups), batches * runs.number
    jobs = job_count(runs.photons * runs.number // _PHOTONS_WORTH_A_WORKER, total)
    with progress("simulate", total) as report, closing(in_order(batch, total, jobs)) as found:
        for run in range(runs.number):
            results: list[Results] = []
            for number in range(batches):
                counts = next(found)  # the workers start here, and go on while the direct light is integrated
                results = results or batch.model(run).first_results(runs.photons, runs.seed)
                for of_view, its_counts in zip(results, counts, strict=True):
                    of_view.add(its_counts)
                report(run * batches + number + 1)
            yield from results
