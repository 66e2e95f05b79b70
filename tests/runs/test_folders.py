import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

import tradespace
from tradespace.models.discovery import find_model

MODEL = """
    from factors import K
    def f(x):
        with open("calls.log", "a") as log:
            log.write("." * len(x))
        return {"a": K * x, "b": 1 - x}
"""
STUDY = """
    problem = "model.py:f"
    inputs.x = { range = ["0 m", "1 m"] }
    objectives = { a = "minimize", b = "minimize" }
    search = { method = "sobol", budget = 40 }
    evaluation.vectorized = true
"""


@pytest.fixture
def run(command, write):
    write("factors.py", "K = 2")
    write("model.py", MODEL)
    write("s.toml", STUDY)

    def run(*options):
        return command("run", "s.toml", "--no-report", *options)

    assert run().status == 0
    return run


def evaluations_made():
    """Apart from the few that round each recommended design."""
    checks = [json.loads(path.read_text())["checks"] for path in Path("results").glob("*/summary.json")]
    assert max(checks) <= 4
    return len(Path("calls.log").read_text()) - sum(checks)


def folders():
    return sorted(path.name for path in Path("results").iterdir())


def test_new_weights_or_units_search_nothing(run):
    assert run("--set", "score.weights.b=9", "--set", "units.x=mm").status == 0
    assert (evaluations_made(), folders()) == (40, ["s"])
    front = pd.read_csv("results/s/front.csv")
    assert front["x [mm]"][0] == pytest.approx(1000 * tradespace.load("results/s").evaluations.x.max())


def test_a_lowered_budget_keeps_what_is_stored(run):
    run("--set", "search.budget=10")
    run()
    assert len(tradespace.load("results/s").evaluations) == evaluations_made() == 40


def test_the_resolved_study_is_the_same_study(run, command):
    assert command("run", "results/s/study.toml", "--out", "results/s", "--no-report").status == 0
    assert evaluations_made() == 40


def test_a_changed_study_gets_its_own_folder_and_finds_it_again(run):
    for _ in range(2):
        run("--set", "search.seed=2")
    assert (evaluations_made(), folders()) == (80, ["s", "s-2"])


@pytest.mark.parametrize(
    ("file", "text"), [("factors.py", "K = 3"), ("model.py", MODEL.replace("1 - x", "2 - x"))]
)
def test_a_changed_model_is_refused_in_the_old_folder(run, write, file, text):
    before = {path: path.read_bytes() for path in Path("results").rglob("*.*") if path.is_file()}
    write(file, text)
    status, _, err = run("--out", "results/s")
    assert status == 2
    assert "different model" in err
    assert {path: path.read_bytes() for path in before} == before


def test_a_functions_hash_follows_what_it_reads_but_not_what_it_counts():
    def hash_of(factor, table, calls):
        def model(x):
            calls.append(x)
            return {"f": factor * table["k"] * x}

        return find_model(model).identity()

    base = hash_of(1, {"k": np.ones(2)}, [])
    assert base == hash_of(1, {"k": np.ones(2)}, [1, 2])
    assert base != hash_of(2, {"k": np.ones(2)}, [])
    assert base != hash_of(1, {"k": np.zeros(2)}, [])


def test_someone_elses_files_are_never_overwritten(run, write):
    mine = write("mine/study.toml", "# precious")
    assert run("--out", "mine").status == 2
    assert mine.read_text() == "# precious"


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[100] ^= 0xFF
    path.write_bytes(data)


PART = "evaluations.parquet/part-000000.parquet"


@pytest.mark.parametrize(
    ("file", "harm", "message"),
    [
        ("summary.json", lambda path: path.write_text("{"), "damaged: summary.json"),
        ("summary.json", lambda path: path.write_text('{"format_version": 1}'), "damaged: summary.json"),
        ("summary.json", lambda path: path.write_text('{"format_version": 99}'), "format_version is 99"),
        (PART, lambda path: path.write_bytes(path.read_bytes()[:200]), "cannot be read"),
        (PART, flip_a_byte, "cannot be read"),
        ("evaluations.parquet", shutil.rmtree, "holds 0 of its 40"),
    ],
)
def test_a_damaged_or_newer_folder_gets_a_clear_message(run, file, harm, message):
    harm(Path("results/s", file))
    with pytest.raises(tradespace.InputError, match=message):
        tradespace.load("results/s")
    status, _, err = run()
    assert status == 2
    assert message in err


def test_loading_runs_no_model(run, write):
    write("model.py", "raise SystemExit")
    assert len(tradespace.load("results/s").front) == 40


def test_a_run_in_which_everything_failed_is_tried_afresh(command, write):
    write("model.py", "def f(x): return {'a': float(open('licence').read()) * x, 'b': x}")
    write("s.toml", STUDY)
    status, _, err = command("run", "s.toml", "--no-report")
    assert status == 1
    assert "FileNotFoundError" in err
    assert set(tradespace.load("results/s").evaluations.status) == {"failed"}
    write("licence", "1")
    assert command("run", "s.toml", "--no-report").status == 0
    assert set(tradespace.load("results/s").evaluations.status) == {"ok"}


def test_a_run_of_many_parts_reads_back_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("tradespace.runs.store.store.PART_ROWS", 150)
    monkeypatch.setattr("tradespace.runs.store.parts.ROWS_KEPT_IN_MEMORY", 300)

    def study(budget):
        return {
            "problem": lambda x, y, z: {"a": x + y + z, "b": 1 - x},
            "inputs": {"x": {"range": [0, 1]}, "y": {"range": [0, 1]}, "z": {"each": [0, 1]}},
            "objectives": {"a": "minimize", "b": "minimize"},
            "search": {"method": "nsga2", "budget": budget},
        }

    tradespace.run(study(250), tmp_path, report=False)
    raised = tradespace.run(study(600), tmp_path, report=False)
    assert len(list(tmp_path.glob("evaluations.parquet/*"))) > 4
    monkeypatch.undo()
    whole = tradespace.run(study(600))
    for result in (raised, tradespace.load(tmp_path)):
        pd.testing.assert_frame_equal(result.evaluations, whole.evaluations)
        pd.testing.assert_frame_equal(result.front, whole.front)


def test_the_summary_says_what_made_the_run(run):
    summary = json.loads(Path("results/s/summary.json").read_text())
    assert (summary["format_version"], summary["seed"], summary["units"]["x"]) == (3, 1, "m")
    assert summary["counts"] == {"evaluations": 40, "ok": 40, "infeasible": 0, "failed": 0, "front": 40}
    assert summary["versions"]["numpy"] == np.__version__


def test_a_programs_hash_covers_the_modules_that_its_script_imports(write):
    write("sim.py", "import physics")
    hashes = set()
    for text in ("G = 9.81", "G = 1.62"):
        write("physics.py", text)
        hashes.add(find_model({"command": [sys.executable, "sim.py"]}).identity())
    assert len(hashes) == 2


@pytest.mark.parametrize("problem", ["edited_model:f", "model.py:f"])
def test_an_edit_within_one_python_process_is_run_and_hashed(write, problem):
    write("edited_model.py", "import sys\nsys.path.insert(0, 'lib')\nfrom far_away import f")
    write("model.py", "from edited_model import f")
    study = {"problem": problem, "inputs": {"x": 1}, "objectives": {"a": "minimize"}}
    for factor in (2, 3):
        write("lib/far_away.py", f"def f(x): return {{'a': {factor} * x}}")
        assert tradespace.run(study, f"run{factor}", report=False).front.a.item() == factor
    with pytest.raises(tradespace.InputError, match="different model"):
        tradespace.run(study, "run2")


def test_a_functions_hash_sees_slots_and_the_keys_that_it_does_not_write():
    def hash_of(knot, gain, calls):
        curve, settings = CubicSpline([0, 1, 2], [0, knot, 0]), {"gain": gain, "calls": calls}

        def model(x):
            settings["calls"] += 1
            return {"f": settings["gain"] * curve(x)}

        return find_model(model).identity()

    assert hash_of(1, 1, 0) == hash_of(1, 1, 5)
    assert len({hash_of(1, 1, 0), hash_of(2, 1, 0), hash_of(1, 2, 0)}) == 3


def test_a_model_that_changes_directory_does_not_move_the_results(command, write, tmp_path):
    write("case/input.dat", "")
    write("model.py", "import os\nos.chdir('case')\ndef f(x): return {'a': x, 'b': -x}")
    assert command("run", write("s.toml", STUDY), "--no-report").status == 0
    assert len(tradespace.load(tmp_path / "results" / "s").evaluations) == 40
    assert Path.cwd() == tmp_path


def test_showing_a_finished_run_after_an_upgrade_keeps_the_versions_that_made_it(run, monkeypatch):
    monkeypatch.setattr("tradespace.runs.summary._versions", lambda: {"numpy": "99"})
    assert run("--set", "score.weights.b=2").status == 0
    assert json.loads(Path("results/s/summary.json").read_text())["versions"]["numpy"] == np.__version__


def test_a_run_carried_on_after_an_upgrade_records_both_versions_once(run, monkeypatch):
    monkeypatch.setattr("tradespace.runs.summary._versions", lambda: {"numpy": "99"})
    for budget in (50, 60):
        assert run("--set", f"search.budget={budget}").status == 0
    versions = json.loads(Path("results/s/summary.json").read_text())["versions"]
    assert versions["numpy"] == f"{np.__version__} then 99"
