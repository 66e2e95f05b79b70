"""The surrogate against its peers at small budgets. docs/benchmarks.md has the method and the figures.

python benchmarks/expensive.py                   every table, and the figure in docs/images
python benchmarks/expensive.py public --seeds 3  one of them

Optuna's GPSampler takes part where PyTorch is installed, and then takes most of the time.
"""

import argparse
import os
import platform
import time
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

# One thread for everyone, set before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
from few_evaluations import figure
from few_evaluations.histories import Histories
from few_evaluations.public import PUBLIC
from few_evaluations.stand_ins import CANTILEVER, FILTER
from searching.measures import header, row, spread, standing
from searching.studies import built_in, from_pymoo

from tradespace.search.contract import Task
from tradespace.search.space.cube import Space
from tradespace.search.surrogate.method import Surrogate
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Range

BUDGET = 100
FIGURE = Path(__file__).parents[1] / "docs" / "images" / "few-evaluations.png"


def public(histories, seeds, gp_seeds=None):
    """ten public problems at 100 evaluations: the gap to the optimum, or the hypervolume shortfall in %"""
    with_gp = gp_seeds != 0 and find_spec("torch")
    methods = [method for method in figure.LINES if method != "optuna_gp" or with_gp]
    counts, panels, costs = np.arange(10, BUDGET + 1, 5), {}, []
    header("Problem", "Inputs, objectives, constraints", *methods)
    for name, problem in PUBLIC.items():
        study = {"problem": problem, "objectives": {f"f{i + 1}": "minimize" for i in range(problem.n_obj)}}
        runs = {
            method: [
                histories.run(name, study, method, BUDGET, seed)
                for seed in seeds[: gp_seeds if method == "optuna_gp" else None]
            ]
            for method in methods
        }
        behind = histories.measure(name, study, [history for own in runs.values() for history, _ in own])
        curves = {
            method: np.median([[behind(history[:count]) for count in counts] for history, _ in own], axis=0)
            for method, own in runs.items()
        }
        shape = f"{problem.n_var}, {problem.n_obj}, {problem.n_ieq_constr}"
        row(name, shape, *(_figure(curve[-1]) for curve in curves.values()))
        panels[name] = "gap to the optimum" if problem.n_obj == 1 else "hypervolume shortfall (%)", curves
        costs.append([1000 * np.median([seconds for _, seconds in own]) / BUDGET for own in runs.values()])
    row(
        "ms a proposal",
        "",
        *(f"{_figure(round(min(own), 1))} to {_figure(round(max(own), 1))}" for own in np.transpose(costs)),
    )
    last = {method: [curves[method][-1] for _, curves in panels.values()] for method in methods}
    ours = last.pop("surrogate")
    print()
    for method, theirs in last.items():
        print(f"Against {method}, the surrogate is {standing(PUBLIC, ours, theirs)}.")
        print(f"  The peer's figure is {spread(np.divide(theirs, ours), _figure, ' ×')} the surrogate's.")
    figure.draw(panels, counts, FIGURE)


def studies(histories, seeds):
    """built-in studies and harder shapes at 100 evaluations: hypervolume shortfall in %"""
    chosen = {
        name: built_in(name)
        for name in ("converter", "solar_thermoelectric", "power_chain", "thermal_switch")
    }
    chosen |= {
        "zdt1, 20 inputs": from_pymoo("zdt1", n_var=20),
        "zdt3, a front in five pieces": from_pymoo("zdt3", n_var=6),
    }
    header("Study", "surrogate", "tpe", "ms a proposal, with the model")
    for name, study in chosen.items():
        runs = [
            [histories.run(name, study, method, BUDGET, seed) for seed in seeds]
            for method in ("surrogate", "tpe")
        ]
        behind = histories.measure(name, study, [history for own in runs for history, _ in own])
        cost = 1000 * np.median([seconds for _, seconds in runs[0]]) / BUDGET
        row(
            name,
            *(_figure(np.median([behind(history) for history, _ in own])) for own in runs),
            f"{cost:.0f}",
        )


def solvers(histories, seeds):
    """closed forms of two solver decks: the evaluations needed to come within 0.5 % of the optimum"""
    header("Model", "Median", "Worst seed")
    for name, study, budget in (("cantilever", CANTILEVER, 30), ("filter", FILTER, 120)):
        runs = [histories.run(name, study, "surrogate", budget, seed)[0] for seed in seeds]
        behind, least = histories.measure(name, study, runs), np.nanmin(runs)
        needed = [
            next(
                (count for count in range(1, budget + 1) if behind(history[:count]) <= 0.005 * least), np.inf
            )
            for history in runs
        ]
        row(name, f"{np.median(needed):.0f}", max(needed))


def handover(histories, seeds):
    """auto with and without the surrogate's opening: the result, and processor seconds"""
    header("Problem", "Budget", "auto", "Evolution alone")
    for name in ("g9", "welded_beam", "osy"):
        study = from_pymoo(name)
        for budget in (250, 500, 1000, 2000):
            runs = [[histories.run(name, study, "auto", budget, seed) for seed in seeds]]
            with patch("tradespace.search.auto.method.surrogate_share", return_value=0):
                runs.append([histories.run(f"{name}-alone", study, "auto", budget, seed) for seed in seeds])
            behind = histories.measure(name, study, [history for own in runs for history, _ in own])
            medians = [np.median([(behind(history), taken) for history, taken in own], 0) for own in runs]
            row(name, budget, *(f"{_figure(result)} in {seconds:.1f} s" for result, seconds in medians))


def growth(histories, seeds):
    """ms a proposal against the rows already known: 8 inputs, 2 objectives and a constraint"""

    def outcome(points):
        distance = 1 + ((points[:, 1:] - 0.4) ** 2).sum(axis=1)
        excess = np.sin(3 * points[:, 1:2]) - 0.9
        objectives = distance[:, None] * np.column_stack([np.cos(points[:, 0]), np.sin(points[:, 0])])
        return Outcome(objectives, excess, excess[:, 0].clip(0))

    def milliseconds(rows, seed):
        search = Surrogate(Task(Space({f"x{axis}": Range(0, 1) for axis in range(8)}), 2, 1, seed))
        points = np.random.default_rng(seed).random((rows, 8))
        start = time.process_time()
        for _ in range(4):
            search.tell(points, outcome(points))
            points = search.ask(BUDGET)
        return 1000 * (time.process_time() - start) / (4 * len(points))

    header("Rows", "ms a proposal")
    for rows in (100, 300, 1000, 10_000):
        row(f"{rows:,}", spread([milliseconds(rows, seed) for seed in seeds], "{:.0f}".format))


def _figure(value):
    return f"{value:,.0f}" if 1000 <= value < np.inf else f"{value:.3g}".replace("inf", "nothing feasible")


TABLES = {"public": public, "studies": studies, "solvers": solvers, "handover": handover, "growth": growth}
#: The seeds behind the page's figures, where they are not three.
SEEDS = {"public": 15, "solvers": 15}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    parser.add_argument("--seeds", type=int, help="figures are medians of this many (default: the page's)")
    parser.add_argument("--gp-seeds", type=int, default=2, help="seeds for the slow GPSampler (default 2)")
    parser.add_argument("--cache", type=Path, help="a folder in which finished runs are kept and reused")
    arguments = parser.parse_args()
    if not set(arguments.tables) <= set(TABLES) or (arguments.seeds is not None and arguments.seeds < 1):
        parser.error(f"the tables are {', '.join(TABLES)}, and --seeds is at least 1")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in arguments.tables or TABLES:
        seeds = arguments.seeds or SEEDS.get(name, 3)
        print(f"\n{name}, {seeds} seeds: {TABLES[name].__doc__}\n")
        more = [arguments.gp_seeds] if name == "public" else []
        TABLES[name](Histories(arguments.cache), range(1, seeds + 1), *more)


if __name__ == "__main__":
    main()
