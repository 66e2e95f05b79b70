"""The rows that need a fresh process: sweeps to disk, and start-up."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from .measures import header, row, spread

MILLION = 1_000_000
LABELS = {"bare": "bare script", "tradespace": "tradespace", "report": "tradespace, with plot and report"}


def sweep(seeds):
    """a Sobol sweep of 1,000,000 line designs to disk, with its front"""
    bare, ours, reported = _sweeps([(kind, MILLION) for kind in LABELS], seeds)
    assert (bare[:, 3] == ours[:, 3]).all(), "the two sweeps found different fronts"
    print()
    for column, label in enumerate(("With imports", "Without imports")):
        plain, whole = (spread(each[:, column] / bare[:, column], unit=" ×") for each in (ours, reported))
        print(f"{label}, {plain} the bare script's time, or {whole} with the plot and the report.")


def large_sweep(seeds):
    """the same with 10,000,000"""
    small, large, _ = _sweeps(
        [("tradespace", MILLION), ("tradespace", 10 * MILLION), ("report", 10 * MILLION)], seeds
    )
    growth, peak = spread(large[:, 1] / small[:, 1], unit=" ×"), large[:, 2].max() / 1e9
    print(f"\nWithout imports, that takes {growth} the time.")
    print(f"The highest peak of memory is {peak:.2f} GB.")


def _sweeps(cases, seeds):
    results = np.array([[_sweep(*case, seed) for case in cases] for seed in seeds]).swapaxes(0, 1)
    header("Sweep", "Designs", "Seconds with imports", "Seconds without", "Peak memory")
    for (kind, designs), (cold, warm, peak, _) in zip(cases, np.median(results, axis=1), strict=True):
        row(LABELS[kind], f"{designs:,}", f"{cold:.2f}", f"{warm:.2f}", f"{peak / 1e9:.2f} GB")
    return results


def _sweep(kind, designs, seed):
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            Path(__file__).with_name("sweeps.py"),
            kind,
            str(designs),
            str(seed),
            folder,
        ]
        return [float(word) for word in subprocess.check_output(command).split()]


def start_up(seeds):
    """the command's start-up"""
    commands = {
        "tradespace --help": [shutil.which("tradespace", path=Path(sys.executable).parent), "--help"],
        'python -c "import pandas"': [sys.executable, "-c", "import pandas"],
    }
    seconds = np.array([[_seconds(command) for command in commands.values()] for _ in seeds])
    header("Command", "Seconds")
    for label, taken in zip(commands, np.median(seconds, axis=0), strict=True):
        row(f"`{label}`", f"{taken:.3f}")
    print(f"\n{spread(seconds[:, 1] / seconds[:, 0], unit=' ×')} the speed.")


def _seconds(command):
    start = time.perf_counter()
    subprocess.check_output(command)
    return time.perf_counter() - start
