import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tradespace.physics.plates import plate_centre


@given(st.floats(0.2, 5), st.floats(0, 0.5))
def test_levy_series_matches_naviers_double_series(side, poisson):
    short, long = sorted([1, side])
    m, n = np.meshgrid(np.arange(1, 400, 2), np.arange(1, 400, 2))
    across, along = (m * np.pi / short) ** 2, (n * np.pi / long) ** 2
    terms = 16 / (np.pi**2 * m * n) * (-1.0) ** ((m + n) // 2 - 1) / (across + along) ** 2
    expected = np.sum(terms * (across + poisson * along)), terms.sum()
    assert plate_centre(1, 1, side, poisson) == pytest.approx(expected, rel=1e-4)


def test_a_long_plate_is_a_beam():
    assert plate_centre(3, 2, 100, 0.3) == pytest.approx((3 * 2**2 / 8, 5 * 3 * 2**4 / 384))
