"""Rows of results that a status column marks as failed, infeasible or unfinished."""

import re
from collections import Counter

from tradespace.names import name_key

from .headers import tidy
from .ratings import yes_or_no
from .sheets import Sheet, in_words

_GOOD = {
    "ok",
    "complete",
    "completed",
    "success",
    "succeeded",
    "pass",
    "passed",
    "converged",
    "feasible",
    "done",
}
_NO_GO = {"no go", "nogo", "fail"}
_BAD = {
    *("failed", "fail", "failure", "error", "crashed", "timeout", "timed out", "diverged", "not converged"),
    *(
        "infeasible",
        "pruned",
        "running",
        "waiting",
        "pending",
        "cancelled",
        "canceled",
        "aborted",
        "rejected",
    ),
}


def drop_unusable(sheet: Sheet, criteria: list[int]) -> None:
    """A status that is not known to be good or bad is ranked, and pointed out."""
    for column, header in enumerate(sheet.headers):
        key = name_key(header).rstrip("?")
        if key.startswith("system attrs constraints") and column not in criteria:
            broken = [row for row in sheet.rows if _is_violated(row[1][column])]
            sheet.leave_out(broken, "a constraint is above zero, which in Optuna means infeasible")
        verdicts = {name_key(tidy(cells[column])) for _, cells in sheet.sample} - {""}
        if (
            column not in (*criteria, sheet.named_by)
            and verdicts <= {"go", "pass", *_NO_GO}
            and verdicts & _NO_GO
        ):
            sheet.leave_out(
                [row for row in sheet.rows if name_key(row[1][column]) in _NO_GO], f"'{header}' is not met"
            )
            continue
        is_answer = key in ("feasible", "converged", "success")
        if column in criteria or not (is_answer or key.split()[-1:] in (["status"], ["state"])):
            continue
        counts = Counter(cells[column] for _, cells in sheet.rows)
        if is_answer:
            bad = {cell for cell in counts if yes_or_no(cell) == 0 or tidy(cell) == "0"}
        else:
            # Optuna's own tables may hold TrialState.PRUNED.
            words = {cell: name_key(tidy(cell).removeprefix("TrialState.")) for cell in counts}
            bad = {cell for cell, word in words.items() if word in _BAD or word.startswith(("fail", "error"))}
            unknown = [tidy(cell) for cell, word in words.items() if word not in _GOOD and cell not in bad]
            if any(unknown) and len(counts) - len(bad) > 1 and (key != "state" or len(unknown) < len(counts)):
                sheet.notes.append(
                    f"Ranked the alternatives whose {header} is {in_words([*filter(None, unknown)][:4])}; "
                    f'to leave some out, pass --skip "{header}={max(unknown, key=bool)}".'
                )
        for cell in sorted(bad, key=str):
            sheet.leave_out(
                [row for row in sheet.rows if row[1][column] == cell], f"the {header} is {tidy(cell)}"
            )


def _is_violated(cell: object) -> bool:
    """Optuna gives one number, or several in brackets."""
    return any(
        float(each) > 0
        for each in re.findall(r"-?(?:\d+\.?\d*(?:e[-+]?\d+)?|inf)", re.sub(r"float\d+", "", str(cell)))
    )
