"""Published and independently computed figures, one file each in expected/.

A file's comments give its source, the call, the columns that are inputs to it, the columns that pick a row of the
result, and any absolute allowance. Every other cell must agree to its row's rtol.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

import hraman_cli


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("expected").glob("*.csv")), ids=lambda path: path.stem)
def test_expected_values(path):
    lines = path.read_text().splitlines()
    about = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    command, *settings = about["call"].split()
    cases = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    assert cases
    for case in cases:
        inputs = {name: case.pop(name) for name in about.get("inputs", "").split()}
        table = getattr(hraman_cli, command)(**dict(setting.split("=") for setting in settings), **inputs)
        for key in about.get("keys", "").split():
            table = table[table[key] == int(case.pop(key))]
        assert len(table) == 1
        rtol, atol = float(case.pop("rtol")), float(about.get("atol", 0))
        for name, expected in case.items():
            if expected:
                actual = np.asarray(table[name])[0]
                assert abs(actual - float(expected)) <= atol + rtol * abs(float(expected)), (inputs, name)
