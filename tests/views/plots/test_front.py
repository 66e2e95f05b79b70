"""The scatter of the front: what is drawn where, and what is said about it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.colors import to_hex

import tradespace
from tradespace import Input, Output, Problem
from tradespace.analysis.trade_space import record as trade_space
from tradespace.analysis.trade_space.outline import thin
from tradespace.views.plots import scene

UNIT = {"range": [0, 1]}
FRONT, STAR, MARK = 4, 5, 6


def points(figure, layer):
    found = [each.get_offsets() for each in figure.axes[0].collections if each.get_zorder() == layer]
    return np.unique(np.vstack([np.empty((0, 2)), *found]), axis=0)


class Rod(Problem):
    inputs = {"length": Input("m", 0.5, display="mm"), "load": Input("N", 10)}
    outputs = {"mass": Output("kg", display="g"), "stiffness": Output("N/m")}
    references = {"Short": {"length": 0.2}, "Long": {"length": 0.9}, "Loaded": {"length": 0.3, "load": 20}}

    def evaluate(self, x):
        return {"mass": 2 * x.length, "stiffness": x.load * x.length}


def rod(sweep, load=10):
    return sweep(
        Rod,
        {"length": {"range": [0.1, 1]}, "load": load},
        {"mass": "minimize", "stiffness": "maximize"},
        32,
        constraints={"mass": {"max": "1.5 kg"}},
        score={"weights": {"mass": 3}},
    )


def test_the_front_and_its_top_design_are_drawn_in_display_units(sweep, legible):
    result = rod(sweep)
    figure = result.plot()
    feasible = result.evaluations.query("length <= 0.75").sort_values("length")
    expected = np.column_stack([2000 * feasible.length, 10 * feasible.length])
    assert points(figure, FRONT) == pytest.approx(expected)
    assert points(figure, STAR) == pytest.approx(expected[:1])
    text = legible(figure)
    for part in (
        "mass [g] ← better",
        "stiffness [N/m] better →",
        "mass ≤ 1500 g",
        "Infeasible",
        "weights mass 3",
    ):
        assert part in text


def test_published_designs_are_marked_with_the_bound_they_break(sweep, legible):
    figure = rod(sweep).plot()
    assert points(figure, MARK) == pytest.approx(np.array([[400, 2], [1800, 9]]))
    text = legible(figure)
    assert "Long (infeasible)" in text
    assert "Long breaks mass ≤ 1500 g, at 1800 g." in text
    assert "Loaded" not in text


def test_a_published_design_takes_the_colour_of_its_own_case(sweep):
    axes = rod(sweep, {"each": [10, 20]}).plot().axes[0]
    by_load = {FRONT: {}, MARK: {}}
    for layer in (each for each in axes.collections if each.get_zorder() in by_load):
        mass, stiffness = layer.get_offsets()[0]
        by_load[layer.get_zorder()][round(2000 * stiffness / mass)] = to_hex(layer.get_facecolor()[0])
    assert by_load[MARK] == by_load[FRONT]
    assert by_load[MARK][10] != by_load[MARK][20]


def test_an_axis_is_logarithmic_only_where_the_values_crowd(sweep, legible):
    figure = sweep(lambda x: {"f": 10 ** (6 * x), "g": 1.0001 - x}, {"x": UNIT}).plot()
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_yscale()) == ("log", "linear")
    assert "| 10,000 |" in legible(figure)


def test_nothing_feasible_shows_the_bound_and_the_nearest_design(sweep, legible):
    result = sweep(objectives=["g"], constraints={"x": {"min": 2}})
    figure = result.plot()
    assert points(figure, MARK)[0, 0] == result.evaluations.x.max()
    assert figure.axes[0].get_xlim()[1] > 2
    text = legible(figure)
    assert "misses the constraint x ≥ 2" in text
    assert "Nearest to feasible" in text


@pytest.mark.parametrize("objectives", [["f"], ["f", "g"]])
def test_one_design(sweep, legible, objectives):
    figure = sweep(inputs={"x": 0.25, "y": 0}, objectives=objectives).plot()
    assert points(figure, STAR)[0, 0] == 0.25
    assert "f = 0.25" in legible(figure)


def test_one_objective_is_set_against_the_input_that_drives_it(sweep):
    axes = sweep(lambda x, y: {"f": x + 20 * y}, objectives=["f"]).plot().axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel().split()[0]) == ("y", "f")


def test_a_large_run_is_thinned_keeps_its_ends_and_says_so(sweep, legible, monkeypatch):
    monkeypatch.setattr(scene, "MOST_FRONT_POINTS", 200)
    monkeypatch.setattr(trade_space, "MOST_SAMPLED", 500)
    result = sweep(inputs={"x": UNIT, "y": {"choices": [0, 0.1]}}, budget=8192)
    figure = result.plot()
    drawn = points(figure, FRONT)
    assert 50 < len(drawn) <= 206
    assert (drawn[0, 0], drawn[-1, 0]) == (result.front.f.min(), result.front.f.max())
    text = legible(figure)
    assert f"{len(result.front):,} designs are thinned to {len(drawn)}" in text
    assert "sampled at random" in text


def test_thinning_keeps_a_sparse_branch_whole():
    dense = np.random.default_rng(0).uniform(0, 0.1, (50_000, 2))
    sparse = np.linspace([0.3, 1], [1, 0.3], 10)
    assert set(thin(np.vstack([dense, sparse]), 300)) >= set(range(50_000, 50_010))


@given(
    arrays(float, st.tuples(st.integers(1, 80), st.integers(1, 4)), elements=st.floats(-1e9, 1e9)),
    st.integers(1, 30),
)
def test_thinning_is_bounded_and_keeps_every_end(cloud, most):
    kept = cloud[thin(cloud, most)]
    assert len(kept) <= most + 2 * cloud.shape[1]
    assert (kept.min(axis=0) == cloud.min(axis=0)).all()
    assert (kept.max(axis=0) == cloud.max(axis=0)).all()


@pytest.mark.parametrize(
    ("column", "said"),
    [("text", "$high$"), ("flag", "| 1 |"), ("gaps", "No value to colour by"), ("blank", "Nothing to draw")],
)
@pytest.mark.filterwarnings("error")
def test_any_column_can_be_an_axis_and_the_colour(sweep, legible, column, said):
    def model(x):
        text, gaps = np.where(x > 0.5, "$high$", "_low"), np.where(x > 0.5, np.nan, x)
        return {"f": x, "g": -x, "text": text, "flag": x > 0.5, "gaps": gaps, "blank": x * np.nan}

    assert said in legible(sweep(model, {"x": UNIT}, budget=16).plot(x=column, color=column))


def test_the_1967_generator_is_shown_against_its_front(legible):
    text = legible(tradespace.run("solar_thermoelectric_load").plot())
    assert "RCA reference design" in text
    assert "| Reference design |" in text
