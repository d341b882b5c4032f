"""The names, units and logarithms of the cells' columns."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
import xarray as xr
from astropy.io import fits
from astropy.table import QTable
from support import close

import hraman_cli

CENTRES = np.array(np.meshgrid(*[[-0.5, 0.5]] * 3)).reshape(3, -1)
DENSITY, VELOCITY = np.arange(1, 9) * 1e9, 30 * CENTRES
STILL = dict(zip("xyz", CENTRES * u.AU, strict=True)) | {"n_h": DENSITY}
PLAIN = STILL | dict(zip(("vx", "vy", "vz"), VELOCITY, strict=True))


def raman(cells):
    return hraman_cli.simulate(np.arange(6822, 6834), line="1031.912,1,20", photons=1000, cells=cells)["raman"]


@pytest.mark.parametrize(
    ("header", "length", "density", "speed"),
    [
        ("x(AU) y(AU) z(AU) n_h v_x v_y v_z", 1, DENSITY, 1),
        ("x_pc y_pc z_pc nH_m3 vel_x_cms vel_y_cms vel_z_cms", u.AU.to(u.pc), DENSITY * 1e6, 1e5),
        ("X_AU Y_AU Z_AU log_n_h x-velocity y-velocity z-velocity", 1, np.log10(DENSITY), 1),
        ("x (AU)  y (AU)  z (AU)  n_h (log cm-3)  vx (m/s)  vy (m/s)  vz (m/s)", 1, np.log10(DENSITY), 1e3),
        ("x[AU] y[AU] z[AU] ln(n_h)[m-3] vx vy vz", 1, np.log(DENSITY * 1e6), 1),
        ("x[AU] y[AU] z[AU] log10(n_h) vx vy vz", 1, np.log10(DENSITY), 1),
        ("x[AU] y[AU] z[AU] n(HI)[m-3] vx vy vz", 1, DENSITY * 1e6, 1),
        ("x_m y_m z_m n_h[dex] vx vy vz", u.AU.to(u.m), np.log10(DENSITY), 1),
        ("Athena++ data at time=0\n[1]=x (AU)   [2]=y (AU)  [3]=z (AU) [4]=n_h [5]=vx [6]=vy [7]=vz", 1, DENSITY, 1),
        ("Athena++ data at time=0  cycle=0\n x1v(AU) x2v(AU) x3v(AU) n_h vx vy vz", 1, DENSITY, 1),
        ("1: x [AU]\n2: y [AU]\n3: z [AU]\n4: n_h\n5: vx\n6: vy\n7: vz", 1, DENSITY, 1),
    ],
)
def test_other_spellings_units_and_logarithms_give_the_same_gas(tmp_path, header, length, density, speed):
    np.savetxt(tmp_path / "gas.txt", np.transpose([*CENTRES * length, density, *VELOCITY * speed]), header=header)
    close(raman(tmp_path / "gas.txt"), raman(PLAIN), rtol=1e-5)


@pytest.mark.parametrize("names", ["x1v x2v x3v", "x1v(AU) x2v x3v", "x1v(AU) x2v(rad) x3v(rad)", "x1v(AU) x2v i"])
def test_athenas_axes_are_not_assumed_to_be_cartesian(tmp_path, names):
    np.savetxt(tmp_path / "gas.txt", np.transpose([*CENTRES + 1, DENSITY]), header=f"{names} n_hi")
    with pytest.raises(ValueError, match=r"could be either x, y and z, or r, theta and phi.*'theta \(rad\)'"):
        raman(tmp_path / "gas.txt")


def test_a_description_may_say_that_a_column_holds_logarithms():
    table = QTable(PLAIN | {"n_h": np.log10(DENSITY)}, descriptions={"n_h": "log10 of the density of H I"})
    close(raman(table), raman(PLAIN), rtol=1e-5)


class Foreign:
    """An array as unyt, pint and xarray make it, with its unit under `units`."""

    def __init__(self, values, units):
        self._values, self.units = values, units

    def __array__(self, *_args, **_options):
        return self._values


@pytest.mark.parametrize(
    "change",
    [
        {"n_h": Foreign(DENSITY * 1e6, "m**(-3)")},
        {"n_h": Foreign(DENSITY * 1e6, "1 / meter ** 3"), "vx": Foreign(VELOCITY[0] * 1e3, "meter / second")},
        {"n_h": list(DENSITY * 1e6 * u.m**-3), "x": [(x * u.AU).to(u.cm if x > 0 else u.pc) for x in CENTRES[0]]},
        {"n_h": np.log10(DENSITY * 1e6) * u.dex(u.m**-3)},
        {"n_h": xr.DataArray(DENSITY * 1e6 / u.m**3), "x": xr.DataArray((CENTRES[0] * u.AU).to(u.pc))},
        {"heat": Foreign(DENSITY, "code_temperature"), "label": Foreign(np.array(list("abcdefgh")), "none at all")},
    ],
)
def test_arrays_in_a_dict_keep_their_units(change):
    close(raman(PLAIN | change), raman(PLAIN), rtol=1e-5)


@pytest.mark.parametrize(
    "names", ["vel1, vel2, vel3", "vx1, vx2, vx3", "xc, yc, zc", "u, v, w", "vx_gas", "emissivity_ovi", "flow (km/s)"]
)
def test_a_skipped_column_that_was_meant_for_us_gets_a_warning(names):
    with pytest.warns(UserWarning, match="Warning: `cells` skipped") as caught:
        raman(STILL | dict.fromkeys(names.split(", "), DENSITY))
    assert any(f"skipped {names}." in str(one.message) for one in caught)


def test_a_null_in_a_fits_column_of_truths_is_refused(tmp_path):
    QTable(PLAIN | {"opaque": np.zeros(8, bool)}).write(path := Path(tmp_path, "gas.fits"))
    with fits.open(path) as file:
        third_row_ends = file[1].fileinfo()["datLoc"] + 3 * file[1].header["NAXIS1"]
    content = bytearray(path.read_bytes())
    content[third_row_ends - 1] = 0
    path.write_bytes(content)
    with pytest.raises(ValueError, match="row 3 has an 'opaque'"):
        raman(path)


def test_a_source_inside_opaque_cells_is_refused():
    centres = np.array(np.meshgrid(*[np.arange(4) - 1.5] * 3)).reshape(3, -1)
    cells = dict(zip("xyz", centres * u.AU, strict=True)) | {"n_h": np.full(64, 1e9)}
    is_inner = np.abs(centres).max(axis=0) < 1
    with pytest.raises(ValueError, match="inside opaque cells"):
        raman(cells | {"opaque": is_inner})
    assert raman(cells | {"opaque": is_inner & (centres[2] < 0)}).value.any()


@pytest.mark.filterwarnings("error:Warning.*(exceeds|skipped)")
@pytest.mark.parametrize(
    "more",
    [
        {"N_HI": np.ones(8) / u.cm**2},
        {"log NHI (m-2)": np.ones(8)},
        {"N_H": np.full(8, 1e22) / u.cm**2},
        {"n_hi": np.full(8, 1e22) / u.cm**2},
        {"n_hi": DENSITY, "n_h": DENSITY / DENSITY.max()},
        {"log_n_hi": np.log10(DENSITY), "n_h": np.log10(DENSITY)},
        {"n_hi_m3": DENSITY * 1e6, "n_h": np.zeros(8)},
        {"nHI": DENSITY / u.cm**3, "n_h": np.ones(8)},
        {"nHI": DENSITY, "n_h": [0, *DENSITY[1:]]},
        {"N_HI": np.full(8, 1e22), "n_hi": DENSITY, "n_h": 3 * DENSITY},
        {"n_hi": DENSITY, "n_h": DENSITY * (1 - 1e-3)},
        {"n_hi": DENSITY * 1e6 / u.m**3, "n_h": 3 * DENSITY},
        {"n_hi": DENSITY, "n_h": [np.nan, *DENSITY[1:]]},
        {"n_hi": DENSITY, "n_h": np.ones(8) * u.kg},
    ],
    ids=str,
)
def test_a_column_density_is_not_taken_for_the_density(more):
    close(raman(PLAIN | more), raman(PLAIN), rtol=1e-5)


@pytest.mark.parametrize(
    "more",
    [
        {"logNHI": np.linspace(18, 23, 8)},
        {"logNHI": [*[-99] * 5, 20, 21, 22]},
        {"N_HI": np.linspace(0, 1e23, 8)},
        {"N(HI)": [np.nan, *[1e22] * 7]},
        {"N_HI": np.full(8, 1e22), "logNHI": np.full(8, 22)},
        {"nHI": 2 * DENSITY},
    ],
    ids=str,
)
def test_another_spelling_that_exceeds_n_h_in_most_of_the_gas_is_skipped_with_a_warning(more):
    with pytest.warns(UserWarning, match="Warning: '.*HI.*' exceeds n_h in most of the gas"):
        close(raman(PLAIN | more), raman(PLAIN), rtol=1e-5)


def test_an_unknown_unit_is_refused_only_where_it_is_used():
    with pytest.raises(ValueError, match="'n_h' has the unit 'code_density'"):
        raman(PLAIN | {"n_h": Foreign(DENSITY, "code_density")})


@pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyWarning")
@pytest.mark.parametrize("form", ["fits", "ascii.ecsv", "votable"])
def test_an_unknown_unit_in_a_file_does_not_stop_the_run(tmp_path, form):
    table = QTable(PLAIN | {"heat": DENSITY << u.UnrecognizedUnit("code_temperature")})
    table.write(tmp_path / "gas", format=form)
    close(raman(tmp_path / "gas"), raman(PLAIN), rtol=1e-5)


def test_fields_whose_dimensions_come_in_another_order_are_refused():
    fields = {name: xr.DataArray(column.reshape(2, 2, 2), dims=("j", "i", "k")) for name, column in PLAIN.items()}
    close(raman(fields), raman(PLAIN), rtol=1e-5)
    with pytest.raises(ValueError, match="'x' and 'n_h' of `cells` have the dimension 'k' in different places"):
        raman(fields | {"n_h": fields["n_h"].transpose()})
