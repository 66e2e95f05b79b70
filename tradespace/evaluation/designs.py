"""A study's designs through its model: tied inputs, scenarios and repeats in, one row for each design out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.inputs.variables import draw_scenarios

from .backends.jobs import Answer, Columns, Needs, take
from .backends.pools import Backend
from .batch import Batch
from .batching import Batching, Calling
from .evaluator import Evaluator
from .expectations import Expectations
from .queue import Queue
from .statistics import means, robust_figures, standard_errors


@dataclass
class _Group:
    """Designs that were submitted together, with a row for each of their evaluations."""

    tag: Any
    constants: Mapping[str, Value]
    inputs: Columns
    answers: Batch | None = None
    waiting: Any = None


def study_needs(study: Study) -> Needs:
    judged = [*study.objectives, *(bound.name for bound in study.bounds if bound.kind == "constraint")]
    return Needs(
        outputs=study.needed_outputs,
        scalars=(*study.objectives, *(statistic.of for statistic in study.statistics)),
        labelled=study.labelled,
        judged_inputs=tuple(name for name in judged if name in study.inputs),
        units={name: column.unit for name, column in study.columns.items() if name not in study.unitless},
        derived=tuple(study.derived),
        arguments=study.arguments,
        timeout=study.evaluation.timeout,
    )


class DesignEvaluator(Queue):
    def __init__(
        self,
        study: Study,
        backend: Backend,
        evaluations: int,
        earlier: Calling | None = None,
        *,
        sampled: bool = True,
        folders: Any = "none",
    ) -> None:
        """Without `sampled`, a design is evaluated once, even in a robust study or with repeats."""
        self._study = study
        batching = Batching(study.model, study.evaluation, evaluations, earlier)
        needs = replace(study_needs(study), folders=folders)
        self.calls = Evaluator(backend, needs, batching, study.evaluation.retries)
        self._expectations = self.calls.observations.expectations = Expectations(study)
        self._repeats = study.evaluation.repeats if sampled else 1
        self._scenarios: Columns = {}
        if sampled and study.robust:
            self._scenarios = draw_scenarios(study.uncertain, study.search.samples, study.search.seed)
        self._copies = self._repeats * (study.search.samples + 1 if self._scenarios else 1)

    @property
    def busy(self) -> bool:
        return self.calls.busy

    def idle_designs(self) -> int:
        """How many more designs it would take to keep every slot busy."""
        return -(-self.calls.idle_slots() // self._copies)

    def submit(self, tag: Any, constants: Mapping[str, Value], varying: Columns, count: int) -> None:
        if self._copies > 1:
            varying = {name: np.repeat(column, self._copies) for name, column in varying.items()}
            for name, samples in self._scenarios.items():
                varying[name] = np.tile(np.repeat(np.r_[constants[name], samples], self._repeats), count)
        group = _Group(tag, *self._completed(constants, varying, count * self._copies))
        if self._copies > 1:
            group.answers, group.waiting = Batch.blank(count * self._copies), np.full(count, self._copies)
        self.calls.submit(group, group.constants, group.inputs, count * self._copies)

    def collect(self) -> tuple[Any, Batch] | None:
        if not (done := self.calls.collect()):
            return None
        group, part = done
        if group.answers is None:
            if self._study.derived:
                columns = {**group.constants, **take(group.inputs, part.rows), **part.outputs}
                part.outputs |= self._study.derive(columns, len(part.rows))
            self._expectations.check_lengths(part.outputs)
            return group.tag, part
        self._expectations.check_lengths(part.outputs)
        group.answers.fill(part)
        designs, arrived = np.unique(part.rows // self._copies, return_counts=True)
        group.waiting[designs] -= arrived
        finished = designs[group.waiting[designs] == 0]
        with np.errstate(all="ignore"):
            return (group.tag, self._summarise(group, group.answers, finished)) if len(finished) else None

    def alone(self, constants: Mapping[str, Value], varying: Columns) -> Answer:
        """The model's own outputs for one design, from one call."""
        return self.calls.alone(*self._completed(constants, varying, 1))

    def _completed(
        self, constants: Mapping[str, Value], varying: Columns, count: int
    ) -> tuple[Mapping[str, Value], Columns]:
        inputs = self._study.complete(constants, varying, count)
        return {name: value for name, value in constants.items() if name not in inputs}, inputs

    def _summarise(self, group: _Group, answers: Batch, designs: np.ndarray) -> Batch:
        study, repeats = self._study, self._repeats
        rows = designs[:, None] * self._copies + np.arange(self._copies)
        inputs, outputs = take(group.inputs, rows.ravel()), take(answers.outputs, rows.ravel())
        errors: Columns = {}
        if repeats > 1:
            derived = study.derive({**group.constants, **inputs, **outputs}, rows.size)
            errors = standard_errors(outputs | derived, repeats)
            inputs, outputs = take(inputs, slice(None, None, repeats)), means(outputs, repeats)
        outputs |= study.derive({**group.constants, **inputs, **outputs}, rows.size // repeats)
        batch = Batch(designs, take(outputs | errors, slice(None, None, self._copies // repeats)))
        lost = np.zeros(len(designs), bool)
        if self._scenarios:
            batch.outputs |= robust_figures(study, {**group.constants, **inputs, **outputs}, len(designs))
            for statistic in study.statistics:
                lost |= np.isnan(batch.outputs[statistic.name])
        if answers.errors or answers.folders:
            for design, own, is_lost in zip(designs.tolist(), rows.tolist(), lost, strict=True):
                failed = [row for row in (own if is_lost else own[:repeats]) if row in answers.errors]
                if failed:
                    batch.errors[design] = answers.errors[failed[0]]
                if folder := answers.folders.get((failed or own)[0]):
                    batch.folders[design] = folder
                for row in own:
                    answers.folders.pop(row, None)
        return batch
