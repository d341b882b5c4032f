"""What release 1.0.0 gave, every later one gives. Never regenerate the files in released/."""

import inspect
import json

import numpy as np
import pytest
from astropy.table import Table
from released_calls import CALLS
from support import ROOT, close

import hraman_cli

RELEASED = ROOT / "tests" / "released"
SIGNATURES = json.loads((RELEASED / "signatures.json").read_text())


def assert_holds(table, name):
    released = Table.read(RELEASED / "calls" / f"{name}.ecsv")
    assert table.colnames[: len(released.colnames)] == released.colnames
    for column in released.itercols():
        ours = table[column.name]
        assert (ours.unit, ours.dtype.kind) == (column.unit, column.dtype.kind), column.name
        if column.dtype.kind == "f":
            # A matrix element that should vanish holds rounding noise.
            close(ours, column, rtol=1e-9, atol=1e-15 * name.startswith("phase"))
        else:
            assert np.array_equal(ours, column), column.name
    for key, value in released.meta.items():
        if key != "VERSION":
            assert table.meta[key] == (pytest.approx(value, rel=1e-9, abs=0) if isinstance(value, float) else value)


@pytest.mark.parametrize("name", CALLS)
def test_a_released_command_gives_its_table(cli, monkeypatch, name):
    monkeypatch.chdir(RELEASED)
    assert_holds(cli(CALLS[name][0]).table, name)


@pytest.mark.parametrize("name", CALLS)
def test_a_released_function_gives_its_table(monkeypatch, name):
    monkeypatch.chdir(RELEASED)
    call, arguments, options = CALLS[name]
    assert_holds(getattr(hraman_cli, call.split()[0])(*arguments, **options), name)


@pytest.mark.parametrize("command", SIGNATURES)
def test_a_released_function_keeps_its_signature(command):
    released, ours = SIGNATURES[command], inspect.signature(getattr(hraman_cli, command)).parameters
    positional = [name for name, parameter in ours.items() if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]
    assert positional[: len(released["positional"])] == released["positional"]
    # "all" lists the same 12 levels, and corrects their sums.
    defaults = released["defaults"] | ({"n_max": "all"} if "n_max" in released["defaults"] else {})
    assert {name: ours[name].default for name in defaults} == defaults
    required = [name for name, parameter in ours.items() if parameter.default is parameter.empty]
    assert required == [name for name in released["positional"] if name not in released["defaults"]]
