"""The default search and the sweep against their peers. docs/benchmarks.md has the method and the figures.

python benchmarks/search.py               every row
python benchmarks/search.py speed sweep   some of them
"""

import argparse
import os
import platform
from importlib.metadata import version

# One thread for everyone, set before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from searching import curves, features, honesty, optimum, processes, quality, refining, sizing, speed, suites

ROWS = {
    "curves": curves.draw,
    "speed": speed.continuous,
    "choices": speed.with_choices,
    "fronts": quality.shipped,
    "public": quality.public,
    "untuned": quality.untuned,
    "mw": suites.constrained_fronts,
    "many": suites.many_objectives,
    "bbob": suites.bbob,
    "constrained": suites.constrained_optima,
    "optimum": optimum.known_optima,
    "sizing": sizing.evaluations_needed,
    "refine": refining.fine_evaluations,
    "honesty": honesty.verdicts,
    "options": features.option_fronts,
    "catalogue": features.catalogue,
    "sweep": processes.sweep,
    "large-sweep": processes.large_sweep,
    "help": processes.start_up,
}
#: The seeds behind the page's figures, where they are not three.
SEEDS = {"bbob": 8, "constrained": 10, "honesty": 2}
SEEDS |= dict.fromkeys(("speed", "choices", "sizing", "sweep", "help"), 5)
LIBRARIES = ("numpy", "scipy", "pymoo", "moocore", "optuna", "pygmo", "nlopt", "cma", "pyarrow", "pandas")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--seeds", type=int, help="figures are medians of this many (default: the page's)")
    arguments = parser.parse_args()
    if arguments.rows and not set(arguments.rows) <= set(ROWS):
        parser.error(f"the rows are {', '.join(ROWS)}")
    if arguments.seeds is not None and arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in LIBRARIES))
    for name in arguments.rows or ROWS:
        load = f" (load average {os.getloadavg()[0]:.1f})" if hasattr(os, "getloadavg") else ""
        seeds = arguments.seeds or SEEDS.get(name, 3)
        print(f"\n{name}, {seeds} seeds: {ROWS[name].__doc__}{load}\n")
        ROWS[name](range(1, seeds + 1))


if __name__ == "__main__":
    main()
