"""One suite for every search method."""

import subprocess
import sys
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import tradespace
from tradespace.study.schema import Method

pytestmark = pytest.mark.usefixtures("auto_only_evolves")

METHODS = get_args(Method)
UNIT = {"range": [0, 1]}
#: Declared, so that no call goes to finding it out.
IN_BATCHES = {"vectorized": True}
#: The budget of the methods that take milliseconds a design.
COSTLY = {"tpe": 90, "surrogate": 48}


@pytest.fixture(params=METHODS)
def search(request):
    def search(budget=250, **more):
        return {
            "method": request.param,
            "budget": min(budget, COSTLY.get(request.param, budget)),
        } | more

    return search


def parabolas(x, y=0.0):
    return {"a": x**2 + y, "b": (x - 1) ** 2 + y}


def study(model, search, inputs=None, objectives=None, **tables):
    objectives = objectives or {"a": "minimize", "b": "minimize"}
    return {
        "problem": model,
        "inputs": inputs or {"x": UNIT},
        "objectives": objectives,
        "search": search,
    } | tables


def brute_force_front(table, signs):
    feasible = table[table.status == "ok"]
    values = feasible[list(signs)].to_numpy() * list(signs.values())
    beaten = [((values <= row).all(axis=1) & (values < row).any(axis=1)).any() for row in values]
    return set(feasible.index[~np.array(beaten)])


def test_budget_is_never_overshot(search):
    seen = []

    def counted(x, y):
        seen.extend(x)
        return parabolas(x, y)

    settings = search(250, population=100)
    result = tradespace.run(study(counted, settings, {"x": UNIT, "y": UNIT}, evaluation=IN_BATCHES))
    assert 0.9 * settings["budget"] <= len(seen) == len(result.evaluations) <= settings["budget"]
    assert not result.evaluations.duplicated(["x", "y"]).any()


def test_mixed_inputs_give_the_front_of_all_evaluations_with_natural_signs(search):
    def model(x, count, metal):
        cost = np.where(metal == "tin", 1.0, 3.0)
        return {"a": cost * count * x, "b": (1 - x) ** 2 + 1 / count, "gain": cost * count}

    inputs = {
        "x": UNIT,
        "count": {"range": [1, 5], "integer": True},
        "metal": {"choices": ["tin", "molybdenum"]},
    }
    objectives = {"a": "minimize", "b": "minimize", "gain": "maximize"}
    result = tradespace.run(study(model, search(), inputs, objectives))
    assert set(result.front.index) == brute_force_front(result.evaluations, {"a": 1, "b": 1, "gain": -1})
    assert set(result.front.metal) == {"tin", "molybdenum"}
    assert result.front.gain.max() == 15
    pd.testing.assert_frame_equal(result.front, result.evaluations.loc[result.front.index])


def test_the_model_and_the_table_see_values_and_never_indices(search):
    seen = {"size": set(), "label": set(), "power": set()}

    def model(size, label, power, x):
        for name, values in (("size", size), ("label", label), ("power", power)):
            seen[name].update(values.tolist())
        return {"a": size * x + power, "b": -power * x}

    inputs = {
        "size": {"choices": [10, 20, 30]},
        "label": {"choices": ["a", "a much longer label"]},
        "power": {"range": [80, 200], "step": 10},
        "x": {"range": [1e-3, 1e3], "scale": "log"},
    }
    table = tradespace.run(study(model, search(), inputs)).evaluations
    assert seen["size"] == set(table["size"]) == {10, 20, 30}
    assert seen["label"] == set(table.label) == {"a", "a much longer label"}
    assert seen["power"] == set(table.power) <= set(range(80, 201, 10))
    assert table.x.between(1e-3, 1e3).all()
    assert (table.x < 1).any()


def test_failures_stay_out_of_the_front_and_spare_the_rest_of_their_batch(search):
    def fragile(x):
        if (x > 0.7).any():
            raise RuntimeError("the mesh tangled")
        return parabolas(np.where(x < 0.3, np.nan, x))

    result = tradespace.run(study(fragile, search()))
    table = result.evaluations
    assert ((table.status == "ok") == table.x.between(0.3, 0.7)).all()
    assert set(table.status) == {"ok", "failed"}
    assert table.reason[table.x > 0.7].str.contains("RuntimeError: the mesh tangled").all()
    assert table.reason[table.x < 0.3].str.contains("a is NaN").all()
    assert set(result.front.index) == set(table.index[table.status == "ok"])


def test_a_model_that_always_fails_stops_early_with_its_own_error(search):
    tried = set()

    def broken(x):
        tried.update(x)
        raise OSError("no licence")

    with pytest.raises(tradespace.ModelError, match="OSError: no licence"):
        tradespace.run(study(broken, search(5000)))
    assert len(tried) <= 64


def test_nothing_feasible_gives_an_empty_front(search):
    result = tradespace.run(study(parabolas, search(), constraints={"x": {"min": 2}}))
    assert result.front.empty
    assert set(result.evaluations.reason) == {"x is under its constraint"}


@pytest.mark.parametrize("budget", [5, 50])
def test_a_discrete_space_is_never_evaluated_twice(search, budget):
    inputs = {"x": {"choices": [0, 0.5, 1]}, "y": {"choices": [0, 1]}}
    if search(budget)["method"] == "gradient":
        pytest.skip("it is refused without a continuous input")
    table = tradespace.run(study(parabolas, search(budget), inputs)).evaluations
    assert len(table) == len(table.drop_duplicates(["x", "y"])) == min(budget, 6)


def test_one_objective_gives_the_best_row(search):
    result = tradespace.run(
        study(parabolas, search(), None, {"a": "maximize"}, constraints={"b": {"min": 0.25}})
    )
    assert len(result.front) == 1
    assert result.front.x.item() == pytest.approx(0.5, abs=0.03)


def test_each_gives_one_front_a_value(search):
    settings = search(30)
    result = tradespace.run(study(parabolas, settings, {"x": UNIT, "y": {"each": [0, 10]}}))
    assert result.front.groupby("y").size().to_dict() == {0: 30, 10: 30}


def test_a_raised_budget_evaluates_only_the_difference(search, tmp_path):
    seen = []

    def counted(x, y, z):
        seen.extend(x)
        return parabolas(x, y + z)

    inputs = {"x": UNIT, "y": UNIT, "z": {"each": [0, 1]}}
    before, after = (
        tradespace.run(
            study(counted, search(n), inputs, evaluation=IN_BATCHES), tmp_path, report=False
        ).evaluations
        for n in (42, 230)
    )
    # One stored design is repeated, to check that the model is still the same.
    assert len(before) < len(after) == len(seen) - 1 <= 2 * search(230)["budget"]
    assert len(before.merge(after)) == len(before)


@pytest.mark.parametrize("stop", [30, 215])
def test_an_interrupted_run_ends_with_the_table_of_an_unbroken_one(search, tmp_path, stop):
    seen = []

    def model(x, y):
        seen.append(x)
        if len(seen) == stop:
            raise KeyboardInterrupt
        return parabolas(x, y) if x < 0.9 else {"a": 1 / 0}

    settings = search()
    stop = min(stop, settings["budget"] - 10)
    described = study(model, settings, {"x": UNIT, "y": UNIT}, evaluation={"vectorized": False})
    with pytest.raises(KeyboardInterrupt):
        tradespace.run(described, tmp_path, report=False)
    assert len(tradespace.load(tmp_path).evaluations) == stop - 1
    resumed = tradespace.run(described, tmp_path, report=False).evaluations
    # The design that was interrupted, and one that is repeated to check the model.
    assert len(seen) == len(resumed) + 2
    pd.testing.assert_frame_equal(resumed, tradespace.run(described).evaluations, check_exact=True)


BUDGETS = dict.fromkeys(METHODS, 400) | dict.fromkeys(COSTLY, 24) | {"auto": 2000}
PASS_FAIL_SCRIPT = f"""
import hashlib, tradespace
for method, budget in {BUDGETS}.items():
    table = tradespace.run(dict(
        problem=lambda x, y, tag: dict(a=x, b=1 - x + y, passes=y > 0.6),
        inputs=dict(x=dict(range=[0, 1]), y=dict(range=[0, 1]), tag=dict(choices=["p", "q", "r"])),
        objectives=dict(a="minimize", b="minimize"),
        constraints=dict(passes=dict(min=1)),
        search=dict(method=method, budget=budget, seed=7),
    )).evaluations
    print(method, hashlib.sha256(table.to_csv().encode()).hexdigest())
"""


def test_one_seed_gives_one_table_in_three_processes():
    runs = [
        subprocess.Popen([sys.executable, "-c", PASS_FAIL_SCRIPT], stdout=subprocess.PIPE) for _ in range(3)
    ]
    outputs = [run.communicate()[0] for run in runs]
    assert len(outputs[0].splitlines()) == len(METHODS)
    assert outputs[0] == outputs[1] == outputs[2]


def test_a_grid_holds_both_ends_of_each_range():
    settings = {"method": "grid", "budget": 25}
    table = tradespace.run(
        study(parabolas, settings, {"x": UNIT, "y": {"range": [1, 1e4], "scale": "log"}})
    ).evaluations
    assert sorted(set(table.x)) == [0, 0.25, 0.5, 0.75, 1]
    assert sorted(set(table.y)) == pytest.approx([1, 10, 100, 1000, 10_000])


def test_a_latin_hypercube_has_one_point_in_each_stratum():
    table = tradespace.run(study(parabolas, {"method": "lhs", "budget": 50})).evaluations
    assert sorted((table.x * 50).astype(int)) == list(range(50))
