"""Each linked model's calls are stored on their own, and none is paid for twice."""

import json
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

import tradespace

MODEL = """
    def {name}({inputs}):
        with open("{name}.log", "a") as log:
            log.write(f"{{[{inputs}]}}\\n")
        return {{"{output}": {formula}}}
"""
STUDY = """
    [models.solver]
    problem = "solver.py:solver"
    [models.cost]
    problem = "cost.py:cost"
    [operating_cases]
    low = { inputs = { load = 1 } }
    high = { inputs = { load = 3 } }
    [inputs]
    size = { choices = [1, 2, 3] }
    price = { choices = [5, 7] }
    [objectives]
    total = "minimize"
    [search]
    method = "grid"
"""


@pytest.fixture
def project(write):
    def cost(formula):
        write("cost.py", MODEL.format(name="cost", inputs="stress, price", output="total", formula=formula))

    write(
        "solver.py", MODEL.format(name="solver", inputs="size, load", output="stress", formula="load / size")
    )
    write("study.toml", STUDY)
    cost("stress * price")
    return cost


def calls(model):
    """Since it was last asked."""
    log = Path(f"{model}.log")
    made = Counter(log.read_text().splitlines()) if log.exists() else Counter()
    log.unlink(missing_ok=True)
    return made


def test_a_model_is_called_once_for_each_set_of_its_own_inputs(project, command):
    document = json.loads(command("run", "study.toml", "--no-report", "--json").out)
    assert calls("solver") == {f"[{size}, {load}]": 1 for size in (1, 2, 3) for load in (1, 3)}
    assert {name: own["calls"] for name, own in document["models"].items()} == {"solver": 6, "cost": 10}
    stored = pd.read_parquet("results/study/calls.parquet/solver")
    assert stored.stress.tolist() == pytest.approx(stored.load / stored["size"])


@pytest.mark.parametrize("how", [[], ["--out", "next", "--from", "results/study"]])
def test_an_edit_repeats_only_what_depends_on_it(project, command, how):
    command("run", "study.toml", "--no-report")
    calls("solver")
    project("price - stress")
    front = json.loads(command("run", "study.toml", "--no-report", "--json", *how).out)["front"]
    assert [(row["size"], row["price"], row["total"]) for row in front] == [(1, 5, 4)]
    # The winner rests on copies, so it is checked.
    assert calls("solver") == {"[1, 1]": 1, "[1, 3]": 1}


@pytest.mark.parametrize("how", [[], ["--out", "next", "--from", "results/study"]])
def test_another_case_costs_only_its_own_calls(project, command, how):
    command("run", "study.toml", "--no-report")
    calls("solver")
    command("run", "study.toml", "--no-report", "--set", "operating_cases.peak.inputs.load=9", *how)
    checked = Counter(["[3, 1]", "[3, 3]", "[3, 9]"])
    assert calls("solver") - checked == {"[1, 9]": 1, "[2, 9]": 1, "[3, 9]": 1}


@pytest.mark.parametrize(
    ("change", "words"),
    [("models.cost.inputs.stress=solver.stress * 2", "its links differ"), (None, "cost has changed")],
)
def test_rows_of_another_system_are_never_taken_for_this_ones(project, command, change, words):
    command("run", "study.toml", "--no-report", "--out", "first")
    project("stress * price" if change else "2 * stress * price")
    again = ["run", "study.toml", "--no-report", "--json", *(["--set", change] if change else [])]
    assert words in command(*again, "--out", "first").err
    assert json.loads(command(*again, "--out", "second", "--from", "first").out)["front"][0]["total"] == 10


def test_a_vector_that_an_earlier_run_did_not_keep_is_not_taken_for_a_failure(write):
    def beam(x):
        return {"mass": x, "stress": [12 / x, 24 / x]}

    study = {"models": {"beam": {"problem": beam}}, "inputs": {"x": {"choices": [1, 2, 3, 4]}}}
    study["objectives"] = {"mass": "minimize"}
    tradespace.run(study, "first", report=False)
    with pytest.raises(tradespace.InputError, match="it has no column 'stress'"):
        tradespace.run(study | {"constraints": {"stress": {"max": 8}}}, start_from="first")


def test_a_data_file_of_one_model_is_its_own(project, write, command):
    write("rate.txt", "1")
    project("stress * price * float(open('rate.txt').read())")
    command("run", "study.toml", "--no-report")
    calls("solver")
    write("rate.txt", "4")
    assert json.loads(command("run", "study.toml", "--no-report", "--json").out)["front"][0]["total"] == 20
    assert calls("solver").total() == 2


def test_workers_give_the_same_table_and_explain_finds_the_models(project):
    here = tradespace.run("study.toml").evaluations
    pd.testing.assert_frame_equal(
        tradespace.run("study.toml", "run", workers=2, report=False).evaluations, here
    )
    found = tradespace.explain("run", workers=1, budget=500).sensitivity.total
    assert found["total", "size"] > found["total", "price"] > 0


def test_a_stored_system_is_explained_without_its_models(project, command):
    settings = [
        "derived.fee=2 * cost.total",
        "inputs.size={ range = [1, 3] }",
        "search.method=sobol",
        "search.budget=32",
    ]
    command("run", "study.toml", "--no-report", *(word for each in settings for word in ("--set", each)))
    Path("solver.py").unlink()
    found = tradespace.explain("results/study", surrogate=True).sensitivity.total
    assert found["total", "size"] > found["total", "price"] > 0


def test_a_programs_folders_are_kept_by_model_and_case(write):
    write("sim.py", """
        import json, sys
        given = json.load(sys.stdin)
        open("out.txt", "w").write(str(given["load"]))
        print(json.dumps({"y": 1 / (given["x"] - given["load"])}))
    """)  # fmt: skip
    study = {
        "models": {"sim": {"problem": {"command": [sys.executable, "-S", "sim.py"]}}},
        "operating_cases": {"low": {"inputs": {"load": 1}}, "a/b": {"inputs": {"load": 2}}},
        "inputs": {"x": {"choices": [2, 3]}},
        "objectives": {"y": "minimize"},
        "search": {"method": "grid"},
    }
    rows = tradespace.run(study, "run", report=False).evaluations
    assert rows.reason[0].startswith("sim, in the operating case a/b: the program")
    assert [path.as_posix() for path in Path("run/working-folders").rglob("out.txt")] == [
        "run/working-folders/design-0/sim/a_b (2)/out.txt"
    ]
