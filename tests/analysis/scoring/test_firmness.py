import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tradespace
from tradespace.analysis.recommendation.verdict import verdict
from tradespace.analysis.scoring.decision import Criterion, Decision
from tradespace.analysis.scoring.firmness import winners
from tradespace.analysis.scoring.ranking import Ranking

NORMALISED = ["weighted_sum", "topsis", "tchebycheff"]


def ranking(values, method="weighted_sum", weights=None):
    values = np.array(values, dtype=float)
    criteria = [
        Criterion(f"c{index}", False, weights[index] if weights else 1) for index in range(values.shape[1])
    ]
    return Ranking(Decision("d", [f"a{row}" for row in range(len(values))], tuple(criteria), values, method))


def scored(values, method="weighted_sum", weights=None, **options):
    """The JSON of a table with the alternatives a0, a1, ... and the criteria c0, c1, ..."""
    table = pd.DataFrame(np.array(values, float)).add_prefix("c")
    named = table.assign(name=[f"a{row}" for row in table.index])
    weights = weights and dict(zip(table, weights, strict=True))
    return tradespace.score(named, weights, minimize=list(table), method=method, **options).to_dict()[
        "decisions"
    ][0]


def flips_of(decision, index):
    nearest = decision["flips"][index]
    return [flip for flip in (nearest, nearest["opposite"]) if flip and flip["winner"]]


def shares_of(decision):
    shares = {each["name"]: each["acceptability"] for each in decision["ranking"]}
    return [shares[f"a{row}"] for row in range(len(shares))]


def sphere(count, criteria):
    points = np.abs(np.random.default_rng(0).normal(size=(count, criteria)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("method", NORMALISED)
@pytest.mark.parametrize("criteria", [2, 4])
@pytest.mark.parametrize("bulge", [1, -1])
def test_pruning_finds_the_same_winners_as_scoring_every_pair(method, criteria, bulge):
    values = bulge * sphere(1500, criteria)
    scorer = ranking(values, method).decision.scorer
    weights = np.random.default_rng(1).dirichlet(np.ones(criteria), 1500)
    assert (
        winners(scorer, scorer.terms(values), weights) == scorer.scores(values, weights).argmax(axis=1)
    ).all()


def test_acceptability_equals_the_lengths_of_the_winning_intervals():
    # With weights (w, 1 − w), the middle row's 0.2w + 0.4(1 − w) is the least from w = 1/3 to w = 3/4.
    shares = ranking([[0, 1], [0.2, 0.4], [1, 0], [0.9, 0.9]]).acceptability
    assert shares == pytest.approx([1 / 4, 5 / 12, 1 / 3, 0], abs=0.005)


def test_acceptability_keeps_its_accuracy_on_a_large_front():
    # The weighted sum picks only the corners of a concave front, and by symmetry each as often.
    shares = ranking(np.vstack([np.eye(3), sphere(5000, 3)])).acceptability
    assert shares[:3] == pytest.approx(1 / 3, abs=0.005)
    assert shares.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("values", "shares"),
    [
        # The last row wins where every weight is above 1/4: a triangle with a quarter of the sides' length.
        ([*np.eye(3), [0.25] * 3], [5 / 16, 5 / 16, 5 / 16, 1 / 16]),
        # The first wins where its one weight is below 1/2, which is all but a triangle of half the size.
        ([[1, 0, 0], [0, 1, 1], [0, 1, 1]], [3 / 4, 1 / 8, 1 / 8]),
        # A constant criterion leaves the intervals of the other two.
        ([[0, 1, 7], [0.2, 0.4, 7], [1, 0, 7]], [1 / 4, 5 / 12, 1 / 3]),
    ],
)
def test_with_three_criteria_acceptability_equals_the_winning_areas(values, shares):
    assert shares_of(scored(values)) == pytest.approx(shares, abs=0.005)


def test_identical_alternatives_split_their_first_places_and_the_seed_repeats():
    values = [[0, 1], [0, 1], [1, 0]]
    assert ranking(values).acceptability == pytest.approx([0.25, 0.25, 0.5], abs=0.005)
    assert (ranking(values).acceptability == ranking(values).acceptability).all()


def test_flips_are_found_on_both_sides_nearest_first():
    flips = flips_of(scored([[0, 1], [0.2, 0.4], [1, 0]]), 0)
    assert [(flip["direction"], flip["weight"], flip["winner"]) for flip in flips] == [
        ("below", 0.5, "a2"),
        ("above", 3, "a0"),
    ]


def test_a_searched_flip_equals_its_closed_form():
    # The middle row's largest shortfall is 0.2w once w > 2, and the first row's is 1.
    above = flips_of(scored([[0, 1], [0.2, 0.4], [1, 0]], "tchebycheff"), 0)[1]
    assert (above["weight"], above["winner"]) == (pytest.approx(5, rel=1e-5), "a0")


@pytest.mark.parametrize("method", NORMALISED)
@given(st.integers(0, 10_000), st.lists(st.integers(0, 5), min_size=3, max_size=3).filter(any))
def test_the_winner_holds_up_to_each_flip_and_loses_just_past_it(method, seed, weights):
    values = np.random.default_rng(seed).random((6, 3))
    base = scored(values, method, weights)

    def winner_at(index, weight):
        return ranking(values, method, [*weights[:index], weight, *weights[index + 1 :]]).winner

    for index, own in enumerate(weights):
        by_side = {flip["direction"]: flip for flip in flips_of(base, index)}
        for side, way, far in (("below", -1, own / 100), ("above", 1, 100)):
            flip = by_side.get(side)
            inside = flip["weight"] * (1 - way * 1e-4) if flip else far
            if inside:
                assert winner_at(index, inside) == base["winner"]
            if flip:
                assert winner_at(index, flip["weight"] * (1 + way * 1e-4)) == flip["winner"] != base["winner"]


@pytest.mark.parametrize("method", NORMALISED)
def test_a_constant_criterion_a_single_alternative_and_ties(method):
    constant = ranking([[1, 7], [2, 7]], method)
    assert np.isfinite(constant.scores).all()
    assert (constant.constant, constant.winner, constant.dominated.tolist()) == (["c1"], "a0", [False, True])
    assert "whatever the weights" in verdict(constant)

    single = ranking([[1, 7]], method)
    assert (single.scores.tolist(), single.acceptability.tolist()) == ([1], [1])
    assert verdict(single) == "a0 is the only alternative."

    tied = ranking([[1, 2], [2, 1], [2, 2]], method)
    assert tied.ranks.tolist() == [1, 1, 3]
    assert verdict(tied).startswith("a0 and a1 tie")


def test_a_weight_of_zero_does_not_crown_a_dominated_alternative():
    assert ranking([[1, 9], [1, 2], [3, 0]], weights=[1, 0]).winner == "a1"


def test_on_a_dense_front_the_sentence_gives_the_rates_within_which_the_winner_barely_moves():
    # With a = x² and b = (1 − x)², the best x is r/(1 + r) where 1 in b is worth r in a. Both stay within
    # a fifth of their values at x = 0.5 up to x = √0.3.
    x = np.linspace(0, 1, 6001)
    table = pd.DataFrame({"a": x**2, "b": (1 - x) ** 2})
    summary = tradespace.score(table, minimize="a,b").to_dict()["decisions"][0]["summary"]
    assert "has a 0.25 and b 0.25." in summary
    amount, low, high = map(
        float,
        re.search(r"([\d.]+) units? of b is worth between (\S+) and (\S+) units of a", summary).groups(),
    )
    rate = 0.3**0.5 / (1 - 0.3**0.5)
    assert (low / amount, high / amount) == pytest.approx((1 / rate, rate), rel=0.012)
