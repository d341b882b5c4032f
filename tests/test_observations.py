"""`read_spectrum`, the public way into the readers."""

import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.nddata import InverseVariance, StdDevUncertainty, VarianceUncertainty
from astropy.table import QTable, Table
from support import close

from hraman_cli import read_spectrum

FLAM = u.Unit("erg / (s cm2 Angstrom)")
WAVELENGTH = np.array([6500, 6501, 6503, 6510, 6511.5])
FLUX, ERROR = 1e-17 * np.array([3, -1, 4, 1, 5]), 1e-18 * np.array([1, 2, 3, 2, 1])


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv", "votable"])
@pytest.mark.parametrize(("name", "spread"), [("err", ERROR * FLAM), ("ivar", ERROR**-2)])
def test_the_rows_are_the_files_own_rising_and_in_angstrom(tmp_path, form, name, spread):
    table = QTable({"wave": (WAVELENGTH * u.AA).to(u.um), "flux": FLUX * FLAM, name: spread})
    table[::-1].write(tmp_path / "star", format=form)
    found = read_spectrum(tmp_path / "star")
    assert found.colnames == ["wavelength", "flux", "error"]
    close(found["wavelength"].to_value(u.AA), WAVELENGTH, rtol=1e-12)
    close(found["flux"].to_value(FLAM), FLUX, rtol=1e-12)
    close(found["error"].to_value(FLAM), ERROR, rtol=1e-12)


def test_a_bare_text_has_no_unit_and_no_errors_and_may_be_in_air(tmp_path):
    np.savetxt(tmp_path / "star.txt", [[6562.80, 2], [6583.45, 1]])
    found = read_spectrum(tmp_path / "star.txt", air=True)
    assert found.colnames == ["wavelength", "flux"]
    assert found["flux"].unit is None
    close(found["wavelength"].value, [6564.61, 6585.27], rtol=1e-6)  # H-alpha and [N II], as NIST gives them


def test_a_row_with_no_flux_is_left_out_and_no_error_is_made_up():
    table = Table({"wavelength": WAVELENGTH, "flux": [1, np.nan, 3, 4, 5], "error": [0.1, 0.2, 0, 0.4, 0.5]})
    found = read_spectrum(table)
    close(found["flux"], [1, 3, 4, 5], rtol=0)
    close(found["error"], [0.1, np.nan, 0.4, 0.5], rtol=0)


@pytest.mark.parametrize(
    "uncertainty",
    [
        StdDevUncertainty(ERROR),
        StdDevUncertainty((ERROR * FLAM).to("W / m3")),
        VarianceUncertainty(ERROR**2),
        InverseVariance(ERROR**-2),
    ],
)
def test_a_specutils_spectrum_keeps_its_errors(uncertainty):
    from specutils import Spectrum  # slow to import

    found = read_spectrum(Spectrum(spectral_axis=WAVELENGTH * u.AA, flux=FLUX * FLAM, uncertainty=uncertainty))
    close(found["error"].to_value(FLAM), ERROR, rtol=1e-12)


def two_orders(shift, errors=(0.1, 5)):
    """Fluxes of 10 and of 14, whose wavelengths overlap."""
    wavelength = np.append(np.arange(5000, 5012), np.arange(5008, 5020) + shift)
    return Table({"wavelength": wavelength, "flux": np.repeat([10.0, 14], 12), "error": np.repeat(errors, 12)})


def test_where_orders_overlap_each_row_keeps_its_own_flux_and_error():
    table = two_orders(0.5)
    found = read_spectrum(table)
    table.sort("wavelength")
    for name in table.colnames:
        close(found[name], table[name], rtol=0)


@pytest.mark.parametrize(
    ("errors", "flux", "error"),
    [((0.1, 5), 10.0016, 0.09998), ((3, 4), 11.44, 2.4), ((np.nan, 5), 14, 5), ((2, -1), 10, 2)],
)
def test_rows_of_one_wavelength_are_weighted_by_inverse_variance(errors, flux, error):
    found = read_spectrum(two_orders(0, errors))
    assert len(found) == 20
    close([found["flux"][10], found["error"][10]], [flux, error], rtol=1e-5)


def test_orders_with_no_errors_are_averaged():
    close(read_spectrum(two_orders(0.5)["wavelength", "flux"])["flux"][9:15], 12, rtol=1e-12)


def estimated(flux, wavelength=None):
    wavelength = 5000 + np.arange(len(flux)) / 10 if wavelength is None else wavelength
    with pytest.warns(UserWarning, match="errors are estimated"):
        return np.asarray(read_spectrum((wavelength, flux), estimate_errors=True)["error"])


@pytest.mark.parametrize("scale", [1e-17, 1e4])
def test_estimated_errors_follow_the_noise_and_not_the_lines_or_spikes(scale):
    random, pixel = np.random.default_rng(1), np.arange(6000)
    sigma = np.geomspace(0.1, 3, len(pixel)) * np.where(pixel < 4000, 1, 0.2)
    flux = random.normal(20 + 5 * np.sin(pixel / 100), sigma)
    flux += 300 * np.exp(-0.5 * ((pixel % 80 - 40) / 2) ** 2)
    flux[random.choice(pixel, 100)] += 1000
    ratio = (estimated(scale * flux) / scale / sigma)[np.abs(pixel - 4000) > 100]
    close([part.mean() for part in np.array_split(ratio, 4)], 1, rtol=0.08)
    assert ratio.std() < 0.16


@pytest.mark.parametrize("sigma_in_pixels", [3, 6, 15])
def test_a_blend_of_very_bright_lines_does_not_raise_the_estimate(sigma_in_pixels):
    pixel = np.arange(1500)
    blend = sum(
        height * np.exp(-0.5 * ((pixel - at) / sigma_in_pixels) ** 2) for at, height in ((700, 500), (745, 3e4))
    )
    close(estimated(np.random.default_rng(4).normal(10 + blend, 1)), 1, rtol=0.35)


def test_a_slope_over_uneven_steps_and_a_run_of_equal_fluxes_leave_the_estimate_alone():
    random = np.random.default_rng(2)
    wavelength = 5000 + np.cumsum(random.uniform(0.1, 2, 3000))
    flux = random.normal(30 * wavelength, 0.5)
    flux[1000:1500] = 0
    close(estimated(flux, wavelength).mean(), 0.5, rtol=0.05)


def test_errors_are_estimated_in_each_order_and_only_if_there_are_none():
    wavelength = np.append(np.arange(5000, 6000), np.arange(5000.5, 6000))
    error = estimated(np.random.default_rng(3).normal(10, np.repeat([0.1, 2], 1000)), wavelength)
    close([error[::2].mean(), error[1::2].mean()], [0.1, 2], rtol=0.08)
    close(read_spectrum(two_orders(0.5), estimate_errors=True)["error"][:8], 0.1, rtol=0)


@pytest.mark.parametrize("flux", [FLUX, np.ones(50), np.arange(2.0, 100, 2)])
def test_with_too_few_rows_or_no_noise_the_estimate_is_nan_with_a_warning(flux):
    with pytest.warns(UserWarning, match="Warning: the errors are NaN"):
        found = read_spectrum((5000 + np.arange(len(flux)), flux), estimate_errors=True)
    assert np.isnan(found["error"]).all()


def test_lists_of_unyt_quantities_keep_their_units():
    import unyt  # slow to import

    found = read_spectrum(([650 * unyt.nm, 0.651 * unyt.um], [2 * unyt.mJy, 0.003 * unyt.Jy]))
    close(found["wavelength"].to_value(u.AA), [6500, 6510], rtol=1e-12)
    close(found["flux"].to_value(u.mJy), [2, 3], rtol=1e-12)
    with pytest.raises(ValueError, match="must each be an array of numbers"):
        read_spectrum(([650 * unyt.nm, 651 * unyt.kg], [2, 3]))


def test_the_keywords_overrule_the_file(tmp_path):
    (path := tmp_path / "star.csv").write_text("a;b;c\n1;650,0;7,5\n2;651,0;8,5\n3;652,0;9,5\n")
    found = read_spectrum(path, column="b", unit=u.nm, flux_column=3, flux_unit="mJy", rows=(3, 4), decimal=",")
    close(found["wavelength"].value, [6510, 6520], rtol=1e-12)
    close(found["flux"].to_value(u.mJy), [8.5, 9.5], rtol=1e-12)


def test_the_notice_is_that_of_plot_with_pythons_names(cli):
    np.savetxt("star.txt", np.transpose([WAVELENGTH, FLUX]))
    cli("spectrum --range 6490 6520 -N 1e22 -o model.ecsv")
    of_plot = cli("plot model.ecsv --data star.txt -o model.png").err
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_spectrum("star.txt")
    (notice,) = (str(one.message) for one in caught)
    assert "5 rows from 6500 to 6511.5 Angstrom" in notice
    assert "5 rows from 6500 to 6511.5 Angstrom" in of_plot
    assert "--" not in notice


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ("missing.fits", {}, "missing.fits"),
        (None, {}, "`data`"),
        (3, {}, "`data` must be a file's name"),
        ((WAVELENGTH, FLUX), {"air": True, "vacuum": True}, "says the opposite"),
        (Table({"wavelength": WAVELENGTH, "mag": FLUX * u.mag}), {}, "magnitudes"),
    ],
)
def test_bad_input_is_refused(data, options, words):
    with pytest.raises(ValueError, match=words):
        read_spectrum(data, **options)
