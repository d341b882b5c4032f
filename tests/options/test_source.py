"""The source's lines, their units and their absorptions."""

from support import close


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
