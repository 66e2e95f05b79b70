import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from tradespace.physics.reliability import any_failure, k_of_n_failure


@given(st.sampled_from([0, 1e-9, 0.021, 0.5, 0.99, 1]), st.integers(1, 100), st.integers(1, 100))
def test_k_of_n_matches_scipy(failure, required, parts):
    expected = binom.sf(parts - required, parts, failure)
    assert k_of_n_failure(failure, required, parts) == pytest.approx(expected, rel=1e-9, abs=1e-200)


def test_an_absurd_count_is_nan_at_once():
    assert np.isnan(k_of_n_failure(0.1, 1e15, 4))


def test_tiny_chances_are_not_lost_to_rounding():
    assert any_failure(1e-20, 4) == pytest.approx(4e-20, abs=0)
