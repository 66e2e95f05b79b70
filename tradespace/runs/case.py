"""One combination of a study's `each` values, and its designs as rows."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.evaluation.facts import first_of_each
from tradespace.evaluation.pipeline import input_violation, with_inputs
from tradespace.evaluation.rows import CASE, INDEX, Columns, Failure, Fault, Rows, is_empty
from tradespace.models.definition import Value
from tradespace.search.space.cube import Space
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Outcome
from tradespace.study.goals.search_judge import SearchJudge
from tradespace.study.inputs.variables import Floats, Options

_OUTSIDE = Failure(Fault.OUTSIDE, "it lies outside this study's ranges or choices")


class Case:
    def __init__(self, study: Study, number: int) -> None:
        self.study, self.number = study, number
        self.constants = study.fixed | study.cases[number]

    @classmethod
    def of(cls, study: Study, each: Mapping[str, Value]) -> "Case":
        return cls(study, study.cases.index(dict(each)))

    @cached_property
    def space(self) -> Space:
        return Space.of(self.study, self.number)

    @cached_property
    def judge(self) -> SearchJudge:
        return SearchJudge(self.study.judge)

    def designs(self, searched: Columns, count: int) -> Rows:
        """With every input that follows from the searched ones."""
        return with_inputs(self.study, Rows.of(self.constants, searched, count))

    def designs_at(self, points: Floats) -> Rows:
        """The designs at these points of the search's unit cube."""
        return self.designs(self.space.decode(points), len(points))

    def one(self, design: Mapping[str, Any]) -> Rows:
        return self.designs_in({name: [design[name]] for name in self.study.searched}, 1)

    def designs_in(self, table: Mapping[Any, Any], count: int) -> Rows:
        """The designs in a table's columns, typed as a search gives them, and with no input empty."""
        searched = {}
        for name, variable in self.study.searched.items():
            values, example = np.asarray(table[name]), variable.decode(np.zeros(1))
            if (empty := is_empty(values)).any():
                # A column of labels that is empty throughout comes as numbers.
                kind = object if example.dtype.kind == "U" else values.dtype
                values = np.where(empty, example.astype(kind), values)
            if isinstance(variable, Options) and example.dtype.kind == "U":
                searched[name] = values.astype(str)
            else:
                numbers = values.astype(float)
                whole = example.dtype.kind != "f" and (numbers == numbers.astype(example.dtype)).all()
                searched[name] = numbers.astype(example.dtype) if whole else numbers
        return self.designs(searched, count)

    def adopt(self, stored: Rows) -> Rows:
        """Rows as a table holds them, with their inputs as the model gets them."""
        inputs = set(self.study.inputs)
        others = {name: values for name, values in stored.columns.items() if name not in inputs}
        columns = self.designs_in(stored.columns, len(stored)).columns | others
        return Rows(stored.ids, self.constants, columns, stored.failures, stored.sources)

    def baselines(self) -> tuple[Rows, dict[str, int]]:
        """The distinct designs among the study's baselines, and the position of each label among them."""
        study = self.study
        given = {name: [design[name] for design in study.baselines.values()] for name in study.searched}
        rows = self.designs_in(given, len(study.baselines))
        distinct, places = np.unique(first_of_each(rows, study.searched), return_inverse=True)
        return rows.take(distinct).renumbered(), dict(zip(study.baselines, places.tolist(), strict=True))

    def outcome(self, rows: Rows) -> Outcome:
        return self.study.judge(rows.values, len(rows), rows.errors)

    def lesson(self, rows: Rows) -> Outcome:
        """What a search is told."""
        outcome = self.judge(rows.values, len(rows), rows.errors)
        if self.study.input_bounds and (barred := rows.having(Fault.BARRED)).any():
            outcome.violation[barred] = input_violation(self.study, rows.take(barred))
            outcome.objectives[barred] = np.nan
        return outcome

    def inside(self, rows: Rows) -> NDArray[np.bool_]:
        return self.space.contains(rows.columns) if self.study.searched else np.ones(len(rows), bool)

    def marked(self, rows: Rows) -> Rows:
        """For designs that no search proposed, which may lie outside the study's ranges."""
        return rows.with_failure(~self.inside(rows), _OUTSIDE)


def by_case(study: Study, stored: Rows) -> Iterator[tuple[Case, Rows]]:
    """Rows of the study's own table, each with its index in its case for an id."""
    for number in np.unique(stored.columns[CASE]).tolist():
        own, case = stored.take(stored.columns[CASE] == number), Case(study, number)
        yield case, case.adopt(own).renumbered(own.columns[INDEX].astype(np.int64))
