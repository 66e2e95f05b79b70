"""The Sellar problem's loop beside OpenMDAO's solvers, on the same designs, to the same tolerance.

Our time is all of `tradespace.run`: sampling, the test of batches, judging and writing the folder. OpenMDAO's
is that of `run_model` alone. Each of its solvers is tried from the start value and from the last design's
solution, and it is given its best result in each column.
"""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import openmdao.api as om

import tradespace

DESIGNS, PEER_DESIGNS, SEEDS = 16_384, 512, 5
TOLERANCE = 1e-10
INPUTS = {"x": {"range": [0, 10]}, "z1": {"range": [-10, 10]}, "z2": {"range": [0, 10]}}
calls = {"first": 0, "second": 0}


def first(x, z1, z2, y2):
    calls["first"] += np.size(x)
    return {"y1": z1**2 + z2 + x - 0.2 * y2}


def second(z1, z2, y1):
    calls["second"] += np.size(y1)
    return {"y2": np.sqrt(np.abs(y1)) + z1 + z2}


def calls_each(designs):
    """Of the discipline that was called more, since the last count."""
    most = max(calls.values())
    calls.update(first=0, second=0)
    return most / designs


def ours(seed, count, **evaluation):
    study = {
        "models": {"first": {"problem": first}, "second": {"problem": second}},
        "loops": {"y2": {"start": 1}},
        "inputs": INPUTS,
        "derived": {"f": "x^2 + z2 + y1 + exp(-y2)"},
        "objectives": {"f": "minimize"},
        "search": {"method": "sobol", "budget": count, "seed": seed},
        "evaluation": evaluation,
    }
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        result = tradespace.run(study, Path(folder, "run"), report=False)
        seconds = time.process_time() - start
        return result.evaluations, calls_each(count), count / seconds


class Discipline(om.ExplicitComponent):
    def __init__(self, function, takes, gives):
        super().__init__()
        self.function, self.takes, self.gives = function, takes, gives

    def setup(self):
        for name in self.takes:
            self.add_input(name, 1.0)
        self.add_output(self.gives, 1.0)

    def compute(self, inputs, outputs):
        outputs[self.gives] = self.function(*(inputs[name] for name in self.takes))[self.gives]


def openmdao(designs, aitken, warm):
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("first", Discipline(first, ("x", "z1", "z2", "y2"), "y1"), promotes=["*"])
    problem.model.add_subsystem("second", Discipline(second, ("z1", "z2", "y1"), "y2"), promotes=["*"])
    problem.model.nonlinear_solver = om.NonlinearBlockGS(
        use_aitken=aitken, atol=TOLERANCE, rtol=TOLERANCE, maxiter=200, iprint=-1
    )
    problem.setup()
    problem.final_setup()
    solved, seconds = [], 0.0
    for design in designs[list(INPUTS)].to_dict("records"):
        for name, value in (design if warm else design | {"y1": 1.0, "y2": 1.0}).items():
            problem.set_val(name, value)
        start = time.process_time()
        problem.run_model()
        seconds += time.process_time() - start
        solved.append(problem.get_val("y2").item())
    np.testing.assert_allclose(solved, designs.y2, rtol=1e-7, atol=1e-7)
    return calls_each(len(designs)), len(designs) / seconds


def compare(seed):
    table, *batched = ours(seed, DESIGNS)
    rows = {
        "tradespace": batched,
        "tradespace, one design a call": ours(seed, PEER_DESIGNS, vectorized=False)[1:],
    }
    for name, aitken in (("OpenMDAO, Gauss-Seidel", False), ("OpenMDAO, Aitken", True)):
        counts, rates = zip(
            *(openmdao(table[:PEER_DESIGNS], aitken, warm) for warm in (False, True)), strict=True
        )
        rows[name] = min(counts), max(rates)
    return rows


if __name__ == "__main__":
    ours(0, 256)  # imports are not timed
    runs = [compare(seed) for seed in range(1, SEEDS + 1)]
    print(f"Median of {SEEDS} seeds{'':15} calls of a discipline   designs a CPU second")
    for name in runs[0]:
        count, rate = map(statistics.median, zip(*(run[name] for run in runs), strict=True))
        print(f"{name:32} {count:21.2f} {rate:22,.0f}")
    ratios = sorted(
        run["tradespace"][1] / max(x[1] for name, x in run.items() if "MDAO" in name) for run in runs
    )
    spread = f"{ratios[0]:.0f} to {ratios[-1]:.0f}"
    print(f"Designs a second, over OpenMDAO's best: {statistics.median(ratios):.0f} ({spread}).")
