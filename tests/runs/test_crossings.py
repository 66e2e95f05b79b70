"""Pairs of features, on studies small enough to solve by hand. `tests/combinations` mixes more of them."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import tradespace
from tradespace import Input, Output, Problem


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(write):
    pass


def whole(low, high):
    return {"range": [low, high], "integer": True}


def run(study, out=None, **options):
    return tradespace.run(study, out, report=False, **options)


def rod(area, pull):
    return {"mass": 1.0 * area, "stress": pull / area}


def robust_rod(inputs, **tables):
    return {
        "problem": rod,
        "inputs": {"area": whole(1, 9), "pull": {"value": 100, "uniform": [99, 101]}} | inputs,
    } | tables


def test_a_robust_run_is_refused_as_a_start_where_a_limit_that_it_sums_up_has_changed():
    def held_to(allowable):
        limit = {"stress": {"max": "allowable", "probability": 0.9}}
        return robust_rod({"allowable": allowable}, objectives={"mass": "minimize"}, constraints=limit)

    run(held_to(60), "first")
    with pytest.raises(tradespace.InputError, match="allowable is 60 there, and 22 here"):
        run(held_to(22), start_from="first")
    assert run(held_to(22)).front.area.item() == 5


def test_a_robust_run_is_refused_as_a_start_where_a_price_that_it_sums_up_has_changed():
    def priced(price):
        goal = {"cost": {"minimize": "mean"}}
        return robust_rod({"price": price}, derived={"cost": "price * mass + stress"}, objectives=goal)

    run(priced(4), "first")
    with pytest.raises(tradespace.InputError, match="price is 4 there, and 25 here"):
        run(priced(25), start_from="first")


def test_a_row_is_not_taken_over_where_the_model_got_another_inactive_value():
    def cooler(kind, fins):
        return {"cost": fins + (5.0 if kind == "passive" else 1.0)}

    def with_fins_from(fewest):
        fins = whole(fewest, 9) | {"when": {"kind": "passive"}}
        inputs = {"kind": {"choices": ["passive", "pumped"]}, "fins": fins}
        return {"problem": cooler, "inputs": inputs, "objectives": {"cost": "minimize"}}

    run(with_fins_from(1), "first")
    assert run(with_fins_from(3), start_from="first").front.cost.item() == 4


def test_a_baseline_takes_no_point_from_a_grid():
    study = {
        "problem": lambda x: {"y": -1.0 * x},
        "inputs": {"x": {"choices": [1, 2, 3, 4, 5]}},
        "objectives": {"y": "minimize"},
        "baselines": {"old": {"x": 0}},
        "search": {"method": "grid"},
    }
    assert sorted(run(study).evaluations.x) == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("goal", ["mean", "p50"])
def test_an_infinite_scenario_fails_its_design(goal):
    def model(x, luck):
        return {"y": np.inf if x == 1 and luck > 0.9 else float(x)}

    inputs = {"x": whole(1, 2), "luck": {"uniform": [0, 1]}}
    study = {"problem": model, "inputs": inputs, "objectives": {"y": {"minimize": goal}}}
    assert run(study | {"evaluation": {"vectorized": False}}).front.x.item() == 2


def test_a_design_whose_every_scenario_raises_fails_under_a_chance_constraint():
    def brittle(area, pull):
        if area == 5:
            raise ValueError("no solution")
        return rod(area, pull)

    limit = {"stress": {"max": 22, "probability": 0.9}}
    study = robust_rod(
        {}, objectives={"mass": "minimize"}, constraints=limit, evaluation={"vectorized": False}
    )
    assert run(study | {"problem": brittle}).front.area.item() == 6


def filling(calls):
    """Valve 0 misses 10 by 5 to either side in turn, and the others overshoot by half their number."""

    def fill(valve):
        calls[valve] += 1
        return {"fill": 10 + (5 * (-1) ** calls[valve] if valve == 0 else 0.5 * valve)}

    return {
        "problem": fill,
        "inputs": {"valve": whole(0, 3)},
        "derived": {"miss": "abs(fill - 10)"},
        "objectives": {"miss": "minimize"},
        "search": {"budget": 200},
        "evaluation": {"repeats": 4, "vectorized": False},
    }


def test_a_formula_is_averaged_over_the_repeats():
    table = run(filling(Counter())).evaluations.sort_values("valve")
    assert table.miss.tolist() == [5, 0.5, 1, 1.5]


def test_a_new_formula_is_averaged_over_the_repeats_of_the_run_that_it_starts_from():
    study = filling(Counter())
    run(study, "first")
    table = run(study | {"derived": {"miss": "(fill - 10) ** 2"}}, start_from="first").evaluations
    assert set(table.origin) == {"first"}
    assert table.sort_values("valve").miss.tolist() == [25, 0.25, 1, 2.25]


@pytest.mark.parametrize("budget", [8, 16, 20, 27, 60])
def test_repeats_and_confirmations_keep_within_the_budget(budget):
    calls = Counter()
    run(filling(calls) | {"search": {"budget": budget}})
    assert 0 < calls.total() <= budget


def test_an_output_named_like_a_standard_error_keeps_its_values():
    def governor(x):
        return {"speed": 100.0 * x, "speed_error": 130.0 - 100 * x}

    study = {"problem": governor, "inputs": {"x": whole(0, 1)}, "objectives": {"speed": "maximize"}}
    best = run(study | {"evaluation": {"repeats": 2}}).front.iloc[0]
    assert (best.speed_error, best.speed_standard_error) == (30, 0)


def test_explain_tests_batches_in_which_the_uncertain_inputs_vary():
    def wall(thickness, heat):
        strength = 50.0 if np.any(heat > 400) else 100.0  # right for one design only
        return {"mass": thickness, "load": strength * thickness}

    study = {
        "problem": wall,
        "inputs": {"thickness": {"range": [1, 4]}, "heat": {"value": 350, "uniform": [300, 425]}},
        "objectives": {"mass": "minimize"},
        "constraints": {"load": {"min": 200}},
        "search": {"method": "sobol", "budget": 256},
    }
    found = tradespace.explain(run(study), budget=3000)
    assert found.uncertainty.feasible.iloc[0] == pytest.approx(100 / 125, abs=0.01)


def test_a_published_design_is_shown_only_where_the_study_would_evaluate_the_same():
    class Box(Problem):
        inputs = {"width": Input("m", 1.0), "height": Input("m", 1.0)}
        outputs = {"area": Output("m^2")}
        references = {"tall": {"width": 1.0, "height": 5.0}, "tied": {"width": 1.5, "height": 3.0}}

        def evaluate(self, x):
            return {"area": x.width * x.height}

    inputs = {"width": {"range": [1, 2]}, "height": {"formula": "2 * width"}}
    search = {"method": "sobol", "budget": 8}
    run({"problem": Box, "inputs": inputs, "objectives": {"area": "maximize"}, "search": search}, "run")
    shown = json.loads(Path("run/summary.json").read_text())["references"]
    assert shown == {"tied": {"width": 1.5, "height": 3.0, "area": 4.5}}
