"""Notices of defaults and grids that would surprise."""

import pytest


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("xsec -i lines.ecsv", "written with the measured constants"),
        ("xsec -i lines.ecsv --constants measured", ""),
        ("xsec 1025.7", "core of Ly-beta"),
        ("opacity 4012 --redshift 2.3", "core of Ly-alpha"),
        ("convert Ly-gamma", "core of Ly-gamma"),
        ("xsec 1025.7 --temperature 1e4", ""),
        ("xsec 1025.28 972.11 500 5000", ""),
        ("xsec --range 1025 1026", ""),
        ("igm 7800 13000 --redshift 9", "Short of 7902 Angstrom the Ly-alpha forest"),
        ("igm 8000 13000 --redshift 9", ""),
    ],
)
def test_a_default_that_will_surprise_gets_one_notice(cli, call, words):
    cli("lyman --constants measured -o lines.ecsv")
    result = cli(call)
    assert result.status == 0
    assert words in result.err
    assert result.err.count("\n") == bool(words)


def test_a_grid_that_steps_over_a_feature_is_reported(cli):
    call = "spectrum --range 6000 7000 -N 1e22 --line 1031.912,1,10 --points"
    assert "steps over 1 feature" in cli(call, "200").err
    assert cli(call, "2000").err == cli(call, "200 --resolution 500").err == ""
