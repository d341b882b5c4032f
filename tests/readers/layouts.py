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
    "gf": ["gf", "osc"],
    "reference": ["ref", "source"],
}
DESCRIPTIONS = {
    "flux": "flux, unit: Jy",
    "error": "flux uncertainty",
    "index": "row number",
    "label": "name of the ion",
    "gf": "oscillator strength",
    "reference": "references",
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
    if "label" in columns and random.random() < 0.2:
        columns["gf"] = random.uniform(0.1, 0.9, rows)
        columns["reference"] = np.array([pick(random, ["007", "074,112", "074,112"]) for _ in range(rows)])
    order = random.permutation(list(columns)) if random.random() < 0.5 else columns
    return {role: columns[role] for role in order}, unit


def cells_of(random, role, values):
    if role in ("label", "index", "reference"):
        return [str(value) for value in values]
    if role == "wavelength":
        form = pick(random, [".6f", ".8e", ".10g"])
    else:
        form = pick(random, [".5e", "+.4E", ".6g"] + [".3f"] * int(np.abs(values).min() > 0.01))
    return [format(value, form) for value in values]


def named_rows(random, columns, unit, style):
    """The header's rows of cells, and any comments that describe the columns in their place."""
    names = {role: pick(random, NAMES[role]) for role in columns}
    if style in ("names", "in a comment", "a mark on each"):
        names["wavelength"] += pick(random, ["_{}", "[{}]", "({})"]).format(unit)
    if style == "row of units":
        spelt = "0.1nm" if unit == "Angstrom" and random.random() < 0.5 else f"[{unit}]"
        return [list(names.values()), [spelt if role == "wavelength" else "[-]" for role in columns]], []
    if style == "legend":
        words = DESCRIPTIONS | {"wavelength": f"wavelength, vacuum, unit: {unit}"}
        return [], [f"# {number}: {words[role]}" for number, role in enumerate(columns, 1)]
    if style == "cards":
        cards = [f"TTYPE{number}  = '{name}'" for number, name in enumerate(names.values(), 1)]
        cards.append(f"TUNIT{list(columns).index('wavelength') + 1}  = '{unit}'")
        return [], ["TEFF    =     30000", *cards, "COMMENT   vacuum wavelengths", "END"]
    return [] if style == "none" else [
        [f"#{name}" if style == "a mark on each" else name for name in names.values()]
    ], []


def odd_ends(random, cells):
    """Rows that are no data, to stand above and below those that are."""
    count, roles = len(cells["wavelength"]), list(cells)
    kind = pick(random, ["", "", "", "", "count", "total"])
    if kind == "count":
        return [pick(random, [[str(count)], [str(count), str(len(roles))]])], []
    if kind == "total" and "label" in roles:
        sums = {
            role: f"{np.array(cells[role], float).sum():.6f}" for role in roles if role not in ("label", "reference")
        }
        return [], [[sums.get(role, "Total" if role == "label" else "0") for role in roles]]
    return [], []


def laid_out(random, layout, table, header_rows):
    if layout.startswith("comma"):
        table = [[f'"{cell}"' if "," in cell else cell for cell in row] for row in table]
    if layout in SEPARATORS:
        return [SEPARATORS[layout].join(row) for row in table]
    # A fixed format has room for its usual number. A sign or another digit eats into the gap, and so does a long name.
    usual = np.median if layout == "tight" else np.max
    whole = [row for row in table if len(row) == max(map(len, table))]
    widths = [int(usual(list(map(len, column)))) + pick(random, [1, 2, 4]) for column in zip(*whole, strict=True)]
    pad = str.ljust if layout == "left" else str.rjust
    parted = (
        header_rows if random.random() < 0.5 else 0
    )  # whoever types a header parts its names, but a program may not
    return [
        "".join(pad(cell, max(width, len(cell) + (index < parted))) for cell, width in zip(row, widths, strict=False))
        for index, row in enumerate(table)
    ]


def save_text(random, path):
    columns, unit = made_up(random)
    style = pick(
        random, ["names", "names", "in a comment", "row of units", "none", "legend", "cards", "a mark on each"]
    )
    if style == "none":  # only their order can tell the columns apart
        columns.pop("gf", None)
        columns.pop("reference", None)
        usual = [role for role in ("wavelength", "flux", "error") if role in columns]
        columns = {
            (own := usual.pop(0) if role in ("wavelength", "flux", "error") else role): columns[own] for role in columns
        }
    cells = {role: cells_of(random, role, values) for role, values in columns.items()}
    options = {"unit": unit} if style == "none" and unit != "Angstrom" else {}
    header, described = named_rows(random, columns, unit, style)
    before, after = odd_ends(random, cells)
    table = [*header, *before, *map(list, zip(*cells.values(), strict=True)), *after]
    layout = pick(random, [*SEPARATORS, "fixed", "fixed", "tight", "left"])
    lines = laid_out(random, layout, table, len(header))
    if style == "in a comment":
        lines[0] = "# " + lines[0].removeprefix("  ")
    is_between_blanks = layout not in ("comma", "comma and blank", "tab", "semicolon", "bar")
    has_remark = is_between_blanks and "label" not in columns and random.random() < 0.1
    if has_remark:
        lines[len(header) + len(before)] += " units as above"
    above = pick(random, [[], [], ["# Observed on 2021-03-04, 1200 s"], ["# log-spaced grid", "#"], ["My table", ""]])
    below = pick(random, [[], [], [""], ["# end"]])
    path.write_text("\n".join([*above, *described, *lines, *below]) + "\n")

    blanks_in_cells = is_between_blanks and "label" in columns
    is_plain = style != "none" and layout != "tight" and not (blanks_in_cells or before or has_remark)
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
    by_matrix = {"CDELT1": 2 * step, "PC1_1": 0.5}
    cards |= pick(random, [{"CDELT1": step}, {"CD1_1": step}, by_matrix, by_matrix | {"CD1_1": 3 * step}])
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
