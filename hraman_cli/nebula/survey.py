"""The road of `fit-nebula`: read every spectrum, fit those that share their models together, and draw them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from hraman_cli.messages import escape, listed, quoted, warning
from hraman_cli.nebula.figure import Sheet, drawn_fit, render_pages
from hraman_cli.nebula.measurement import Measurement, Nebula, Row, measure, prepared
from hraman_cli.nebula.options import Options
from hraman_cli.nebula.report import report
from hraman_cli.nebula.spectrum import CannotMeasure, Excerpt, around_h_alpha
from hraman_cli.nebula.tori import FULL, ROUGH, Setup, Torus, TorusShape, shared_width
from hraman_cli.nebula.verdict import POOR_FIT, Outcome
from hraman_cli.plot.picture import import_matplotlib
from hraman_cli.progress import progress
from hraman_cli.readers.meaning.request import OF_DATA
from hraman_cli.readers.source import Readable
from hraman_cli.writers.destination import destination, write_all

_OTHER_INNER_RADII = (0.1, 0.9)
_OTHER_COVERINGS = (0.3, 0.9)
_MOST_DRAWN = 5000  # pixels of a spectrum that has no part near H-alpha
_MOST_NAMED = 5  # spectra in a warning


@dataclass
class _Entry:
    """One spectrum on its way through the survey."""

    name: str
    page: Sheet
    nebula: Nebula | None = None  # None if it was declined before any fit
    row: Row = field(default_factory=dict)

    @property
    def is_declined(self) -> bool:
        return self.row["result"] == Outcome.DECLINED


@contextmanager
def _counting(total: int) -> Iterator[Callable[[], None]]:
    """A function to call after each of so many steps, which moves the progress bar."""
    done = count(1)
    with progress("fit-nebula", total, surely_long=True) as show:
        yield lambda: show(next(done))


def _title(name: str, result: str, reason: str) -> str:
    return f"{escape(name)}: {result}" + (f"\n({reason})" if reason else "")


class Survey:
    def __init__(self, options: Options) -> None:
        """Read all the spectra, so that a file which can't be read stops the run before anything is simulated."""
        self._options = options
        self._geometry = TorusShape(options.covering, options.inner)
        self._setup = Setup(options.resolution, options.photons, options.seed)
        self._entries = [self._read(data) for data in options.spectrum]
        self._latest: Measurement | None = None

    def _read(self, data: Readable) -> _Entry:
        options, name = self._options, str(data)
        flags = OF_DATA._replace(file=quoted(name) if isinstance(data, str) else name)
        whole = options.observation(data, flags, options.data_column, options.data_unit, estimate_errors=True)
        assert whole.error is not None
        spectrum = Excerpt(whole.sampled.wavelength, whole.sampled.flux, whole.error)
        shown = spectrum.only(np.arange(0, len(spectrum.flux), len(spectrum.flux) // _MOST_DRAWN + 1))
        try:
            shown = around_h_alpha(*spectrum)
            nebula = prepared(shown, options.resolution)
        except CannotMeasure as reason:
            row: Row = {"result": Outcome.DECLINED.value, "reason": str(reason)}
            return _Entry(name, Sheet(_title(name, "declined", str(reason)), shown), row=row)
        return _Entry(name, Sheet(name, nebula.spectrum), nebula)

    def _torus(self, width: float, step: Callable[[], None], **changes: float) -> Torus:
        """The torus that was asked for, or a rough one with another covering or inner radius."""
        return Torus(width, self._geometry._replace(**changes), ROUGH if changes else FULL, self._setup, step)

    def _fit_together(
        self, width: float, entries: Sequence[_Entry], radii: list[float], step: Callable[[], None]
    ) -> None:
        """Fit the spectra that share one width of He II. Its models are let go at the end."""
        self._latest = None
        torus = self._torus(width, step)
        by_inner_radius = {inner: self._torus(width, step, inner=inner) for inner in radii}
        for entry in entries:
            assert entry.nebula is not None
            self._latest = measure(entry.nebula, torus, by_inner_radius)
            verdict, entry.row = self._latest.verdict, self._latest.row()
            if not entry.is_declined:
                entry.row["covering"] = self._geometry.covering
            title = _title(entry.name, "declined" if entry.is_declined else str(verdict), verdict.reason)
            entry.page = Sheet(title, entry.nebula.spectrum, drawn_fit(self._latest))
            step()

    def _fit_all(self) -> None:
        by_width = defaultdict(list)
        for entry in self._entries:
            if entry.nebula is not None:
                by_width[shared_width(entry.nebula.fwhm_km_s)].append(entry)
        radii = [inner for inner in _OTHER_INNER_RADII if inner != self._geometry.inner]
        steps = sum(FULL.models + len(radii) * ROUGH.models + len(entries) for entries in by_width.values())
        with _counting(steps) as step:
            for width, entries in by_width.items():
                self._fit_together(width, entries, radii, step)

    def _warn(self) -> None:
        def names(entries: list[_Entry]) -> str:
            return listed((quoted(entry.name) for entry in entries), _MOST_NAMED)

        declined = [entry for entry in self._entries if entry.is_declined]
        if declined and len(self._entries) == 1:
            warning(f"1 spectrum was declined, since {declined[0].row['reason']}.")
        elif declined:
            were = "was" if len(declined) == 1 else "were"
            warning(f"{len(declined):,} of {len(self._entries):,} spectra {were} declined. The column reason says why.")
        fitted = [entry for entry in self._entries if not entry.is_declined]
        with_a_feature = [entry for entry in fitted if entry.row["result"] != Outcome.UPPER_LIMIT]
        if unchecked := [entry for entry in with_a_feature if entry.row["nitrogen"] == "masked"]:
            warning(
                f"a wing of [N II] 6548 can't be ruled out as the feature in {names(unchecked)}. That takes "
                "[N II] 6583, and a spectrum that reaches 6592 Angstrom at rest."
            )
        if poor := [entry for entry in fitted if float(entry.row["chi2"]) > POOR_FIT]:
            warning(f"the fit is poor for {names(poor)}, and the errors are raised to match. Look at it with --plot.")

    def run(self) -> list[Row]:
        """The row of each spectrum, in the order in which they were given. This also draws any picture."""
        self._fit_all()
        self._warn()
        if self._options.plot is not None:
            import_matplotlib()
            picture = render_pages([entry.page for entry in self._entries], self._options.picture_format)
            with destination(self._options.plot) as descriptor:
                write_all(descriptor, picture)
        return [entry.row | {"spectrum": entry.name} for entry in self._entries]

    def in_words(self) -> str:
        """The report of a survey of one spectrum, once it has been run. Only this needs the other coverings."""
        (entry,) = self._entries
        if entry.is_declined or self._latest is None:
            return f"Can't measure {escape(entry.name)}: {entry.row['reason']}."
        width = shared_width(self._latest.nebula.fwhm_km_s)
        coverings = [covering for covering in _OTHER_COVERINGS if covering != self._geometry.covering]
        with _counting(len(coverings) * ROUGH.models) as step:
            by_covering = {covering: self._torus(width, step, covering=covering) for covering in coverings}
        return report(self._latest, self._geometry, by_covering)
