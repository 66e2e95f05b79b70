"""A loop between a search and a function of the unit cube, with nothing of the run's own in between."""

import heapq

import numpy as np

from tradespace.search.space.cube import Space
from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Range


def cube(dimensions):
    return Space({f"x{axis}": Range(0, 1) for axis in range(dimensions)})


def judged(objectives, constraints=()):
    """An outcome from columns. A design with a NaN has failed."""
    objectives = np.column_stack(objectives)
    constraints = np.reshape(constraints, (len(constraints), len(objectives))).T
    violation = np.fmax(constraints, 0).sum(axis=1)
    violation[np.isnan(objectives).any(axis=1)] = np.inf
    return Outcome(objectives, constraints, violation)


def in_batches(search, model, budget):
    """The points that were evaluated. Those that the task screens out are told back for nothing."""
    screen, evaluated = search.task.screen, np.empty((0, search.task.space.dimensions))
    while (remaining := budget - len(evaluated)) and len(points := search.ask(remaining)[:remaining]):
        outcome = model(points)
        if screen:
            out = screen(points) > 0
            outcome.objectives[out] = np.nan
        search.tell(points, outcome)
        evaluated = np.concatenate([evaluated, points[~out] if screen else points])
    return evaluated


def in_slots(search, model, budget, slots=64):
    """The points, and the share of the slots that was busy up to the last start. Run times are lognormal."""
    rng, running, started, now, busy = np.random.default_rng(0), [], [], 0.0, 0.0
    while len(started) < budget:
        remaining = budget - len(started)
        for point in search.ask(remaining, min(slots - len(running), remaining)):
            heapq.heappush(running, (now + rng.lognormal(0, 0.75), len(started)))
            started.append(point)
        if not running:
            break
        assert len(running) <= slots
        busy += len(running) * (running[0][0] - now)
        now, row = heapq.heappop(running)
        search.tell(started[row][None], model(started[row][None]))
    return np.array(started), busy / (slots * now)
