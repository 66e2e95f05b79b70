"""How a run says that it ended, and stopping it early."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import tradespace

METHODS = ["auto", "gradient", "surrogate", "tpe", "nsga2", "nsga3", "smsemoa", "grid", "sobol", "lhs"]
MODEL = """
def valley(x, y):
    return {"mass": 1 + 100 * (y - x**2) ** 2 + (1 - x) ** 2, "cost": x + 3}
"""
STUDY = """
problem = "valley.py:valley"
model_units = { mass = "kg" }
inputs = { x = { range = [-2, 1.5] }, y = { range = [-1, 3] } }
objectives = { mass = "minimize" }
search = { method = "gradient", budget = 30 }
"""


def bowl(x, y):
    return {"f": 1 + (x - 0.3) ** 2 + (y - 0.6) ** 2, "g": x}


def study(model=bowl, form=None, objectives=None, **search):
    inputs = dict.fromkeys("xy", form or {"range": [0, 1]})
    return {
        "problem": model,
        "inputs": inputs,
        "objectives": objectives or {"f": "minimize"},
        "search": search,
    }


def state(result):
    [ending] = result.convergence
    return ending["state"]


@pytest.fixture
def valley(write):
    write("valley.py", MODEL)
    write("valley.toml", STUDY)


def test_the_printed_command_carries_an_improving_search_on_until_it_converges(command, valley):
    words, states = ["run", "valley.toml", "--no-report", "--set", "search.seed=2"], []
    while len(states) < 6:
        [ending] = json.loads(command(*words, "--json").out)["convergence"]
        states.append(ending["state"])
        if not ending["command"]:
            break
        assert ending["command"] in command(*words).out
        words = shlex.split(ending["command"])[1:]
    assert states[0] == "improving" and states[-1] == "converged"
    assert "search.seed=2" in words and sum("search.budget" in word for word in words) == 1
    result = tradespace.load("results/valley")
    assert result.front["mass"].iloc[0] == pytest.approx(1, abs=1e-3) and state(result) == "converged"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (study(form={"choices": [0, 0.5, 1]}), "exhausted"),
        (study(method="sobol", budget=200), "unknown"),
        (study(lambda x, y: {"f": 1 + x + y}, method="nsga2", budget=48, population=8), "improving"),
        (study(method="nsga2", budget=6000), "converged"),
        (study(lambda x, y: {"f": 1 + 0 * x}, method="gradient", budget=60), "unknown"),
        (study(method="gradient", budget=200) | {"evaluation": {"repeats": 2}}, "unknown"),
        (study(method="gradient", budget=300) | {"constraints": {"f": {"max": 0.5}}}, "unknown"),
    ],
    ids=["listed", "sweep", "short", "long", "plateau", "noisy", "infeasible"],
)
def test_each_ending_rests_on_its_evidence(given, expected):
    assert state(tradespace.run(given)) == expected


def test_each_case_has_its_own_ending(command, write, valley):
    write("valley.py", "def valley(x, y, floor):\n    return {'mass': floor + x**2 + y**2}\n")
    settings = ["--set", "inputs.floor={each=[1, 5]}", "--set", "search.target={mass='1500 g'}"]
    words = ["run", "valley.toml", "--no-report", "--set", "search.budget=60", *settings]
    endings = json.loads(command(*words, "--json").out)["convergence"]
    assert [(x["case"], x["state"]) for x in endings] == [
        ({"floor": 1}, "target"),
        ({"floor": 5}, "converged"),
    ]
    assert "met its target in 1 of 2 cases (floor = 1)" in command(*words).out


@pytest.mark.parametrize("method", METHODS)
def test_a_target_stops_any_method_and_the_run_can_be_carried_on(method, tmp_path):
    calls = []

    def model(x, y):
        calls.append((x, y))
        return bowl(x, y)

    def run(**search):
        given = study(model, method=method, budget=49, population=8, **search)
        return tradespace.run(given | {"evaluation": {"vectorized": False}}, tmp_path, report=False)

    stopped = run(target={"f": 1.15})
    first = (stopped.evaluations["f"] <= 1.15).to_numpy().argmax()
    assert state(stopped) == "target" and first < len(stopped.evaluations) <= first + 8 < 40
    assert len(run(target={"f": 1.15}).evaluations) == len(stopped.evaluations)
    whole = run()
    assert state(whole) != "target" and len(whole.evaluations) == 49 == len(set(calls))
    pd.testing.assert_frame_equal(whole.evaluations.iloc[: len(stopped.evaluations)], stopped.evaluations)


@pytest.mark.parametrize("method", METHODS)
def test_patience_stops_any_method_and_the_run_can_be_carried_on(method, tmp_path):
    def run(patience):
        given = study(lambda x, y: {"f": 1 + 1e-6 * x * y}, method=method, budget=5000, population=8)
        given["search"]["patience"] = patience
        return tradespace.run(given, tmp_path, report=False)

    short = run(16)
    assert 16 <= len(short.evaluations) <= 32 and "patience" in short.convergence[0]["reason"]
    assert 40 <= len(run(40).evaluations) <= 56


def test_patience_waits_while_there_are_gains():
    result = tradespace.run(study(method="sobol", budget=5000, patience=100, population=10))
    values = result.evaluations["f"].to_numpy()
    assert values[:-100].min() == pytest.approx(values.min(), rel=1e-4)
    assert values[:-130].min() > 1.0001 * values.min()


def test_patience_does_not_run_out_before_any_design_has_worked():
    given = study(lambda x, y: {"f": np.where(x > 0.3, y, np.nan)}, method="grid", budget=49, patience=2)
    assert len(tradespace.run(given).front)


def test_one_feasible_design_must_meet_every_target():
    goals = {"f": "minimize", "g": "maximize"}
    given = study(objectives=goals, method="sobol", budget=2000, target={"f": 1.1, "g": 0.55})
    result = tradespace.run(given | {"constraints": {"y": {"max": 0.55}}})
    assert state(result) == "target" and len(result.front.query("f <= 1.1 and g >= 0.55 and y <= 0.55"))
    assert 8 < len(result.evaluations) < 2000


def test_a_table_that_only_claims_to_meet_the_target_does_not_end_the_search():
    table = pd.DataFrame({"x": [0.9, 0.8], "y": [0.1, 0.1], "f": [0.5, 0.6]})
    result = tradespace.run(study(method="gradient", budget=60, target={"f": 1.001}), start_from=[table])
    assert state(result) == "target" and np.isclose(result.front["f"].iloc[0], 1, atol=1e-3)


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [
        ("target={mas=2}", "mass"),
        ("target={x=1}", "put that limit under [constraints]"),
        ("target={mass='2 m'}", "kg"),
        ("target={mass={max=2}}", 'target = { mass = "5 kg" }'),
        ("target=2", 'mass = "5 kg"'),
        ("patience=0", "patience"),
    ],
)
def test_a_bad_stop_is_refused_with_the_remedy(command, valley, setting, remedy):
    finished = command("run", "valley.toml", "--set", f"search.{setting}")
    assert finished.status == 2 and remedy in finished.err
