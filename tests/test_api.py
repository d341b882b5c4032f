"""The public functions, as Python and its editors see them."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import jedi
import numpy as np
import pytest
from astropy.table import QTable
from support import EVERY_COMMAND, ROOT, close

import hraman_cli
from hraman_cli import about, products
from hraman_cli.cli.commands import hraman as commands
from hraman_cli.messages import Notice


@pytest.mark.parametrize(("function", "command"), about.FUNCTIONS.items())
def test_each_function_takes_its_commands_options(function, command):
    flags = {
        parameter.name
        for parameter in commands.commands[command].make_context(command, [], resilient_parsing=True).command.params
    }
    of_the_shell = {"short_help", "output", "format", "digits", "quiet"} | (
        set() if command in ("simulate", "fit-nebula") else {"jobs"}
    )
    assert set(inspect.signature(getattr(hraman_cli, function)).parameters) == flags - of_the_shell


@pytest.mark.parametrize("name", hraman_cli.__all__)
def test_a_docstring_gives_every_parameter_and_an_example_that_runs(name):
    function = getattr(hraman_cli, name)
    text = inspect.getdoc(function)
    assert set(inspect.signature(function).parameters) <= set(text.splitlines())
    assert " --" not in text
    if name in about.FUNCTIONS:
        assert all(f"- {column.name}: " in text for column in products.sample_columns(about.FUNCTIONS[name]))
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert result.attempted > 1
    assert not result.failed


@pytest.mark.parametrize("command", about.TABLES)
def test_a_header_names_the_command_that_made_it(command):
    table = products.build(command, products.options_of(command).samples[0])
    assert {card.key: card.value for card in table.header}["COMMAND"] == command


def test_an_editor_offers_every_function_and_its_keywords():
    def offered(code):
        return {completion.name for completion in jedi.Script(code, project=jedi.Project(ROOT)).complete()}

    assert set(hraman_cli.__all__) <= offered("import hraman_cli\nhraman_cli.")
    assert {"temperature=", "tolerance="} <= offered("import hraman_cli\nhraman_cli.opacity(t")


def test_a_type_checker_sees_wrong_keywords_and_choices(tmp_path):
    (tmp_path / "hraman_cli").mkdir()
    shutil.copy(ROOT / "hraman_cli" / "__init__.pyi", tmp_path / "hraman_cli")
    calls = ["xsec([1032, '12eV'], n_max=3, constants='measured')", "xsec(1032, nmax=3)", "phase(branch='p')"]
    (tmp_path / "user.py").write_text("import hraman_cli\n" + "".join(f"hraman_cli.{call}\n" for call in calls))
    command = [sys.executable, "-m", "mypy", "--no-site-packages", "--ignore-missing-imports", "user.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"user.py:(\d): error", report) == ["3", "4"], report


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"wavelength": 1032, "n_max": 0}, "`n_max` must be"),
        ({"wavelength": 1032, "column_density": 21}, "`log_n=21`"),
        ({"wavelength": 1032, "span": 5}, "`span` can only be used with `around=LINE`"),
        ({"wavelength": 1032, "constants": "--mine"}, "not '--mine'"),
        ({}, "`range=(LO, HI)`, `around=LINE`, or `input=FILE`"),
    ],
)
def test_an_error_names_keywords_and_leaves_the_users_text(options, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        hraman_cli.opacity(**options)


def test_a_notice_names_keywords_only_in_python(cli):
    with pytest.warns(Notice, match="use `inverse`"):
        hraman_cli.convert(5000)
    assert "use --inverse" in cli("convert 5000").err


def test_every_table_command_is_public_and_tested():
    assert set(about.TABLES) == set(commands.commands) - {"plot"} == {call.split()[0] for call in EVERY_COMMAND}


def test_functions_take_numbers_and_quantities_and_give_a_qtable(cli):
    table = hraman_cli.opacity([103.1912] * u.nm, column_density=1e26 / u.m**2, temperature=1e4 * u.K)
    assert isinstance(table, QTable)
    assert table["kappa"].unit == u.cm**2 / u.g
    assert table["tau"].info.description
    assert table["tau"].info.meta["ucd"]
    close(table["tau"], cli("opacity 1031.912 -N 1e22 --temperature 1e4").table["tau"], rtol=1e-13)
    close(
        hraman_cli.xsec(12 * u.eV, columns="wavelength")["wavelength"],
        (12 * u.eV).to_value(u.AA, u.spectral()),
        rtol=1e-14,
    )
    assert len(hraman_cli.xsec([])) == 0


@pytest.mark.parametrize(
    "wavelength", [np.nan, -1, [1000, 0], 5 * u.kg, np.ones((2, 2)) * 1e3, "abc", np.ma.masked_all(2), 1j]
)
def test_functions_raise_value_error(wavelength):
    with pytest.raises(ValueError, match=r"wavelength"):
        hraman_cli.xsec(wavelength)


def test_calls_from_threads_leave_the_warning_filters_alone(tmp_path):
    wavelength = np.linspace(900, 7000, 3000)
    QTable({"wavelength": wavelength * u.AA, "flux": wavelength * u.Jy}).write(tmp_path / "star.fits")

    def call(number):
        star = (wavelength, wavelength) if number % 2 else tmp_path / "star.fits"
        hraman_cli.igm([1200] * u.nm, redshift=8, bubble=number * u.kpc)
        return hraman_cli.spectrum(6600, log_n=22, incident=star, flux_unit=f"{number + 1} erg/s/cm2/A")

    call(0), call(1)  # importing a library may add a filter of its own
    before, interval = list(warnings.filters), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(call, range(40)))
    finally:
        sys.setswitchinterval(interval)
    assert warnings.filters == before
