"""Whether a run that says it converged has done so."""

from collections import Counter

import numpy as np
from few_evaluations.public import PUBLIC
from pymoo.problems import get_problem
from scipy.optimize import minimize

import tradespace

from .local_peers import Counted, slsqp
from .measures import header, minimised, row, search, shortfall_from
from .sizing_problems import SIZING
from .studies import from_pymoo
from .suites import Bbob

#: The budgets of each method. The surrogate and TPE take milliseconds a design.
BUDGETS = {
    "auto": (60, 2000, 10_000),
    "gradient": (100, 500, 3000),
    "nsga2": (2000, 10_000),
    "surrogate": (40, 100),
    "tpe": (60,),
}
_SHORT = 1
_STATES = ("converged", "improving", "unknown")


def verdicts(seeds):
    """what runs say of themselves, and what those say that end over 1 % short of a local optimum"""
    counts = Counter()
    for name, study, shortfall in _problems():
        for method, budgets in BUDGETS.items():
            if method in ("surrogate", "tpe") and (name in SIZING or name.startswith("bbob")):
                continue
            for budget, seed in ((budget, seed) for budget in budgets for seed in seeds):
                settings = {"method": method, "budget": budget, "seed": seed}
                result = tradespace.run(study | {"search": settings}, report=False)
                is_short = not len(result.front) or shortfall(result.front) > _SHORT
                state = result.convergence[0]["state"]
                counts.update((key, is_short, state) for key in (method, "All"))
                if is_short and state == "converged":
                    print(f"Wrongly converged: {name}, {settings}, {shortfall(result.front):.3g} % short")
    header("Method", "Short runs", *(f"say {x}" for x in _STATES), "Other runs", "say converged")
    for key in (*BUDGETS, "All"):
        short, other = ([counts[key, is_short, state] for state in _STATES] for is_short in (True, False))
        row(key, sum(short), *short, sum(other), other[0])
    print(f"\n{100 * short[0] / sum(short):.1f} % of the short runs say that they converged.")


def _problems():
    """Each study, and a function that gives how far a run's front is from an optimum, in %."""
    one = {f"g{number}": get_problem(f"g{number}") for number in (1, 2, 7, 10, 13, 14, 17, 18, 19, 21)}
    one |= {name: problem for name, problem in PUBLIC.items() if problem.n_obj == 1}
    one |= {f"bbob {function}": Bbob(function, 11) for function in range(1, 25)}
    for name, problem in one.items():
        yield name, {"problem": problem, "objectives": {"f1": "minimize"}}, _from_local_optimum(problem)
    for name, study in SIZING.items():
        model = Counted(study, np.inf)
        least = np.nanmin(slsqp(model, np.full(model.size, 0.5)))
        yield (
            name,
            study,
            lambda front, study=study, least=least: 100 * (minimised(study, front).min() / least - 1),
        )
    for name in ("zdt1", "zdt2", "zdt3", "dtlz2", "bnh", "srn", "tnk", "osy", "welded_beam", "truss2d"):
        study = from_pymoo(name)
        shortfall = shortfall_from([search(study, "auto", 100_000, 0)])
        yield name, study, lambda front, study=study, shortfall=shortfall: shortfall(minimised(study, front))


def _from_local_optimum(problem):
    """SLSQP goes on from the best design, within a tenth of each range. Near zero, 1 stands for 100 %."""
    span = problem.xu - problem.xl

    def values(unit):
        found = problem.evaluate(problem.xl + unit.clip(0, 1) * span, return_values_of=["F", "G", "H"])
        return found[0][0], np.r_[found[1], np.abs(found[2]) - 1e-4]

    def shortfall(front):
        start = (
            front.iloc[0][[f"x{n + 1}" for n in range(problem.n_var)]].to_numpy(float) - problem.xl
        ) / span
        first = values(start)[0]
        size, feasible = max(abs(first), 1), [first]

        def objective(unit):
            value, constraints = values(unit)
            feasible.extend([value] * bool((constraints <= 1e-6).all()))
            return value / size

        limits = [{"type": "ineq", "fun": lambda unit: -values(unit)[1]}] * bool(len(values(start)[1]))
        box = np.column_stack([start - 0.1, start + 0.1]).clip(0, 1)
        minimize(objective, start, method="SLSQP", bounds=box, constraints=limits, options={"ftol": 1e-9})
        return 100 * (first - min(feasible)) / max(abs(min(feasible)), 1)

    return shortfall
