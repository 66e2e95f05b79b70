"""A model on a fast engine is checked on a spread of designs, along the way, and on what is recommended."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from tradespace.evaluation.backends.local import Backend
from tradespace.evaluation.batching import batchings_for
from tradespace.evaluation.facts import first_of_each
from tradespace.evaluation.pipeline import pipeline
from tradespace.evaluation.pool import Pool
from tradespace.evaluation.witness import Witness
from tradespace.models.protocol import Authority, Model
from tradespace.runs.case import Case, by_case
from tradespace.runs.run import Run
from tradespace.runs.store.calls import CallLog
from tradespace.study.definition import Study

from .buildable import MOST_CASES

_SPREAD = 24
#: The calls that are checked for one design, which may have many scenarios or rounds of a loop.
_MOST_FOR_A_DESIGN = 32


class EngineCheck:
    """Its methods raise `Overruled`, and so does the run's pool from then on."""

    def __init__(self, study: Study, pool: Pool, backend: Backend) -> None:
        self._study, self._pool, self._backend = study, pool, backend
        self._saw_the_answer = False

    @cached_property
    def _authorities(self) -> dict[str, Authority]:
        return {part.name: found for part in self._study.parts if (found := part.model.authority())}

    @cached_property
    def _witnesses(self) -> dict[str, Witness]:
        for name, (title, model) in self._authorities.items():
            if isinstance(model, Model):
                self._pool.witnesses[name] = Witness(title, model)
        return self._pool.witnesses

    def look_closely(self, calls: int = _SPREAD) -> None:
        for witness in self._witnesses.values():
            witness.due = calls

    def before_search(self) -> None:
        """Where that would cost calls of other models, the search's own first calls serve for the spread."""
        study = self._study
        if len(self._witnesses) < len(study.parts):
            self.look_closely()
            return
        pool = Pool.of(study, self._backend, batchings_for(study, 1))
        pool.witnesses, random = self._witnesses, np.random.default_rng(study.search.seed)
        stage, count = pipeline(study, pool, scenarios=False), min(len(study.cases), _SPREAD)
        for number in np.linspace(0, len(study.cases) - 1, count).astype(int).tolist():
            case = Case(study, number)
            # Each input takes both its ends, and even steps between them.
            steps = np.tile(np.linspace(0, 1, max(_SPREAD // count, 2)), (case.space.dimensions, 1))
            designs = case.designs_at(random.permuted(steps, axis=1).T)
            self.look_closely(len(designs) * _MOST_FOR_A_DESIGN)
            stage(designs.take(np.unique(first_of_each(designs, study.searched))).only(study.inputs))
        self.look_closely(0)

    def after_search(self, run: Run, recommended: list[int], logs: Mapping[str, CallLog]) -> None:
        """Checks each case's winner, and then what is evaluated next, which is that design as printed."""
        if not (self._witnesses and recommended):
            return
        study, winners = self._study, run.first_of_each_case(recommended)[:MOST_CASES]
        others = {name: log for name, log in logs.items() if name not in self._witnesses}
        stage = pipeline(study, self._pool, others, screened=False)
        for _, rows in by_case(study, run.stored_rows(winners)):
            self.look_closely(_MOST_FOR_A_DESIGN)
            with self._pool.checking():
                stage(rows.only(study.inputs))
        self.look_closely(len(winners) * _MOST_FOR_A_DESIGN)
        self._saw_the_answer = True

    def notes(self) -> list[str]:
        return [
            f"{note} {self._verdict(x.name)}".strip()
            for x in self._study.parts
            if (note := x.model.engine_note())
        ]

    def _verdict(self, name: str) -> str:
        if witness := self._witnesses.get(name):
            among = ", the recommended one among them" * self._saw_the_answer
            return f"{witness.title} agrees on the {witness.checks:,} designs that it checked{among}."
        if not (authority := self._authorities.get(name)):
            return ""
        return f"{authority.title} did not check this run: {authority.model}."
