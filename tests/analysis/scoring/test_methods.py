import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymcdm import methods as pymcdm
from pymcdm.normalizations import minmax_normalization

import tradespace
from tradespace.analysis.scoring.methods import METHODS, Normalisation

NORMALISED = ["weighted_sum", "topsis", "tchebycheff"]
matrices = arrays(float, st.tuples(st.integers(1, 8), st.just(3)), elements=st.integers(-5, 5))
weightings = arrays(float, 3, elements=st.integers(1, 9))
directions = arrays(bool, 3)


def score_and_rank(values, maximize, weights, method="weighted_sum"):
    """In the order of the rows."""
    table = pd.DataFrame(np.array(values, float)).add_prefix("c")
    columns, upward, names = table.columns, np.array(maximize), [f"a{row}" for row in table.index]
    scores = tradespace.score(
        table.assign(name=names),
        dict(zip(columns, map(float, weights), strict=True)),
        minimize=list(columns[~upward]),
        maximize=list(columns[upward]),
        method=method,
        # A row may by chance be the sum or the mean of the others.
        keep=list(table.index),
    )
    rows = scores.table.set_index("name").loc[names]
    return rows["score"].to_numpy(), rows["rank"].to_numpy(int)


@pytest.mark.filterwarnings("ignore:Alternatives with")
@pytest.mark.parametrize(("method", "peer"), [("weighted_sum", pymcdm.WSM), ("topsis", pymcdm.TOPSIS)])
def test_scores_equal_pymcdm(method, peer):
    random = np.random.default_rng(1)
    values = random.uniform(1, 100, (40, 4))
    weights, maximize = np.array([3, 1, 2, 0.5]), np.array([True, False, False, True])
    expected = peer(minmax_normalization)(values, weights / weights.sum(), np.where(maximize, 1, -1))
    assert score_and_rank(values, maximize, weights, method)[0] == pytest.approx(expected, abs=1e-12)


def test_tchebycheff_reaches_a_concave_front_where_the_weighted_sum_takes_an_end():
    angles = np.radians(np.arange(91))
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    weights = [np.sqrt(3), 1]
    # The weighted shortfalls are equal where tan(angle) is the ratio of the weights.
    scores, _ = score_and_rank(circle, [False, False], weights, "tchebycheff")
    assert scores.argmax() == 60
    assert scores[60] == pytest.approx(1 - 0.5 * np.sqrt(3) / sum(weights), abs=1e-6)
    assert score_and_rank(circle, [False, False], weights)[0].argmax() == 90


def test_ties_share_a_rank_despite_rounding():
    values = [[0.1, 0.2], [0.3, 0.0], [0.0, 0.3], [1, 1], [0, 0]]
    assert score_and_rank(values, [False, False], [1, 1])[1].tolist() == [2, 2, 2, 5, 1]


@pytest.mark.parametrize("method", NORMALISED)
def test_values_at_the_ends_of_floating_point_score_finitely(method):
    scores, ranks = score_and_rank([[-1.7e308, 1e-300], [1.7e308, 2e-300]], [False, False], [1, 1], method)
    assert scores == pytest.approx([1, 0], abs=0.51) and ranks.tolist() == [1, 2]


@pytest.mark.parametrize("method", NORMALISED)
@given(matrices, directions, weightings)
def test_units_directions_and_the_scale_of_weights_change_nothing(method, values, maximize, weights):
    scores, ranks = score_and_rank(values, maximize, weights, method)
    assert ((scores >= -1e-12) & (scores <= 1 + 1e-12)).all()
    other_scores, other_ranks = score_and_rank(32 - 1.8 * values, ~maximize, 7 * weights, method)
    assert other_scores == pytest.approx(scores, abs=1e-9)
    assert (other_ranks == ranks).all()


@pytest.mark.parametrize("method", NORMALISED)
@given(matrices, weightings)
def test_a_dominated_row_ranks_below_the_row_that_dominates_it(method, values, weights):
    _, ranks = score_and_rank(values, [False] * 3, weights, method)
    dominates = (values[:, None] <= values).all(axis=2) & (values[:, None] < values).any(axis=2)
    assert (ranks[:, None] < ranks)[dominates].all()


@pytest.mark.parametrize("method", ["weighted_sum", "topsis", "raw_sum"])
@given(matrices, directions, weightings)
def test_contributions_add_up_to_the_score(method, values, maximize, weights):
    scorer = METHODS[method](Normalisation.spanning(values, maximize))
    assert scorer.contributions(values, weights).sum(axis=1) == pytest.approx(scorer.scores(values, weights))


@pytest.mark.parametrize("method", NORMALISED)
def test_many_matrices_under_many_weightings_equal_one_at_a_time(method):
    random = np.random.default_rng(2)
    stack, weights = random.normal(size=(4, 5, 3)), random.random((6, 3))
    scorer = METHODS[method](Normalisation.spanning(stack[0], [True, False, False]))
    expected = [[scorer.scores(values, each) for each in weights] for values in stack]
    assert scorer.scores(stack[:, None], weights) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("method", NORMALISED)
def test_beating_a_fixed_normalisations_ideal_is_rewarded(method):
    scorer = METHODS[method](Normalisation.spanning([[0, 0], [1, 1]], [False, False]))
    at_ideal, beyond = scorer.scores(np.array([[0, 0.5], [-0.5, 0.5]]), np.ones(2))
    assert beyond > at_ideal
