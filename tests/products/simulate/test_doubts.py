"""What `simulate` refuses or warns of, and what it need not."""

import pytest
from astropy.table import Table
from simulations import agree

from hraman_cli.physics.monte_carlo.transport import walk

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")


def test_an_outflow_cannot_carry_the_core_of_lyman_alpha_to_the_blue(cli):
    call = "simulate 1200 1204 1208 -N 1e21 --photons 1000 --expansion"
    assert cli(call, "400").status == 0
    assert cli(call, "-400").refused("core of Ly-alpha")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("--range 1210 1220 -N 1e20", "core of Ly-alpha"),
        ("--range 6540 6570", "no gas"),
        ("6540 -N 1e20", "2 to 100,000 wavelengths"),
        ("6540 6560 6550 -N 1e20", "turn back"),
        ("6540 6550 -N 1e20 --separation 5 --inner 0.5", "--inner can't be used with --separation"),
        ("6540 6550 -N 1e20 --ionization 1", "only be used with --separation"),
        ("6540 6550 -N 1e20 --density-slope 2", "--inner 0.001"),
        ("6540 6550 -N 1e20 --polar 120 60", "--polar"),
        ("6540 6550 -N 1e20 --electron-temperature 1e4", "--electron-tau"),
        ("6540 6550 --electron-tau 1 --dust 1e-21", "-N 1e22"),
    ],
)
def test_what_cannot_be_simulated_is_refused(cli, call, words):
    assert cli("simulate", call).refused(words)


def test_a_noisy_table_says_how_many_photons_would_do(cli):
    call = "simulate --range 6300 6850 --points 1000 -N 1e22 --expansion 30 --photons"
    noisy = cli(call, "1000")
    enough = noisy.err.partition("--photons ")[2].split()[0]
    better = cli(call, str(int(float(enough) / 9)))
    assert "mostly noise" in noisy.err
    assert better.err == ""
    assert 0.05 < better.table.meta["NOISE"] < 0.15


def test_photons_that_meet_the_bound_on_their_steps_are_reported(cli, monkeypatch):
    monkeypatch.setattr(walk, "MOST_STEPS", 2)
    assert "lacks up to" in cli("simulate 6800 6850 --line 1031.912,1,150 -N 1e23 --photons 2000").err


def test_only_lines_have_an_efficiency(cli):
    call = "simulate 6800 6850 --line 1031.912,1,150 -N 1e22 --photons 2000"
    assert "EFFICIEN" not in cli(call, "--alpha -1").table.meta
    assert cli(call, "-o table.fits").status == 0
    assert 0 < Table.read("table.fits").meta["EFFICERR"] < 0.01


def test_hot_electrons_are_not_refused_for_the_few_photons_that_reach_lyman_alpha(cli):
    gas = "-N 1e23 --electron-tau 1 --electron-temperature 1e6"
    result = cli("simulate --range 6300 7400 --points 10 --line 1031.912,1,100 --photons 1e4", gas)
    assert result.err == ""
    agree(result.table.meta["EFFICIEN"], result.table.meta["EFFICERR"], 0.483, rtol=2e-3)


@pytest.mark.parametrize(
    "call",
    [
        "--range 1235 1250 --line 1238.821,1,40 -N 1e24 --separation 20 --expansion 20",  # the source sees N/A
        "--range 1235 1250 --alpha -1 -N 1e24 --separation 20 --expansion 20",
        "--range 1235 1250 --line 1238.821,1,40 -N 1e24 --polar 85 95",  # photons leave by the sides
        "--around H-alpha --span 20000 -N 1e23 --expansion 1000",  # an outflow never brings light back
        "1180 1182 1184 1246 1248 1250 -N 1e20",  # the core is masked
    ],
)
def test_a_table_that_needs_no_trapped_light_is_neither_refused_nor_warned_of(cli, call):
    result = cli("simulate --photons 2000", call, "--points 16" if "--" in call[:2] else "")
    assert result.status == 0
    assert "Warning" not in result.err
    assert result.table["total"].max() > 0


def test_light_that_a_flow_shifts_into_the_trap_is_not_lost_in_silence(cli):
    result = cli("simulate 1216 1220 --line 1212,1,10 -N 1e21 --expansion 900 --photons 1000")
    assert "core of Ly-alpha" in result.err


def test_the_measured_constants_may_be_asked_for_and_the_papers_are_refused(cli):
    call = "simulate --range 6540 6570 --points 5 --line 1025.28,1,30 -N 1e19 --photons 1000 --format csv"
    assert cli(call, "--constants measured").out == cli(call).out != ""
    assert cli(call, "--constants paper").refused("3.4 km/s", "Drop --constants")
