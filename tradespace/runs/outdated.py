"""Formulas that an earlier release worked out wrongly, so that its rows are not this study's."""

from pathlib import Path

import numpy as np

from tradespace.evaluation.pipeline import with_derived, with_inputs
from tradespace.evaluation.rows import Source
from tradespace.study.definition import Study

from .run import load_run
from .summary import Summary

#: The last format whose release read temperatures, decibels and rounding otherwise.
_LAST_FORMAT = 2
_ROWS = 200


def outdated_formulas(study: Study, stored: Summary, folder: Path) -> list[str]:
    """By their keys. The mean of a formula over repeats cannot be checked against the other means."""
    formulas = [name for name, x in study.wiring.formulas.items() if x.term.labels is None]
    if stored.format_version > _LAST_FORMAT or not formulas or study.evaluation.repeats > 1:
        return []
    if not (run := load_run(folder)).summary.counts.evaluations:
        return []
    before = run.stored_rows(range(min(run.summary.counts.evaluations, _ROWS)))
    before = before.take(before.source != Source.IMPORTED)
    now = with_derived(study, with_inputs(study, before))

    def differs(column: str) -> bool:
        old, new = (np.asarray(rows.columns[column], float) for rows in (before, now))
        return bool((np.isfinite(old - new) & ~np.isclose(old, new, rtol=1e-6, atol=0)).any())

    return [
        f"{'derived' if name in study.derived else 'inputs'}.{name}, which an earlier release got wrong"
        for name in formulas
        if any(map(differs, study.operating.columns_of(name, before.columns)))
    ]
