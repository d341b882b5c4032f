"""The table of `fit-nebula`, with a row for each spectrum."""

from dataclasses import replace

import numpy as np

from hraman_cli.nebula.options import Options
from hraman_cli.products.assembly import small_table
from hraman_cli.table import Chunk, Column, Table

_LOG_N_UCD, _SPEED_UCD, _RATIO_UCD = "phys.columnDensity", "phys.veloc.expansion", "phot.count;arith.ratio"
_COLUMNS = [
    Column("result", "detection, upper limit, lower limit or declined", "meta.code", kind="text"),
    Column("log_n", "Logarithm of the column density of H I in cm-2, or its limit at 3 sigma", _LOG_N_UCD),
    Column("log_n_error", "Its standard deviation, for a detection", f"stat.error;{_LOG_N_UCD}"),
    Column("log_n_low", "Least log_n over the noise and the fit's choices", f"{_LOG_N_UCD};stat.min"),
    Column("log_n_high", "Greatest log_n over the same; an open end is infinite", f"{_LOG_N_UCD};stat.max"),
    Column("expansion", "Speed of the torus, if the data fix it", _SPEED_UCD, "km / s"),
    Column("expansion_error", "Its standard deviation", f"stat.error;{_SPEED_UCD}", "km / s"),
    Column("efficiency", "Raman photons for each photon of He II 1025, at log_n", _RATIO_UCD),
    Column("chi2", "Chi-squared for each degree of freedom", "stat.fit.chi2"),
    Column("covering", "Share of the sky that the torus was taken to cover", "obs.param"),
    Column("spectrum", "The spectrum's file", "meta.id;meta.file", kind="text", carried=True),
    Column("significance", "Standard deviations that rule out no feature, with the freest continuum", "stat.snr"),
    Column("best_efficiency", "Efficiency of the best fit, also for a limit", _RATIO_UCD),
    Column("best_efficiency_error", "Its standard deviation", f"stat.error;{_RATIO_UCD}"),
    Column("nitrogen", "subtracted if [N II] 6583 was used, else masked", "meta.code", kind="text"),
    Column(
        "reason", "Why it was declined, or why a feature counts only as a limit", "meta.note", kind="text", carried=True
    ),
]
_ANSWERS = ("spectrum", "log_n", "log_n_error", "expansion", "significance", "best_efficiency", "reason")


def _table(options: Options, rows: list[dict[str, float | str]]) -> Table:
    whole: Chunk = {}
    columns = []
    for column in _COLUMNS:
        if column.kind == "text":
            texts = [str(row.get(column.name, "")) for row in rows]
            whole[column.name] = np.array(texts, object)
            columns.append(replace(column, texts=frozenset(texts)))
        else:
            whole[column.name] = np.array([row.get(column.name, np.nan) for row in rows], float)
            columns.append(column)
    table = small_table(options, columns, whole)
    return replace(table, header=[*table.header, *options.reading_cards()], answers=_ANSWERS)


def build(options: Options) -> Table:
    from hraman_cli.nebula.survey import Survey  # scipy is slow to import

    _table(options, []).select(options.columns)  # so that a misspelt column is refused before the work
    survey = Survey(options)
    table = _table(options, survey.run())
    return replace(table, in_words=survey.in_words if len(options.spectrum) == 1 and not options.columns else None)
