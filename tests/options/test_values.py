"""Every public function takes its values in every form that Python has for them."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.nddata import NDDataArray
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.utils.masked import Masked
from support import close

import hraman_cli as hraman

# function: its other arguments, a parameter that takes many values, and one that takes one.
# Each has its plain value, that value's unit, and another unit to give it in.
LENGTH, COLUMN, ANGLE, SPEED, PURE = (
    ("Angstrom", "nm"),
    ("cm-2", "m-2"),
    ("deg", "rad"),
    ("km/s", "m/s"),
    ("", "%"),
)
CALLS = {
    "xsec": ({"points": 3}, ("range", [1025, 1026], *LENGTH), ("doppler", 20, *SPEED)),
    "branching": ({}, ("wavelength", [1000, 1025.8], *LENGTH), ("temperature", 1e4, "K", "mK")),
    "convert": ({"geometry": "shell"}, ("wavelength", [972, 1030], *LENGTH), ("column_density", 1e22, *COLUMN)),
    "opacity": ({"wavelength": 1300}, ("column_density", [1e21, 1e22], *COLUMN), ("redshift", 0.02, *PURE)),
    "spectrum": (
        {"wavelength": [6500, 6600], "log_n": 22},
        ("resolution", [100, 200], *PURE),
        ("source_velocity", 300, *SPEED),
    ),
    "simulate": (
        {"wavelength": [5000, 5001], "line": "10,1,1", "electron_tau": 1e-9, "photons": 1000},
        ("polar", [60, 120], *ANGLE),
        ("expansion", 30, *SPEED),
    ),
    "igm": ({"redshift": 9}, ("wavelength", [12200, 12500], *LENGTH), ("bubble", 0.5, "Mpc", "kpc")),
    "transfer": (
        {"geometry": "slab", "albedo": 0.5},
        ("theta_in", [20, 60], *ANGLE),
        ("tau", 0.5, *PURE),
    ),
    "widths": ({"upper_max": 2}, ("column_density", [1e20, 1e21], *COLUMN), ("doppler", 100, *SPEED)),
    "phase": ({}, ("angles", [30, 90], *ANGLE), ("wavelength", 960, *LENGTH)),
    "rayleigh": ({}, ("wavelength", [1300, 1400], *LENGTH), ("n_max", 3, "", "")),
    "lyman": ({}, None, ("upper_max", 4, "", "")),
    "overlap": ({"state": "1s", "free": True}, ("n", [0.5, 2], *PURE), None),
    "optical_depth": (
        {"wavelength": [1216, 1230]},
        ("column_density", [1e20, 1e19], *COLUMN),
        ("doppler", 50, *SPEED),
    ),
    "igm_optical_depth": ({"redshift": 9}, ("wavelength", [12200, 12500], *LENGTH), ("bubble", 0.5, "Mpc", "kpc")),
}
# Each takes the plain values as a list, and the same as a Quantity in the other unit.
FORMS = {
    "quantity": lambda plain, quantity: quantity,
    "column": lambda plain, quantity: Column(quantity.value, unit=quantity.unit),
    "xarray of a quantity": lambda plain, quantity: xr.DataArray(quantity),
    "xarray with units": lambda plain, quantity: xr.DataArray(quantity.value, attrs={"units": str(quantity.unit)}),
    "xarray with a unit": lambda plain, quantity: xr.DataArray(quantity.value, attrs={"unit": str(quantity.unit)}),
    "column with no unit": lambda plain, quantity: Column(plain),
    "masked column": lambda plain, quantity: MaskedColumn(quantity.value, unit=quantity.unit),
    "masked quantity": lambda plain, quantity: Masked(quantity),
    "list of quantities": lambda plain, quantity: list(quantity),
    "series": lambda plain, quantity: pd.Series(plain, index=range(7, 7 + len(plain))),
    "array": lambda plain, quantity: np.array(plain),
    "tuple": lambda plain, quantity: tuple(plain),
}
MASKED = {
    "column": lambda plain, quantity: MaskedColumn(quantity.value, unit=quantity.unit, mask=True),
    "quantity": lambda plain, quantity: Masked(quantity, mask=True),
    "array": lambda plain, quantity: np.ma.array(plain, mask=True),
    "in a list": lambda plain, quantity: [np.ma.masked] * len(plain),
}


def numbers(result):
    if isinstance(result, np.ndarray):
        return result
    return np.array([result[name] for name in result.colnames if result[name].dtype.kind == "f"])


def calls(name, form):
    """For each of the two parameters: the plain arguments, and those with that one in the form."""
    others, *parameters = CALLS[name]
    plain = others | {key: value for key, value, *_ in filter(None, parameters)}
    for key, value, unit, other_unit in filter(None, parameters):
        values = value if isinstance(value, list) else [value]
        yield plain, plain | {key: form(values, u.Quantity(values, unit).to(other_unit))}


def test_every_public_function_is_tried():
    assert set(CALLS) == set(hraman.__all__) - {"interpolator", "read_spectrum", "fit_nebula"}  # they take tables


@pytest.mark.parametrize("name", CALLS)
def test_each_form_gives_what_plain_numbers_give(name):
    function = getattr(hraman, name)
    for label, form in FORMS.items():
        for plain, wrapped in calls(name, form):
            ours, expected = numbers(function(**wrapped)), numbers(function(**plain))
            np.testing.assert_allclose(ours, expected, rtol=1e-9, atol=0, err_msg=label)


@pytest.mark.parametrize("name", CALLS)
def test_a_masked_value_is_never_a_number(name):
    for form in MASKED.values():
        for _, wrapped in calls(name, form):
            with pytest.raises(ValueError, match="masked"):
                getattr(hraman, name)(**wrapped)


def test_a_column_keeps_its_unit():
    close(hraman.opacity(1300, column_density=Column([1e25], unit="m-2"))["tau"], 0.0071, rtol=1e-2)


def test_a_table_of_lines_keeps_its_units():
    options = {"wavelength": [6826, 7085], "log_n": 23, "flux_unit": "FLAM"}
    expected = hraman.spectrum(line=[(1031.912, 2, 150), (1037.613, 1, 150)], **options)["raman"]
    columns = [[103.1912, 103.7613] * u.nm, [2e-3, 1e-3] * u.W / u.m**2, [1.5e5] * 2 * u.m / u.s]
    frame = pd.DataFrame({"wavelength": [1031.912, 1037.613], "flux": [2, 1], "fwhm": 150})
    for lines in (Table(columns), QTable(columns), list(Table(columns)), frame):
        close(hraman.spectrum(line=lines, **options)["raman"], expected, rtol=1e-9)
    with pytest.raises(ValueError, match="FLUX"):
        hraman.spectrum(line=Table(columns), **options | {"flux_unit": "Jy"})


@pytest.mark.parametrize(
    ("air", "expected"), [("False", 6562.74), (0, 6562.74), ("true", 6564.553), ([True], 6564.553)]
)
def test_a_flag_is_what_it_says(air, expected):
    close(hraman.xsec(6562.74, air=air)["wavelength"], expected, rtol=1e-7)
    assert hraman.optical_depth(1215.67, 1e12, fine_structure="False") == hraman.optical_depth(1215.67, 1e12)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"air": "perhaps"}, "True or False"), ({"temperature": [1e3, 1e4]}, "one value"), ({"n_max": 3 * u.m}, "whole")],
)
def test_a_value_that_could_mean_anything_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        hraman.xsec(1032, **options)


def test_another_librarys_unit_is_not_dropped():
    class WithUnits(np.ndarray):
        units = "nm"

    close(hraman.xsec(np.array([103.2]).view(WithUnits))["wavelength"], 1032, rtol=1e-15)


def raman(line):
    return hraman.spectrum(6826, log_n=22, line=line)["raman"]


SHUFFLED = {"wavelength": [1031.912], "fwhm": [150], "flux": [1]}


@pytest.mark.parametrize(
    "lines",
    [
        Table(SHUFFLED),
        Table(SHUFFLED)[0],
        list(Table(SHUFFLED)),
        pd.DataFrame(SHUFFLED),
        pd.DataFrame(SHUFFLED).iloc[0],
        Table(SHUFFLED).as_array(),
        pd.DataFrame(SHUFFLED).to_records(index=False),
        SHUFFLED,
        Table({"ion": ["O VI"], "FWHM": [1.5e5] * u.m / u.s, "Flux": [1], "wave_nm": [103.1912], "flux_err": [0.1]}),
        Table({"centre": [1031.912], "width": [150], "strength": [1]}),
        Table({"c": [1031.912], "b": [1], "a": [150]}),
    ],
    ids=lambda lines: type(lines).__name__,
)
def test_lines_are_read_by_their_columns_names(lines):
    close(raman(lines), raman("1031.912,1,150"), rtol=1e-9)


def test_lines_whose_names_leave_a_doubt_are_refused():
    with pytest.raises(ValueError, match="one column each"):
        raman(Table({"wave_obs": [1032], "wave_rest": [1031.912], "flux": [1], "fwhm": [150]}))


@pytest.mark.parametrize(
    "log_n",
    [22 * u.dex, u.Dex(22, u.dex(u.cm**-2)), u.Dex(26, u.dex(u.m**-2)), Column([22.0], unit="dex(cm-2)")],
    ids=str,
)
def test_a_logarithm_of_a_column_density_may_be_in_dex(log_n):
    close(hraman.opacity(1300, log_n=log_n)["tau"], hraman.opacity(1300, log_n=22)["tau"], rtol=1e-12)


def test_a_logarithm_of_another_quantity_is_refused_whatever_equivalencies_are_on():
    with u.add_enabled_equivalencies(u.dimensionless_angles()), pytest.raises(ValueError, match="give it in dex"):
        hraman.opacity(1300, log_n=u.Dex(22, u.dex(u.K)))


def test_the_mask_of_an_nddata_array_counts():
    flux = NDDataArray([1.0, 1e9, 1.0], mask=[False, True, False], unit="Jy")
    close(hraman.spectrum(1030, log_n=22, incident=([1000, 1030, 1060], flux))["incident"], 1, rtol=1e-12)
    with pytest.raises(ValueError, match="masked"):
        hraman.xsec(NDDataArray([1030.0, 1040], mask=[False, True]))
