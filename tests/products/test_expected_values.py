import pytest
from expected_values import FILES, comparisons


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_expected_values(path):
    cells = list(comparisons(path))
    assert cells
    for where, actual, expected, allowed in cells:
        assert abs(actual - expected) <= allowed, where
