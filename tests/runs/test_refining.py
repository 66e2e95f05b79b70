"""`[search.refine]`: a search on the coarse setting that is finished on the fine one."""

import json
import shlex
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tradespace

MODEL = """
import time

def beam(width, height, mesh):
    with open("calls.log", "a") as log:
        print(mesh, file=log)
    time.sleep(0.002)
    return {"mass": width * height, "sag": (1 - 1 / mesh) / (width * height**3), "aspect": height / width}
"""
STUDY = """
problem = "beam.py:beam"
inputs = { width = { range = [0.1, 2] }, height = { range = [0.2, 5] }, mesh = 2 }
objectives = { mass = "minimize" }
constraints = { sag = { max = 0.9 }, aspect = { max = 4 } }
evaluation = { vectorized = false }

[search]
method = "gradient"
budget = 240
refine = { inputs = { mesh = 10 }, budget = 12 }
"""
#: On the fine mesh both limits bind, so height⁴ = 4 and the mass is height² / 4.
LEAST_MASS = 0.5


@pytest.fixture
def calls(write):
    """Counts the model's calls by mesh, since it was last asked."""
    write("beam.py", MODEL)
    write("beam.toml", STUDY)

    def calls():
        log = Path("calls.log")
        counted = Counter(map(int, log.read_text().split() if log.exists() else ()))
        log.unlink(missing_ok=True)
        return counted

    return calls


def run(command, *settings):
    return command(
        "run", "beam.toml", "--no-report", *(word for each in settings for word in ("--set", each))
    )


def refining(model, inputs, objectives, budget=400, fine=20, method="gradient", **tables):
    return {
        "problem": model,
        "inputs": inputs | {"mesh": 2},
        "objectives": dict.fromkeys(objectives.split(), "minimize"),
        "search": {"method": method, "budget": budget, "refine": {"inputs": {"mesh": 10}, "budget": fine}},
    } | tables


def test_it_reaches_the_fine_optimum_and_says_how_far_the_settings_differ(command, calls):
    printed = " ".join(run(command).out.split())
    result, paid = tradespace.load("results/beam"), calls()
    assert result.front["mass"].iloc[0] == pytest.approx(LEAST_MASS, rel=2e-4)
    assert set(result.evaluations["mesh"]) == {10} and paid[10] - 1 == len(result.evaluations) <= 8
    assert (
        paid[2] <= 240 and f"searched with mesh = 2: {paid[2]}. Only those finished with mesh = 10" in printed
    )
    # The sag is 0.5 / 0.9 of the fine one.
    assert "mesh = 2 makes sag 44 % too low." in printed and "converged" in printed
    assert set(tradespace.load("results/beam/coarse").evaluations["mesh"]) == {2}
    run(command)
    assert not calls()


def test_every_view_of_the_run_is_of_the_fine_setting(command, calls):
    run(command)
    assert command("report", "results/beam").status == 0
    calls()
    assert command("explain", "results/beam", "--budget", 60).status == 0
    assert set(calls()) == {10}
    stored = command("run", "results/beam/study.toml", "--out", "results/beam", "--no-report")
    assert stored.status == 0 and not calls()


def test_the_printed_command_carries_on_and_pays_for_nothing_twice(command, calls):
    run(command)
    unbroken, whole = tradespace.load("results/beam").evaluations, calls()
    words = ["run", "beam.toml", "--no-report", "--out", "short", "--set", "search.refine.budget=2"]
    [ending] = json.loads(command(*words, "--json").out)["convergence"]
    assert ending["state"] == "improving"
    command(*shlex.split(ending["command"])[1:])
    carried = tradespace.load("short")
    assert carried.front["mass"].iloc[0] == pytest.approx(LEAST_MASS, rel=2e-4)
    # The short run rounded a design of its own.
    assert calls()[10] <= whole[10] + 2 + 3 and len(carried.evaluations) <= len(unbroken) + 2


def test_a_coarse_search_is_not_paid_for_again_by_a_study_that_adds_or_changes_refine(command, write, calls):
    write("beam.toml", STUDY.replace("refine =", "# "))
    run(command)
    assert calls() == {2: 240 + 1}
    write("beam.toml", STUDY)
    run(command)
    assert calls()[2] < 120
    run(command, "search.refine.inputs.mesh=20")
    assert calls()[2] < 120
    assert set(tradespace.load("results/beam-3").evaluations["mesh"]) == {20}


def test_earlier_runs_go_to_the_setting_that_made_them(command, calls):
    run(command)
    earlier = tradespace.load("results/beam")
    later = tradespace.run("beam.toml", "later", start_from=[earlier.folder], report=False)
    assert (later.evaluations["origin"] != "").sum() == len(earlier.evaluations)
    assert (tradespace.load("later/coarse").evaluations["origin"] != "").sum() == 120


def test_the_time_limit_covers_both_settings(command, calls):
    assert "time limit" in run(command, "search.time_limit=0.05").out
    assert calls().keys() == {2}
    run(command)
    assert tradespace.load("results/beam").front["mass"].iloc[0] == pytest.approx(LEAST_MASS, rel=2e-4)


def shifted(x, y, mesh):
    return {"f": 1 + (x - 0.3 - 0.4 / mesh) ** 2 + 2 * (y - 0.6 + 0.3 / mesh) ** 2 + 0.5 / mesh}


UNIT = {"range": [0, 1]}


@pytest.mark.parametrize(("budget", "fine"), [(400, 20), (30, 10)], ids=["ample", "few cheap evaluations"])
def test_an_optimum_that_moves_with_the_setting_is_followed(budget, fine):
    best = tradespace.run(refining(shifted, {"x": UNIT, "y": UNIT}, "f", budget, fine)).front.iloc[0]
    assert best["f"] == pytest.approx(1.05, rel=1e-3)


def test_it_does_not_claim_to_have_converged_on_the_coarse_settings_word():
    [ending] = tradespace.run(refining(shifted, {"x": UNIT, "y": UNIT}, "f", fine=2)).convergence
    assert ending["state"] in ("improving", "unknown")


@pytest.mark.parametrize("width", [{"range": [0.1, 3]}, {"range": [0.1, 3], "step": 0.1}])
def test_an_option_that_the_coarse_setting_flatters_does_not_win(width):
    def model(width, metal, mesh):
        flattery = np.where(metal == "soft", 1 - 0.6 / mesh, 1 / 1.1 - 0.1 / mesh)
        return {"mass": width, "sag": flattery / width}

    inputs = {"width": width, "metal": {"choices": ["soft", "hard"]}}
    study = refining(model, inputs, "mass", method="auto" if "step" in width else "gradient")
    best = tradespace.run(study | {"constraints": {"sag": {"max": 1}}}).front.iloc[0]
    assert best["metal"] == "hard" and best["mass"] == pytest.approx(0.9, rel=2e-3)


def test_an_option_that_was_not_finished_is_not_called_infeasible(command):
    def model(width, metal, mesh):
        return {"mass": np.where(metal == "lead", 9, 1) * width, "sag": (1 - 1 / mesh) / width}

    inputs = {"width": {"range": [0.1, 3]}, "metal": {"choices": ["steel", "lead"]}}
    study = refining(model, inputs, "mass", constraints={"sag": {"max": 1}})
    result = tradespace.run(study, out="run", report=False)
    assert set(result.evaluations["metal"]) == {"steel"}
    assert "compare options in the coarse run" in Path("run/summary.json").read_text()
    assert "No feasible design" not in command("score", "run").out
    assert "combination of choices is feasible" not in result.report().read_text()


@pytest.mark.parametrize(
    ("unit", "limit", "words"), [("K", 300, "hot 0.4 K too low"), ("mm", 0, "hot 0.4 mm too low")]
)
def test_a_temperature_or_a_spent_margin_differs_by_an_amount_and_not_a_share(tmp_path, unit, limit, words):
    def model(width, mesh):
        return {"mass": width, "hot": limit + 1 - width - 1 / mesh}

    tables = {"constraints": {"hot": {"max": limit}}, "model_units": {"hot": unit}}
    tradespace.run(
        refining(model, {"width": {"range": [0.1, 3]}}, "mass", **tables), out=tmp_path, report=False
    )
    assert words in (tmp_path / "summary.json").read_text()


def test_a_vector_may_be_as_long_as_the_mesh():
    def model(depth, mesh):
        return {"mass": depth, "stress": (1 - (np.arange(mesh) + 0.5) / mesh) / depth**2}

    study = refining(model, {"depth": {"range": [0.1, 3]}}, "mass", constraints={"stress": {"max": 1}})
    result = tradespace.run(study | {"evaluation": {"vectorized": False}})
    assert result.front["mass"].iloc[0] == pytest.approx(0.95**0.5, rel=2e-4) and len(result.evaluations) < 8


def test_a_front_is_traced_on_the_fine_setting():
    def model(x, y, mesh):
        return {"f": x + y, "g": (1 + 2 / mesh) * (1 / x + 4 / y)}

    sizes, worth = {name: {"range": [0.2, 20]} for name in "xy"}, {"worth": {"f": 1, "g": 1}}
    limits = {"f": {"max": 12}, "g": {"max": 6}}
    front = tradespace.run(refining(model, sizes, "f g", 1200, constraints=limits, score=worth)).front
    # On the front y = 2 x, so f g = 9 × 1.2.
    assert (front["f"] * front["g"] < 1.01 * 10.8).sum() >= 12
    assert front["f"].iloc[0] + front["g"].iloc[0] == pytest.approx(2 * 10.8**0.5, rel=1e-3)


def test_linked_models_refine_one_of_them_in_each_case():
    study = {
        "models": {
            "loads": {"problem": lambda span: {"force": 2 * span}},
            "fea": {"problem": lambda force, area, mesh: {"stress": force / area * (1 - 1 / mesh)}},
        },
        "inputs": {"span": {"each": [1, 2]}, "area": {"range": [0.1, 9]}, "fea": {"mesh": 2}},
        "objectives": {"area": "minimize"},
        "constraints": {"stress": {"max": 1}},
        "search": {"method": "gradient", "budget": 100, "refine": {"inputs": {"fea": {"mesh": 10}}}},
    }
    np.testing.assert_allclose(tradespace.run(study).front["area"], [1.8, 3.6], rtol=3e-4)


def test_a_study_with_nothing_to_search_compares_the_two_settings():
    result = tradespace.run(refining(shifted, {"x": 0.3, "y": 0.6}, "f", method="auto"))
    assert result.front["f"].item() == pytest.approx(1 + 0.04**2 + 2 * 0.03**2 + 0.05)


def test_steps_are_searched_with_few_cheap_evaluations():
    steps = {name: UNIT | {"step": 0.02} for name in "xy"}
    result = tradespace.run(refining(shifted, steps, "f", 24, 10, "auto"))
    assert result.front["f"].iloc[0] == pytest.approx(1.05, rel=1e-3)


def test_the_table_is_the_same_with_workers(calls):
    alone, shared = (tradespace.run("beam.toml", workers=n).evaluations for n in (None, 2))
    pd.testing.assert_frame_equal(alone, shared)


def test_a_setting_that_changes_nothing_is_pointed_out(command, write, calls):
    write("beam.py", MODEL.replace("1 / mesh", "0.1"))
    assert "Check that the model uses the setting" in " ".join(run(command).out.split())


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [
        (
            "search.refine.inputs={width=1}",
            "width is searched, and refine changes only fixed inputs; give it",
        ),
        ("inputs.mesh={each=[2, 3]}", "mesh has no single value"),
        ("search.refine.inputs={mash=6}", "mesh"),
        ("search.refine.inputs={mesh=2}", "give the finer ones"),
        ("search.refine.inputs={mesh={range=[4, 8]}}", "inputs = { mesh = 6 }"),
        ("search.refine={budget=5}", "search.refine.inputs: this key is required"),
        ("search.refine=6", "inputs = { mesh = 6 }"),
    ],
)
def test_a_bad_refine_is_refused_with_the_remedy(command, calls, setting, remedy):
    finished = run(command, setting)
    assert finished.status == 2 and remedy in " ".join(finished.err.split()) and not calls()
