import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import tradespace
from tradespace.models.discovery import installed_problems


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_run_writes_the_folder_and_prints_a_table_with_units(command):
    status, out, err = command("run", "transmission_line", "--set", "search.budget=500")
    assert status == 0
    assert re.search(r"material = aluminum, .*\n  It gives mass \S+ kg and loss fraction \S+ %", out)
    assert err.count("500 of 500") == 1
    folder = Path("results/transmission_line")
    files = {"study.toml", "summary.json", "evaluations.parquet", "front.csv", "pareto.png", "report.html"}
    assert files <= {path.name for path in folder.iterdir()}
    shown, front = pd.read_csv(folder / "front.csv"), tradespace.load(folder).front
    assert shown["diameter [mm]"].tolist() == pytest.approx((1000 * front.diameter).tolist())
    assert shown["score"].is_monotonic_decreasing


def test_nothing_feasible_names_the_constraint_and_the_nearest_design(command, write):
    write("m.py", "def f(x): return {'y': x}")
    study = """
        problem = "m.py:f"
        inputs.x.range = [0, 1]
        objectives.y = "minimize"
        constraints.x.min = 2
        search = { method = "grid", budget = 11 }
    """
    status, out, _ = command("run", write("s.toml", study))
    assert status == 1
    assert "The nearest is x = 1" in out
    assert "misses the constraint x ≥ 2 by 1" in out
    assert len(tradespace.load("results/s").evaluations) == 1


def test_an_exhausted_space_is_said_and_labels_stay_text(command, write):
    write("m.py", "def f(n, tag): return {'y': n + (tag != '[bold]=1+1')}")
    study = """
        problem = "m.py:f"
        inputs = { n.choices = [1, 2, 4], tag.choices = ["[bold]=1+1", "\\u001b[2J"] }
        objectives.y = "minimize"
        search.budget = 50
    """
    out = command("run", write("s.toml", study), "--no-report").out
    assert "exhausted: all 6" in out
    assert "[bold]=1+1" in out
    assert "\x1b" not in out
    assert "1 (100 %)" in out


def test_json_stays_alone_on_standard_output_whatever_the_model_prints(write):
    write(
        "m.py",
        "import os\nprint(1)\ndef f(x):\n os.write(1, b'noise')\n return {'y': x, 'z': x / 0}",
    )
    write("s.toml", 'problem = "m.py:f"\ninputs.x = "2 km"\nobjectives.y = "minimize"')
    line = [sys.executable, "-m", "tradespace", "run", "s.toml", "--json", "--no-report"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert strict(done.stdout)["front"] == [{"x": 2000, "y": 2000, "z": None}]
    assert "noise" in done.stderr


def test_eval_reads_units_and_names_a_broken_limit(command):
    status, out, _ = command("eval", "transmission_line", "material=copper", "power=1 MW", "--json")
    assert status == 0
    assert strict(out)["mass"] == pytest.approx(960, rel=0.035)
    status, out, _ = command("eval", "transmission_line", "temperature=700degC")
    assert status == 1
    assert "melting point" in out
    assert command("eval", "transmission_line", "power").status == 2


@pytest.mark.parametrize("name", sorted(installed_problems().names))
def test_every_problem_is_listed_shown_and_has_a_study(command, name):
    listing = strict(command("list", "--json").out)
    assert all(name in {entry["name"] for entry in listing[kind]} for kind in ("problems", "studies"))
    described, shown = strict(command("show", name, "--json").out), command("show", name).out
    assert described["source"]
    assert all(key in shown for key in [*described["inputs"], *described["outputs"]])
    assert tradespace.evaluate(name).status.item() != "failed"


def test_new_writes_a_study_for_a_function_and_never_overwrites(command, write):
    write("m.py", "def f(x, k=2): return {'y': k * x}")
    assert command("new", "m.py:f", "--out", "studies/f.toml").status == 0
    path = Path("studies/f.toml")
    path.write_text(path.read_text().replace("an_output", "y"))
    assert tradespace.run(path).front.y.item() == pytest.approx(2, rel=1e-3)
    assert command("new", "m.py:f", "--out", path).status == 2


def test_help_imports_no_heavy_library():
    script = "import sys, tradespace.cli; print(sorted({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_new_copies_the_examples_and_never_overwrites_them(command):
    assert command("new", "examples").status == 0
    assert command("show", "examples/satellite/satellite.toml").status == 0
    assert Path("examples/workbook/pump.xlsx").read_bytes().startswith(b"PK")
    Path("examples/beam/beam.py").write_text("mine")
    assert command("new", "examples").status == 0
    assert Path("examples/beam/beam.py").read_text() == "mine"
    Path("other").mkdir()
    assert command("new", "examples", "--out", "other").status == 2
    assert list(Path("other").iterdir()) == []
