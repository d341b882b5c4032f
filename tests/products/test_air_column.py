"""The column that --air adds."""

from pathlib import Path

import pytest
from support import close


@pytest.mark.parametrize(
    "call", ["spectrum -N 1e22 --redshift 0", "opacity -N 1e20", "igm --redshift 9", "simulate -N 1e22 --photons 1000"]
)
def test_air_adds_a_last_column_that_reads_back(cli, call):
    table = cli(call, "--air 6545 6546.5").table
    assert table.colnames == [*cli(call, "6545 6546.5").table.colnames, "wavelength_air"]
    assert list(table["wavelength_air"]) == [6545, 6546.5]
    for name in ("model.csv", "model.fits"):
        cli(call, "--air 6545 6546.5 -o", name)
        close(cli("xsec -i", name).table["wavelength"], table["wavelength"], rtol=1e-12)


def test_a_kept_column_keeps_the_name_wavelength_air(cli):
    Path("lines.csv").write_text("wavelength_air,ion\n6545.10,He II\n")
    assert cli("opacity -i lines.csv --keep all --air").table.colnames[-2:] == ["wavelength_air", "ion"]
