"""Scoring 1,000 cases against loading them, and 100,000 designs against pymcdm and plain NumPy.

Usage: scoring.py [cases] [front]. Without either, it runs both.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from statistics import median

import numpy as np
from pymcdm import methods as pymcdm
from pymcdm.normalizations import minmax_normalization
from searching.measures import spread

import tradespace
from tradespace.analysis.scoring.decision import Criterion, Decision
from tradespace.analysis.scoring.firmness import first_places
from tradespace.analysis.scoring.ranking import Ranking

DESIGNS = 100_000
PEERS = {"weighted_sum": pymcdm.WSM, "topsis": pymcdm.TOPSIS}
#: Scoring every design under every weighting is linear in the weightings, so it is timed on this many.
PLAIN_SAMPLE = 512
SEEDS = (0, 1, 2)
FLAGS = ("", "--method topsis", "--top 5", "--json", "--out review")
tenths = partial(spread, show="{:.1f}".format)


def seconds(work, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return median(times)


def front(criteria, shape, seed):
    """Part of a sphere, so that no design is dominated."""
    points = np.abs(np.random.default_rng(seed).normal(size=(DESIGNS, criteria)))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points if shape == "concave" else 1 - points


def decision_of(values, method):
    criteria = tuple(Criterion(f"c{index}", maximize=False) for index in range(values.shape[1]))
    return Decision("front", (), criteria, values, method)


def ranking(method, seed):
    """The milliseconds for scores and ranks, and their speed as a multiple of pymcdm's."""
    values, weights = front(3, "convex", seed), np.full(3, 1 / 3)
    peer = PEERS[method](minmax_normalization)
    ours = seconds(lambda: Ranking(decision_of(values, method)).ranks, 5)
    # pymcdm's validation compares every pair of designs, so it is off.
    theirs = seconds(lambda: np.argsort(peer(values, weights, -np.ones(3), validation=False)), 5)
    return ours * 1e3, theirs / ours


def firmness(count, shape, method, seed):
    """Seconds and peak megabytes for acceptability and flips, and their speed as a multiple of NumPy's."""
    decision = decision_of(front(count, shape, seed), method)
    outcome = Ranking(decision)
    tracemalloc.start()
    ours = seconds(lambda: (outcome.acceptability, outcome.flips))
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()

    terms = decision.scorer.terms(decision.values)
    sampled = first_places(decision.scorer, terms, is_brief=False).sum()
    weights = np.random.default_rng(seed).dirichlet(np.ones(count), PLAIN_SAMPLE)
    blocks = np.split(weights, PLAIN_SAMPLE // 32)
    plain = seconds(lambda: [decision.scorer.loss(terms, block).argmin(axis=1) for block in blocks])
    return ours, peak, plain * sampled / PLAIN_SAMPLE / ours


def process_seconds(folder, *arguments):
    start = sum(os.times()[2:4])
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, **quiet)
    return sum(os.times()[2:4]) - start


def many_cases(objectives, seed):
    """On a run of 1,000 cases of 128 designs: the seconds to load it, and each command as a multiple."""

    def model(x, y, load):
        return {"a": x * load, "b": (1 - x) ** 2 + y, "c": (1 - y) ** 2 + x / 10}

    study = {
        "problem": model,
        "inputs": {"x": {"range": [0, 1]}, "y": {"range": [0, 1]}, "load": {"each": list(range(1, 1001))}},
        "objectives": dict.fromkeys(objectives, "minimize"),
        "search": {"method": "sobol", "budget": 128, "seed": seed},
    }
    with tempfile.TemporaryDirectory() as folder:
        tradespace.run(study, f"{folder}/run", report=False)
        loads, ratios = [], []
        # A busy machine changes its pace, so each command has a load of its own just before it.
        for flags in FLAGS:
            loads.append(
                process_seconds(folder, "-c", "import tradespace; tradespace.load('run').evaluations")
            )
            ratios.append(
                process_seconds(folder, "-m", "tradespace", "score", "run", *flags.split()) / loads[-1]
            )
    return median(loads), *ratios


def cases_table():
    print("| Objectives | Loading, s |", " | ".join(flags or "No flag" for flags in FLAGS), "|")
    print("|---" * (len(FLAGS) + 2) + "|")
    for objectives in ("ab", "abc"):
        columns = zip(*(many_cases(objectives, seed) for seed in SEEDS), strict=True)
        print(f"| {len(objectives)} |", " | ".join(map(tenths, columns)), "|", flush=True)


def front_table():
    for method in PEERS:
        taken, ratios = zip(*(ranking(method, seed) for seed in SEEDS), strict=True)
        print(f"{method}: scores and ranks in {median(taken):.0f} ms, {tenths(ratios)} times pymcdm's speed")
    print("\n| Criteria, front | Method | CPU seconds | Peak MB | Times plain NumPy's speed |")
    print("|---|---|---|---|---|")
    for count, shape in ((2, "convex"), (3, "concave"), (6, "concave")):
        for method in ("weighted_sum", "topsis", "tchebycheff"):
            runs = [firmness(count, shape, method, seed) for seed in SEEDS]
            taken, peaks, ratios = zip(*runs, strict=True)
            cells = f"{count}, {shape}", method, f"{median(taken):.1f}", f"{max(peaks):.0f}", tenths(ratios)
            print("|", " | ".join(cells), "|", flush=True)


PARTS = {"cases": cases_table, "front": front_table}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
