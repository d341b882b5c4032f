"""The picture of each spectrum, with its fit and the residuals. Fluxes are in units of the noise."""

import io
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hraman_cli.messages import escape
from hraman_cli.nebula.measurement import Measurement
from hraman_cli.nebula.spectrum import H_ALPHA, HE_II, N_II_6548, N_II_6583, WINDOW, Excerpt
from hraman_cli.physics import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SMOOTH = np.linspace(*WINDOW, 400)  # the wavelengths at which the model is drawn
_TITLE_WIDTH = 90  # characters
_MARKS = {N_II_6548: "[N II]", HE_II: "He II", H_ALPHA: "Hα", N_II_6583: "[N II]"}


class DrawnFit(NamedTuple):
    """What the picture needs of a fit. It holds none of the models, so that a survey can let go of those."""

    pixels: Excerpt
    residuals: Array
    has_twin: bool
    mask: float
    continuum: Array  # these two are at `_SMOOTH`
    model: Array


class Sheet(NamedTuple):
    title: str
    spectrum: Excerpt | None  # at rest if it was fitted, and else as it was observed
    fit: DrawnFit | None = None


def drawn_fit(measurement: Measurement) -> DrawnFit:
    fit = measurement.standard
    curves = fit.continuum(_SMOOTH), fit.model(_SMOOTH)
    return DrawnFit(fit.pixels.data, fit.residuals, fit.pixels.has_twin, measurement.nebula.mask, *curves)


def _draw_whole(axes: "Axes", spectrum: Excerpt, label: str = "Flux / noise") -> None:
    axes.plot(spectrum.wavelength, spectrum.flux, color="0.3", linewidth=0.8)
    axes.set(yscale="symlog", ylabel=label)
    axes.margins(x=0, y=0.25)


def _draw_fitted(figure: "Figure", spectrum: Excerpt, fit: DrawnFit) -> None:
    whole, close_up, below = figure.subplots(3, height_ratios=(2, 4, 1.4))
    shown = spectrum.between(WINDOW[0], N_II_6583 + 9 if fit.has_twin else H_ALPHA + 4)
    _draw_whole(whole, shown)
    for centre, name in _MARKS.items():
        if centre < shown.wavelength[-1]:
            whole.text(
                centre, 0.88, name, ha="right" if centre == HE_II else "center", transform=whole.get_xaxis_transform()
            )

    pixels = fit.pixels
    is_left_out = ~np.isin(shown.wavelength, pixels.wavelength)
    # The twin holds a continuum too. Without its usual share of that, what was left out lies beside what was fitted.
    offset = np.median(shown.flux[~is_left_out][: len(pixels.flux)] - pixels.flux) if fit.has_twin else 0
    close_up.plot(
        shown.wavelength,
        np.where(is_left_out, shown.flux - offset, np.nan),
        color="0.75",
        linewidth=0.8,
        label="left out",
    )
    label = "fitted, less the twin of [N II]" if fit.has_twin else "fitted"
    close_up.plot(pixels.wavelength, pixels.flux, ".", color="0.2", markersize=4, label=label)
    close_up.plot(_SMOOTH, fit.continuum, "--", color="tab:blue", label="continuum")
    close_up.plot(_SMOOTH, fit.model, color="tab:red", label="best model")
    low, high = min(fit.model.min(), pixels.flux.min()), max(fit.model.max(), pixels.flux.max())
    close_up.set(xlim=WINDOW, ylim=(low - 0.05 * (high - low), high + 0.2 * (high - low)), ylabel="Flux / noise")

    below.plot(pixels.wavelength, fit.residuals, ".", color="0.2", markersize=4)
    below.axhline(0, color="tab:red")
    below.set(xlim=WINDOW, xlabel="Air wavelength at rest (Å)", ylabel="Residual / σ")
    for panel in (whole, close_up, below):
        panel.axvspan(
            N_II_6548 - fit.mask, N_II_6548 + fit.mask, color="tab:orange", alpha=0.15, linewidth=0, label="mask"
        )
    close_up.legend(loc="upper left")


def _figure(page: Sheet) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 7), layout="constrained")
    lines = [textwrap.fill(escape(line), _TITLE_WIDTH) for line in page.title.replace("+-", "±").split("\n")]
    figure.suptitle("\n".join(lines), fontsize="medium", parse_math=False)
    if page.fit is not None and page.spectrum is not None:
        _draw_fitted(figure, page.spectrum, page.fit)
    elif page.spectrum is not None:
        axes = figure.subplots()
        _draw_whole(axes, page.spectrum, "Flux")
        axes.set(xlabel="Observed vacuum wavelength (Å)")
    return figure


def render_pages(pages: Sequence[Sheet], file_format: str) -> bytes:
    """The bytes of a picture. Only a PDF can have more than one page."""
    from matplotlib.backends.backend_pdf import PdfPages

    from hraman_cli.plot.draw import METADATA, house_style

    picture = io.BytesIO()
    with house_style():
        if file_format == "pdf":
            with PdfPages(picture, metadata=METADATA["pdf"]) as document:
                for page in pages:
                    document.savefig(_figure(page))
        else:
            _figure(pages[0]).savefig(picture, format=file_format, dpi=120, metadata=METADATA[file_format])
    return picture.getvalue()
