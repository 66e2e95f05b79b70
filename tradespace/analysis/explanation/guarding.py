"""An explanation tries designs of its own. Like the run, it keeps from the model those that break a
constraint on inputs.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradespace.evaluation.backends.jobs import Columns, take
from tradespace.evaluation.batch import Batch, gather
from tradespace.models.definition import Value
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge


def without_model(
    study: Study, constants: Mapping[str, Value], varying: Columns, count: int
) -> dict[str, Any]:
    """Every input column, and the derived ones that follow from those alone."""
    columns = {**constants, **study.complete(constants, varying, count)}
    return columns | study.derive(columns, count)


def barred(study: Study, columns: Mapping[str, Any], count: int) -> NDArray[np.bool_]:
    if not study.input_bounds:
        return np.zeros(count, bool)
    return Judge({}, study.input_bounds)(columns, count).violation > 0


def try_designs(
    study: Study, evaluate: Any, constants: Mapping[str, Value], varying: Columns, count: int
) -> tuple[dict[str, Any], dict[int, str], NDArray[np.bool_]]:
    """Every column, the model's errors by row, and which rows were barred. `evaluate` is a Meter's method."""
    known = without_model(study, constants, varying, count)
    kept_out = barred(study, known, count)
    if not kept_out.any():
        answers = evaluate(constants, varying, count)
        return known | answers.outputs, answers.errors, kept_out
    answers, rows = Batch.blank(count), np.flatnonzero(~kept_out)
    if len(rows):
        part = evaluate(constants, take(varying, rows), len(rows))
        answers = gather(
            [Batch(rows, part.outputs, {int(rows[i]): why for i, why in part.errors.items()})], count
        )
    return answers.outputs | known, answers.errors, kept_out
