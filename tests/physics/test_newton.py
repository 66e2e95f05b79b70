import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tradespace.physics.roots import newton


def sum_and_product(total, product):
    return lambda x: (x[0] + x[1] - total, x[0] * x[1] - product)


@given(st.floats(2, 5), st.floats(0.1, 1))
def test_finds_two_numbers_from_their_sum_and_product(larger, smaller):
    root = newton(sum_and_product(larger + smaller, larger * smaller), [[3.0], [0.0]])
    assert root[:, 0] == pytest.approx([larger, smaller], abs=1e-7)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_agrees_with_numpy_on_linear_systems(size):
    random = np.random.default_rng(size)
    matrices = random.uniform(-1, 1, (20, size, size)) + 2 * size * np.eye(size)
    right = random.uniform(-1, 1, (20, size))

    def residuals(x):
        return [sum(matrices[:, i, j] * x[j] for j in range(size)) - right[:, i] for i in range(size)]

    expected = np.linalg.solve(matrices, right[..., None])[..., 0]
    assert pytest.approx(expected, abs=1e-9) == newton(residuals, np.zeros((size, 20))).T


def test_a_design_without_a_root_is_nan_and_leaves_the_others_alone():
    squares, slopes = np.array([2.0, -1.0, np.nan, 2.0]), np.array([1.0, 1.0, 1.0, 0.0])
    roots = newton(lambda x: [slopes * x[0] ** 2 - squares], np.ones((1, 4)))[0]
    assert roots[0] == newton(lambda x: [x[0] ** 2 - 2], [[1.0]])[0, 0] == pytest.approx(2**0.5)
    assert np.isnan(roots[1:]).all()


def test_capped_steps_converge_where_plain_newton_overshoots():
    assert newton(lambda x: [np.arctan(x[0])], [[3.0]])[0, 0] == pytest.approx(0, abs=1e-8)
