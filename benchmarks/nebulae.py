"""Measure how `fit_nebula` does on made-up nebulae whose gas is known. docs/fitting.md has the figures.

It takes about a quarter of an hour on two cores. The exit status is 1 if a target is missed.
"""

import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import hraman_cli

sys.path.append(str(Path(__file__).resolve().parents[1] / "docs" / "examples"))
from made_up_data import NEBULA_RESOLUTION, NO_TROUBLES, Troubles, nebula_without_noise, observed_nebula

NO_FEATURE, WEAK, CLEAR = 14, (19.4, 19.6, 19.8), 20.4  # in log N
WIDTHS = (32.5, 35, 37.5)  # of He II in km/s. They all share one table of models
STRONGEST = Troubles(line_wings=0.03, broad_base=0.01, flat_wing=1, sky=2, ripple=0.03)


def some_troubles(random):
    """Each trouble in half of the spectra, with up to its greatest strength."""
    strengths = np.array(STRONGEST[:5]) * (random.random(5) < 0.5) * random.random(5)
    return Troubles(*strengths, *a_ripple(random)[5:])


def a_ripple(random):
    period, phase = random.uniform(15, 30), random.uniform(0, 2 * np.pi)
    return Troubles(ripple=STRONGEST.ripple, ripple_period=period, ripple_phase=phase)


def spectra(count, log_n, noise, troubles=lambda _random: NO_TROUBLES, seed=0):
    random = np.random.default_rng([seed, round(100 * log_n), round(100 * noise)])
    for _ in range(count):
        true = nebula_without_noise(log_n, he_ii_fwhm=random.choice(WIDTHS), troubles=troubles(random))
        yield observed_nebula(*true, random, velocity=random.uniform(-100, 100), noise=noise)


def fitted(data):
    return hraman_cli.fit_nebula(list(data), resolution=NEBULA_RESOLUTION, jobs=2)


def results(table):
    return ", ".join(f"{count} {result}" for result, count in Counter(table["result"].tolist()).most_common())


def false_detections():
    table = fitted(spectra(200, NO_FEATURE, 0.08, some_troubles))
    yield f"no feature, some troubles: {results(table)}", np.sum(table["result"] != "upper limit") <= 2
    yield f"no feature, the strongest ripple: {results(fitted(spectra(100, NO_FEATURE, 0.08, a_ripple)))}", True


def wings_without_their_twin():
    whole = spectra(30, NO_FEATURE, 0.08, lambda _random: Troubles(line_wings=STRONGEST.line_wings))
    table = fitted(one[one["wavelength_air"] < 6570] for one in whole)
    yield f"no feature, line wings, and no 6583: {results(table)}; log N is {np.median(table['log_n']):.2f}", True


def bias_and_scatter():
    for noise in (0.02, 0.08, 0.25):
        table = fitted(spectra(100, CLEAR, noise))
        found = table[table["result"] == "detection"]
        bias, scatter = np.mean(found["log_n"]) - CLEAR, np.std(found["log_n"], ddof=1)
        stated = np.sqrt(np.mean(found["log_n_error"] ** 2))
        figures = f"bias {bias:+.3f}, scatter {scatter:.3f}, stated {stated:.3f}, ratio {scatter / stated:.2f}"
        yield f"a noise of {noise:.0%}: {results(table)}; {figures}", abs(bias) < 0.07 and 0.7 < scatter / stated < 1.4


def upper_limits():
    truth = np.repeat(WEAK, 60)
    table = fitted(one for log_n in WEAK for one in spectra(60, log_n, 0.08, some_troubles))
    is_limit = table["result"] == "upper limit"
    is_above = (table["log_n"] > truth)[is_limit]
    excess = np.mean((table["log_n"] - truth)[table["result"] == "detection"])
    words = f"{results(table)}; {is_above.sum()} limits lie above the truth; the detections are {excess:+.2f} off"
    yield f"weak features: {words}", is_above.mean() >= 0.98


def speed():
    survey, seconds = list(spectra(30, CLEAR, 0.08, seed=1)), []
    for data in (survey[:1], survey):
        start = time.perf_counter()
        fitted(data)
        seconds.append(time.perf_counter() - start)
    yield f"one spectrum takes {seconds[0]:.0f} s, and thirty {seconds[1]:.0f} s", seconds[1] <= 4 * seconds[0]


def main():
    warnings.simplefilter("ignore")
    met = True
    for measure in (false_detections, wings_without_their_twin, bias_and_scatter, upper_limits, speed):
        for words, holds in measure():
            print(words, "" if holds else "MISSED", flush=True)
            met &= holds
    sys.exit(not met)


if __name__ == "__main__":
    main()
