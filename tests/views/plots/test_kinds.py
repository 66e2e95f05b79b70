"""The other kinds of plot, and the choice among them."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection

from tradespace import InputError
from tradespace.analysis.convergence import best_so_far, hypervolume_so_far
from tradespace.analysis.trade_space.sources import run_space
from tradespace.views.plots.kinds import choose_kind

UNIT = {"range": [0, 1]}
HOSTILE = ["$\\frac{a$", "</script><b>", "_under", "a\x1b[31m\nb", "日本語", "a long name " * 9]


def tariffs(usage, plan, fee=0):
    """Flat wins above a usage of 10, and metered below."""
    return {"cost": np.where(plan == "flat", 10, usage) + fee, "risk": 1.0 * (plan == "metered")}


def plans(sweep, objectives=("cost",), **more):
    inputs = {"usage": {"each": [4, 8, 20]}, "plan": {"choices": ["flat", "metered"]}}
    return sweep(tariffs, inputs | more, objectives, 8)


def sphere(sweep, count, **more):
    def model(x, y, **_):
        parts = [x * y, x * (1 - y), 1 - x, np.sin(3 * y)]
        return {f"f{number}": part for number, part in enumerate(parts)}

    return sweep(model, {"x": UNIT, "y": UNIT} | more, [f"f{number}" for number in range(count)], 32)


def test_the_default_follows_the_objectives_and_cases(sweep):
    results = [sphere(sweep, count) for count in (1, 2, 3, 4)]
    results += [sphere(sweep, 3, z={"each": [1, 2]}), plans(sweep), plans(sweep, ["cost", "risk"])]
    kinds = [choose_kind(run_space(result._run)) for result in results]
    assert kinds == ["pareto", "pareto", "pareto", "parallel", "pairs", "winners", "pareto"]


def test_the_map_gives_each_winner_and_the_margin_of_the_other(sweep, legible):
    figure = plans(sweep).plot()
    legible(figure)
    axes = figure.axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["metered", "flat"]
    assert [text.get_text() for text in axes.texts[:6]] == ["4", "8", "+100 %", "+150 %", "+25 %", "10"]


def test_the_map_over_two_inputs_colours_cells_by_their_winner(sweep, legible):
    figure = plans(sweep, fee={"each": [0, 1]}).plot()
    assert "metered" in legible(figure)
    axes = figure.axes[0]
    assert [text.get_text() for text in axes.texts[:6]] == ["4", "8", "10", "5", "9", "11"]
    cells = axes.collections[0].get_array()
    assert (cells[:, :2] == cells[0, 0]).all()
    assert (cells[:, 2] != cells[0, 0]).any()


def test_pairs_has_a_panel_for_each_pair(sweep, legible):
    result = sphere(sweep, 3)
    figure = result.plot("pairs")
    legible(figure)
    for axes, pair in zip(figure.axes, [["f0", "f1"], ["f0", "f2"], ["f1", "f2"]], strict=False):
        (front,) = (layer for layer in axes.collections if layer.get_zorder() == 4)
        assert sorted(front.get_offsets().tolist()) == sorted(result.front[pair].to_numpy().tolist())


def test_parallel_has_a_line_for_each_design_of_the_front(sweep, legible):
    result = sphere(sweep, 4)
    figure = result.plot()
    legible(figure)
    lines = [layer for layer in figure.axes[0].collections if isinstance(layer, LineCollection)][-1]
    heights = np.array(lines.get_segments())[:, :, 1]
    heights, values = heights[heights[:, 0].argsort()], result.front.sort_values("x")
    for position, name in enumerate(["x", "y", "f0", "f1", "f2", "f3"]):
        assert (heights[:, position].argsort() == values[name].to_numpy().argsort()).all()


def test_inputs_follow_the_first_objective(sweep, legible):
    figure = sweep().plot("inputs")
    legible(figure)
    assert [(axes.get_xlabel()[0], axes.get_ylabel()) for axes in figure.axes] == [("f", "x"), ("f", "y")]


def test_best_so_far():
    counts, best = best_so_far(np.array([2, 3, 5, 8]), np.array([4.0, 6.0, 1.0, 1.0]), 9)
    assert (counts.tolist(), best.tolist()) == ([2, 5, 9], [4, 1, 1])


def test_hypervolume_so_far_is_that_of_the_rectangles():
    front = np.array([[0, 10.0], [10, 0], [5, 5]])
    counts, shares = hypervolume_so_far(np.array([2, 3, 4]), front, 4, front)
    # Up to the point (11, 11): a strip of 11, a second that shares 1 with it, and a square of 25.
    assert counts.tolist() == [1, 2, 3, 4]
    assert shares == pytest.approx(100 * np.array([0, 11, 21, 46]) / 46)


def test_convergence_ends_at_each_cases_best_feasible_value(sweep, legible):
    inputs = {"x": UNIT, "y": {"each": [0, 1]}}
    result = sweep(inputs=inputs, objectives={"g": "maximize"}, constraints={"x": {"min": 0.25}})
    figure = result.plot("convergence")
    legible(figure)
    ends = [line.get_xydata()[-1] for line in figure.axes[0].lines[::2]]
    assert np.array(ends) == pytest.approx(np.array([[128, 0.5], [128, 1.5]]), abs=0.01)


@pytest.mark.filterwarnings("ignore:The plot has no font")
@pytest.mark.parametrize("kind", ["pareto", "pairs", "parallel", "inputs", "convergence", "winners"])
@pytest.mark.filterwarnings("error")
def test_hostile_names_stay_text(sweep, legible, kind):
    def model(x, **labels):
        return {HOSTILE[0]: x, HOSTILE[-1]: 1 - x}

    inputs = {"x": UNIT, "label": {"choices": HOSTILE}, "site": {"each": HOSTILE[:2]}}
    text = legible(sweep(model, inputs, [HOSTILE[0], HOSTILE[-1]], 16).plot(kind))
    assert HOSTILE[0] in text
    assert HOSTILE[1] in text
    assert "\x1b" not in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "paralel"}, "did you mean 'parallel'"),
        ({"color": "gg"}, "color: unknown column 'gg'; did you mean 'g'"),
        ({"kind": "convergence", "x": "f"}, "x: the kind convergence does not use it"),
        ({"kind": "winners"}, "needs a run whose study has `each`"),
        ({"kind": "ranking"}, "for a scorecard or a table"),
    ],
)
def test_bad_arguments_get_the_remedy(sweep, arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(budget=4).plot(**arguments)


def test_each_option_s_own_front_is_drawn_with_its_distance(sweep, legible):
    def model(x, pipe_kind):
        return {"total_mass": x + 0.25 * (pipe_kind == "b"), "g": 1 - x + 0.25 * (pipe_kind == "b")}

    inputs = {"x": {"choices": [0, 0.5, 1]}, "pipe_kind": {"choices": ["a", "b"]}}
    result = sweep(model, inputs, ["total_mass", "g"])
    text = legible(result.plot("choices", color="pipe_kind"))
    assert "a: reaches the front" in text and "b: 25 % behind at its nearest" in text
    assert "total mass" in text and "_" not in text
    assert "Best with pipe kind b" in legible(result.plot())
    assert "b 0.25 behind" in legible(sweep(model, inputs, ["g"]).plot("choices", color="pipe_kind"))


def test_a_script_without_a_font_gets_one_warning(sweep):
    # No font that is looked for has Cuneiform.
    result = sweep(lambda x, k: {"f": x, "g": 1 - x}, {"x": UNIT, "k": {"choices": ["𒀀", "𒀁"]}}, budget=8)
    with pytest.warns(UserWarning, match="no font for the Cuneiform letters") as caught:
        result.plot()
    assert len(caught) == 1
