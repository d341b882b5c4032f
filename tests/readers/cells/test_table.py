"""The table of `simulate --cells`."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import QTable, Table
from support import close

import hraman_cli

CALL = "simulate 6820 6830 --line 1031.912,1,100 --photons 1000 --cells"
HEADER = "x (AU),y (AU),z (AU),n_h"
ROWS = "0.5,0.5,0.5,1e9\n1.5,0.5,0.5,2e9\n0.5,1.5,0.5,1e9\n0.5,0.5,1.5,3e9\n"


def with_column(name, *cells):
    return "\n".join(f"{line},{cell}" for line, cell in zip([HEADER, *ROWS.split()], [name, *cells], strict=True))


def run(cli, text, options=""):
    Path("gas.csv").write_text(text)
    return cli(CALL, "gas.csv", options)


def test_the_notice_and_the_header_tell_what_was_read(cli):
    result = run(cli, with_column("temperature", 1, 2, 3, 4))
    for words in ("2 x 2 x 2 cells", "columns x, y, z, n_h", "Skipped temperature", "n_h in cm-3", "runs from 0 to "):
        assert words in result.err
    assert (result.table.meta["CELLS"], result.table.meta["CELLGRID"]) == ("gas.csv", "2 x 2 x 2")
    assert not {"N_H", "INNER", "EXPAND", "TEMP_E"} & result.table.meta.keys()


@pytest.mark.parametrize("form", ["fits", "ecsv", "vot", "savetxt", "dict", "table", "second HDU"])
def test_every_form_gives_the_same_gas(cli, form):
    plain = run(cli, with_column("opaque", 0, 0, "True", 0)).table["raman"]
    x, y, z, density = np.loadtxt(ROWS.split(), delimiter=",")[::-1].T
    table = QTable({"Z": z * u.AU, "X": (x * u.AU).to(u.pc), "Y": (y * u.AU).to(u.cm), "N_H": density * 1e6 * u.m**-3})
    table["Opaque"] = [False, True, False, False]
    given, options = f"gas.{form}", {}
    if form == "savetxt":
        np.savetxt(given, np.transpose([x, y, z, density, table["Opaque"]]), header="x[AU] y[AU] z[AU] n_h opaque")
    elif form == "second HDU":
        fits.HDUList([fits.PrimaryHDU(), *(fits.table_to_hdu(Table(one)) for one in (table[:2], table))]).writeto(given)
        assert cli(CALL, [given]).refused("--hdu")
        options = {"hdu": 2}
    elif form in ("dict", "table"):
        given = table if form == "table" else {name: table[name].reshape(2, 2) for name in table.colnames}
    else:
        table.write(given, format={"ecsv": "ascii.ecsv", "vot": "votable"}.get(form, form))
    found = hraman_cli.simulate([6820, 6830], line="1031.912,1,100", photons=1000, cells=given, **options)
    close(found["raman"], plain, rtol=0.15)
    assert found.meta["CELLGRID"] == "2 x 2 x 2"
    assert plain.min() > 0


def test_rounded_centres_still_make_one_grid(cli):
    rows = "".join(f"{(index + 0.5) / 51:.4f},0,{layer},1e9\n" for index in range(51) for layer in (0, 1))
    result = run(cli, f"{HEADER}\n{rows}")
    assert result.table.meta["CELLGRID"] == "51 x 1 x 2"
    assert "one layer in y" in result.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\n{ROWS}2.5,0.5,0.5,1e9\n3.5,0.5,0.5,1e9\n1.87,1.5,1.5,1e9\n", "row 7 has a centre that is off"),
        (f"{HEADER}\n{ROWS}1.5,0.5,0.5,5e9\n", "row 5 has a cell that an earlier row has"),
        (f"{HEADER}\n{ROWS}1.5,1.5,0.5,-1\n", "row 5 has 'n_h' below 0"),
        (f"{HEADER}\n{ROWS}1.5,1.5,0.5,\n", "row 5 has a value of 'n_h' that is missing"),
        (f"{HEADER}\n{ROWS}1.5,inf,0.5,1\n", "row 5 has a value of 'y' that is missing or not finite"),
        (with_column("emissivity", 1, -1, 0, 0), "row 2 has 'emissivity' below 0"),
        (with_column("emissivity", 0, 0, 0, 0), "emissivity is 0 in every cell"),
        (with_column("vx", 1, 2, 3001, 0), "row 3 has a speed above 3000 km/s"),
        (with_column("vx", 1, 4000, 3001, 0), "2 of 4 cells have one, and the fastest has 4000 km/s"),
        ("#depth\tTe\thden\tHI\n1e13\t1e4\t100\t1e-4\n6e13\t1e4\t100\t1e-4\n", "It has depth, Te, hden, HI."),
        ("# radius(cm) hden\n1 1\n2 1\n", "needs a column with a density"),
        (with_column("opaque", 0, 0, 0, "maybe"), "row 4 has an 'opaque'"),
        (with_column("opaque", 1, 1, 1, 1), "holds no gas"),
        (with_column("vx (kg)", 1, 2, 3, 0), "'vx' has the unit 'kg'"),
        (with_column("N_H", 1, 2, 3, 0), "two columns named 'n_h'"),
        (f"{HEADER}\n{ROWS}1000.5,1000.5,1000.5,1\n0.5,1.5,1.5,1\n", "1,001 x 1,001 x 1,001 cells"),
        (f"x,y,z,n_h\n{ROWS}", "'x' states no unit"),
        (f"x (AU),y (AU),z (AU),density\n{ROWS}", "needs a column with a density, as n_h"),
        ("radius (cm),hden\n1,1\n2,1\n", "--cells needs a column with a density"),
        ("depth (cm),n_h\n1,1\n2,1\n", "needs a column with the cells' centres, as r or as x, y and z. It has"),
        (f"{HEADER}\n0.5,0.5,0.5,1e9\n", "only one cell"),
    ],
    ids=lambda text: text[-24:],
)
def test_a_bad_table_gets_its_message(cli, text, words):
    assert run(cli, text).refused(words)


@pytest.mark.parametrize(
    "option",
    ["-N 1e22", "--log-n 22", "--electron-tau 1", "--inner 0.5", "--separation 4", "--expansion 3", "--disc 3"],
)
def test_the_options_of_other_shapes_are_refused(cli, option):
    assert run(cli, f"{HEADER}\n{ROWS}", option).refused("can't be used with --cells")


def test_an_option_for_what_the_cells_lack_is_refused(cli):
    assert run(cli, f"{HEADER}\n{ROWS}", "--electron-temperature 100").refused("has no n_e")
    assert run(cli, f"{HEADER[:-1]}e\n{ROWS}", "--dust 1e-21").refused("has no n_h")


def test_arrays_of_different_shapes_are_refused():
    with pytest.raises(ValueError, match="one shape"):
        hraman_cli.simulate([6820, 6830], cells={"x": [1, 2] * u.AU, "y": [1, 2] * u.AU, "z": 1 * u.AU, "n_h": [1, 1]})


def test_the_notice_says_that_the_density_is_neutral_and_which_speeds_are_zero(cli):
    result = run(cli, with_column("vy", 1, 2, 3, 4))
    assert "n_h counts neutral atoms alone. The velocity's vx, vz are taken as 0." in result.err


@pytest.mark.parametrize(
    ("name", "electrons", "warns"),
    [
        ("n_h", (1.1e9, 2.4e9, 1e9, 0), True),
        ("n_h", (0, 2.2e9, 0, 3.6e9), True),
        ("n_h", (1.1e9, 0, 0, 0), False),
        ("n_h", (1e12, 1e12, 1e8, 1e8), False),
        ("n_hi", (1.1e9, 2.4e9, 1e9, 0), False),
    ],
)
def test_a_density_that_looks_like_all_hydrogen_gets_a_warning(cli, name, electrons, warns):
    result = run(cli, with_column("n_e", *electrons).replace("n_h", name))
    assert result.status == 0
    assert ("n_h looks like all hydrogen" in result.err) == warns


@pytest.mark.parametrize(("electrons", "warns"), [((0, 0, 1e9), True), ((2e10, 0, 0), False)])
def test_the_mass_of_ionized_gas_counts_the_cells_volumes(cli, electrons, warns):
    """The outermost zone has 4% of the summed densities and 90% of the mass. The innermost has 77% and 4%."""
    zones = zip((0.5, 1.5, 5.0), (1, 1, 6), (2e10, 5e9, 1e9), electrons, strict=True)
    result = run(cli, "r (AU),dr (AU),n_h,n_e\n" + "".join(",".join(map(str, zone)) + "\n" for zone in zones))
    assert result.status == 0
    assert ("n_h looks like all hydrogen" in result.err) == warns
