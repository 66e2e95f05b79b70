"""The top of every generated model file: it logs each call, and obeys the test's orders.

Orders and calls are in `*.log` files, which are no part of a model's identity.
"""

import json
import os
import signal
import time
from collections import Counter
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
evaluations_in_leg = Counter()
evaluations_of_design = Counter()


def watched(physics, inputs, vectors, noise):
    """Calls `physics` for one design or a batch. `noise` is a cycle that each design's repeats go round."""
    orders = json.loads((HERE / "orders.log").read_text())
    rows, is_batch = rows_of(inputs, vectors)
    raised = True
    try:
        obey(orders, rows)
        if noise:
            draws = [next_noise(row, noise) for row in rows]
            inputs = inputs | {"noise": np.array(draws) if is_batch else draws[0]}
        outputs = physics(**inputs)
        raised = False
        return outputs
    finally:
        log(orders, rows, raised)


def log(orders, rows, raised):
    with (HERE / f"calls-{orders['leg']}-{os.getpid()}.log").open("a") as file:
        file.write(json.dumps({"rows": rows, "raised": raised}) + "\n")


def rows_of(inputs, vectors):
    arrays = {name: np.asarray(value) for name, value in inputs.items()}
    columns = {name: array.tolist() for name, array in arrays.items()}
    batched = [name for name, array in arrays.items() if array.ndim > (name in vectors)]
    count = max((len(columns[name]) for name in batched), default=1)
    return [columns | {name: columns[name][i] for name in batched} for i in range(count)], bool(batched)


def next_noise(row, noise):
    """The cycle goes on where the last run left it, which may be in the middle of a design's repeats."""
    if not evaluations_of_design:
        lines = (line for path in HERE.glob("calls-*.log") for line in path.read_text().split("\n")[:-1])
        finished = (call for call in map(json.loads, lines) if not call["raised"])
        evaluations_of_design.update(design_of(row) for call in finished for row in call["rows"])
    evaluations_of_design[design_of(row)] += 1
    return noise[evaluations_of_design[design_of(row)] % len(noise)]


def design_of(row):
    return repr([np.asarray(v, float).tolist() if not isinstance(v, str) else v for v in row.values()])


def obey(orders, rows):
    before = evaluations_in_leg[orders["leg"]]
    evaluations_in_leg[orders["leg"]] += len(rows)
    if before < orders.get("at", 0) <= before + len(rows):
        if orders["then"] == "glitch":
            raise ConnectionError("the licence server did not answer")
        if orders["then"] == "interrupt" and os.getpid() == orders["run_pid"]:
            raise KeyboardInterrupt
        log(orders, rows, True)
        if orders["then"] == "interrupt":  # an asynchronous run calls the model in a worker
            os.kill(orders["run_pid"], signal.SIGINT)
        (HERE / "hanging.log").touch()
        time.sleep(5)
        os._exit(1)
    if any(row[name] == value for name, value in orders.get("outage", {}).items() for row in rows):
        raise ConnectionError("the licence server is down")
    if orders.get("slow"):
        time.sleep(0.003 * len(rows))
