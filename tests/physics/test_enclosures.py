import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tradespace.physics.enclosures import (
    Cooling,
    aspect_ratio_to_shed,
    least_volume,
    lightest_box,
    shed_heat,
    width_to_shed,
)

# The equations hold in any consistent units, so these tests use the report's inches.
COOLING = Cooling(0.5, 0.1)
heats, heights, ratios = st.floats(0.1, 200), st.floats(0.3, 3), st.floats(1, 8)


def test_a_cube_sheds_one_watt_for_each_square_inch_of_base():
    assert shed_heat(3, 3, 3, COOLING) == pytest.approx(9)


@given(heats, heights, ratios)
def test_the_width_and_the_aspect_ratio_each_invert_the_heat_balance(heat, height, ratio):
    width = width_to_shed(heat, height, ratio, COOLING)
    assert shed_heat(ratio * width, width, height, COOLING) == pytest.approx(heat)
    assert aspect_ratio_to_shed(heat, height, ratio * width**2, COOLING) == pytest.approx(ratio, rel=1e-5)


@given(heats, st.floats(0.1, 100), heights, ratios, st.floats(0.01, 0.5))
def test_the_lightest_box_is_allowed_and_no_smaller_one_is(
    heat, min_volume, min_height, max_ratio, radiation
):
    cooling = Cooling(0.5, radiation)
    box = lightest_box(heat, min_volume, min_height, max_ratio, cooling)
    width = np.sqrt(box.volume / box.height / box.aspect_ratio)
    assert shed_heat(box.aspect_ratio * width, width, box.height, cooling) >= heat * (1 - 1e-9)
    assert min_height * (1 - 1e-9) <= box.height <= width * (1 + 1e-6)
    assert 1 <= box.aspect_ratio <= max_ratio
    assert box.volume >= min_volume

    smaller = 0.999 * box.volume
    height, ratio = np.meshgrid(min_height * np.geomspace(1, 10, 200), np.linspace(1, max_ratio, 200))
    width = np.sqrt(smaller / height / ratio)
    allowed = (height <= width) & (shed_heat(ratio * width, width, height, cooling) >= heat)
    assert smaller < min_volume or not allowed.any()


def test_no_box_is_smaller_than_a_cube_of_the_least_height():
    assert least_volume(0.1, 1, 2, 5, COOLING) == 8
