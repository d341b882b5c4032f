"""A curve of resolving power from a file or a table."""

from pathlib import Path

import astropy.units as u
import pytest
from astropy.table import Table
from support import close

import hraman_cli as hraman

PRISM = Table({"WAVELENGTH": [0.5, 1.5, 6] * u.um, "DLDS": [1, 2, 3], "R": [90, 35, 420]})


@pytest.mark.parametrize(
    "call", ["igm --redshift 9", "opacity --redshift 9 -N 1e21", "spectrum --redshift 0.9 -N 1e22"]
)
@pytest.mark.parametrize("name", ["prism.fits", "prism.ecsv"])
def test_a_file_gives_each_wavelength_its_resolving_power(cli, call, name):
    PRISM.write(name)
    result = cli(call, "12000 12400 --resolution", name)
    for row, power in zip(result.table, (51.5, 49.3), strict=True):
        close(list(row), list(cli(call, f"{row['wavelength']} --resolution {power}").table[0]), rtol=1e-5)
    assert (result.err, result.table.meta["RESOLUTN"]) == ("", name)


def test_python_takes_the_curve_as_a_table():
    expected = hraman.igm(12000, redshift=9, resolution=51.5)["transmission"]
    close(hraman.igm(12000, redshift=9, resolution=PRISM)["transmission"], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wavelength_um,R\n1.3,30\n2,50", "12000 Angstrom is beyond the file of --resolution"),
        ("wavelength_um,fwhm\n1,30\n2,50", "one column named R or resolution"),
        ("wavelength_um,resolution\n1,2.5\n2,3", "10 to 1e6"),
        ("wavelength_um,R\n1,30\n1,40\n2,50", "each of them once"),
        ("wavelength_um,R\n1,30\n1.5,\n2,50", "no value at 15000"),
    ],
)
def test_a_curve_that_cannot_serve_is_refused(cli, text, words):
    Path("curve.csv").write_text(text)
    assert cli("igm 12000 --redshift 9 --resolution curve.csv").refused(words)
    assert cli("igm 12000 --redshift 9 --resolution 1OO").refused("'1OO' is neither")
