"""Spectra that a Python caller holds in memory."""

from types import SimpleNamespace

import astropy.units as u
import numpy as np
import pytest
import xarray as xr
from astropy.table import QTable, Table
from support import close

import hraman_cli as hraman


def test_tables_spectra_and_pairs_are_read_as_a_file_is(tmp_path):
    wavelength = np.geomspace(90, 800, 50) * u.nm
    flux = wavelength.value**-1.5 * u.mJy
    table = QTable({"wave": wavelength, "flux": flux})
    table.write(tmp_path / "star.ecsv")
    spectrum = SimpleNamespace(spectral_axis=wavelength.to(u.THz, u.spectral()), flux=flux, mask=None)
    expected = hraman.spectrum([6500, 6600], log_n=22, incident=tmp_path / "star.ecsv")["total"]
    pairs = (wavelength, flux), (list(wavelength.to_value(u.AA)), flux), (xr.DataArray(wavelength), xr.DataArray(flux))
    for form in (table, Table(table), spectrum, *pairs):
        found = hraman.spectrum([6500, 6600], log_n=22, incident=form)["total"]
        close((found / expected).to(""), 1, rtol=1e-12)
    for form in (table, spectrum):
        kept = hraman.xsec(input=form, keep="flux")
        close([kept["wavelength"].value, kept["flux"].value], [wavelength.to_value(u.AA), flux.value], rtol=1e-12)


def test_a_spectrums_mask_leaves_rows_out():
    spectrum = SimpleNamespace(
        spectral_axis=[900, 1020, 7000] * u.AA, flux=[1, 99, 1] * u.Jy, mask=[False, True, False]
    )
    close(hraman.spectrum(1020, log_n=22, incident=spectrum)["incident"], 1, rtol=1e-14)


@pytest.mark.parametrize(
    ("incident", "words"),
    [(([1e3, 2e3], [1, 2, 3]), "shapes"), (([1e3, 2e3], [1, 2]), "flux_unit"), (5, "a pair"), (("a", "b"), "numbers")],
)
def test_a_wrong_object_is_refused(incident, words):
    with pytest.raises(ValueError, match=words):
        hraman.spectrum(6500, log_n=22, incident=incident)


def test_a_spectrum_keeps_its_air_and_its_weights_as_its_file_does(tmp_path):
    from astropy.io import fits
    from astropy.nddata import InverseVariance
    from specutils import Spectrum

    cards = {"CUNIT1": "Angstrom", "CRVAL1": 6562.740, "CDELT1": 1.0, "CRPIX1": 1, "BUNIT": "Jy"}
    for medium in ({"CTYPE1": "AWAV"}, {"CTYPE1": "WAVE", "VACUUM": False}):
        fits.PrimaryHDU(np.ones(4), fits.Header((cards | medium).items())).writeto(tmp_path / "a.fits", overwrite=True)
        spectrum = Spectrum.read(tmp_path / "a.fits", format="wcs1d-fits")
        close(hraman.xsec(input=spectrum)["wavelength"][0], 6564.553, rtol=1e-7)
    weights = InverseVariance([[1, 0, 1]])
    spectrum = Spectrum(spectral_axis=[900, 1020, 7000] * u.AA, flux=[[1, 99, 1]] * u.Jy, uncertainty=weights)
    close(hraman.spectrum(1020, log_n=22, incident=spectrum)["incident"], 1, rtol=1e-14)
