"""No design is recommended on figures that this study's model has not given."""

import json
from pathlib import Path

import pandas as pd
import pytest

import tradespace

DIGIT = {"range": [0, 9], "integer": True}
BOWL = """
    import time

    def bowl(x):
        time.sleep(0.004)
        return {"y": (x - 2) ** 2 + 1}
"""
BOWL_STUDY = """
    problem = "model.py:bowl"
    inputs.x = { range = [0, 9], integer = true }
    objectives.y = "minimize"
"""


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(write):
    pass


def bowl_study(calls, **tables):
    def bowl(x):
        calls.append(x)
        return {"y": (x - 2) ** 2 + 1}

    return {
        "problem": bowl,
        "inputs": {"x": DIGIT},
        "objectives": {"y": "minimize"},
        "evaluation": {"vectorized": False},
    } | tables


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_a_stale_row_that_the_model_fails_is_replaced_and_the_choice_made_again(command, write):
    write("model.py", "def panel(area):\n    return {'mass': 3 * area, 'heat': 200 + 800 / area}")
    write(
        "panel.toml",
        """
        problem = "model.py:panel"
        inputs.area = { range = [3, 20], integer = true }
        objectives.mass = "minimize"
        constraints.heat = { max = 300 }
        """,
    )
    write("old.csv", "area,mass,heat\n6,18,300\n")
    printed = command("run", "panel.toml", "--from", "old.csv", "--no-report").out
    assert "the model gives heat = 333.33333, but old.csv, line 2 has heat = 300" in printed
    result = tradespace.load("results/panel")
    assert result.front.area.tolist() == [8]
    assert result.evaluations.query("area == 6")[["status", "origin"]].values.tolist() == [["infeasible", ""]]


def test_an_imported_winner_that_the_model_confirms_costs_one_reported_check():
    calls = []
    table = pd.DataFrame({"x": range(10), "y": [(x - 2) ** 2 + 1 for x in range(10)]})
    for _ in range(2):
        result = tradespace.run(bowl_study(calls), "run", start_from=table, report=False)
    assert (result.front.x.item(), calls, summary("run")["checks"]) == (2, [2], 1)


def test_a_wrong_row_that_a_later_run_inherits_is_still_checked():
    """The slip is in `cost`, which the first study does not rank by."""

    def part(x):
        return {"mass": 10 - x, "cost": 5 + x}

    study = {"problem": part, "inputs": {"x": DIGIT}}
    table = pd.DataFrame({"x": [9, 4], "mass": [1, 6], "cost": [14, 0.9]})
    first = study | {"objectives": {"mass": "minimize"}, "constraints": {"cost": {"max": 99}}}
    tradespace.run(first, "first", start_from=table, report=False)
    second = tradespace.run(study | {"objectives": {"cost": "minimize"}}, start_from="first")
    assert second.front[["x", "cost"]].values.tolist() == [[0, 5]]


def test_a_tables_rows_are_not_copied_to_the_next_folder_as_the_models(command, write):
    write("model.py", BOWL)
    write("bowl.toml", BOWL_STUDY)
    write("slip.csv", "x,y\n2,1\n7,2.6\n")
    command("run", "bowl.toml", "--from", "slip.csv", "--no-report")
    command("run", "bowl.toml", "--no-report")
    table = tradespace.load("results/bowl-2").evaluations.sort_values("x")
    assert table.y.tolist() == [(x - 2) ** 2 + 1 for x in range(10)]


def test_a_measured_row_that_differs_a_little_is_no_sign_of_another_model():
    table = pd.DataFrame({"x": [2, 8], "y": [0.99, 37.2]})
    for budget in (3, 6):
        study = bowl_study([], search={"method": "sobol", "budget": budget})
        result = tradespace.run(study, "run", start_from=table, report=False)
    assert result.front[["x", "y"]].values.tolist() == [[2, 1]]
    assert tradespace.run(bowl_study([]), start_from="run").front.y.item() == 1


@pytest.mark.parametrize(
    ("header", "word"), [("status", "diverged"), ("status", "timeout"), ("state", "PRUNED")]
)
def test_a_lab_study_passes_over_unfinished_tests_and_names_the_row_that_it_recommends(
    command, write, header, word
):
    write("lab.toml", 'inputs.x.range = [0, 6]\nobjectives.drag = "minimize"')
    write("tests.csv", f"x,drag,{header}\n1,5,complete\n3,0.1,{word}\n4,3,complete\n")
    printed = command("run", "lab.toml", "--from", "tests.csv", "--no-report").out
    assert tradespace.load("results/lab").front.x.tolist() == [4]
    assert "tests.csv, line 4" in printed


def test_a_table_without_the_robust_figures_leaves_its_designs_to_the_model():
    def shifted(x, shift):
        return {"y": (x - 2) ** 2 + shift}

    study = {
        "problem": shifted,
        "inputs": {"x": DIGIT, "shift": {"value": 1, "uniform": [0.5, 1.5]}},
        "objectives": {"y": {"minimize": "mean"}},
    }
    assert tradespace.run(study, start_from=pd.DataFrame({"x": [2], "y": [1.0]})).front.x.item() == 2


def test_an_explanation_goes_stale_when_a_retry_changes_rows(write, monkeypatch):
    write(
        "model.py",
        """
        import os

        def bowl(x):
            if x < 5 and os.environ.get("OUTAGE"):
                raise RuntimeError("no licence")
            return {"y": (x - 2) ** 2 + 1}
        """,
    )
    write("bowl.toml", BOWL_STUDY)
    tops = []
    for outage in ("yes", ""):
        monkeypatch.setenv("OUTAGE", outage)
        tradespace.run("bowl.toml", "run", report=False, retry_failed=not outage)
        tops.append(tradespace.explain("run").to_dict()["designs"][0]["top"]["x"])
    assert tops == [5, 2]
