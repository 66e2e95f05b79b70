"""One objective with active constraints, against optima that no search had a part in."""

from itertools import product

import numpy as np
from scipy.constants import inch
from scipy.optimize import brentq

from tradespace.physics.enclosures import Cooling, least_volume
from tradespace.problems.enclosure import Enclosure
from tradespace.problems.transmission_line import TransmissionLine
from tradespace.study.loading import load_study

from .measures import header, row, search
from .studies import shipped

METHODS = ("auto", "nsga2")
#: Heat in W, least volume in in³ and least height in inches, for each of the report's four steps.
ENCLOSURES = ((5, 10, 1), (14.4, 20, 1), (14, 20, 1), (9.2, 20, 2), (25, 20, 1), (30, 40, 1.5), (12, 12, 2))


def known_optima(seeds):
    """distance from the known optimum at 2,000 evaluations, in the worst case of each study"""
    header("Study", "Cases", *METHODS)
    groups = {
        f"transmission_line_example_{n}": line_cases(f"transmission_line_example_{n}") for n in (1, 2, 3)
    }
    every = []
    for name, cases in (groups | {"enclosure": enclosure_cases()}).items():
        errors = np.array([[error(*case, method, seeds) for method in METHODS] for case in cases])
        worst = errors.max(axis=0)
        row(name, len(errors), *(f"{e:.0e} %" for e in worst))
        every.extend(errors)
    row("All", len(every), *(f"{e:.0e} %" for e in np.max(every, axis=0)))


def error(study, optimum, method, seeds):
    found = [search(study, method, 2000, seed).min(initial=np.inf) for seed in seeds]
    return 100 * np.median(np.abs(np.divide(found, optimum) - 1))


def line_cases(name):
    """Each has one input, and its optimum is the root at which its one constraint binds."""
    document, study, line = shipped(name), load_study(name), TransmissionLine()
    [(searched, variable)], [objective] = study.searched.items(), study.objectives
    [bound] = (bound for bound in study.breakable_bounds if bound.kind == "constraint")
    for values in product(*study.each.values()):
        case = dict(zip(study.each, values, strict=True))

        def design(x, case=case):
            return {searched: np.array([x])} | line(**study.fixed, **case, **{searched: x})

        root = brentq(lambda x: design(x)[bound.name].item() - bound.value, variable.low, variable.high)
        yield document | {"inputs": document["inputs"] | case}, design(root)[objective].item()


def enclosure_cases():
    cooling = Cooling(*(Enclosure.inputs[name].default for name in Cooling._fields))
    for heat, volume, height in ENCLOSURES:
        inputs = {"heat": heat, "min_volume": volume * inch**3, "min_height": height * inch}
        shape = {"aspect_ratio": {"range": [1, 5]}, "height": {"range": ["0.5 in", "4 in"]}}
        study = {"problem": "enclosure", "inputs": inputs | shape, "objectives": {"volume": "minimize"}}
        yield study, float(least_volume(*inputs.values(), 5, cooling))
