import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import tradespace
from tradespace.problems.louvers import Louvers

model = Louvers()


@given(st.integers(1, 6), st.integers(1, 12), st.integers(0, 5))
def test_reliability_matches_the_binomial_distribution(assemblies, required, spares):
    blade = 0.97902155 * 0.5 ** (25 / 527_280)
    expected = (binom.sf(required - 1, required + spares, blade) * 0.99929) ** assemblies
    result = model(assemblies=assemblies, blades=required + spares, required_blades=required)
    assert result["reliability"] == pytest.approx(expected, rel=1e-6)


def test_needing_more_blades_than_there_are_is_infeasible():
    table = tradespace.evaluate("louvers", blades=4, required_blades=[4, 5])
    assert list(table.status) == ["ok", "infeasible"]


def test_spare_blades_help_until_only_the_covers_are_left():
    front = tradespace.run("louvers").front
    for assemblies, rows in front.groupby("assemblies"):
        assert rows.total_blades.min() == 12
        assert rows.failure_probability.min() == pytest.approx(1 - 0.99929**assemblies, rel=0.01)
    assert set(front.assemblies) == {2, 4}
