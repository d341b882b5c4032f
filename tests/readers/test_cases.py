"""Small made-up files in the forms that observatories and line databases use.

Each row of cases/index.csv has a command, a column of its output, and that column's right values. Where there are no
values, the file must be refused with a message that matches `refusal`. Where there are, `notice` must be said.
"""

import csv
import io
import re
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("cases")
CASES = list(csv.DictReader((FOLDER / "index.csv").read_text().splitlines()))


def as_value(text):
    try:
        return pytest.approx(float(text), rel=2e-6, abs=0, nan_ok=True)
    except ValueError:
        return text


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_case_gives_its_right_values(cli, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    result = cli(shlex.split(case["command"].replace("FILE", case["file"])), "--format csv")
    said = " ".join(result.err.replace(case["file"], "").split())
    if not case["values"]:
        assert result.refused(), said
        assert case["refusal"], said
        assert re.search(case["refusal"], said, re.IGNORECASE), said
        return
    assert result.status == 0, said
    assert not case["refusal"], said
    cells = [row[case["column"]] for row in csv.DictReader(io.StringIO(result.out))]
    expected = list(map(as_value, case["values"].split(";")))
    assert [
        cell if isinstance(value, str) else float(cell) for cell, value in zip(cells, expected, strict=True)
    ] == expected
    assert re.search(case["notice"], said, re.IGNORECASE), said
