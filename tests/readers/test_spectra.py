"""Spectra as observatories write them: their HDUs, axes, logarithms, gaps and orders."""

import numpy as np
import pytest
from astropy.io import fits, votable
from astropy.table import Table
from astropy.wcs import WCS
from support import close

import hraman_cli

FLAM = "erg/s/cm2/A"


def save(*hdus):
    fits.HDUList([*[fits.PrimaryHDU()] * (not isinstance(hdus[0], fits.PrimaryHDU)), *hdus]).writeto("in.fits")
    return "in.fits"


def table(name, **columns):
    hdu = fits.table_to_hdu(Table(columns, units={key: "Jy" for key in columns if key == "flux"}))
    hdu.name = name
    return hdu


def image(data, kind=fits.PrimaryHDU, **cards):
    return kind(np.array(data), fits.Header(list(cards.items())))


def wavelengths(cli, *options):
    return cli("xsec --n-max 1 -i", *options).table["wavelength"].tolist()


def incident(cli, at, *options):
    result = cli(f"spectrum {at} -N 1e22 --incident", *options)
    return result.table["incident"].tolist(), result.err


@pytest.mark.filterwarnings("ignore::astropy.wcs.FITSFixedWarning")
@pytest.mark.parametrize(
    "cards",
    [
        {"CTYPE1": "WAVE", "CRVAL1": 1e-7, "PC1_1": 1e-9},
        {"CTYPE1": "WAVE-LOG", "CRVAL1": 100.0, "CDELT1": 2.0, "PC1_1": 0.5, "CUNIT1": "nm"},
        {"CTYPE1": "WAVE", "CRVAL1": 1e3, "CDELT1": 7.0, "CD1_1": -2.0, "CUNIT1": "Angstrom"},
        {"CTYPE1": "WAVN", "CRVAL1": 1e7, "CDELT1": 1e5},
    ],
)
def test_an_axis_is_what_astropys_wcs_makes_of_it(cli, cards):
    hdu = image(np.ones(5), CRPIX1=2.5, **cards)
    expected = WCS(hdu.header).pixel_to_world(np.arange(5)).to_value("Angstrom")
    close(wavelengths(cli, save(hdu)), expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        ({"CTYPE1": "MULTISPE", "WAT2_001": 'spec1 = "1 1 2 5000. 1. 4 0. 1. 2. 1. 0. 1 2 1 4"'}, "polynomial"),
        ({"CTYPE1": "VRAD", "CRVAL1": 0, "CDELT1": 1}, "velocity"),
        ({"CTYPE1": "PIXEL", "CRVAL1": 1, "CDELT1": 1}, "pixels"),
    ],
)
def test_an_axis_that_cannot_be_read_is_named_and_no_line_list_takes_its_place(cli, cards, cause):
    path = save(image(np.ones(4), **cards), table("LINES", wave=[5000.0]))
    assert cli("xsec -i", path).refused(cause, "--hdu")
    assert wavelengths(cli, path, "--hdu LINES") == [5000]


def test_logarithmic_multispec_with_a_redshift(cli):
    hdu = image(np.ones((2, 1, 3)), CTYPE1="MULTISPE", WAT2_001='spec1 = "1 1 1 3. 1. 3 1. 1. 2."')
    close(wavelengths(cli, save(hdu)), [500, 5000, 50000], rtol=1e-14)


def test_a_section_of_a_multispec_image_starts_further_in(cli):
    """IRAF's logical pixel is LTM × the physical one + LTV. So with LTV1 = −10, pixel 1 is the original's 11th."""
    hdu = image(np.ones(3), CTYPE1="MULTISPE", LTV1=-10, WAT2_001='spec1 = "1 1 0 5000. 2. 100 0. 1. 2."')
    assert wavelengths(cli, save(hdu)) == [5020, 5022, 5024]


def test_iue_high_dispersion_starts_at_its_own_pixel(cli):
    rows = {"NPOINTS": [2, 3], "WAVELENGTH": [1030.0, 1040], "STARTPIX": [2, 1], "DELTAW": [0.5, 1]}
    path = save(table("MEHI", **rows, flux=[[0.0, 1, 2, 0], [3, 4, 5, 0]]))
    assert wavelengths(cli, path) == [1030, 1030.5, 1040, 1041, 1042]
    assert incident(cli, "1030.5 1042", path)[0] == [2, 5]


def test_a_wavelength_image_finds_its_flux_and_weights(cli):
    path = save(
        table("EXP_FIBERMAP", LAMBDA_REF=[5400.0], FLUX_G=[1.0]),
        image([1020.0, 1030, 1040], fits.ImageHDU, EXTNAME="B_WAVELENGTH", BUNIT="Angstrom"),
        image([[2.0, 99, 2]], fits.ImageHDU, EXTNAME="B_FLUX", BUNIT=FLAM),
        image([[1.0, 0, 1]], fits.ImageHDU, EXTNAME="B_IVAR"),
    )
    flux, said = incident(cli, 1030, path)
    assert flux == [2]
    assert "EXP_FIBERMAP" not in said
    assert "'ivar' marks as empty" in said


def test_of_many_spectra_in_an_image_none_is_the_flux(cli):
    path = save(image(np.arange(20.0)[:, None] * np.ones(3), CRVAL1=1000, CDELT1=50, CRPIX1=1, BUNIT=FLAM))
    assert cli("spectrum 1030 -N 1e22 --incident", path).refused("row1 = 0, row2 = 1", "--flux-column")
    assert incident(cli, 1030, path, "--flux-column row6")[0] == [5]


def test_blank_pixels_of_an_unsigned_image_are_no_numbers(cli):
    hdu = image(np.array([5, 0, 5], "u2"), CRVAL1=1020, CDELT1=10, CRPIX1=1, BUNIT=FLAM)
    hdu.header["BLANK"] = -32768
    assert incident(cli, 1030, save(hdu))[0] == [5]


def test_several_hdus_join_their_rows_their_kept_columns_and_their_fluxes(cli):
    red = table("RED", wave_nm=[110.0, 120], flux=[3000.0, 3000], note=["x", "long"], more=[1, 2])
    red.columns["flux"].unit = "mJy"
    path = save(table("BLUE", wave_A=[900.0, 1000], flux=[1.0, 1], note=["a", "b"]), red)
    joined = cli("xsec -i", path, "--hdu red,1 --keep note").table
    assert joined["wavelength"].tolist() == [1100, 1200, 900, 1000]
    assert joined["note"].tolist() == [
        "x",
        "long",
        "a",
        "b",
    ]
    assert cli("xsec -i", path, "--hdu 1,2 --keep flux").refused("'Jy' and in 'mJy'", "--keep none")
    flux, said = incident(cli, "950 1150 6825", path, "--hdu BLUE,RED")
    assert flux == [1, 3, 0]
    assert "gaps" in said
    assert "complete" not in said


def test_hdu_picks_a_votables_table(cli):
    file = votable.from_table(Table({"wave": [1000.0]}), table_id="blue")
    file.resources.extend(votable.from_table(Table({"wave": [2000.0]}), table_id="red").resources)
    file.to_xml("in.vot")
    assert "skipped table 1 red" in cli("xsec -i in.vot").err
    assert [wavelengths(cli, "in.vot --hdu", name) for name in ("red", "1,0")] == [[2000], [2000, 1000]]


def write(header, *columns):
    np.savetxt("in.csv", np.column_stack(columns), delimiter=",", header=header, comments="")
    return "in.csv"


@pytest.mark.parametrize(
    ("header", "options", "value"),
    [
        ("wave,log10(flux) [Jy]", "", -2),
        ("wave,logFlux [Jy]", "", -2),
        ("wave,ln flux [Jy]", "", np.log(0.01)),
        ("wave,flux [dex(Jy)]", "", -2),
        ("wave,flux", "--flux-unit log(Jy)", -2),
        ("# flux in Jy\nwave,flux", "", 0.01),
    ],
)
def test_a_flux_is_what_its_name_or_unit_says(cli, header, options, value):
    close(incident(cli, 1000, write(header, [900, 1100], [value] * 2), options)[0], 0.01, rtol=1e-14)


def test_logarithms_that_nothing_marks_get_a_warning(cli):
    assert "log(UNIT)" in incident(cli, 1000, write("wave,flux [Jy]", [900, 1100], [-12, -13]))[1]


@pytest.mark.parametrize("labelled", [False, True])
def test_overlapping_orders_are_averaged_and_make_no_saw(cli, labelled):
    wavelength = np.append(np.arange(1020.0, 1036), np.arange(1028.5, 1045))
    order = np.append(np.ones(16), np.full(17, 2))
    rows = np.argsort(wavelength) if labelled else slice(None)
    path = write(f"wave,flux [Jy],{'order' if labelled else 'x'}", wavelength[rows], order[rows], order[rows])
    flux, said = incident(cli, "1025 1030 1030.25 1030.5 1040", path)
    assert flux == [1, 1.5, 1.5, 1.5, 2]
    assert "overlap" in said


@pytest.mark.parametrize(
    ("flux", "weight", "words"),
    [
        ([0, 0, 0, 1, 1], [1] * 5, "counts as 0"),
        ([1, 1, 7, 1, 1], [1, 1, 0, 1, 1], "gaps"),
        ([1, 1, np.nan, 1, 1], [0] * 5, "gaps"),
    ],
)
def test_raman_light_from_a_gap_gets_a_warning(cli, flux, weight, words):
    said = incident(cli, 6825, write("wave,flux [Jy],weight", [1000, 1020, 1030, 1040, 1060], flux, weight))[1]
    assert "Warning" in said
    assert words in said
    assert "complete" not in said


def test_a_gap_elsewhere_leaves_the_raman_light_complete(cli):
    said = incident(cli, 6825, write("wave,flux [Jy]", [900, 950, 1000, 1100], [1, np.nan, 1, 1]))[1]
    assert "Warning" not in said
    assert "complete" in said


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("cards", "in_air"),
    [
        ({"CTYPE1": "Wavelength (air)"}, True),
        ({"CTYPE1": "AWAV"}, True),
        ({"CTYPE1": "LINEAR", "VACUUM": False}, True),
        ({"CTYPE1": "LINEAR", "COMMENT": "The wavelengths are in air."}, True),
        ({"CTYPE1": "LINEAR", "CNAME1": "Air wavelength"}, True),
        ({"CTYPE1": "LINEAR"}, False),
    ],
)
def test_a_specutils_spectrum_has_the_medium_of_its_file(tmp_path, cards, in_air):
    from specutils import Spectrum

    axis = {"CRVAL1": 6562.740, "CRPIX1": 1, "CDELT1": 1.0, "CUNIT1": "Angstrom", "BUNIT": "Jy"}
    fits.writeto(path := tmp_path / "star.fits", np.ones(3), fits.Header(list((axis | cards).items())))
    for given in (path, Spectrum.read(path, format="wcs1d-fits")):
        close(hraman_cli.xsec(input=given)["wavelength"][0], 6564.553 if in_air else 6562.740, rtol=1e-7)
