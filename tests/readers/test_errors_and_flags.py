"""A spectrum's errors and flags are used rightly, or named as unused."""

import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.nddata import StdDevUncertainty, VarianceUncertainty
from astropy.table import Column, MaskedColumn, Table
from hypothesis import given
from hypothesis import strategies as st
from support import close

from hraman_cli import read_spectrum

pytestmark = pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyWarning")

WAVELENGTH = np.arange(5000.0, 5012)
FLUX, SIGMA = 10 + np.arange(12.0) % 3, 0.5 + np.arange(12) / 100
OTHER = 7.25 * SIGMA  # the errors of something else
IS_BAD = np.isin(np.arange(12), [4, 7])
AXIS = {"CRVAL1": 5000, "CDELT1": 1, "CRPIX1": 1, "CUNIT1": "Angstrom"}


def read(data, **keywords):
    """The spectrum, and all that was said of it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_spectrum(data, **keywords), " ".join(str(one.message) for one in caught)


def table(**columns):
    return Table({"wavelength": WAVELENGTH, **({} if "FLUX" in map(str.upper, columns) else {"flux": FLUX}), **columns})


def images(path, *hdus):
    """A FITS file from (name, pixels, cards) for each HDU."""
    made = [fits.ImageHDU(pixels, fits.Header(AXIS | cards), name) for name, pixels, cards in hdus]
    fits.HDUList([fits.PrimaryHDU(), *made]).writeto(path / "star.fits", overwrite=True)
    return path / "star.fits"


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        ({"fluxerr": SIGMA}, "fluxerr"),
        ({"e_flux": SIGMA}, "e_flux"),
        ({"std": SIGMA}, "std"),
        ({"error variance": SIGMA**2}, "error variance"),
        ({"inverse_variance": SIGMA**-2}, "inverse_variance"),
        ({"SYSERROR": OTHER, "STATERROR": SIGMA}, "STATERROR"),
        ({"err": OTHER, "flux_err": SIGMA, "wave_err": OTHER}, "flux_err"),
        ({"NET": FLUX, "NET_ERROR": OTHER, "ERROR": SIGMA}, "ERROR"),
        ({"err": OTHER * u.AA, "sigma": SIGMA}, "sigma"),
        ({"z": Column(SIGMA, meta={"ucd": "stat.error;phot.flux"})}, "z"),
        ({"flux": FLUX * u.Jy, "error": 1e3 * SIGMA * u.mJy}, "error"),
        ({"flux": FLUX * u.Jy, "error": (1e3 * SIGMA * u.mJy) ** 2}, "error"),
        ({"flux": FLUX * u.Jy, "ivar": (1e3 * SIGMA * u.mJy) ** -2}, "ivar"),
        ({"flux": FLUX * u.Jy, "var": SIGMA**2 * u.Jy}, "var"),
        ({"flux": FLUX * u.adu, "var": (SIGMA * u.adu) ** 2}, "var"),
    ],
    ids=lambda given: " ".join(given) if isinstance(given, dict) else "",
)
def test_an_error_that_the_file_marks_is_used_and_named(columns, name):
    found, said = read(table(**columns))
    close(np.asarray(found["error"]), SIGMA, rtol=1e-12)
    assert f"The errors are '{name}'" in said


@pytest.mark.parametrize(
    ("columns", "flux", "has_errors"),
    [
        ({"flux": FLUX, "err": OTHER, "norm_flux": FLUX}, "norm_flux", False),
        ({"norm_flux": FLUX, "err": SIGMA}, None, True),
        ({"counts": FLUX, "err": SIGMA, "sky": FLUX}, "counts", True),
        ({"counts": FLUX, "err": OTHER, "sky": FLUX}, "sky", False),
        ({"FLUX": FLUX, "ERR": OTHER, "FLUX_REDUCED": FLUX, "ERR_REDUCED": SIGMA}, "FLUX_REDUCED", True),
        ({"OPT_FLAM": FLUX, "OPT_FLAM_SIG": OTHER, "OPT_COUNTS": FLUX, "OPT_COUNTS_SIG": SIGMA}, "OPT_COUNTS", True),
        ({"OPT_FLAM": FLUX, "OPT_COUNTS": FLUX, "OPT_COUNTS_SIG": OTHER}, "OPT_FLAM", False),
        ({"flux": FLUX, "wobble": OTHER}, None, False),
        ({"flux": FLUX, "rel_err": OTHER}, None, False),
        ({"log_flux": np.log10(FLUX), "log_flux_err": SIGMA / FLUX / np.log(10)}, None, True),
        ({"log_flux": np.log10(FLUX), "err": OTHER}, None, False),
    ],
    ids=lambda given: " ".join(given) if isinstance(given, dict) else str(given),
)
def test_a_flux_takes_only_its_own_errors_and_others_are_named(columns, flux, has_errors):
    found, said = read(Table({"wavelength": WAVELENGTH, **columns}), flux_column=flux)
    if has_errors:
        close(np.asarray(found["error"]), SIGMA, rtol=1e-12)
    else:
        assert "error" not in found.colnames
        (unused,) = (name for name, values in columns.items() if values is OTHER)
        assert unused in said.partition("`error_column` could name")[2]


def test_a_second_error_is_named_as_unused():
    assert "unless `error_column` names one: SYSERROR" in read(table(STATERROR=SIGMA, SYSERROR=OTHER))[1]


def test_the_keywords_overrule_the_file():
    both = table(err=OTHER, wobble=SIGMA**-2)
    close(read(both, error_column=4, error_kind="inverse-variance")[0]["error"], SIGMA, rtol=1e-12)
    close(read(table(variance=SIGMA), error_kind="deviation")[0]["error"], SIGMA, rtol=1e-12)
    assert read(both, error_column="none")[0].colnames == ["wavelength", "flux"]


def test_errors_follow_a_unit_of_flux_that_the_user_corrects():
    found, _ = read(table(flux=FLUX * u.Jy, error=SIGMA * u.Jy), flux_unit="mJy")
    close(found["error"].to_value(u.mJy), SIGMA, rtol=1e-12)


MUSE_UNIT = "10**(-20)*erg/s/cm**2/Angstrom"


@pytest.mark.parametrize(
    "hdus",
    [
        [("DATA", FLUX, {"ERRDATA": "STAT", "BUNIT": MUSE_UNIT}), ("STAT", SIGMA**2, {"BUNIT": f"({MUSE_UNIT})**2"})],
        [("SCI", FLUX, {}), ("ERR", SIGMA**2, {"HDUCLAS3": "MSE"})],
        [("SCI", FLUX, {}), ("ERR", 1 / SIGMA, {"HDUCLAS3": "INVRMSE"})],
        [("SCI", FLUX, {"BUNIT": "Jy"}), ("UNCERT", SIGMA**2, {"UTYPE": "VarianceUncertainty"})],
        [("FLUX", FLUX, {}), ("IVAR", SIGMA**-2, {})],
        [("FLUX", FLUX, {"BUNIT": "Jy"}), ("IVAR", 1e-6 * SIGMA**-2, {"BUNIT": "mJy-2"}), ("WAVE", WAVELENGTH, {})],
        [("SCI", FLUX, {"EXTVER": 2}), ("ERR", OTHER, {"EXTVER": 1}), ("ERR", SIGMA, {"EXTVER": 2})],
        [("SCI", FLUX, {}), ("ERR", OTHER, {"SCIDATA": "SKY"}), ("SKY", FLUX, {}), ("SIGMA", SIGMA, {})],
        [("", np.array([FLUX, FLUX, SIGMA]), {"BANDID1": "spectrum - weights variance", "BANDID3": "sigma - fit"})],
    ],
    ids=lambda hdus: " ".join(name for name, *_ in hdus),
)
def test_the_errors_of_an_image_are_found_in_its_other_hdus_or_bands(tmp_path, hdus):
    close(np.asarray(read(images(tmp_path, *hdus), hdu=1)[0]["error"]), SIGMA, rtol=1e-12)


def test_irafs_sigma_goes_with_the_first_band_alone(tmp_path):
    bands = images(tmp_path, ("SCI", np.array([FLUX, FLUX, OTHER]), {"BANDID1": "spectrum", "BANDID3": "sigma"}))
    found, said = read(bands, flux_column="row2")
    assert "error" not in found.colnames
    assert "could name row3" in said


def test_a_row_of_one_arm_takes_that_row_of_that_arms_errors_and_flags(tmp_path):
    hdus = []
    for arm, sigma, flags in (("B", OTHER, np.zeros(12)), ("R", SIGMA, IS_BAD)):
        hdus += [(f"{arm}_WAVELENGTH", WAVELENGTH, {}), (f"{arm}_FLUX", np.array([2 * FLUX, 3 * FLUX, FLUX]), {})]
        hdus += [(f"{arm}_IVAR", np.array([OTHER, OTHER, sigma]) ** -2, {})]
        hdus += [(f"{arm}_MASK", np.array([~IS_BAD, ~IS_BAD, flags], np.int32), {})]
    found, _ = read(images(tmp_path, *hdus), hdu="R_FLUX", flux_column="row3")
    close([found["flux"], found["error"]], [FLUX[~IS_BAD], SIGMA[~IS_BAD]], rtol=1e-12)


@pytest.mark.parametrize("form", ["fits", "ascii.ecsv", "ascii.csv", "votable"])
@pytest.mark.parametrize(
    "flags", [{"DQ": 16 * IS_BAD}, {"mask": IS_BAD}, {"QUAL": -1.0 * IS_BAD}, {"flag": np.where(IS_BAD, "bad", "0")}]
)
def test_a_lone_column_of_flags_leaves_out_its_rows(tmp_path, form, flags):
    table(err=SIGMA, **flags).write(tmp_path / "star", format=form)
    found, said = read(tmp_path / "star")
    close([found["flux"], found["error"]], [FLUX[~IS_BAD], SIGMA[~IS_BAD]], rtol=1e-12)
    assert f"The flags in '{next(iter(flags))}' leave out 2 rows" in said
    assert len(read(tmp_path / "star", flag_column="none")[0]) == 12


@pytest.mark.parametrize(
    ("flags", "choice"),
    [
        ({"mask": ~IS_BAD}, "~mask"),
        ({"and_mask": 1 * IS_BAD, "or_mask": 1 * IS_BAD}, "or_mask"),
        ({"ok": ~IS_BAD}, "~ok"),
    ],
)
def test_doubtful_flags_are_named_and_used_only_on_request(flags, choice):
    found, said = read(table(err=SIGMA, **flags))
    assert len(found) == 12
    assert "`flag_column`" in said
    assert all(name in said for name in flags)
    close(read(table(err=SIGMA, **flags), flag_column=choice)[0]["flux"], FLUX[~IS_BAD], rtol=0)


def test_the_mask_of_a_column_of_errors_flags_no_rows(tmp_path):
    table(err=MaskedColumn(SIGMA, mask=IS_BAD)).write(tmp_path / "star.fits", serialize_method="data_mask")
    close(read(tmp_path / "star.fits")[0]["error"], np.where(IS_BAD, np.nan, SIGMA), rtol=1e-12)


@pytest.mark.parametrize("form", ["tabular-fits", "wcs1d-fits", None])
def test_a_spectrum_of_specutils_keeps_its_mask_and_its_errors(tmp_path, form):
    from astropy.wcs import WCS
    from specutils import Spectrum  # slow to import

    wcs = WCS(fits.Header(AXIS | {"CTYPE1": "WAVE"}))
    data = Spectrum(flux=FLUX * u.Jy, wcs=wcs, uncertainty=VarianceUncertainty(SIGMA**2), mask=IS_BAD)
    if form:
        data.write(tmp_path / "star.fits", format=form)
        data = tmp_path / "star.fits"
    close(read(data)[0]["error"].value, SIGMA[~IS_BAD], rtol=1e-6)
    close(read(data, flag_column="none")[0]["flux"].value, FLUX, rtol=1e-6)


def test_a_mask_in_memory_counts_even_if_it_covers_most_rows():
    from specutils import Spectrum

    data = Spectrum(FLUX * u.Jy, WAVELENGTH * u.AA, uncertainty=StdDevUncertainty(SIGMA), mask=~IS_BAD)
    close(read(data)[0]["error"].value, SIGMA[IS_BAD], rtol=1e-12)


UNUSABLE = [
    ({"variance": -SIGMA}, "negative in every row"),
    ({"flux": FLUX * u.Jy, "error": SIGMA * u.kg}, "fits no kind of error"),
    ({"error": SIGMA * u.percent}, "fits no kind of error"),
    ({"error": np.ones((12, 3))}, "one real number for each wavelength"),
]


@pytest.mark.parametrize(("columns", "words"), UNUSABLE)
def test_unusable_errors_are_refused_if_asked_for_and_else_set_aside_with_a_warning(columns, words):
    with pytest.raises(ValueError, match=words):
        read_spectrum(table(**columns), error_column=3)
    found, said = read(table(**columns))
    assert found.colnames == ["wavelength", "flux"]
    assert words in said.partition("Warning: the errors aren't used")[2]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"error_column": "sigma"}, "`error_column`: it has no column 'sigma'"),
        ({"flag_column": "~dq"}, "`flag_column`: it has no column 'dq'"),
        ({"error_column": "flux"}, "is its flux"),
        ({"flag_column": "ones"}, "leave no rows"),
        ({"flag_column": "cube"}, "one flag for each wavelength"),
        ({"error_kind": "variance"}, "Name one with `error_column`"),
        ({"error_kind": "variance", "error_column": "none"}, "drop one"),
        ({"error_kind": "sigma"}, "must be one of 'deviation'"),
    ],
)
def test_bad_keywords_are_refused(keywords, words):
    with pytest.raises(ValueError, match=words):
        read_spectrum(table(ones=np.ones(12), cube=np.ones((12, 2))), **keywords)


def test_an_hdu_of_another_length_is_refused(tmp_path):
    with pytest.raises(ValueError, match="only if it has the shape of the flux"):
        read_spectrum(images(tmp_path, ("SCI", FLUX, {}), ("ERR", SIGMA[:5], {})), error_column="ERR")


def test_plot_takes_the_same_options(cli):
    table(wobble=SIGMA**2, ok=1 * ~IS_BAD).write("star.csv")
    cli("spectrum --range 4990 5020 -N 1e22 -o model.ecsv")
    result = cli(
        "plot model.ecsv --data star.csv --error-column wobble --error-kind variance --flag-column ~ok -o a.png"
    )
    assert "The errors are 'wobble', as variances. The flags in 'ok' leave out 2 rows." in result.err
    assert cli("plot model.ecsv --error-column wobble -o a.png").refused("only be used with --data")


@given(
    seed=st.integers(0, 1000),
    form=st.sampled_from(["fits", "ascii.ecsv", "votable", "ascii.ipac", None]),
    order=st.sampled_from(["rising", "falling", "shuffled", "in orders"]),
    axis_unit=st.sampled_from([u.AA, u.nm, u.THz]),
    error_unit=st.sampled_from([u.Jy, u.mJy]),
    kind=st.sampled_from([("err", 1), ("variance", 2), ("ivar", -2)]),
)
def test_each_row_comes_back_with_its_own_flux_and_error(tmp_path, seed, form, order, axis_unit, error_unit, kind):
    random = np.random.default_rng(seed)
    wavelength = 5000 + np.cumsum(random.uniform(0.5, 1.5, 30))
    flux, sigma, is_bad = random.normal(5, 2, 30), random.uniform(0.1, 3, 30), np.arange(30) % 7 == seed % 7
    rows = {"rising": np.arange(30), "falling": np.arange(30)[::-1], "shuffled": random.permutation(30)}
    rows["in orders"] = np.argsort(np.arange(30) % 3, kind="stable")
    columns = {"freq" if axis_unit == u.THz else "wave": (wavelength * u.AA).to(axis_unit, u.spectral())}
    columns |= {"flux": flux * u.Jy, kind[0]: (sigma * u.Jy).to(error_unit) ** kind[1], "dq": 4 * is_bad}
    data = Table(columns)[rows[order]]
    if form:
        data.write(tmp_path / "star", format=form, overwrite=True)
    found = read_spectrum(tmp_path / "star" if form else data)
    for name, expected in (("wavelength", wavelength), ("flux", flux), ("error", sigma)):
        close(found[name].value, expected[~is_bad], rtol=1e-12)
