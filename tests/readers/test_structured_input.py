"""FITS, VOTable, ECSV, IPAC and CDS input; incident spectra; and damaged files of every kind."""

import gzip
import io
import re
from functools import cache
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from hypothesis import given, settings
from hypothesis import strategies as st
from support import LIMIT, ROOT, close

import hraman_cli
from hraman_cli.readers.formats import raw

RIGHT = np.array([1000.0, 1010, 1020, 1030])
CDS = """\
Title: A few lines
================================================================================
Byte-by-byte Description of file: lines.dat
--------------------------------------------------------------------------------
   Bytes Format Units   Label  Explanations
--------------------------------------------------------------------------------
   1-  5 A5     ---     Ion    Species
   7- 12 F6.1   0.1nm   lambda Rest wavelength
--------------------------------------------------------------------------------
O VI  1000.0
C II  1010.0
He II 1020.0
O I   1030.0
"""


def as_fits(*hdus):
    file = io.BytesIO()
    fits.HDUList([*[fits.PrimaryHDU()] * (not isinstance(hdus[0], fits.PrimaryHDU)), *hdus]).writeto(file)
    return file.getvalue()


def binary_table(*columns, **options):
    return fits.BinTableHDU.from_columns(
        [fits.Column(name, form, unit, array=array) for name, form, unit, array in columns], **options
    )


def image(shape=(4,), **cards):
    return fits.PrimaryHDU(
        np.ones(shape, "f4"), fits.Header([(key.replace("__", "-"), value) for key, value in cards.items()])
    )


def written(format_name, **meta):
    table = Table({"name": list("abcd"), "x": RIGHT / 10 * u.nm})
    table["x"].meta.update(meta)
    file = io.BytesIO() if format_name == "votable" else io.StringIO()
    table.write(file, format=format_name)
    return file.getvalue() if format_name == "votable" else file.getvalue().encode()


@cache
def samples():
    log_step = np.log10(1.01)
    geometric = 1000 * 1.01 ** np.arange(4)
    rows = RIGHT.reshape(2, 2)
    return {
        "ecsv": (written("ascii.ecsv"), RIGHT),
        "ipac": (written("ascii.ipac"), RIGHT),
        "votable": (written("votable", ucd="em.wl"), RIGHT),
        "votable with wide text": (
            re.sub(
                rb'(arraysize="1" )?datatype="unicodeChar"', b'arraysize="4000*" datatype="char"', written("votable")
            ),
            RIGHT,
        ),
        "cds": (CDS.encode(), RIGHT),
        "fits table": (as_fits(binary_table(("WAVELENGTH", "E", "ANGSTROMS", RIGHT))), RIGHT),
        "fits ascii table": (
            as_fits(fits.TableHDU.from_columns([fits.Column("WAVE", "F8.2", "nm", array=RIGHT / 10)])),
            RIGHT,
        ),
        "one row of arrays": (as_fits(binary_table(("WAVE", "4D", "", [RIGHT]))), RIGHT),
        "rows of arrays": (
            as_fits(binary_table(("ORDER", "J", "", [1, 2]), ("WAVE", "2D", "", rows))),
            RIGHT,
        ),
        "arrays of any length": (as_fits(binary_table(("WAVE", "PD()", "", [RIGHT[:1], RIGHT[1:]]))), RIGHT),
        "loglam": (
            as_fits(binary_table(("flux", "E", "", RIGHT), ("loglam", "D", "", np.log10(RIGHT)))),
            RIGHT,
        ),
        "the first hdu with an axis": (
            as_fits(binary_table(("RA", "D", "deg", [1.0])), binary_table(("WL", "D", "", RIGHT))),
            RIGHT,
        ),
        "linear image": (as_fits(image(CRVAL1=102, CDELT1=1, CRPIX1=3, CUNIT1="nm")), RIGHT),
        "image of one row": (as_fits(image((1, 1, 4), CRVAL1=1000, CD1_1=10, CTYPE1="LINEAR")), RIGHT),
        "iraf logarithm": (
            as_fits(image(CRVAL1=3, CD1_1=log_step, DC__FLAG=1, WAT1_001="label=Wavelength units=Angstroms")),
            geometric,
        ),
        "standard logarithm": (
            as_fits(image(CRVAL1=1000, CDELT1=1000 * np.log(1.01), CTYPE1="WAVE-LOG", CUNIT1="Angstrom")),
            geometric,
        ),
        "sdss": (as_fits(image(COEFF0=3, COEFF1=log_step)), geometric),
        "frequency": (
            as_fits(image((2,), CRVAL1=2.99792458e15, CDELT1=2.99792458e15, CTYPE1="FREQ")),
            [1000, 500],
        ),
    }


def write(content):
    Path("input.txt").write_bytes(content)  # the suffix misleads on purpose
    return "xsec --n-max 1 -i input.txt"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("form", samples())
def test_each_format_is_known_by_its_content(cli, form, pack):
    content, expected = samples()[form]
    close(cli(write(pack(content))).table["wavelength"], expected, rtol=1e-13)


def test_an_axis_in_air_is_converted_with_a_notice(cli):
    result = cli(write(as_fits(image((1,), CRVAL1=6562.740, CDELT1=1, CTYPE1="AWAV", CUNIT1="Angstrom"))))
    close(result.table["wavelength"], 6564.553, rtol=1e-7)
    assert "air" in result.err


def test_hdu_chooses_by_name_or_number(cli):
    call = write(
        as_fits(binary_table(("WAVE", "D", "", [1000.0])), binary_table(("WAVE", "D", "", [2000.0]), name="RED"))
    )
    assert [cli(call, option).table["wavelength"][0] for option in ("", "--hdu 2", "--hdu red")] == [
        1000,
        2000,
        2000,
    ]
    assert cli(call, "--hdu 7").refused("2 RED")
    assert cli(call, "--hdu 0").refused("HDU 0")


def test_a_scalar_is_carried_to_each_value_of_its_row(cli):
    assert cli(write(samples()["rows of arrays"][0]), "--keep order").table["ORDER"].tolist() == [1, 1, 2, 2]


@pytest.mark.parametrize("source", ["in.ecsv", "in.fits", "in.vot"])
@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot"])
def test_typed_columns_keep_their_values_and_units(cli, source, suffix):
    columns = {
        "wavelength": [1030.0, 1040],
        "big": [2**62 + 1, -1],
        "flag": [True, False],
        "flux": [1.5, 2] * u.Jy,
        "code": ["01", "2"],
    }
    Table(columns | {"gaps": MaskedColumn([1, 2], mask=[True, False])}).write(
        source, format="votable" if "vot" in source else None
    )
    assert cli(f"xsec -i {source} --keep all -o out.{suffix}").status == 0
    table = Table.read(f"out.{suffix}", format="votable" if suffix == "vot" else None)
    assert [list(table[name]) for name in ("big", "flag", "flux", "code")] == [
        [2**62 + 1, -1],
        [True, False],
        [1.5, 2],
        ["01", "2"],
    ]
    assert table["flux"].unit == u.Jy
    assert np.isnan(np.ma.filled(table["gaps"], np.nan)).tolist() == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda: samples()["fits table"][0][: 2 * 2880 + 8], "cut short"),
        (lambda: samples()["fits table"][0].replace(b"=                    2", b"=             99999999"), "HDU 1"),
        (lambda: samples()["fits table"][0].replace(b"=                    4", b"=                 -720", 1), "HDU 1"),
        (lambda: as_fits(image((3, 3))), "no table or one-dimensional image"),
        (lambda: as_fits(image(CRVAL1=1000, CDELT1=1, CTYPE1="WAVE-TAB")), "neither linear"),
        (lambda: samples()["ipac"][0].replace(b"101.0", b"1o1.0"), "line 6"),
        (lambda: samples()["cds"][0].replace(b"1010.0", b"1o10.0"), "line 11"),
        (lambda: samples()["ecsv"][0].replace(b"101.0", b"1o1.0"), "line 9"),
        (lambda: samples()["votable"][0].replace(b"101", b"1o1"), "has '1o1', which isn't a number"),
        (lambda: samples()["votable"][0].replace(b"<TABLE>", b'<TABLE nrows="99999999999">'), "claims more"),
        (
            lambda: samples()["votable"][0].replace(
                b"<TABLEDATA>", b'<BINARY><STREAM href="other.bin"/></BINARY><TABLEDATA>'
            ),
            "links",
        ),
    ],
)
def test_a_damaged_file_is_refused(cli, damage, words):
    assert cli(write(damage())).refused(words)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limits_count_what_is_unpacked(cli, monkeypatch, pack):
    assert raw.MAX_INPUT_ROWS > 10**7
    assert raw.MAX_BYTES > 10**7 * 250  # ten million rows of the widest usual table
    assert cli(write(pack(b"1" * 10**7))).refused("one row to a line")
    for name, limit, words in (("MAX_INPUT_ROWS", 1000, "1,000 rows"), ("MAX_BYTES", 10**6, "GiB")):
        with monkeypatch.context() as patch:
            patch.setattr(raw, name, limit)
            assert cli(write(pack(b"1030\n" * 10**6))).refused(words)


PLAIN_SAMPLES = [
    b'Title\nname,wavelength [nm],flux\n"a, b",103.1,1\nc,104.2,2\n',
    b"# ion  wave  flux\n#      A     Jy\nOVI 1031.9 1\nOVI 1037.6 2\n",
    "n;λ\n1;1.031,9\n2;972,1\n".encode("utf-16"),
    (ROOT / "tests" / "released" / "format_1.txt").read_bytes(),
]
EDITS = st.tuples(
    st.floats(0, 1),
    st.integers(0, 12),
    st.binary(max_size=3) | st.sampled_from([bytes([byte]) for byte in b'",;|\n\t #-9'] * 2),
)


@settings(max_examples=500)
@given(
    st.sampled_from(PLAIN_SAMPLES * 3 + [content for content, _ in samples().values()]),
    st.lists(EDITS, min_size=1, max_size=4),
)
def test_a_mangled_file_gives_a_table_or_a_clear_error(cli, content, edits):
    for place, length, replacement in edits:
        start = int(place * len(content))
        # FITS is mangled in place, since any shift just makes it unrecognizable.
        content = (
            content[:start]
            + replacement
            + content[start + (len(replacement) if content.startswith(b"SIMPLE") else length) :]
        )
    result = cli(write(content), "--keep all")
    assert (result.status == 0 and b"\nwavelength,sigma_total" in result.data) or result.refused()


SAMPLED = np.geomspace(850, 30000, 300)
OUTPUT = "4340 4870 6500 6600 12800 18700 1020 -N 1e22"


def write_spectrum(flux, header="wavelength,flux", order=slice(None), wavelength=SAMPLED):
    np.savetxt("star.csv", np.column_stack([wavelength, flux])[order], delimiter=",", header=header, comments="")
    return f"spectrum {OUTPUT} --incident star.csv"


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
@pytest.mark.parametrize(
    ("unit", "power"),
    [
        ("PHOTLAM", 0),
        ("FLAM", -1),
        ("ERGS/CM**2/SEC/A", -1),
        ("mJy", 1),
        ("W/m2", 0),
        ("photnu", 2),
        ("1e-17erg/s/Hz", 1),
        ("ph/s/cm2/keV", 2),
    ],
)
def test_a_power_law_in_a_file_equals_alpha(cli, unit, power, order):
    """The flux is photons per Å times λ to the power."""
    table = cli(write_spectrum((SAMPLED / LIMIT) ** -1.5 * SAMPLED**power, order=order), "--flux-unit", unit).table
    expected = cli(f"spectrum {OUTPUT} --alpha 0.5").table
    for name in ("incident", "unconverted", "raman_s", "raman_d"):
        close(table[name] / table["wavelength"] ** power, expected[name], rtol=1e-9)


def test_the_output_has_the_files_unit_and_lines_add_to_it(cli):
    call = write_spectrum(np.ones(300), "wave [nm],F_lambda [1E-17 erg/cm^2/s/Ang]", wavelength=SAMPLED / 10)
    assert cli(call, "-o out.fits --line 1020,5,300").status == 0
    table = Table.read("out.fits")
    assert table["raman"].unit == u.Unit("1e-17 erg / (cm2 s Angstrom)")
    assert table["incident"][-1] > 5


def test_repeats_are_averaged_and_noise_may_be_negative(cli):
    Path("noisy.txt").write_text("1020 -3\n1030 1\n1030 5\n1025 nan\n")
    result = cli("spectrum 1020 1025 1030 6400 -N 1e22 --incident noisy.txt --flux-unit Jy")
    assert result.table["incident"].tolist() == [-3, 0, 3, 0]
    assert result.table["raman"][3] < 0
    assert "Averaged" in result.err
    assert "Left out 1 row" in result.err


@pytest.mark.parametrize(
    ("header", "options", "words"),
    [
        ("wavelength,flux", "", "--flux-unit"),
        ("wavelength,flux", "--flux-unit K", "isn't F_lambda"),
        ("wavelength,gamma [s-1]", "", "no known kind of flux"),
        ("wavelength,flux [mag]", "", "magnitudes"),
        ("wavelength,flux", "--flux-column 1", "wavelength column"),
        ("freq,flux [Jy]", "", "--incident-unit"),
    ],
)
def test_an_unclear_spectrum_is_refused(cli, header, options, words):
    assert cli(write_spectrum(np.ones(300), header), options).refused(words)


def test_hdu_belongs_to_the_grids_file_if_there_is_one(cli):
    tables = (binary_table(("WAVE", "D", "", [900.0, 9000]), ("FLUX", "D", "Jy", [flux] * 2)) for flux in (1.0, 2.0))
    Path("two.fits").write_bytes(as_fits(*tables))
    assert cli("spectrum 6500 -N 1e22 --incident two.fits --hdu 2").table["incident"][0] == 2
    write_spectrum(np.full(300, 3.0), "wave_A,flux [Jy]")
    assert cli("spectrum -i two.fits --hdu 2 -N 1e22 --incident star.csv").table["incident"].tolist() == [3, 3]


def test_missing_ultraviolet_gets_a_warning(cli):
    result = cli(write_spectrum(np.ones(300), "wave_A,flux [Jy]", wavelength=np.linspace(1000, 20000, 300)))
    assert "Warning" in result.err
    assert "ultraviolet" in result.err
    assert result.table["raman"][0] == 0
    assert result.table["raman"][2] > 0


def test_unit_and_air_leave_the_incident_file_alone(cli):
    write_spectrum(SAMPLED, "wave,flux [Jy]")
    close(
        hraman_cli.spectrum(500, unit="nm", air=True, column_density=1e20, incident="star.csv")["incident"],
        5001.395,
        rtol=1e-6,
    )
