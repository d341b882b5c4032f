"""Exact tables of Rayleigh and Raman scattering by ground-state hydrogen.

Each table command is a function here that takes the command's options by name and returns an
astropy QTable. Nothing else in the package is public.
"""

from typing import Any

__version__ = "1.0.0"
__all__ = [
    "branching",
    "convert",
    "lyman",
    "opacity",
    "overlap",
    "phase",
    "rayleigh",
    "spectrum",
    "widths",
    "xsec",
]


def __getattr__(name: str) -> Any:
    # Made on first use, so that `hraman --help` imports neither numpy nor astropy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from hraman_cli.api import table_function

    globals()[name] = table_function(name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
