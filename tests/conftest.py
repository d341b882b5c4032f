import os
import sys
from dataclasses import dataclass

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the tests already run in parallel
os.environ.pop("PYTHONUNBUFFERED", None)  # it would hide broken-pipe faults
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # each subprocess would compile the package again

import pytest
from astropy.table import Table
from hypothesis import HealthCheck, settings

from hraman_cli.cli.main import run

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Result:
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def table(self):
        assert self.status == 0, self.err
        return Table.read(self.out, format="ascii.ecsv")

    def refused(self, *words):
        """Assert one message that holds the words, status 2, and no output."""
        assert (self.status, self.data) == (2, b""), self.err
        assert self.err.count("Error:") == 1
        assert "Note:" not in self.err
        for word in words:
            assert word in self.err, self.err
        return True


@pytest.fixture
def cli(capfdbinary, monkeypatch, tmp_path):
    """Run a command line in this process, in an empty folder. A text is split at blanks; a list is taken whole."""
    monkeypatch.chdir(tmp_path)

    def call(*parts):
        words = [word for part in parts for word in (part.split() if isinstance(part, str) else map(str, part))]
        monkeypatch.setattr(sys, "argv", ["hraman", *words])
        status = run()
        captured = capfdbinary.readouterr()
        return Result(status, captured.out, captured.err.decode())

    return call
