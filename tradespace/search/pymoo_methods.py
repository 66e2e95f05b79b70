"""pymoo's NSGA-II, NSGA-III and SMS-EMOA, on the unit cube."""

import math
from typing import Any

import moocore
import numpy as np
from pymoo.config import Config
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.tournament import TournamentSelection

from tradespace.study.goals.judge import Outcome
from tradespace.study.inputs.variables import Floats

from .archive import shortfall
from .auto.front_mesh import normalised
from .auto.selection import leading, sampled_volumes
from .contract import Search, Task

POPULATION = 100
_FAILED = 1e60
#: In the steady state. Each brood costs a sorting of the whole population.
_BROODS_A_GENERATION = 10
#: With more objectives than this, exact hypervolume contributions take minutes a generation.
_EXACT_OBJECTIVES = 3
_RAYS = 4096

Config.warnings["not_compiled"] = False


class Nsga2(Search):
    evolves = True
    trial_length = 100

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._size = size = max(task.population or POPULATION, task.objectives, 2)
        # Without a front to spread over, the others reduce to this.
        build = type(self)._algorithm if task.objectives > 1 else Nsga2._algorithm
        self._pymoo = build(self, size)
        cube = Problem(n_var=task.space.dimensions, n_obj=task.objectives, n_ieq_constr=1, xl=0.0, xu=1.0)
        self._pymoo.setup(cube, termination=NoTermination(), seed=task.seed)
        self._pymoo.start_time = 0
        self._brood = np.empty((0, task.space.dimensions))
        self._told: list[tuple[Floats, Outcome]] = []

    def _algorithm(self, size: int) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
        from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

        # pymoo's own defaults, made afresh because its instances share them.
        return NSGA2(
            size,
            selection=TournamentSelection(binary_tournament),
            crossover=SBX(eta=15, prob=0.9),
            mutation=PM(eta=20),
            survival=RankAndCrowding(),
        )

    def ask(self, remaining: int, count: int | None = None) -> Floats:
        """With a `count` this is the steady-state form: small broods, from whatever has been told."""
        wanted = count or self._size
        if len(self._brood) < wanted:
            self._absorb()
            self._brood = np.concatenate([self._brood, self._breed(wanted - len(self._brood))])
        points, self._brood = self._brood[:wanted], self._brood[wanted:]
        return points

    def tell(self, points: Floats, outcome: Outcome) -> None:
        self._told.append((points, outcome))

    def _breed(self, count: int) -> Floats:
        pymoo, count = self._pymoo, max(count, self._size // _BROODS_A_GENERATION)
        if not pymoo.is_initialized:
            return pymoo.random_state.random((count, self.task.space.dimensions))
        pymoo.n_offsprings = count
        with np.errstate(all="ignore"):
            offspring = pymoo.ask()
        return self._brood[:0] if offspring is None else offspring.get("X")

    def _absorb(self) -> None:
        """Let what was told compete for a place in the population."""
        # Bred from its first few results, a population would lose its variety at once.
        fewest = 1 if self._pymoo.is_initialized else self._size / 2
        if sum(len(points) for points, _ in self._told) < fewest:
            return
        batches, outcomes = zip(*self._told, strict=True)
        outcome = Outcome(*map(np.concatenate, zip(*outcomes, strict=True)))
        rows = leading(outcome, 2 * self._size)
        outcome, self._told = outcome.take(rows), []
        # pymoo cannot take NaN, and ranks an infeasible design by its violation alone.
        newcomers = Population.new(
            X=np.concatenate(batches)[rows],
            F=np.nan_to_num(outcome.objectives),
            G=np.minimum(shortfall(outcome), _FAILED)[:, None],
        )
        with np.errstate(all="ignore"):
            self._pymoo.tell(infills=newcomers)


class Nsga3(Nsga2):
    def _algorithm(self, size: int) -> Any:
        from pymoo.algorithms.moo.nsga3 import NSGA3
        from pymoo.util.ref_dirs import get_reference_directions

        count = self.task.objectives
        partitions = max(n for n in range(1, size + 1) if math.comb(n + count - 1, n) <= size)
        return NSGA3(
            get_reference_directions("das-dennis", count, n_partitions=partitions),
            size,
            selection=TournamentSelection(_less_violation),
            crossover=SBX(eta=30, prob=1.0),
            mutation=PM(eta=20),
        )


def _less_violation(population: Any, pairs: Any, **_: Any) -> Any:
    """Ties go to the first of each random pair. NSGA-III's own rule draws on an unseeded generator."""
    violation = population.get("CV")[:, 0][pairs]
    return pairs[np.arange(len(pairs)), violation.argmin(axis=1)][:, None]


class SmsEmoa(Nsga2):
    def _algorithm(self, size: int) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA

        if self.task.objectives <= _EXACT_OBJECTIVES:
            return SMSEMOA(size, crossover=SBX(), mutation=PM())
        self.note = (
            f"With more than {_EXACT_OBJECTIVES} objectives, smsemoa estimates each design's share of the "
            "hypervolume by sampling, because the exact share takes too long to work out."
        )
        return SMSEMOA(size, crossover=SBX(), mutation=PM(), survival=_SampledSurvival())


class _SampledSurvival(Survival):
    """Drops the design that adds least hypervolume, one at a time, as measured along random rays."""

    def _do(self, problem: Any, pop: Any, *_: Any, n_survive: int, random_state: Any, **__: Any) -> Any:
        values = pop.get("F")
        ranks = moocore.pareto_rank(values)
        last = np.sort(ranks)[min(n_survive, len(ranks)) - 1]
        kept, tied = np.flatnonzero(ranks < last), np.flatnonzero(ranks == last)
        volumes = sampled_volumes(normalised(values[tied]), _RAYS, random_state)
        alive, stale = np.ones(len(tied), bool), np.arange(_RAYS)
        leaders, leads = np.zeros((_RAYS, 2), np.int64), np.zeros(_RAYS)
        for _dropped in range(len(kept) + len(tied) - n_survive):
            leaders[stale] = volumes[stale].argpartition(-2, axis=1)[:, -2:]
            leads[stale] = volumes[stale, leaders[stale, 1]] - volumes[stale, leaders[stale, 0]]
            worst = np.where(alive, np.bincount(leaders[:, 1], leads, len(tied)), np.inf).argmin()
            alive[worst], volumes[:, worst] = False, 0
            stale = np.flatnonzero((leaders == worst).any(axis=1))
        return pop[np.concatenate([kept, tied[alive]])]
