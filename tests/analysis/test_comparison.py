import json

import pytest

import tradespace
from tradespace import Input, InputError, Output, Problem


class Rod(Problem):
    inputs = {"size": Input("m", 1), "density": Input("kg/m", 2)}
    outputs = {"mass": Output("kg"), "sag": Output("m")}

    def evaluate(self, x):
        return {"mass": x.density * x.size, "sag": 8 / x.size}


class RodInGrams(Rod):
    outputs = {"mass": Output("g"), "sag": Output("m")}

    def evaluate(self, x):
        return {"mass": 1000 * x.density * x.size, "sag": 8 / x.size}


def run(out=None, problem=Rod, density=2, sizes=(1, 2, 4), **tables):
    study = {
        "problem": problem,
        "inputs": {"size": {"choices": list(sizes)}, "density": density},
        "objectives": {"mass": "minimize", "sag": "minimize"},
        "score": {"worth": {"mass": "1 kg", "sag": "1 m"}},
    }
    return tradespace.run(study | tables, out, report=False)


def test_the_differences_the_joint_front_and_the_move(command, tmp_path):
    run("steel"), run("foam", density=0.5, sizes=(2, 4), constraints={"sag": {"max": 9}})
    status, out, _ = command("compare", "steel", "foam", "--out", "both.png")
    assert status == 0 and (tmp_path / "both.png").exists()
    assert "has size 4 m in place of 2 m. It gains 2 kg (50 %) in mass and 2 m (50 %) in sag." in out
    document = json.loads(command("compare", "steel", "foam", "--json").out)
    assert {each["key"]: each["values"] for each in document["differences"]} == {
        "inputs.size": ["one of 1 m, 2 m, 4 m", "one of 2 m, 4 m"],
        "inputs.density": ["2 kg/m", "0.5 kg/m"],
        "constraints.sag": ["not set", "sag ≤ 9 m"],
    }
    assert {(each["run"], each["size"]) for each in document["front"] if each["unbeaten"]} == {
        ("foam", 2),
        ("foam", 4),
    }


def test_other_units_are_converted_before_designs_are_compared():
    comparison = tradespace.compare(run(), run(problem=RodInGrams))
    assert sorted(comparison.front["mass"]) == pytest.approx([2, 2, 4, 4, 8, 8])
    assert repr(comparison).endswith("it has the same values of the searched inputs.")


def test_a_run_with_nothing_feasible_or_other_objectives_is_still_compared():
    empty = run(constraints={"sag": {"max": 0.1}})
    assert "No design is feasible" in repr(tradespace.compare(empty, run()))
    other = run(problem=lambda size, density: {"cost": size}, objectives={"cost": "minimize"}, score={})
    assert "cannot be compared" in repr(tradespace.compare(run(), other))
    lab = run(
        problem=lambda heat: {"cost": heat},
        inputs={"heat": {"choices": [3, 4]}},
        objectives={"cost": "minimize"},
        score={},
    )
    assert repr(tradespace.compare(run(), lab)).endswith("it has heat 3 as a new input and no size.")
    with pytest.raises(InputError, match="two runs or more"):
        tradespace.compare(empty)


def sweep(least, each, **tables):
    """In every case the best design has the least x, so a run with a lower one beats the other."""
    inputs = {"x": {"range": [least, 5], "integer": True}} | {
        name: {"each": own} for name, own in each.items()
    }
    study = {"problem": lambda **given: {"y": given["x"]}, "objectives": {"y": "minimize"}, "inputs": inputs}
    return tradespace.run(study | tables)


@pytest.mark.parametrize(
    ("values", "first", "second"), [(["1 m", "2 m"], "m", "cm"), (["273.15 K", "300 K"], "degC", "K")]
)
def test_cases_in_other_units_are_the_same_cases(values, first, second):
    runs = (sweep(least, {"q": values}, units={"q": unit}) for least, unit in ((3, first), (1, second)))
    comparison = tradespace.compare(*runs)
    front, document = comparison.front, comparison.to_dict()
    assert front["unbeaten"].tolist() == [False, False, True, True]
    assert front["case"][:2].tolist() == front["case"][2:].tolist()
    assert [each["differences"] for each in document["recommendations"][2:]] == [{"y": -2}] * 2
    assert not document["notes"]


def test_cases_are_matched_in_any_order():
    first, second = sweep(3, {"p": [1, 2], "q": ["a", "b"]}), sweep(1, {"q": ["b", "a"], "p": [2.0, 1.0]})
    assert tradespace.compare(first, second).front["unbeaten"].tolist() == [False] * 4 + [True] * 4


def test_cases_that_round_alike_stay_apart():
    both = sweep(3, {"f": [2400.1, 2400.2]})
    assert list(both.score().winners) == ["f = 2400.1", "f = 2400.2"]
    comparison = tradespace.compare(both, sweep(1, {"f": [2400.2]}))
    assert comparison.front[["case", "unbeaten"]].values.tolist() == [
        ["f = 2400.1", True],
        ["f = 2400.2", False],
        ["f = 2400.2", True],
    ]
    assert "different cases" in repr(comparison)
    assert tradespace.compare(sweep(3, {"f": [2400.1]}), sweep(1, {"f": [2400.2]})).front["unbeaten"].all()


def test_where_the_models_differ_unbeaten_is_said_to_rest_on_each_one_s_own_figures(command):
    run("old"), run("new", problem=RodInGrams), run("dense", density=3)
    warning = "compares each model's own figures"
    assert warning in command("compare", "old", "new").out
    assert warning in repr(tradespace.compare(run(), run(problem=RodInGrams)))
    assert warning not in command("compare", "old", "dense").out
