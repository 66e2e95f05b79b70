import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tradespace.physics import beams


def test_half_round_matches_a_sum_over_its_area():
    across, up = np.meshgrid(np.linspace(-1, 1, 1000), (np.arange(500) + 0.5) / 500)
    inside = across**2 + up**2 <= 1
    area = np.pi / 2
    assert beams.half_round(area) == pytest.approx((up[inside].var() * area, 1 - up[inside].mean()), rel=1e-3)
    assert beams.half_round(area, weak=False) == pytest.approx((across[inside].var() * area, 1), rel=1e-3)


def test_cantilever_frequency_at_both_extremes_of_tip_mass():
    section = beams.Section(inertia=2.0, fibre=1.0)
    spring = np.sqrt(3 * 5 * 2 / 3**3 / 7) / (2 * np.pi)
    assert beams.cantilever_frequency(5, section, 0, 3, 7) == pytest.approx(spring)
    # Rayleigh's method is an upper bound on the exact first mode.
    exact = 1.8751**2 * np.sqrt(5 * 2 / (7 * 3**3)) / (2 * np.pi)
    assert exact < beams.cantilever_frequency(5, section, 7, 3, 0) < 1.02 * exact


@given(st.floats(-1e-2, 1e-2), st.floats(0.01, 10), st.floats(0.01, 10))
def test_bonded_members_balance_and_take_up_the_mismatch(mismatch, first_area, second_area):
    first, second = beams.bond_stresses(1e11, mismatch, first_area, second_area)
    assert first * first_area == pytest.approx(second * second_area)
    assert (first + second) / 1e11 == pytest.approx(abs(mismatch))
