"""Evaluating a stored design again, to see what no hash can: that the model still gives the same."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tradespace.evaluation.agreement import difference, row_of
from tradespace.evaluation.backends.jobs import Answer, Columns
from tradespace.evaluation.backends.pools import Backend
from tradespace.evaluation.designs import DesignEvaluator
from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.inputs.vectors import vector_name

from .identity import may_be_upgraded, model_differences
from .run import Run, load_run
from .store.tables import ORIGIN
from .summary import Summary

#: A model that takes longer is not evaluated merely as a check.
CHEAP_SECONDS = 5.0
#: Another machine's solver may end its iteration a step earlier.
_TOLERANCE = 1e-5
_UPGRADE_SAMPLE = 8


def design_of(study: Study, row: Mapping[str, Any]) -> tuple[dict[str, Value], Columns]:
    """A stored row's constants and searched inputs. An inactive input's empty cell takes any valid value."""
    varying = {}
    for name, variable in study.searched.items():
        value = variable.extremes[0] if row[name] is None or row[name] != row[name] else row[name]
        varying[name] = np.array([int(value) if getattr(variable, "integer", False) else value])
    return study.fixed | {name: row[name] for name in study.each}, varying


class Rechecker:
    def __init__(self, study: Study, backend: Backend, fresh_hash: str) -> None:
        self._study, self._fresh_hash = study, fresh_hash
        self._evaluator = DesignEvaluator(study, backend, 1, sampled=False)
        self._answers: dict[str, Answer] = {}
        self.evaluations = 0

    def changes(self, stored: Summary, folder: Path) -> list[str]:
        """How the model differs from the one that made a run folder."""
        found = model_differences(stored, self._study, self._fresh_hash)
        if found and may_be_upgraded(stored, self._study) and self._reproduces(load_run(folder)):
            return []
        return found

    def contradiction(self, row: Mapping[str, Any], stored: Summary) -> str:
        """How the model's result for a stored row differs now. Empty too where the check would cost much."""
        seconds = stored.evaluation_seconds
        known_noisy = stored.noisy or self._study.evaluation.repeats > 1
        if known_noisy or seconds is None or seconds > CHEAP_SECONDS or not self._study.model.callable:
            return ""
        # Several folders may hold the same design, and one evaluation answers for them all.
        design = repr([row[name] for name in (*self._study.searched, *self._study.each)])
        first = self._answers[design] = self._answers.get(design) or self._evaluate(row)
        if not (found := self._difference(first, row)):
            return ""
        if not first.reason and self._difference(self._evaluate(row), row_of(first.outputs, 0)):
            stored.noisy = True
            return ""
        return f"a stored design now gives {found[0]}, where the run stored {found[1]}"

    def _reproduces(self, run: Run) -> bool:
        if run.summary.inputs != list(self._study.inputs) or run.summary.searched != list(
            self._study.searched
        ):
            return False
        table = run.sample(1000)
        rows = table[table["status"] != "failed"].head(_UPGRADE_SAMPLE).to_dict("records")
        return not any(self._difference(self._evaluate(row), row, everything=True) for row in rows)

    def _evaluate(self, row: Mapping[str, Any]) -> Answer:
        self.evaluations += 1
        return self._evaluator.alone(*design_of(self._study, row))

    def _difference(self, answer: Answer, row: Mapping[str, Any], everything: bool = False) -> Any:
        # An output that no goal uses may well be a run time or a file name.
        needed = self._study.needed_outputs
        names = [name for name in row if everything or name in needed or vector_name(name) in needed]
        outputs = {name: values for name, values in answer.outputs.items() if name in names}
        known = {name: row[name] for name in (outputs or [name for name in names if name in needed])}
        # An output such as a margin may lie at zero, so it is measured against its bound as well.
        others = {bound.name: [max(abs(bound.value), 1e-3)] for bound in self._study.bounds}
        return difference(Answer(outputs, answer.reason), known, others, dict.fromkeys(outputs, _TOLERANCE))


def check_recommended(study: Study, run: Run, evaluator: DesignEvaluator, recommended: list[int]) -> None:
    """Evaluate each case's winner alone, and the other designs as far as a hundredth of the run allows."""
    calls = evaluator.calls
    allowed = max(len(study.cases), calls.observations.evaluations // 100 - calls.batching.checks)
    others = {str(name): column.to_numpy() for name, column in run.front[:31].items()}
    for row in run.rows(recommended[:allowed]).to_dict("records"):
        if not (run.summary.sources_hash and row[ORIGIN]):
            calls.batching.compare(evaluator.alone(*design_of(study, row)), row, others)
