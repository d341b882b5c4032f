"""The columns of a simulation, and their values for one block."""

from hraman_cli.options.base import Option
from hraman_cli.options.source import SourceLight
from hraman_cli.physics.monte_carlo.scoring.results import Results
from hraman_cli.products.columns import OBSERVED, flux_columns, wavelength_column
from hraman_cli.table import Card, Chunk, Column

_STOKES_UCD = "phys.polarization.stokes;arith.ratio"


def _polarization(letter: str, positive: str) -> list[Column]:
    name, of_all = f"Stokes {letter.upper()} over I", f"{letter}_total"
    return [
        Column(letter, f"{name} of the Raman light; positive {positive}", _STOKES_UCD),
        Column(f"{letter}_error", f"One standard deviation of the noise in {letter}", f"stat.error;{_STOKES_UCD}"),
        Column(of_all, f"{name} of all the light", _STOKES_UCD),
        Column(f"{of_all}_error", f"One standard deviation of the noise in {of_all}", f"stat.error;{_STOKES_UCD}"),
    ]


_STOKES_Q = _polarization("q", "along the projected axis")
STOKES_U = _polarization("u", "45 degrees east of that axis")
EFFICIENCY = [
    Column("efficiency", "Raman photons in this block for each photon of the lines", "arith.ratio"),
    Column("efficiency_error", "One standard deviation of the noise in efficiency", "stat.error;arith.ratio"),
]


def spectrum_columns(unit: str, is_redshifted: bool, has_view: bool) -> list[Column]:
    """The columns that a simulation has had since its first release, in their order."""
    columns = [OBSERVED if is_redshifted else wavelength_column("wavelength", "Vacuum wavelength")]
    columns += flux_columns(unit, "incident", "unconverted", "raman", "total")
    for name in ("unconverted", "raman"):
        words = f"One standard deviation of the noise in {name}"
        columns.append(Column(f"{name}_error", words, "stat.error;phot.flux.density", unit))
    return columns + _STOKES_Q if has_view else columns


def parameter_column(option: Option[object]) -> Column:
    """The column of an option that has a list."""
    if option.name in ("column_density", "log_n"):
        return Column("log_n", "Logarithm of the column density in cm-2", "phys.columnDensity", exact=True)
    words = option.card_rules[0].comment.rpartition("] ")[2]
    unit = getattr(option.kind, "unit", "").replace("/", " / ")
    return Column(option.name, f"Parameter of the block: {words}", "obs.param", unit, exact=True)


def spectrum_rows(results: Results) -> Chunk:
    """The columns of one block, in the order of rising wavelength."""
    estimates = {
        "unconverted": results.unconverted,
        "raman": results.raman,
        "q": results.raman_polarization(1),
        "q_total": results.total_polarization(1),
        "u": results.raman_polarization(2),
        "u_total": results.total_polarization(2),
    }
    rows = {"total": results.unconverted.value + results.raman.value}
    for name, (value, error) in estimates.items():
        rows |= {name: value, f"{name}_error": error}
    return rows


def emitted_photons(source: SourceLight) -> float:
    """The photons of the source's lines, to which an efficiency refers. It is 0 if there is a continuum too."""
    if source.light.continuum is not None:
        return 0.0
    return sum(line.flux * line.centre**source.unit.photon_power for line in source.lines)


def summary_cards(results: Results, source: SourceLight) -> list[Card]:
    """The header's cards of the noise and the efficiency, for a table of one block."""

    def rounded(value: float) -> float:  # the later digits are noise, and may differ between processors
        return float(f"{value:.6g}")

    cards = [Card("NOISE", rounded(results.noise), "errors over fluxes, summed over the pixels")]
    if emitted := emitted_photons(source):
        photons, error = results.raman_photons
        cards.append(Card("EFFICIEN", rounded(photons / emitted), "Raman photons here for each of the lines'"))
        cards.append(Card("EFFICERR", rounded(error / emitted), "its standard deviation"))
    return cards
