"""The files in docs/examples/ run as they stand. The fits have test files of their own."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import astropy.units as u
import cloudy_cells
import numpy as np
import particle_cells
import pytest
from astropy.table import Table
from made_up_data import cloudy_files, hot_star
from manual import EXAMPLES, PAGES, blocks
from support import close, needs

import hraman_cli


def run(folder, *command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")} | {"PATH": path}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@needs("stilts")
def test_the_makefile_makes_its_tables_once(tmp_path):
    shutil.copy(EXAMPLES / "Makefile", tmp_path)
    done = run(tmp_path, "make")
    assert done.returncode == 0, done.stderr
    for name in ("xsec.fits", "branching.ecsv", "opacity.fits"):
        close(Table.read(tmp_path / name)["wavelength"][[0, -1]], [920, 1300], rtol=1e-12)
    features = Table.read(tmp_path / "convert.ecsv")
    bright = features[features["efficiency"] > 0.05]
    assert 0 < len(bright) < len(features)
    close(Table.read(tmp_path / "bright_features.csv")["efficiency"], bright["efficiency"], rtol=1e-12)
    close(Table.read(tmp_path / "features.tex", data_start=4)["efficiency"], features["efficiency"], rtol=5e-3)
    assert run(tmp_path, "make", "--question").returncode == 0
    assert not re.search(r"\.\d{7}", (tmp_path / "features.tex").read_text())
    assert run(tmp_path, "make", "convert.ecsv", "COLUMN_DENSITY=1e21").returncode == 0
    assert (Table.read(tmp_path / "convert.ecsv")["efficiency"][-2:] < features["efficiency"][-2:] / 5).all()


@needs("stilts")
@pytest.mark.parametrize("target", ["bright_features.csv", "features.tex"])
def test_a_failure_before_a_pipe_ends_the_rule_and_leaves_no_file(tmp_path, target):
    shutil.copy(EXAMPLES / "Makefile", tmp_path)
    assert run(tmp_path, "timeout", "60", "make", target, "COLUMN_DENSITY=-1").returncode == 2
    assert not (tmp_path / target).exists()


def test_the_readmes_rule_makes_its_table(tmp_path):
    (rule,) = blocks("make", PAGES[:1])
    (tmp_path / "Makefile").write_text(rule)
    assert run(tmp_path, "make").returncode == 0
    assert len(Table.read(tmp_path / rule.partition(":")[0])) > 100


def test_the_rule_for_a_survey_gives_each_spectrum_a_row(tmp_path):
    (rule,) = blocks("make", [EXAMPLES.parent / "fitting.md"])
    (tmp_path / "Makefile").write_text(rule)
    (tmp_path / "spectra").mkdir()
    for name in ("a.fits", "b.fits"):  # they are declined, and so need no models
        hot_star().write(tmp_path / "spectra" / name)
    assert run(tmp_path, "make").returncode == 0
    assert Table.read(tmp_path / "nebulae.ecsv")["spectrum"].tolist() == ["spectra/a.fits", "spectra/b.fits"]
    assert (tmp_path / "nebulae.pdf").exists()
    assert run(tmp_path, "make", "--question").returncode == 0


def write_cloudy_files(folder, texts):
    paths = [folder / name for name in ("model.rad", "model.ovr", "model.phy")]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return paths


def test_a_cloudy_model_converts_as_the_shell_that_it_is(tmp_path):
    write_cloudy_files(tmp_path, cloudy_files())
    done = run(tmp_path, sys.executable, EXAMPLES / "cloudy_cells.py")
    assert done.returncode == 0, done.stderr
    assert "Warning:" not in done.stderr
    assert "A filling factor of 1 is assumed" in done.stdout
    shell = {"column_density": 2e20, "inner": 1.105 / 1.305, "expansion": 20, "velocity_slope": 1}
    expected = hraman_cli.simulate(range=(6530, 6580), line=(1025.27, 1, 35), photons=5e4, **shell).meta["EFFICIEN"]
    close(Table.read(tmp_path / "cloudy_raman.ecsv").meta["EFFICIEN"], expected, rtol=0.03)


@pytest.mark.parametrize("between", ["#" * 27 + "\n", ""], ids=["hash", "no hash"])
def test_a_plane_parallel_model_with_every_iteration_saved_keeps_its_last_column(tmp_path, between):
    files = [text.splitlines(keepends=True) for text in cloudy_files(inner_radius=1e30)]
    texts = ["".join([*lines[:-5], between, *lines[1:], between]) for lines in files]
    cells = cloudy_cells.cloudy_cells(*write_cloudy_files(tmp_path, texts))
    with pytest.warns(UserWarning, match="runs from 2e20 to 2e20 cm-2"):
        hraman_cli.simulate([6545, 6550], line=(1025.27, 1, 35), cells=cells, photons=1000)


def test_cloudys_filling_factor_thins_the_gas(tmp_path):
    files = write_cloudy_files(tmp_path, cloudy_files(filling_factor=0.1))
    done = run(tmp_path, sys.executable, EXAMPLES / "cloudy_cells.py", *files)
    assert "hold 2e+19 cm-2" in done.stdout
    assert "assumed" not in done.stdout


def test_a_grid_of_cloudy_models_is_refused_but_one_of_its_models_is_read(tmp_path):
    end = "#" * 27 + " GRID_DELIMIT -- grid000000000\n"
    assert len(cloudy_cells.cloudy_cells(*write_cloudy_files(tmp_path, [text + end for text in cloudy_files()]))) == 57
    texts = [text + end + text.partition("\n")[2] + end for text in cloudy_files()]
    with pytest.raises(SystemExit, match=r"a grid of 2 models.*separate"):
        cloudy_cells.cloudy_cells(*write_cloudy_files(tmp_path, texts))


def test_cloudys_files_in_the_wrong_order_are_refused(tmp_path):
    with pytest.raises(SystemExit, match="Give the radius file first"):
        cloudy_cells.cloudy_cells(*write_cloudy_files(tmp_path, cloudy_files()[::-1]))


def test_the_particles_script_runs_and_a_hemisphere_gives_the_same(tmp_path):
    done = run(tmp_path, sys.executable, EXAMPLES / "particle_cells.py")
    assert done.returncode == 0, done.stderr
    assert "Warning:" not in done.stderr
    whole = Table.read(tmp_path / "particle_raman.ecsv").meta["EFFICIEN"]
    north = particle_cells.made_up_particles(one_hemisphere=True)
    mirror = np.array([[1], [1], [-1]])
    south = north._replace(position=north.position * mirror, velocity=north.velocity * mirror)
    for half in (north, south):
        close(particle_cells.simulate(half, one_hemisphere=True).meta["EFFICIEN"], whole, rtol=0.03)


def atoms_in(cells):
    r, dr, theta, dtheta = (cells[name] for name in ("r", "dr", "theta", "dtheta"))
    volume = (r**2 * dr + dr**3 / 12) * 2 * np.sin(theta) * np.sin(dtheta / 2) * cells["dphi"].value
    return (cells["n_hi"] * volume).to_value(u.one)


def test_the_cells_keep_the_particles_atoms_and_their_flow():
    cells = particle_cells.particle_cells(particle_cells.made_up_particles(False), False)
    r, theta, atoms = cells["r"], cells["theta"], atoms_in(cells)
    close(atoms.sum(), 1e52, rtol=1e-9)
    is_full = (atoms > 2e49) & (r > 10 * u.AU)
    close(cells["vr"][is_full].value, 0.5 * r[is_full].value, rtol=0.03)
    close(cells["vphi"][is_full].value, 0.25 * (r * np.sin(theta))[is_full].value, rtol=0.05)
    close(cells["vtheta"][is_full].value, 0, rtol=0, atol=1e-9)


def test_single_precision_points_on_the_last_walls_land_in_cells_and_few_get_a_warning(capsys):
    position = np.float32([[-1, -2, 0, 0, 1.7], [0, -0.0, 0, 0, 1.1], [0, 1, -3, 2, 9.3]]) * u.AU
    particles = particle_cells.Particles(position, np.zeros((3, 5)) * u.km / u.s, np.full(5, 1e50))
    cells = particle_cells.particle_cells(particles, False)
    close(atoms_in(cells).sum(), 5e50, rtol=1e-9)
    assert "Warning: 100% of the cells with gas have under 5 particles" in capsys.readouterr().err


def test_no_example_has_a_construct_that_a_newcomer_stumbles_on():
    for code in [*blocks("python"), *(path.read_text(encoding="utf-8") for path in EXAMPLES.glob("*.py"))]:
        assert not re.search(r":=|einsum|np\.s_|lambda \*", code), code
