"""The result in words."""

import numpy as np

from hraman_cli.nebula.settings import INNER_RADIUS, POOR_FIT, SIGNIFICANT
from hraman_cli.nebula.verdict import Verdict, judge


def verdict_of(row):
    return Verdict(row["result"], row["log_n"], row["log_n_error"])


def report(measurement):
    """Print the result in words."""
    row = measurement.row
    kind = "A detection" if row["result"] == "detection" else f"The {row['result']} at {SIGNIFICANT} sigma"
    print(f"{kind}: {verdict_of(row)}, for a covering of {row['covering']:g}.")
    if np.isnan(row["expansion"]):
        print("The speed is not measured.")
    else:
        print(f"The gas expands at {row['expansion']:.1f} +- {row['expansion_error']:.1f} km/s.")
    bound = {"detection": "", "upper limit": "under ", "lower limit": "over "}[row["result"]]
    print(f"The efficiency is {bound}{row['efficiency']:.3f}.")
    print(f"chi2 is {row['chi2']:.2f} for each degree of freedom.")
    if row["chi2"] > POOR_FIT:
        print("That is a poor fit, and the errors have been raised to match. Look at it with --plot.")

    continuum = measurement.fit.continuum_kind
    print(f"\nThe fit has {continuum}, a mask of {measurement.mask:.1f} Angstrom to each side of [N II],")
    print(f"and an inner radius of {INNER_RADIUS:g}. Other choices give:")
    for choice, fit in measurement.choices.items():
        print(f"  {choice:36}{judge(fit)}")
    low = f"above {row['log_n_low']:.2f}" if np.isfinite(row["log_n_low"]) else "without a lower limit"
    high = f"below {row['log_n_high']:.2f}" if np.isfinite(row["log_n_high"]) else "without an upper limit"
    print(f"Over all of these and the noise, log N is {low}, and {high}.")

    print("\nThe spectrum can't tell the covering, so take that from an image:")
    for covering, fit in measurement.coverings.items():
        print(f"  {f'a covering of {covering:g}':36}{judge(fit)}")
