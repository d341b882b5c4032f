"""Helpers that several test files share."""

import contextlib
import os
import pty
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
HRAMAN = [sys.executable, "-m", "hraman_cli"]
LIMIT = 1e10 / 10967758.3
SIGMA_T = 6.65246e-25
C_KM_S = 299792.458

# One small call of every table command.
EVERY_COMMAND = [
    "xsec 1031.912 500 5000",
    "branching --range 950 1300 --points 5 --by branch",
    "convert 972.11 1031.912 -N 1e22",
    "opacity 900 1030 -N 1e20 -N 1e21 --redshift 0.01 --temperature 1e4",
    "spectrum --around H-alpha --span 5000 --points 5 -N 1e22",
    "simulate --range 6790 6860 --points 5 --line 1031.912,1,900 -N 1e22 --expansion 20 --theta-out 60 --photons 4000",
    "igm --range 11000 15000 --points 5 --redshift 9",
    "transfer --geometry slab --tau 0.1,2 --albedo 0.8 --theta-in 30 --theta-out 120",
    "widths -N 1e22",
    "phase 0 90 --wavelength 972.11",
    "rayleigh 1100 1500 --sigma-unit thomson",
    "lyman --upper-max 4",
    "overlap 3d 2 3 4",
    # Its spectrum is declined at once. The column nitrogen is then empty, which CSV can't tell from numbers.
    f"fit-nebula {ROOT / 'tests' / 'released' / 'star.csv'} --resolution 30000 --columns "
    "result,log_n,log_n_error,log_n_low,expansion,efficiency,chi2,covering,spectrum,significance,reason",
]
DRAWN_COMMANDS = EVERY_COMMAND[:-1]  # fit-nebula draws its own pictures


def close(actual, expected, rtol, atol=0.0):
    np.testing.assert_allclose(np.asarray(actual, float), np.asarray(expected, float), rtol=rtol, atol=atol)


def line_centre(n):
    return LIMIT / (1 - 1 / np.asarray(n, float) ** 2)


def needs(program):
    """Skip where a program is absent, but never in CI."""
    return pytest.mark.skipif(not (shutil.which(program) or os.environ.get("CI")), reason=f"{program} isn't installed")


def on_screen(command, columns, lines, **options):
    """What a command shows on a terminal of that size, without its colours."""
    ours, theirs = pty.openpty()
    environment = options.pop("env", os.environ) | {"COLUMNS": str(columns), "LINES": str(lines), "TERM": "xterm"}
    process = subprocess.Popen(command, stdout=theirs, env=environment, **options)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:  # Linux ends it with an error
        while piece := terminal.read(2**16):
            shown += piece
    assert process.wait() == 0
    return re.sub(r"\x1b\[[\d;]*m|\r", "", shown.decode())
