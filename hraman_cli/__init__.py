"""Exact tables of Rayleigh and Raman scattering by ground-state hydrogen.

Each table command is a function here that takes the command's options by name and returns an
astropy QTable. For fitters, `optical_depth` and `igm_optical_depth` take and return plain arrays,
`interpolator` makes a smooth model of a table of simulations, and `read_spectrum` reads the data.
Nothing else in the package is public. Editors read __init__.pyi, which `make docs` writes.
"""

from importlib import import_module

from hraman_cli import about

__version__ = about.VERSION
__all__ = sorted([*about.FUNCTIONS, *about.FOR_FITTERS])


def __getattr__(name: str) -> object:
    # Made on first use, so that `hraman --help` imports neither numpy nor astropy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in about.FOR_FITTERS:
        globals()[name] = getattr(import_module(f"{__name__}.{about.FOR_FITTERS[name]}"), name)
    else:
        from hraman_cli.api import table_function

        globals()[name] = table_function(about.FUNCTIONS[name])
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
