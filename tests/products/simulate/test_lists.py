"""Several models of `simulate` in one table."""

import math

import astropy.units as u
import numpy as np
import pytest
from simulations import agree, values
from support import close

import hraman_cli as hraman
from hraman_cli.physics.monte_carlo.model import Model
from hraman_cli.physics.monte_carlo.sampling import batches
from hraman_cli.products.simulate.options import Options

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")

O_VI = {"range": (6812, 6842), "points": 6, "line": "1031.912,1,100", "polar": (50, 130)}
HUNDRED = ",".join(map(str, range(100)))
CALL = "simulate 6820 6830 --line 1031.912,1,100 --photons 1000"


def test_each_block_agrees_with_its_single_run():
    lists = {"column_density": [1e22, 4e22], "expansion": [0, 60] * u.km / u.s, "theta_out": np.array([10, 90])}
    table = hraman.simulate(**O_VI, **lists, photons=1e4)
    assert table["expansion"].unit == u.km / u.s
    assert table.meta["VARIED"] == "log_n,expansion,theta_out"
    assert table.colnames[-5:] == ["efficiency", "efficiency_error", "log_n", "expansion", "theta_out"]
    assert not {"EFFICIEN", "EFFICERR", "N_H", "EXPAND", "THETAOUT"} & table.meta.keys()
    assert table.meta["POLAR_A"] == 50
    for index, (column, expansion, theta) in enumerate(
        (n, v, t) for n in (1e22, 4e22) for v in (0, 60) for t in (10, 90)
    ):
        block = table[6 * index : 6 * index + 6]
        single = hraman.simulate(
            **O_VI, column_density=column, expansion=expansion, theta_out=theta, photons=1e4, seed=1
        )
        close(
            values(block[-1:], "log_n", "expansion", "theta_out"), [[math.log10(column)], [expansion], [theta]], 1e-15
        )
        close(block["wavelength"], single["wavelength"], rtol=0)
        agree(block["raman"].value, np.hypot(block["raman_error"], single["raman_error"]).value, single["raman"].value)
        assert abs(block["q"][2] - single["q"][2]) < 4 * math.hypot(block["q_error"][2], single["q_error"][2])
        agree(
            block["efficiency"][0],
            math.hypot(block["efficiency_error"][0], single.meta["EFFICERR"]),
            single.meta["EFFICIEN"],
        )


def test_views_share_their_photons_however_many_runs_they_need(monkeypatch):
    options = O_VI | {"log_n": [22, 22.5], "theta_out": [10, 40, 70, 80, 90], "photons": 1000}
    together = hraman.simulate(**options)
    monkeypatch.setattr("hraman_cli.products.simulate.table.most_views", lambda _bins: 2)
    assert batches.most_views(200) > 8
    close(hraman.simulate(**options)["raman"], together["raman"], rtol=1e-12)


def test_the_columns_come_in_the_order_of_the_help(cli):
    lists = "--theta-out 10,20 --dust 0,1e-24 --source-velocity 0,1 --fwhm 90,100 --inner 0,0.1 --log-n 21,22"
    table = cli(CALL, lists, "--air --redshift 0").table
    places = [cli("simulate --help").out.index(f"  --{name.replace('_', '-')} ") for name in table.colnames[-6:]]
    assert places == sorted(places)
    assert table.colnames[-10:-8] == ["wavelength_rest", "wavelength_air"]
    assert len(table) == 2**7
    assert list(table["theta_out"][:6]) == [10, 10, 20, 20, 10, 10]


def test_every_option_that_takes_a_list_can_name_its_column():
    assert all(option.card_rules or option.name == "log_n" for option in Options.taking_lists())


def test_fwhm_replaces_the_width_of_every_line():
    options = {"range": (6800, 7100), "points": 30, "log_n": 22, "photons": 1000}
    replaced = hraman.simulate(line=["1031.912,2,10", "1037.613,1,20"], fwhm=300, **options)
    close(replaced["raman"], hraman.simulate(line=["1031.912,2,300", "1037.613,1,300"], **options)["raman"], rtol=0)


def test_a_card_that_follows_from_a_list_is_left_out(cli):
    assert "DOPPLER" not in cli(CALL, "-N 1e22 --temperature 100,200").table.meta


def test_python_may_use_processes_and_gets_the_same_table():
    options = O_VI | {"log_n": [22, 22.5, 23], "photons": 2000}
    close(hraman.simulate(**options, jobs=2)["raman"], hraman.simulate(**options)["raman"], rtol=0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-N 1e22 --expansion 10,5000", "--expansion must be a number"),
        ("-N 1e22,20", "--log-n 20"),
        ("-N 1e22 --expansion 10,20,10", "value 10 twice"),
        ("-N 1e22 --log-n 21", "drop one"),
        ("-N 1e22 --redshift 0,1", "--redshift must be a number"),
        ("-N 1e22 --density-slope 0,2", "block with density_slope = 2 is refused"),
        (f"-N 1e22 --expansion {HUNDRED},100 --theta-out {HUNDRED}", "10,000"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_value_is_refused_before_any_block_is_run(cli, monkeypatch, options, words):
    monkeypatch.delattr(Model, "batch")
    assert cli(CALL, options).refused(words)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_the_first_block_that_would_never_end_is_refused_by_its_parameters(cli, monkeypatch, jobs):
    monkeypatch.delattr(Model, "batch")
    result = cli("simulate 1230 1232 --log-n 20,24,24.5 --jobs", jobs)
    assert result.refused("block with log_n = 24 is refused", "core of Ly-alpha")


def test_one_warning_serves_for_many_noisy_blocks(cli):
    result = cli("simulate --range 6300 6850 --points 1000 --log-n 21,22,23 --expansion 30 --photons 1000")
    assert result.err.count("Warning") == 1
    assert "block with log_n = " in result.err
    assert "worst of 3" in result.err
