"""The published designs that were made for a study's conditions, and so compare with its front."""

import numpy as np

from tradespace.evaluation.pipeline import with_inputs
from tradespace.evaluation.rows import Rows
from tradespace.evaluation.stages.stage import Stage
from tradespace.models.definition import Value
from tradespace.study.definition import Study

from .run import same_condition


def published_designs(study: Study, stage: Stage) -> dict[str, dict[str, Value]]:
    """Each with its inputs and this model's outputs."""
    model, marked = study.model, {}
    defaults = {
        name: declared.default for name, declared in model.inputs.items() if declared.default is not None
    }
    conditions = {name: (value,) for name, value in study.fixed.items()} | study.each
    # A published design was made for one set of conditions.
    for label, own in () if study.operating else model.references.items():
        design = study.fixed | defaults | dict(own)
        if not design.keys() >= set(study.inputs) or not all(
            any(same_condition(design[name], value) for value in values)
            for name, values in conditions.items()
        ):
            continue
        rows = with_inputs(
            study, Rows.of(design, {name: np.array([design[name]]) for name in study.searched}, 1)
        )
        given, inactive = rows.row(), study.inactive(rows.values, 1)
        # Where the study ties an input to another value than the published one, it is another design.
        same = all(same_condition(design[name], given[name]) or inactive.get(name) for name in study.inputs)
        if same and not (rows := stage(rows)).errors:
            results = {k: v for k, v in rows.row().items() if isinstance(v, str) or np.isfinite(v)}
            marked[label] = results | design
    return marked
