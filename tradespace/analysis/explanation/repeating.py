"""Whether the model still gives what the run stored. Its hash cannot see every file that it reads."""

import numpy as np

from tradespace.runs.known import searched_inputs
from tradespace.runs.summary import Summary
from tradespace.study.definition import Study
from tradespace.study.goals.judge import Judge

from .counted_model import Meter, plain_objectives
from .plan import CasePlan

#: A difference counts once it passes this share of the value, plus this share of the output's usual size.
_OF_VALUE, _OF_USUAL = 2e-3, 1e-4
_MOST_NAMED = 3


def mismatch(study: Study, summary: Summary, meter: Meter, case: CasePlan) -> str:
    """Evaluate the top-ranked design once more. Empty where the result is the stored one."""
    stored = case.ranked.iloc[:1].to_dict("records")[0]
    top = {name: case.ranked[name].to_numpy()[:1] for name in study.searched}
    varying = searched_inputs(study, study.cases.index(case.each), top, 1)
    answers = meter.once(study.fixed | case.each, varying, 1)
    if answers.errors:
        now = f"fails ({answers.errors[0][:120]})"
    else:
        changed = {}
        for name in dict.fromkeys(
            [*plain_objectives(study).values(), *Judge({}, study.bounds).reads(stored)]
        ):
            if name in answers.outputs and name in case.table:
                value, usual = float(answers.outputs[name][0]), case.table[name].astype(float).abs().median()
                if not np.isclose(value, stored[name], _OF_VALUE, _OF_USUAL * usual, equal_nan=True):
                    changed[name] = value
        if not changed:
            return ""
        names = list(changed)[:_MOST_NAMED]
        new, old = (summary.describe({name: row[name] for name in names}) for row in (changed, stored))
        now = f"gives {new}, where the run stored {old}"
    return (
        f"The model has changed since the run, or is noisy: the top-ranked design now {now}. "
        "These findings mix stored results with new ones. If a file that the model reads was edited, "
        "restore it, or run the study again into a new folder."
    )
