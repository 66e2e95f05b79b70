"""How near each search comes to the best known front."""

import numpy as np
from pymoo.util.ref_dirs import get_reference_directions

from . import peers
from .measures import header, percent, percents, row, search, shortfall_from, standing
from .studies import BUILT_IN, built_in, from_pymoo

BUDGET = 10_000
_COLUMNS = ("auto", "auto, worst seed", "pymoo NSGA-II", "pymoo NSGA-II, all evaluations", "pygmo NSGA-II")


def shipped(seeds):
    """hypervolume shortfall on the built-in studies at 10,000 evaluations"""
    names = (*BUILT_IN, "solar_thermoelectric_panel", "pad_hold")
    _suite({name: built_in(name) for name in names}, seeds)


def public(seeds):
    """the same on public problems"""
    samples = dict.fromkeys(("zdt1", "zdt2", "zdt3", "zdt4"), 20_000)
    samples["dtlz2"] = get_reference_directions("das-dennis", 3, n_partitions=600)
    names = ("welded_beam", "truss2d", "osy", "tnk", "carside", *samples)
    studies = {name: from_pymoo(name) for name in names}
    exact = {name: studies[name]["problem"].pareto_front(where) for name, where in samples.items()}
    _suite(studies, seeds, exact)


def untuned(seeds):
    """the same on problems that played no part in choosing auto's settings"""
    studies = {name: from_pymoo(name) for name in ("bnh", "srn", "ctp1", "ctp6", "zdt6", "dtlz5", "c2dtlz2")}
    _suite(studies | {name: from_pymoo(name, n_var=10, n_obj=2) for name in ("wfg2", "wfg6", "wfg9")}, seeds)


def _suite(studies, seeds, exact=None):
    header("Problem", "Objectives", *_COLUMNS)
    medians = [_compare(name, study, seeds, (exact or {}).get(name)) for name, study in studies.items()]
    ours, worst, *others = np.transpose(medians)
    row("Median (range)", "", *map(percents, (ours, worst, *others)))
    print(f"\nAgainst the best peer on each problem, auto is {standing(studies, ours, np.min(others, 0))}.")


def _compare(name, study, seeds, exact):
    model = peers.CubeModel(study)

    def nsga2(seed):
        remembering = peers.Remembering(model)
        return peers.pymoo_nsga2(remembering, BUDGET, seed), np.concatenate(remembering.seen)

    found = [
        (search(study, "auto", BUDGET, seed), *nsga2(seed), peers.pygmo_nsga2(model, BUDGET, seed))
        for seed in seeds
    ]
    known = search(study, "auto", 10 * BUDGET, 0) if exact is None else exact
    shortfall = shortfall_from([known, *(front for each in found for front in each)])
    behind = np.array([[shortfall(front) for front in each] for each in found])
    ours, *others = np.median(behind, axis=0)
    figures = ours, behind[:, 0].max(), *others
    row(name, model.objectives, *map(percent, figures))
    return figures
