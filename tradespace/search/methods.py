"""The search methods by name."""

from importlib import import_module
from math import isinf

from .admissible_start import Seeded
from .contract import Search, Task
from .distinct import Distinct
from .sweeps import GridSweep

# Imported on use: pymoo and Optuna each take a good part of a second.
_METHODS = {
    "auto": ("auto.method", "Auto"),
    "gradient": ("local.gradient", "Gradient"),
    "nsga2": ("pymoo_methods", "Nsga2"),
    "nsga3": ("pymoo_methods", "Nsga3"),
    "smsemoa": ("pymoo_methods", "SmsEmoa"),
    "tpe": ("tpe", "Tpe"),
    "surrogate": ("surrogate.method", "Surrogate"),
    "grid": ("sweeps", "GridSweep"),
    "sobol": ("sweeps", "Sobol"),
    "lhs": ("sweeps", "LatinHypercube"),
}
_REFINEMENT = ("refining.method", "Refinement")


def start_search(method: str, task: Task, budget: int) -> Search:
    """`budget` is the first that the run was given; it may be raised later."""
    refines = task.cheap and task.space.size > budget
    module, name = _REFINEMENT if refines else _METHODS["grid" if task.space.size <= budget else method]
    search: Search = getattr(import_module(f".{module}", __package__), name)(task)
    search.budget = budget
    if task.screen and search.learns and not refines:
        search = Seeded(search)
    # Near the end of a finite space only a listing finds the designs that are left.
    safe = search.avoids_repeats and (isinf(task.space.size) or isinstance(search, GridSweep))
    return search if safe else Distinct(search)
