"""Overlap integrals, oscillator strengths and decay rates."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from support import close

import hraman_cli as hraman

# Kokubo (2024), Tables B1 and B2. state: its constant, its power of n, and its polynomial in n², highest power first.
PAPER = {
    "2s": (2**17, 7, [1]),
    "3d": (2**11 * 3**7 / 5, 11, [1]),
    "5s": (2**8 * 5**9 / 9, 7, [91, 2545, 20625, 46875]),
    "7d": (2**12 * 7**9 / (3**5 * 5), 11, [2483, 186788, 4760154, 47799108, 155649627]),
    "12s": (
        2**26 * 3**7 / (5**4 * 7**2 * 11**2),
        7,
        [
            *(18697277347, 9217044652320, 1913951672476416, 218875150436106240, 15134741981452173312),
            *(654425326411705221120, 17695723484365612646400, 290855139916983167877120),
            *(2725854937338386527027200, 12812479141426023628800000, 22139963956384168830566400),
        ],
    ),
    "12d": (
        2**28 * 3**7 / (5**3 * 7**3 * 11 * 13),
        11,
        [
            *(6941077103, 3252952763568, 636455021239296, 67773808902389760, 4294213709999505408),
            *(166284350667412733952, 3889155474881677099008, 52204920798004830535680),
            *(358108792002857360424960, 932748481495814520176640),
        ],
    ),
}


def paper_squared(state, n, free):
    (constant, power, coefficients), m = PAPER[state], int(state[:-1])
    with mpmath.workdps(50):
        n, sign = mpmath.mpf(n), 1 if free else -1
        polynomial = sum(value * (sign * n * n) ** k for k, value in enumerate(reversed(coefficients)))
        if free:
            tail = mpmath.exp(-4 * n * mpmath.acot(n / m)) / (1 - mpmath.exp(-2 * mpmath.pi * n))
        else:
            tail = abs((n - m) / (n + m)) ** (2 * n)
        return float(
            constant * n**power * (n * n + sign) * polynomial**2 / (n * n + sign * m * m) ** (2 * m + 2) * tail
        )


@pytest.mark.parametrize("state", PAPER)
@pytest.mark.parametrize(("free", "levels"), [(False, [4, 6, 11, 13, 40, 1000]), (True, [0.01, 0.7, 3.3, 25, 1e4])])
def test_overlaps_match_the_papers_tables(state, free, levels):
    close(
        hraman.overlap(state, levels, free=free)["overlap_squared"],
        [paper_squared(state, n, free) for n in levels],
        rtol=1e-12,
    )


@pytest.mark.parametrize(
    ("state", "total"), [("1s", 1), ("2s", 1), ("30s", 1), ("100s", 1), ("3d", -0.4), ("100d", -0.4)]
)
def test_oscillator_strengths_obey_the_sum_rules(state, total):
    """To p states they add up to 1 from an s state, and to −l(2l − 1)/3(2l + 1) from a d state."""
    last = 8000
    bound = np.asarray(hraman.overlap(state, np.arange(2, last + 1))["f"])
    x, weights = np.polynomial.legendre.leggauss(300)
    n = np.exp(np.log(1e-3) + (x + 1) / 2 * np.log(last / 1e-3))
    free = np.asarray(hraman.overlap(state, n, free=True)["f"]) @ (n * weights) * np.log(last / 1e-3) / 2
    beyond = bound[-1] * last  # both tails fall as 1/n³
    close(bound.sum() + free + beyond, total, rtol=1e-6)


def test_the_sign_is_that_of_the_radial_functions():
    def integrand(r):
        return r**3 * (2 - r) * np.exp(-r / 2) / np.sqrt(8) * r * np.exp(-r / 2) / np.sqrt(24)

    close(hraman.overlap("2s", 2)["overlap"], quad(integrand, 0, np.inf)[0], rtol=1e-10)


def test_decay_shares_add_up_and_match_the_known_lines():
    table = hraman.lyman(40)
    close(sum(table[f"br_{level}"] for level in range(1, 40)), 1, rtol=1e-14)
    close(table["a_1s"][0], 6.2649e8, rtol=1e-5)  # Kokubo (2024), Appendix D
    assert table["line"][[0, 4, 5]].tolist() == ["Ly-alpha", "Ly-epsilon", "H7-1"]
