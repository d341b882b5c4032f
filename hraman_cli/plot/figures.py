"""The figure that suits each command's table."""

from typing import Literal, NamedTuple


class PanelKind(NamedTuple):
    columns: str  # a pattern for the names of the columns that belong in it
    label: str
    scale: Literal["linear", "log", "auto"] = "auto"
    default: str | None = None  # a pattern for those drawn unasked, if not all
    limits: tuple[float, float] | None = None
    zero_line: bool = False

    def with_scale(self, scale: Literal["linear", "log"]) -> "PanelKind":
        """The panel with the user's scale, unless its values have either sign.

        Its usual limits suit only its usual scale.
        """
        return self if self.zero_line or scale == self.scale else self._replace(scale=scale, limits=None)


class FigureKind(NamedTuple):
    signature: str  # a pattern for a column that tells the command, where a CSV file has no header
    x: tuple[str, ...]  # the first that the table has and that varies
    panels: tuple[PanelKind, ...]
    split: tuple[str, ...] = ()  # columns whose values each get a curve
    markers: bool = False
    models: tuple[str, ...] = ()  # the columns to compare with an observed spectrum, the best first
    of_lists: bool = False  # its rows combine several lists, and the longest of those is the axis


_LOW_LEVELS = r"(\d|1[012])"  # more would make the legend unreadable
_NEVER = "(?!)"
_SHARE = (-0.03, 1.03)
SPECTRA = ("spectrum", "simulate")  # the commands whose tables hold the same kinds of light
_OF_SPECTRA = (
    PanelKind("raman(_[sd])?", "Raman flux"),
    PanelKind("incident|unconverted|total", "Flux"),
    PanelKind("polarization_raman|[qu](_total)?", "Polarization", "linear", "[qu](_total)?", zero_line=True),
)
AXIS_LABELS = {
    "wavelength": "Vacuum wavelength",
    "wavelength_air": "Air wavelength",
    "wavelength_out": "Scattered vacuum wavelength",
    "velocity": "Velocity",
    "column_density": "Column density",
    "angle": "Scattering angle",
    "theta_in": "Polar angle of the incident light",
    "theta_out": "Polar angle of the scattered light",
    "delta_phi": "Azimuth in less azimuth out",
    "tau": "Optical depth",
    "albedo": "Albedo",
    "upper": "Upper level",
    "n": "n of the p state",
}

FIGURES = {
    "convert": FigureKind(
        "wavelength_out",
        ("wavelength_out", "wavelength"),
        (PanelKind("efficiency", "Conversion efficiency"), PanelKind("branching", "Branching ratio")),
        split=("level", "column_density"),
        markers=True,
    ),
    "rayleigh": FigureKind(
        "polarizability|ratio_.*",
        ("velocity", "wavelength"),
        (
            PanelKind("sigma_.*", "Cross-section", "log"),
            PanelKind("ratio_.*", "Approximation / exact", "linear", limits=(0, 1.5)),
        ),
    ),
    "opacity": FigureKind(
        "kappa|tau|transmission|sigma_extinction",
        ("velocity", "wavelength", "column_density"),
        (
            PanelKind("sigma_.*", "Cross-section", "log"),
            PanelKind("tau", "Optical depth", "log"),
            PanelKind("transmission", "Transmission", "linear", limits=_SHARE),
            PanelKind("p_raman", "Conversion efficiency", "linear", _NEVER, _SHARE),
            PanelKind("n_scatter", "Number of scatterings", "log", _NEVER),
            PanelKind("kappa", "Opacity", "log", _NEVER),
        ),
        split=("column_density",),
        models=("transmission",),
    ),
    "igm": FigureKind(
        _NEVER,  # with no header, it is drawn as an opacity
        ("velocity", "wavelength"),
        (PanelKind("tau", "Optical depth", "log"), PanelKind("transmission", "Transmission", "linear", limits=_SHARE)),
        models=("transmission",),
    ),
    "transfer": FigureKind(
        "interactions|converted|[iqu]_ra(man|yleigh)",
        ("tau", "albedo", "theta_out", "theta_in", "delta_phi"),
        (
            PanelKind("interactions", "Mean number of interactions", "log"),
            PanelKind(
                "converted|direct|reflected|transmitted",
                "Share of the photons",
                "linear",
                "converted|reflected",
                _SHARE,
            ),
            PanelKind("[iqu]_rayleigh", "4π × Stokes parameter", "linear"),
            PanelKind("[iqu]_raman", "4π × Stokes parameter", "linear"),
        ),
        split=("tau", "albedo", "theta_in", "theta_out", "delta_phi"),
        of_lists=True,
    ),
    "xsec": FigureKind(
        r"sigma_(total|\d+[sd])",
        ("velocity", "wavelength"),
        (
            PanelKind(r"sigma_(total|raman|\d*s|higher_s)", "Cross-section", "log", f"sigma_(total|{_LOW_LEVELS}s)"),
            PanelKind(r"sigma_(\d*|higher_)d", "Cross-section, d branch", "log", f"sigma_{_LOW_LEVELS}d"),
        ),
    ),
    "simulate": FigureKind(
        "(raman|unconverted|[qu]|[qu]_total)_error",
        ("velocity", "wavelength"),
        _OF_SPECTRA,
        models=("raman", "total", "unconverted"),
    ),
    "spectrum": FigureKind(
        "raman(_[sd])?|unconverted",
        ("velocity", "wavelength"),
        _OF_SPECTRA,
        models=("raman", "total", "unconverted"),
    ),
    "widths": FigureKind(
        "width(_fit)?",
        ("column_density",),
        (PanelKind("width(_fit)?", "Width at τ = 1", "log"),),
        split=("line",),
        markers=True,
    ),
    "lyman": FigureKind(
        "a_1s|gamma",
        ("upper",),
        (PanelKind("f", "Oscillator strength", "log"), PanelKind("a_1s|gamma", "Decay rate", "log")),
        markers=True,
    ),
    "branching": FigureKind(
        "br_.*",
        ("velocity", "wavelength"),
        (
            PanelKind(r"br_(\d+[sd]?|higher(_[sd])?)", "Branching ratio", "log", f"br_{_LOW_LEVELS}[sd]?", (1e-4, 1.5)),
            PanelKind("br_(rayleigh|raman|s|d)", "Branching ratio", "linear", "br_(rayleigh|raman)", _SHARE),
            PanelKind("br_raman_[sd]", "Share of Raman scattering", "linear", limits=_SHARE),
        ),
    ),
    "phase": FigureKind(
        "m11|phase_function",
        ("angle", "delta_phi", "theta_out", "theta_in"),
        (
            PanelKind("phase_function", "Phase function", "linear"),
            PanelKind("polarization", "Polarization", "linear", limits=_SHARE),
            PanelKind(r"m\d\d", "Matrix element", "linear", "m(11|12|22|33)"),
        ),
        split=("theta_in", "theta_out", "delta_phi"),
        of_lists=True,
    ),
    "overlap": FigureKind(
        "overlap(_squared)?",
        ("n",),
        (
            PanelKind("overlap", "Overlap integral (a₀)", "linear"),
            PanelKind("overlap_squared", "Overlap squared (a₀²)", "log"),
        ),
        markers=True,
    ),
}
