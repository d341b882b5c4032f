"""The source's lines, their units and their absorptions."""

import pytest
from support import LIMIT, close

import hraman_cli as hraman


def test_an_absorption_line_takes_away_what_an_emission_line_adds(cli):
    call = "spectrum --range 6800 6850 --points 9 -N 1e23 --geometry sphere --resolution 1000"
    plain, dark, bright = (
        cli(call, "--alpha -1", line) for line in ("", "--line 1032,-0.3,150", "--line 1032,0.3,150")
    )
    close(dark.table["raman"] + bright.table["raman"], 2 * plain.table["raman"], rtol=1e-5)
    assert dark.err == ""
    assert dark.table["raman"][4] < 0.7 * plain.table["raman"][4]
    assert cli(call, "--line 1032,-0.3,150").refused("needs a continuum")
    assert "deeper than the continuum" in cli(call, "--alpha -1 --line 1032,-1,150").err


@pytest.mark.parametrize(("unit", "slope"), [("Jy", 2), ("FLAM", 0), ("PHOTLAM", 1)])
def test_a_flux_unit_needs_no_file(unit, slope):
    table, photons = (hraman.spectrum([LIMIT, 6500], log_n=22, alpha=-2, flux_unit=one) for one in (unit, None))
    close(table["incident"].value, [1, (6500 / LIMIT) ** slope], rtol=1e-13)
    close(table["raman"] / table["incident"], photons["raman"] / photons["incident"], rtol=1e-13)
    assert table["raman"].unit != photons["raman"].unit


EMISSION, ABSORPTION = "1031.912,1,70", "1031.88,-0.1,15"


@pytest.mark.parametrize(
    ("command", "options", "share_of_peak"),
    [(hraman.spectrum, {"resolution": 5000}, 1e-5), (hraman.simulate, {"photons": 1e5, "expansion": 10}, 0.02)],
)
def test_an_absorption_in_an_emission_line_needs_no_continuum(command, options, share_of_peak):
    both, emitted, taken = (
        command(range=(6815, 6840), points=12, log_n=23, line=lines, **options)["raman"].value
        for lines in ([EMISSION, ABSORPTION], EMISSION, ABSORPTION.replace("-", ""))
    )
    close(both, emitted - taken, rtol=0, atol=share_of_peak * emitted.max())


@pytest.mark.parametrize("command", ["spectrum", "simulate"])
@pytest.mark.parametrize("absorption", ["1031.88,-0.3,15", "1031.912,-0.1,150", "1032.5,-0.001,15"])
def test_lines_that_add_up_to_less_than_zero_anywhere_are_refused(cli, command, absorption):
    assert cli(command, f"6820 6830 -N 1e22 --line {EMISSION} --line {absorption}").refused("less than zero")
