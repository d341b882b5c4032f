"""The blocks of `opacity`."""

import hraman_cli as hraman


def test_each_column_density_gets_a_block():
    table = hraman.opacity([1030, 1020], column_density=1e21, log_n=23)
    assert table["column_density"].value.tolist() == [1e21, 1e21, 1e23, 1e23]
    assert table["wavelength"].value.tolist() == [1030, 1020] * 2
