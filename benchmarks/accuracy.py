"""Print how far hraman lies from each second opinion that the tests hold."""

import sys
import warnings
from pathlib import Path

import numpy as np

import hraman_cli
from hraman_cli.messages import Notice
from hraman_cli.physics.medium.exact.transfer import solve
from hraman_cli.physics.medium.exact.transfer_table import transfer_table
from hraman_cli.physics.medium.geometry import Geometry

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import literal
import maxwellian
from expected_values import FILES, comparisons


def report(name, errors):
    print(f"{name:44} {len(errors):6} {np.median(errors):9.1e} {np.max(errors):9.1e}")


def interpolation_errors(count=2000):
    random = np.random.default_rng(1)
    tau, loss = 10 ** random.uniform(-8, 8, count), 10 ** random.uniform(-12, 0, count)
    for geometry in (Geometry.sphere, Geometry.shell, Geometry.slab):
        exact = solve(geometry, tau, loss, np.ones(count)).interactions
        yield np.abs(transfer_table(geometry, 0, None)(tau, loss).interactions / exact - 1)


def main():
    print(f"{'compared with':44} {'values':>6} {'median':>9} {'worst':>9}")
    for path in FILES:
        cells = [(actual, expected) for _, actual, expected, _ in comparisons(path) if abs(expected) > 0]
        report(f"tests/expected/{path.name}", [abs(actual / expected - 1) for actual, expected in cells])
        if "# atol:" in path.read_text():
            report("  the same, as plain differences", [abs(actual - expected) for actual, expected in cells])
    for name, wavelengths in (("915 to 1500", np.linspace(915, 1500, 30)), ("10 to 905", np.geomspace(10, 905, 30))):
        table, errors = hraman_cli.xsec(wavelengths, no_damping=True, sigma_unit="thomson"), []
        for channel in literal.CHANNELS:
            expected = np.array([literal.converged_cross_section(channel, wavelength) for wavelength in wavelengths])
            errors += list(np.abs(table[f"sigma_{channel}"][expected > 0] / expected[expected > 0] - 1))
        report(f"the paper's sum, converged, {name} A", errors)
    worst = [maxwellian.worst_error(temperature, points=100) for temperature in np.geomspace(1, 1e6, 7)]
    report("a brute-force average, worst per temperature", worst)
    report("the transfer's solver, for its polynomials", np.concatenate(list(interpolation_errors())))


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)
    main()
