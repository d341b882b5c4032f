"""Where a table's bytes go: links, named pipes, and places that can't be written."""

import os
import stat
import sys
import threading
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these look into /proc")


PATIENCE_SECONDS = 60


def test_a_folder_that_cannot_be_written_gives_one_message(cli):
    result = cli("xsec 1030 -o /proc/self/table.ecsv")  # closed even to root
    assert result.status == 1
    assert result.err.startswith("Error: Can't write")
    assert result.err.count("\n") == 1


def test_named_pipes_work_both_ways(cli):
    os.mkfifo("in"), os.mkfifo("out")
    received = []
    threads = [
        threading.Thread(target=Path("in").write_text, args=("1030\n",), daemon=True),
        threading.Thread(target=lambda: received.append(Path("out").read_text()), daemon=True),
    ]
    for thread in threads:
        thread.start()
    assert cli("xsec -i in -o out").status == 0
    threads[1].join(PATIENCE_SECONDS)
    assert "\n1030.0," in received[0]
    assert Path("out").is_fifo()


def test_a_link_stays_a_link_and_the_mode_is_kept(cli):
    Path("real.ecsv").write_text("old")
    Path("real.ecsv").chmod(0o640)
    Path("link.ecsv").symlink_to("real.ecsv")
    assert cli("xsec 1030 -o link.ecsv").status == 0
    assert Path("link.ecsv").is_symlink()
    assert Path("real.ecsv").read_text().startswith("# %ECSV")
    assert stat.S_IMODE(Path("real.ecsv").stat().st_mode) == 0o640


@pytest.mark.parametrize("name", ["table.ecsv", "table.fits"])
def test_the_output_may_be_the_input(cli, name):
    cli("xsec 1030 1040 -o", name)
    assert cli("branching -i", name, "--keep sigma_1s -o", name).status == 0
    assert cli("xsec -i", name, "--keep br_1").table["wavelength"].tolist() == [1030, 1040]


def test_a_descriptor_that_cannot_exist_is_refused(cli):
    assert cli("xsec 1030 -o /dev/fd/99999999999999999999").refused("descriptor")
