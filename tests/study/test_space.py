import itertools
import math

import numpy as np
import pytest
from scipy import stats

import tradespace
from tradespace.search.space.cube import Space
from tradespace.study.loading import load_study

UNIT = {"range": [0, 1]}
LOG = {"range": [1e-6, 1], "scale": "log"}
TRACE = {"range": [1e-6, 0.1], "scale": "log"}


def study(inputs, **equalities):
    return load_study(
        {
            "problem": lambda **x: x,
            "inputs": inputs,
            "objectives": {"f": "minimize"},
            "derived": {name: formula for name, (formula, _) in equalities.items()},
            "constraints": {name: {"equals": value} for name, (_, value) in equalities.items()},
        }
    )


def uniform(space, count=4000):
    return np.random.default_rng(1).random((count, space.dimensions))


def listed(space):
    axes = [variable.centre(np.arange(variable.levels)) for variable in space.variables]
    points = np.array([point for grid in space.subgrids(axes) for point in itertools.product(*grid)])
    points, valid = space.from_grid(points)
    return points[valid]


@pytest.mark.parametrize("size", [2, 4, 30])
def test_uniform_points_cover_a_simplex_evenly(size):
    space = Space.of(study({"x": UNIT | {"size": size}}, total=("sum(x)", 1)))
    values = np.array(list(space.decode(uniform(space)).values()))
    assert space.dimensions == size - 1
    np.testing.assert_allclose(values.sum(axis=0), 1, atol=1e-14)
    for share in values[[0, size // 2, -1]]:
        assert stats.kstest(share, stats.beta(1, size - 1).cdf).statistic < 0.03


def test_a_cut_simplex_is_covered_as_rejection_sampling_would():
    inputs = {"a": {"range": [0.1, 0.3]}, "b": {"range": [0, 2]}, "c": {"range": [-1, 0.5]}}
    space = Space.of(study(inputs, total=("a + 0.5 * b - c", 1.8)))
    found = space.decode(uniform(space))
    a, b = np.random.default_rng(2).uniform([0.1, 0], [0.3, 2], (40_000, 2)).T
    c = a + 0.5 * b - 1.8
    for name, expected in zip("abc", (a, b, c), strict=True):
        assert stats.ks_2samp(found[name], expected[c >= -1]).statistic < 0.03


CASES = {
    "simplex": ({"x": UNIT | {"size": 12}}, {"s": ("sum(x)", 1)}),
    "nearly full": ({"x": UNIT | {"size": 5}}, {"s": ("sum(x)", 4.5)}),
    "with a stepped part": ({"a": UNIT, "b": UNIT, "n": {"choices": [0.1, 0.5]}}, {"s": ("a + b + n", 1)}),
    "with a curve": ({"a": UNIT, "b": UNIT, "c": UNIT}, {"s": ("a + b + c^2", 1)}),
    "curved": ({"a": UNIT, "b": {"range": [0.01, 9], "scale": "log"}}, {"s": ("(1 + a) * b^3", 2)}),
    "sphere": ({"x": {"range": [-1, 1], "size": 3}}, {"s": ("norm(x)", 0.8)}),
    "two": ({"x": UNIT | {"size": 5}}, {"s": ("sum(x)", 1), "t": ("x[0] + 3 * x[1] - x[2]", 0.4)}),
    "apart": (dict.fromkeys("abcd", UNIT), {"s": ("a + b", 1), "t": ("c - 2 * d", 0)}),
    "one point": ({"a": UNIT, "b": UNIT}, {"s": ("a + b", 1), "t": ("a - b", 0.2)}),
    "stepped": ({"x": UNIT | {"size": 6, "step": 0.05}}, {"s": ("sum(x)", 1)}),
    "finely stepped": ({"x": UNIT | {"size": 4, "step": 0.0001}}, {"s": ("sum(x)", 1)}),
    "through a tie": ({"a": UNIT, "b": UNIT, "c": {"formula": "2 * a"}}, {"s": ("b + c", 1)}),
    "log": ({"a": UNIT, "b": UNIT, "c": TRACE}, {"s": ("a + b + c", 1)}),
    "log, nearly full": ({"a": UNIT, "b": UNIT, "c": LOG}, {"s": ("a + b - 2 * c", 1.5)}),
    "all log": ({"x": LOG | {"size": 5}}, {"s": ("sum(x)", 1)}),
    "log rivals": ({"a": LOG, "b": LOG, "c": {"range": [0, 0.01]}}, {"s": ("a + b + c", 1)}),
    "log difference": ({"a": LOG, "b": LOG}, {"s": ("a - b", 0.01)}),
    "log balance": (dict.fromkeys("abc", LOG), {"s": ("a + b - c", 0)}),
    "log, a total that varies": (
        {"a": UNIT, "b": LOG, "n": {"choices": [0.1, 0.5]}},
        {"s": ("a + b + n", 1)},
    ),
    "log in two": (
        {"x": UNIT | {"size": 4}, "c": TRACE, "d": TRACE},
        {"s": ("sum(x) + c + d", 1), "t": ("x[0] + 3 * x[1] - x[2] + 5 * c", 0.4)},
    ),
    "log in three, one fixed": (
        {"x": UNIT | {"size": 4}, "c": TRACE, "d": UNIT},
        {"s": ("sum(x) + c + d", 1), "t": ("x[0] - 2 * x[1] + c", 0), "u": ("sum(x) + c", 0.8)},
    ),
    "log steps": (
        {"a": UNIT | {"step": 0.001}, "c": {"range": [0.001, 1], "step": 0.001, "scale": "log"}},
        {"s": ("a + c", 1)},
    ),
    "log on a curve": ({"c": LOG, "a": UNIT}, {"s": ("(1 + c) * (1 + a)", 2)}),
    "conditional": (
        {"on": {"choices": [0, 1]}, "a": UNIT, "b": UNIT, "c": UNIT | {"when": {"on": 1}}},
        {"s": ("a + b + c", 1)},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_point_meets_the_equalities_and_encodes_back(case):
    inputs, equalities = CASES[case]
    loaded = study(inputs, **equalities)
    space = Space.of(loaded)
    corners = np.random.default_rng(3).integers(0, 2, (20, space.dimensions))
    points = space.snap(np.vstack([uniform(space, 200), corners]))
    values = space.decode(points)
    totals = loaded.derive(loaded.complete({}, values, 220), 220)
    for name, (_, total) in equalities.items():
        np.testing.assert_allclose(totals[name], total, atol=1e-11)
    assert space.contains(values).all()
    np.testing.assert_allclose(space.snap(points), points, atol=1e-12)
    for name, again in space.decode(space.encode(values)).items():
        np.testing.assert_allclose(again, values[name], atol=1e-7)
    assert not space.notes


def sampled(case):
    inputs, equalities = CASES[case]
    space = Space.of(study(inputs, **equalities))
    return space.decode(uniform(space))


@pytest.mark.parametrize(
    ("case", "low", "high", "within"),
    [
        ("log", 1e-6, 0.1, 0.03),
        ("log, nearly full", 1e-6, 0.25, 0.03),
        ("log in two", 1e-6, 0.1, 0.03),
        ("log in three, one fixed", 1e-6, 0.1, 0.03),
        ("log on a curve", 1e-6, 1, 0.03),
        # The least step holds 1 / (1 + 1/2 + ... + 1/1000) of the designs.
        ("log steps", 0.001, 1, 0.16),
    ],
)
def test_a_log_member_is_even_in_its_logarithm(case, low, high, within):
    assert stats.kstest(sampled(case)["c"], stats.loguniform(low, high).cdf).statistic < within


def test_linear_members_share_evenly_what_a_log_one_leaves():
    values = sampled("log")
    assert stats.kstest(values["a"] / (1 - values["c"]), "uniform").statistic < 0.03


def test_log_rivals_are_even_in_their_log_ratio():
    values = sampled("log rivals")
    assert stats.kstest(values["a"] / values["b"], stats.loguniform(1e-6, 1e6).cdf).statistic < 0.03


def test_each_of_five_log_members_is_both_large_and_small():
    for share in sampled("all log").values():
        assert np.mean(share > 0.5) > 0.1 and np.mean(share < 1e-3) > 0.3


def test_a_log_scale_that_is_lost_is_named():
    inputs = {"a": UNIT, "b": UNIT, "c": LOG, "d": LOG}
    space = Space.of(study(inputs, s=("a + b + c + d", 1), t=("c + d", 0.5)))
    assert len(space.notes) == 1 and space.notes[0].startswith('d has scale = "log"')


@pytest.mark.parametrize("method", ["sobol", "lhs", "grid", "nsga2", "auto", "surrogate"])
def test_every_method_finds_a_trace_in_a_mixture(method):
    run = tradespace.run(
        {
            "problem": lambda a, b, c: {"f": np.log10(c / 2e-5) ** 2 + (a - 0.4) ** 2},
            "inputs": CASES["log"][0],
            "derived": {"total": "a + b + c"},
            "objectives": {"f": "minimize"},
            "constraints": {"total": {"equals": 1}},
            "search": {"method": method, "budget": 25},
        }
    )
    assert 1e-5 < run.front["c"].iloc[0] < 4e-5


def test_a_stepped_mixture_has_its_66_designs_each_as_likely():
    space = Space.of(study(dict.fromkeys("abc", UNIT | {"step": 0.1}), total=("a + b + c", 1)))
    designs, counts = np.unique(space.snap(uniform(space, 20_000)), axis=0, return_counts=True)
    assert space.size == len(designs) == math.comb(12, 2)
    assert stats.chisquare(counts).pvalue > 0.01
    np.testing.assert_array_equal(np.unique(listed(space), axis=0), designs)


def test_whole_numbers_under_two_equalities():
    whole = {"range": [0, 9], "integer": True}
    space = Space.of(study(dict.fromkeys("abcd", whole), n=("a + b + c + d", 12), w=("2*a + 3*b - 5*c", 7)))
    every = itertools.product(range(10), repeat=4)
    expected = {(a, b, c, d) for a, b, c, d in every if a + b + c + d == 12 and 2 * a + 3 * b - 5 * c == 7}
    assert set(zip(*space.decode(listed(space)).values(), strict=True)) == expected
    assert space.size == len(expected)


def test_the_total_may_differ_between_cases():
    loaded = study({"a": UNIT, "b": UNIT, "whole": {"each": [0.5, 1.5]}}, total=("a + b", "whole"))
    for case, whole in enumerate([0.5, 1.5]):
        space = Space.of(loaded, case)
        np.testing.assert_allclose(sum(space.decode(uniform(space, 9)).values()), whole)


@pytest.mark.parametrize("equality", [("hypot(a - 0.5, b - 0.5)", 0.2), ("a + b", 3), ("max(a, b)", 0.5)])
def test_an_equality_that_turns_back_or_is_out_of_reach_takes_no_axis(equality):
    assert Space.of(study({"a": UNIT, "b": UNIT}, total=equality)).dimensions == 2


NESTED = {
    "cooling": {"choices": ["none", "passive", "pumped"]},
    "fluid": {"choices": ["oil", "water"], "when": {"cooling": "pumped"}},
    "additive": {"range": [1, 5], "integer": True, "when": {"fluid": "oil"}},
    "fins": {"range": [4, 7], "integer": True, "when": {"cooling": ["passive", "pumped"]}},
    "colour": {"choices": ["black", "white"]},
}


def test_designs_that_differ_only_where_inactive_are_one():
    space = Space.of(study(NESTED))
    designs = np.unique(space.snap(uniform(space)), axis=0)
    assert space.size == len(designs) == len(listed(space)) == 2 * (1 + 4 + 4 * (1 + 5))
    np.testing.assert_array_equal(np.unique(listed(space), axis=0), designs)


def test_empty_inactive_cells_encode_and_are_inside():
    space = Space.of(study(NESTED))
    rows = {
        "cooling": np.array(["none", "pumped", "pumped", "fan"], object),
        "fluid": np.array([None, "water", "oil", None], object),
        "additive": np.array([np.nan, np.nan, 9, np.nan]),
        "fins": np.array([np.nan, 5, 5, np.nan]),
        "colour": np.array(["black"] * 4, object),
    }
    assert space.contains(rows).tolist() == [True, True, False, False]
    points = space.encode(rows)[:2]
    np.testing.assert_array_equal(space.snap(points), points)
    assert space.active(points).tolist() == [
        [True, False, False, False, True],
        [True, True, False, True, True],
    ]


def test_an_input_that_is_never_active_in_a_case_has_no_axis():
    loaded = study(
        {"kind": {"each": ["a", "b"]}, "x": UNIT | {"when": {"kind": "b"}}, "n": {"choices": [1, 2]}}
    )
    assert [Space.of(loaded, case).size for case in (0, 1)] == [2, math.inf]
