"""What one would write by hand with pymoo, pygmo, Optuna or cma. Most return a front.

`model(points)` gives objectives and constraints (met at 0 or less) for rows of the unit cube.
"""

import cma
import numpy as np
import optuna
import pygmo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from tradespace.models.protocol import Call
from tradespace.search.space.cube import Space
from tradespace.study.goals.judge import Judge
from tradespace.study.loading import load_study

POPULATION = 100
_PENALTY = 1e12


class CubeModel:
    """A study's model on the unit cube, with its log scales. Steps and choices are rounded."""

    def __init__(self, study):
        self._study = study = load_study(study)
        self._judge = Judge(study.objectives, study.breakable_bounds)
        self._space = Space.of(study)
        self.inputs, self.objectives = self._space.dimensions, len(study.objectives)

    def __call__(self, points):
        study, count = self._study, len(points)
        columns = study.fixed | study.complete(study.fixed, self._space.decode(points), count)
        given = {name: np.broadcast_to(columns[name], count) for name in study.parts[0].arguments}
        with np.errstate(all="ignore"):
            columns |= study.model.evaluate(Call(given))
        outcome = self._judge(columns | study.derive(columns, count), count)
        return np.nan_to_num(outcome.objectives), np.minimum(outcome.violation, _PENALTY)


class PlainModel:
    """The same for a plain function and upper bounds of 1, with nothing of tradespace to slow the peer."""

    def __init__(self, study):
        self.study = study
        self.inputs, self.objectives = len(study["inputs"]), len(study["objectives"])

    def __call__(self, points):
        inputs = {}
        for (name, spec), unit in zip(self.study["inputs"].items(), points.T, strict=True):
            if values := discrete_values(spec):
                inputs[name] = np.take(values, (unit * len(values)).astype(int), mode="clip")
            else:
                inputs[name] = spec["range"][0] + unit * (spec["range"][1] - spec["range"][0])
        return self.judge(inputs)

    def judge(self, inputs):
        outputs = self.study["problem"](**inputs)
        violation = sum(np.maximum(outputs[name] - 1, 0) for name in self.study["constraints"])
        return np.array([outputs[name] for name in self.study["objectives"]]).T, violation


def discrete_values(spec):
    return list(range(spec["range"][0], spec["range"][1] + 1)) if "integer" in spec else spec.get("choices")


class Remembering:
    """Keeps every feasible evaluation, to give a peer the archive that it lacks."""

    def __init__(self, model):
        self._model, self.inputs, self.objectives, self.seen = model, model.inputs, model.objectives, []

    def __call__(self, points):
        objectives, violation = self._model(points)
        self.seen.append(objectives[violation == 0])
        return objectives, violation


def pymoo_nsga2(model, budget, seed):
    class Vectorised(Problem):
        def _evaluate(self, points, out, *args, **kwargs):
            out["F"], out["G"] = model(points)

    problem = Vectorised(model.inputs, model.objectives, n_ieq_constr=1, xl=0.0, xu=1.0)
    return _pymoo_front(problem, NSGA2(POPULATION), budget, seed)


def pymoo_mixed(model, budget, seed):
    variables = {
        name: Choice(options=spec["choices"])
        if "choices" in spec
        else (Integer if "integer" in spec else Real)(bounds=spec["range"])
        for name, spec in model.study["inputs"].items()
    }

    class Vectorised(Problem):
        def _evaluate(self, designs, out, *args, **kwargs):
            columns = {name: np.array([design[name] for design in designs]) for name in variables}
            out["F"], out["G"] = model.judge(columns)

    problem = Vectorised(vars=variables, n_obj=model.objectives, n_ieq_constr=1)
    return _pymoo_front(problem, MixedVariableGA(POPULATION, survival=RankAndCrowding()), budget, seed)


def _pymoo_front(problem, algorithm, budget, seed):
    front = minimize(problem, algorithm, ("n_evals", budget), seed=seed).F
    return np.empty((0, problem.n_obj)) if front is None else front


def pygmo_nsga2(model, budget, seed):
    """Its NSGA-II takes no constraints, so an infeasible design ranks last, by its violation."""

    class Batched:
        def get_bounds(self):
            return [0] * model.inputs, [1] * model.inputs

        def get_nobj(self):
            return model.objectives

        def fitness(self, point):
            return self.batch_fitness(point)

        def batch_fitness(self, flat):
            objectives, violation = model(flat.reshape(-1, model.inputs))
            return np.where(violation[:, None] > 0, _PENALTY * (1 + violation[:, None]), objectives).ravel()

    # The operators' settings are those of Deb's NSGA-II; pygmo's own mutate one input in a hundred.
    nsga2 = pygmo.nsga2(budget // POPULATION - 1, cr=0.9, eta_c=15, m=1 / model.inputs, eta_m=20, seed=seed)
    batches = pygmo.bfe(pygmo.member_bfe())
    nsga2.set_bfe(batches)
    population = pygmo.population(Batched(), POPULATION, b=batches, seed=seed)
    values = pygmo.algorithm(nsga2).evolve(population).get_f()
    return values[values[:, 0] < _PENALTY]


def optuna_nsga2(model, budget, seed):
    """Asked for a generation at a time, so that the model is still vectorised."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    distributions = {
        name: optuna.distributions.CategoricalDistribution(spec["choices"])
        if "choices" in spec
        else optuna.distributions.IntDistribution(*spec["range"])
        if "integer" in spec
        else optuna.distributions.FloatDistribution(*spec["range"])
        for name, spec in model.study["inputs"].items()
    }
    sampler = optuna.samplers.NSGAIISampler(population_size=POPULATION, seed=seed)
    study = optuna.create_study(directions=["minimize"] * model.objectives, sampler=sampler)
    feasible = []
    for _ in range(budget // POPULATION):
        trials = [study.ask(distributions) for _ in range(POPULATION)]
        designs = [trial.params for trial in trials]
        objectives, violation = model.judge(
            {name: np.array([d[name] for d in designs]) for name in designs[0]}
        )
        for trial, values, excess in zip(trials, objectives.tolist(), violation.tolist(), strict=True):
            trial.set_constraint("violation", excess)
            study.tell(trial, values)
        feasible.append(objectives[violation == 0])
    return np.concatenate(feasible)


def pymoo_nsga3(problem, budget, seed):
    """Every evaluation of an unconstrained problem. There are 120 directions for eight objectives."""
    directions, seen = get_reference_directions("das-dennis", problem.n_obj, n_partitions=3), []
    remember = lambda algorithm: seen.append(algorithm.off.get("F"))  # noqa: E731
    minimize(problem, NSGA3(directions), ("n_evals", budget), seed=seed, callback=remember)
    return np.concatenate(seen)[:budget]


def restarted_cma(problem, budget, seed):
    """Each value in turn, from active CMA-ES that doubles its population at every restart."""
    rng, values, size = np.random.default_rng(seed), [], 4 + int(3 * np.log(problem.n_var))
    while len(values) < budget:
        options = {"popsize": size, "seed": int(rng.integers(1, 2**31)), "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(rng.uniform(0.1, 0.9, problem.n_var), 0.2, options)
        while len(values) < budget and not strategy.stop():
            points = strategy.ask()
            found = problem.evaluate(problem.xl + np.array(points) * (problem.xu - problem.xl))[:, 0].tolist()
            strategy.tell(points, found)
            values += found
        size *= 2
    return np.array(values[:budget])
