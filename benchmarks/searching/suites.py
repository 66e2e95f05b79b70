"""Public test suites, each against the method that is known for it."""

import math
import time

import cocoex
import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from . import peers
from .measures import header, percent, percents, row, search, shortfall_from, spread, standing
from .studies import from_pymoo

BUDGET = 10_000
#: COCO's 51 targets for the distance from the optimum.
_TARGETS = np.logspace(2, -8, 51)
_GROUPS = {
    "Separable": range(1, 6),
    "Moderately conditioned": range(6, 10),
    "Ill-conditioned": range(10, 15),
    "Many optima, with a trend": range(15, 20),
    "Many optima, without": range(20, 25),
    "All 24": range(1, 25),
}


class Bbob(Problem):
    """A function of COCO's bbob suite with 10 inputs, less its optimum."""

    def __init__(self, function, instance):
        super().__init__(10, xl=-5.0, xu=5.0)
        self.function, self.instance = function, instance

    def _evaluate(self, points, out, *_, **__):
        bare = cocoex.BareProblem("bbob", self.function, self.n_var, self.instance)
        out["F"] = np.array([bare(point) for point in points]) - bare.best_value()

    @property
    def study(self):
        return {"problem": self, "objectives": {"f1": "minimize"}}


def bbob(seeds):
    """COCO bbob with 10 inputs at 10,000 evaluations: the share of targets reached, an instance a seed"""
    runners = {
        "auto": lambda problem, seed: search(problem.study, "auto", BUDGET, seed),
        "cma, with restarts": lambda problem, seed: peers.restarted_cma(problem, BUDGET, seed),
    }
    shares, seconds = {}, []
    for name, run in runners.items():
        start = time.process_time()
        # The settings were chosen on instances 1 to 3.
        gaps = [[run(Bbob(function, 10 + seed), seed).min() for seed in seeds] for function in range(1, 25)]
        seconds.append((time.process_time() - start) / np.size(gaps))
        shares[name] = (np.array(gaps)[..., None] <= _TARGETS).mean(axis=2)
    header("Functions", *runners)
    for group, members in _GROUPS.items():
        row(group, *(f"{100 * each[np.subtract(members, 1)].mean():.0f} %" for each in shares.values()))
    row("Processor seconds a run", *(f"{each:.2f}" for each in seconds))
    by_seed = (spread(100 * each.mean(axis=0), "{:.0f}".format, " %") for each in shares.values())
    row("All 24, by seed", *by_seed)
    ours, theirs = (-each.mean(axis=1) for each in shares.values())
    print(f"\nauto is {standing([f'f{function}' for function in range(1, 25)], ours, theirs)}.")
    print(f"It takes {seconds[0] / seconds[1]:.2f} × the processor time.")


def constrained_optima(seeds):
    """the G problems at 10,000 evaluations: runs that end at the optimum"""
    seeds, every = [10 + seed for seed in seeds], []
    header("Problem", "Inputs, inequalities, equalities", "Feasible", "Within 0.01 %", "Median gap")
    for number in (1, 2, 7, 10, 13, 14, 17, 18, 19, 21):
        study = from_pymoo(f"g{number}")
        problem = study["problem"]
        optimum = problem.pareto_front().min()
        found = np.array([search(study, "auto", BUDGET, seed).min(initial=np.inf) for seed in seeds])
        gaps = 100 * np.maximum(found - optimum, 0) / abs(optimum)
        shape = f"{problem.n_var}, {problem.n_ieq_constr}, {problem.n_eq_constr}"
        row(f"G{number}", shape, *_successes(gaps), percent(np.median(gaps)))
        every.extend(gaps)
    row("All", "", *_successes(np.array(every)), "")


def _successes(gaps):
    return (f"{count} of {len(gaps)}" for count in (np.isfinite(gaps).sum(), (gaps <= 0.01).sum()))


def constrained_fronts(seeds):
    """MW1 to MW14 at 10,000 evaluations: hypervolume shortfall"""
    header("Problem", "auto", "pymoo NSGA-II, all evaluations")
    medians = []
    for number in range(1, 15):
        study = from_pymoo(f"mw{number}")
        model, found = peers.CubeModel(study), []
        for seed in seeds:
            peers.pymoo_nsga2(remembering := peers.Remembering(model), BUDGET, seed)
            found.append((search(study, "auto", BUDGET, 10 + seed), np.concatenate(remembering.seen)))
        shortfall = shortfall_from([_mw_front(number), *(front for each in found for front in each)])
        medians.append(np.median([[shortfall(front) for front in each] for each in found], axis=0))
        row(f"MW{number}", *map(percent, medians[-1]))
    ours, theirs = np.transpose(medians)
    row("Median (range)", percents(ours), percents(theirs))
    print(f"\nauto is {standing([f'MW{number}' for number in range(1, 15)], ours, theirs)}.")


def _mw_front(number, samples=400_000):
    """Most inputs act only through one distance of at least 1, so the front is found by sampling that."""
    problem, rng, out = get_problem(f"mw{number}"), np.random.default_rng(0), {}
    positions = (1.01 * rng.random((samples, problem.n_obj)) - 0.005).clip(0, 1) * problem.xu[0]
    distance = 1 + (rng.random(samples) ** 2 - 0.001).clip(min=0) * (problem.n_obj == 2)
    problem.g1 = problem.g2 = problem.g3 = lambda _: distance
    problem._evaluate(positions, out)
    return moocore.filter_dominated(out["F"][(out["G"].reshape(samples, -1) <= 0).all(axis=1)])


def many_objectives(seeds, count=8):
    """eight objectives at 10,000 evaluations: hypervolume as a share of the box up to 1.1 × the true nadir"""
    wfg = 2 * np.arange(1, count + 1)
    problems = {"dtlz1": (12, 0.5), "dtlz2": (17, 1), "wfg4": (24, wfg)}
    untuned = {"dtlz3": (17, 1), "dtlz4": (17, 1), "wfg7": (24, wfg), "wfg9": (24, wfg)}
    header("Problem", "auto", "pymoo NSGA-III, all evaluations")
    medians = []
    for name, (inputs, nadir) in (problems | untuned).items():
        study = from_pymoo(name, n_var=inputs, n_obj=count)
        found = [
            (search(study, "auto", BUDGET, 10 + seed), peers.pymoo_nsga3(study["problem"], BUDGET, seed))
            for seed in seeds
        ]
        volumes = np.median([[_volume(front / nadir) for front in each] for each in found], axis=0)
        medians.append(100 * volumes / 1.1**count)
        row(name, *(f"{share:.1f} %" for share in medians[-1]))
    ours, theirs = np.transpose(medians)
    row("Median (range)", *(spread(each, "{:.1f}".format, " %") for each in (ours, theirs)))
    print(f"\nauto is {standing(problems | untuned, -ours, -theirs)}.")


def _volume(front):
    """Estimated along rays from the reference point, as the exact volume would take hours."""
    front = front[(front < 1.1).all(axis=1)]
    if not len(front):
        return 0
    return min(moocore.hv_approx(front, 1.1, nsamples=20_000), math.pow(1.1, front.shape[1]))
