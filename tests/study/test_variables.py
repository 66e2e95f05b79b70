import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tradespace.study.inputs.variables import Distribution, Range

UNIT = np.linspace(0, 1, 101)


@given(st.floats(1e-6, 1e6), st.floats(1.01, 1e4), st.booleans())
def test_a_real_range_rises_from_end_to_end_exactly(low, ratio, log):
    variable = Range(low, low * ratio, log)
    values = variable.decode(UNIT)
    assert (values[0], values[-1]) == (low, low * ratio)
    assert (np.diff(values) > 0).all()


@given(st.integers(1, 500), st.integers(1, 30), st.integers(1, 200), st.booleans())
def test_every_step_is_reached_as_it_would_be_typed(first, step, count, log):
    variable = Range(first / 100, (first + step * count) / 100, log, step / 100)
    values = variable.decode(variable.centre(np.arange(variable.levels)))
    assert values.tolist() == [(first + step * n) / 100 for n in range(count + 1)]
    assert set(variable.decode(UNIT)) <= set(values)


@pytest.mark.parametrize(
    ("kind", "parameters", "mean", "variance"),
    [("uniform", (1, 4), 2.5, 9 / 12), ("normal", (3, 2), 3, 4), ("triangular", (0, 1, 5), 2, 21 / 18)],
)
def test_distributions_have_their_textbook_moments(kind, parameters, mean, variance):
    values = Distribution(kind, parameters).decode((np.arange(20_000) + 0.5) / 20_000)
    assert (values.mean(), values.var()) == pytest.approx((mean, variance), rel=1e-3)
