"""The help."""

import re
import subprocess
import sys

import pytest
from support import HRAMAN

import hraman_cli
from hraman_cli import about


@pytest.mark.parametrize(
    ("command", "own"), [("opacity", "--redshift"), ("spectrum", "--incident"), ("convert", "--inverse")]
)
def test_a_commands_own_options_come_first_under_headings(cli, command, own):
    text = cli(command, "--help").out
    sections = dict(re.findall(r"^(\w[\w ]*):\n((?:  .*\n)+)", text, re.MULTILINE))
    assert next(iter(sections)) == "Options"
    assert list(sections)[-4:] == [
        "Wavelengths",
        "Input file",
        "The gas",
        "Output",
    ]
    assert own in sections["Options"]
    assert "--column-density" in "".join(text.splitlines()[:24])


def test_the_four_main_commands_come_first_and_every_other_is_listed_once(cli):
    sections = dict(re.findall(r"^(\w[\w ]*):\n((?:  .*\n)+)", cli("--help").out, re.MULTILINE))
    del sections["Options"]
    main, *others = (re.findall(r"^  ([\w-]+)", text, re.MULTILINE) for text in sections.values())
    assert main == ["xsec", "branching", "convert", "opacity"]
    assert sorted(sum(others, main)) == sorted([*about.TABLES, "plot"])


def test_the_help_gives_the_limits_that_the_check_applies(cli):
    assert "[2 to 500; default: 12]" in " ".join(cli("lyman --help").out.split())
    assert cli("lyman --upper-max 501").refused("2 to 500")
    assert len(cli("lyman").table) == 11


def test_version_and_help_import_nothing_heavy():
    assert (
        subprocess.run([*HRAMAN, "--version"], capture_output=True, text=True).stdout
        == f"hraman {hraman_cli.__version__}\n"
    )
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *HRAMAN[1:], "--help"], capture_output=True, text=True
    ).stderr
    assert "click" in imports
    assert "numpy" not in imports


@pytest.mark.parametrize(
    "call",
    [
        "xsec 1031.912",
        "spectrum --range 6500 6600 --points 20 -N 1e22",
        "simulate --range 6540 6570 --points 20 -N 1e20 --photons 1000",
    ],
)
def test_a_run_without_a_file_imports_no_reader(call):
    run = subprocess.run([sys.executable, "-X", "importtime", *HRAMAN[1:], *call.split()], capture_output=True)
    assert run.returncode == 0
    assert b"numpy" in run.stderr
    assert b"hraman_cli.readers.formats" not in run.stderr
    assert b"astropy" not in run.stderr


@pytest.mark.parametrize("command", [*about.TABLES, "plot"])
def test_the_short_help_fits_fifty_lines(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    short, whole = cli(command, "-h").out, cli(command, "--help").out
    assert sum(max(len(line) - 1, 0) // 80 + 1 for line in short.splitlines()) <= 50
    assert f"  hraman {command}" in short or f"| hraman {command}" in short
    assert ("--range LO HI" in " ".join(short.split())) == ("--range LO HI" in whole)
    own = re.search(r"^Options:\n((?:  .*\n)+)", whole, re.MULTILINE)
    assert not own or all(flag in short for flag in re.findall(r"^  (?:-\w, )?(--[\w-]+)", own[1], re.MULTILINE))


@pytest.mark.parametrize("command", ["simulate", "opacity", "plot"])
@pytest.mark.parametrize("columns", [60, 71, 80])
def test_no_flag_is_broken_across_lines(cli, monkeypatch, command, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    text = cli(command, "-h").out + cli(command, "--help").out
    assert text.isascii()
    assert not re.search(r"\w-\n", text)


def test_the_short_help_gives_units_and_groups_the_kinds_of_gas(cli):
    text = " ".join(cli("simulate -h").out.split())
    assert re.search(r"--column-density N [^[]*\[cm-2\]", text)
    assert re.search(r"--expansion V [^[]*\[km/s\]", text)
    assert "A giant's wind --separation --ionization" in text
    assert "Gas of any shape --cells" in text


@pytest.mark.parametrize("call", ["spectrum 6500 -N 1e22", "branching 1000", "widths -N 1e21"])
def test_an_option_that_does_nothing_is_accepted_but_not_offered(cli, call):
    assert "--sigma-unit" not in cli(call.split()[0], "--help").out + cli(call.split()[0], "-h").out
    assert cli(call, "--sigma-unit m2 --format csv").out == cli(call, "--format csv").out != ""
