"""How far a surrogate can be trusted: its cross-validated error, and the ranges that its results cover."""

from dataclasses import replace

import numpy as np

from tradespace.analysis.fitted_model import FittedModel
from tradespace.search.space.cube import Space
from tradespace.search.surrogate.history import usable
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge
from tradespace.study.inputs.variables import Floats, Options, Range

from .findings import Fit

#: The least share of an output's variance that held-out predictions must account for.
GOOD_FIT = 0.8
#: With fewer results than this beyond one for each input, a good score may be luck.
_SPARE_RESULTS = 6
#: Results that span less of a range than this say too little about the rest of it.
_COVERED = 0.7
#: Inputs whose values are correlated beyond this cannot be told apart.
_CONFOUNDED = 0.95
_PROBES = 2000


def cross_validate(model: FittedModel, covered: Study) -> dict[str, Fit]:
    """For each judged column that depends on the model. `covered` has the ranges that drivers are for."""
    study = model.study
    judged = [*study.plain_objectives.values(), *Judge(study.objectives, study.bounds).reads(model.results)]
    space = Space(covered.searched | {name: Options(values) for name, values in study.each.items()})
    probes = space.decode(np.random.default_rng(0).random((_PROBES, space.dimensions)))
    enough = len(model.points) >= space.dimensions + _SPARE_RESULTS
    complete = {*map(study.operating.base, model.outputs)} >= set(study.needed_outputs)
    held_out = model.held_out if enough and complete else {}
    shares = model.shares_of_space(probes, _PROBES) if held_out else np.empty(0)
    return {
        name: _score(np.asarray(model.results[name], float), held_out[name], shares)
        if name in held_out
        else Fit(results=0)
        for name in dict.fromkeys(judged)
        if study.outputs_for([name])
    }


def _score(actual: Floats, predicted: Floats, shares: Floats) -> Fit:
    known = usable(actual) & np.isfinite(predicted)
    if known.sum() < _SPARE_RESULTS:
        return Fit(results=0)
    actual, errors = actual[known], (predicted - actual)[known]

    def explained(weights: Floats) -> float:
        variance = np.average((actual - np.average(actual, weights=weights)) ** 2, weights=weights)
        floor = (1e-7 * abs(actual).max()) ** 2 + 1e-300
        return float(max(1 - np.average(errors**2, weights=weights) / (variance + floor), 0))

    # A search crowds its designs round the optimum, so each counts for the part of the space nearest to it.
    return Fit(
        results=len(actual),
        error=float(np.sqrt(np.mean(errors**2))),
        r2=explained(np.ones(len(actual))),
        r2_over_ranges=explained(shares[known] + 1e-9),
    )


def gap_in_results(model: FittedModel) -> str:
    """Why the results support no finding, as a clause. Empty if they do."""
    space = model.space
    if len(model.points) < (needed := space.dimensions + _SPARE_RESULTS):
        return f"a fit to these inputs takes at least {needed} results"
    for axis, (name, variable) in enumerate(zip(space.names, space.variables, strict=True)):
        if not len(tried := model.tried(name)):
            continue
        if len(set(tried.tolist())) == 1 != variable.levels:
            return f"every result has the same {name}"
        if isinstance(variable, Options):
            missing = [value for value in variable.values if value not in set(tried.tolist())]
            if missing and space.likeness(axis) is None:
                return f"no result has {name} = {missing[0]}"
    ranges = np.flatnonzero(~space.choices & ~np.isin(space.names, _tied(model.study)))
    correlations = (
        np.triu(np.atleast_2d(np.corrcoef(model.points[:, ranges].T)), 1) if len(ranges) else np.zeros(0)
    )
    for pair in np.argwhere(abs(correlations) > _CONFOUNDED)[:1]:
        first, second = (space.names[axis] for axis in ranges[pair])
        return f"{first} and {second} were only ever changed together"
    return ""


def covered_study(model: FittedModel) -> tuple[Study, list[str]]:
    """The study with its ranges cut to those that were tried, and notes. For results without a gap."""
    study, notes = model.study, []
    searched, tied = dict(study.searched), _tied(study)
    for name, variable in zip(model.space.names, model.space.variables, strict=True):
        if isinstance(variable, Options) or name in tied or not len(tried := model.tried(name)):
            continue
        if np.ptp(variable.encode(tried).clip(0, 1)) < _COVERED:
            own, column = searched[name], study.columns[name]
            assert isinstance(own, Range)
            searched[name] = replace(own, low=float(tried.min()), high=float(tried.max()))
            ends = f"{column.format(float(tried.min()))} to {column.format(float(tried.max()))}"
            notes.append(f"The results cover {name} only from {ends}, so the drivers are for that range.")
    return replace(study, searched=searched), notes


def _tied(study: Study) -> list[str]:
    return [name for members in Space.of(study).tied for name in members]
