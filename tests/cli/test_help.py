"""The help."""

import re
import subprocess
import sys

import pytest
from support import HRAMAN

import hraman_cli


@pytest.mark.parametrize(
    ("command", "own"), [("opacity", "--redshift"), ("spectrum", "--incident"), ("convert", "--inverse")]
)
def test_a_commands_own_options_come_first_under_headings(cli, command, own):
    text = cli(command, "--help").out
    sections = dict(re.findall(r"^(\w[\w ]*):\n((?:  .*\n)+)", text, re.MULTILINE))
    assert next(iter(sections)) == "Options" and list(sections)[-4:] == [
        "Wavelengths",
        "Input file",
        "The gas",
        "Output",
    ]
    assert own in sections["Options"] and "--column-density" in "".join(text.splitlines()[:24])


def test_the_help_gives_the_limits_that_the_check_applies(cli):
    assert "[2 to 500; default: 12]" in " ".join(cli("lyman --help").out.split())
    assert cli("lyman --upper-max 501").refused("2 to 500") and len(cli("lyman").table) == 11


def test_version_and_help_import_nothing_heavy():
    assert (
        subprocess.run([*HRAMAN, "--version"], capture_output=True, text=True).stdout
        == f"hraman {hraman_cli.__version__}\n"
    )
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *HRAMAN[1:], "--help"], capture_output=True, text=True
    ).stderr
    assert "click" in imports and "numpy" not in imports
