"""One spectrum's result in words, for a terminal."""

from collections.abc import Mapping

import numpy as np

from hraman_cli.nebula.fit import Fit
from hraman_cli.nebula.measurement import Measurement, Nebula
from hraman_cli.nebula.tori import Torus, TorusShape
from hraman_cli.nebula.verdict import SIGNIFICANT, Finding, Outcome, judge


def _result(measurement: Measurement, covering: float) -> list[str]:
    verdict = measurement.verdict
    row = {name: value for name, value in measurement.row().items() if not isinstance(value, str)}
    is_value = verdict.result == Outcome.DETECTION
    kind = "A detection" if is_value else f"The {verdict.result} at {SIGNIFICANT} sigma"
    lines = [f"{kind}: {verdict}, for a covering of {covering:g}."]
    if verdict.reason:
        lines.append(f"It is only a limit, since {verdict.reason}.")
    if "expansion" in row:
        lines.append(f"The gas expands at {row['expansion']:.1f} +- {row['expansion_error']:.1f} km/s.")
    else:
        lines.append("The speed is not measured.")
    best = f"{row['best_efficiency']:.3f} +- {row['best_efficiency_error']:.3f}"
    if is_value:
        lines.append(f"The efficiency is {best}.")
    else:
        bound = "over" if verdict.has_feature else "under"
        lines.append(f"The efficiency is {bound} {row['efficiency']:.3f}. The best fit has {best}.")
    lines.append(f"With the freest continuum, the feature has {row['significance']:.1f} sigma.")
    return [*lines, f"chi2 is {row['chi2']:.2f} for each degree of freedom."]


def _verdict_with(nebula: Nebula, fit: Fit) -> Finding:
    """The verdict if some other choice were the standard one."""
    return judge(fit, nebula.fit(fit.torus, fit.pixels, may_curve=True))


def _choices(measurement: Measurement, inner: float) -> list[str]:
    nebula, row = measurement.nebula, measurement.row()
    twin = "less the twin of [N II] 6548" if nebula.pixels.has_twin else "that lack [N II] 6583"
    verdicts = {"a continuum that may curve": judge(measurement.curved, measurement.curved)}
    verdicts |= {choice: _verdict_with(nebula, fit) for choice, fit in measurement.choices.items()}
    low, high = float(row["log_n_low"]), float(row["log_n_high"])
    above = f"above {low:.2f}" if np.isfinite(low) else "without a lower limit"
    below = f"below {high:.2f}" if np.isfinite(high) else "without an upper limit"
    return [
        f"The fit is to data {twin}. It has a mask of {nebula.mask:.1f} Angstrom",
        f"to each side of [N II], and an inner radius of {inner:g}. Other choices give:",
        *(f"  {choice:36}{verdict}" for choice, verdict in verdicts.items()),
        f"Over all of these and the noise, log N is {above}, and {below}.",
    ]


def report(measurement: Measurement, geometry: TorusShape, by_covering: Mapping[float, Torus]) -> str:
    """The result for a torus of some geometry, and what other choices and coverings would give."""
    nebula = measurement.nebula
    verdicts = {covering: _verdict_with(nebula, nebula.fit(torus)) for covering, torus in by_covering.items()}
    verdicts[geometry.covering] = measurement.verdict
    coverings = ["The spectrum can't tell the covering, so take that from an image:"]
    coverings += [f"  {f'a covering of {covering:g}':36}{verdicts[covering]}" for covering in sorted(verdicts)]
    paragraphs = _result(measurement, geometry.covering), _choices(measurement, geometry.inner), coverings
    return "\n\n".join("\n".join(lines) for lines in paragraphs)
