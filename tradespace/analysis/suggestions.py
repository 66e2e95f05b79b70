"""The next designs to try, from nothing but a study and the results so far."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tradespace.errors import InputError
from tradespace.evaluation.facts import Facts, design_keys, first_of_each
from tradespace.evaluation.pipeline import input_violation
from tradespace.evaluation.rows import NO_RESULT, Columns, Rows, stack
from tradespace.runs.case import Case
from tradespace.runs.loop.task import search_task, teach, teach_in_part
from tradespace.runs.sources.imports import Sources
from tradespace.search.surrogate.method import Surrogate
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge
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
    #: The doubts about the results.
    warnings: list[str] = field(default_factory=list)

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
    inputs = _stacked([case.inputs(case.propose(count)) for case in cases])
    found, notes = len(next(iter(inputs.values()))), list(sources.notes)
    if found < count * len(cases):
        notes.append("No other design is left that is new and meets the constraints on inputs.")
    if partial := sum(map(len, sources.partial.values())):
        notes.append(f"Waiting rows that have some of their results, which are used: {partial:,}.")

    predictions: dict[str, Floats] = {}
    results = [case.results() for case in cases if case.measured]
    if results and not any(case.has_result_inside for case in cases):
        notes.append(
            "Every result lies outside the ranges, so nothing is predicted. Check the table's units."
        )
    elif found and results:
        predictions = _predict(FittedModel(study, _stacked(results)), study.fixed | inputs, found, notes)
    if found and not predictions and sum(len(case.measured) for case in cases) < FEWEST_RESULTS:
        notes.append(f"Predictions begin once there are {FEWEST_RESULTS} results.")
    if found and any(case.opening for case in cases):
        notes.append("There are too few results to steer by, so these designs are spread over the ranges.")

    designs = pd.DataFrame({name: inputs[name] for name in study.inputs if name in inputs})
    for name, inactive in study.inactive(study.fixed | inputs, found).items():
        if name in designs and inactive.any():
            designs[name] = designs[name].mask(inactive)
    counts = sum(len(case.known) for case in cases), sum(len(case.pending) for case in cases)
    return Suggestions(designs, predictions, *counts, notes, sources.warnings)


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


def _in_standard_order(study: Study, rows: Rows) -> Rows:
    """So that the order of the tables and of their rows changes no suggestion."""
    keys = design_keys(rows, [*study.searched, *study.used_results(rows.columns)])
    return rows.take(np.lexsort([rows.having(*NO_RESULT), keys])).renumbered()


class _Case(Case):
    """With the results that it has, and the tests that it is waiting for."""

    def __init__(self, study: Study, number: int, sources: Sources) -> None:
        super().__init__(study, number)
        nothing = self.designs_at(np.empty((0, self.space.dimensions)))
        self.known, pending, self._partial = (
            _in_standard_order(study, held.get(number, nothing))
            for held in (sources.known, sources.pending, sources.partial)
        )
        #: Every row that has a result or a failure.
        self.measured = stack([self.known, self._partial])
        # One sheet may still list as pending a design whose result is in another.
        self.pending = pending.take(Facts(self.known, study.searched).find(pending) < 0)
        self._taken = stack([rows.only(study.searched) for rows in (self.pending, self.known)])
        #: Whether the designs were spread out, for want of results to steer by.
        self.opening = False

    @property
    def has_result_inside(self) -> bool:
        return bool(self.measured and _within(self.study, self.measured.columns).any())

    def inputs(self, rows: Rows) -> Columns:
        """Those that vary within the study."""
        return {name: rows.column(name) for name in self.study.each} | rows.only(self.study.inputs).columns

    def results(self) -> Columns:
        rows = self.measured
        failed, outputs = rows.having(*NO_RESULT), rows.without(*self.study.inputs).columns
        numeric = {name: values for name, values in outputs.items() if values.dtype.kind in "biuf"}
        return self.inputs(rows) | {k: np.where(failed, np.nan, v) for k, v in numeric.items()}

    def propose(self, count: int) -> Rows:
        """Baselines that have not been tried come first."""
        if not self.space.dimensions:
            only = self.designs_at(np.empty((1, 0)))
            return only.take(self._is_new(only))
        baselines = self.baselines()[0]
        baselines = baselines.take(np.flatnonzero(self._is_new(baselines))[:count])
        search = self._informed_search(count)
        with np.errstate(all="ignore"):
            waiting = self.space.encode(stack([self.pending, baselines]).columns)
        search.expect(waiting[np.isfinite(waiting).all(axis=1)])
        self.opening = not search.steers
        if not (wanted := count - len(baselines)):
            return baselines
        proposed = self.designs_at(search.ask(wanted, wanted))
        return stack([baselines, self._rounded(proposed.take(input_violation(self.study, proposed) <= 0))])

    def _informed_search(self, count: int) -> Surrogate:
        task = search_task(self)
        # Nobody tests a design twice unless its results scatter.
        repeated = (first_of_each(self.measured, self.study.searched) != np.arange(len(self.measured))).any()
        seed = task.seed + len(self._taken)
        search = Surrogate(replace(task, seed=seed, population=count, noisy=task.noisy or bool(repeated)))
        search.spacing = _SPACING
        teach(search, self, self.known)
        teach_in_part(search, self, self._partial)
        return search

    def _is_new(self, rows: Rows) -> np.ndarray:
        """Which designs are neither in the table nor a repeat of one before them."""
        both = stack([self._taken, rows.only(self.study.searched)])
        return (first_of_each(both, self.study.searched) == both.ids)[len(self._taken) :]

    def _rounded(self, exact: Rows) -> Rows:
        """A design keeps its digits where rounding would repeat another, or break a constraint on inputs."""
        study, space, columns = self.study, self.space, exact.columns
        settable = {
            name: _settable(columns[name], v, study.columns[name]) for name, v in study.searched.items()
        }
        # Through the space again, which restores a mixture's sum.
        again = space.decode(space.snap(space.encode(settable).clip(0, 1)))
        rounded = self.designs({name: _tidy(values) for name, values in again.items()}, len(exact))
        allowed = self._is_new(rounded) & (input_violation(study, rounded) <= 0) & self.inside(rounded)
        chosen = {name: np.where(allowed, rounded.columns[name], columns[name]) for name in study.searched}
        return self.designs(chosen, len(exact))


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
