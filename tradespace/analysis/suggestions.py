"""The next designs to try, from nothing but a study and the results so far."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tradespace.errors import InputError
from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.runs.known import Known, design_keys, searched_inputs
from tradespace.runs.sources.imports import Sources
from tradespace.runs.teaching import input_violation, search_task, teach
from tradespace.search.space.cube import Space
from tradespace.search.surrogate.method import Surrogate
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge
from tradespace.study.goals.search_judge import SearchJudge
from tradespace.study.inputs.variables import Floats, Range, Variable
from tradespace.study.units.columns import Column

from .fitted_model import FEWEST_RESULTS, FittedModel

#: A suggested value is rounded to about this share of its range, so that it can be set by hand.
_RESOLUTION = 5e-4
#: A test that is nearer than this to one that is done, or to one that is pending, would only repeat it.
_SPACING = (0.002, 0.02)
#: An interval on a log scale can be astronomical. It is cut at this many times the span of the results.
_WIDEST = 10


@dataclass
class Suggestions:
    """In declared units."""

    #: The inputs that vary. An inactive one is empty.
    designs: pd.DataFrame
    #: For each output: its predicted values and the ends of their intervals, as three rows.
    predictions: dict[str, Floats]
    results: int
    pending: int
    notes: list[str] = field(default_factory=list)

    @property
    def predicted_columns(self) -> dict[str, tuple[str, Floats]]:
        """By header, the output and its values."""
        return {
            f"predicted_{name}{suffix}": (name, row)
            for name, rows in self.predictions.items()
            for suffix, row in zip(("", "_low", "_high"), rows, strict=True)
        }


def next_designs(study: Study, sources: Sources, count: int) -> Suggestions:
    """`count` designs for each combination of `each` values."""
    if study.robust:
        raise InputError(
            "suggest cannot take a robust study, which judges a design over many scenarios: "
            "use plain objectives and constraints, or `tradespace run`"
        )
    if not study.searched:
        raise InputError("no input is searched, so there is nothing to suggest; give one a range or choices")
    cases = [_Case(study, case, sources) for case in range(len(study.cases))]
    inputs = _stacked([case.complete(case.propose(count)) for case in cases])
    found, notes = len(next(iter(inputs.values()))), list(sources.notes)
    if found < count * len(cases):
        notes.append("No other design is left that is new and meets the constraints on inputs.")

    predictions: dict[str, Floats] = {}
    results = [case.results() for case in cases if case.known]
    if results and not any(case.has_result_inside for case in cases):
        notes.append(
            "Every result lies outside the ranges, so nothing is predicted. Check the table's units."
        )
    elif found and results:
        predictions = _predict(FittedModel(study, _stacked(results)), study.fixed | inputs, found, notes)
    if found and not predictions and sum(len(case.known or ()) for case in cases) < FEWEST_RESULTS:
        notes.append(f"Predictions begin once there are {FEWEST_RESULTS} results.")
    if found and any(case.opening for case in cases):
        notes.append("There are too few results to steer by, so these designs are spread over the ranges.")

    designs = pd.DataFrame({name: inputs[name] for name in study.inputs if name in inputs})
    for name, inactive in study.inactive(study.fixed | inputs, found).items():
        if name in designs and inactive.any():
            designs[name] = designs[name].mask(inactive)
    counts = sum(len(case.known or ()) for case in cases), sum(_length(case.pending) for case in cases)
    return Suggestions(designs, predictions, *counts, notes)


def _predict(model: FittedModel, inputs: dict[str, Any], count: int, notes: list[str]) -> dict[str, Floats]:
    if not model.outputs:
        return {}
    study, means, intervals = model.study, model.predict(inputs, count), model.intervals(inputs, count)
    predictions = {}
    for name in Judge(study.objectives, study.bounds).reads(intervals):
        if name not in intervals or not study.outputs_for([name]):
            continue
        mean, (low, high), actual = means[name], intervals[name], np.asarray(model.results[name], float)
        error = np.sqrt(np.ma.masked_invalid((model.held_out[name] - actual) ** 2).mean() or 0)
        if error > (spread := np.nanstd(actual)) > 0:
            low, high = np.fmin(low, mean - 2 * spread), np.fmax(high, mean + 2 * spread)
            notes.append(
                f"The fit of {name} predicts left-out results no better than their mean, so its ranges are "
                "widened. It needs more results, or one of them is mistyped."
            )
        reach = _WIDEST * (np.nanmax(actual) - np.nanmin(actual))
        low, high = np.clip(low, mean - reach, mean), np.clip(high, mean, mean + reach)
        predictions[name] = np.vstack([mean, low, high])
    return predictions


def _stacked(parts: list[Columns]) -> Columns:
    shared = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in shared}


class _Case:
    """One combination of `each` values."""

    def __init__(self, study: Study, case: int, sources: Sources) -> None:
        self._study, self._case, self._space = study, case, Space.of(study, case)
        self._constants = study.fixed | study.cases[case]
        self.known: Known | None = sources.known.get(case)
        nothing = self._space.decode(np.empty((0, self._space.dimensions)))
        self.pending = sources.pending.get(case, nothing)
        if self.known:
            # One sheet may still list as pending a design whose result is in another.
            self.pending = take(self.pending, self.known.find(self.pending, _length(self.pending)) < 0)
        self._taken = _stacked([self.pending, *([self.known.inputs] if self.known else [])])
        #: Whether the designs were spread out, for want of results to steer by.
        self.opening = False

    @property
    def has_result_inside(self) -> bool:
        return bool(self.known and _within(self._study, self.known.inputs).any())

    def complete(self, searched: Columns) -> Columns:
        count = _length(searched)
        each = {name: np.full(count, value) for name, value in self._study.cases[self._case].items()}
        return each | self._study.complete(self._constants, searched, count)

    def results(self) -> Columns:
        assert self.known
        answers = self.known.answers
        failed = np.isin(answers.rows, list(answers.errors))
        numeric = {name: values for name, values in answers.outputs.items() if values.dtype.kind in "biuf"}
        return self.complete(self.known.inputs) | {k: np.where(failed, np.nan, v) for k, v in numeric.items()}

    def propose(self, count: int) -> Columns:
        """Baselines that have not been tried come first."""
        space = self._space
        if not space.dimensions:
            return self._new(space.decode(np.empty((1, 0))))
        baselines = take(self._new(self._baselines()), slice(count))
        search = self._informed_search(count)
        with np.errstate(all="ignore"):
            waiting = space.encode(_stacked([self.pending, baselines]))
        search.expect(waiting[np.isfinite(waiting).all(axis=1)])
        self.opening = not search.steers
        if not (wanted := count - _length(baselines)):
            return baselines
        points, screen = search.ask(wanted, wanted), search.task.screen
        points = points[screen(points) <= 0] if screen and len(points) else points
        return _stacked([baselines, self._rounded(space.decode(points))])

    def _informed_search(self, count: int) -> Surrogate:
        study, known = self._study, self.known
        task = search_task(study, self._space, self._case)
        # Nobody tests a design twice unless its results scatter.
        repeated = known and len(np.unique(design_keys(known.inputs, len(known)))) < len(known)
        seed = task.seed + _length(self._taken)
        search = Surrogate(replace(task, seed=seed, population=count, noisy=task.noisy or bool(repeated)))
        search.spacing = _SPACING
        if known:
            inputs = self.complete(known.inputs)
            columns = self._constants | inputs | known.answers.outputs
            teach(
                search,
                study,
                self._case,
                inputs,
                SearchJudge(study)(columns, len(known), known.answers.errors),
            )
        return search

    def _baselines(self) -> Columns:
        designs = self._study.baselines.values()
        given = {name: np.array([design[name] for design in designs]) for name in self._study.searched}
        return searched_inputs(self._study, self._case, given, len(designs))

    def _new(self, searched: Columns) -> Columns:
        return take(searched, self._is_new(searched))

    def _is_new(self, searched: Columns) -> np.ndarray:
        """Which designs are neither in the table nor a repeat of one before them."""
        both = _stacked([self._taken, searched])
        first = np.zeros(_length(both), bool)
        first[np.unique(design_keys(both, len(first)), return_index=True)[1]] = True
        return first[_length(self._taken) :]

    def _rounded(self, exact: Columns) -> Columns:
        """A design keeps its digits where rounding would repeat another, or break a constraint on inputs."""
        study, space = self._study, self._space
        rounded = {name: _settable(exact[name], v, study.columns[name]) for name, v in study.searched.items()}
        # Through the space again, which restores a mixture's sum.
        again = space.decode(space.snap(space.encode(rounded).clip(0, 1)))
        rounded = {name: _tidy(values) for name, values in again.items()}
        columns = self._constants | self.complete(rounded)
        broken = input_violation(study, Judge({}, study.input_bounds), columns, _length(exact)) > 0
        allowed = self._is_new(rounded) & ~broken & space.contains(rounded)
        return {name: np.where(allowed, rounded[name], exact[name]) for name in exact}


def _within(study: Study, inputs: Columns) -> np.ndarray:
    """Which rows are inside the ranges, on a step or not. A table in the wrong units has none."""
    ranges = {
        name: v for name, v in study.searched.items() if isinstance(v, Range) and name not in study.conditions
    }
    inside = [(v.low <= inputs[n]) & (inputs[n] <= v.high) for n, v in ranges.items()]
    return np.all(inside, axis=0)


def _settable(values: np.ndarray, variable: Variable, column: Column) -> np.ndarray:
    """A real input's values with no more digits, in its display unit, than someone could set."""
    if not isinstance(variable, Range) or variable.step:
        return values
    spans = 4 * values if variable.log else np.full(len(values), variable.high - variable.low)
    steps = 10 ** np.floor(np.log10(_RESOLUTION * spans * abs(column.scale)))
    shown = np.rint(column.shown(values) / steps) * steps
    return ((shown - column.offset) / column.scale).clip(variable.low, variable.high)


def _tidy(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{x:.12g}") for x in values]) if values.dtype.kind == "f" else values


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values())))
