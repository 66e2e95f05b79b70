"""Programs as models, and models that crash or hang."""

import os
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import tradespace
from tradespace.study.loading import load_study

EXAMPLE = Path(__file__).parents[2] / "examples" / "program" / "tank.toml"

MOODY = """
    import json, os, subprocess, sys, time
    design = json.load(sys.stdin)
    mood = design["mood"]
    print("solver log for", mood, "in", os.getcwd(), file=sys.stderr, flush=True)
    if mood == "hang":
        sleeper = [sys.executable, "-c", "import time; time.sleep(600)"]
        children = [subprocess.Popen(sleeper, start_new_session=own) for own in (False, True)]
        with open(design["pids"], "w") as file:
            file.write(" ".join(str(child.pid) for child in children))
        time.sleep(600)
    if mood == "crash":
        os.abort()
    if mood == "exit":
        sys.exit(3)
    fresh = not os.listdir()
    open("left-behind", "w").close()
    good = json.dumps({"f": 1, "fresh": fresh, "argument": sys.argv[1]})
    print({"garbage": "<html>", "silent": "", "partial": "{}"}.get(mood, "iterating...\\n" + good))
"""


def gone(pid):
    deadline = time.monotonic() + 20
    while time.monotonic() < deadline:
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_every_way_that_a_program_can_fail_makes_a_failed_row(write, tmp_path):
    write("sim.py", MOODY)
    moods = ["fine", "hang", "crash", "exit", "garbage", "silent", "partial", "fine again"]
    study = {
        "problem": {"command": [sys.executable, "sim.py", "$(touch shell); *"]},
        "inputs": {"mood": {"choices": moods}, "pids": str(tmp_path / "pids")},
        "objectives": {"f": "minimize"},
        "evaluation": {"timeout": "3 s"},
    }
    table = tradespace.run(study, workers=2).evaluations.set_index("mood")
    assert table.index[table.status == "ok"].tolist() == ["fine", "fine again"]
    assert table.fresh["fine again"] == 1
    assert table.argument["fine"] == "$(touch shell); *"
    expected = {
        "hang": "timed out",
        "crash": "killed by signal 6",
        "exit": "exited with status 3",
        "garbage": "not a JSON object",
        "silent": "printed no output",
        "partial": "no output 'f'",
    }
    for mood, reason in expected.items():
        assert reason in table.reason[mood]
        assert table.reason[mood].endswith(f"solver log for {mood} in .")
    assert all(gone(int(pid)) for pid in (tmp_path / "pids").read_text().split())


@pytest.mark.parametrize(("retries", "statuses"), [(1, ["failed", "ok"]), (2, ["ok", "ok"])])
def test_retries(retries, statuses):
    attempts = []

    def flaky(x):
        attempts.append(x)
        if x == 0 and attempts.count(0) < 3:
            raise ConnectionError
        return {"f": x}

    study = {"problem": flaky, "inputs": {"x": {"choices": [0, 1]}}, "objectives": {"f": "minimize"}}
    table = tradespace.run(study | {"evaluation": {"vectorized": False, "retries": retries}}).evaluations
    assert table.status.tolist() == statuses
    assert (attempts.count(0), attempts.count(1)) == (retries + 1, 1)


def test_a_python_model_that_kills_or_hangs_its_worker_costs_one_design(write):
    model = """
        import os, time
        def f(x):
            print("chatter")
            if x == 1: os._exit(9)
            if x == 2: os.abort()
            if x == 3: time.sleep(600)
            return {"f": x}
    """
    write("model.py", model)
    study = {"problem": "model.py:f", "inputs": {"x": {"choices": range(6)}}, "objectives": {"f": "minimize"}}
    table = tradespace.run(study | {"evaluation": {"vectorized": False, "timeout": 2}}).evaluations
    assert table.status.tolist() == ["ok", "failed", "failed", "failed", "ok", "ok"]
    assert ["status 9" in table.reason[1], "signal 6" in table.reason[2], "timed out" in table.reason[3]] == [
        True
    ] * 3


@pytest.mark.parametrize("method", ["auto", "tpe"])
def test_the_table_does_not_depend_on_the_number_of_workers(method):
    limit = 0.8

    def model(x, y):
        if (x > limit).any():
            raise ValueError("too far")
        return {"a": x + y, "b": (1 - x) ** 2 + y}

    study = {
        "problem": model,
        "inputs": {"x": {"range": [0, 1]}, "y": {"range": [0, 1]}},
        "objectives": {"a": "minimize", "b": "minimize"},
        "search": {"method": method, "budget": 40 if method == "tpe" else 80},
    }
    alone = tradespace.run(study).evaluations
    assert set(alone.status) == {"ok", "failed"}
    pd.testing.assert_frame_equal(tradespace.run(study, workers=3).evaluations, alone, check_exact=True)


def test_the_shipped_program_runs_and_its_folder_names_it_again(command):
    assert command("run", EXAMPLE, "--set", "search.budget=16", "--no-report").status == 0
    front = tradespace.load("results/tank").front
    assert front.hoop_stress.tolist() == pytest.approx((2e6 * front.radius / front.wall).tolist())
    assert load_study("results/tank/study.toml").model.reference() == load_study(EXAMPLE).model.reference()


def test_a_program_that_is_edited_stops_the_run_and_stores_no_mixed_row(write):
    script = """
        import json, sys
        if json.load(sys.stdin)["x"] == 2:
            open(__file__, "a").write("# edited")
        print('{"f": 1}')
    """
    write("sim.py", script)
    study = {"problem": {"command": [sys.executable, "sim.py"]}, "inputs": {"x": {"choices": range(5)}}}
    with pytest.raises(tradespace.InputError, match="changed during the run"):
        tradespace.run(study | {"objectives": {"f": "minimize"}}, "run")
    assert tradespace.load("run").evaluations.x.tolist() == [0, 1]


def test_a_crash_is_seen_though_the_model_has_forked(write, tmp_path):
    model = """
        import os, time
        def f(x):
            if x:
                if child := os.fork():
                    open("pid", "w").write(str(child))
                    os._exit(9)
                time.sleep(600)
            return {"f": x}
    """
    write("model.py", model)
    study = {"problem": "model.py:f", "inputs": {"x": {"choices": [0, 1]}}, "objectives": {"f": "minimize"}}
    table = tradespace.run(study | {"evaluation": {"vectorized": False, "timeout": 60}}).evaluations
    assert "status 9" in table.reason[1]
    assert gone(int((tmp_path / "pid").read_text()))


def test_a_full_scratch_disk_is_not_blamed_on_the_design(tmp_path, monkeypatch):
    study = {
        "problem": {"command": [sys.executable, "-c", "raise SystemExit(1)"]},
        "inputs": {"x": {"choices": [1]}},
        "objectives": {"f": "minimize"},
    }
    with pytest.raises(tradespace.ModelError, match="failed on all"):
        tradespace.run(study)
    # The program is run from a worker, which reads this file as it starts.
    (tmp_path / "sitecustomize.py").write_text(
        "import shutil, types\nshutil.disk_usage = lambda _: types.SimpleNamespace(free=0)"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(tradespace.InputError, match="is full"):
        tradespace.run(study)
