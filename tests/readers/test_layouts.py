"""Whatever the layout, a file is read back exactly or refused. Set HRAMAN_LAYOUTS for a longer run."""

import os

import numpy as np
import pytest
from layouts import save

from hraman_cli.messages import InputError
from hraman_cli.readers.meaning.request import OF_INPUT, AxisRequest, FluxRequest
from hraman_cli.readers.source import Selection
from hraman_cli.readers.spectra import read_spectrum
from hraman_cli.readers.wavelengths import read_wavelengths
from hraman_cli.units import try_spectral_unit

FILES = int(os.environ.get("HRAMAN_LAYOUTS", 400))
PARTS = 4


def same(found, expected):
    return found.shape == expected.shape and np.allclose(found, expected, rtol=1e-12, atol=0)


def fault(seed, path):
    saved = save(seed, path)
    selection = Selection(str(path), takes_options=True)
    request = AxisRequest(OF_INPUT, unit=try_spectral_unit(saved.options.get("unit", "")))
    try:
        if not same(read_wavelengths(selection, request, None, (), False).values, saved.wavelength):
            return "wrong wavelengths"
        if saved.flux is not None:
            spectrum = read_spectrum(selection, request, FluxRequest(unit="Jy")).sampled
            if not same(spectrum.flux, saved.flux[np.argsort(saved.wavelength)]):
                return "wrong fluxes"
    except InputError as error:
        return str(error) if saved.is_plain else None
    return None


@pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyWarning")
@pytest.mark.parametrize("part", range(PARTS))
def test_no_file_is_misread_and_no_plain_one_refused(tmp_path, part):
    faults = {seed: why for seed in range(part, FILES, PARTS) if (why := fault(seed, tmp_path / "input"))}
    assert faults == {}


@pytest.mark.parametrize(
    "seed",
    [8734, 10370, 14383, 14926, 18027, 20489, 23308, 30104, 32697, 37982, 38390, 48633, 49961, 51724, 56903, 58245],
)
def test_rare_layouts_whose_numbers_or_names_touch_or_look_grouped(tmp_path, seed):
    assert fault(seed, tmp_path / "input") is None
