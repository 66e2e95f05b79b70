"""One of a run's designs with some inputs changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tradespace.analysis.recommendation.descriptions import has_value
from tradespace.analysis.trade_space.record import CASE, Design, TradeSpace
from tradespace.errors import InputError
from tradespace.evaluation.rows import Rows
from tradespace.names import joined
from tradespace.runs.run import Run, same_condition
from tradespace.study.definition import Study
from tradespace.study.one_design import OneDesign, one_design

from .answering import NO_MODEL, PredictedAnswers, design_rows
from .designs import chosen_design


@dataclass(frozen=True)
class WhatIf:
    label: str
    original: Design
    #: The inputs of the changed design. `origins` has only those that are not the original's.
    changed: OneDesign

    @property
    def is_changed(self) -> bool:
        return bool(self.changed.given)


def what_if(space: TradeSpace, study: Study, design: str | None, given: Mapping[str, Any]) -> WhatIf:
    """A value of an `each` input picks the case, unless the design is named by its number."""
    asked = one_design(study, given)
    named = set(asked.given)
    picks_case = not (design or "").strip()[-1:].isdecimal()
    case = _case_of(space, study, {x: y for x, y in asked.each.items() if x in named}) if picks_case else None
    label, original = chosen_design(space, design, case)
    for name, value in study.cases[original[CASE]].items():
        if picks_case or name not in named:
            asked.each[name] = value
            del asked.origins[name]
            asked.given.pop(name, None)
    kept = design_rows(study, original).row()
    # An input that was inactive has no value to keep, so it takes the one that `eval` of the study would.
    for name in (name for name in study.searched if name not in named and has_value(original[name])):
        asked.values[name] = kept[name]
        del asked.origins[name]
    return WhatIf(label, original, asked)


def predicted(run: Run, asked: WhatIf) -> tuple[dict[str, Any], str]:
    """For a study without a model: the changed design's row, and a sentence that says where it comes from."""
    changed, summary = asked.changed, run.summary
    if fixed := [name for name in changed.values if name not in summary.searched]:
        raise InputError(
            f"{fixed[0]}: every result has the same value of it, and there is no model to try another"
        )
    answers = PredictedAnswers(run, asked.original, NO_MODEL)
    searched = {name: np.array([value]) for name, value in changed.values.items()}
    (table,) = answers([Rows.of(answers.study.fixed | changed.each, searched, 1)])
    beyond = [name for name, value in changed.values.items() if not answers.covers(name, value)]
    warning = f" No result lies that far out in {joined(beyond)}, so it is a guess." * bool(beyond)
    return table.astype(object).where(table.notna(), None).to_dict("records")[0], answers.label + warning


def _case_of(space: TradeSpace, study: Study, each: Mapping[str, Any]) -> int | None:
    if not each:
        return None
    matching = [
        n for n, case in enumerate(study.cases) if all(same_condition(x, case[k]) for k, x in each.items())
    ]
    if not matching:
        raise InputError(
            f"{joined(list(each))}: the run has no such case, only {joined(space.cases, 8)}. To try one "
            "case's design in other conditions, name it by its number with --design"
        )
    return min(
        matching,
        key=lambda n: [abs(x - study.cases[n][k]) for k, x in each.items() if not isinstance(x, str)],
    )
