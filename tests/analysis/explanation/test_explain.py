"""The command and the function: budgets, the stored record, and which model is run."""

import json
import os
import re
import sys
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tradespace
from tradespace.runs.store.locks import locked

MODEL = """
import os
from pathlib import Path

def beam(width, height, load):
    print("solving")
    with open(Path(__file__).with_name("calls"), "a") as log:
        log.write(f"{os.getpid()}\\n")
    return {"mass": width * height, "stress": load / (width * height**2)}
"""
STUDY = """
problem = "model.py:beam"
[inputs]
width = { range = ["10 cm", "1 m"] }
height = { range = ["10 cm", "1 m"] }
load = { value = 1, normal = [1, 0.1] }
[objectives]
mass = "minimize"
[constraints]
stress = { max = 40 }
[search]
method = "sobol"
budget = 32
"""


@pytest.fixture
def project(tmp_path, write):
    write("model.py", MODEL)
    write("beam.toml", STUDY)
    tradespace.run("beam.toml", "run", report=False)
    (tmp_path / "calls").unlink()
    return tmp_path


def rerun(project, old, new):
    (project / "beam.toml").write_text(STUDY.replace(old, new))
    return tradespace.run("beam.toml", "run", report=False)


def test_json_is_alone_on_standard_output_and_the_plan_comes_first(project, command):
    status, out, err = command("explain", "run", "--json", "--budget", "600")
    document = json.loads(out)
    assert status == 0
    assert document["sensitivity"]["mass"]["load"]["total"] == 0
    # The least mass is √(load · width / stress), at the narrowest width.
    assert {row["limit"]: row["price"] for row in document["prices"]} == pytest.approx(
        {"stress": -0.05 / 80, "width": 0.05 / 0.2}, rel=0.005
    )
    assert err.index("model.py:beam") < err.index("It needs at most") < err.index("solving")


def test_the_terminal_shows_display_units(project, command):
    out = command("explain", "run", "--budget", "600")[1]
    # The least mass is √(width / 40), so it falls by 0.05 (1 − √0.99).
    assert "width ≥ 10 cm (range end): 0.1 cm less saves 0.000251 of mass." in out
    assert re.search(r"Drivers.*Prices.*Uncertainty", out, re.DOTALL)


def test_the_plan_alone_evaluates_nothing(project, command):
    plan = json.loads(command("explain", "run", "--plan", "--json", "--budget", "600")[1])["plan"]
    assert plan["drivers"] + plan["prices"] + plan["uncertainty"] == plan["evaluations"] <= 600
    assert not (project / "calls").exists()
    assert not (project / "run" / "explanation.json").exists()


def test_findings_are_reused_until_the_run_changes(project):
    first = tradespace.explain("run", budget=300).to_dict()
    (project / "calls").unlink()
    assert tradespace.explain(tradespace.load("run")).to_dict() == first
    assert not (project / "calls").exists()
    assert tradespace.explain("run", budget=400).to_dict()["budget"] == 400

    rerun(project, "[search]", '[units]\nwidth = "mm"\n[search]')
    assert "width ≥ 100 mm" in repr(tradespace.explain("run"))
    assert tradespace.explain("run").to_dict()["budget"] == 400
    rerun(project, "[search]", "[score]\nweights = { mass = 2 }\n[search]")
    assert tradespace.explain("run").to_dict()["budget"] != 400
    tradespace.explain("run", budget=300)
    rerun(project, "budget = 32", "budget = 64\n[score]\nweights = { mass = 2 }")
    assert tradespace.explain("run").to_dict()["budget"] != 300


def test_a_damaged_record_is_made_afresh(project):
    first = tradespace.explain("run", budget=300).to_dict()
    (project / "run" / "explanation.json").write_text('{"format_version": 1')
    assert tradespace.explain("run", budget=300).to_dict() == first


def test_the_runs_workers_are_used_and_change_nothing(project):
    alone = tradespace.explain("run", budget=300).to_dict()
    (ours,) = set((project / "calls").read_text().split())
    tradespace.run("beam.toml", "shared", workers=2, report=False)
    (project / "calls").unlink()
    assert tradespace.explain("shared", budget=300).to_dict() == alone
    assert len(set((project / "calls").read_text().split()) - {ours}) == 2


def test_a_dask_cluster_finds_the_same(project):
    distributed = pytest.importorskip("distributed")
    alone = tradespace.explain(tradespace.run("beam.toml"), budget=60).to_dict()
    with distributed.Client(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as client:
        assert tradespace.explain("run", budget=60, scheduler=client).to_dict() == alone


def test_a_program_is_explained_from_its_folder(write):
    write("sim.awk", r"""{ gsub(/[^0-9.e-]/, ""); printf "{\"f\": %g}", 3 / $0 }""")
    study = {"problem": {"command": ["awk", "-f", "sim.awk"]}, "inputs": {"x": {"range": [1, 2]}}}
    study |= {"objectives": {"f": "minimize"}, "search": {"method": "sobol", "budget": 16}}
    tradespace.run(study, "run", report=False)
    assert tradespace.explain("run").prices["price"].tolist() == pytest.approx([-3 / 4], rel=0.02)


def test_a_page_that_exists_gains_the_findings(project):
    tradespace.explain("run", budget=300)
    assert not (project / "run" / "report.html").exists()
    (project / "run" / "report.html").write_text("old")
    tradespace.explain("run", budget=600)
    assert "0.1 cm less saves" in (project / "run" / "report.html").read_text()


def test_a_changed_model_is_refused(project, command):
    (project / "model.py").write_text(MODEL.replace("width * height,", "2 * width * height,"))
    status, out, err = command("explain", "run")
    assert (status, out) == (2, "")
    assert "has changed since this run" in err
    assert not (project / "calls").exists()


@pytest.mark.parametrize(
    "problem", ['"inner.py:beam"', '"run.inner:beam"', f"{{ command = ['{sys.executable}', 'inner.py'] }}"]
)
def test_a_model_inside_the_folder_is_never_loaded(project, command, problem):
    (project / "run" / "inner.py").write_text(f"open({str(project / 'loaded')!r}, 'w')\n{MODEL}")
    (project / "run" / "study.toml").write_text(f"problem = {problem}")
    status, _, err = command("explain", "run")
    assert status == 2
    assert "inside the run folder" in err
    assert not (project / "loaded").exists()


def test_a_python_object_explains_from_its_result_only(tmp_path):
    study = {"problem": lambda x: {"f": -2 * x}, "inputs": {"x": {"range": [0, 1]}}, "search": {"budget": 20}}
    result = tradespace.run(study | {"objectives": {"f": "minimize"}}, tmp_path, report=False)
    with pytest.raises(tradespace.InputError, match="Python object"):
        tradespace.explain(tmp_path)
    assert tradespace.explain(result).prices["price"].tolist() == pytest.approx([-2])
    assert tradespace.explain(tmp_path).sensitivity.loc[("f", "x"), "total"] == pytest.approx(1, abs=0.02)


def test_bad_input_gets_one_message(project, command):
    assert command("explain", "nowhere")[0] == command("explain", "run", "--budget", "0")[0] == 2
    with locked(project / "run"):
        assert "in use" in command("explain", "run")[2]
    assert not (project / "calls").exists()


def test_nothing_feasible_still_has_drivers(project, command):
    (project / "beam.toml").write_text(STUDY.replace("max = 40", "max = -1"))
    tradespace.run("beam.toml", "none", report=False)
    status, out, _ = command("explain", "none", "--json", "--budget", "300")
    document = json.loads(out)
    assert (status, document["prices"], document["uncertainty"]) == (1, [], [])
    assert set(document["sensitivity"]["mass"]) == {"width", "height", "load"}


def test_labels_stay_text_in_a_notebook():
    inputs = {"kind": {"choices": ["<b>a</b>", "b"]}, "u": {"uniform": [0, 1]}}
    study = {"problem": lambda kind, u: {"f": u + (kind == "b")}, "inputs": inputs}
    html = tradespace.explain(tradespace.run(study | {"objectives": {"f": "minimize"}}))._repr_html_()
    assert "<td>&lt;b&gt;a&lt;/b&gt;</td>" in html
    assert "<b>" not in html


@settings(max_examples=8, deadline=None)
@given(budget=st.integers(1, 1500), robust=st.booleans())
def test_the_budget_is_never_passed_and_what_it_leaves_out_is_said(budget, robust):
    counted = []

    def model(x, count, kind, case, u):
        counted.append(len(x))
        return {"f": (x - 2) ** 2 / count + u * case + np.where(kind == "a", 0, 0.1), "g": x * count}

    inputs = {
        "x": {"range": [0, 1]},
        "count": {"range": [1, 4], "integer": True},
        "kind": {"choices": ["a", "b"]},
        "case": {"each": [1, 2]},
        "u": {"uniform": [0, 1]},
    }
    study = {"problem": model, "inputs": inputs, "constraints": {"g": {"max": 3}}}
    study["objectives"] = {"f": {"minimize": "mean"} if robust else "minimize"}
    result = tradespace.run(study | {"search": {"method": "sobol", "budget": 64, "samples": 3}})
    counted.clear()
    explanation = tradespace.explain(result, budget=budget)
    found = explanation.to_dict()
    assert sum(counted) == found["evaluations"] <= budget
    for part, name in (("sensitivity", "drivers"), ("uncertainty", "uncertainty")):
        assert bool(found[part]) != (f"too small for {name}" in repr(explanation))
    assert found["prices"] or any("budget" in note["note"] for note in found["notes"]["prices"])


def test_a_slow_model_gets_a_small_default_budget_even_if_it_takes_arrays():
    def slow(x):
        time.sleep(0.003 * len(x))
        return {"f": x**2}

    study = {"problem": slow, "inputs": {"x": {"range": [1, 2]}}, "objectives": {"f": "minimize"}}
    result = tradespace.run(study | {"search": {"method": "sobol", "budget": 64}})
    assert tradespace.explain(result).to_dict()["budget"] == 5 * 64


@pytest.mark.parametrize(("density", "is_noticed"), [("2.5", True), ("2.00001", False)])
def test_a_change_that_no_hash_sees_is_noticed_but_rounding_is_not(write, monkeypatch, density, is_noticed):
    monkeypatch.setenv("PLATE_DENSITY", "2")

    def model(x):
        mass = float(os.environ["PLATE_DENSITY"]) * x
        return {"mass": mass, "margin": x - 1 + 1e-9 * np.random.default_rng().random()}

    study = {"problem": model, "inputs": {"x": {"choices": [1, 2, 3]}}, "objectives": {"mass": "minimize"}}
    result = tradespace.run(study | {"constraints": {"margin": {"min": 0}}}, "run", report=False)
    monkeypatch.setenv("PLATE_DENSITY", density)
    text = repr(tradespace.explain(result, budget=50))
    assert ("has changed since the run, or is noisy" in text) == is_noticed
    assert ("now gives mass = 2.5, where the run stored mass = 2." in text) == is_noticed
    monkeypatch.setenv("PLATE_DENSITY", "2")
    assert "noisy" not in repr(tradespace.explain(result, budget=50))


def test_leading_drivers_are_ranked_only_when_the_intervals_tell_them_apart():
    def headline(slope, budget):
        study = {"problem": lambda a, b: {"f": slope * a + b}, "objectives": {"f": "minimize"}}
        study |= {"inputs": {name: {"range": [0, 1]} for name in "ab"}, "search": {"budget": 20}}
        return repr(tradespace.explain(tradespace.run(study), budget=budget)).splitlines()[1]

    # With a slope of 1.2 the total indices are 0.59 and 0.41.
    advice = re.search(r" or .*16 samples cannot tell which; try a budget of ([\d,]+)", headline(1.2, 100))
    assert re.search(r"most by a .*, then b", headline(1.2, int(advice[1].replace(",", ""))))
    assert "about equally" in headline(1, 20_000)
