"""Whether the model still gives what the run stored. Its hash cannot see every file that it reads."""

from tradespace.evaluation.agreement import AS_PRINTED, difference
from tradespace.evaluation.rows import Rows
from tradespace.runs.case import Case
from tradespace.study.definition import Study

from .counted_model import Meter
from .plan import CasePlan


def mismatch(study: Study, meter: Meter, case: CasePlan) -> str:
    """Evaluate the top-ranked design once more. Empty where the result is the stored one."""
    top, others = (
        {str(k): v.to_numpy() for k, v in table.items()} for table in (case.ranked[:1], case.table)
    )
    now, stored = meter.once(Case.of(study, case.each).designs_in(top, 1)), Rows.of({}, top, 1)
    if not (found := difference(now, stored, study.used_results(top), AS_PRINTED, others)):
        return ""
    return (
        f"The model has changed since the run, or is noisy: the top-ranked design now gives {found[0]}, "
        f"where the run stored {found[1]}. These findings mix stored results with new ones. If a file that "
        "the model reads was edited, restore it, or run the study again into a new folder."
    )
