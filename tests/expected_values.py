"""Published and independently computed figures, one file each in expected/.

A file's comments give its source, the call, the columns that are inputs to it, the columns that pick a row of the
result, and any absolute allowance. Every other cell must agree to its row's rtol.
"""

import csv
from pathlib import Path

import numpy as np

import hraman_cli

FILES = sorted(Path(__file__).with_name("expected").glob("*.csv"))


def comparisons(path):
    """For each cell: where it is, hraman's value, the expected one, and the difference allowed."""
    lines = path.read_text().splitlines()
    about = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    command, *settings = about["call"].split()
    for case in csv.DictReader(line for line in lines if not line.startswith("#")):
        inputs = {name: case.pop(name) for name in about.get("inputs", "").split()}
        table = getattr(hraman_cli, command)(**dict(setting.split("=") for setting in settings), **inputs)
        for key in about.get("keys", "").split():
            table = table[table[key] == int(case.pop(key))]
        rtol, atol = float(case.pop("rtol")), float(about.get("atol", 0))
        for name, text in case.items():
            if text:
                yield (inputs, name), np.asarray(table[name]).item(), float(text), atol + rtol * abs(float(text))
