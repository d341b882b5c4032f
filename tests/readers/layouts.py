"""Made-up spectra and line lists, saved in the layouts that people use. Each knows what a reader must get from it."""

from dataclasses import dataclass

import numpy as np
from astropy.io import fits
from astropy.table import Table

UNITS = {"Angstrom": 1, "nm": 10, "um": 1e4}
NAMES = {
    "wavelength": ["wavelength", "WAVE", "lambda", "wl", "Wavelength", "OPT_WAVE", "obs_wave"],
    "flux": ["flux", "FLUX", "f_lambda", "Flux_density", "intensity"],
    "error": ["err", "flux_err", "sigma", "FLUX_ERROR", "e_flux", "unc"],
    "index": ["index", "pixel", "id", "row", "n", "trace_spec"],
    "label": ["ion", "name", "species"],
}
LABELS = ["O VI", "Lya", "He II", "[Ne V]", "C III]", "Fe II", "H2", "Si IV"]
SEPARATORS = {"comma": ",", "comma and blank": ", ", "tab": "\t", "semicolon": ";", "bar": " | ", "blank": " "}


@dataclass
class Saved:
    wavelength: np.ndarray  # in Å, as rounded in the file
    flux: np.ndarray | None  # None for a line list
    is_plain: bool  # it may not be refused
    options: dict  # what a user would have to say


def pick(random, choices):
    choices = list(choices)
    return choices[random.integers(len(choices))]


def made_up(random):
    """The columns by their role, in any order, and the wavelengths' unit."""
    rows, unit = pick(random, [3, 4, 7, 30, 250]), pick(random, UNITS)
    start = 10 ** random.uniform(2.96, 4.3)
    if random.random() < 0.7:
        steps = np.full(rows, pick(random, [0.5, 1, 2.37, 20])) * random.uniform(1, pick(random, [1, 1.5]), rows)
        wavelength = (pick(random, [start, np.rint(start)]) + np.cumsum(steps))[:: pick(random, [1, 1, -1])]
        scale = pick(random, [1, 1e-15, 40, 3e4])
        flux = (
            scale
            * random.normal(pick(random, [0, 1, 8]), 1, rows)
            * 10 ** random.uniform(0, pick(random, [0, 2]), rows)
        )
        columns = {"wavelength": wavelength / UNITS[unit], "flux": flux}
        if random.random() < 0.5:
            columns["error"] = scale * random.uniform(0.05, 0.2, rows)
    else:
        columns = {"wavelength": random.uniform(start, 1.5 * start, rows) / UNITS[unit]}
        if random.random() < 0.8:
            columns["label"] = np.array([pick(random, LABELS) for _ in range(rows)])
    if random.random() < 0.4:
        columns["index"] = np.arange(rows) + pick(random, [0, 1])
    order = random.permutation(list(columns)) if random.random() < 0.5 else columns
    return {role: columns[role] for role in order}, unit


def cells_of(random, role, values):
    if role in ("label", "index"):
        return [str(value) for value in values]
    if role == "wavelength":
        form = pick(random, [".6f", ".8e", ".10g"])
    else:
        form = pick(random, [".5e", "+.4E", ".6g"] + [".3f"] * int(np.abs(values).min() > 0.01))
    return [format(value, form) for value in values]


def save_text(random, path):
    columns, unit = made_up(random)
    style = pick(random, ["names", "names", "in a comment", "row of units", "none"])
    if style == "none":  # only their order can tell the columns apart
        usual = [role for role in ("wavelength", "flux", "error") if role in columns]
        columns = {
            (own := usual.pop(0) if role in ("wavelength", "flux", "error") else role): columns[own] for role in columns
        }
    cells = {role: cells_of(random, role, values) for role, values in columns.items()}
    names = {role: pick(random, NAMES[role]) for role in columns}
    options = {"unit": unit} if style == "none" and unit != "Angstrom" else {}
    if style in ("names", "in a comment"):
        names["wavelength"] += pick(random, ["_{}", "[{}]", "({})"]).format(unit)
    header = [] if style == "none" else [list(names.values())]
    if style == "row of units":
        header.append([f"[{unit}]" if role == "wavelength" else "[-]" for role in columns])
    table = [*header, *map(list, zip(*cells.values(), strict=True))]

    layout = pick(random, [*SEPARATORS, "fixed", "fixed", "tight", "left"])
    if layout in SEPARATORS:
        lines = [SEPARATORS[layout].join(row) for row in table]
    else:
        # A fixed format has room for its usual number. A sign or another digit eats into the gap.
        usual = np.median if layout == "tight" else np.max
        widths = [int(usual([len(row[at]) for row in table])) + pick(random, [1, 2, 4]) for at in range(len(columns))]
        pad = str.ljust if layout == "left" else str.rjust
        lines = ["".join(pad(cell, width) for cell, width in zip(row, widths, strict=True)) for row in table]
        for index, row in enumerate(header):  # numbers may touch, but whoever types a header parts its names
            lines[index] = "".join(
                pad(cell, max(width, len(cell) + 1)) for cell, width in zip(row, widths, strict=True)
            )
    if style == "in a comment":
        lines[0] = "# " + lines[0].removeprefix("  ")
    above = pick(random, [[], [], ["# Observed on 2021-03-04, 1200 s"], ["# log-spaced grid", "#"], ["My table", ""]])
    below = pick(random, [[], [], [""], ["# end"]])
    path.write_text("\n".join([*above, *lines, *below]) + "\n")

    blanks_in_cells = "label" in columns and layout not in ("comma", "comma and blank", "tab", "semicolon", "bar")
    is_plain = style != "none" and layout != "tight" and not blanks_in_cells
    flux = np.array(cells["flux"], float) if "flux" in cells else None
    return Saved(np.array(cells["wavelength"], float) * UNITS[unit], flux, is_plain, options)


def save_table(random, path):
    columns, unit = made_up(random)
    names = {role: pick(random, NAMES[role]) for role in columns}
    table = Table({names[role]: values for role, values in columns.items()}, units={names["wavelength"]: unit})
    form = pick(random, ["fits", "fits", "ascii.ecsv", "votable", "ascii.ipac"])
    if form == "fits" and "flux" in columns and random.random() < 0.3:  # the whole spectrum in one row
        table = Table({name: table[name].data[None] for name in table.colnames}, units={names["wavelength"]: unit})
    table.write(path, format=form, overwrite=True)
    return Saved(columns["wavelength"] * UNITS[unit], columns.get("flux"), True, {})


def save_image(random, path):
    rows, unit = pick(random, [4, 30, 250]), pick(random, UNITS)
    start, pixels = 10 ** random.uniform(2.96, 4.3) / UNITS[unit], np.arange(1, rows + 1)
    flux, error = random.normal(3, 1, rows), random.uniform(0.1, 0.2, rows)
    reference, step = pick(random, [1, 1, rows / 2, -20]), start * pick(random, [1e-4, -2e-4, 1e-3])
    wavelength = start + step * (pixels - reference)
    cards = {
        "CTYPE1": pick(random, ["WAVE", "LINEAR", "WAVELENGTH"]),
        "CUNIT1": unit,
        "CRVAL1": start,
        "CRPIX1": reference,
    }
    cards |= pick(random, [{"CDELT1": step}, {"CD1_1": step}, {"CDELT1": 2 * step, "PC1_1": 0.5}])
    kind = pick(random, ["linear", "iraf logarithm", "logarithm", "own HDU", "own HDU", "first row"])
    if kind == "logarithm":
        cards["CTYPE1"] = "WAVE-LOG"
        wavelength = start * np.exp(wavelength / start - 1)
    elif kind == "iraf logarithm":
        cards = {"CUNIT1": unit, "CRVAL1": np.log10(start), "CRPIX1": reference, "CD1_1": 1e-4, "DC-FLAG": 1}
        wavelength = start * 10 ** (1e-4 * (pixels - reference))
    elif kind != "linear":  # the header's axis is then only nominal, if there is one
        wavelength = wavelength[0] + (wavelength[-1] - wavelength[0]) * np.linspace(0, 1, rows) ** 1.5
        cards = pick(random, [cards, {"CUNIT1": unit}])
    header = fits.Header(list(cards.items()))
    if kind == "first row":
        hdus = [fits.PrimaryHDU(np.array([wavelength, flux, error]), header)]
    else:
        images = [fits.ImageHDU(flux, header, pick(random, ["SCI", "FLUX", "DATA"]))]
        if random.random() < 0.6:
            images.append(fits.ImageHDU(error, header, pick(random, ["ERR", "SIGMA", "VAR", "FLUX_ERR"])))
        if kind == "own HDU":
            images.append(
                fits.ImageHDU(wavelength, fits.Header([("BUNIT", unit)]), pick(random, ["WAVE", "WAVELENGTH"]))
            )
        hdus = [fits.PrimaryHDU(), *(images[index] for index in random.permutation(len(images)))]
    fits.HDUList(hdus).writeto(path, overwrite=True)
    return Saved(wavelength * UNITS[unit], flux, True, {})


def save(seed, path):
    random = np.random.default_rng(seed)
    return pick(random, [save_text, save_text, save_text, save_table, save_image])(random, path)
