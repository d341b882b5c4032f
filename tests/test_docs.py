"""The manual's examples run, its reference matches the help, and the shipped tables are current."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import astropy.units as u
import generate
import numpy as np
import pytest
from manual import EXAMPLES, PAGES, blocks
from support import ROOT, close, needs, on_screen

import hraman_cli
from hraman_cli.cli.commands import hraman as commands


@pytest.fixture(scope="module")
def observations(tmp_path_factory):
    folder = tmp_path_factory.mktemp("observations")
    subprocess.run([sys.executable, EXAMPLES / "made_up_data.py"], cwd=folder, check=True)
    return list(folder.iterdir())


@pytest.fixture
def folder(tmp_path, observations, monkeypatch):
    """Work in one that holds the files which the examples name."""
    for path in (ROOT / "tables", ROOT / "docs", *observations):
        (tmp_path / path.name).symlink_to(path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def shell(tmp_path, folder):
    """Run a script there."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def run(script, terminal=False, quiet=False):
        environment = os.environ | {"PATH": path}
        if terminal:
            return on_screen(["bash", "-ec", script], 100, 50, cwd=tmp_path, env=environment)
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        assert not (quiet and done.stderr), done.stderr
        return done.stdout

    return run


def plain_pipelines(script):
    """Each line's commands, without the word hraman. None if the script needs a shell for more than their pipes."""
    lines = [shlex.split(line, comments=True) for line in script.replace("\\\n", " ").splitlines()]
    pipelines = [[list(words) for is_pipe, words in groupby(line, "|".__eq__) if not is_pipe] for line in lines]
    if re.search(r"[$<>;&*`]", script) or any(words[0] != "hraman" for line in pipelines for words in line):
        return None
    return [[words[1:] for words in line] for line in pipelines]


def run_here(cli, pipelines, quiet):
    """In this process, since most of an example's time in a shell goes to importing astropy and matplotlib."""
    output, stdin = b"", os.dup(0)
    try:
        for stages in pipelines:
            piped = b""
            for words in stages:
                Path("piped").write_bytes(piped)
                with Path("piped").open("rb") as source:
                    os.dup2(source.fileno(), 0)
                result = cli(words)
                assert result.status == 0, result.err
                assert not (quiet and result.err), result.err
                piped = result.data
            output += piped
    finally:
        os.dup2(stdin, 0)
        os.close(stdin)
    return output


@pytest.mark.parametrize(
    "script",
    [
        pytest.param(block, marks=[needs("stilts")] * ("stilts" in block), id=block[7:40])
        for block in blocks("sh")
        if block.startswith("hraman ")
    ],
)
def test_shell_examples_run(shell, cli, tmp_path, script):
    quiet = script in blocks("sh", PAGES[:1])  # the README's examples need no notice
    pipelines = plain_pipelines(script)
    output = shell(script, quiet=quiet) if pipelines is None else run_here(cli, pipelines, quiet)
    written = re.findall(r"-o (\S+)", script)
    assert all((tmp_path / name).stat().st_size > 500 for name in written)
    assert written or output


@pytest.mark.parametrize("session", blocks("console"), ids=lambda session: session[9:40])
def test_shown_output_is_real(shell, session):
    for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
        assert shell(command, terminal=True).split() == shown.split()


def run_example(code, capsys):
    """The names that it leaves. It must print what its comments say."""
    exec(code, names := {"__name__": "__main__"})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*  # (.*)", code)
    return names


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_print_what_they_say(code, capsys, folder):
    run_example(code, capsys)


def test_the_recipes_wind_has_the_columns_that_it_states():
    """By a plain sum along rays from the source, in units of the separation, beyond Taylor & Seaquist's front."""
    surface_column, separation, ionization = 1e24, 5, 3
    cos_theta = np.linspace(-1, 1, 1002)[1:-1, None]
    walls = np.concatenate([np.linspace(0, 3, 3001), np.geomspace(3, 100, 500)[1:]])
    distance, step = (walls[1:] + walls[:-1]) / 2, np.diff(walls)
    r_squared = distance**2 - 2 * distance * cos_theta + 1
    is_neutral = np.cumsum(distance**2 / r_squared**2 * step, axis=1) > ionization
    is_before_the_giant = ~np.logical_or.accumulate(r_squared < separation**-2, axis=1)
    columns = np.sum(surface_column / separation / r_squared * step * is_neutral * is_before_the_giant, axis=1)
    low, median, high = np.log10(np.percentile(columns[columns > 0], [10, 50, 90]))
    page = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
    assert f"covers only {np.mean(columns > 0):.0%} of its sky" in page
    assert f"a median of {median:.1f}. Eight in ten of them lie between {low:.1f} and {high:.1f}." in page


@pytest.mark.parametrize(("language", "compiler", "name"), [("c", "cc", "read.c"), ("fortran", "gfortran", "read.f90")])
def test_the_compiled_recipes_read_their_table(shell, tmp_path, language, compiler, name):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} isn't installed, so the recipe in {language} can't be compiled")
    recipes = [ROOT / "docs" / "recipes.md"]
    (tmp_path / name).write_text(blocks(language, recipes)[0])
    printed = shell(f"{blocks('sh', recipes)[0]}{compiler} {name} -o read && ./read")
    close(float(printed), hraman_cli.xsec(1026, temperature=1e4, constants="measured")["sigma_total"], rtol=1e-3)


@pytest.mark.parametrize("name", ["wings.fits", "wings.ecsv"])
def test_specutils_reads_a_table_of_two_columns(shell, tmp_path, name):
    from specutils import Spectrum  # slow to import

    shell(f"hraman spectrum 6500 6600 -N 1e22 --flux-unit FLAM --columns wavelength,raman -o {name}")
    expected = hraman_cli.spectrum([6500, 6600], column_density=1e22, flux_unit="FLAM")["raman"]
    assert u.allclose(Spectrum.read(tmp_path / name).flux, expected, rtol=1e-12)


def test_completion_offers_commands(shell):
    assert shell("COMP_WORDS='hraman op' COMP_CWORD=1 _HRAMAN_COMPLETE=bash_complete hraman").split() == [
        "plain,opacity"
    ]


@pytest.mark.parametrize("path", generate.FILES, ids=lambda path: path.name)
def test_the_generated_files_are_current(path):
    assert path.read_text(encoding="utf-8") == generate.FILES[path](), "run make docs"


@pytest.mark.parametrize("name", commands.commands)
def test_each_help_has_an_example(cli, name):
    result = cli(name, "--help")
    assert result.status == 0
    assert re.search(rf"Examples?:\n +.*hraman {name}", result.out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_name_headings_that_exist(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / target if target else page).read_text(encoding="utf-8")
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], target


@pytest.mark.parametrize("path", sorted((ROOT / "tables").glob("*.ecsv")), ids=lambda path: path.stem)
def test_a_shipped_table_is_small_and_what_its_command_gives(cli, monkeypatch, path):
    monkeypatch.chdir(ROOT)
    command = re.search(rf"^{path.stem} := (.*)", Path("Makefile").read_text(), re.MULTILINE)[1]
    assert cli(shlex.split(command), "--digits 6").data == path.read_bytes(), "run make"
    assert path.stat().st_size < 10**6
