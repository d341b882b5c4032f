"""What a release gave, every later one gives. Never regenerate the files in released/."""

import csv
import inspect
import json
import shlex

import numpy as np
import pytest
from astropy.table import Table
from released_calls import CALLS, FITTERS, INTERPOLATED, SIMULATIONS, typed
from support import ROOT, close

import hraman_cli

RELEASED = ROOT / "tests" / "released"
EVERY_CALL = [(version, name) for version, calls in CALLS.items() for name in calls]
SIGNATURES = {version: json.loads((RELEASED / version / "signatures.json").read_text()) for version in CALLS}


def assert_holds(table, version, name):
    released = Table.read(RELEASED / version / f"{name}.ecsv")
    # An adaptive integral is held to the tolerance that it works to, and a closed form to its rounding.
    rtol = 1e-5 if "RESOLUTN" in released.meta else 1e-9
    # A matrix element that should vanish holds rounding noise. The transfer's shares come from an eigensystem, and the
    # release's own differ by 4e-13 between two builds of LAPACK.
    atol = {"phase": 1e-15, "transfer": 1e-11}.get(name.partition("_")[0], 0)
    assert table.colnames[: len(released.colnames)] == released.colnames
    for column in released.itercols():
        ours = table[column.name]
        assert (ours.unit, ours.dtype.kind) == (column.unit, column.dtype.kind), column.name
        if column.dtype.kind == "f":
            close(ours, column, rtol, atol)
        else:
            assert np.array_equal(ours, column), column.name
    for key, value in released.meta.items():
        if key != "VERSION":
            assert table.meta[key] == (pytest.approx(value, rel=1e-9, abs=0) if isinstance(value, float) else value)


@pytest.mark.parametrize(("version", "name"), EVERY_CALL)
def test_a_released_command_gives_its_table(cli, monkeypatch, version, name):
    monkeypatch.chdir(RELEASED)
    assert_holds(cli(CALLS[version][name][0]).table, version, name)


@pytest.mark.parametrize(("version", "name"), EVERY_CALL)
def test_a_released_function_gives_its_table(monkeypatch, version, name):
    monkeypatch.chdir(RELEASED)
    call, arguments, options = CALLS[version][name]
    assert_holds(getattr(hraman_cli, call.split()[0])(*arguments, **options), version, name)


@pytest.mark.parametrize(("version", "name"), [(one, name) for one in SIMULATIONS for name in SIMULATIONS[one]])
def test_a_released_simulation_is_met_within_its_errors(cli, monkeypatch, version, name):
    monkeypatch.chdir(RELEASED)
    released = Table.read(RELEASED / version / f"{name}.ecsv")
    table = cli("simulate", typed(SIMULATIONS[version][name]), "--photons 3e4 --seed 1").table
    assert [(one.name, one.unit) for one in table.itercols()] == [(one.name, one.unit) for one in released.itercols()]
    close(table["incident"], released["incident"], rtol=1e-5)
    for column in {"unconverted", "raman", "q", "q_total", "u"} & set(released.colnames):
        error = np.hypot(table[f"{column}_error"], released[f"{column}_error"])
        # A pixel that few photons reach has no true error.
        light = released[{"q": "raman", "u": "raman", "q_total": "total"}.get(column, column)]
        bright = light > 0.01 * light.max()
        allowed = 4 * error + 1e-5 * np.abs(released[column])  # the fluxes of the source are integrated to that
        assert (np.abs(table[column] - released[column]) <= allowed)[bright].all()
    noisy = {"VERSION", "PHOTONS", "SEED", "NOISE", "EFFICIEN", "EFFICERR"}
    assert table.meta.keys() >= released.meta.keys()
    assert table.meta.get("NOISE", 0) < 0.06
    assert all(table.meta[key] == pytest.approx(released.meta[key]) for key in released.meta.keys() - noisy)


def test_a_released_table_of_models_gives_the_released_interpolation():
    model = hraman_cli.interpolator(RELEASED / "1.3.0" / "simulate_lists.ecsv")
    close(model(*INTERPOLATED), json.loads((RELEASED / "1.3.0" / "interpolated.json").read_text()), rtol=1e-12)


@pytest.mark.parametrize("name", FITTERS)
def test_a_released_function_for_fitters_gives_its_depths(name):
    """To the 1e-7 to which the totals over all levels are fitted."""
    function, arguments, options = FITTERS[name]
    released = json.loads((RELEASED / "1.1.0" / "fitters.json").read_text())[name]
    close(getattr(hraman_cli, function)(*arguments, **options), released, rtol=1e-7)


@pytest.mark.parametrize(("version", "function"), [(one, name) for one in CALLS for name in SIGNATURES[one]])
def test_a_released_function_keeps_its_signature(version, function):
    released, ours = SIGNATURES[version][function], inspect.signature(getattr(hraman_cli, function)).parameters
    positional = [name for name, parameter in ours.items() if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]
    assert positional[: len(released["positional"])] == released["positional"]
    # "all" lists the same 12 levels, and corrects their sums.
    defaults = released["defaults"] | ({"n_max": "all"} if "n_max" in released["defaults"] else {})
    assert {name: ours[name].default for name in defaults} == defaults
    required = [name for name, parameter in ours.items() if parameter.default is parameter.empty]
    positional_required = [name for name in released["positional"] if name not in released["defaults"]]
    assert required == released.get("required", positional_required)


READ_BY_RELEASES = list(csv.DictReader((RELEASED / "inputs.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", READ_BY_RELEASES, ids=lambda case: case["file"])
def test_a_file_that_a_release_read_rightly_is_still_read(cli, monkeypatch, case):
    """Each row names a file of readers/cases/, the releases that read it, and what they gave."""
    monkeypatch.chdir(ROOT / "tests" / "readers" / "cases")
    result = cli(shlex.split(case["command"].replace("FILE", case["file"])), "--format csv")
    assert result.status == 0, result.err
    found = [row[case["column"]] or "nan" for row in csv.DictReader(result.out.splitlines())]
    close(found, case["values"].split(";"), rtol=2e-6)
