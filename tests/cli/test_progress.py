"""The progress bar."""

import os
import sys
from pathlib import Path

import pytest

from hraman_cli import progress

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these look into /proc")


@pytest.mark.parametrize(
    ("call", "task"), [("xsec -i in.txt", "reading"), ("xsec --range 950 990 --tolerance 0.1", "refining")]
)
def test_long_steps_before_the_table_show_progress(cli, monkeypatch, call, task):
    Path("in.txt").write_text("1030\n")
    monkeypatch.setattr(progress, "_LONG_SECONDS", -1)
    monkeypatch.setattr(os, "isatty", lambda descriptor: descriptor == 2)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert task in cli(call).err
    assert cli(call, "--quiet").err == ""
