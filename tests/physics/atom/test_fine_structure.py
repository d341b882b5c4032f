"""Fine structure, and the other atoms."""

from itertools import product
from math import factorial, sqrt

import numpy as np
import pytest
from scipy.integrate import trapezoid
from support import C_KM_S, close

import hraman_cli as hraman
from hraman_cli import optical_depth

HALVES = (-0.5, 0.5)
SPHERICAL = {1: np.array([-1, -1j, 0]) / sqrt(2), 0: np.array([0, 0, 1]), -1: np.array([1, -1j, 0]) / sqrt(2)}


def clebsch_gordan(j1, m1, j2, m2, j):
    """Racah's formula."""
    m = m1 + m2
    if abs(m) > j or abs(m1) > j1 or abs(m2) > j2:
        return 0.0

    def factorials(*values):
        return np.prod([factorial(round(value)) for value in values])

    norm = (2 * j + 1) * factorials(j + j1 - j2, j - j1 + j2, j1 + j2 - j) / factorials(j1 + j2 + j + 1)
    terms = [(k, j1 + j2 - j - k, j1 - m1 - k, j2 + m2 - k, j - j2 + m1 + k, j - j1 - m2 + k) for k in range(5)]
    series = sum((-1) ** term[0] / factorials(*term) for term in terms if min(term) >= 0)
    return sqrt(norm * factorials(j + m, j - m, j1 + m1, j1 - m1, j2 + m2, j2 - m2)) * series


def intensity(orbital, amplitudes, incoming, outgoing):
    """|⟨final| e′*·r (Σ_j A_j |j m⟩⟨j m|) e·r |1s⟩|², summed over every sublevel and spin."""
    total = 0
    for spin, final_spin, final in product(HALVES, HALVES, range(-orbital, orbital + 1)):
        amplitude = 0
        for (j, pole), up, down, q in product(amplitudes.items(), SPHERICAL, SPHERICAL, SPHERICAL):
            if up + spin == down + final_spin and down + q == final:
                coupling = clebsch_gordan(1, up, 0.5, spin, j) * clebsch_gordan(1, down, 0.5, final_spin, j)
                absorbed, emitted = SPHERICAL[up].conj() @ incoming, SPHERICAL[q].conj() @ outgoing.conj()
                amplitude += pole * coupling * absorbed * emitted * clebsch_gordan(1, down, 1, q, orbital)
        total += abs(amplitude) ** 2
    return total


@pytest.mark.parametrize("place", [-3, -1 / 3, -0.3, 0.1, 1 / 3, 2 / 3, 2])
def test_clebsch_gordan_sums_agree(place):
    """In Lyγ's core, into 3s and 3d. `place` is in splittings from the mean, to the red."""
    line = hraman.lyman(4, constants="measured")[-1]
    split, centre = 0.50116 * 5.8405 / 4**3, line["wavelength"].value
    wavelength, width = 1e8 / (1e8 / centre - place * split), line["gamma"].value / (4e5 * np.pi * C_KM_S)
    amplitudes = {j: 1 / ((place - pole) * split + 1j * width) for j, pole in ((0.5, 2 / 3), (1.5, -1 / 3))}
    row, (x, y, z) = hraman.convert(wavelength, level=3, fine_structure=True)[0], np.eye(3)

    def light(incoming, outgoing):
        branches = {0: row["sigma_s"].value, 2: row["sigma_d"].value}
        return sum(
            sigma
            * intensity(orbital, amplitudes, incoming, outgoing)
            / sum(intensity(orbital, amplitudes, x, e) for e in (x, y, z))
            for orbital, sigma in branches.items()
        )

    across, along = (light(x, outgoing) + light(y, outgoing) for outgoing in (y, z))
    kept, flipped = (light(SPHERICAL[1], SPHERICAL[hand]) for hand in (1, -1))
    matrix = hraman.phase([90, 0], wavelength=wavelength, level=3, fine_structure=True)
    close([row["polarization"], matrix["polarization"][0]], (across - along) / (across + along), rtol=0, atol=2e-4)
    close(matrix["m44"][1] / matrix["m11"][1], (kept - flipped) / (kept + flipped), rtol=0, atol=2e-4)


def test_a_warm_core_polarizes_by_three_elevenths(cli):
    call = "phase 90 --wavelength 1215.67 --temperature 1e4"
    split, plain = cli(call, "--fine-structure"), cli(call, "--constants measured")
    close(split.table["polarization"], 3 / 11, rtol=1e-3)
    assert plain.table["polarization"][0] == 1
    assert "0.27. Add --fine-structure" in plain.err
    assert split.err == cli("phase 90 --wavelength 1216 --constants measured").err == ""
    merged = hraman.phase(90, wavelength=912.0, temperature=1e4, level=1, fine_structure=True)
    close(merged["polarization"], 3 / 11, rtol=1e-5)


def test_a_spectrum_has_the_polarization_of_its_parents():
    options = {"log_n": 14, "temperature": 100, "fine_structure": True}
    line = hraman.convert(1025.7222, level=2, **options)
    close(hraman.spectrum(line["wavelength_out"], **options)["polarization_raman"], line["polarization"], rtol=1e-6)


@pytest.mark.parametrize(("species", "temperature"), [("H", None), ("H", 10), ("HeII", 100)])
def test_the_components_hold_the_whole_strength_and_a_tolerance_finds_both(species, temperature):
    options = {"around": "Ly-alpha", "span": 300, "tolerance": 1e-4, "species": species, "temperature": temperature}
    whole, split = (hraman.xsec(**options, constants="measured", fine_structure=one) for one in (False, True))
    areas = [trapezoid(table["sigma_total"].value, table["wavelength"].value) for table in (whole, split)]
    close(*areas, rtol=1e-4)
    sigma = split["sigma_total"].value
    peaks = sigma[1:-1][(sigma[1:-1] > sigma[2:]) & (sigma[1:-1] > sigma[:-2])]
    close(peaks / peaks[1], [2, 1], rtol=1e-2)


def test_the_wings_do_not_change():
    wavelength = [500, 940, 1000, 1100, 1200, 1230, 5000]
    plain, split = (hraman.xsec(wavelength, constants="measured", fine_structure=one) for one in (False, True))
    close(split["sigma_total"], plain["sigma_total"], rtol=1e-6)


@pytest.mark.parametrize(
    "options",
    [{"species": "HeII"}, {"species": "HeII", "fine_structure": True}, {"deuterium": 1e-3, "fine_structure": True}],
)
@pytest.mark.parametrize("doppler", [0, 2])
def test_optical_depth_is_opacitys_for_any_atom(options, doppler):
    centre = hraman.lyman(2, species=options.get("species"), constants="measured")["wavelength"].value
    wavelength = centre * np.append(1 + np.sinh(np.linspace(-12, 12, 400)) * 1e-6, np.linspace(0.7, 0.9, 50))
    table = hraman.opacity(wavelength, log_n=18, doppler=doppler or None, **options)
    close(optical_depth(wavelength, 1e18, 0, doppler, **options), table["tau"], rtol=1e-4)


def test_a_tolerance_finds_the_deuterium_line():
    table = hraman.opacity(around="Ly-alpha", span=200, tolerance=1e-2, deuterium=1e-5, temperature=100)
    blue = table[table["velocity"].value < -40]
    close(blue["velocity"].value[blue["sigma_extinction"].argmax()], -81.5, rtol=2e-3)


def test_tables_speak_of_their_own_atom(cli):
    table = cli("opacity --around Ly-alpha --span 9 --points 3 --species HeII -N 1e15 --temperature 1e4").table
    assert (table.meta["SPECIES"], table.meta["CONSTANT"]) == ("HeII", "measured")
    assert not any("hydrogen" in column.description for column in table.itercols())
    close([table["wavelength"][1], table.meta["DOPPLER"]], [303.7822, 12.845 / sqrt(3.971)], rtol=1e-4)
    assert np.isnan(hraman.rayleigh(1500, species="D")["ratio_lee"]).all()
    assert np.isnan(hraman.widths(1e21, species="D")["width_fit"]).all()


def test_helium_is_half_the_size():
    """A charge Z divides the overlaps by Z, and the static polarizability of 9/2 by Z⁴."""
    close(hraman.overlap("1s", 2, species="HeII")["overlap"], 128 * sqrt(6) / 243 / 2, rtol=2e-4)
    close(hraman.rayleigh(1e8, species="HeII")["polarizability"], 4.5 / 16, rtol=1e-3)


@pytest.mark.parametrize("flags", ["--species D", "--fine-structure", "--deuterium 1e-5"])
def test_the_papers_constants_are_refused(cli, flags):
    assert cli("opacity 1216 --constants paper", flags).refused(flags.split()[0], "measured")
