"""Who answers a question about a run: its model, once the cost has been told, or else a surrogate."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tradespace.analysis.explanation.fit_quality import covered_study, cross_validate, gap_in_results
from tradespace.analysis.explanation.origin import study_of
from tradespace.analysis.explanation.predicted import PredictingMeter, fitted_to, poorly_fitted
from tradespace.analysis.scoring.fronts import ranked_front
from tradespace.analysis.trade_space.record import CASE, Design
from tradespace.analysis.without_model import study_without_model
from tradespace.errors import InputError
from tradespace.evaluation.backends.local import open_backend
from tradespace.evaluation.batching import batchings_for, until_trusted
from tradespace.evaluation.facts import design_keys
from tradespace.evaluation.pipeline import pipeline
from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import Fault, Rows
from tradespace.files import write_text
from tradespace.names import joined
from tradespace.runs.case import Case
from tradespace.runs.run import Run
from tradespace.runs.store.folder import ANSWERS_FILE
from tradespace.runs.store.tables import join, study_table
from tradespace.runs.summary import Summary
from tradespace.search.threads import small_matrices
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge

Tell = Callable[[str], None]
NO_MODEL = "the study has no model to ask, so add results: `tradespace suggest` proposes tests"
_UNITS_OF_TIME = (("hours", 3600), ("minutes", 60), ("s", 1))
#: A slow model's answers are written about this often, which is all that an interruption can lose.
_SAVE_SECONDS = 10


def cost_sentence(summary: Summary, evaluations: int, bound: str = "") -> str:
    """`bound` is such as 'at most '."""
    text = f"This takes {bound}{evaluations:,} evaluation{'s' * (evaluations != 1)} of the model"
    seconds = evaluations * (summary.evaluation_seconds or 0) / min(summary.workers or 1, evaluations or 1)
    if summary.is_quick or not seconds:
        return f"{text}."
    unit, size = next((each for each in _UNITS_OF_TIME if seconds >= 2 * each[1]), _UNITS_OF_TIME[-1])
    return f"{text}, or about {float(f'{seconds / size:.2g}'):g} {unit}."


def design_rows(study: Study, design: Design) -> Rows:
    return Case(study, design[CASE]).one(design)


def judged(study: Study, results: Rows, judge: Judge | None = None) -> pa.Table:
    """By every bound: a value that was asked for may break one that no design of the study could."""
    judge, is_barred = judge or Judge(study.objectives, study.bounds), results.having(Fault.BARRED)
    parts = [results.take(mask) for mask in (~is_barred, is_barred) if mask.any()]
    table = join(pa.table(study_table(study, part, judge)) for part in parts)
    return table.take(np.argsort(np.argsort(is_barred, kind="stable")))


@dataclass
class ModelAnswers:
    """A slow model's answers are kept in the run's folder, so that no plot pays for them twice."""

    run: Run
    study: Study
    tell: Tell
    #: The units of the outputs that the model has returned as quantities.
    units: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, run: Run, tell: Tell, with_series: bool = False) -> "ModelAnswers":
        return cls(run, replace(study_of(run, tell), keeps_series=with_series), tell)

    def __call__(self, batches: list[Rows], judge: Judge | None = None) -> list[pd.DataFrame]:
        """A table for each batch. With a `judge` of its own, a row is one scenario even in a robust study."""
        is_kept = not self.run.summary.is_quick
        kept = self._read() if is_kept else {}
        keys = [self._keys(rows, bool(judge)) if is_kept else [""] * len(rows) for rows in batches]
        each = self.study.evaluation.repeats if judge else self.study.evaluations_per_design
        if is_kept and (count := each * sum(key not in kept for own in keys for key in own)):
            self.tell(cost_sentence(self.run.summary, count))
        with self._evaluating(judge) as evaluate:
            if not is_kept:
                return [evaluate(rows).to_pandas() for rows in batches]
            for rows, own in zip(batches, keys, strict=True):
                new = {key: place for place, key in enumerate(own) if key not in kept}
                for part in self._rounds(list(new), each):
                    results = evaluate(rows.take([new[key] for key in part])).to_pylist()
                    kept |= dict(zip(part, results, strict=True))
                    self._write(kept)
        return [pd.DataFrame([kept[key] for key in own]) for own in keys]

    def _rounds(self, keys: list[str], evaluations_each: int) -> list[list[str]]:
        """Each gives every worker the same number of designs."""
        summary = self.run.summary
        seconds = evaluations_each * (summary.evaluation_seconds or _SAVE_SECONDS)
        size = (summary.workers or 1) * math.ceil(_SAVE_SECONDS / seconds)
        return [keys[start : start + size] for start in range(0, len(keys), size)]

    @contextmanager
    def _evaluating(self, judge: Judge | None) -> Iterator[Callable[[Rows], pa.Table]]:
        study = self.study
        with open_backend(study.parts, self.run.summary.workers) as backend:

            def evaluate(rows: Rows) -> pa.Table:
                # Testing batches costs evaluations, which only a quick model can spare.
                count = len(rows) * study.evaluations_per_design if self.run.summary.is_quick else 1
                pool = Pool.of(study, backend, batchings_for(study, count))
                results = until_trusted(lambda: pipeline(study, pool, scenarios=not judge)(rows))
                for part in study.parts:
                    self.units |= part.by_column(pool.queues[part.name].observations.units)
                return judged(study, results, judge)

            yield evaluate

    def _keys(self, rows: Rows, is_plain: bool) -> list[str]:
        names = [name for name in self.study.inputs if name in rows.values]
        kind = f"{is_plain} {sorted(self.study.needed_outputs)}"
        return [f"{key:x} {kind}" for key in design_keys(rows, names).tolist()]

    def _read(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads((self.run.folder / ANSWERS_FILE).read_bytes()) if self.run.folder else {}
            if stored["study_hash"] == self.run.summary.study_hash:
                self.units |= stored["units"]
                return dict(stored["rows"])
        return {}

    def _write(self, kept: dict[str, Any]) -> None:
        """A failure is not kept, so that the call is made again."""
        rows = {key: row for key, row in kept.items() if row["status"] != "failed"}
        document = {"study_hash": self.run.summary.study_hash, "units": self.units, "rows": rows}
        if self.run.folder:
            with suppress(InputError):  # the folder may be read-only
                write_text(self.run.folder / ANSWERS_FILE, json.dumps(document))


class PredictedAnswers:
    """From a surrogate, shifted to give one design's own results. It is refused where it fits poorly."""

    def __init__(self, run: Run, design: Design, remedy: str) -> None:
        with small_matrices():
            model = fitted_to(study_without_model(run), run, ranked_front(run))
            gap = gap_in_results(model)
            fits = {} if gap else cross_validate(model, covered_study(model)[0])
        if gap or (poor := poorly_fitted(model, fits)):
            why = gap or f"the fit of {joined(poor)} is poor"
            raise InputError(f"a surrogate cannot answer this, because {why}; {remedy}")
        self.study, self._model, self._meter = model.study, model, PredictingMeter(model)
        self._meter.pin(design_rows(self.study, design), design)
        column = run.summary.column
        errors = [
            f"{name} {column(name).amount(x.error, 2)}" for name, x in fits.items() if x.error is not None
        ]
        #: To stand beside every figure that it gives.
        self.label = (
            "Predicted by a surrogate fitted to the run's results; the model was not called."
            + f" Its typical errors are {joined(errors, 4)}." * bool(errors)
        )

    def covers(self, name: str, value: Any) -> bool:
        """Whether an input's value lies among those of the results."""
        tried = self._model.tried(name)
        return (
            value in tried
            if isinstance(value, str)
            else not len(tried) or tried.min() <= value <= tried.max()
        )

    def __call__(self, batches: list[Rows], judge: Judge | None = None) -> list[pd.DataFrame]:
        with small_matrices():
            return [judged(self.study, self._meter.once(rows), judge).to_pandas() for rows in batches]
