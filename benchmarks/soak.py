"""Kill a run and its workers at seeded random moments, and see that no stored row is lost or doubled.

Usage: soak.py [BLOWS [SEED ...]]. Half of each seed's blows fall on a run in batches on local workers, and
half on an asynchronous run on a Dask cluster. A blow kills the study, a model's process, or a Dask worker.
"""

import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir, suppress
from pathlib import Path

import pandas as pd
import psutil

import tradespace

MODEL = """\
import os, time
def f(x, y):
    with open(os.environ["CALLS"], "a") as log:
        log.write(".")
    time.sleep(float(os.environ.get("PAUSE", 0)) * (0.5 + x))
    return {"a": x + y, "b": (1 - x) ** 2 + y}
"""
STUDY = """\
problem = "model.py:f"
inputs = {{ x.range = [0, 1], y.range = [0, 1] }}
objectives = {{ a = "minimize", b = "minimize" }}
search = {{ method = "nsga2", budget = {budget} }}
evaluation = {{ vectorized = false, asynchronous = {asynchronous} }}
"""
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def start(*arguments):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([sys.executable, "-m", *arguments], env=os.environ | {"PAUSE": "0.1"}, **quiet)


def start_dask(*arguments):
    return start("dask", *arguments, *LOCAL, "--scheduler-file", "scheduler.json")


def start_worker():
    return start_dask("worker", "--nthreads", "2", "--no-nanny")


def wait_for_calls(count, study):
    calls, deadline = Path(os.environ["CALLS"]), time.monotonic() + 120
    enough = calls.stat().st_size + count
    while calls.stat().st_size < enough:
        assert study.poll() is None and time.monotonic() < deadline, "the run ended or stalled"
        time.sleep(0.005)


def checked_rows(before):
    table = tradespace.load("run").evaluations
    assert not table.duplicated(["x", "y"]).any(), "a design is stored twice"
    assert set(table.status) <= {"ok"}, "a blow was stored as a design's failure"
    rows = set(zip(table.x, table.y, table.a, table.b, strict=True))
    assert before <= rows, "a stored row was lost"
    return rows


def soak(blows, moments, on_dask):
    budget = 40 * blows
    Path("model.py").write_text(MODEL)
    Path("study.toml").write_text(STUDY.format(budget=budget, asynchronous=str(on_dask).lower()))
    os.environ["CALLS"] = str(Path("calls.log").absolute())
    Path("calls.log").touch()
    processes, where = [], ["--workers", "2"]
    rows, dealt, study = set(), Counter(), None
    try:
        if on_dask:
            processes = [start_dask("scheduler", "--port", "0"), start_worker(), start_worker()]
            while not (Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}")):
                time.sleep(0.1)
            where = ["--scheduler", json.loads(Path("scheduler.json").read_text())["address"]]
        for _ in range(blows):
            study = study or start("tradespace", "run", "study.toml", "--out", "run", "--no-report", *where)
            wait_for_calls(moments.randint(4, 24), study)
            time.sleep(moments.uniform(0, 0.1))
            target = moments.choice(["study", "model", "Dask worker"][: 2 + on_dask])
            blow = moments.choice([signal.SIGKILL, signal.SIGTERM])
            if target == "study":
                study.send_signal(blow)
                study.wait()
                study = None
            elif target == "model":
                owners = processes[1:] or [study]
                children = [child for owner in owners for child in psutil.Process(owner.pid).children()]
                with suppress(psutil.NoSuchProcess, IndexError):
                    moments.choice(children).send_signal(blow)
            else:
                lost = processes.pop(moments.choice([1, 2]))
                lost.send_signal(blow)
                processes.append(start_worker())
                lost.wait()
            dealt[target] += 1
            rows = checked_rows(rows)
    finally:
        for process in filter(None, [study, *processes]):
            process.kill()
            process.wait()
    table = tradespace.run("study.toml", "run", report=False).evaluations
    assert len(checked_rows(rows)) == budget
    if not on_dask:
        pd.testing.assert_frame_equal(table, tradespace.run("study.toml").evaluations, check_exact=True)
    print(f"{'Dask, asynchronous' if on_dask else 'Local workers, in batches'}: {dict(dealt)}")
    print(
        f"  {len(rows):,} rows stored under the blows and {budget:,} in the end; none lost, doubled or failed"
    )
    return dealt


def main(blows=70, *seeds):
    dealt = Counter()
    for seed in seeds or (1, 2, 3):
        for on_dask in (False, True):
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                dealt += soak(blows // 2, random.Random(seed), on_dask)
    print(f"{dealt.total()} blows in all: {dict(dealt)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
