"""How near each search comes to the best known front."""

import numpy as np
from pymoo.util.ref_dirs import get_reference_directions

from tradespace.search import auto

from . import peers
from .measures import header, percent, row, search, shortfall_from, verdict
from .studies import BEAM, BUILT_IN, MIXED_BEAM, built_in, from_pymoo

BUDGET = 10_000
SMALL_BUDGETS = (50, 100, 200)
_COLUMNS = ("auto", "auto, worst seed", "pymoo NSGA2", "pymoo NSGA2, all evaluations", "pygmo nsga2")


def fronts(seeds):
    """hypervolume shortfall from the best known front at 10,000 evaluations"""
    header("Problem", "Objectives", *_COLUMNS, "Target")
    for name in BUILT_IN:
        compare(name, built_in(name), 0.1, seeds)
    for name in ("welded_beam", "truss2d", "osy", "tnk", "carside"):
        compare(name, from_pymoo(name), 1, seeds)
    for name in ("zdt1", "zdt2", "zdt3", "zdt4", "dtlz2"):
        study = from_pymoo(name)
        where = get_reference_directions("das-dennis", 3, n_partitions=600) if name == "dtlz2" else 20_000
        compare(name, study, None, seeds, study["problem"].pareto_front(where))


def untuned(seeds):
    """the same on problems that played no part in choosing auto's settings"""
    header("Problem", "Objectives", *_COLUMNS, "Target")
    for name in ("solar_thermoelectric_plate", "thermal_switch_heater"):
        compare(name, built_in(name), None, seeds)
    for name in ("bnh", "srn", "ctp1", "ctp6", "mw2", "mw7", "zdt6", "dtlz5", "dtlz7"):
        compare(name, from_pymoo(name), None, seeds)
    for name in ("wfg4", "wfg9"):
        compare(name, from_pymoo(name, n_var=10, n_obj=2), None, seeds)


def compare(name, study, target, seeds, exact=None):
    """Without a `target` in %, the aim is to be no worse than pymoo's final population."""
    model = peers.CubeModel(study)

    def nsga2(budget, seed):
        remembering = peers.Remembering(model)
        return peers.pymoo_nsga2(remembering, budget, seed), np.concatenate(remembering.seen)

    found = [
        (search(study, "auto", BUDGET, seed), *nsga2(BUDGET, seed), peers.pygmo_nsga2(model, BUDGET, seed))
        for seed in seeds
    ]
    known = [search(study, "auto", 20 * BUDGET, 0), nsga2(5 * BUDGET, 0)[1]] if exact is None else [exact]
    shortfall = shortfall_from([*known, *(front for each in found for front in each)])
    behind = np.array([[shortfall(front) for front in each] for each in found])
    ours, stock, *others = np.median(behind, axis=0)
    goal = f"{target} %" if target else "ahead of NSGA2"
    met = ours <= min(stock, target or np.inf)
    figures = map(percent, (ours, behind[:, 0].max(), stock, *others))
    row(name, model.objectives, *figures, f"{goal}: {verdict(met)}")


def small_budgets(seeds):
    """problems on which TPE ends ahead of auto's own method, which sets where auto hands over"""
    lightest = {"objectives": {"mass": "minimize"}}
    one = [built_in("transmission_line_system"), BEAM | lightest, MIXED_BEAM | lightest]
    two = [built_in("transmission_line"), built_in("solar_thermoelectric"), MIXED_BEAM]
    studies = {
        1: [*one, from_pymoo("g4"), from_pymoo("g6")],
        2: [*two, from_pymoo("welded_beam"), from_pymoo("osy")],
        3: [built_in("thermal_switch"), built_in("ground_cooling"), from_pymoo("carside")],
    }
    handed_over = dict(auto.TPE_BUDGETS)
    auto.TPE_BUDGETS.clear()
    header("Objectives", *(f"Budget {budget}" for budget in SMALL_BUDGETS), "auto takes TPE up to")
    for count, group in studies.items():
        wins = np.sum([_tpe_is_ahead(study, seeds) for study in group], axis=0)
        row(count, *(f"{won} of {len(group)}" for won in wins), handed_over[count])
    auto.TPE_BUDGETS.update(handed_over)


def _tpe_is_ahead(study, seeds):
    shortfall = shortfall_from([search(study, "auto", BUDGET, 0)])

    def behind(method, budget):
        return np.median([shortfall(search(study, method, budget, seed)) for seed in seeds])

    return [behind("tpe", budget) < behind("auto", budget) for budget in SMALL_BUDGETS]
