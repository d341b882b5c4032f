import pytest


@pytest.fixture
def drawn(cli, monkeypatch):
    """The panels that `plot` would render from a command's table."""

    def draw(call, options=""):
        panels = []
        monkeypatch.setattr("hraman_cli.plot.draw.render", lambda given, format: panels.extend(given) or b"")
        assert cli(call, "-o model.ecsv").status == 0
        result = cli("plot model.ecsv", options)
        assert result.status == 0, result.err
        return panels

    return draw
