"""A fit's calls beside those of SciPy's least_squares, and how often its intervals hold the truth.

Both start from the middle of the same bounds, on the same simulated tests. SciPy has its default settings and
evaluates every test for each residual. Our count is every design that the model gets, checks included.
"""

import statistics
import warnings

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import tradespace

SEEDS, TRIALS = 20, 1000


def radiator(x, emissivity, resistance):
    return (x / (5.67e-8 * 0.5 * emissivity) + 150**4) ** 0.25 + resistance * x


def cooling(x, rise, rate, floor):
    return floor + rise * np.exp(-rate * x)


def resonance(x, height, middle, width, floor):
    return floor + height / (1 + ((x - middle) / width) ** 2)


def spring(x, stiffness):
    return stiffness * x


#: The model, its conditions, its noise, and for each unknown the truth and the bounds.
PROBLEMS = [
    (spring, np.linspace(1, 8, 8), 0.5, {"stiffness": (12, 0, 100)}),
    (radiator, np.linspace(20, 200, 10), 0.5, {"emissivity": (0.85, 0.3, 1), "resistance": (0.2, 0, 1)}),
    (
        cooling,
        np.linspace(0, 60, 15),
        0.3,
        {"rise": (55, 0, 200), "rate": (0.07, 0, 0.5), "floor": (21, 0, 50)},
    ),
    (
        resonance,
        np.linspace(80, 120, 25),
        0.1,
        {"height": (9, 0, 30), "middle": (103, 80, 120), "width": (3, 0.5, 15), "floor": (1, 0, 5)},
    ),
]


def simulated(problem, seed):
    function, x, noise, unknowns = problem
    return np.random.default_rng(seed).normal(function(x, *(each[0] for each in unknowns.values())), noise)


def ours(problem, y, **keys):
    function, x, _, unknowns = problem
    calls = []

    def model(x, **values):
        calls.append(max(map(np.size, (x, *values.values()))))
        return {"y": function(x, **values)}

    inputs = {name: {"fit": list(each[1:])} for name, each in unknowns.items()}
    study = {"problem": model, "inputs": inputs, "fit": {"data": pd.DataFrame({"x": x, "y": y}), **keys}}
    return tradespace.fit(study), sum(calls)


def bare(problem, y):
    function, x, _, unknowns = problem
    calls, bounds = [], np.array([each[1:] for each in unknowns.values()], float).T

    def residuals(values):
        calls.append(len(x))
        return function(x, *values) - y

    return least_squares(residuals, bounds.mean(axis=0), bounds=bounds).x, sum(calls)


def compare(problem):
    ratios, whole = [], []
    for seed in range(SEEDS):
        y = simulated(problem, seed)
        (found, calls), (values, theirs) = ours(problem, y, starts=1), bare(problem, y)
        assert (np.abs(found.parameters["value"] - values) < 0.01 * found.parameters["error"]).all()
        ratios.append(calls / theirs)
        whole.append(ours(problem, y)[1] / theirs)
    return f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})", statistics.median(
        whole
    )


def coverage(problem):
    """The share of intervals that hold the truth, for each unknown, and the share of fits with a warning."""
    truth = [each[0] for each in problem[3].values()]
    fits = [ours(problem, simulated(problem, seed))[0] for seed in range(TRIALS)]
    held = np.mean([(x.parameters["low"] <= truth) & (truth <= x.parameters["high"]) for x in fits], axis=0)
    return held, np.mean([bool(each.warnings) for each in fits])


def main():
    warnings.simplefilter("ignore")
    print("| Model | Unknowns, tests | One start | Default starts | Coverage | Fits with a warning |")
    print("|---|---|---|---|---|---|")
    for problem in PROBLEMS:
        (one, whole), (held, warned) = compare(problem), coverage(problem)
        span = " to ".join(dict.fromkeys(f"{100 * end(held):.1f}" for end in (min, max)))
        name, size = problem[0].__name__, f"{len(problem[3])}, {len(problem[1])}"
        print(f"| {name} | {size} | {one} | {whole:.1f} | {span} % | {100 * warned:.1f} % |")


if __name__ == "__main__":
    main()
