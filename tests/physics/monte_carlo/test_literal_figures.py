"""Profiles and polarization against a second Monte Carlo code. Each file in expected/simulated/ gives its method."""

import numpy as np
import pytest
from astropy.table import Table
from simulations import agree, values
from support import ROOT

FOLDER = ROOT / "tests" / "expected" / "simulated"
CASES = [
    case
    for path in sorted(FOLDER.glob("*.csv"))
    for case in Table.read(path, format="ascii.csv", comment="#").group_by("options").groups
]
NOISE_OF_RATIOS = 0.004


def known(case, name):
    """The rows that have a figure in this column, and the figures."""
    rows = np.flatnonzero(~np.ma.getmaskarray(case[name])) if name in case.colnames else []
    return rows, np.asarray(case[name])[rows] if len(rows) else None


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["options"][0])
def test_a_profile_and_its_polarization_are_the_literal_codes(cli, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    table = cli("simulate", case["wavelength"], case["options"][0], "--photons 49000").table
    name = "raman" if len(known(case, "raman")[0]) else "unconverted"
    rows, expected = known(case, name)
    found, error = values(table[rows], name, f"{name}_error")
    agree(found, np.hypot(error, expected * np.asarray(case["noise"])[rows]), expected)
    for name in ("q", "u", "q_total", "u_total"):
        rows, expected = known(case, name)
        if len(rows):
            found, error = values(table[rows], name, f"{name}_error")
            assert (np.abs(found - expected) < 4 * np.hypot(error, NOISE_OF_RATIOS)).all()
            assert np.median(error) < 0.02
