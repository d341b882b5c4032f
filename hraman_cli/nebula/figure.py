"""The picture of a fit."""

import numpy as np

from hraman_cli.nebula.report import verdict_of
from hraman_cli.nebula.settings import H_ALPHA, HE_II, N_II_6548, WINDOW


def draw(measurement, path):
    """Save a figure of the whole spectrum, of the fit, and of its residuals. Fluxes are in units of the noise."""
    import matplotlib.pyplot as plt  # only a figure needs it

    fit, pixels = measurement.fit, measurement.fit.pixels
    figure, (whole, close_up, below) = plt.subplots(3, figsize=(8, 7), height_ratios=(2, 4, 1.4), layout="constrained")

    shown = measurement.spectrum.between(WINDOW[0], H_ALPHA + 4)
    whole.plot(shown.wavelength, shown.flux, color="0.3", linewidth=0.8)
    whole.set(yscale="symlog", ylabel="Flux / noise", title=str(verdict_of(measurement.row)).replace("+-", "±"))
    whole.margins(x=0, y=0.25)
    for name, centre in [("[N II]", N_II_6548), ("He II", HE_II), ("Hα", H_ALPHA)]:
        whole.text(centre, 0.88, name, ha="center", transform=whole.get_xaxis_transform())

    smooth = np.linspace(*WINDOW, 400)
    continuum = fit.continuum(smooth)
    model = continuum + fit.feature(smooth, fit.log_n, fit.speed)
    close_up.plot(shown.wavelength, shown.flux, color="0.75", linewidth=0.8, label="left out")
    close_up.plot(pixels.wavelength, pixels.flux, ".", color="0.2", markersize=4, label="fitted")
    close_up.plot(smooth, continuum, "--", color="tab:blue", label="continuum")
    close_up.plot(smooth, model, color="tab:red", label="best model")
    low, high = min(model.min(), pixels.flux.min()), max(model.max(), pixels.flux.max())
    close_up.set(xlim=WINDOW, ylim=(low - 0.05 * (high - low), high + 0.2 * (high - low)), ylabel="Flux / noise")

    below.plot(pixels.wavelength, fit.residuals(fit.log_n, fit.speed), ".", color="0.2", markersize=4)
    below.axhline(0, color="tab:red")
    below.set(xlim=WINDOW, xlabel="Air wavelength at rest (Å)", ylabel="Residual / σ")
    masked = (N_II_6548 - measurement.mask, N_II_6548 + measurement.mask)
    for panel in (whole, close_up, below):
        panel.axvspan(*masked, color="tab:orange", alpha=0.15, linewidth=0, label="mask")
    close_up.legend(loc="upper left")
    figure.savefig(path, dpi=120)
