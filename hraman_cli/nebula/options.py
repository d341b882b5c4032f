"""The options of `fit-nebula`, and the checks that come before any work."""

import os
from pathlib import Path

import numpy as np

from hraman_cli.messages import InputError, MissingInput, ascii_text, quoted
from hraman_cli.options.base import Option, declared
from hraman_cli.options.kinds import File, Flag, Kind, Number, Whole
from hraman_cli.options.observation import DataOptions
from hraman_cli.options.table import JobOptions, TableOptions
from hraman_cli.options.wavelengths import TableInput
from hraman_cli.plot.picture import PICTURE_FORMATS, require_matplotlib
from hraman_cli.readers.source import Readable, Span, is_spectrum, is_table
from hraman_cli.table import Card
from hraman_cli.writers.destination import check_destination, refuse_to_replace

_ONE = TableInput(pairs=True)


def _is_file_or_object(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike) or is_table(value) or is_spectrum(value)


def _is_row_of_numbers(value: object) -> bool:
    if _is_file_or_object(value) or not np.iterable(value):
        return False
    return np.ndim(next(iter(value), 0)) == 0


class _Spectra(Kind[tuple[Readable, ...]]):
    """Files. From Python they may be anything that `read_spectrum` takes, or a list of those."""

    python = f"{_ONE.python} | Iterable[{_ONE.python}]"
    repeatable = True
    names_a_file = True

    def parse(self, value: object, label: str) -> tuple[Readable, ...]:
        if value is None:
            raise MissingInput("Name a spectrum, or several.")
        if _is_file_or_object(value) or not np.iterable(value):
            return (_ONE.parse(value, label),)
        spectra = list(value)
        if len(spectra) == 2 and all(map(_is_row_of_numbers, spectra)):  # its wavelengths and its fluxes
            spectra = [tuple(spectra)]
        if not spectra:
            raise InputError(f"{label} is an empty list. Name a spectrum, or several.")
        return tuple(_ONE.parse(one, label) for one in spectra)


def _as_typed(value: object) -> str:
    """An option's value for the header. That of a flag is empty."""
    if isinstance(value, Span):
        return ":".join("" if end == open_end else str(end) for end, open_end in zip(value, Span(), strict=True))
    return ",".join(value) if isinstance(value, tuple) else "" if value is True else str(value)


class Options(DataOptions, TableOptions):
    details = (
        "Each spectrum gets a row. It must cover 6535 to 6564 Angstrom at rest and show He II 6560. It should reach "
        "6592, so that [N II] 6583 can rule out a wing of [N II] 6548. It may be in air or vacuum, and needs no errors."
    )
    examples = ("hraman fit-nebula nebula.fits --resolution 30000 --photons 2000 --plot fit.png",)
    python_example = """
        >>> too_short = ([6500, 6501, 6502], [1, 3, 2])
        >>> hraman_cli.fit_nebula(too_short, resolution=30000)["result"].tolist()
        ['declined']"""
    positional = ("spectrum",)
    samples = ({"spectrum": ([6500, 6501], [1, 3]), "resolution": 3e4},)
    shared_with_the_shell = (JobOptions,)
    not_to_be_replaced = ("spectrum", "plot")
    unlisted = ("estimate_errors",)

    spectrum = Option(
        _Spectra(),
        (),
        "Observed spectra of nebulae.",
        "SPECTRUM...",
        label="The spectrum",
        argument=True,
        required=True,
    )
    resolution = Option(Number(10, 1e6), 0.0, "Resolving power: the wavelength over the FWHM.", "R", required=True)
    resolution.card("RESOLUTN", "resolving power")
    covering = Option(Number(1e-6, 1), 0.6, "Share of the star's sky that the torus of H I covers.", "F")
    covering.card("COVERING", "share of the source's sky that gas covers")
    inner = Option(Number(0, 0.9999), 0.6, "Inner radius of the torus, over the outer one.", "X")
    inner.card("INNER", "radius of the cavity over the outer one")
    photons = Option(Whole(1000, 10**12), 16_000, "Number of photons for each model.", "N")
    photons.card("PHOTONS", "photons followed in each model")
    seed = Option(Whole(0, 2**32 - 1), 0, "Random seed. The same seed gives the same table.", "S")
    seed.card("SEED", "of the random numbers")
    plot = Option(File(), None, "Draw the fit as .png, .pdf or .svg. Several spectra need .pdf.", "FILE")
    estimate_errors = Option(Flag(), False, "It changes nothing: a spectrum with no errors always gets estimated ones.")

    def check(self) -> None:
        super().check()
        if self.spectrum.count("-") > 1:
            raise InputError("Only one spectrum can come from the pipe. Save the others to files.")
        if self.plot is None:
            return
        if self.picture_format not in PICTURE_FORMATS:
            raise InputError(
                f"--plot {quoted(self.plot)} doesn't say which format to draw. End it in .png, .pdf or .svg."
            )
        if len(self.spectrum) > 1 and self.picture_format != "pdf":
            raise InputError("--plot gives each spectrum a page, so for several its name must end in .pdf.")
        refuse_to_replace(self.plot, "--plot", self.spectrum)
        check_destination(self.plot, "--plot")
        require_matplotlib("--plot")

    @property
    def picture_format(self) -> str:
        return Path(self.plot or "").suffix[1:].lower()

    def reading_cards(self) -> list[Card]:
        """The header's card of the options for reading, if any were given."""
        typed = [
            f"{flag} {_as_typed(getattr(self, name))}" for name in declared(DataOptions) for flag in self.given(name)
        ]
        text = ascii_text(" ".join(one.strip() for one in typed))
        return [Card("READING", text, "how the spectra were read")] if text else []
